"""The time of a Dask fit for each partition, as the partitions grow in number. It should stay level."""

import time
from typing import Any

import dask.dataframe as dd
import numpy as np
import pandas as pd

import l1spline.dask

PARTITION = 100


def partition(number: int) -> Any:
    t = number * PARTITION + np.arange(float(PARTITION))
    return pd.DataFrame({"t": t, "level": np.sin(t / 300)})


def main() -> None:
    for count in (400, 3_200, 10_000):
        frame = dd.from_map(partition, range(count))
        start = time.perf_counter()
        l1spline.dask.fit(frame, x="t", y="level", spacing=PARTITION)
        seconds = time.perf_counter() - start
        print(f"{count} partitions: {seconds:.1f} s, or {1e3 * seconds / count:.2f} ms for each", flush=True)


if __name__ == "__main__":
    main()
