"""The results that a study can give. Their names are the keys of `heatlib calc --json`, where it has them."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from heatlib import measures, units
from heatlib._arrays import Values
from heatlib.findings import InputError, error, quoted, suggestion
from heatlib.station import StationFile
from heatlib.study._keys import pipes_of
from heatlib.study._point import Point

MONEY = "money"


@dataclass(frozen=True)
class Result:
    """A result, in SI. Its `kind` is that of `measures`, or `MONEY`, or nothing for a plain number."""

    name: str
    title: str
    kind: str
    _read: Callable[[Point], Values]
    usual: bool = False

    def at(self, point: Point) -> Values:
        value = self._read(point)
        return np.nan if value is None else np.asarray(value, float)

    @property
    def has_unit(self) -> bool:
        return self.kind not in ("", MONEY)

    @property
    def heading(self) -> Any:
        """The label of an axis or a column that holds SI values."""
        return (self.title, self.kind) if self.has_unit else self.title

    def text(self, value: float, digits: int = 5) -> str:
        """Write a value with its unit."""
        if not np.isfinite(value):
            return "no result"
        return measures.amount(value, self.kind, digits) if self.has_unit else units.significant(value, digits)


def _uncertainty(point: Point, *, relative: bool = True) -> Values:
    return (point.budget.relative if relative else point.budget.expanded) + 0 * point.result.heat_flow


def _of_pipe(name: str, key: str, point: Point) -> Values:
    pipe = point.result.pipes.get(name)
    if pipe is None:
        return None
    if key == "straight_length":
        return point.straight_length(name)
    if key == "flow_uncertainty":
        return None if pipe.mass_flow is None else point.model.budget(f"{name}.mass_flow").relative + 0 * pipe.mass_flow
    if key in ("density", "enthalpy"):
        return getattr(pipe.state, key)
    if key == "discharge_coefficient" and pipe.flow:
        return pipe.flow.discharge_coefficient + 0 * pipe.flow.reynolds  # with no Re, it is only the first guess
    return pipe.mass_flow if key == "mass_flow" else pipe.flow and getattr(pipe.flow, key)


# Each with what its pipe must have, and whether a sweep gives it unasked.
_OF_PIPES = (
    ("mass_flow", "mass flow", "mass flow", "flow", True),
    ("flow_uncertainty", "uncertainty of the flow", "percentage", "flow", True),
    ("dp", "Δp", "pressure difference", "meter", True),
    ("pressure_loss", "permanent pressure loss", "pressure difference", "meter", True),
    ("beta", "diameter ratio β", "", "meter", True),
    ("reynolds", "Reynolds number", "", "meter", True),
    ("discharge_coefficient", "discharge coefficient C", "", "meter", False),
    ("expansibility", "expansibility ε", "", "meter", False),
    ("straight_length", "straight pipe in the run", "distance", "run", False),
    ("density", "density", "density", "", False),
    ("enthalpy", "enthalpy", "enthalpy", "", False),
)
PIPE_KEYS = tuple(key for key, *_ in _OF_PIPES)


def _catalogue(file: StationFile) -> Iterator[Result]:
    yield Result("heat_flow", "Heat flow", "power", lambda point: point.result.heat_flow, True)
    yield Result("heat_flow_uncertainty", "Uncertainty of the heat flow", "percentage", _uncertainty, True)
    absolute = partial(_uncertainty, relative=False)
    yield Result("heat_flow_absolute_uncertainty", "Absolute uncertainty of the heat flow", "power", absolute)
    yield Result("drawn_off_flow", "Flow drawn off", "mass flow", lambda point: point.result.drawn_off_flow)
    for name, pipe in pipes_of(file).items():
        has = {"", *pipe, *(["flow"] if {"meter", "mass_flow", "volume_flow"} & set(pipe) else [])}
        for key, title, kind, needs, usual in _OF_PIPES:
            if needs in has:
                yield Result(f"pipes.{name}.{key}", f"{name}: {title}", kind, partial(_of_pipe, name, key), usual)
    yield Result("yearly_energy", "Heat in a year", "energy", lambda point: point.year.energy)
    yield Result("yearly_pumping_cost", "Yearly cost of pumping", MONEY, lambda point: point.year.pumping_cost)
    yield Result(
        "yearly_uncertainty_cost", "Yearly worth of the uncertainty", MONEY, lambda p: p.year.uncertainty_value()
    )
    yield Result(
        "yearly_cost",
        "Yearly pumping plus uncertainty",
        MONEY,
        lambda p: p.year.pumping_cost + p.year.uncertainty_value(),
    )


def results_of(file: StationFile, names: str | Iterable[str] | None = "all") -> list[Result]:
    """Return the results by these names; "all" gives every one, and None the usual ones."""
    known = {result.name: result for result in _catalogue(file)}
    if names is None or (isinstance(names, str) and names == "all"):
        return [result for result in known.values() if names or result.usual]
    wanted = list(dict.fromkeys([names] if isinstance(names, str) else names))
    for name in wanted:
        if name not in known:
            problem = f"This station has no result {quoted(name)}"
            raise InputError(error("unknown-result", problem, mend=suggestion(str(name), known)))
    return [known[name] for name in wanted] or results_of(file, None)
