"""The hold that a growing run is in."""

from acquisition.readers.model import Block
from reduction.logs.analysis import CHANNELS
from reduction.logs.condense import Condenser
from reduction.logs.holds import find_holds, with_pressure
from reduction.logs.model import Hold, HoldSettings
from reduction.logs.odd import without_dropouts
from reduction.logs.screening import screen_jumps, screen_noise, screen_together
from reduction.logs.weighing import weigh

_REMEMBERED = 6  # holds; they tell drift and an empty pan from evaporation


class LiveHold:
    """Takes a run's blocks as they come, in bounded memory and time. Not safe for two threads at once."""

    def __init__(self, settings: HoldSettings | None = None) -> None:
        self._settings = settings or HoldSettings()
        self._condensers = {channel: Condenser(channel) for channel in CHANNELS}
        self._breaks: tuple[float, ...] = ()
        self._since = float("-inf")

    def add(self, block: Block) -> None:
        self._condensers[block.channel].add(block)

    def add_break(self, time: float) -> None:
        """Note a time at which the mass may have jumped or the clock is unsure."""
        self._breaks += (time,)

    def current(self) -> Hold | None:
        """The hold so far, which may be ``rejected`` as yet; None while the temperature moves."""
        balance, thermometer, gauge = (self._condensers[channel].result() for channel in CHANNELS)
        if not (balance.span and thermometer.span):
            return None
        weighing = weigh(balance, thermometer.series, self._breaks, self._settings.drift)
        recent, _ = without_dropouts(
            weighing.mass, thermometer.series[thermometer.series.time >= self._since]
        )
        found = [hold for group in find_holds(weighing, recent, [], self._settings).groups for hold in group]
        if not found:
            return None
        if len(found) > _REMEMBERED:
            self._since = found[-_REMEMBERED].start
        found = [screen_jumps(screen_noise(hold, weighing.mass.digit), weighing.jumps) for hold in found]
        holds, _ = screen_together(found)
        # The slower instrument may be a reading or two behind, but not for long.
        interval = max(float(series.time[-1] - series.time[-3]) for series in (weighing.mass, recent))
        if max(balance.span[1], thermometer.span[1]) - holds[-1].end > 1.5 * interval:
            return None
        return with_pressure(holds[-1], gauge.series)
