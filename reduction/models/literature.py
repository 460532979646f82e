"""Published vapor pressures and enthalpies, as estimates."""

from collections.abc import Iterator

from acquisition.errors import Notice
from reduction.models.estimate import Estimate, Gap, Outcome
from reduction.substances.literature import best_equation, phase_of
from reduction.substances.model import JANAF, ROOM, PressureEquation, Substance

# An equation is still quoted, with a warning, this far beyond its range.
_STRETCH = 1.25


def equation_near(substance: Substance, temperature: float) -> PressureEquation | None:
    equation = best_equation(substance, temperature)
    if equation and equation.lowest / _STRETCH <= temperature <= equation.highest * _STRETCH:
        return equation
    return None


def at(substance: Substance, temperature: float) -> tuple[Outcome, Outcome]:
    """The vapor pressure, and the enthalpy of sublimation or evaporation from its slope."""
    equation = equation_near(substance, temperature)
    if equation is None:
        phase = phase_of(substance, temperature).replace("unknown", "substance")
        needs = (f"a published vapor-pressure equation for the {phase} near {temperature:.0f} K",)
        return Gap("literature", "vapor_pressure", needs), Gap("literature", "enthalpy", needs)
    notices, notes = [], []
    if not equation.covers(temperature):
        message = (
            f"The literature value for {substance.formula} is extrapolated: {equation.source} covers the "
            f"{equation.phase} from {equation.lowest:.0f} to {equation.highest:.0f} K."
        )
        notices.append(Notice("literature_extrapolated", message))
    if equation.source == JANAF and substance.kind != "metal":
        notes.append(
            f"The JANAF values count single {substance.formula} molecules alone. Dimers or fragments in "
            "the vapor raise a weighed pressure above them."
        )

    def made(quantity: str, value: float, unit: str) -> Estimate:
        return Estimate(
            "literature",
            quantity,
            float(value),
            unit,
            equation.source,
            temperature=temperature,
            variant=equation.phase,
            notes=tuple(notes),
            notices=tuple(notices),
        )

    pressure = made("vapor_pressure", 10 ** equation.log_pressure(temperature), "Pa")
    return pressure, made("enthalpy", equation.enthalpy(temperature), "J/mol")


def estimates(substance: Substance, temperature: float | None) -> Iterator[Outcome]:
    if temperature is not None:
        yield from at(substance, temperature)
    if standard := substance.sublimation_enthalpy:
        yield Estimate(
            "literature", "enthalpy_at_298_K", standard.value, "J/mol", standard.source, temperature=ROOM
        )
