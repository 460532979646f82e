"""How well holds are found and measured, on simulated logs with known truth.

python -m benchmarks.holds [--count N] [--write] [--only sweep|coverage|cost]
"""

import argparse
import time
import tracemalloc
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import stats

from benchmarks.page import machine, replace_section, table
from reduction.logs.analysis import analyse
from reduction.logs.model import HoldSettings
from tests.reduction.simulated_logs import DRYING, ROOM, UG, Experiment, random_experiment, simulate

FIRST_SEED = 200_000  # clear of the seeds that the tests use
ONE_HOLD = Experiment(holds=((650.0, 1800.0),), rate=0.2 * UG, temperature_noise=0.0)
NOISES = {
    "white": {},
    "white, 12 readings": {"mass_interval": 150.0},
    "AR(1), 10 s": {"white": 0.0, "memory": (UG, 10.0)},
    "AR(1), 60 s": {"white": 0.0, "memory": (UG, 60.0)},
    "AR(1), 300 s": {"white": 0.0, "memory": (UG, 300.0)},
    "random walk": {"white": 0.0, "walk": 0.1 * UG},
    "white + faint walk": {"walk": 0.004 * UG},
    "white + walk": {"walk": 0.015 * UG},
    "room swing, 5 min": {"room_swing": (2 * UG, 300.0)},
    "room swing, 20 min": {"room_swing": (2 * UG, 1200.0)},
    "room swing, 1 h": {"room_swing": (2 * UG, 3600.0)},
    "room swing, 2 h": {"room_swing": (2 * UG, 7200.0)},
    "10 µg digit": {"digit": 10 * UG},
    "100 µg digit": {"digit": 100 * UG, "rate": 0.47 * UG},
    "all together": {"memory": (UG, 30.0), "walk": 0.05 * UG, "room_swing": (UG, 900.0), "digit": UG},
    "walk, tare, gap, spikes": {
        "walk": 0.05 * UG,
        "tares": (700.0,),
        "gaps": ((1100, 1300),),
        "spikes": 0.005,
    },
    "furnace swings 3 K": {"swing": (3.0, 500.0), "temperature_noise": 0.1, "rate": 2 * UG},
    "furnace wanders 1 K": {"wander": (1.0, 300.0), "temperature_noise": 0.1, "walk": 0.02 * UG},
}


def _well_above_the_noise(e: Experiment, level: float, duration: float) -> bool:
    """The loss is 1000 times the balance's noise. A thermometer that shows whole degrees alone costs 1 %."""
    noise = max(e.white, e.digit / 3, e.memory[0], e.walk * duration**0.5)
    return e.temperature_digit < 1 and e.true_rate(level) * duration > 1000 * noise


def judge(seed: int) -> tuple[list[str], list[float]]:
    """What went wrong in one random experiment, and the errors of its rates well above the noise."""
    e = random_experiment(seed)
    run = simulate(e, seed)
    holds = analyse(run.log(), HoldSettings()).holds
    # Room temperature, drying and a thermocouple's dropout do no harm as long as they are rejected.
    odd = [ROOM, DRYING, *(reading for _, _, reading, _ in e.dropouts)]
    holds = [h for h in holds if not h.rejected or min(abs(h.temperature - level) for level in odd) > 20]
    faults, errors, matched = [], [], set()
    for (level, _), (start, end) in zip(e.holds, run.spans, strict=True):
        inside = [hold for hold in holds if start < (hold.start + hold.end) / 2 < end]
        matched.update(inside)
        if len(inside) != 1:
            faults.append("split" if inside else "missed")
        elif _well_above_the_noise(e, level, max(min(end, run.empty_from) - start, 0)):
            if inside[0].rejected:
                faults.append("wrongly rejected")
            else:
                errors.append(inside[0].rate / e.true_rate(inside[0].temperature) - 1)
    return faults + ["invented"] * (len(holds) - len(matched)), errors


