"""Simulated experiments with a known truth. The physics here shares no code with evaplab."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

GAS_CONSTANT = 8.314462618
LOG_FACTOR = -2.1
# Molar mass in kg/mol, A in K, and B for Pa. Zinc and cadmium follow Egerton's equations, as the
# calibration is told; calcium's line is made up.
LINES = {
    "Zn": (0.06538, 7070.0, 9.41 + np.log10(133.322387415)),
    "Cd": (0.112414, 5940.0, 9.02 + np.log10(133.322387415)),
    "Ca": (0.040078, 9800.0, 11.4),
}
REFERENCE_RUNS = {"Zn": (640.0, 675.0), "Cd": (555.0, 580.0)}
SAMPLE_RUNS = (850.0, 870.0, 890.0, 910.0, 930.0, 950.0)
AREA = 10e-4


@dataclass(frozen=True)
class Case:
    """Sizes of the errors, as standard deviations. All but ``scatter`` and ``walk`` are told to evaplab."""

    name: str
    logs: bool = False
    scatter: float = 0.0  # of each run's log flux
    mass: float = 0.0  # kg in one weighing
    time: float = 0.0
    area: float = 0.0  # a fraction, for each specimen
    temperature: float = 0.0
    offset: float = 0.0
    same_thermocouple: bool = True
    reference: float = 0.0  # a fraction, for each standard
    walk: float = 0.0  # kg that the balance wanders in an hour


def log_pressure(substance: str, temperature: Any) -> Any:
    _, a, b = LINES[substance]
    return b - a / temperature


def rate(substance: str, temperature: Any) -> Any:
    """In kg/s, by Hertz and Knudsen."""
    speed = np.sqrt(LINES[substance][0] / (2 * np.pi * GAS_CONSTANT * temperature))
    return AREA * 10 ** (LOG_FACTOR + log_pressure(substance, temperature)) * speed


def _table(
    substance: str, temperatures: tuple[float, ...], bias: float, offset: float, case: Case, random: Any
) -> str:
    lines = ["substance,temperature_K,area_m2,mass_loss_kg,duration_s"]
    for reading in temperatures:
        true = reading + offset + random.normal(0, case.temperature)
        duration = 30e-6 / rate(substance, reading) * random.uniform(0.5, 2)
        loss = rate(substance, true) * bias * 10 ** random.normal(0, case.scatter) * duration
        loss += random.normal(0, case.mass) - random.normal(0, case.mass)
        area = AREA * (1 + random.normal(0, case.area))
        lines.append(
            f"{substance},{reading},{area:.9e},{loss:.9e},{duration + random.normal(0, case.time):.4f}"
        )
    return "\n".join(lines)


def _log(
    substance: str, temperatures: tuple[float, ...], bias: float, offset: float, case: Case, random: Any
) -> str:
    """Holds of an hour with ten minutes between them, read every 10 s."""
    time = np.arange(0, 4200 * len(temperatures) - 600, 10.0)
    corners = [4200 * index + edge for index in range(len(temperatures)) for edge in (0, 3600)]
    reading = np.interp(time, corners, np.repeat(temperatures, 2))
    rates = rate(substance, reading + offset) * bias
    lost = np.concatenate([[0], np.cumsum(rates[1:] + rates[:-1]) * 5])
    wander = np.cumsum(random.normal(0, case.walk / 360**0.5, time.size))
    mass = np.round((5e-3 - lost + wander + random.normal(0, case.mass, time.size)) * 1e3, 5)
    reading += random.normal(0, 0.05, time.size)
    rows = (f"{t:.0f},{kelvin:.2f},{grams:.5f}" for t, kelvin, grams in zip(time, reading, mass, strict=True))
    return "\n".join(["time_s,temperature_K,mass_g", *rows])


def write_experiment(case: Case, seed: int, folder: Path) -> tuple[dict[str, Any], dict[str, Any]]:
    """Write Zn.csv, Cd.csv and Ca.csv, and give the options for ``calibrate`` and ``reduce``."""
    random = np.random.default_rng(seed)
    offset = random.normal(0, case.offset)
    areas = {}
    for substance, temperatures in (REFERENCE_RUNS | {"Ca": SAMPLE_RUNS}).items():
        bias = 1.0 if substance == "Ca" else float(np.exp(random.normal(0, case.reference)))
        if substance == "Ca" and not case.same_thermocouple:
            offset = random.normal(0, case.offset)
        text = (_log if case.logs else _table)(substance, temperatures, bias, offset, case, random)
        (folder / f"{substance}.csv").write_text(f"# Simulated data.\n{text}\n", encoding="utf-8")
        areas[substance] = f"{AREA * (1 + random.normal(0, case.area)):.9e} m2"
    sizes = {
        "u_mass": (0.0 if case.logs else case.mass, "kg"),
        "u_time": (case.time, "s"),
        "u_area": (100 * case.area, "%"),
        "u_temperature": (case.temperature, "K"),
        "u_thermocouple": (case.offset, "K"),
    }
    stated = {name: f"{size} {unit}" for name, (size, unit) in sizes.items() if size}
    calibrating: dict[str, Any] = stated | {"reference_data": "egerton", "thermocouple_id": "first"}
    reducing = stated | {"thermocouple_id": "first" if case.same_thermocouple else "second"}
    if case.reference:
        calibrating["u_reference"] = f"{100 * case.reference} %"
    if case.logs:
        calibrating |= {"substance": ["Zn", "Cd"], "area": [areas["Zn"], areas["Cd"]], "shape": "pan"}
        reducing |= {"substance": "Ca", "area": areas["Ca"], "shape": "pan"}
    return calibrating, reducing
