"""From a log to its holds: the steps in order."""

import numpy as np

from acquisition.errors import Notice
from acquisition.readers.model import Channel, Log
from reduction.logs.blank import subtract_blank
from reduction.logs.condense import Condensed, Condenser
from reduction.logs.holds import find_holds, find_passed_over, with_pressure
from reduction.logs.model import Hold, HoldSettings, LogAnalysis, LogSummary, Stretch, Trace
from reduction.logs.odd import without_dropouts
from reduction.logs.ramps import Ramp, find_ramps
from reduction.logs.screening import (
    change_notices,
    drift_notices,
    fault_notices,
    screen_jumps,
    screen_noise,
    screen_ramp,
    screen_together,
    temperatures,
)
from reduction.logs.series import Series
from reduction.logs.stretches import FROZEN, NOT_STEADY, between, channel_faults, merge_repeats
from reduction.logs.wandering import LONG
from reduction.logs.weighing import weigh

CHANNELS: tuple[Channel, ...] = ("mass", "temperature", "pressure")
_TRACE_SAMPLES = 2000  # of each channel


def analyse(log: Log, settings: HoldSettings, blank: LogAnalysis | None = None) -> LogAnalysis:
    """Read the log once, and find and measure its holds, or with ``settings.ramp`` its ramps' pieces.

    ``blank`` is the analysis, with the same settings, of a run with nothing evaporating.
    """
    condensers = {channel: Condenser(channel) for channel in CHANNELS}
    for block in log.blocks():
        condensers[block.channel].add(block)
    balance, thermometer, gauge = (condensers.pop(channel).result() for channel in CHANNELS)
    temperature = thermometer.series
    weighing = weigh(balance, temperature, log.breaks, settings.drift)
    temperature, dropouts = without_dropouts(weighing.mass, temperature)
    ramps = find_ramps(temperature)
    search = find_holds(weighing, temperature, ramps, settings)

    holds, uncovered = [], []
    for group in search.groups:
        corrected = [hold if blank is None else subtract_blank(hold, blank.holds) for hold in group]
        uncovered += [hold for hold, done in zip(group, corrected, strict=True) if done is None]
        screened = [
            screen_noise(with_pressure(done or hold, gauge.series), weighing.mass.digit)
            for hold, done in zip(group, corrected, strict=True)
        ]
        screened = [screen_jumps(hold, weighing.jumps) for hold in screened]
        holds += screen_ramp(screened) if settings.ramp else screened
    holds, suspect = screen_together(holds)

    remarks = search.remarks + _blank_remarks(uncovered) + fault_notices(holds, weighing.jumps)
    remarks += drift_notices(holds, suspect, weighing.mass.digit)
    remarks += [] if settings.ramp else change_notices(holds, settings.shrinking)
    if settings.shrinking and len(weighing.refills):
        message = (
            f"the gain at {weighing.refills[0] / 60:.0f} min is taken as a refill to the sample's first size."
        )
        remarks.append(("refill_assumed", message))
    events = channel_faults("mass", balance, "overload or no mass reading") + weighing.left_out
    events += channel_faults("temperature", thermometer, "no temperature reading") + dropouts
    left_out = merge_repeats(events) + search.left_out
    if balance.span:
        parts: list[Hold | Stretch] = [*holds, *search.left_out]
        rest = between(balance.span, parts, weighing.mass, temperature)
        passed = find_passed_over(rest, holds, weighing, temperature, settings)
        unsteady = [Stretch(hold.start, hold.end, NOT_STEADY) for hold in passed]
        left_out += unsteady + between(balance.span, [*parts, *unsteady], weighing.mass, temperature)
        remarks += _passed_remarks(passed)
    remarks += _frozen_remarks(events)
    return LogAnalysis(
        summary=_summary(balance, thermometer, ramps),
        trace=_trace(balance.series, temperature),
        holds=tuple(holds),
        left_out=tuple(sorted(left_out, key=lambda stretch: stretch.start)),
        notices=tuple(Notice(code, f"{log.name}: {message}") for code, message in remarks),
    )


def _blank_remarks(uncovered: list[Hold]) -> list[tuple[str, str]]:
    if not uncovered:
        return []
    message = (
        f"the blank run does not cover {temperatures(uncovered)}, so nothing was subtracted there. "
        "Run the blank with the same programme as the sample."
    )
    return [("blank_not_covering", message)]


def _passed_remarks(passed: list[Hold]) -> list[tuple[str, str]]:
    if not passed:
        return []
    minutes = sum(hold.end - hold.start for hold in passed) / 60
    message = (
        f"{minutes:.0f} min near {temperatures(passed)}, the first from {passed[0].start / 60:.0f} to "
        f"{passed[0].end / 60:.0f} min, lose mass but are left out, since the temperature wanders. "
        "To use them, widen --temperature-tolerance or pass --window."
    )
    return [("hold_left_out", message)]


def _frozen_remarks(events: list[Stretch]) -> list[tuple[str, str]]:
    frozen = [event for event in events if event.reason.endswith(FROZEN) and event.end - event.start > LONG]
    if not frozen:
        return []
    longest = max(frozen, key=lambda event: event.end - event.start)
    message = (
        f"{longest.reason} from {longest.start / 60:.0f} to {longest.end / 60:.0f} min, "
        "so that time is left out. Check the instrument and its cable."
    )
    return [("reading_frozen", message)]


def _summary(balance: Condensed, thermometer: Condensed, ramps: list[Ramp]) -> LogSummary:
    times = [*(balance.span or ()), *(thermometer.span or ())] or [0.0]
    return LogSummary(
        rows=balance.rows,
        duration=max(times) - min(times),
        first_mass=balance.first,
        last_mass=balance.last,
        min_temperature=thermometer.lowest,
        max_temperature=thermometer.highest,
        mass_resolution=balance.series.digit or None,
        heating_rates=tuple(ramp.heating_rate for ramp in ramps),
    )


def _trace(mass: Series, temperature: Series) -> Trace:
    times = []
    for series in (mass, temperature):
        gaps = series.gaps[:: 1 + len(series.gaps) // _TRACE_SAMPLES]
        middles = (series.time[gaps] + series.time[gaps + 1]) / 2
        times += [series.time[:: 1 + len(series) // _TRACE_SAMPLES], series.time[-1:], middles]
    time = np.sort(np.concatenate(times))
    time = time[np.diff(time, prepend=-np.inf) > 0]
    return Trace(time, mass.at(time), temperature.at(time))
