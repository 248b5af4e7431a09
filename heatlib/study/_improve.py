"""What to improve first: the inputs by their effect, and the instruments by what a better one gains."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from heatlib import units
from heatlib._display import Findings
from heatlib.charts import Chart
from heatlib.findings import InputError, error, remark
from heatlib.station import Calculation
from heatlib.study._cases import Source, calculation_of
from heatlib.study._keeping import Call, Kept
from heatlib.study._keys import inputs_of
from heatlib.study._point import Point, scaled
from heatlib.study._results import Result, results_of
from heatlib.study._sweep import run
from heatlib.tables import Table

_BARS = 10
# The budget's inputs that no purchase improves.
_OF_THEORY = re.compile(r"_equation$|\.(expansibility|kappa)$|_model$")


class Effect(NamedTuple):
    """The `change` of a result, in SI and `relative` to it, when the input at `path` rises by `step`."""

    path: str
    title: str
    step: str
    change: float
    relative: float


class Gain(NamedTuple):
    """The heat flow's relative `uncertainty` with one instrument bettered, its `gain`, and that in `money` a year."""

    instrument: str
    uncertainty: float
    gain: float
    money: float


@dataclass(frozen=True)
class Effects(Kept):
    """The inputs that move a result, the strongest first."""

    rows: list[Effect]
    findings: Findings
    _result: Result
    _call: Call

    def tables(self) -> dict[str, Table]:
        change = ("Change", self._result.kind) if self._result.has_unit else "Change"
        columns: list[Any] = ["Input", "Raised by", change, ("Relative change", "percentage")]
        return {"Effects": Table(columns, [row[1:] for row in self.rows], f"{self._result.title}: what moves it", 3)}

    def to_frame(self) -> Any:
        """Return the rows as a DataFrame, in SI."""
        return Table(Effect._fields, self.rows).to_frame()

    def chart(self) -> Chart:
        """Return the strongest effects as bars."""
        caption = "The change of the result when one input alone rises by 1 %, or a temperature by 1 K."
        top, title = self.rows[:_BARS], f"{self._result.title}: what moves it"
        drawn = Chart(title, ("Change of the result", "percentage"), "", caption=caption)
        return (
            drawn.bars(
                [row.relative for row in top], [f"{row.title} +{row.step.replace(' ', chr(160))}" for row in top]
            )
            if top
            else drawn
        )

    def _headline(self) -> str:
        return f"{self.rows[0].path} moves {self._result.name} most" if self.rows else "no input moves this result"


@dataclass(frozen=True)
class Improvements(Kept):
    """The instruments, the most rewarding first. `uncertainty` is the heat flow's now, and `money` its yearly worth."""

    rows: list[Gain]
    uncertainty: float
    money: float
    findings: Findings
    _call: Call

    def tables(self) -> dict[str, Table]:
        columns: list[Any] = [
            "Improved",
            ("Uncertainty of the heat flow", "percentage"),
            "Gain, points",
            "Gain, money a year",
        ]
        rows = [[row.instrument, row.uncertainty, round(100 * row.gain, 5), round(row.money, 2)] for row in self.rows]
        return {
            "Improvements": Table(columns, rows, f"{self._title}, from {units.percent(self.uncertainty, 3)} now", 3)
        }

    def to_frame(self) -> Any:
        """Return the rows as a DataFrame; uncertainties and gains are fractions."""
        return Table(Gain._fields, self.rows).to_frame()

    def chart(self) -> Chart:
        """Return the greatest gains as bars: in money, or in uncertainty if the year has no figure."""
        top, priced = self.rows[:_BARS], np.isfinite(self.money)
        caption = "What each improvement alone takes off the uncertainty. Small sources gain almost nothing."
        drawn = Chart(self._title, "Gain, money a year" if priced else "Gain, percentage points", "", caption=caption)
        return drawn.bars([row.money if priced else 100 * row.gain for row in top], [row.instrument for row in top])

    @property
    def _title(self) -> str:
        return f"With one error cut to {100 * self._call.arguments['factor']:g} %"

    def _headline(self) -> str:
        best = self.rows[0]
        return f"first {best.instrument}, from {units.percent(self.uncertainty)} to {units.percent(best.uncertainty)}"


