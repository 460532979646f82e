"""The odd hold out, which must not judge the others: a drying step, or a thermocouple's dropout."""

from itertools import pairwise

import numpy as np

from acquisition.readers.model import Floats
from reduction.logs.arrhenius import LEAST_STEEPNESS, MOST_STEEPNESS
from reduction.logs.model import Stretch
from reduction.logs.series import Flags, Series, line_slope, median, runs

_FASTEST_FURNACE = 2.0  # K/s
_LEAP = 50.0  # K
_BRIEF = 600.0  # s
_ON_THE_LINE = 0.1  # in ln rate, beyond the hold's own margin
_FAR_OFF = np.log(10)


def without_dropouts(mass: Series, temperature: Series) -> tuple[Series, list[Stretch]]:
    """Takes out where the thermometer leapt away and later back, while the loss went on as before."""
    time, value = temperature.time, temperature.value
    steps = np.diff(value)
    # A cell may hold readings from both sides of a leap, which then takes two steps.
    starts, ends = runs(np.abs(steps) > np.maximum(_FASTEST_FURNACE * np.diff(time), _LEAP / 5))
    large = np.abs(value[ends] - value[starts]) > _LEAP
    kept, found = np.ones(len(time), bool), []
    for (before, first), (last, after) in pairwise(zip(starts[large], ends[large], strict=True)):
        start, end = float(time[before]), float(time[after])
        if abs(value[after] - value[before]) > _LEAP / 2 or not kept[before]:
            continue
        # The way back from one burst and the way out to the next look like a dropout too.
        earlier = median(value[temperature.within(start - _BRIEF, start)])
        if abs(earlier - value[first]) < abs(earlier - value[before]):
            continue
        parts = mass[mass.within(2 * start - end, start)], mass[mass.within(time[first], time[last])]
        # A brief plunge is of no use even if it is real, and may be too brief to show its rate.
        plunge = value[first] < value[before] and end - start < _BRIEF
        if plunge or (min(map(len, parts)) > 3 and _alike(*parts)):
            kept[before + 1 : after] = False
            found.append(Stretch(start, end, "the thermocouple dropped out"))
    return temperature[kept], found


def _alike(first: Series, second: Series) -> bool:
    one, other = (-line_slope(part.time, part.value) for part in (first, second))
    return one / 2 < other < 2 * one


def against_the_line(temperature: Floats, rate: Floats, margin: Floats) -> tuple[Flags, Flags]:
    """Which holds lie on the evaporation line that most of them share, and which are odd.

    An odd hold is far from the line and from the temperatures on it, and is too fast to be drift.
    """
    nothing = np.zeros(len(rate), bool)
    picked = np.arange(0, len(rate), 1 + len(rate) // 30)
    pairs = (temperature[picked, None] < temperature[picked]) & (
        1.1 * (rate + margin)[picked, None] < (rate - margin)[picked]
    )
    cold, hot = (picked[side] for side in np.nonzero(pairs))
    inverse, speed = 1 / temperature, np.log(rate)
    energy = (speed[hot] - speed[cold]) / (inverse[cold] - inverse[hot])
    likely = (energy * inverse[hot] > LEAST_STEEPNESS) & (energy * inverse[hot] < MOST_STEEPNESS)
    if not likely.any():
        return nothing, nothing
    through = hot[likely, None]
    misses = speed - speed[through] + energy[likely, None] * (inverse - inverse[through])
    near = np.abs(misses) < _ON_THE_LINE + margin / rate
    # Among lines that hold equally many, the steepest owes least to drift.
    best = np.lexsort((energy[likely], near.sum(axis=1)))[-1]
    on, miss = near[best], misses[best]
    colder = (temperature < 0.95 * temperature[on].min()) & (miss > _FAR_OFF) & (rate > rate[on].min())
    # A hot hold that is slower than them all is an empty pan.
    hotter = (temperature > 1.05 * temperature[on].max()) & (miss < -_FAR_OFF) & (rate > rate[on].min() / 2)
    odd = colder | hotter
    return (on if on.sum() > 2 else nothing), (odd if odd.sum() < on.sum() else nothing)
