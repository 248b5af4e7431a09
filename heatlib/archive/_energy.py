"""An archive's energy, from its file to its totals."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from heatlib import energy, units
from heatlib import station as stations
from heatlib._arrays import Array, Values
from heatlib.archive import _audit, _binding, _totals
from heatlib.archive._clock import HOUR, Clock, as_datetime
from heatlib.archive._columns import CLOSED_PIPES, Column, recognise
from heatlib.archive._headings import kind_of
from heatlib.archive._intervals import Intervals, intervals_of
from heatlib.archive._log import read_log
from heatlib.archive._options import Options
from heatlib.archive._reasons import CODES, LAST_COUNTED
from heatlib.archive._sheet import Sheet, open_sheet
from heatlib.findings import Finding, InputError, error, finite_or_none, has_error, remark
from heatlib.uncertainty import Budget

AnyStation = stations.Calculation | stations.StationFile | str | os.PathLike[str] | None
_YEAR = 8760 * HOUR
# The findings of a station that matter to an archive. Those about its present readings do not.
_OF_THE_STATION = ("default-used", "default-instruments")
_OF_THE_METER = ("beta-limit", "bore-limit", "pipe-bore-limit")


@dataclass(frozen=True, eq=False)
class Energy:
    """What an archive comes to, in SI. `account` counts its `rows` by the keys of `REASONS`."""

    columns: list[Column]
    calculation: stations.Calculation
    options: Options
    account: dict[str, int]
    findings: list[Finding]
    _intervals: Intervals
    _clock: Clock

    @property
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
        pair = _audit.comparison(self._intervals)
        return pair[1] if pair else None

    @cached_property
    def budget(self) -> Budget:
        """The budget of the energy, with the instruments' errors taken as systematic."""
        whole = _totals.budget_of(self._intervals, self.calculation, np.array(self._intervals.span))
        return Budget(
            whole.value[0],
            tuple(replace(row, variance=row.variance[0], coefficient=np.mean(row.coefficient)) for row in whole.rows),
        )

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
        return self._total(1.0) / float(np.ptp(self._intervals.span))

    def totals(self, period: str = "day") -> pd.DataFrame:
        """Return energy and its expanded uncertainty [J], masses [kg] and the time covered [s], by local period.

        `period` is "hour", "day" or "month". A period with no data at all has NaN.
        """
        edges, starts = _totals.edges_of(self._intervals, self._clock, period, self.options.day_start)
        budget = _totals.budget_of(self._intervals, self.calculation, edges)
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
        vars(moved)["budget"] = self.budget  # no day changes it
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
        for reason in ("bridged", "reversed"):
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
        return float(np.nansum(result.heat_flow * covered))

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

    def to_json(self) -> dict[str, Any]:
        """Return the result as plain data."""
        return {
            "energy": self.energy,
            "energy_uncertainty": finite_or_none(self.budget.relative),
            "energy_absolute_uncertainty": finite_or_none(self.budget.expanded),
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
            "findings": [finding.to_json() for finding in self.findings],
        }

    @property
    def _carrier(self) -> str:
        return self.calculation.system.terms[0].flow

    @cached_property
    def _out_and_back(self) -> tuple[Array, Array] | None:
        flows = self._intervals.mass_flows
        signs = _binding.with_readings(
            self.calculation.system, {f"{name}.mass_flow": 1.0 for name in flows}
        ).drawn_off_signs
        out, back = (np.sum([flows[name] for name in signs if signs[name] == side], axis=0) for side in (1, -1))
        return (out, back) if signs else None

    @property
    def _drawn_off(self) -> Array | None:
        return None if self._out_and_back is None else self._out_and_back[0] - self._out_and_back[1]

    def _total(self, rate: Values) -> float:
        return float(np.sum(rate * self._intervals.duration))

    def _means(self, rates: dict[str, Array], edges: Array) -> tuple[dict[str, Array], Array]:
        covered = _totals.summed(self._intervals, 1.0, edges)
        divisor = np.where(covered > 1e-3, covered, np.nan)
        return {
            name: _totals.summed(self._intervals, np.nan_to_num(rate), edges) / divisor for name, rate in rates.items()
        }, covered


