"""From a survey of the file to one meter's checked table of readings."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from heatlib import station, units
from heatlib._arrays import Values
from heatlib._display import Shown
from heatlib.archive._options import Options, ask, choices
from heatlib.archive._reading import _binding, _log, _spacing
from heatlib.archive._reading._log import Log
from heatlib.archive._reading._roles import _systems
from heatlib.archive._reading._roles._candidates import Headings
from heatlib.archive._reading._roles._columns import Column
from heatlib.archive._reading._roles._evidence import Evidence
from heatlib.archive._reading._roles._mapping import Mapping
from heatlib.archive._reading._roles._questions import Outcome
from heatlib.archive._reading._roles._units import column_unit
from heatlib.archive._reading._roles._words import is_heading_of
from heatlib.archive._reading._rows import _times
from heatlib.archive._reading._rows._clock import DAY, as_datetime
from heatlib.archive._reading._rows._long import Long
from heatlib.archive._reading._rows._sources import FILE, Stack
from heatlib.archive._reading._rows._survey import Survey
from heatlib.archive._reasons import CODES
from heatlib.findings import Finding, assumption, has_error, quoted, remark
from heatlib.tables import Table


@dataclass(frozen=True, eq=False)
class Readings(Shown):
    """One meter's checked table of readings, ready to integrate.

    `columns` are in their roles, and `unused` names the others. `options` are those given, with what the file itself
    settled. `calculation` is the user's station, or the one that stands in.
    """

    columns: list[Column]
    unused: list[str]
    calculation: station.Calculation
    options: Options
    findings: list[Finding]
    _log: Any = field(repr=False)
    _binding: Any = field(repr=False)
    _preview: dict[str, list[str]] = field(repr=False)

    def to_frame(self) -> pd.DataFrame:
        """Return the usable rows in SI, with a column for each role, by local time."""
        log = self._log
        index = pd.Index(as_datetime(log.clock.local(log.time)), name="time")
        names = {column: column.role for column in log.readings}
        names |= {c: f"{pipe}_temperature" for pipe, c in self._binding.temperatures.items() if not c.pipe}
        return pd.DataFrame({names[column]: values for column, values in log.readings.items()}, index)

    def _headline(self) -> str:
        return f"{self._log.time.size} rows of {', '.join(column.title for column in self._log.readings)}"

    def _summary(self) -> Table:
        rows = [[c.title, c.heading, units.pretty(c.unit), c.basis] for c in self.columns]
        return Table(
            ["Role", "Column", "Unit", "How it was found"], [*rows, *(["not used", h, "", ""] for h in self.unused)]
        )


def of_meter(
    survey: Survey, rows: Values, calculation: station.Calculation | None, options: Options, alone: bool
) -> Readings:
    """Return the readings in some of the file's rows. If the findings hold an error, there is no log.

    A meter that is read `alone` accounts for all the file's rows, and otherwise for its own.
    """
    log, findings = _timed(survey, rows, options, alone)
    source = _as_slice(log.row if alone else rows.take(log.row))
    atmosphere = calculation.station.atmospheric_pressure if calculation else units.STANDARD_ATMOSPHERE
    for _ in range(2):
        written = {heading: values[source] for heading, values in survey.written.items()}
        evidence = Evidence(log.time, written, atmosphere, "°F" if survey.metric is False else "°C")
        mapping = Mapping(
            Headings(survey.meanings, survey.given, evidence, calculation.system if calculation else None), options
        )
        outcome = Outcome(mapping, survey.sheet, survey.metric)
        changed, of_numbers = survey.confirm_numbers([column.heading for column in outcome.columns])
        if not changed:
            break
    columns = outcome.columns
    recognition = _systems.Recognition(columns, mapping, options, survey.notes)
    findings = [*of_numbers, *outcome.findings, *recognition.findings, *findings]
    if calculation is None:
        calculation, assumed = _systems.stand_in(columns, recognition.system, options)
        findings += assumed
    binding = _binding.bind(columns, calculation.system, options)
    asked = {found.field for found in findings if found.severity == "error"}
    findings += [found for found in _binding.faults(binding, calculation.system) if found.field not in asked]
    options = replace(options, system=recognition.system, date_order=survey.stamps.order or options.date_order)
    if survey.stamps.ranged or any("start" in survey.meanings[column.heading].tags for column in survey.columns):
        options = replace(options, stamp=options.stamp or "start")
    if all(name in binding.flows for name in binding.carriers) and binding.carriers:
        findings += _fill(log, survey, evidence, binding, calculation, options)
    if not has_error([*survey.findings, *findings]):
        findings += _checked(log, survey, binding, calculation, options)
    used = {column.heading for column in (*survey.columns, *columns)}
    unused = [h for h in survey.sheet.headings if h not in used and h != FILE and survey.sheet.sample(h)]
    if not options.readings and log.logged != "spot":
        options = replace(options, readings=log.logged)
    return Readings([*survey.columns, *columns], unused, calculation, options, findings, log, binding, survey.preview)


def _as_slice(rows: Values) -> Values:
    """Rows that follow one another need no copy."""
    return slice(rows[0], rows[-1] + 1) if rows.size and (rows[1:] - rows[:-1] == 1).all() else rows


def _timed(survey: Survey, rows: Values, options: Options, alone: bool) -> tuple[Log, list[Finding]]:
    """Return a log with no readings yet, whose rows are in order of time."""
    place: Callable[[int], str] = survey.sheet.place if alone else lambda row: survey.sheet.place(rows[row])
    fate, row = np.zeros(rows.size, np.int8), np.arange(rows.size)
    if alone:
        fate, row = np.where(survey.fate == CODES["used"], CODES["other-meter"], survey.fate), rows
        fate[rows] = CODES["used"]
    wall, offset = survey.stamps.wall[own := _as_slice(rows)], survey.stamps.offset[own]
    if np.count_nonzero(wall[1:] < wall[:-1]) > np.count_nonzero(wall[1:] > wall[:-1]):  # newest first
        wall, offset, row = wall[::-1], offset[::-1], row[::-1]
    time, clock, findings = survey.instants(wall, offset, options.timezone)
    if not (time[1:] >= time[:-1]).all():
        order = np.argsort(time, kind="stable")
        time, row = time[order], row[order]
    log = Log(time, row, {}, np.zeros(time.size, np.int8), np.zeros(time.size), fate, clock, place)
    log.keep(np.isfinite(time), CODES["no-time"])
    log.require_rows()
    return log, findings


def _fill(
    log: Log, survey: Survey, evidence: Evidence, binding: _binding.Binding, calculation: Any, options: Options
) -> Iterator[Finding]:
    """Put the readings into the log, a row for each time."""
    marks: dict[object, Values] = {}
    own = [*binding.flows.values(), *binding.needed, *filter(None, [binding.own_energy])]
    for column in dict.fromkeys(own):
        values, unit, marks[column] = evidence.written[column.heading], evidence.unit(column), evidence.faults(column)
        values = values if column in binding.needed else evidence.clean(column)
        with np.errstate(over="ignore"):  # such values are fault codes
            log.readings[column] = unit.to_si(values) if unit else values.copy()
    flow, sheet = binding.needed[0], survey.sheet
    log.logged, asked = _logged(survey, flow, evidence.step(flow), log.time.size, options)
    yield from asked
    uneven = flow.quantity in ("flow", "dp") and _spacing.is_uneven(log.time[~np.isnan(log.readings[flow])])
    if not np.isfinite(log.readings[flow]).any():
        return
    if isinstance(sheet, Long) or _spacing.is_staggered(log, binding):
        yield from _spacing.align(log, binding, options, marks, isinstance(sheet, Stack))
    else:
        log.faults = reduce(np.maximum, [marks[column] for column in binding.needed])
        for values in log.readings.values():
            values[np.isinf(values)] = np.nan
        yield from (of_duplicates := _log.drop_duplicates(log, isinstance(sheet, Stack)))
        if has_error(of_duplicates):
            return
        yield from _spacing.space(log, options)
    if binding.kind == "rates" and log.logged != "means":
        yield from _spacing.holes(log, options, uneven)


def _logged(survey: Survey, flow: Column, step: float, count: int, options: Options) -> tuple[str, list[Finding]]:
    """Return whether the rows are spot readings, means or changes."""
    if options.readings:
        return options.readings, []
    if any(is_heading_of("on-change", column.heading) for column in survey.columns):
        return "on-change", []
    if flow.quantity not in ("flow", "dp"):
        return "spot", []
    worded = any(survey.meanings[heading].tags & {"mean", "interval"} for heading in survey.written)
    if survey.stamps.ranged or (step > 0.9 * DAY and worded):
        return "means", [assumption("means-assumed", "Each row is read as the mean of its own interval", "readings")]
    # Means cover one interval more than spot readings do, which matters in a short log.
    if step > 0.9 * DAY and count < 200 and _times.has_days_only(survey.sheet, survey.columns):
        labels = {"means": "means, each of which covers its whole day", "spot": "readings taken once a day"}
        problem = "The rows have dates but no times of day, so they could be means or spot readings"
        return "spot", [ask("means-or-spot", problem, "readings", choices("readings", labels))]
    return "spot", []


def _checked(
    log: Log, survey: Survey, binding: _binding.Binding, calculation: station.Calculation, options: Options
) -> Iterator[Finding]:
    if isinstance(survey.sheet, Stack):
        survey.sheet.check_alike({column.heading for column in binding.needed})
    _log.drop_faults(log, binding)
    for pipe, column in binding.temperatures.items():
        if column.quantity == "temperature_difference":
            known = next(log.readings[own] for own in binding.temperatures.values() if own.quantity == "temperature")
            drop = -np.abs(log.readings[column]) if options.system == "cooling" else log.readings[column]
            log.readings[column] = known + (drop if calculation.system.pipes[pipe].role == "supply" else -drop)
    yield from _binding.constants(binding, calculation)
    for pipe, column in {c.heading: (p, c) for p, c in reversed(binding.pressures.items())}.values():
        if not ((unit := column_unit(column.unit)).gauge or unit.absolute):
            problem = f"The column {quoted(column.heading)} is read as an absolute pressure"
            mend = f"if it is gauge, give its unit as “{column.unit} g”"
            steam = calculation.system.pipes[pipe].phase != "water"
            yield (remark if steam else assumption)("pressure-absolute", problem, f"columns.{column.role}", mend)
