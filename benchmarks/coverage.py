"""How often the 95 % intervals hold the truth: ``python -m benchmarks.coverage [EXPERIMENTS]``."""

import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

import evaplab
from benchmarks import page
from benchmarks.experiments import LINES, LOG_FACTOR, Case, log_pressure, write_experiment

FULL = 2000

_STATED = Case("Tables, all errors stated", mass=0.2e-6, time=2.0, area=0.01, temperature=0.3)
_DRIFTING = Case("Logs, drifting balance", logs=True, mass=0.02e-6, walk=0.2e-6)
CASES = (
    Case("Tables, nothing stated, 5 % scatter", scatter=0.02),
    _STATED,
    replace(_STATED, name="The same, with 2.3 % scatter that is not stated", scatter=0.01),
    replace(_STATED, name="Tables, shared thermocouple offset of 3 K", offset=3.0),
    replace(
        _STATED,
        name="Tables, two thermocouples, standards off by 3 %",
        offset=2.0,
        same_thermocouple=False,
        reference=0.03,
    ),
    _DRIFTING,
    replace(
        _DRIFTING, name="Logs, drifting balance, shared offset of 1 K, 1 % in area", offset=1.0, area=0.01
    ),
)


def experiment(case: Case, seed: int) -> tuple[bool, bool, bool]:
    """Whether the intervals of log(1−s), A and p at mid-range hold the truth."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        calibrating, reducing = write_experiment(case, seed, folder)
        calibration = evaplab.calibrate(folder / "Zn.csv", folder / "Cd.csv", **calibrating)
        (fit,) = evaplab.reduce(folder / "Ca.csv", calibration=calibration, **reducing).to_dict()["fits"]
    middle = (fit["min_temperature_K"] + fit["max_temperature_K"]) / 2
    factor, a, pressure = calibration.to_dict()["log_factor"], fit["A_K"], fit["mid_pressure_Pa"]
    return (
        factor["low95"] <= LOG_FACTOR <= factor["high95"],
        a["low95"] <= LINES["Ca"][1] <= a["high95"],
        pressure["low95"] <= 10 ** log_pressure("Ca", middle) <= pressure["high95"],
    )


def main(count: int) -> None:
    rows = []
    with ProcessPoolExecutor() as pool:
        for index, case in enumerate(CASES):
            seeds = range(index * 10**6, index * 10**6 + count)
            held = np.mean(list(pool.map(partial(experiment, case), seeds, chunksize=20)), axis=0)
            rows.append([case.name, *(f"{100 * share:.1f}" for share in held)])
            print(*rows[-1], sep=" | ", flush=True)
    if count >= FULL:
        error = 100 * (0.95 * 0.05 / count) ** 0.5
        table = page.table(["Case", "log(1−s), %", "A, %", "p at mid-range, %"], rows)
        page.replace_section(
            "coverage", f"{table}\n\n{count} experiments in each case, so each figure is ±{error:.1f}."
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else FULL)