def effects(source: Source, result: str = "heat_flow", *, hold: str = "dp") -> Effects:
    """Rank the station's numbers by how far `result` moves when each rises by 1 %, or a temperature by 1 K.

    An input that a limit stops from rising is lowered instead, and its effect is turned round. `hold` is as in `sweep`.

    >>> effects("thesis")
    <Effects: pipes.supply.meter.bore moves heat_flow most>
    """
    calculation = with_a_result(source)
    file = calculation.file
    (wanted,) = results_of(file, [result])
    now, rows = float(wanted.at(Point.of(calculation))), []
    for varied in inputs_of(file):
        value, idle = varied.present.value, "instruments." in varied.path or ".run." in varied.path
        if not (isinstance(value, float) and value and varied.paths == (varied.path,)):
            continue
        if (idle and not re.search("uncertainty|cost|length", result)) or (
            "duty." in varied.path and "yearly" not in result
        ):
            continue
        step, words = (1.0, "1 K") if varied.kind == "temperature" else (0.01 * abs(value), "1 %")
        for sign in (1, -1):
            case = run(file, {varied.path: [value + sign * step]}, results=[result], hold=hold, progress=False)
            if np.isfinite(change := sign * (case._solution.numbers[0, 0] - now)):
                break
        if abs(change) > 1e-9 * abs(now):
            rows.append(
                Effect(varied.path, varied.title, words, float(change), float(change / abs(now)) if now else np.nan)
            )
    rows.sort(key=lambda row: -abs(row.change))
    call = Call("effects", file, {"result": result, "hold": hold})
    return Effects(rows, Findings(calculation.findings), wanted, call)


def improvements(source: Source, factor: float = 0.5) -> Improvements:
    """Rank the instruments by what the heat flow's uncertainty gains when one's error is multiplied by `factor`.

    The money is the fall in the worth of the year's expanded uncertainty, by the station's [duty]. A matched pair
    of thermometers is improved as one.

    >>> improvements("thesis")
    <Improvements: first supply: discharge coefficient C, from 1.6 % to 1.3 %>
    """
    if not 0 <= factor < 1:
        raise InputError(error("bad-value", f"{factor} times the error is no improvement", "factor", "give 0 to 1"))
    calculation = with_a_result(source)
    point = Point.of(calculation)
    year, now = point.year, float(point.budget.relative)
    if not np.isfinite(now):
        raise InputError(error("no-result", "With no heat flow there is no uncertainty in % to improve"))
    worth, rows = float(year.uncertainty_value()), []
    for title, names in _instruments(point):
        better = float(scaled(point.model, names, factor).budget().relative)
        rows.append(
            Gain(title, better, now - better, worth - float(year.uncertainty_value(scaled(year.model, names, factor))))
        )
    rows.sort(key=lambda row: -(row.money if np.isfinite(worth) and worth else row.gain))
    found = Findings([*calculation.findings, *year.findings, *no_year(worth)])
    return Improvements(rows, now, worth, found, Call("improvements", calculation.file, {"factor": factor}))


def with_a_result(source: Source) -> Calculation:
    calculation = calculation_of(source)
    if not np.isfinite(calculation.heat_flow):
        raise InputError(*(found for found in calculation.findings if found.severity == "error"))
    return calculation


def no_year(figure: float) -> Iterator[Any]:
    if not np.isfinite(figure):
        problem = "A load of the year breaks a limit of use, so there is no yearly figure"
        yield remark("no-yearly-figure", problem, "duty.profile", "give a load profile that this meter can measure")


def _instruments(point: Point) -> Iterator[tuple[str, tuple[str, ...]]]:
    inputs = {own.name: own.label for own in point.model.inputs if not _OF_THEORY.search(own.name)}
    for hot, cold in point.equipment.pairs if point.equipment.pair else ():
        names = f"{hot}.temperature", f"{cold}.temperature"
        if all(name in inputs for name in names):
            yield f"{hot} and {cold}: matched thermometers", names
            inputs = {name: label for name, label in inputs.items() if name not in names}
    yield from ((label, (name,)) for name, label in inputs.items())
