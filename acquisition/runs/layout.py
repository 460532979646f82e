"""The run folder: run.toml, events.csv and one append-only CSV for each instrument.

The CSV files are UTF-8 with a header line. A last line without its newline is torn, and is no reading.
``time_s`` counts from ``started``, on one axis across resumes, and rises from row to row.
"""

import csv
import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Literal

from acquisition.errors import InputError, check_version, suggestion
from acquisition.text import find_encoding, read_start, read_text, read_toml
from acquisition.thermocouples import thermocouple_type
from acquisition.units import ZERO_CELSIUS, Unit, parse_quantity

VERSION = 1
RUN_FILE = "run.toml"
EVENTS_FILE = "events.csv"
EVENTS_HEADER = ("time_s", "instrument", "event", "detail")

Measures = Literal["mass", "temperature", "pressure"]

VALUE_STATUSES = ("ok", "unstable")
STATUSES = (*VALUE_STATUSES, "overload", "underload", "busy", "sensor_break", "error")

TIME_COLUMN = "time_s"
STATUS_COLUMN = "status"
# The emf is there whenever the meter gave one, even in a row flagged as outside the type's range.
EMF_COLUMN = "emf_mV"
JUNCTION_COLUMN = "cold_junction_C"
VALUE_COLUMNS: dict[Measures, str] = {
    "mass": "mass_g",
    "temperature": "temperature_C",
    "pressure": "pressure_Pa",
}
_CELSIUS = Unit("°C", 1.0, ZERO_CELSIUS)
COLUMN_UNITS = {
    "mass_g": Unit("g", 1e-3),
    "temperature_C": _CELSIUS,
    "pressure_Pa": Unit("Pa", 1.0),
    EMF_COLUMN: Unit("mV", 1e-3),
    JUNCTION_COLUMN: _CELSIUS,
}

# After these the clock is unsure; after the others, if they befall the balance, its zero is.
CLOCK_BREAKS = ("resume", "pause", "clock_change")
BALANCE_BREAKS = ("restart", "reconnect")

# The simulated instruments put this in their identity.
SIMULATOR = "evaplab simulator"


@dataclass(frozen=True)
class Series:
    """One instrument's readings."""

    name: str
    measures: Measures
    sample: bool = False  # among several that measure the same, the sample's
    thermocouple: str | None = None  # the type, where the raw emf is stored
    cold_junction: float | str | None = None  # K, or the name of the instrument that measures it

    @property
    def file(self) -> str:
        return f"{self.name}.csv"

    @property
    def header(self) -> tuple[str, ...]:
        emf = [EMF_COLUMN] if self.thermocouple else []
        junction = [JUNCTION_COLUMN] if isinstance(self.cold_junction, str) else []
        return (TIME_COLUMN, *emf, *junction, VALUE_COLUMNS[self.measures], STATUS_COLUMN)


@dataclass(frozen=True)
class Event:
    time: float
    instrument: str  # empty for the run as a whole
    kind: str
    detail: str


@dataclass(frozen=True)
class Run:
    """What run.toml says."""

    folder: Path
    started: datetime | None
    series: tuple[Series, ...]
    identities: Mapping[str, str]  # instrument -> its own answer, or else its protocol
    stated: Mapping[str, str]  # the rig's [run] keys, and its [uncertainty] keys as u_mass and so on
    simulated: bool
    document: Mapping[str, Any]  # the whole file


def candidates(series: Sequence[Series], measures: Measures) -> list[Series]:
    """The series that may be the sample's mass, temperature or pressure. More than one leaves it open."""
    junctions = {each.cold_junction for each in series}
    found = [each for each in series if each.measures == measures and each.name not in junctions]
    return [each for each in found if each.sample] or found


def check_name(name: str, where: str) -> None:
    """An instrument's name must serve as a file name on every system."""
    if not re.fullmatch(r"\w[\w -]{0,63}", name) or re.fullmatch(
        r"events|con|prn|aux|nul|(com|lpt)\d", name, re.IGNORECASE
    ):
        raise InputError(
            f'{where}: "{name}" cannot name an instrument, because its file is named after it.\n'
            'Choose another name of letters, digits, "_" and "-".'
        )


