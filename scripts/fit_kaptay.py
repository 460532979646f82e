"""Fit the constants of kaptay_refit, measure its errors, and write reduction/models/kaptay_refit.json.

    python -m scripts.fit_kaptay

Surface tensions come from Iida's Table 1, and volumes from the molten densities of the CRC Handbook. The
constants minimise the squared logarithms of estimate / measured. A metal's error comes from fits that have
seen none of its data.
"""

import json
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from reduction.constants import R
from reduction.models import kaptay, kaptay_refit
from reduction.substances.model import ROOM, Substance
from reduction.substances.shipped import shipped
from scripts.make_substances import cold_enthalpy

SHARE_IN_BAND = 0.8

Constants = dict[str, Sequence[float]]


def cohesive(metal: Substance) -> float:
    return kaptay.cohesive_enthalpy_at_melting(metal.melting_point.value, kaptay.TWO_PARAMETERS)


def cold_cohesion(metal: Substance, _: Constants) -> float:
    return kaptay_refit.cohesive_energy_at_0_k(
        cohesive(metal), metal.fusion_enthalpy.value, metal.solid_enthalpy.value
    )


def tension(metal: Substance, constants: Constants) -> float:
    inputs = cohesive(metal), metal.melting_point.value, metal.molar_volume.value
    return kaptay_refit.surface_tension(*inputs, constants["surface_tension_at_melting"])


def expansion(metal: Substance, constants: Constants) -> float:
    return kaptay_refit.expansion(cohesive(metal), metal.heat_capacity.value, constants["volume_expansion"])


def slope(metal: Substance, constants: Constants) -> float:
    inputs = (
        tension(metal, constants),
        expansion(metal, constants),
        metal.heat_capacity.value,
        metal.molar_volume.value,
    )
    return kaptay_refit.surface_tension_slope(*inputs, kaptay_refit.slope_constants(constants))


def measured_cold_cohesion(metal: Substance) -> float:
    """Minus the enthalpy of sublimation at 0 K, taking the gas's heat capacity as 5R/2."""
    return -(metal.sublimation_enthalpy.value + cold_enthalpy(metal) - 2.5 * R * ROOM)


def measured_slope(metal: Substance) -> float:
    span = metal.iida_boiling_point.value - metal.iida_melting_point.value
    return (metal.surface_tension_at_boiling.value - metal.surface_tension.value) / span


# For each quantity: the model, a start for its constants, the measured value, and the data that both need.
QUANTITIES: dict[str, tuple[Callable, list[float], Callable, str]] = {
    "cohesive_energy_at_0_K": (
        cold_cohesion,
        [],
        measured_cold_cohesion,
        "solid_enthalpy sublimation_enthalpy",
    ),
    "surface_tension_at_melting": (
        tension,
        [0.1, 1.0],
        lambda m: m.surface_tension.value,
        "surface_tension molar_volume",
    ),
    "volume_expansion": (expansion, [1.0], lambda m: m.expansion.value, "expansion heat_capacity"),
    "surface_tension_coefficient": (
        slope,
        [1.0],
        measured_slope,
        "surface_tension_at_boiling molar_volume heat_capacity",
    ),
}


def metals_with(needed: str) -> list[Substance]:
    simple = [substance for substance in shipped().values() if not kaptay.refusal(substance)]
    return [metal for metal in simple if all(getattr(metal, field) for field in needed.split())]


def fit(without: Substance | None = None) -> Constants:
    constants: Constants = {}
    for quantity, (model, start, measured, needed) in QUANTITIES.items():
        metals = [metal for metal in metals_with(needed) if metal is not without]

        def residuals(
            trial: Any,
            quantity: str = quantity,
            model: Any = model,
            measured: Any = measured,
            metals: Any = metals,
        ) -> Any:
            return np.log([model(metal, constants | {quantity: trial}) / measured(metal) for metal in metals])

        constants[quantity] = (
            least_squares(residuals, start, xtol=1e-12, ftol=1e-14).x.tolist() if start else []
        )
    return constants


def left_out_errors(quantity: str) -> dict[str, float]:
    """Each metal's (measured − estimate) / estimate."""
    model, _, measured, needed = QUANTITIES[quantity]
    return {metal.formula: measured(metal) / model(metal, fit(metal)) - 1 for metal in metals_with(needed)}


def summary() -> dict[str, dict]:
    quantities = {}
    for quantity, constants in fit().items():
        errors = np.abs(list(left_out_errors(quantity).values()))
        quantities[quantity] = {
            "constants": [float(f"{constant:.4g}") for constant in constants],
            "band": round(float(np.quantile(errors, SHARE_IN_BAND)), 2),
            "median_error": round(float(np.median(errors)), 3),
            "metals": len(errors),
        }
    return quantities


if __name__ == "__main__":
    text = json.dumps({"generated_by": "scripts/fit_kaptay.py", "quantities": summary()}, indent=1)
    kaptay_refit.CONSTANTS.write_text(text + "\n", encoding="utf-8", newline="\n")
    print(text)
