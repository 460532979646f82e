"""An experiment from the options as typed, with sensible choices for those that are left out."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from acquisition.errors import InputError
from acquisition.readers.model import Floats
from acquisition.units import ZERO_CELSIUS, parse_positive, parse_quantity
from evaplab.simulator.physics import Experiment
from reduction.substances.literature import best_equation
from reduction.substances.lookup import UnknownSubstance, find_substance
from reduction.substances.model import Substance

# Chosen holds lose from 100 to 1000 steps of the balance each.
_STEPS = (100, 1000)
_HOLDS = 4
_HEAVIEST = 5.0  # kg


def design(
    substance: str = "Ca",
    *,
    temperatures: Sequence[str] = (),
    hold: Sequence[str] = (),
    heating_rate: str = "20 K/min",
    log_factor: float = -2.15,
    area: str = "10.8 cm2",
    line: tuple[float, float] | None = None,
    molar_mass: str | None = None,
    initial_mass: str | None = None,
    resolution: str = "0.1 mg",
    noise: str | None = None,
    drift: str = "0 mg/h",
    temperature_noise: str = "0.05 K",
    seed: int = 0,
) -> Experiment:
    """``line`` is A and B of log10(p/Pa) = B − A/T, in place of the substance's published equation."""
    if not -15 <= log_factor <= 0:
        raise InputError(f"--log-factor: {log_factor:g} is not from -15 to 0.\nIt is log10(1−s).")
    if line and not (0 < line[0] < 1e6 and abs(line[1]) < 100):
        raise InputError("--line: this is no vapor-pressure line.\nGive A in K, then B for pascals.")
    known = _substance(substance, described=bool(line and molar_mass))
    if not (molar_mass or known.molar_mass):
        raise InputError(f"--substance: the molar mass of {known.name} is not known.\nGive --molar-mass.")
    step = parse_positive(resolution, "mass", "--resolution")
    lengths = [parse_positive(each, "time", "--hold") for each in hold] or [1800.0]
    log_pressure, source = _straight(*line) if line else _published(known)
    experiment = Experiment(
        substance=known.formula,
        log_pressure=log_pressure,
        pressure_source=source,
        molar_mass=parse_positive(molar_mass, "molar_mass", "--molar-mass")
        if molar_mass or not known.molar_mass
        else known.molar_mass.value,
        log_factor=log_factor,
        area=parse_positive(area, "area", "--area"),
        initial_mass=_HEAVIEST,
        holds=(),
        heating_rate=parse_positive(heating_rate, "heating_rate", "--heating-rate"),
        resolution=step,
        noise=_spread(noise, "mass", "--noise") if noise else step,
        drift=parse_quantity(drift, "rate", "--drift"),
        temperature_noise=_spread(temperature_noise, "temperature_difference", "--temperature-noise"),
        seed=seed,
    )
    kelvin = [parse_quantity(each, "temperature", "--temperature") for each in temperatures]
    kelvin = kelvin or _choose_temperatures(experiment, known, lengths[0])
    if len(lengths) not in (1, len(kelvin)):
        raise InputError(
            f"--hold: {len(lengths)} lengths for {len(kelvin)} holds.\nGive one, or one for each."
        )
    experiment = replace(experiment, holds=tuple(zip(kelvin, lengths * len(kelvin), strict=False)))
    load = parse_positive(initial_mass, "mass", "--initial-mass") if initial_mass else _ample_mass(experiment)
    if load > _HEAVIEST:
        raise InputError(
            f"The sample would weigh {load:.3g} kg, and the simulated balance takes {_HEAVIEST:g} kg.\n"
            "Lower --temperature, --area or --initial-mass."
        )
    return replace(experiment, initial_mass=load)


def _spread(text: str, kind: str, where: str) -> float:
    value = parse_quantity(text, kind, where)
    if value < 0:
        raise InputError(f'{where}: "{text}" is negative.\nGive a standard deviation.')
    return value


def _substance(text: str, described: bool) -> Substance:
    try:
        return find_substance(text, "--substance")
    except UnknownSubstance as error:
        if not described:
            cause = str(error).splitlines()[0]
            raise InputError(f"{cause}\nCheck its name, or give --line and --molar-mass.") from None
        return Substance(formula=text, name=text, kind="other")


def _straight(a: float, b: float) -> tuple[Callable[[Floats], Floats], str]:
    return lambda kelvin: b - a / kelvin, "the line that was given"


def _published(substance: Substance) -> tuple[Callable[[Floats], Floats], str]:
    """The equations that hold on either side of the melting point, and their source."""
    melting = substance.melting_point.value if substance.melting_point else 300.0
    below, above = best_equation(substance, melting - 1), best_equation(substance, melting + 1)
    solid, liquid = below or above, above or below
    if solid is None or liquid is None:
        raise InputError(
            f"--substance: no vapor-pressure equation is known for {substance.name}.\n"
            "Give --line A B, for log10(p/Pa) = B − A/T."
        )

    def log_pressure(kelvin: Floats) -> Floats:
        return np.asarray(np.where(kelvin < melting, solid.log_pressure(kelvin), liquid.log_pressure(kelvin)))

    return log_pressure, "; ".join(dict.fromkeys([solid.source, liquid.source]))


def _choose_temperatures(experiment: Experiment, substance: Substance, length: float) -> list[float]:
    grid = np.arange(-70.0, 3500.0, 5.0) + ZERO_CELSIUS
    steps = np.maximum.accumulate(experiment.rate(grid)) * length / experiment.resolution
    if steps[0] > _STEPS[0] or steps[-1] < _STEPS[1]:
        raise InputError("No furnace temperature gives a rate that suits this balance.\nGive --temperature.")
    low, high = grid[np.searchsorted(steps, _STEPS)]
    if substance.kind == "salt" and substance.melting_point:
        molten = grid[np.searchsorted(grid, substance.melting_point.value + 5)]
        low, high = max(low, molten), max(high, molten + high - low)
    spacing = 5 * max(round((high - low) / (_HOLDS - 1) / 5), 1)
    return [float(low + index * spacing) for index in range(_HOLDS)]


def _ample_mass(experiment: Experiment) -> float:
    """A power of ten of which the run loses at most 5 %, so that the sample's area can stay as it is."""
    time = np.linspace(0, experiment.duration, 1000)
    lost = float(experiment.rate(experiment.temperature(time)).mean()) * experiment.duration
    return float(10 ** math.ceil(math.log10(max(20 * lost, 1e4 * experiment.resolution))))