def describe_series(
    name: str, measures: Measures, instruments: Mapping[str, Mapping[str, Any]], where: str
) -> Series:
    """The series of one of a rig's instruments. ``where`` names its table."""
    check_name(name, where)
    table = instruments[name]
    sample = table.get("sample", name.casefold() == "sample") is True
    if "thermocouple" not in table:
        return Series(name, measures, sample)
    kind = thermocouple_type(table["thermocouple"], f"{where}.thermocouple")
    junction = str(table.get("cold_junction", ""))
    if junction in instruments:
        return Series(name, measures, sample, kind, junction)
    if not re.match(r"\s*[-+−.\d]", junction):
        others = [other for other in instruments if other != name]
        raise InputError(
            f"{where}.cold_junction: a thermocouple's voltage means nothing without its cold junction.\n"
            'Give its temperature, as in "0 degC", or the name of the instrument that measures it. '
            + (suggestion(junction, others) if junction and others else "")
        )
    fixed = parse_quantity(junction, "temperature", f"{where}.cold_junction")
    return Series(name, measures, sample, kind, fixed)


def is_run_folder(path: Path) -> bool:
    return (path / RUN_FILE).is_file()


def _by_headers(folder: Path, names: Collection[str]) -> dict[str, Any]:
    """What each instrument measures, for a folder that another program laid out."""
    recorded = {}
    for path in sorted(folder.glob("*.csv")):
        if path.name != EVENTS_FILE and (path.stem in names or not names):
            start = read_start(path, 1024)
            header = start.decode(find_encoding(start, path.name), "replace").partition("\n")[0]
            for measures, column in [*VALUE_COLUMNS.items(), ("temperature", EMF_COLUMN)]:
                if column in header:
                    recorded[path.stem] = {"measures": measures}
    return recorded


def read_run(folder: Path) -> Run:
    path = folder / RUN_FILE
    if not is_run_folder(folder):
        raise InputError(f"{folder}: there is no {RUN_FILE} here.\nGive a folder that `evaplab log` wrote.")
    document = read_toml(path)
    check_version(document.get("version", VERSION), VERSION, path)
    try:
        recorded = document.get("recorded") or _by_headers(folder, document.get("instruments", {}))
        instruments = {name: {} for name in recorded} | document.get("instruments", {})
        series = tuple(
            describe_series(name, table["measures"], instruments, f"{path}, instruments.{name}")
            for name, table in recorded.items()
        )
        if unknown := {each.measures for each in series} - VALUE_COLUMNS.keys():
            raise KeyError(*unknown)
        identities = {
            name: str(table.get("identity") or instruments[name].get("protocol", "not known"))
            for name, table in recorded.items()
        }
        stated = {key: str(value) for key, value in document.get("run", {}).items()}
        stated |= {f"u_{key}": str(value) for key, value in document.get("uncertainty", {}).items()}
        started = datetime.fromisoformat(str(document["started"])) if "started" in document else None
    except InputError:
        raise
    except (KeyError, TypeError, AttributeError, ValueError) as error:
        raise InputError(f"{path}: it is damaged ({error!r}).\nRestore it from a copy.") from None
    started = started and started.replace(tzinfo=started.tzinfo or UTC).astimezone(UTC)
    simulated = "simulation" in document or any(SIMULATOR in each for each in identities.values())
    return Run(folder, started, series, identities, stated, simulated, document)


def read_events(folder: Path) -> list[Event]:
    """The events, even if a spreadsheet has saved them. A line that is too damaged to read is skipped."""
    path = folder / EVENTS_FILE
    header, *lines = read_text(path).split("\n") if path.is_file() else [""]
    delimiter = max(",;\t", key=header.count)
    events = []
    for line in lines:
        with suppress(ValueError, csv.Error):
            time, instrument, kind, *detail = next(csv.reader([line], delimiter=delimiter))
            events.append(Event(float(time.replace(",", ".")), instrument, kind, delimiter.join(detail)))
    return events


def is_break(event: Event, balance: str) -> bool:
    """Whether no rate may be fitted across this event. ``balance`` names the sample's balance."""
    return event.kind in CLOCK_BREAKS or (event.kind in BALANCE_BREAKS and event.instrument == balance)
