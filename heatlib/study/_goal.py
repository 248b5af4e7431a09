"""Goal seeking: which value of an input gives a result."""

import copy
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from heatlib import units
from heatlib._arrays import floats
from heatlib._display import Findings
from heatlib.charts import Chart
from heatlib.findings import Finding, InputError, error, quoted, remark
from heatlib.station import StationFile
from heatlib.study._batch import on_arrays
from heatlib.study._cases import Source, file_of
from heatlib.study._keeping import Call, Kept
from heatlib.study._keys import Input, input_at
from heatlib.study._results import Result, results_of
from heatlib.study._sweep import Sweep, run
from heatlib.study._values import ends_of
from heatlib.tables import Table

# How nearly an answer must give the goal. Uncertainties rest on finite differences, which are noisy below this.
_TOLERANCE = 1e-7
_MOST_TRIED = 8
_SI_UNITS = {"density": "kg/m3", "enthalpy": "J/kg"}


@dataclass(frozen=True)
class Goal(Kept):
    """The `value` of the input at `path` that gives the `target`, in SI; NaN if none does, and `findings` says why.

    `changes` make the station into the answer, which is `station`. `others` are further values that reach the goal.
    """

    path: str
    target: float
    value: float
    changes: dict[str, Any]
    station: StationFile | None
    others: tuple[float, ...]
    findings: Findings
    _search: "_Search"
    _call: Call

    @property
    def text(self) -> str:
        """The answer with its unit."""
        return self._search.text(self.value) if self.station else "none"

    @property
    def title(self) -> str:
        """What the input is called."""
        return self._search.varied.title

    def tables(self) -> dict[str, Table]:
        search = self._search
        rows = [
            ["Goal", search.result.title, search.result.text(self.target, 7)],
            ["Answer", search.varied.title, self.text],
            *(["Also", search.varied.title, search.text(other)] for other in self.others),
        ]
        return {"Goal": Table(["", "Quantity", "Value"], rows), "Cases tried": search.scan.tables()["Cases"]}

    def to_frame(self) -> Any:
        """Return a DataFrame, in SI, with the answer and then the other values that reach the goal."""
        values = [self.value, *self.others] if self.station else []
        return Table([self.path, self._search.result.name], [[value, self.target] for value in values]).to_frame()

    def chart(self) -> Chart:
        """Return the result against the input, with the goal and the answer."""
        search = self._search
        drawn = search.around(self.value).chart().rule(y=self.target, label="the goal")
        if self.station:
            drawn.points(
                search.unit.from_si(self.value) if search.unit else self.value, self.target, self.text, colour=1
            )
        return drawn

    def _moved_to(self, target: str) -> "Goal":
        """Seek another target from the same scan, as a slider does."""
        same = target == self._call.arguments["target"]
        return self if same else _reached(self._search, target, dict(self._call.arguments))

    def _headline(self) -> str:
        search = self._search
        goal = f"{search.result.name} = {search.result.text(self.target)}"
        return f"{self.path} = {self.text} gives {goal}" if self.station else f"no {self.path} gives {goal}"


def seek(
    source: Source, vary: str, result: str, target: Any, *, between: str | Sequence[Any] | None = None, hold: str = "dp"
) -> Goal:
    """Find the value of the input `vary` at which `result` equals `target`, such as "13 MW" or a number in SI.

    The search runs `between` two values, by default over all that are plausible. Of several answers, the one given
    breaks no limit if any does not, and is the nearest to the present value. `hold` is as in `sweep`.

    >>> seek("thesis", "pipes.return.temperature", "heat_flow", "13 MW").text
    '61.4505 °C'
    """
    file = file_of(source)
    varied, (wanted,) = input_at(file, vary), results_of(file, [result])
    if not varied.is_number:
        mend = "sweep its choices instead, and read the result for each"
        raise InputError(error("bad-value", "A goal is sought over a number, and this input is none", vary, mend))
    _in_si(wanted, target)  # a bad goal is refused before the scan
    scanned = _Search(file, varied, wanted, hold, between)
    arguments: dict[str, Any] = {"vary": vary, "result": result, "target": None}
    if between is not None:
        arguments["between"] = between if isinstance(between, str) else [varied.setting(end).typed for end in between]
    return _reached(scanned, target, arguments | {"hold": hold})


