"""Readings that only repeat the one before: a logger that writes its last value again, or a dead instrument.

A coarse instrument repeats itself too, but then moves on by one digit. A stale one has to catch up.
"""

from dataclasses import dataclass

import numpy as np

from acquisition.readers.model import Floats
from reduction.logs.plateaus import COARSEST_DIGIT
from reduction.logs.series import Flags, Indices, median, windows

_NEIGHBOURS = 15  # runs of equal readings, on each side
_LONG = 10  # readings
_SLOWEST_UPDATE = 90.0  # s; a temperature that stands longer between large steps may be a set point
_FLICKER = 1.0  # K


@dataclass(frozen=True)
class _Runs:
    """The runs of equal readings."""

    starts: Indices
    lengths: Indices
    steps: Floats  # from each to the next; 0 after the last
    digit: float

    @property
    def catching_up(self) -> Flags:
        return (self.lengths > 1) & (np.abs(self.steps) > 1.5 * self.digit)

    def repeats(self, chosen: Flags) -> Flags:
        """All but the first reading of the chosen runs."""
        if not chosen.any():
            return np.zeros(self.starts[-1] + self.lengths[-1], bool)
        flags = np.repeat(chosen, self.lengths)
        flags[self.starts] = False
        return flags


def _runs(value: Floats, digit: float) -> _Runs:
    steps = np.diff(value)
    rounding = 1e-13 * abs(float(value[0]))
    ends = np.flatnonzero(np.abs(steps) > rounding)
    edges = np.concatenate(([0], ends + 1, [len(value)]))
    return _Runs(edges[:-1], np.diff(edges), np.append(steps[ends], 0), max(digit, 10 * rounding))


def _habitual(runs: _Runs) -> Flags:
    """The runs among which catching up is the rule. In noise, however rounded, one in seven does so."""
    catching = runs.catching_up
    width = min(2 * _NEIGHBOURS + 1, len(catching))
    least = max(round(0.45 * width), 4)
    places = np.flatnonzero(catching)
    if not np.any(places[least - 1 :] - places[: 1 - least] < width):
        return np.zeros(len(catching), bool)
    # A digit may be coarser than the file prints it. Then the reading flickers between two values.
    flickering = np.abs(runs.steps + np.roll(runs.steps, 1)) < 0.05 * np.abs(runs.steps)
    sums = np.pad(np.cumsum([catching, flickering, runs.lengths], axis=1), ((0, 0), (1, 0)))
    catches, flickers, readings = sums[:, width:] - sums[:, :-width]
    habit = (catches >= least) & ((flickers < width / 8) | (readings > 8 * width))
    return np.pad(habit, (width // 2, (width - 1) // 2), "edge")


def _frozen(runs: _Runs, trending: bool) -> Flags:
    """The long runs of a reading whose noise had been keeping it on the move."""
    frozen = np.zeros(len(runs.lengths), bool)
    long = np.flatnonzero(runs.lengths[2 * _NEIGHBOURS :] >= 2 * _LONG) + 2 * _NEIGHBOURS
    before = long[:, None] - np.arange(1, 2 * _NEIGHBOURS + 1)
    # The steps of a falling mass show their noise only in how they differ.
    steps = np.diff(runs.steps[before]) / 2 if trending else runs.steps[before]
    # A flicker by one digit may stop of itself, and a ramp's large steps do not turn.
    large = np.where(np.abs(steps) > 1.5 * runs.digit, steps, 0)
    noisy = np.mean(large[:, 1:] * large[:, :-1] < 0, axis=1) > 0.2
    frozen[long] = noisy & (runs.lengths[long] > 15 * runs.lengths[before].mean(axis=1))
    return frozen


def stale_mass(value: Floats, digit: float) -> Flags:
    """The readings that say nothing new of the mass."""
    runs = _runs(value, digit)
    habitual = _habitual(runs)
    stale = habitual | _frozen(runs, trending=True)
    sizes = np.abs(runs.steps)
    lone = np.flatnonzero((runs.lengths > 1) & (sizes > 3.5 * runs.digit) & ~stale)
    # In noise a short run comes by chance. In a mass that falls by even steps it does not.
    falling = np.asarray((runs.steps[windows(lone, 3, len(sizes))] < 0).all(axis=1))
    likely = falling | (runs.lengths[lone] >= 4)
    lone, falling = lone[likely], falling[likely]
    around = np.sort(sizes[windows(lone, _NEIGHBOURS, len(sizes))])
    small, middle, usual = (around[:, (around.shape[1] - 1) * twelfths // 12] for twelfths in (1, 5, 8))
    even = falling & ((small > 0.85 * middle) | (runs.lengths[lone] > 2))
    ratio = np.where(runs.lengths[lone] >= _LONG, 2.5, 4.5)
    stale[lone] = np.where(
        even, sizes[lone] > 1.5 * middle, (runs.lengths[lone] >= 4) & (sizes[lone] > ratio * usual)
    )
    repeats = runs.repeats(stale)
    if habitual.mean() > 0.25:
        # Where the loss is too slow to show them the repeats go on, and would outweigh the fresh readings.
        age = np.arange(len(value)) - np.repeat(runs.starts, runs.lengths)
        repeats |= age % round(runs.lengths[habitual].mean()) > 0
    return repeats


def of_unknown_age(time: Floats, stale: Flags) -> Indices:
    """Among stale readings, the first after a pause in the log. Its update may have come at any time."""
    waits = np.diff(time)
    late = np.flatnonzero(waits > 3 * median(waits[:: 1 + len(waits) // 1021])) + 1
    return late[stale[windows(late, 2, len(stale))].any(axis=1)]


def stale_temperature(time: Floats, value: Floats, digit: float) -> tuple[Flags, Flags]:
    """The readings that wait for the next update, and those of a thermometer that has frozen."""
    equal = np.flatnonzero(value[1:] == value[:-1])
    # Most pages have no repeats close together, and are spared the rest.
    if not np.any(equal[7:] - equal[:-7] < _LONG + _NEIGHBOURS):
        return np.zeros(len(value), bool), np.zeros(len(value), bool)
    # Equal steps of over a kelvin are a stale ramp's, and no thermometer's digit.
    runs = _runs(value, digit if digit <= COARSEST_DIGIT else 0.0)
    frozen = _frozen(runs, trending=False)
    waiting = _habitual(runs) & ~frozen
    if waiting.any():
        lasted = np.diff(time[runs.starts], append=np.inf)
        waits = lasted[waiting & runs.catching_up]
        noisy = np.count_nonzero(runs.catching_up & (np.abs(runs.steps) < _FLICKER)) > 3
        usual = float(median(waits))
        # Updates that come at random may take a dozen times the usual wait.
        waiting &= (noisy or usual <= _SLOWEST_UPDATE) & (lasted <= min(12 * usual, np.inf if noisy else 240))
    return runs.repeats(waiting), runs.repeats(frozen)
