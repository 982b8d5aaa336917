"""Runs a method of one of the R scripts here."""

import json
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from cases import Array


def in_r(script: str, method: str, jobs: Sequence[Mapping[str, Any]]) -> list[Array | None]:
    """A curve for each job, or None where the method fails."""
    with tempfile.TemporaryDirectory() as folder:
        given, taken = Path(folder, "in.json"), Path(folder, "out.json")
        given.write_text(json.dumps(jobs, default=np.ndarray.tolist))
        subprocess.run(["Rscript", Path(__file__).with_name(script), method, given, taken], check=True)
        return [np.array(curve, float) if curve else None for curve in json.loads(taken.read_text())]
