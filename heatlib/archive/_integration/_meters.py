"""Every meter of a file, and their total."""

from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from heatlib import measures
from heatlib import station as stations
from heatlib._arrays import Array
from heatlib._tabular import Progress
from heatlib.archive._integration import _totals
from heatlib.archive._integration._energy import Energy, added_up, audited
from heatlib.archive._integration._intervals import Intervals
from heatlib.archive._options import Question
from heatlib.archive._reading import Reader, checked
from heatlib.archive._reading._rows._clock import HOUR
from heatlib.archive._reasons import CODES, account_of
from heatlib.findings import Finding, InputError, error, finite_or_none, has_error
from heatlib.tables import Table
from heatlib.uncertainty import Budget, Row


@dataclass(frozen=True, eq=False)
class AllMeters(Energy):
    """The total of the `meters`. Those that gave no result are `refused`, with their findings, and are not in it.

    Nothing says that the meters' errors are independent, so their uncertainties are added as they stand.
    """

    meters: dict[str, Energy] = field(default_factory=dict)
    refused: dict[str, list[Finding]] = field(default_factory=dict)

    @property
    def meter_energy(self) -> float | None:
        counts = [own.meter_energy for own in self.meters.values()]
        return None if None in counts else sum(filter(None, counts), 0.0)

    @property
    def extrapolated_energy(self) -> float:
        return sum(own.extrapolated_energy for own in self.meters.values())

    @cached_property
    def budget(self) -> Budget:
        return _added([own.budget for own in self.meters.values()])

    @property
    def budget_within_limits(self) -> Budget:
        return _added([own.budget_within_limits for own in self.meters.values()])

    @property
    def coverage(self) -> float:
        return float(np.mean([own.coverage for own in self.meters.values()]))

    def with_day_start(self, hour: int) -> "AllMeters":
        return replace(self, options=replace(self.options, day_start=hour))

    def from_means(self, seconds: float) -> float:
        return sum(own.from_means(seconds) for own in self.meters.values())

    def with_profile(self, bins: int = 5) -> stations.StationFile:
        raise InputError(error("which-meter", "A load profile is one meter's", "meter", "name one"))

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each meter, in SI."""
        return pd.DataFrame([_row(name, own) for name, own in self.meters.items()]).set_index("meter")

    def to_json(self) -> dict[str, Any]:
        rows = [_row(name, own) | {"findings": _loud(own.findings)} for name, own in self.meters.items()]
        rows += [{"meter": name, "energy": None, "findings": _loud(found)} for name, found in self.refused.items()]
        return super().to_json() | {"meters": rows}

    def _headline(self) -> str:
        return f"{len(self.meters)} meters, {super()._headline()}"

    def _summary(self) -> Table:
        rows = [
            [name, own._spelled(), measures.amount(own.mass, "mass"), f"{100 * own.coverage:.1f} %"]
            for name, own in (("Total", self), *self.meters.items())
        ]
        return Table(["Meter", "Energy", "Mass", "Period covered"], rows, " to ".join(self.period))

    def _budget_by(self, edges: Array) -> Budget:
        return _added([own._budget_by(edges) for own in self.meters.values()])


def total_of(reader: Reader, progress: Progress | None) -> AllMeters:
    """Read and integrate each meter by its own evidence. Raises `InputError` with every question that one asks."""
    if has_error(reader.findings):
        checked(reader.one())
    meters, refused, bindings = dict[str, Energy](), dict[str, list[Finding]](), {}
    for done, (name, readings) in enumerate(reader.each(), 1):
        try:
            if isinstance(readings, InputError):
                raise readings
            meters[name], bindings[name] = added_up(checked(readings)), readings._binding
        except InputError as refusal:
            refused[name] = [finding for finding in refusal.findings if finding.severity == "error"]
        if progress:
            progress(done / len(reader.survey.meters))
        if len(refused) > 5 and not meters and all(isinstance(found[0], Question) for found in refused.values()):
            break  # a question about the whole file
    if not meters:
        raise InputError(*next(iter(refused.values())))
    _share_budgets(list(meters.values()))
    meters = {name: audited(own, bindings[name]) for name, own in meters.items()}
    findings = [*_gathered(meters), *reader.findings]
    if refused:
        name, (first, *_) = next(iter(refused.items()))
        problem = f"The total leaves out {_named(list(refused))}, which gave no result. For {name}: {first.problem}"
        findings.insert(0, error("meters-left-out", problem, "meter", "run each of them alone to see what it asks"))
    if len({own.options.system == "cooling" for own in meters.values()}) > 1:
        problem = "Some meters count heat and others cold, and the total adds the two"
        findings.insert(0, error("mixed-systems", problem, "system", "use the row of each meter"))
    account = sum((Counter(own.account) for own in meters.values()), Counter[str]())
    account.update({reason: count for reason, count in account_of(reader.survey.fate).items() if reason != "used"})
    account["other-meter"] = reader.survey.fate.size - account.total()
    first_meter = next(iter(meters.values()))
    return AllMeters(
        first_meter.columns,
        first_meter.calculation,
        first_meter.options,
        {reason: account[reason] for reason in CODES if account[reason]},
        sorted(findings, key=lambda finding: finding.severity),
        _merged(list(meters.values())),
        first_meter._clock,
        first_meter.unused,
        first_meter._preview,
        meters,
        refused,
    )


def _share_budgets(meters: list[Energy]) -> None:
    """Work out together the budgets of meters that are alike, unless each needs transmitters ranged for itself."""
    alike: dict[Any, list[Energy]] = {}
    for own in meters:
        if not any(variable.endswith((".dp", ".pressure")) for variable in own._intervals.readings):
            alike.setdefault((id(own.calculation), *own._intervals.readings), []).append(own)
    for group in (group for group in alike.values() if len(group) > 5):
        budgets = _totals.budgets_of([own._intervals for own in group], group[0].calculation)
        for own, budget in zip(group, budgets, strict=True):
            vars(own)["_whole"] = budget


def _merged(meters: list[Energy]) -> Intervals:
    """Add the meters' heat and mass up, hour by hour."""
    spans = np.array([own._intervals.span for own in meters])
    first, span = meters[0], (float(spans.min()), float(spans.max()))
    edges = np.clip(_totals.edges_of(replace(first._intervals, span=span), first._clock, "hour", 0)[0], *span)
    joules, kilograms, seconds = np.zeros((3, edges.size - 1))
    for own in meters:
        rates: list[Any] = [own._intervals.heat_flow, own._intervals.mass_flows[own._carrier], 1.0]
        hourly = _fits(own, edges)
        for total, rate in zip((joules, kilograms, seconds), rates, strict=True):
            total += rate * own._intervals.duration if hourly else _totals.summed(own._intervals, rate, edges)
    kept = seconds > 0
    duration, nothing = np.diff(edges)[kept], (np.zeros(0), np.zeros(0, np.int8))
    flows = {first._carrier: kilograms[kept] / duration}
    return Intervals(
        edges[:-1][kept], duration, joules[kept] / duration, flows, {}, None, span, HOUR, "means", nothing, {}
    )


