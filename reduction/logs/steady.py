"""The part of a hold in which the mass itself is steady: after the sample settles, before it runs out."""

import numpy as np

from acquisition.readers.model import Floats
from reduction.logs.model import Stretch
from reduction.logs.rates import Window
from reduction.logs.series import binned, median, spread
from reduction.logs.slope import BINS
from reduction.logs.weighing import Weighing

RAN_OUT = "the sample had run out, or stopped losing mass"
SETTLING = "settling"
STUCK = "the balance stuck"


def _bin_rates(window: Window) -> tuple[Floats, Floats, Floats]:
    """The bins' times, and the rates and the clock's intervals from each bin to the next."""
    mass = window.mass
    time, clock, value = binned(np.array([mass.time, window.clock, mass.value]), min(len(mass), BINS))
    return time, -np.diff(value) / np.diff(clock), np.diff(clock)


def find_idle(window: Window, weighing: Weighing) -> Stretch | None:
    """A stretch in which the loss has stopped: up to a refill or the window's end, or beside a jump."""
    time, rates, intervals = _bin_rates(window)
    start, end = float(window.mass.time[0]), float(window.mass.time[-1])
    least = 10 * window.mass.digit / intervals.mean()
    stops = dict.fromkeys(weighing.cuts.tolist(), STUCK) | dict.fromkeys(weighing.refills.tolist(), RAN_OUT)
    inside = {moment: reason for moment, reason in stops.items() if start < moment < end}
    for until, reason in ({end: RAN_OUT} | inside).items():
        last = len(rates) if until == end else int(time.searchsorted(until)) - 1
        if count := _idle_bins(rates, last, least):
            return Stretch(float(time[last - count - 1]) if last - count > 1 else start, until, reason)
    for since in inside:
        first = int(time.searchsorted(since))
        if count := _idle_bins(rates[::-1], len(rates) - first, least):
            return Stretch(
                since, float(time[first + count + 1]) if first + count + 1 < len(rates) else end, STUCK
            )
    return None


def _idle_bins(rates: Floats, last: int, least: float) -> int:
    """How many of the rates before ``last`` show no loss, where the others add up to over ``least``."""
    size = len(rates)
    count = np.arange(1, min(last, size - 2) + 1)
    if not len(count) or size < 5:
        return 0
    idle = np.cumsum(rates[:last][::-1])[: len(count)] / count
    busy = (rates.sum() - idle * count) / (size - count)
    contrast = (busy - idle) * np.sqrt(count * (size - count) / size)
    best = int(contrast.argmax())
    first = last - int(count[best])
    groups = rates[first:last], np.concatenate((rates[:first], rates[last:]))
    scatter = np.sqrt(sum(len(group) * group.var() for group in groups) / (size - 2))
    plain = contrast[best] > 8 * scatter and abs(idle[best]) < 0.25 * busy[best]
    return last - first if plain and groups[1].sum() > least else 0


def find_unsettled(window: Window) -> list[Stretch]:
    """The ends of the window at which the rate is plainly not that of its middle."""
    time, rates, intervals = _bin_rates(window)
    if len(rates) < 11:
        return []
    usual = float(median(rates))
    # The clock follows the furnace only roughly.
    furnace = np.abs(intervals / np.diff(time) - 1)
    limit = 5 * spread(rates) + abs(usual) * (0.003 + furnace / 2) + window.mass.digit / intervals
    off = np.abs(rates - usual) > limit
    # What stands out is the head of a transient; its tail is taken to be half as long again.
    head, tail = (min(int(np.ceil(1.5 * side.argmin())), len(rates) // 3) for side in (off, off[::-1]))
    found = []
    if head:
        found.append(Stretch(float(window.mass.time[0]), float(time[head]), SETTLING))
    if tail:
        reason = "the rate fell, as if the sample had run out" if rates[-1] < usual else "the rate rose"
        found.append(Stretch(float(time[-1 - tail]), float(window.mass.time[-1]), reason))
    return found
