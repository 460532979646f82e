"""The list of what was left out of a log, kept short enough to read."""

from collections.abc import Sequence
from itertools import groupby, pairwise

import numpy as np

from reduction.logs.condense import Condensed
from reduction.logs.model import Hold, Stretch
from reduction.logs.series import Series, Span
from reduction.logs.steady import SETTLING

MOST_OF_A_KIND = 6
NOT_STEADY = "temperature not steady"
FROZEN = "reading stood still"


def channel_faults(name: str, channel: Condensed, no_value: str) -> list[Stretch]:
    """A channel's spikes, stale repeats, readings without a value, and gaps that none of those explains."""
    time, gaps = channel.series.time, channel.series.gaps
    known = np.sort(
        [sum(span) / 2 for span in channel.repeats] + [s for s, _ in channel.spikes + channel.missing]
    )
    silent = gaps[known.searchsorted(time[gaps]) == known.searchsorted(time[gaps + 1])]
    # Repeats that leave a gap are a dead stretch. The others lie between the updates of a slow instrument.
    repeats = np.array(channel.repeats).reshape(-1, 2)
    dead = ~channel.series.covers(repeats.mean(axis=1)) & (repeats[:, 1] - repeats[:, 0] > channel.width)
    stale = repeats[~dead].tolist()
    return [
        *(Stretch(*span, f"spike in the {name}") for span in channel.spikes),
        *(Stretch(start, end, f"the {name} {FROZEN}") for start, end in repeats[dead].tolist()),
        *(
            [Stretch(stale[0][0], stale[-1][1], f"repeated {name} reading", max(len(stale), 2))]
            if stale
            else []
        ),
        *(Stretch(*span, no_value) for span in channel.missing),
        *(Stretch(float(time[gap]), float(time[gap + 1]), f"gap in the {name} readings") for gap in silent),
    ]


def merge_repeats(events: list[Stretch]) -> list[Stretch]:
    """At most a few entries for each reason: the events that lie closest together share one."""
    merged = []
    for reason, group in groupby(sorted(events, key=lambda e: (e.reason, e.start)), lambda e: e.reason):
        alike = list(group)
        distances = np.array([after.start - before.end for before, after in pairwise(alike)])
        widest = np.argsort(-distances, kind="stable")[: MOST_OF_A_KIND - 1]
        for first, last in pairwise([0, *np.sort(widest[distances[widest] > 0] + 1).tolist(), len(alike)]):
            end = max(event.end for event in alike[first:last])
            count = alike[first].count + int(np.sum(distances[first : last - 1] > 0))
            merged.append(Stretch(alike[first].start, end, reason, count))
    return merged


def between(span: Span, parts: Sequence[Hold | Stretch], mass: Series, temperature: Series) -> list[Stretch]:
    """What lies outside ``parts``, named for what the temperature did."""
    found, reached = [], span[0]
    for start, end in [*sorted((part.start, part.end) for part in parts), (span[1], span[1])]:
        inside = mass.time[mass.within(reached, start)]
        if np.any((inside > reached) & (inside < start)):
            found.append(Stretch(reached, start, _course(temperature, reached, start)))
        reached = max(reached, end)
    return found


def _course(temperature: Series, start: float, end: float) -> str:
    value = temperature.value[temperature.within(start, end)]
    if not len(value):
        return "no temperature reading"
    rise, extent = value[-1] - value[0], np.ptp(value)
    if extent < 2:
        return "steady, but not taken as a hold"
    if abs(rise) < extent / 3:
        return NOT_STEADY
    return f"{'heating' if rise > 0 else 'cooling'} or {SETTLING}"
