"""Write a long simulated log: ``python -m benchmarks.long_log FOLDER ROWS``.

The same readings go into one table, log.csv, and into a run folder, run/.
"""

import sys
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

from benchmarks.experiments import rate

STEP = 0.1  # s
HOLDS = (780.0, 790.0, 800.0, 810.0, 820.0, 830.0, 840.0, 850.0, 860.0, 870.0)
_CHUNK = 1_000_000
_RUN = """version = 1

[simulation]

[run]
substance = "Ca"

[instruments.balance]
protocol = "mt_sics"
port = "loop://"

[instruments.thermocouple]
protocol = "line"
port = "loop://"
"""


def _append(path: Path, columns: dict[str, object], first: bool) -> None:
    with path.open("ab") as stream:
        if first:
            stream.write(f"{','.join(columns)}\n".encode())
        options = pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
        pyarrow.csv.write_csv(pa.table(columns), stream, options)


def write(folder: Path, rows: int) -> None:
    """Ten holds of equal length, each reached by a ramp over the first twentieth of its time."""
    (folder / "run").mkdir(parents=True)
    (folder / "run" / "run.toml").write_text(_RUN, encoding="utf-8")
    random = np.random.default_rng(1)
    span = rows * STEP / len(HOLDS)
    corners = [span * (index + edge) for index in range(len(HOLDS)) for edge in (0.05, 1)]
    lost = 0.0
    for start in range(0, rows, _CHUNK):
        time = np.round(np.arange(start, min(rows, start + _CHUNK)) * STEP, 1)
        kelvin = np.interp(time, corners, np.repeat(HOLDS, 2))
        losses = lost + np.cumsum(rate("Ca", kelvin)) * STEP
        lost = float(losses[-1])
        mass = np.round(100 - losses * 1e3 + random.normal(0, 2e-5, time.size), 5)
        celsius = np.round(kelvin - 273.15 + random.normal(0, 0.1, time.size), 2)
        status = pa.repeat("ok", time.size)
        _append(folder / "log.csv", {"time_s": time, "temperature_C": celsius, "mass_g": mass}, not start)
        _append(folder / "run" / "balance.csv", {"time_s": time, "mass_g": mass, "status": status}, not start)
        readings = {"time_s": np.round(time + 0.03, 2), "temperature_C": celsius, "status": status}
        _append(folder / "run" / "thermocouple.csv", readings, not start)


if __name__ == "__main__":
    write(Path(sys.argv[1]), int(sys.argv[2]))