def _reached(scanned: "_Search", target: Any, arguments: dict[str, Any]) -> Goal:
    search, vary = scanned.toward(_in_si(scanned.result, target)), arguments["vary"]
    call = Call("seek", search.file, arguments | {"target": target if isinstance(target, str) else search.target})
    if not (answers := search.answers()):
        return Goal(vary, search.target, math.nan, {}, None, (), Findings(search.why_not()), search, call)
    (value, case), *rest = answers
    found = Findings(replace(own, fix=None) for own in case.findings_of(0))  # a fix would be to the answer's station
    others = tuple(other for other, own in rest if own.allowed[0])
    if others:
        listed = ", ".join(search.text(other) for other in others)
        found.append(remark("several-answers", f"The goal is also reached at {listed}", vary, "narrow the search"))
    found += (own for own in case.findings if own.code in ("default-profile", "default-prices"))
    return Goal(vary, search.target, value, case.changes(0), case.station(0), others, found, search, call)


def _in_si(result: Result, target: Any) -> float:
    try:
        if not isinstance(target, str):
            usual = _SI_UNITS.get(result.kind) or (result.has_unit and units.KINDS[result.kind][0]) or ""
            if hasattr(target, "magnitude"):
                dimensions = dict(units.unit(usual).dimensions) if usual else {}
                if dict(target.dimensionality) != dimensions:
                    raise units.UnitError("wrong-unit", f"{quoted(target)} does not suit this result", "check its unit")
                target = target.to_base_units().magnitude
            value = float(floats(target))
        elif not result.has_unit:
            value = units.read_number(target.strip().replace("−", "-"))
        elif result.kind in _SI_UNITS:
            value = units.parse(target)
            if value.unit.dimensions != units.unit(_SI_UNITS[result.kind]).dimensions:
                raise units.UnitError("wrong-unit", f"{quoted(target)} is no {result.kind}", "check its unit")
        else:
            value = units.parse(target, result.kind)
    except units.UnitError as fault:
        raise InputError(error(fault.code, fault.problem, "target", fault.mend)) from None
    if not math.isfinite(value):
        raise InputError(error("bad-value", "The goal is not a number", "target"))
    return float(value)


