"""Named scenarios side by side."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from heatlib import measures, units
from heatlib._display import Findings
from heatlib.charts import Chart
from heatlib.findings import InputError, error, quoted
from heatlib.station import Calculation, StationFile
from heatlib.station._design import year_of
from heatlib.study._cases import Cases, Source, calculation_of, file_of
from heatlib.study._keeping import Call, Kept
from heatlib.study._keys import input_at
from heatlib.study._point import Point
from heatlib.study._results import Result, results_of
from heatlib.tables import Table
from heatlib.uncertainty import COVERAGE_FACTOR

SCENARIO_LIMIT = 12
_NOW = "Now"
_BARS = 6


@dataclass(frozen=True)
class Comparison(Kept):
    """Stations by their names, the present one first. A scenario that describes no station has no calculation."""

    files: dict[str, StationFile]
    calculations: dict[str, Calculation | None]
    findings: Findings
    _call: Call

    @property
    def inputs(self) -> Table:
        """The keys that differ, as they are typed."""
        leaves = [dict(_leaves(file.data)) for file in self.files.values()]
        rows = []
        for path in dict.fromkeys(path for own in leaves for path in own if path not in ("format", "name", "notes")):
            file = next(file for file, own in zip(self.files.values(), leaves, strict=True) if path in own)
            try:
                varied = input_at(file, path)
            except InputError:  # an unknown key, which the scenario's findings name
                rows.append([path, *(str(own.get(path, "")) for own in leaves)])
                continue
            settings = [varied.setting(own[path]) if path in own else None for own in leaves]
            if (
                len({own and (f"{own.value:.12g}" if isinstance(own.value, float) else own.value) for own in settings})
                > 1
            ):
                rows.append([varied.title, *(varied.text(own) if own else "not given" for own in settings)])
        return Table(["Input", *self.files], rows, "What differs in")

    @property
    def outputs(self) -> Table:
        """The results that differ, each with its change from the present station."""
        rows = []
        for result, (now, *others) in self._results.items():
            if result.name.startswith("heat_flow") or not np.allclose(others, now, 1e-6, 0, equal_nan=True):
                unit = f", {units.pretty(measures.unit(result.kind))}" if result.has_unit else ""
                shown = [measures.value(value, result.kind) if result.has_unit else value for value in (now, *others)]
                changes = [_change(result, now, other) for other in others]
                rows.append(
                    [result.title + unit, shown[0], *(c for pair in zip(shown[1:], changes, strict=True) for c in pair)]
                )
        return Table(["Result", *self._columns()], rows, "What differs out", digits=5)

    @property
    def budget(self) -> Table:
        """Each row's part in the uncertainty of the heat flow, in % of it. A correlation that lowers it is negative."""
        rows = []
        for label, parts in self._parts.items():
            now, *others = (np.round(100 * parts, 4) + 0).tolist()
            rows.append([label, now, *(cell for other in others for cell in (other, _signed(other - now)))])
        title = "The budget, in % of the heat flow (k = 2). The rows add in quadrature"
        return Table(["Source", *self._columns()], rows, title, digits=3)

    def tables(self) -> dict[str, Table]:
        return {"Results": self.outputs, "Inputs": self.inputs, "Budget": self.budget}

    def to_frame(self) -> Any:
        """Return a DataFrame, in SI, with a row for each scenario and a column for each result."""
        import pandas

        columns = {result.name: values for result, values in self._results.items()}
        return pandas.DataFrame(columns, pandas.Index(list(self.files), name="scenario"))

    def chart(self) -> Chart:
        """Return the largest rows of the budget in each scenario."""
        caption = "The largest sources of uncertainty. See which of them a scenario shrinks, and which it leaves."
        drawn = Chart("The budgets side by side", "", ("Part of the uncertainty", "percentage"), caption=caption)
        largest = dict(list(self._parts.items())[:_BARS])
        for n, name in enumerate(self.files if largest else ()):
            drawn.bars(list(largest), [parts[n] for parts in largest.values()], name)
        return drawn

    @cached_property
    def _results(self) -> dict[Result, np.ndarray]:
        points = [own and Point.of(own) for own in self.calculations.values()]
        known = {result.name: result for file in self.files.values() for result in results_of(file)}
        with np.errstate(all="ignore"):
            return {own: np.array([own.at(point) if point else np.nan for point in points]) for own in known.values()}

    @cached_property
    def _parts(self) -> dict[str, np.ndarray]:
        budgets = [own and own.budget for own in self.calculations.values()]
        absent = np.array([0.0 if budget and budget.value else np.nan for budget in budgets])
        variances: dict[str, np.ndarray] = {}
        for n, budget in enumerate(budgets):
            for row in budget.rows if budget and budget.value else ():
                variances.setdefault(row.label, absent.copy())[n] += row.variance / budget.value**2  # type: ignore[union-attr]
        ranked = sorted(variances.items(), key=lambda row: -np.nanmax(np.abs(row[1])))
        return {label: COVERAGE_FACTOR * np.sign(own) * np.sqrt(np.abs(own)) for label, own in ranked}

    def _columns(self) -> list[str]:
        now, *others = self.files
        return [now, *(heading for name in others for heading in (name, f"{name}: change" if others[1:] else "Change"))]

    def _headline(self) -> str:
        heat_flow, values = next(iter(self._results.items()))
        return "; ".join(
            f"{name[:24]} {heat_flow.text(v, 4)}" for name, v in list(zip(self.files, values, strict=True))[:4]
        )

    def _repr_html_(self) -> str:
        return self.inputs._repr_html_() + super()._repr_html_()


