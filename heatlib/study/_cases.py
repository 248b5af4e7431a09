"""The cases of a study, and the station file that each of them is."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from heatlib import energy, station, units
from heatlib._arrays import Values, where
from heatlib.findings import Finding, InputError, assumption, error, listed, quoted, remark, suggestion
from heatlib.rules import Rules
from heatlib.station import StationFile
from heatlib.station._schema import validate
from heatlib.station._system import build_system
from heatlib.study._keys import LOAD, atmosphere_of, input_at, pipes_of
from heatlib.study._values import Axis, axis_of, check_count, count_of, table_of

Source = StationFile | str | os.PathLike[str]
HOLDS = {"dp": "Δp, so the flow changes", "flow": "The mass flow, so Δp changes"}
_READINGS = {"dp": "meter.dp", "mass_flow": "mass_flow", "volume_flow": "volume_flow"}


def file_of(source: Source | station.Calculation) -> StationFile:
    if isinstance(source, station.Calculation):
        return source.file
    return source if isinstance(source, StationFile) else station.load(source)


def calculation_of(source: Source | station.Calculation) -> station.Calculation:
    return source if isinstance(source, station.Calculation) else station.calculate(file_of(source))


def system_of(file: StationFile) -> energy.System:
    valid = validate(file.data)
    return build_system(valid, Rules(valid.rules))


def flows_of(system: energy.System) -> dict[str, Values]:
    """The mass flows of the metered pipes, carried past the limits of use."""
    pipes = energy.evaluate(system, extrapolate=True).pipes
    return {name: pipe.mass_flow for name, pipe in pipes.items() if pipe.mass_flow is not None}


def held(system: energy.System, flows: Mapping[str, Values]) -> tuple[energy.System, dict[str, Values]]:
    """Return `system` with the readings that give these mass flows, and for each pipe where no reading does.

    A pipe that has no flow at any reading keeps its own, so that its real fault is the one reported.
    """
    flows = {name: flow for name, flow in flows.items() if name in system.pipes and system.pipes[name].flow_variable}
    moved, readings, beyond = system.with_flows(flows), {}, {}
    for name in flows:
        variable = f"{name}.{system.pipes[name].flow_variable}"
        lost = ~np.isfinite(moved[variable])
        readings[variable] = where(lost, system[variable], moved[variable])
        beyond[name] = np.any(lost) and lost & np.isfinite(
            energy.evaluate(system, past_limits=True).pipes[name].mass_flow
        )
    return system.with_values(readings), beyond


def readings_for(file: StationFile, flows: Mapping[str, float]) -> dict[str, str]:
    """Return the changes to `file` that give it these mass flows, each in the unit that the file uses."""
    before = system_of(file)
    after, beyond = held(before, flows)
    changes = {}
    for name, lost in beyond.items():
        reading = str(before.pipes[name].flow_variable)
        path, old, new = f"pipes.{name}.{_READINGS[reading]}", before[f"{name}.{reading}"], after[f"{name}.{reading}"]
        if lost:
            problem = f"No Δp drives {units.unit('t/h').spell(flows[name], 4)} through this meter"
            raise InputError(error("flow-unreachable", problem, path, "choose a larger bore, or a higher pressure"))
        if not math.isclose(new, old, rel_tol=1e-11):
            changes[path] = input_at(file, path).spelled(float(new), 13)
    return changes


@dataclass(frozen=True)
class Cases:
    """Every case of a study. The steps of each of `axes` run over all cases; `shape` is that of the grid."""

    file: StationFile
    axes: Sequence[Axis]
    shape: tuple[int, ...]
    hold: str
    names: Any = None

    @classmethod
    def of(
        cls, file: StationFile, vary: Mapping[str, Any], table: Any = None, hold: str = "dp", points: int = 11
    ) -> "Cases":
        """Cross the rows of `table`, if any, with every combination of `vary`. The first changes slowest."""
        if hold not in HOLDS:
            raise InputError(error("unknown-choice", f"{quoted(hold)} cannot be held", "hold", suggestion(hold, HOLDS)))
        if not isinstance(points, int | np.integer) or points < 2:
            raise InputError(error("bad-value", f"A range cannot have {points} points", "points", "give 2 or more"))
        columns, names = ([], None) if table is None else table_of(file, table)
        vary = {path: list(values) if hasattr(values, "__next__") else values for path, values in vary.items()}
        rows = [columns[0].steps.size] if columns else []
        check_count(math.prod([*rows, *(count_of(values, int(points)) for values in vary.values())]))
        factors = [columns] * len(rows) + [[axis_of(input_at(file, path), v, points)] for path, v in vary.items()]
        shape = tuple(factor[0].steps.size for factor in factors)
        # Not np.indices: NumPy's arrays have at most 64 dimensions.
        count = np.arange(math.prod(shape))
        places = [count // math.prod(shape[n + 1 :]) % size for n, size in enumerate(shape)]
        axes = [
            Axis(axis.input, axis.settings, axis.steps[place])
            for factor, place in zip(factors, places, strict=True)
            for axis in factor
        ]
        _refuse_overlaps(axes)
        return cls(file, axes, shape, hold, None if names is None else names[places[0]])

    def __len__(self) -> int:
        return math.prod(self.shape)

    @cached_property
    def load(self) -> Axis | None:
        return next((axis for axis in self.axes if axis.input.path == LOAD), None)

    @property
    def holding(self) -> str:
        """What is held, in a sentence."""
        if self.load:
            return "Every mass flow follows the load."
        return "The mass flows are held." if self.hold == "flow" else "Δp and other flow readings are held."

    @cached_property
    def held_flows(self) -> dict[str, float]:
        """The station's present mass flows, in the pipes where they are held."""
        if self.hold == "dp" and not self.load:
            return {}
        flows = flows_of(system_of(self.file))
        if lacking := [name for name, flow in flows.items() if not np.isfinite(flow)]:
            lead = error("no-flow-to-hold", "This pipe has no present flow to hold", f"pipes.{lacking[0]}")
            raise InputError(lead, *(f for f in station.calculate(self.file).findings if f.severity == "error"))
        return {name: float(flow) for name, flow in flows.items()}

    def flows(self, case: int, share: Values = None) -> dict[str, Values]:
        """The flows that a case holds: all but those whose reading it sets itself."""
        given = {path for axis in self.axes if not axis.settings[axis.steps[case]].kept for path in axis.input.paths}
        if share is None:
            share = self.load.settings[self.load.steps[case]].value if self.load else 1.0
        return {
            name: flow * share
            for name, flow in self.held_flows.items()
            if not any(f"pipes.{name}.{key}" in given for key in _READINGS.values())
        }

    def typed(self, case: int) -> dict[str, Any]:
        """The keys that a case sets, as they would be typed."""
        settings = [(axis.input, axis.settings[axis.steps[case]]) for axis in self.axes]
        if self.load and (fault := self.load.settings[self.load.steps[case]].fault):
            raise InputError(*fault.findings)
        return {path: setting.typed for varied, setting in settings if not setting.kept for path in varied.paths}

    def first(self) -> dict[str, Any]:
        """The keys that the first case sets, which may give the station a meter or a run that it lacks."""
        settings = [(axis.input, axis.settings[axis.steps[0]]) for axis in self.axes]
        return {path: own.typed for varied, own in settings if not (own.kept or own.fault) for path in varied.paths}

    def rows(self, columns: int) -> list[dict[str, Any]]:
        """The table of cases that the first so many inputs came from, as it would be typed."""
        cases = range(0, len(self), len(self) // self.shape[0]) if columns else ()
        return [
            ({} if self.names is None else {"case": str(self.names[case])})
            | {
                axis.input.path: None if (own := axis.settings[axis.steps[case]]).kept else own.typed
                for axis in self.axes[:columns]
            }
            for case in cases
        ]

    def changes(self, case: int) -> dict[str, Any]:
        """All that makes the station into a case, with the readings that hold its flows."""
        typed = self.typed(case)
        return typed | (readings_for(self.file.edited(typed), flows) if (flows := self.flows(case)) else {})

    def values(self, axis: Axis) -> np.ndarray:
        """An input's value in every case: in SI, or by name."""
        if not axis.input.is_number:
            return np.array([setting.value for setting in axis.settings], object)[axis.steps]
        values = np.array([s.value if isinstance(s.value, float) else np.nan for s in axis.settings])[axis.steps]
        for other in self.axes:
            if other.input.path == "atmospheric_pressure" and other is not axis:
                gauge = [isinstance(s.value, units.Quantity) and s.value.unit.gauge for s in axis.settings]
                values = values + np.where(
                    np.array(gauge)[axis.steps], self.values(other) - atmosphere_of(self.file), 0
                )
        return values

    def findings(self) -> list[Finding]:
        """Say where a flow that was to be held is not."""
        paths = {path for axis in self.axes for path in axis.input.paths}
        return [
            assumption("flow-not-held", "This reading is varied itself, so the pipe's flow is not held", path)
            for name in pipes_of(self.file)
            for key in _READINGS.values()
            if (path := f"pipes.{name}.{key}") in paths and name in self.held_flows
        ]

    def ranged_anew(self) -> list[Finding]:
        """Warn where the flow is varied under a Δp transmitter that has no range of its own."""
        file, paths = self.file.edited(self.first()), {path for axis in self.axes for path in axis.input.paths}
        names = [
            name
            for name, pipe in pipes_of(file).items()
            if "meter" in pipe
            and (self.load or f"pipes.{name}.meter.dp" in paths)
            and not any(file.get(f"pipes.{name}.instruments.{key}") for key in ("dp.upper", "complex"))
        ]
        if not names:
            return []
        problem = (
            f"The Δp transmitter in {listed(names)} has no range, so each case takes one that suits its own reading. "
            "One transmitter would be more uncertain at the low flows"
        )
        return [
            remark("ranged-for-each-case", problem, f"pipes.{names[0]}.instruments.dp.upper", "give its upper limit")
        ]


def _refuse_overlaps(axes: Sequence[Axis]) -> None:
    paths = [path for axis in axes for path in axis.input.paths or [LOAD]]
    for position, path in enumerate(paths):
        if any(f"{earlier}.".startswith(f"{path}.") for earlier in paths[:position]):
            raise InputError(error("conflicting-keys", "This input is varied twice", path, "vary it once"))
