"""Four more properties of simple liquid metals, in the form that Kaptay's abstract outlines.

The constants are ours, not Kaptay's: scripts/fit_kaptay.py fits them and measures each band.
"""

import json
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

from reduction.constants import AVOGADRO
from reduction.models import kaptay
from reduction.models.estimate import Estimate, Outcome, blank, derive, known
from reduction.substances.model import Substance

CONSTANTS = Path(__file__).with_name("kaptay_refit.json")
SOURCE = "evaplab's fit, in the form of Kaptay (2008)"
NOTE = (
    "The constants of kaptay_refit are evaplab's own, not Kaptay's. Each band is measured: it holds 80 % of "
    "the metals that have data, each left out of the fit in turn."
)


@cache
def fitted() -> dict[str, Any]:
    """By quantity: its ``constants`` and its ``band``."""
    quantities: dict[str, Any] = json.loads(CONSTANTS.read_text(encoding="utf-8"))["quantities"]
    return quantities


def _molar_area(molar_volume: float) -> float:
    """In m²/mol. The packing factor of the surface plane is part of the fitted constants."""
    return float(molar_volume ** (2 / 3) * AVOGADRO ** (1 / 3))


def cohesive_energy_at_0_k(cohesive: float, fusion_enthalpy: float, solid_enthalpy: float) -> float:
    """In J/mol: the liquid's cohesive enthalpy, less the heat that it took up from 0 K. Nothing is fitted."""
    return cohesive - fusion_enthalpy - solid_enthalpy


def surface_tension(
    cohesive: float, melting_point: float, molar_volume: float, constants: Sequence[float]
) -> float:
    """In N/m at the melting point: the surface's excess enthalpy and entropy over its molar area."""
    a, b = constants
    return (a * -cohesive + b * melting_point) / _molar_area(molar_volume)


def expansion(cohesive: float, heat_capacity: float, constants: Sequence[float]) -> float:
    """The volume's relative growth in 1/K."""
    return constants[0] * heat_capacity / -cohesive


def surface_tension_slope(
    tension: float, expansion: float, heat_capacity: float, molar_volume: float, constants: Sequence[float]
) -> float:
    """In N/(m K): cohesion weakens by the heat capacity, the surface has entropy, and its area grows."""
    a, d = constants
    return -(a * heat_capacity + d) / _molar_area(molar_volume) - 2 / 3 * expansion * tension


def slope_constants(constants: Mapping[str, Sequence[float]]) -> tuple[float, float]:
    """The slope shares ``a`` with the surface tension, of which it is the derivative."""
    return constants["surface_tension_at_melting"][0], constants["surface_tension_coefficient"][0]


def _blank(quantity: str, unit: str) -> Estimate:
    return blank("kaptay_refit", quantity, unit, SOURCE, band=fitted()[quantity]["band"], notes=(NOTE,))


def melt_estimates(substance: Substance) -> tuple[Outcome, Outcome, Outcome]:
    """The surface tension, its temperature coefficient, and the volume expansion."""
    cohesive = kaptay.at_melting(substance, kaptay.TWO_PARAMETERS)
    constants = {quantity: entry["constants"] for quantity, entry in fitted().items()}
    capacity, volume = known(substance, "heat_capacity"), known(substance, "molar_volume")
    tension = derive(
        _blank("surface_tension_at_melting", "N/m"),
        partial(surface_tension, constants=constants["surface_tension_at_melting"]),
        cohesive,
        known(substance, "melting_point"),
        volume,
    )
    growth = derive(
        _blank("volume_expansion", "1/K"),
        partial(expansion, constants=constants["volume_expansion"]),
        cohesive,
        capacity,
    )
    slope = derive(
        _blank("surface_tension_coefficient", "N/(m K)"),
        partial(surface_tension_slope, constants=slope_constants(constants)),
        tension,
        growth,
        capacity,
        volume,
    )
    return tension, slope, growth


def estimates(substance: Substance) -> Iterator[Outcome]:
    if kaptay.refusal(substance):
        return
    yield derive(
        _blank("cohesive_energy_at_0_K", "J/mol"),
        cohesive_energy_at_0_k,
        kaptay.at_melting(substance, kaptay.TWO_PARAMETERS),
        known(substance, "fusion_enthalpy"),
        known(substance, "solid_enthalpy"),
    )
    yield from melt_estimates(substance)