def _fits(meter: Energy, edges: Array) -> bool:
    start = meter._intervals.start
    return np.array_equal(start, edges[:-1]) and np.array_equal(start + meter._intervals.duration, edges[1:])


def _gathered(meters: dict[str, Energy]) -> list[Finding]:
    """Give each kind of finding once, with the meters that have it."""
    by_kind: dict[tuple[str, str, str], dict[str, Finding]] = {}
    for name, own in meters.items():
        for found in own.findings:
            same = found.problem if found.code in ("column-assumed", "unverified-rule") else ""
            by_kind.setdefault((found.code, found.field + same, found.severity), {}).setdefault(name, found)
    gathered = []
    for having in by_kind.values():
        name, first = next(iter(having.items()))
        if len(having) < len(meters) or any(found.problem != first.problem for found in having.values()):
            others = list(having)[1:]
            first = replace(
                first, problem=f"Meter {name}: {first.problem}" + f" (likewise {_named(others)})" * bool(others)
            )
        gathered.append(first)
    return gathered


def _named(names: list[str]) -> str:
    return ", ".join(names[:5]) + f" and {len(names) - 5} more" * (len(names) > 5)


def _added(budgets: list[Budget]) -> Budget:
    standard = sum(own.standard for own in budgets)
    return Budget(sum(own.value for own in budgets), (Row("The meters, with their errors added", np.square(standard)),))


def _row(name: str, own: Energy) -> dict[str, Any]:
    return {
        "meter": name,
        "energy": own.energy,
        "energy_uncertainty": finite_or_none(own.budget.relative),
        "mass": own.mass,
        "meter_energy": own.meter_energy,
        "rows": own.rows,
        "coverage": own.coverage,
    }


def _loud(findings: list[Finding]) -> list[dict[str, Any]]:
    return [finding.to_json() for finding in findings if finding.kind == "warning"]
