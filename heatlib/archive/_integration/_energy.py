"""An archive's energy, from its file to its totals."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from heatlib import energy, measures, units
from heatlib import station as stations
from heatlib._arrays import Array, Values
from heatlib._display import Pictured
from heatlib._tabular import Progress
from heatlib.archive._integration import _audit, _totals
from heatlib.archive._integration._intervals import Intervals, intervals_of
from heatlib.archive._options import Options
from heatlib.archive._reading import _binding
from heatlib.archive._reading._readings import Readings
from heatlib.archive._reading._roles._columns import CLOSED_PIPES, Column
from heatlib.archive._reading._roles._systems import is_stand_in
from heatlib.archive._reading._rows._clock import HOUR, Clock, as_datetime
from heatlib.archive._reading._saving import with_answers
from heatlib.archive._reasons import CODES, LAST_COUNTED, SPANS, account_of
from heatlib.charts import Chart
from heatlib.findings import Finding, InputError, error, finite_or_none
from heatlib.tables import Table
from heatlib.uncertainty import Budget, Row

_YEAR = 8760 * HOUR
# A station's warnings that hold whatever is logged. Its assumptions do too.
_OF_THE_STATION = ("default-used", "default-instruments", "blunt-edge", "rough-pipe", "very-wet-steam")


@dataclass(frozen=True, eq=False)
class Energy(Pictured):
    """What an archive comes to, in SI. `account` counts its `rows` by the keys of `REASONS`.

    `columns` are those in use, and `unused` names the others. For cooling, the energy is the cold, and positive.
    """

    columns: list[Column]
    calculation: stations.Calculation
    options: Options
    account: dict[str, int]
    findings: list[Finding]
    _intervals: Intervals
    _clock: Clock
    unused: tuple[str, ...] = ()
    _preview: dict[str, list[str]] = field(default_factory=dict)

    @cached_property
    def energy(self) -> float:
        """The thermal energy [J]."""
        return self._total(self._intervals.heat_flow)

    @property
    def masses(self) -> dict[str, float]:
        """The mass [kg] through each pipe whose flow is logged."""
        return {name: self._total(flow) for name, flow in self._intervals.mass_flows.items()}

    @property
    def mass(self) -> float:
        """The mass [kg] through the first pipe that the scheme meters."""
        return self.masses[self._carrier]

    @property
    def drawn_off_mass(self) -> float | None:
        """What went out less what came back [kg], if both are logged."""
        return None if self._drawn_off is None else self._total(self._drawn_off)

    @property
    def meter_energy(self) -> float | None:
        """The meter's own count [J] over the intervals in the sum, if it is logged."""
        counted = any(column.quantity in ("energy", "energy_amount") for column in self.columns)
        pair = _audit.comparison(self._intervals) if counted else None
        return pair[1] if pair else None

    @property
    def extrapolated_energy(self) -> float:
        """The part of the energy [J] that was computed past a device's limits of use."""
        return self._total(self._intervals.heat_flow * self._intervals.extrapolated) if self._intervals.passed else 0.0

    @cached_property
    def budget(self) -> Budget:
        """The budget of the energy, with the instruments' errors taken as systematic.

        Extrapolated energy counts as wholly uncertain up to 1 % of the sum. Beyond that the uncertainty is NaN.
        """
        return _single(_totals.with_extrapolated(self._whole, self._intervals, np.array(self._intervals.span)))

    @property
    def budget_within_limits(self) -> Budget:
        """The budget of the energy that is not extrapolated."""
        return _single(self._whole)

    @property
    def rows(self) -> int:
        """How many rows the file has below its headings."""
        return sum(self.account.values())

    @property
    def left_out(self) -> dict[str, int]:
        """The part of `account` that is not in the sum."""
        return {reason: count for reason, count in self.account.items() if CODES[reason] > LAST_COUNTED}

    @property
    def period(self) -> tuple[str, str]:
        """The first and the last time, on the local clock."""
        return self._clock.text(self._intervals.span[0]), self._clock.text(self._intervals.span[1])

    @property
    def coverage(self) -> float:
        """The share of the period that is in the sum."""
        return float(self._intervals.duration.sum()) / (self._intervals.span[1] - self._intervals.span[0])

    def totals(self, period: str = "day") -> pd.DataFrame:
        """Return energy and its expanded uncertainty [J], masses [kg] and the time covered [s], by local period.

        `period` is "hour", "day" or "month". A period with no data at all has NaN.
        """
        edges, starts = _totals.edges_of(self._intervals, self._clock, period, self.options.day_start)
        budget = self._budget_by(edges)
        rates = {"mass": self._intervals.mass_flows[self._carrier], "drawn_off_mass": self._drawn_off, "covered": 1.0}
        sums = {name: _totals.summed(self._intervals, rate, edges) for name, rate in rates.items() if rate is not None}
        frame = pd.DataFrame(
            {"energy": budget.value, "uncertainty": budget.expanded, **sums}, pd.Index(starts, name="start")
        )
        frame.loc[frame["covered"] < 1e-3, frame.columns[:-1]] = np.nan
        return frame

    def with_day_start(self, hour: int) -> "Energy":
        """Return the same result with contract days that begin at `hour`, without reading the file again."""
        moved = replace(self, options=replace(self.options, day_start=hour))
        vars(moved)["_whole"] = self._whole  # no day changes it
        return moved

    def series(self, points: int = 1500) -> pd.DataFrame:
        """Return the heat flow and the model's variables as at most `points` means in time; NaN in a gap."""
        begin, end = self._intervals.span
        edges = np.linspace(begin, end, int(np.clip(round((end - begin) / self._intervals.step), 1, points)) + 1)
        means = self._means({"heat_flow": self._intervals.heat_flow, **self._intervals.readings}, edges)[0]
        return pd.DataFrame(means, pd.Index(as_datetime(self._clock.local((edges[:-1] + edges[1:]) / 2)), name="time"))

    def flagged_spans(self, most: int = 40) -> list[tuple[Any, Any, str]]:
        """Return the local start, end and reason of the longest stretches that are left out or in doubt."""
        (times, codes), step = self._intervals.flagged, self._intervals.step
        spans = []
        for begin, end in sorted(_audit.gaps_of(self._intervals).tolist(), key=lambda gap: gap[0] - gap[1])[:most]:
            inside = codes[(times >= begin) & (times <= end) & (codes > LAST_COUNTED)]
            spans.append((begin, end, list(CODES)[inside[0]] if inside.size else "gap"))
        for reason in ("bridged", "reversed", "extrapolated"):
            own = times[codes == CODES[reason]]
            runs = np.split(own, np.flatnonzero(np.diff(own) > 1.5 * step)[:most] + 1) if own.size else []
            spans += [(run[0] - step, run[0] if len(runs) > most else run[-1], reason) for run in runs]
        longest = sorted(sorted(spans, key=lambda span: span[0] - span[1])[:most])
        return [
            (as_datetime(self._clock.local(np.float64(a))), as_datetime(self._clock.local(np.float64(b))), why)
            for a, b, why in longest
        ]

    def from_means(self, seconds: float) -> float:
        """Return the energy [J] that separate recording gives: the model applied to means over so long a time."""
        begin, end = self._intervals.span
        edges = np.arange(begin, end + seconds, max(seconds, self._intervals.step))
        means, covered = self._means(self._intervals.readings, edges)
        # The idle hours of a steam line are in the means too, and can leave them wet.
        readings = {name: np.maximum(values, 0) for name, values in means.items()}
        result = energy.evaluate(_binding.with_readings(self.calculation.system, readings), extrapolate=True)
        return float(np.nansum(result.heat_flow * covered)) * (-1 if self.options.system == "cooling" else 1)

    def with_profile(self, bins: int = 5) -> stations.StationFile:
        """Return the station with this archive's largest flow and load profile as its duty, scaled to a year."""
        flow, seconds = self._intervals.mass_flows[self._carrier], self._intervals.duration
        if not (largest := flow.max()) > 0:
            raise InputError(error("no-flow", "Nothing flowed, so the archive has no load profile"))
        profile, band = [], np.minimum(flow / largest * bins, bins - 1).astype(int)
        roles = {pipe.role: name for name, pipe in reversed(list(self.calculation.system.pipes.items()))}
        for level in reversed(range(bins)):
            # Flows under a twentieth are stops and starts, which no Δp meter is sized for.
            if not (own := (band == level) & (flow > largest / 20)).any():
                continue
            hours, load = (
                seconds[own].sum() / seconds.sum() * _YEAR / HOUR,
                np.average(flow[own], weights=seconds[own]) / largest,
            )
            entry = {"load": f"{100 * load:.3g} %", "time": f"{units.significant(hours, 4)} h"}
            for role in ("supply", "return"):
                if (logged := self._intervals.readings.get(f"{roles.get(role)}.temperature")) is not None:
                    entry[f"{role}_temperature"] = units.unit("°C").spell(
                        np.average(logged[own], weights=(flow * seconds)[own]), 4
                    )
            profile.append(entry)
        largest_text = units.unit("t/h").spell(largest, 4, "up")
        return self.calculation.file.edited(
            {"duty.max_flow": largest_text, "duty.objective": "energy", "duty.profile": profile}
        )

    def with_answers(self) -> stations.StationFile:
        """Return the station with all that was answered or found about this file, so that the next needs none."""
        return with_answers(self.calculation, self.columns, self.options, self._intervals.readings)

    def to_frame(self) -> pd.DataFrame:
        """Return the `totals` by day."""
        return self.totals()

    def chart(self) -> Chart:
        """Return the heat flow in time, with the stretches that are left out or in doubt."""
        series = self.series()
        kind = "power" if series["heat_flow"].abs().max() > 1e6 else "small power"
        what = "Cooling" if self.options.system == "cooling" else "Heat flow"
        caption = "The area under the curve is the energy. Shaded stretches are left out of it, or are in doubt."
        ends = 1.1 * min(series["heat_flow"].min(), 0), 1.1 * series["heat_flow"].max() or 1
        chart = Chart(f"{what} in time", "Local time", (what, kind), caption=caption, height=250, y_range=ends)
        chart.line(series.index, series["heat_flow"], "")
        named: set[str] = set()
        for begin, end, reason in self.flagged_spans():
            label = SPANS.get(reason, "left out")
            wide = 60 * (end - begin) > (series.index[-1] - series.index[0]).to_timedelta64()
            chart.span(begin, end, label if wide and label not in named else "")
            named |= {label} if wide else set()
        return chart

    def to_json(self) -> dict[str, Any]:
        """Return the result as plain data."""
        return {
            "energy": self.energy,
            "energy_uncertainty": finite_or_none(self.budget.relative),
            "energy_absolute_uncertainty": finite_or_none(self.budget.expanded),
            "extrapolated_energy": self.extrapolated_energy,
            "energy_within_limits": self.energy - self.extrapolated_energy,
            "energy_within_limits_uncertainty": finite_or_none(self.budget_within_limits.relative),
            "system": self.options.system,
            "mass": self.mass,
            "masses": self.masses,
            "drawn_off_mass": self.drawn_off_mass,
            "meter_energy": self.meter_energy,
            "rows": self.rows,
            "account": self.account,
            "start": self.period[0],
            "end": self.period[1],
            "coverage": self.coverage,
            "columns": [{"role": c.role, "heading": c.heading, "unit": c.unit, "basis": c.basis} for c in self.columns],
            "unused_columns": list(self.unused),
            "findings": [finding.to_json() for finding in self.findings],
        }

    def _headline(self) -> str:
        return f"{self._spelled()} from {self.period[0]} to {self.period[1]}"

    def _spelled(self) -> str:
        text = measures.uncertain(self.energy, self.budget.expanded, "energy")
        return (
            text
            if np.isfinite(self.budget.expanded)
            else f"{measures.amount(self.energy, 'energy', 3)}, partly extrapolated"
        )

    def _summary(self) -> Table:
        rows = [["Cold" if self.options.system == "cooling" else "Energy", self._spelled()]]
        if self.extrapolated_energy:
            within = self.budget_within_limits
            rows += [["Within the limits of use", measures.uncertain(within.value, within.expanded, "energy")]]
            rows += [["Extrapolated", measures.amount(self.extrapolated_energy, "energy", 3)]]
        if self.meter_energy is not None:
            rows += [["The meter's own energy", measures.amount(self.meter_energy, "energy")]]
        rows += [[f"Mass in {name}", measures.amount(mass, "mass")] for name, mass in self.masses.items()]
        rows += [["Period", " to ".join(self.period)], ["Share of it covered", f"{100 * self.coverage:.1f} %"]]
        rows += [["Rows", f"{self.rows}, of which {sum(self.left_out.values())} are left out"]]
        return Table(["Result", "Value"], rows, self.calculation.station.name)

    @cached_property
    def _whole(self) -> Budget:
        return _totals.budget_of(self._intervals, self.calculation, np.array(self._intervals.span))

    def _budget_by(self, edges: Array) -> Budget:
        return _totals.with_extrapolated(
            _totals.budget_of(self._intervals, self.calculation, edges), self._intervals, edges
        )

    @property
    def _carrier(self) -> str:
        return self.calculation.system.terms[0].flow

    @cached_property
    def _out_and_back(self) -> tuple[Array, Array] | None:
        if len(flows := self._intervals.mass_flows) < 2:
            return None
        signs = _binding.with_readings(
            self.calculation.system, {f"{name}.mass_flow": 1.0 for name in flows}
        ).drawn_off_signs
        out, back = (np.sum([flows[name] for name in signs if signs[name] == side], axis=0) for side in (1, -1))
        return (out, back) if signs else None

    @property
    def _drawn_off(self) -> Array | None:
        return None if self._out_and_back is None else self._out_and_back[0] - self._out_and_back[1]

    def _total(self, rate: Values) -> float:
        return float((rate * self._intervals.duration).sum())

    def _means(self, rates: dict[str, Array], edges: Array) -> tuple[dict[str, Array], Array]:
        covered = _totals.summed(self._intervals, 1.0, edges)
        divisor = np.where(covered > 1e-3, covered, np.nan)
        return {
            name: _totals.summed(self._intervals, np.nan_to_num(rate), edges) / divisor for name, rate in rates.items()
        }, covered