class _Search:
    """A scan of the whole range, and a close look wherever the scan comes near the goal."""

    def __init__(self, file: StationFile, varied: Input, result: Result, hold: str, between: Any) -> None:
        self.file, self.varied, self.result, self.target, self.hold = file, varied, result, math.nan, hold
        present = varied.present.value
        self.present = float(present) if isinstance(present, float) else math.nan
        count = 240 if on_arrays(varied) else 60
        if between is None:
            values = _plausible(varied, self.present, count)
        else:
            low, high, _ = ends_of(varied, between)
            values = np.linspace(low, high, count)
        inside = [self.present] if values.min() <= self.present <= values.max() else []
        self.x = np.unique(np.r_[values, inside])
        self.scan = self._run(self.x)
        self._ends = self.x[0], self.x[-1]
        self.y, self.reasons = self.scan.values(result.name), self.scan.reasons
        self._bounded = between is not None
        self._jumps: list[float] = []
        self._first_look, self._drawn = (self.x, self.y, self.reasons), dict[tuple[float, float], Sweep]()

    def toward(self, target: float) -> "_Search":
        """Return a search for `target` that starts from the first scan, which is the same for every goal."""
        search = copy.copy(self)
        search.target, (search.x, search.y, search.reasons) = target, self._first_look
        return search

    @property
    def unit(self) -> units.Unit | None:
        return self.varied.shown_in()

    def text(self, value: float) -> str:
        return units.pretty(self.unit.spell(value)) if self.unit else units.significant(value)

    def answers(self) -> list[tuple[float, Sweep]]:
        """Return the values that reach the goal, the best first, each with its case."""
        found = list(self._roots())
        if not any(case.allowed[0] for _, case in found):
            self._look_closer()
            found = list(self._roots())
        return sorted(found, key=lambda answer: (not answer[1].allowed[0], self._distance(answer[0])))

    def why_not(self) -> Iterator[Finding]:
        known, path = np.flatnonzero(np.isfinite(self.y)), self.varied.path
        goal, span = self.result.text(self.target), " to ".join(map(self.text, self._ends))
        if not known.size:
            yield error("goal-not-reached", f"No value from {span} gives a result. The station has these faults", path)
            nearest = int(np.argmin(self._distance(self.scan.values(path))))
            yield from (found for found in self.scan.findings_of(nearest) if found.severity == "error")
            return
        closest = known[np.argmin(np.abs(self.y[known] - self.target))]
        best, mend = self.result.text(self.y[closest]), "choose another input, or another goal"
        beyond = [self.reasons[n] for n in (closest - 1, closest + 1) if 0 <= n < self.x.size and n not in known]
        if np.ptp(self.y[known]) <= _TOLERANCE * np.abs(self.y[known]).max() and known.size > 1:
            problem = f"The result does not depend on this input: it stays at {best}"
            mend = "choose another input" + (", or hold Δp and not the flow" if self.hold == "flow" else "")
        elif self._jumps:
            problem = f"The result jumps over {goal} at {self.text(self._jumps[0])}, where a range or a rule changes"
        else:
            problem = f"No value gives {goal}. The nearest is {best}, at {self.text(self.x[closest])}"
            if beyond:
                problem += f". Beyond that: {beyond[0] or 'a load of the year breaks a limit'}"
            elif closest in (0, self.x.size - 1):
                problem += f", at the end of the search from {span}"
                mend = f"widen the search, or {mend}" if self._bounded else mend
            else:
                problem += ", where the result turns back"
        yield error("goal-not-reached", problem, path, mend, value=self.target, limit=float(self.y[closest]))

    def around(self, value: float) -> Sweep:
        """Sweep the stretch that is worth drawing: that with results, or the part of it near the answer."""
        known = self.x[np.isfinite(self.y)] if np.isfinite(self.y).any() else self.x
        low, high = known.min(), known.max()
        marks = [mark for mark in (value, self.present) if math.isfinite(mark)]
        if math.isfinite(value) or (marks and high > 20 * marks[0] > 0):
            usual = 30.0 if self.varied.kind == "temperature" else abs(marks[0]) * (0.3 if math.isfinite(value) else 3)
            # It widens by doubling, so that the axes stand still while a goal moves.
            reach = usual * 2 ** max(np.ceil(np.log2(1.25 * np.ptp(marks) / usual + 0.1)), 0) if usual else np.inf
            low, high = max(low, marks[-1] - reach), min(high, marks[-1] + reach)
        margin = 0.08 * (high - low)
        ends = max(low - margin, self._ends[0]), min(high + margin, self._ends[1])
        if ends not in self._drawn:
            self._drawn[ends] = self._run(np.linspace(*ends, 80 if on_arrays(self.varied) else 21))
        return self._drawn[ends]

    def _run(self, values: Sequence[float] | np.ndarray) -> Sweep:
        vary = {self.varied.path: [self.varied.spelled(value, 13) for value in values]}
        return run(self.file, vary, results=[self.result.name], hold=self.hold, progress=False, one_by_one=False)

    def _miss(self, case: Sweep) -> float:
        return float(case.values(self.result.name)[0] - self.target)

    def _interpolated(self, n: int) -> float:
        """Guess where the result crosses the goal after the scan's point `n`. Where it is smooth, that is exact."""
        x, miss = (own[max(n - 3, 0) : n + 5] for own in (self.x, self.y - self.target))
        with np.errstate(all="ignore"):
            ratios = miss / (miss - miss[:, None])  # Lagrange's polynomial for x against the miss, at no miss
            np.fill_diagonal(ratios, 1)
            guess = x @ ratios.prod(1)
        return float(guess if self.x[n] < guess < self.x[n + 1] else self.x[n : n + 2].mean())

    def _distance(self, value: Any) -> Any:
        return np.abs(value - np.nan_to_num(self.present))

    def _roots(self) -> Iterator[tuple[float, Sweep]]:
        miss, self._jumps = self.y - self.target, []
        near = _TOLERANCE * (abs(self.target) or np.nan_to_num(np.abs(self.y)).max() * 1e-3)
        hit = np.abs(miss) <= near / 100
        crossings = np.flatnonzero((miss[:-1] * miss[1:] < 0) & ~hit[:-1] & ~hit[1:])
        # A level stretch at the goal is one answer, not many.
        stretches = np.split(hits := np.flatnonzero(hit), np.flatnonzero(np.diff(hits) > 1) + 1)
        exact = [own[np.argmin(self._distance(self.x[own]))] for own in stretches if own.size]
        tried = sorted([*crossings, *exact], key=lambda n: (bool(self.reasons[n]), self._distance(self.x[n])))
        for n in tried[:_MOST_TRIED]:
            case = self._run([value := self.x[n] if hit[n] else self._interpolated(n)])
            if not (hit[n] or abs(self._miss(case)) <= near / 1000):
                from scipy.optimize import brentq  # slow to import

                try:
                    ends = self.x[n : n + 2]
                    value = brentq(lambda x: self._miss(self._run([x])), *ends, xtol=1e-300, rtol=1e-11, disp=False)
                except ValueError:  # there is no result somewhere between the two
                    continue
                case = self._run([value])
            if abs(self._miss(case)) <= near:
                yield float(case.values(self.varied.path)[0]), case
            else:
                self._jumps.append(value)

    def _look_closer(self) -> None:
        """Refine the scan at the limits that end it, and round the point that comes nearest to the goal."""
        rounds, count = (5, 24) if on_arrays(self.varied) else (7, 2)
        for _ in range(rounds):
            known = np.isfinite(self.y)
            if not known.any():
                return
            closest = int(np.nanargmin(np.abs(self.y - self.target)))
            edges = np.flatnonzero(known[:-1] != known[1:])[:_MOST_TRIED]
            gaps = {*edges.tolist(), max(closest - 1, 0), min(closest, self.x.size - 2)}
            added = np.concatenate([np.linspace(self.x[n], self.x[n + 1], count + 2)[1:-1] for n in gaps])
            more = self._run(added)
            self.x, order = np.unique(np.r_[self.x, added], return_index=True)
            self.y = np.r_[self.y, more.values(self.result.name)][order]
            self.reasons = np.r_[self.reasons, more.reasons][order]


def _plausible(varied: Input, present: float, count: int) -> np.ndarray:
    """Values that cover whatever a station could have."""
    if varied.kind == "temperature":
        return 273.15 + 800 * np.linspace(0, 1, count) ** 2
    if varied.path.endswith(("dryness", "correlation", "efficiency")):
        return np.linspace(0, 1, count)
    if varied.path.endswith(".coefficient"):
        return np.linspace(-1, 1, count)
    if varied.path.endswith("discharge_coefficient"):
        return np.linspace(0.1, 1.2, count)
    if varied.path == "atmospheric_pressure":
        return np.linspace(50e3, 120e3, count)
    middle = abs(present) if abs(present) > 0 else varied.unit.factor if varied.unit else 1.0
    return np.r_[0, middle * np.geomspace(1e-3, 1e2, count)]