def integrate(
    source: Any,
    station: AnyStation = None,
    options: Options | None = None,
    progress: Callable[[float], object] | None = None,
) -> Energy:
    """Return the energy of an archive: a path, bytes, a DataFrame, a `Sheet` or a key of `EXAMPLES`.

    With no `station` it is a closed system at 1.6 MPa. `progress` is told the share done. Raises `InputError`,
    which asks by name for whatever the file leaves open.
    """
    options = options or Options()
    sheet = source if isinstance(source, Sheet) else open_sheet(source, options.sheet)
    calculation, columns, findings = prepare(sheet, station, options)
    if has_error(findings):
        raise InputError(*findings)

    def stage(begin: float, end: float) -> Callable[[float], object] | None:
        return (lambda share: progress(begin + share * (end - begin))) if progress else None

    log = read_log(sheet, columns, options, calculation.station.atmospheric_pressure, stage(0, 0.45))
    del sheet
    columns = [*(column for column in columns if column.quantity in ("date", "time", "meter")), *log.readings]
    binding = _binding.bind(columns, calculation.system, options)
    intervals = intervals_of(log, binding, calculation, options, stage(0.55, 1))
    account = {
        reason: int(n) for reason, n in zip(CODES, np.bincount(log.fate, minlength=len(CODES)), strict=True) if n
    }
    findings += [
        *log.findings,
        *_audit.data_findings(log, intervals, binding),
        *_binding.constants(binding, calculation),
    ]
    result = Energy(columns, calculation, options, account, findings, intervals, log.clock)
    masses = result._out_and_back and (result._total(result._out_and_back[0]), result._total(result._out_and_back[1]))
    closed = len(binding.carriers) == 1 or all(
        pipe.phase == "water" and pipe.role in CLOSED_PIPES for pipe in calculation.system.pipes.values()
    )
    findings += _audit.disagreements(intervals, result.budget.relative, masses, closed)
    findings += [*(f for f in calculation.findings if f.code in _OF_THE_STATION), *calculation.rules.findings()]
    findings.sort(key=lambda finding: finding.severity)
    return result


def prepare(
    sheet: Sheet, station: AnyStation, options: Options
) -> tuple[stations.Calculation, list[Column], list[Finding]]:
    """Return the station, the mapping, and what is missing from it or must be asked, without reading the data."""
    if station is None:
        columns, findings = recognise(sheet, options)
        calculation = stations.calculate(_binding.closed_station(columns, options))
        lone = next((c for c in columns if not c.pipe and c.quantity in ("flow", "volume", "amount")), None)
        if (
            lone
            and not options.flow_side
            and not any(kind_of(lone.unit, lone.quantity) == kind for kind in ("mass", "mass flow"))
        ):
            problem = (
                "The flow sensor is taken to sit in the supply; in the return, the denser water would give 1 to 4 % "
                "more energy"
            )
            findings.append(remark("flow-side-assumed", problem, "flow_side", "say which side it is on"))
    else:
        calculation = station if isinstance(station, stations.Calculation) else stations.calculate(station)
        pipes = calculation.system.pipes
        columns, findings = recognise(
            sheet, options, {n: p.role for n, p in pipes.items()}, frozenset(n for n, p in pipes.items() if p.meter)
        )
        findings += [
            f for f in calculation.findings if f.code in _OF_THE_METER or (f.severity == "error" and ".run." in f.field)
        ]
    if not any(finding.code == "long-format" for finding in findings):
        asked = {finding.field for finding in findings}
        binding = _binding.bind(columns, calculation.system, options)
        findings = [
            *(
                f
                for f in _binding.missing(binding, columns, calculation.system, sheet.headings)
                if f.field not in asked
            ),
            *findings,
        ]
    return calculation, columns, [*findings, *sheet.findings]
