"""100 million points from Parquet on two workers of 1 GB each, against ten million in the memory of one process."""

import resource
import tempfile
import time
from pathlib import Path
from typing import Any

import dask.dataframe as dd
import numpy as np
import pandas as pd
from distributed import Client

import l1spline
import l1spline.dask

PARTITIONS = 100
PARTITION = 1_000_000
SPACING = 100


def partition(number: int) -> Any:
    """A wave with level shifts, noise and 2% outliers."""
    rng = np.random.default_rng(number)
    t = number * PARTITION + np.arange(PARTITION) + rng.uniform(0, 0.8, PARTITION)
    shifts = np.cumsum((rng.random(PARTITION) < 1 / 800) * rng.normal(0, 1.5, PARTITION))
    noise = rng.normal(0, 0.05, PARTITION) + (rng.random(PARTITION) < 0.02) * rng.normal(0, 3, PARTITION)
    return pd.DataFrame({"t": t, "level": np.sin(t / 300) + shifts + noise})


def write(folder: str, number: int) -> None:
    partition(number).to_parquet(Path(folder, f"{number:03}.parquet"), use_dictionary=False)


def peak_megabytes() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        Client(n_workers=2, threads_per_worker=1, memory_limit="1GB", dashboard_address=None) as client,
    ):
        client.gather([client.submit(write, folder, number) for number in range(PARTITIONS)])
        start = time.perf_counter()
        spline = l1spline.dask.fit(dd.read_parquet(folder), x="t", y="level", spacing=SPACING)
        on_cluster = (time.perf_counter() - start) / (PARTITIONS * PARTITION)
        peak = max(client.run(peak_megabytes).values())
    table = pd.concat(map(partition, range(PARTITIONS // 10)))
    start = time.perf_counter()
    l1spline.fit(table.t, table.level, spacing=SPACING)
    alone = (time.perf_counter() - start) / len(table)
    print(f"{spline.report}\n{1e9 * on_cluster:.0f} ns a point on the cluster, whose workers peaked at {peak} MB")
    print(f"{1e9 * alone:.0f} ns a point in one process: a ratio of {on_cluster / alone:.2f}")


if __name__ == "__main__":
    main()