def sweep(count: int) -> str:
    seeds = range(FIRST_SEED, FIRST_SEED + count)
    results = [judge(seed) for seed in seeds]
    faults = Counter(fault for found, _ in results for fault in found)
    size = np.abs([error for _, errors in results for error in errors])
    holds = sum(len(random_experiment(seed).holds) for seed in seeds)
    kinds = ", ".join(
        f"{faults[kind]} {kind}" for kind in ("missed", "split", "invented", "wrongly rejected")
    )
    return (
        f"{count} simulated logs with random faults, {holds} holds: {kinds}. Of {len(size)} rates whose loss "
        f"is 1000 times the noise, {np.sum(size > 0.01)} are beyond 1 %; the median error is "
        f"{100 * np.median(size):.3f} % and the worst {100 * size.max():.2f} %."
    )


def covered(changes: dict[str, Any], count: int) -> float:
    """The share of 95 % intervals that hold the true rate."""
    e = replace(ONE_HOLD, **changes)
    hits = []
    for seed in range(FIRST_SEED, FIRST_SEED + count):
        holds = analyse(simulate(e, seed).log(), HoldSettings()).holds
        for hold in holds:
            u = np.hypot(hold.u_rate, hold.rate * e.energy / hold.temperature**2 * hold.u_temperature)
            hits.append(abs(hold.rate - e.true_rate(hold.temperature)) <= stats.t.ppf(0.975, hold.dof) * u)
    return np.mean(hits)


def accepted_without_evaporation(count: int) -> int:
    e = replace(ONE_HOLD, rate=0.0, white=0.1 * UG, walk=0.1 * UG)
    logs = (simulate(e, seed).log() for seed in range(count))
    return sum(not hold.rejected for log in logs for hold in analyse(log, HoldSettings()).holds)


def coverage(count: int) -> str:
    rows = [[name, f"{100 * covered(changes, count):.1f} %"] for name, changes in NOISES.items()]
    header = [f"Noise, in {count} simulated 30-minute holds", "95 % intervals that hold the rate"]
    return (
        f"{table(header, rows)}\n\nA random walk with no evaporation is accepted in "
        f"{accepted_without_evaporation(5 * count)} of {5 * count} holds."
    )


def cost(_: int) -> str:
    rows = []
    for holds, duration, interval in ((5, 1200, 2.2), (14, 43000, 0.1), (300, 1900, 0.1)):
        levels = tuple((600.0 + 20 * (number % 7), float(duration)) for number in range(holds))
        run = simulate(Experiment(holds=levels, mass_interval=interval, rate=0.1 * UG, digit=UG, spikes=1e-4))
        ours = min(_seconds(analyse, run.log(), HoldSettings()) for _ in range(3))
        baseline = min(_seconds(np.polyfit, *run.mass, 1) for _ in range(3))
        tracemalloc.start()
        found = len(analyse(run.log(), HoldSettings()).holds)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        cells = f"{len(run.mass[0])}|{found} of {holds}|{ours:.3f} s|{baseline:.4f} s|{peak / 1e6:.0f} MB"
        rows.append(cells.split("|"))
    header = ["Rows in memory", "Holds found", "Analysis", "One numpy.polyfit", "Peak memory"]
    return f"{table(header, rows)}\n\nBest of three, on {machine()}."


def _seconds(function: Callable[..., object], *arguments: object) -> float:
    start = time.perf_counter()
    function(*arguments)
    return time.perf_counter() - start


def main() -> None:
    studies = {study.__name__: study for study in (sweep, coverage, cost)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=1000)
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--only", choices=studies)
    choice.add_argument("--write", action="store_true", help="update docs/validation.md")
    arguments = parser.parse_args()
    text = "\n\n".join(
        run(arguments.count) for name, run in studies.items() if arguments.only in (None, name)
    )
    print(text)
    if arguments.write:
        replace_section("holds", text)


if __name__ == "__main__":
    main()