def energy_of(readings: Readings, progress: Progress | None = None) -> Energy:
    """Integrate a table of readings."""
    return audited(added_up(readings, progress), readings._binding)


def added_up(readings: Readings, progress: Progress | None = None) -> Energy:
    """Return the sums, with the findings that need no uncertainty."""
    log, binding, calculation = readings._log.copy(), readings._binding, readings.calculation
    intervals = intervals_of(log, binding, calculation, readings.options, progress)
    account = account_of(log.fate)
    findings = [*readings.findings, *_audit.data_findings(log, account, intervals, binding)]
    return Energy(
        readings.columns,
        calculation,
        readings.options,
        account,
        findings,
        intervals,
        log.clock,
        tuple(readings.unused),
        readings._preview,
    )


def audited(result: Energy, binding: _binding.Binding) -> Energy:
    """Add the findings about how the sums agree, and those of the station."""
    calculation, findings, intervals = result.calculation, result.findings, result._intervals
    masses = result._out_and_back and (result._total(result._out_and_back[0]), result._total(result._out_and_back[1]))
    closed = len(binding.carriers) == 1 or all(
        pipe.phase == "water" and pipe.role in CLOSED_PIPES for pipe in calculation.system.pipes.values()
    )
    relative = result.budget.relative  # it also notes the rules that the result rests on
    findings += _audit.disagreements(intervals, binding.own_energy, relative, masses, closed)
    own = [f for f in calculation.findings if f.code in _OF_THE_STATION or f.kind == "assumption"]
    findings += [_of_the_station(found, calculation) for found in (*own, *calculation.rules.findings())]
    findings.sort(key=lambda finding: finding.severity)
    return result


def _of_the_station(found: Finding, calculation: stations.Calculation) -> Finding:
    """The figures in a finding's effect are those of the station's own readings, which in a stand-in mean nothing."""
    if "%" not in found.effect:
        return found
    effect = f"{found.effect} These figures are for the readings in the station file, not for this archive."
    return replace(found, effect="" if is_stand_in(calculation) else effect)


def _single(budget: Budget) -> Budget:
    """Return the budget of the only period in plain numbers."""
    rows = (Row(r.label, r.variance[0], r.input, r.sensitivity, np.asarray(r.coefficient).flat[0]) for r in budget.rows)
    return Budget(budget.value[0], tuple(rows))
