"""A small version of benchmarks/coverage.py."""

import numpy as np
import pytest

from benchmarks.coverage import CASES, experiment


@pytest.mark.parametrize("logs", [False, True], ids=["tables", "logs"])
def test_the_intervals_hold_the_truth_about_95_times_in_100(logs):
    cases = [case for case in CASES if case.logs == logs]
    count = 120 if logs else 300
    held = np.array([experiment(cases[seed % len(cases)], seed) for seed in range(count)])
    # Three standard errors of so few experiments; and intervals that never miss are too wide.
    assert held.mean(axis=0).min() > 0.95 - 3 * (0.95 * 0.05 / count) ** 0.5
    assert held.mean() < 0.985
