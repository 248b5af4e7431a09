"""The first job: from a logger's file to a checked table of readings, or to the questions that it leaves open."""

import os
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from heatlib import station as stations
from heatlib._tabular import Progress, Sheet
from heatlib.archive._options import Options
from heatlib.archive._reading._readings import Readings, of_meter
from heatlib.archive._reading._roles._columns import CLOSED_PIPES, Column, heading_in
from heatlib.archive._reading._rows._meters import ALL
from heatlib.archive._reading._rows._sources import open_sheet
from heatlib.archive._reading._rows._survey import Survey
from heatlib.archive._reading._rows._times import listed
from heatlib.findings import Finding, InputError, error, has_error, remark

AnyStation = stations.Calculation | stations.StationFile | str | os.PathLike[str] | None
# The findings of a station that rule its results out whatever is logged. Those about its present readings do not.
_OF_THE_METER = ("beta-limit", "bore-limit", "pipe-bore-limit")


class Reader:
    """A file that has been surveyed for a station. `findings` are about the file as a whole."""

    def __init__(self, source: Any, station: AnyStation, options: Options | None, progress: Progress | None) -> None:
        known = station if isinstance(station, stations.Calculation | None) else stations.calculate(station)
        options = options or Options()
        if known and (constant := next((n for n in ("pressure", "cold_water") if getattr(options, n)), None)):
            mend = "give it in the station's own pipes"
            raise InputError(error("conflicting-keys", "This is for a log that has no station", constant, mend))
        options = options._over(known.station.archive) if known else options
        self.sheet = source if isinstance(source, Sheet) else open_sheet(source, options.sheet)
        self.findings: list[Finding] = []
        pipes = CLOSED_PIPES | {"cold-water": "cold-water"}
        if known:
            pipes = {name: pipe.role for name, pipe in known.system.pipes.items()}
            options = self._with_saved_columns(options, known.station.archive.columns)
            self.findings += [
                f for f in known.findings if f.code in _OF_THE_METER or (f.severity == "error" and ".run." in f.field)
            ]
        self.options, self._known = options, known
        self.survey = Survey(self.sheet, pipes, options, progress)
        self.findings += [*self.survey.findings, *self.sheet.findings]

    @property
    def has_several(self) -> bool:
        """Whether each meter of the file is wanted."""
        return self.options.meter == ALL and list(self.survey.meters) != [ALL]

    def one(self) -> Readings:
        """Return the readings of the only meter, or of the longest, with the findings about the file."""
        rows = max(self.survey.meters.values(), key=len)
        try:
            readings = of_meter(self.survey, rows, self._known, self.options, alone=True)
        except InputError as refusal:  # an open question may be its cause
            raise InputError(*(f for f in self.findings if f.severity == "error"), *refusal.findings) from None
        return replace(readings, findings=sorted([*readings.findings, *self.findings], key=lambda f: f.severity))

    def each(self) -> Iterator[tuple[str, Readings | InputError]]:
        for name, rows in self.survey.meters.items():
            try:
                yield name, of_meter(self.survey, rows, self._known, self.options, alone=False)
            except InputError as refusal:
                yield name, refusal

    def _with_saved_columns(self, options: Options, saved: dict[str, str]) -> Options:
        """What the user says now comes first, and a saved column that this file lacks is looked for afresh."""
        headings = self.sheet.headings
        taken = {heading_in(text, headings)[0] for text in options.columns.values()}
        flows = ("flow", "volume", "mass", "amount")
        replaced = {
            role.rpartition("_")[0] for role in options.columns if role.endswith(flows) and "energy" not in role
        }
        kept, lacking = {}, []
        for role, text in saved.items():
            heading, name, _ = heading_in(text, headings)
            superseded = role.endswith(flows) and "energy" not in role and role.rpartition("_")[0] in replaced
            if name and not heading and role not in options.columns:
                lacking.append(name)
            elif not (superseded or (heading and heading in taken)):
                kept[role] = text
        if lacking:
            problem = f"The station's saved answers name {listed(lacking)}, which this file has not"
            self.findings.append(
                remark("saved-column-missing", problem, "archive.columns", "check what was taken instead")
            )
        return replace(options, columns=kept | dict(options.columns))


def read(
    source: Any, station: AnyStation = None, options: Options | None = None, progress: Progress | None = None
) -> Readings:
    """Return one meter's checked table of readings. The arguments are those of `integrate`. Raises `InputError`."""
    reader = Reader(source, station, options, progress)
    if reader.has_several and len(reader.survey.meters) > 1:
        raise InputError(error("which-meter", "A table of readings is one meter's", "meter", "name one"))
    return checked(reader.one())


def checked(readings: Readings) -> Readings:
    if has_error(readings.findings):
        # What is merely assumed can wait for a result, but a guessed encoding may be the cause.
        raise InputError(*(f for f in readings.findings if f.kind == "warning" or f.code == "encoding-assumed"))
    return readings


def prepare(
    sheet: Sheet, station: AnyStation, options: Options
) -> tuple[stations.Calculation, list[Column], list[Finding]]:
    """Return the station, the mapping, and all that is assumed or must be asked, without integrating."""
    readings = Reader(sheet, station, options, None).one()
    return readings.calculation, readings.columns, readings.findings
