"""Reading a long log in several forms, beside pyarrow: ``python -m benchmarks.reading [ROWS]``."""

import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow.csv

from acquisition.readers.model import Log, ReadOptions
from acquisition.readers.sources import read_sources
from benchmarks import long_log


def _forms(folder: Path) -> dict[str, Path]:
    """The same readings, saved in several ways."""
    clean = folder / "log.csv"
    header, *rows = clean.read_bytes().splitlines()
    stamps = np.datetime64("2024-05-01", "ms") + np.arange(len(rows)) * round(long_log.STEP * 1e3)
    stamped = (stamp + row[row.index(b",") :] for stamp, row in zip(stamps.astype("S23"), rows, strict=True))
    dirty = [
        row if number % 100_000 else b"\n%b\n%b,9.9e37,OL" % (header, row.partition(b",")[0])
        for number, row in enumerate(rows, 1)
    ]
    texts = {
        "decimal commas": clean.read_bytes().replace(b",", b";").replace(b".", b","),
        "ISO time stamps": b"\n".join([header.replace(b"time_s", b"time"), *stamped]),
        "3 dirty rows in 100,000": b"\n".join([header, *dirty]),
    }
    paths = {name: folder / f"{number}.csv" for number, name in enumerate(texts)}
    for name, path in paths.items():
        path.write_bytes(texts[name])
    return {"clean": clean, **paths, "run folder (two files)": folder / "run"}


def _read(path: Path) -> None:
    (log,) = read_sources([path], ReadOptions())
    assert isinstance(log, Log)
    for _ in log.blocks():
        pass


def _best_time(work: Callable[[], object]) -> float:
    times = []
    for _ in range(3):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def main(rows: int = 6_000_000) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        long_log.write(Path(scratch), rows)
        forms = _forms(Path(scratch))
        floor = _best_time(partial(pyarrow.csv.read_csv, forms["clean"]))
        print(f"{rows:,} rows; pyarrow parses the clean file in {floor:.2f} s")
        for name, path in forms.items():
            print(f"{name}: {_best_time(partial(_read, path)) / floor:.1f} times that")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