def compare(source: Source, scenarios: Mapping[str, Mapping[str, Any] | Source], *, hold: str = "dp") -> Comparison:
    """Set the station beside named scenarios. Each is a mapping of paths to values, or a station of its own.

    `hold` is as in `sweep`, and acts on the mappings.

    >>> compare("thesis", {"Colder return": {"pipes.return.temperature": "60 °C"}})
    <Comparison: Now 11.41 MW; Colder return 13.27 MW>
    """
    file = file_of(source)
    if not 0 < len(scenarios) <= SCENARIO_LIMIT:
        problem = f"There are {len(scenarios)} scenarios"
        mend = f"give 1 to {SCENARIO_LIMIT}; a sweep over a table of cases takes more"
        raise InputError(error("too-many-cases" if scenarios else "no-cases", problem, mend=mend))
    now = next(name for name in (_NOW, *(f"{_NOW} ({n})" for n in range(2, 20))) if name not in scenarios)
    files, given, refused = {now: file}, {}, {}
    for name, scenario in ((str(name), scenario) for name, scenario in scenarios.items()):
        if not isinstance(scenario, Mapping):
            files[name] = given[name] = file_of(scenario)
            continue
        case = Cases.of(file, {path: [value] for path, value in scenario.items()}, hold=hold)
        given[name] = {axis.input.path: axis.settings[0].typed for axis in case.axes}  # type: ignore[assignment]
        try:
            files[name] = file.edited(case.changes(0))
        except InputError as refusal:
            files[name], refused[name] = file.edited(case.first()), refusal
    calculations: dict[str, Calculation | None] = {}
    findings, shared = Findings(), []
    for name, own in files.items():
        try:
            if name in refused:
                raise refused[name]
            calculations[name] = calculation = calculation_of(source if name == now else own)
            found = [*calculation.findings, *year_of(calculation.station)[2]]
        except InputError as refusal:
            calculations[name], found = None, refusal.findings
        if name == now:
            findings += (shared := found)
            continue
        quiet = {(f.code, f.field) for f in shared if f.severity == "remark" and f.kind != "warning"}
        new = (f for f in found if f not in shared and (f.code, f.field) not in quiet)
        findings += (replace(f, problem=f"In {quoted(name)}: {f.problem}", fix=None) for f in new)
    return Comparison(files, calculations, findings, Call("compare", file, {"scenarios": given, "hold": hold}))


def _leaves(node: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(node, dict) or (isinstance(node, list) and any(isinstance(entry, dict) for entry in node)):
        for key, entry in node.items() if isinstance(node, dict) else enumerate(node):
            yield from _leaves(entry, f"{path}.{key}" if path else str(key))
    else:
        yield path, node


def _signed(change: float) -> str | None:
    if not np.isfinite(change):
        return None
    return f"{'+' if change > 0 else ''}{units.significant(round(change, 10), 3)}"


def _change(result: Result, now: float, other: float) -> str | None:
    """In % of the present value; for a result that is itself in %, in points."""
    if result.kind == "percentage":
        return (signed := _signed(round(100 * (other - now), 4))) and f"{signed} points"
    return (signed := _signed(round(100 * (other - now) / abs(now), 4)) if now else None) and f"{signed} %"
