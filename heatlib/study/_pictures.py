"""A sweep as curves, bars or a contour map, with what is forbidden and the present point."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from heatlib import units
from heatlib.charts import Chart
from heatlib.study._cases import Cases
from heatlib.study._results import Result
from heatlib.study._values import Axis

_MOST_CURVES = 9
_MOST_BARS = 30
_FEWEST_FOR_A_MAP = 6
_NOW = "the station now"


class Picture(NamedTuple):
    cases: Cases
    result: Result
    values: np.ndarray
    reasons: np.ndarray
    present: Callable[[], float]

    @property
    def numeric(self) -> list[Axis]:
        """The grid's inputs that can run along an axis: those with the most values first."""
        cases = self.cases
        if len(cases.axes) != len(cases.shape) or cases.names is not None:
            return []
        able = [axis for axis in cases.axes if axis.input.is_number and np.isfinite(cases.values(axis)).all()]
        return sorted((axis for axis in able if len(axis.settings) > 1), key=lambda axis: -len(axis.settings))

    @property
    def form(self) -> str:
        numeric = self.numeric
        if len(numeric) == len(self.cases.axes) == 2 and len(numeric[1].settings) >= _FEWEST_FOR_A_MAP:
            return "map"
        if numeric and len(self.cases) <= _MOST_CURVES * len(numeric[0].settings):
            return "curves"
        return "bars" if len(self.cases) <= _MOST_BARS else "points"


def unit_of(axis: Axis) -> units.Unit | None:
    """The unit in which the input's values were typed."""
    typed = (s.value.unit for s in axis.settings if isinstance(s.value, units.Quantity) and not s.kept)
    return axis.input.shown_in(next(typed, None))


def heading(axis: Axis) -> str:
    return f"{axis.input.title}, {units.pretty(unit.text)}" if (unit := unit_of(axis)) else axis.input.title


def cells(cases: Cases, axis: Axis) -> np.ndarray:
    """An input in every case as people read it: in its typed unit, or by its title."""
    if not axis.input.is_number:
        return np.array([_name(axis, n) for n in range(len(axis.settings))], object)[axis.steps]
    return _in_unit(axis, cases.values(axis))


def chart(picture: Picture) -> Chart:
    return {"map": _map, "curves": _curves, "bars": _bars, "points": _points}[picture.form](picture)


def nearest(picture: Picture, x: Any, y: Any) -> int:
    cases, form = picture.cases, picture.form
    if form == "bars":
        return _names(cases, cases.axes).index(y)
    across = (
        np.arange(len(cases))
        if form == "points"
        else cells(cases, (cases.axes if form == "map" else picture.numeric)[0])
    )
    up = cells(cases, cases.axes[1]) if form == "map" else picture.values
    return int(np.lexsort((np.nan_to_num(np.abs(up - y), nan=np.inf), np.abs(across - x)))[0])


def _in_unit(axis: Axis, values: Any) -> Any:
    unit = unit_of(axis)
    plain = unit.from_si(values) if unit else values
    return np.round(plain, 9) + 0 if unit and unit.offset else plain


def _name(axis: Axis, step: int) -> str:
    setting = axis.settings[step]
    if isinstance(setting.value, float):
        unit = unit_of(axis)
        return units.pretty(unit.spell(setting.value)) if unit else units.significant(setting.value)
    return axis.input.text(setting)


def _names(cases: Cases, axes: Any) -> list[str]:
    """Name each case by its values of these inputs, and by its number where that is not enough."""
    names = [", ".join(_name(axis, axis.steps[case]) for axis in axes) for case in range(len(cases))]
    if cases.names is not None and len(cases.shape) == 1:
        names = [str(own) or made for own, made in zip(cases.names, names, strict=True)]
    return (
        names
        if len(set(names)) == len(names) or axes is not cases.axes
        else [f"{n + 1}: {v}" for n, v in enumerate(names)]
    )


def _now(axis: Axis) -> float:
    value = axis.input.present.value
    return float(_in_unit(axis, value)) if isinstance(value, float) else np.nan


