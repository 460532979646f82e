"""Iida's equation at any temperature: between the melting and the boiling point, and carried to the solid."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import log10

from reduction.constants import LN10, R
from reduction.models import iida
from reduction.models.estimate import Estimate, Gap, Input, Outcome, blank, derive, known
from reduction.substances.model import Sourced, Substance

BETWEEN_NOTE = (
    "Between the melting and boiling points, Iida's band is interpolated from the two that he gives."
)
SOLID_NOTE = "Below the melting point, Iida's pressure is carried to the solid by the enthalpy of fusion."
ANCHOR_NOTE = (
    "Iida's enthalpies are derived from the pressures at the melting and boiling points. His pressure passes "
    "through those, so it is no independent test of them."
)
ONE_END_NOTE = (
    "Iida's enthalpy is known at one end of the liquid range only, and is held constant from there."
)


@dataclass(frozen=True)
class State:
    """The liquid at one temperature; a supercooled one keeps the values of the melting point."""

    tension: Input
    enthalpy: Outcome
    band: float


def _liquid_share(substance: Substance, temperature: float) -> float | Gap:
    """How far the temperature lies from the melting point (0, and below) to the boiling point (1)."""
    low, high = iida.melting_point(substance), iida.boiling_point(substance)
    if isinstance(low, Gap):
        return low
    if temperature <= low.value:
        return 0.0
    if isinstance(high, Gap):
        return high
    if temperature > high.value:
        return Gap(refusal=f"Iida's equation holds only up to the boiling point, {high.value:.0f} K")
    return (temperature - low.value) / (high.value - low.value)


def state(substance: Substance, temperature: float) -> State:
    kind, made = substance.kind, blank("iida", "enthalpy", "J/mol", iida.source(substance))
    share = _liquid_share(substance, temperature)
    if isinstance(share, Gap):
        return State(share, derive(made, float, share), 0.0)
    tension, at_boiling = iida.surface_tensions(substance)
    first, last = iida.end_enthalpies(substance)
    band = iida.MELTING_BAND[kind] + share * (iida.BOILING_BAND[kind] - iida.MELTING_BAND[kind])
    if share > 0:
        tension = derive(made, lambda start, end: start + share * (end - start), tension, at_boiling)
    if isinstance(first, Estimate) and share == 0:
        enthalpy = derive(made, float, first)
    elif isinstance(first, Gap) and isinstance(last, Estimate):
        band = iida.BOILING_BAND[kind]
        enthalpy = derive(replace(made, notes=(ONE_END_NOTE,)), float, last)
    else:
        # As for the salts' Fig. 5: the pressure is interpolated, and the equation gives the enthalpy.
        def between(sigma: float, pressure: float, low: float, high: float, *_: float) -> float:
            log_p = log10(pressure) + share * high / temperature * log10(iida.BOILING_PRESSURE / pressure)
            return float(iida.enthalpy(log_p, sigma, temperature, iida.CONSTANT[kind]))

        ends = iida.melting_point(substance), iida.boiling_point(substance), first, last
        notes = (BETWEEN_NOTE,) if kind == "metal" and share < 1 else ()
        enthalpy = derive(
            replace(made, notes=notes), between, tension, iida.pressure_at_melting(substance), *ends
        )
    if isinstance(enthalpy, Estimate):
        enthalpy = replace(enthalpy, band=band, temperature=temperature)
    return State(tension, enthalpy, band)


def _is_solid(substance: Substance, temperature: float) -> bool:
    """Below both Iida's melting point and today's: between the two, the liquid's values serve."""
    points = [point.value for point in (substance.melting_point, substance.iida_melting_point) if point]
    return temperature < min(points, default=0)


def _pressure(substance: Substance, quantity: str, liquid: State, temperature: float) -> Outcome:
    solid = _is_solid(substance, temperature)
    fusion = known(substance, "fusion_enthalpy") if solid else Sourced(0.0, "")

    def formula(enthalpy: float, tension: float, fusion: float, melting_point: float) -> float:
        log_p = iida.log_pressure(enthalpy, tension, temperature, iida.CONSTANT[substance.kind])
        return float(10 ** (log_p - fusion / (R * LN10) * (1 / temperature - 1 / melting_point)))

    made = blank(
        "iida",
        quantity,
        "Pa",
        iida.source(substance),
        temperature=temperature,
        notes=(SOLID_NOTE if solid else ANCHOR_NOTE,),
    )
    inputs = liquid.enthalpy, liquid.tension, fusion, iida.melting_point(substance)
    return _banded(derive(made, formula, *inputs), liquid, temperature)


def _banded(pressure: Outcome, liquid: State, temperature: float) -> Outcome:
    if isinstance(pressure, Gap) or isinstance(liquid.enthalpy, Gap):
        return pressure
    if pressure.value < 1e-100:
        return Gap("iida", pressure.quantity, refusal="the pressure would be below 1e-100 Pa")
    return replace(pressure, band_factor=iida.band_factor(liquid.enthalpy.value, liquid.band, temperature))


def pressure(substance: Substance, temperature: float) -> Outcome:
    """The vapor pressure at a temperature in K, with the factor that the enthalpy's band amounts to."""
    if substance.kind == "other":
        return iida.OUT_OF_SCOPE
    return _pressure(substance, "vapor_pressure", state(substance, temperature), temperature)


def course(substance: Substance, steps: int = 4) -> Iterator[tuple[Estimate, Estimate]]:
    """The enthalpy and the pressure at equal steps from the melting to the boiling point."""
    low, high = iida.melting_point(substance), iida.boiling_point(substance)
    if substance.kind == "other" or isinstance(low, Gap) or isinstance(high, Gap):
        return
    for step in range(steps + 1):
        temperature = min(low.value + (high.value - low.value) * step / steps, high.value)
        enthalpy, vapor = state(substance, temperature).enthalpy, pressure(substance, temperature)
        if isinstance(enthalpy, Estimate) and isinstance(vapor, Estimate):
            yield enthalpy, vapor


def estimates(substance: Substance, temperature: float) -> Iterator[Outcome]:
    if substance.kind == "other":
        return
    liquid = state(substance, temperature)
    yield _pressure(substance, "vapor_pressure", liquid, temperature)
    if _is_solid(substance, temperature):
        return
    yield liquid.enthalpy
    if substance.kind == "metal":
        at = Sourced(temperature, "")
        frequency = iida.frequency_from(substance, "frequency", liquid.tension, at)
        made = blank("iida", "oscillator_pressure", "Pa", iida.source(substance, 1), temperature=temperature)
        inputs = liquid.enthalpy, frequency, known(substance, "molar_mass"), at
        yield frequency
        yield _banded(derive(made, iida.oscillator_pressure, *inputs), liquid, temperature)


def conversions(
    substance: Substance, temperature: float, given_pressure: float | None, given_enthalpy: float | None
) -> Iterator[Outcome]:
    """Equation 3 on the user's own values for the liquid: the enthalpy from Pa, the pressure from J/mol."""
    if substance.kind == "other":
        return
    liquid = state(substance, temperature)
    if _is_solid(substance, temperature):
        liquid = replace(liquid, tension=Gap(refusal="the temperature is below the melting point"))
    if given_pressure is not None:
        inputs = Sourced(given_pressure, ""), liquid.tension, Sourced(temperature, "")
        yield iida.enthalpy_from(substance, "enthalpy_from_pressure", *inputs, liquid.band)
    if given_enthalpy is not None:
        stated = Estimate("iida", "enthalpy", given_enthalpy, "J/mol", "")
        yield _pressure(substance, "pressure_from_enthalpy", replace(liquid, enthalpy=stated), temperature)
