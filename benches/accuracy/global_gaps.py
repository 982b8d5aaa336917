"""The gap between a global fit's error and its proven bound, on real series: `global_gaps.py EXE FOLDER`.

Each CSV file under the folder is fitted on 43 even knots, on 150 if it has 2,000 rows, and on adaptive ones.
"""

import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

EFFORTS = {"default": [], "--gap 0.02": ["--gap", "0.02"], "--budget 1000000": ["--budget", "1000000"]}
# The flags of each set of knots, and the fewest rows that it is tried on.
KNOTS = {"43": (["--knots", "43"], 200), "150": (["--knots", "150"], 2000), "adaptive": ([], 200)}
LONGEST_SEARCH = 14


def measure(command: str, path: Path, flags: list[str]) -> tuple[float, bool, float, int]:
    """The gap, whether the fit is proven, its seconds and its knots."""
    start = time.perf_counter()
    arguments = [command, "fit", str(path), "--quiet", "--window", "global", *flags]
    saved = json.loads(subprocess.check_output(arguments, stderr=subprocess.DEVNULL))
    report = saved["report"]
    gap = 1 - (report["lower_bound"] or 0) / report["objective"] if report["objective"] else 0
    return gap, report["status"] == "optimal", time.perf_counter() - start, len(saved["knots"])


def main(command: str, folder: Path) -> None:
    print("knots | effort | series | median gap | over 2.5% | worst | proven | time over the default's")
    for knots, (flags, fewest) in KNOTS.items():
        paths = [path for path in sorted(folder.rglob("*.csv")) if path.read_text().count("\n") > fewest]
        found = np.array([[measure(command, path, flags + own) for own in EFFORTS.values()] for path in paths])
        found = found[found[:, 0, 3] > LONGEST_SEARCH]
        for index, effort in enumerate(EFFORTS):
            gaps, proven, seconds, _ = found[:, index].T
            figures = f"{np.median(gaps):.1%} | {np.sum(gaps > 0.025)} | {gaps.max():.1%} | {proven.sum():.0f}"
            print(
                knots, effort, len(gaps), figures, f"{np.median(seconds / found[:, 0, 2]):.1f}", sep=" | ", flush=True
            )


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
