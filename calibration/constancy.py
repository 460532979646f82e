"""Whether the factor is one constant, as the method assumes: outliers, and dependence on the conditions."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import fdtrc, stdtrit

from acquisition.readers.model import Floats

LEVEL = 0.05
_ROUNDING = 1e-4  # in log F; smaller differences are the last digits of the input, whatever a test says


@dataclass(frozen=True)
class Group:
    name: str
    count: int
    log_factor: float
    u: float | None  # from the scatter within the groups


@dataclass(frozen=True)
class Breakdown:
    by: str
    groups: tuple[Group, ...]
    test: str
    p_value: float | None  # None where the runs cannot test it
    slope: float | None = None  # per K

    @property
    def constant(self) -> bool | None:
        return None if self.p_value is None else self.p_value >= LEVEL

    def to_dict(self) -> dict[str, Any]:
        return {
            "by": self.by,
            "groups": [vars(group).copy() for group in self.groups],
            "test": self.test,
            "p_value": self.p_value,
            "constant": self.constant,
            "slope_per_K": self.slope,
        }


def _f_test(values: Floats, weights: Floats, fitted: Floats, parameters: int) -> float | None:
    """The chance that a model of so many parameters fits this much better than a constant by luck."""
    dof = len(values) - parameters
    if parameters < 2 or dof < 1:
        return None
    within = max(float(weights @ (values - fitted) ** 2), _ROUNDING**2)
    between = float(weights @ (fitted - weights @ values) ** 2)
    return float(fdtrc(parameters - 1, dof, between / (parameters - 1) / (within / dof)))


def _groups(names: Sequence[str], values: Floats, weights: Floats) -> tuple[tuple[Group, ...], Floats]:
    members = {name: np.array(names) == name for name in dict.fromkeys(names)}
    means = {name: float(np.average(values[mask], weights=weights[mask])) for name, mask in members.items()}
    fitted = np.array([means[name] for name in names])
    dof = len(values) - len(members)
    variance = float(weights @ (values - fitted) ** 2) / dof if dof else None
    groups = tuple(
        Group(name, int(mask.sum()), means[name], variance and float(variance / weights[mask].sum()) ** 0.5)
        for name, mask in members.items()
    )
    return groups, fitted


def by_group(by: str, names: Sequence[str], values: Floats, weights: Floats) -> Breakdown:
    """``weights`` add up to 1."""
    groups, fitted = _groups(names, values, weights)
    return Breakdown(by, groups, "analysis of variance", _f_test(values, weights, fitted, len(groups)))


def by_temperature(temperatures: Floats, values: Floats, weights: Floats) -> Breakdown:
    """The test is of a straight trend. The groups, each at most 25 K wide, are there to be read."""
    order = np.argsort(temperatures)
    names: list[str] = []
    while len(names) < len(order):
        rest = temperatures[order[len(names) :]]
        near = rest[rest <= rest[0] + 25]
        names += [" to ".join(dict.fromkeys(f"{end:.0f}" for end in near[[0, -1]])) + " K"] * len(near)
    groups, _ = _groups(names, values[order], weights[order])
    slope = p_value = None
    if np.ptp(temperatures) > 5:
        line = np.polyfit(temperatures, values, 1, w=np.sqrt(weights))
        slope, p_value = float(line[0]), _f_test(values, weights, line[0] * temperatures + line[1], 2)
    return Breakdown("temperature", groups, "t test of the slope", p_value, slope)


def grubbs_outlier(values: Floats, weights: Floats) -> tuple[int, float, float] | None:
    """The index of the run that fails Grubbs' two-sided test, its statistic G, and G's critical value.

    Grubbs, Technometrics 11, 1 (1969). With unequal weights, each run's distance from the mean is scaled by
    the size expected of it; with equal weights this is the usual statistic.
    """
    count = len(values)
    distances = values - weights @ values
    if count < 3 or abs(distances).max() < _ROUNDING:
        return None
    spread = np.sqrt(weights @ distances**2 / (count - 1))
    statistics = abs(distances) / spread * np.sqrt(weights / (1 - weights) * (count - 1) / count)
    t = float(stdtrit(count - 2, 1 - LEVEL / (2 * count)))
    critical = (count - 1) / count**0.5 * (t**2 / (count - 2 + t**2)) ** 0.5
    worst = int(statistics.argmax())
    return (worst, float(statistics[worst]), critical) if statistics[worst] > critical else None
