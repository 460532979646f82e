"""Gather the points of all inputs, each with its substance."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from acquisition.errors import InputError, Notice, suggestion
from acquisition.readers.model import Log, PointRow, PointTable
from evaplab import settings
from evaplab.inputs import Input, Inputs
from evaplab.options import Options, flag
from reduction.logs.model import LogAnalysis
from reduction.points import Point
from reduction.premises import purge_notice
from reduction.setup import Setup, point_from_hold, point_from_row
from reduction.substances.lookup import UnknownSubstance, find_substance
from reduction.substances.model import Sourced, Substance

Finder = Callable[[str | None, str], Substance]


def _finder(options: Options, notices: list[Notice]) -> Finder:
    """Look names up once each. A substance may be unknown only where nothing of it is needed."""
    found: dict[str | None, Substance] = {}
    optional = options.relative or bool(options.molar_mass)

    def look_up(text: str | None, where: str) -> Substance:
        if text is None:
            if not optional:
                raise InputError(
                    f"{where}: no substance is named.\nAdd a substance column, or pass --substance."
                )
            return Substance(formula="sample", name="the sample", kind="other")
        try:
            return find_substance(text, where, options.substances)
        except UnknownSubstance:
            if not optional:
                raise
            notices.append(
                Notice("unknown_substance", f'"{text}" is not a known substance, so nothing is checked.')
            )
            return Substance(formula=text, name=text, kind="other")

    def find(text: str | None, where: str) -> Substance:
        if text not in found:
            substance = look_up(text, where)
            if molar_mass := settings.positive(options, "molar_mass", "molar_mass"):
                substance = replace(substance, molar_mass=Sourced(molar_mass, "as stated"))
            notices.extend(
                filter(
                    None,
                    (
                        *substance.notices,
                        substance.molar_mass.warning
                        if substance.molar_mass and not options.relative
                        else None,
                    ),
                )
            )
            found[text] = substance
        return found[text]

    return find


def _exclusions(options: Options, runs: Sequence[str]) -> dict[str, str]:
    reasons = {}
    for text in options.exclude:
        # A run's name may hold "=" too.
        run = max(
            (name for name in runs if text.startswith(f"{name}=")), key=len, default=text.partition("=")[0]
        )
        run, reason = run.strip(), text[len(run) + 1 :].strip()
        if run not in runs:
            raise InputError(f'--exclude: there is no run "{run}".\n{suggestion(run, runs[:50])}')
        if runs.count(run) > 1:
            raise InputError(
                f'--exclude: several runs are called "{run}".\nUse an exclude column in the table.'
            )
        if not reason:
            raise InputError(f'--exclude: no reason is given for run {run}.\nWrite --exclude "{run}=REASON".')
        reasons[run] = reason
    return reasons


def _chosen_rows(
    item: Input, table: PointTable, find: Finder, notices: list[Notice]
) -> list[tuple[PointRow, Substance]]:
    """The rows with their substances. --substance picks from a table that names several."""
    wanted = find(item.options.substance[0], "--substance") if item.options.substance else None
    rows = [
        (row, wanted if wanted and not row.substance else find(row.substance, row.where))
        for row in table.rows
    ]
    chosen = [pair for pair in rows if wanted is None or pair[1].formula == wanted.formula]
    if wanted and not chosen:
        raise InputError(
            f"{rows[0][0].where}: the substance is {rows[0][1].formula}, but --substance says "
            f"{wanted.formula}.\n"
            "Correct one of them."
        )
    if len(chosen) < len(rows):
        message = f"{item.name}: {len(rows) - len(chosen)} rows of other substances were passed over."
        notices.append(Notice("other_substances", message))
    for name in ("area", "initial_mass", "orifice_diameter", "orifice_length"):
        if getattr(item.options, name) and any(name in row.values for row, _ in chosen):
            message = (
                f"{item.name}: rows that give their own {name} keep it; {flag(name)} serves only the others."
            )
            notices.append(Notice("option_overruled", message))
    return chosen


def _log_points(
    item: Input, log: Log, setup: Setup, find: Finder, reasons: dict[str, str], notices: list[Notice]
) -> list[Point]:
    assert item.analysis
    substance = find(next(iter(item.options.substance), None), item.name)
    if "substance" in log.stated and item.options.substance != (log.stated["substance"],):
        message = (
            f"{item.name} was logged as {log.stated['substance']}, and is taken to be {substance.formula}."
        )
        notices.append(Notice("substance_overruled", message))
    if log.purge_gas:
        notices.append(purge_notice(item.name, log.purge_gas))
    setup = replace(
        setup, initial_mass=setup.initial_mass or log.initial_mass, reading=item.analysis.summary.first_mass
    )
    names = map(item.hold_name, range(len(item.analysis.holds)))
    return [
        point_from_hold(hold, name, item.name, reasons.get(name), substance, setup, notices)
        for name, hold in zip(names, item.analysis.holds, strict=True)
    ]


def _run_names(item: Input) -> list[str]:
    if isinstance(item.source, PointTable):
        return [row.run for row in item.source.rows]
    return [item.hold_name(index) for index in range(len(item.analysis.holds if item.analysis else ()))]


def _no_usable_hold(item: Input, analysis: LogAnalysis) -> InputError:
    kind = "piece of a ramp" if item.options.ramp else "hold"
    if reasons := dict.fromkeys(hold.rejected or "" for hold in analysis.holds):
        cause = f"no {kind} shows a usable mass loss ({'; '.join(list(reasons)[:3])})"
    else:
        cause = f"no steady {'ramp' if item.options.ramp else 'hold'} was found"
    hint = "" if item.options.ramp else " For a heating ramp pass --ramp; to mark holds by hand, --window."
    return InputError(f"{item.name}: {cause}, so it gives no vapor pressure.\nSee evaplab inspect.{hint}")


def gather_points(inputs: Inputs, options: Options, clausing: bool) -> tuple[list[Point], list[Notice]]:
    """With ``clausing``, an orifice's size gives a point its factor."""
    notices: list[Notice] = []
    reasons = _exclusions(options, [name for item in inputs.each for name in _run_names(item)])
    points = []
    for item in inputs.each:
        if item.analysis and all(hold.rejected for hold in item.analysis.holds):
            if len(inputs.each) == 1:
                raise _no_usable_hold(item, item.analysis)
            notices.append(Notice("no_usable_hold", f"{item.name} has no usable hold, and adds nothing."))
        setup, find = settings.setup(item.options, clausing), _finder(item.options, notices)
        if isinstance(item.source, Log):
            points += _log_points(item, item.source, setup, find, reasons, notices)
            continue
        for row, substance in _chosen_rows(item, item.source, find, notices):
            row = replace(row, exclude=row.exclude or reasons.get(row.run))
            points.append(point_from_row(row, substance, setup, notices))
            if points[-1].excluded and not row.exclude:
                notices.append(Notice("run_left_out", f"Run {row.run} is left out: {points[-1].excluded}."))
    if all(point.excluded for point in points):
        names = ", ".join(item.name for item in inputs.each)
        raise InputError(f"{names}: every run is left out or shows no mass loss.\nAt least one is needed.")
    return points, notices