def _limits(picture: Picture) -> dict[str, np.ndarray]:
    """Where each limit is the first that a case breaks, whichever pipe it is in."""
    first = np.array([words.split("; ")[0].rpartition(": ")[2] for words in picture.reasons.tolist()], object)
    return {words: first == words for words in dict.fromkeys(first.tolist()) if words}


def _map(picture: Picture) -> Chart:
    cases, result = picture.cases, picture.result
    x, y = cells(cases, cases.axes[0])[:: cases.shape[1]], cells(cases, cases.axes[1])[: cases.shape[1]]
    columns, rows = np.argsort(x), np.argsort(y)

    def grid(values: np.ndarray) -> np.ndarray:
        return values.reshape(cases.shape)[columns][:, rows].T

    caption = f"Lines join cases with the same result, and shaded regions break a limit. {cases.holding}"
    drawn = Chart(result.title, *map(heading, cases.axes), caption=caption, height=430)
    drawn.contour(x[columns], y[rows], grid(picture.values), result.heading)
    for words, where in _limits(picture).items():
        drawn.forbid(x[columns], y[rows], grid(where), words)
    now = [_now(axis) for axis in cases.axes]
    if x.min() <= now[0] <= x.max() and y.min() <= now[1] <= y.max():
        drawn.points(now[0], now[1], _NOW, colour=1)
    return drawn


def _curves(picture: Picture) -> Chart:
    cases, result, along = picture.cases, picture.result, picture.numeric[0]
    x, allowed = cells(cases, along), picture.reasons == ""
    names = np.array(_names(cases, [axis for axis in cases.axes if axis is not along]))
    curves = {
        name: (own := np.flatnonzero(names == name))[np.argsort(x[own])] for name in dict.fromkeys(names.tolist())
    }
    broken = np.isfinite(picture.values) & ~allowed
    caption = "" if allowed.all() else "In grey stretches every case breaks a limit. "
    caption += "A dotted curve has a result, but breaks a limit. " * bool(broken.any())
    caption = f"How the result follows the input. {caption}{cases.holding}"
    drawn = Chart(result.title, heading(along), result.heading, caption=caption, height=400)
    for n, (name, own) in enumerate(curves.items()):
        if broken[own].any():
            drawn.line(x[own], picture.values[own], colour=n, dash="dot", width=1.5)
        good = np.where(allowed[own], picture.values[own], np.nan)
        drawn.line(x[own], good, name, colour=n)
        if own.size <= 12:
            drawn.points(x[own], good, colour=n, size=6)
    first = next(iter(curves.values()))
    everywhere = ~np.isin(x[first], x[allowed])
    for words, where in _limits(picture).items():
        inside = where[first] & everywhere
        # The limit lies somewhere after the last allowed case, so the shade starts there.
        drawn.shade(x[first], inside | (np.r_[inside[1:], False] & ~everywhere), words)
    if x.min() <= _now(along) <= x.max() and np.isfinite(present := picture.present()):
        drawn.points(_now(along), present, _NOW, colour="ink")
    return drawn


def _bars(picture: Picture) -> Chart:
    cases, result = picture.cases, picture.result
    names, allowed = np.array(_names(cases, cases.axes)), picture.reasons == ""
    caption = f"Each bar is a case. {'' if allowed.all() else 'A grey or missing one breaks a limit. '}{cases.holding}"
    drawn = Chart(result.title, result.heading, "", caption=caption, height=max(200, 90 + 26 * len(names)))
    drawn.bars(np.where(allowed, picture.values, np.nan), names, colour=0)
    if not allowed.all():
        drawn.bars(np.where(allowed, np.nan, picture.values), names, colour="faint")
    return drawn.rule(x=present, label=_NOW) if np.isfinite(present := picture.present()) else drawn


def _points(picture: Picture) -> Chart:
    result, allowed = picture.result, picture.reasons == ""
    caption = f"Each point is a case, in the order of the table. {picture.cases.holding}"
    drawn, number = Chart(result.title, "Case", result.heading, caption=caption), np.arange(allowed.size)
    drawn.points(number[allowed], picture.values[allowed], colour=0, size=5)
    if not allowed.all():
        drawn.points(number[~allowed], picture.values[~allowed], "breaks a limit", colour="faint", size=5)
    return drawn.rule(y=present, label=_NOW) if np.isfinite(present := picture.present()) else drawn
