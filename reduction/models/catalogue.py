"""Every model's estimates for a substance, in the order in which they are shown."""

from collections.abc import Iterable
from dataclasses import replace

from reduction.constants import LN10, R
from reduction.models import iida, iida_course, kaptay, kaptay_refit, literature, rules
from reduction.models.estimate import Estimate, Gap, Outcome, blank, derive, known, listed
from reduction.substances.model import Substance

MODELS = {
    "iida": "Iida",
    "skapski": "Skapski",
    "trouton": "Trouton",
    "melting_rule": "190 Tm rule",
    "pilling": "Pilling",
    "kaptay": "Kaptay",
    "kaptay_refit": "Kaptay refit",
    "literature": "Literature",
}

_LABELS = {
    "cohesive_to_evaporation_ratio": "cohesive / evaporation enthalpy",
    "third_law_enthalpy": "third-law enthalpy at 298 K",
}


def label(quantity: str) -> str:
    return _LABELS.get(quantity, quantity.replace("_", " "))


def remarks(gaps: Iterable[Gap]) -> tuple[str, ...]:
    """One sentence for each model and reason."""
    groups: dict[tuple[str, str], dict[str, None]] = {}
    for gap in gaps:
        groups.setdefault((MODELS[gap.model], gap.reason), {})[label(gap.quantity)] = None
    return tuple(
        f"{model}{'' if '' in names else ', ' + listed(names)}: {reason}."
        for (model, reason), names in groups.items()
    )


def evaporation_at_melting(substance: Substance) -> Outcome:
    """The liquid's enthalpy of evaporation at the melting point: published, or else Iida's."""
    if substance.melting_point:
        published = literature.at(substance, substance.melting_point.value)[1]
        if isinstance(published, Estimate):
            return published
    if substance.kind != "other" and isinstance(estimated := iida.end_enthalpies(substance)[0], Estimate):
        return estimated
    return Gap(needs=("the enthalpy of evaporation at the melting point",))


def _credited(enthalpy: Outcome) -> Outcome:
    if isinstance(enthalpy, Gap):
        return enthalpy
    note = (
        f"Kaptay's ratio and Pilling's Clapeyron form use {enthalpy.value / 1e3:.1f} kJ/mol of "
        f"evaporation at the melting point, from {enthalpy.source}."
    )
    return replace(enthalpy, notes=(note, *enthalpy.notes))


def outcomes(substance: Substance, temperature: float | None = None) -> list[Outcome]:
    """Without a temperature in K, pressures are given at the melting point."""
    evaporation = _credited(evaporation_at_melting(substance))
    found = list(iida.estimates(substance))
    melting_point = iida.melting_point(substance)
    if temperature is not None:
        found += iida_course.estimates(substance, temperature)
    elif substance.kind != "other" and not isinstance(melting_point, Gap):
        found.append(iida_course.pressure(substance, melting_point.value))
    clapeyron = derive(
        blank("pilling", "latent_heat", "J/kg", f"{rules.PILLING}, 4.57 A′/M", variant="Clapeyron"),
        lambda enthalpy, molar_mass: rules.latent_heat_clapeyron(enthalpy / (R * LN10), molar_mass),
        evaporation,
        known(substance, "molar_mass"),
    )
    default = substance.melting_point.value if substance.melting_point else None
    return [
        *found,
        *rules.estimates(substance),
        clapeyron,
        *kaptay.estimates(substance, temperature, evaporation),
        *kaptay_refit.estimates(substance),
        *literature.estimates(substance, temperature or default),
    ]
