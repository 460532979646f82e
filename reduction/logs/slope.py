"""A slope, with an uncertainty that allows for correlated noise of an unknown kind.

The readings are averaged into at most 32 bins, and fitted by generalised least squares under each of several
hundred noise models: white noise, plus some amount of a random walk, of noise with a memory, or of a swing
such as a room's. The fits are averaged with their restricted likelihoods (Harville, Biometrika 61, 383
(1974)) as weights, and their disagreement lowers the degrees of freedom.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from acquisition.readers.model import Floats
from reduction.logs.series import binned

BINS = 32
_MEMORIES = (0.015, 0.04, 0.1)  # correlation times, in lengths of the hold
_CYCLES = (0.3, 0.5, 0.8, 1.2, 1.7, 2.3, 3, 3.8, 4.7, 5.7, 7, 8.5, 10.5, 13)  # swings within the hold
_STRENGTHS = 10 ** np.arange(-1.0, 5.1, 0.6)  # variance of the correlated part over that of the white
# Prior weights, chosen for even coverage over the kinds of noise in benchmarks/holds.py.
_WHITE, _WALK, _MEMORY, _SWING = 0.3, 0.4, 0.1, 0.2


@dataclass(frozen=True)
class Slope:
    value: float
    u: float
    dof: float


def coverage_factor(dof: float) -> float:
    """Student's t for 95 %, to 2 %. Loading scipy for it would take longer than the analysis."""
    return 1.96 + 2.4 / dof + 3 / dof**2 + 5.3 / dof**4


def _shapes(bins: int) -> list[tuple[float, Floats]]:
    """Each kind of correlated noise: its prior weight, and its covariance between bins."""
    fine = (np.arange(3 * bins) + 0.5) / (3 * bins)
    lag = np.abs(fine[:, None] - fine)
    line = np.linalg.qr(np.vander(np.arange(bins, dtype=float), 2))[0]

    def scaled(covariance: Floats) -> Floats:
        means = binned(binned(covariance, bins).T, bins)
        return np.asarray(means * bins / (np.trace(means) - np.trace(line.T @ means @ line)))

    walk = scaled(np.minimum(fine[:, None], fine))
    memories = [scaled(np.exp(-lag / memory)) for memory in _MEMORIES]
    swings = [
        scaled(np.cos(2 * np.pi * cycles * lag) * np.exp(-((0.7 * cycles * lag) ** 2) / 2))
        for cycles in _CYCLES
        if cycles < bins / 2
    ]
    shapes = [(_WALK, walk)]
    for weight, family in ((_MEMORY, memories), (_SWING, swings)):
        for share, walking in ((0.6, 0.0), (0.2, 0.03), (0.2, 0.5)):
            shapes += [(weight * share / len(family), shape + walking * walk) for shape in family]
    return shapes


@cache
def _models(bins: int) -> tuple[Floats, Floats, Floats]:
    """For each shape the basis that makes it diagonal; for each strength too, precisions and log weights."""
    priors, shapes = zip(*_shapes(bins), strict=True)
    variances, bases = np.linalg.eigh(np.array(shapes))
    precisions = 1 / (1 + np.append(0, _STRENGTHS)[:, None] * np.maximum(variances, 0)[:, None, :])
    shares = np.append(_WHITE, np.full(len(_STRENGTHS), (1 - _WHITE) / len(_STRENGTHS)))
    log_weights = np.log(np.outer(priors, shares)) + np.log(precisions).sum(axis=2) / 2
    return bases.transpose(0, 2, 1).copy(), precisions, log_weights.ravel()


def fit_slope(x: Floats, y: Floats, others: list[Floats]) -> Slope:
    """The coefficient of x in y, beside a constant and the ``others``. Needs three more readings than those."""
    bins = min(len(x), BINS)
    columns = binned(np.array([np.ones(len(x)), *others, x - x[0], y - y[0]]), bins).T
    size = columns.shape[1]
    dof = bins - size + 1
    # Orthonormal columns keep every model's equations well conditioned.
    unit, scale = np.linalg.qr(columns)
    bases, precisions, log_weights = _models(bins)
    turned = bases @ unit
    products = (turned[..., None] * turned[..., None, :]).reshape(len(bases), bins, -1)
    factors = np.linalg.cholesky((precisions @ products).reshape(-1, size, size))
    logs = np.log(np.einsum("mii->mi", factors))
    likelihood = log_weights - logs[:, :-1].sum(axis=1) - dof * logs[:, -1]
    weights = np.exp(likelihood - likelihood.max())
    weights /= weights.sum()

    shifts = factors[:, -1, -2] / factors[:, -2, -2]
    shift = weights @ shifts
    log_variances = np.log(np.exp(2 * (logs[:, -1] - logs[:, -2])) / dof + (shifts - shift) ** 2)
    log_variance = weights @ log_variances
    # The logarithm of a variance with ν degrees of freedom has a variance of about 2/ν.
    effective = 2 / (2 / dof + weights @ (log_variances - log_variance) ** 2)
    return Slope(
        value=float((scale[-2, -1] + scale[-1, -1] * shift) / scale[-2, -2]),
        u=float(np.exp(log_variance / 2) * abs(scale[-1, -1] / scale[-2, -2])),
        dof=float(max(effective, min(dof, 4))),
    )
