"""Many cases at once: the station's own model, given arrays where the file has numbers."""

import re
from collections.abc import Iterator
from functools import cache
from itertools import combinations
from typing import Any

import numpy as np

from heatlib import energy, flow, installation, units
from heatlib._arrays import Values
from heatlib.design._remarks import HIGH_LOSS
from heatlib.rules import Rules
from heatlib.station._equipment import equipment_of
from heatlib.station._file import _keys
from heatlib.station._schema import validate
from heatlib.station._system import build_system
from heatlib.study._cases import Cases, held
from heatlib.study._keys import Input, Setting
from heatlib.study._point import Point
from heatlib.study._regions import ranks, uniform_parts
from heatlib.uncertainty import model_of

# The numbers that reach the results through arithmetic alone. Any other key is set in the file, value by value.
_ON_ARRAYS = re.compile(
    r"load|duty\.\w+_(price|efficiency)"
    r"|pipes\.[^.]+\.(pressure|temperature|mass_flow|volume_flow|bore|roughness|dryness)"
    r"|pipes\.[^.]+\.meter\.(dp|bore|edge_radius|service_time|inspection_interval|discharge_uncertainty)"
    r"|(pipes\.[^.]+\.)?instruments\.(.+\.)?"
    r"(absolute|relative|reduced|constant_within|sampling|computer|clock|barometer|\w*bore_uncertainty|discharge_correlation)"
)
# The tables of straight lengths have their nodes at these β, and run one way between them.
_LENGTH_NODES = np.sort(np.r_[np.arange(2, 18) / 20, 0.67])


def on_arrays(varied: Input) -> bool:
    return bool(_ON_ARRAYS.fullmatch(varied.path))


def batches(cases: Cases) -> list[np.ndarray]:
    """Group the cases that differ only in numbers which the model takes as arrays."""
    columns = []
    for axis in cases.axes:
        tags: dict[Any, int] = {}
        own = [_tag(axis.input, setting, n) for n, setting in enumerate(axis.settings)]
        columns.append(np.array([tags.setdefault(tag, len(tags)) for tag in own])[axis.steps])
    return grouped(np.arange(len(cases)), columns)


def grouped(members: np.ndarray, columns: list[Values]) -> list[np.ndarray]:
    """Split `members` into the groups that agree in every column."""
    varying = [column for column in columns if np.ndim(column) and np.any(column != column[0])]
    if not varying:
        return [members]
    order = np.lexsort(varying)
    changes = np.any([np.diff(column[order].astype(float)) != 0 for column in varying], axis=0)
    return np.split(members[order], np.flatnonzero(changes) + 1)


def _tag(varied: Input, setting: Setting, position: int) -> Any:
    if not (on_arrays(varied) and isinstance(setting.value, float)) or setting.fault or setting.kept:
        return position
    ends = (0, 1) if varied.path.endswith("dryness") else (0,)  # there a term of the model is absent, and not just zero
    return isinstance(setting.value, units.Quantity) and setting.value.unit.text, setting.value in ends


class Batch:
    """The model of some cases that `batches` put together. The case `sample` gives all that they share."""

    def __init__(self, cases: Cases, members: np.ndarray, sample: int, values: list[np.ndarray]) -> None:
        self._count, share = members.size, None
        self._station = station = read = validate(cases.file.edited(cases.typed(sample)).data)
        for axis, column in zip(cases.axes, values, strict=True):
            setting = axis.settings[axis.steps[sample]]
            if isinstance(_tag(axis.input, setting, 0), tuple):
                numbers = column[members]
                share = numbers if axis is cases.load else share
                for path in axis.input.paths:
                    keys = _keys(cases.file.data, path)
                    read = _with(read, keys, numbers)
                    if not path.endswith("meter.dp"):  # its typed unit picks the series of standard ranges
                        station = _with(station, keys, numbers)
        self._rules = rules = Rules(station.rules)
        system, self._beyond = held(build_system(read, rules), cases.flows(sample, share))
        self._result = result = energy.evaluate(system)
        self._runs = {
            name: self._over_layouts(
                name, lambda layout: (layout.addition, *(f.code + f.field for f in layout.findings))
            )
            for name, pipe in station.pipes.items()
            if pipe.run and result.pipes[name].flow
        }
        additions = {name: np.nan_to_num(first) for name, (first, _) in self._runs.items()}
        equipment = equipment_of(station, system, additions, rules, each=True)
        model = model_of(system, equipment, rules, check=False)
        self.point = Point(station, system, result, rules, equipment, model, self._straight_length)

    def sides(self) -> Iterator[Values]:
        """Yield, for each limit that the model knows on arrays, which side of it each case is on.

        No finding is made from these. They only sort the cases, so that `calculate` is asked about few.
        """
        point, heat_flow = self.point, self._result.heat_flow
        yield from (np.isnan(heat_flow), heat_flow < 0, np.abs(heat_flow) <= 2 * point.budget.expanded)
        yield from (*self._beyond.values(), *(kinds for _, kinds in self._runs.values()))
        if (required := point.station.instruments.required_uncertainty) is not None:
            yield point.budget.relative + 0 * heat_flow > required
        if meter := point.station.instruments.heat_meter:
            for one, other in combinations(self._result.pipes.values(), 2):
                yield np.abs(one.state.temperature - other.state.temperature) < meter.least_difference
            carrier = self._result.pipes[point.system.terms[0].flow]
            yield carrier.mass_flow / carrier.density > (meter.rated_flow or np.inf)
        for name, pipe in self._result.pipes.items():
            own, model = point.equipment.pipes[name], point.system.pipes[name]
            yield pipe.state.region == 0
            for reading, instrument in (*own.instruments.items(), (model.flow_variable, own.complex)):
                if instrument and reading:
                    value = getattr(model, reading)
                    yield from (instrument.outside(value), instrument.outside(value) & (value > instrument.upper))
            required = point.station.pipes[name].instruments.required_uncertainty
            if required is not None and pipe.mass_flow is not None:
                yield point.model.budget(f"{name}.mass_flow").relative + 0 * pipe.mass_flow > required
            if metered := pipe.flow:
                for limit in metered.limits:
                    yield from (limit.broken, limit.broken & (limit.value < limit.least))
                yield from _of_device(metered)

    def _straight_length(self, name: str) -> Values:
        return self._over_layouts(name, lambda layout: (layout.straight_length,))[0] if name in self._runs else np.nan

    def _over_layouts(self, name: str, read: Any) -> tuple[np.ndarray, np.ndarray]:
        """Return the first of the figures that `read` takes from each case's run, and a number for all of them."""
        metered, run = self._result.pipes[name].flow, self._station.pipes[name].run
        assert metered and run
        beta, bore = (np.broadcast_to(values, self._count) for values in (metered.beta, metered.meter.pipe_bore))
        described, first, kinds = run.described(), np.full(self._count, np.nan), np.full(self._count, -1)

        @cache
        def figures(beta: float, bore: float) -> tuple[Any, ...]:
            return tuple(read(installation.lay_out(described, metered.meter.device, beta, bore, self._rules)))

        def ask(case: int) -> tuple[Any, ...]:
            return figures(beta[case], bore[case])

        possible, places = np.flatnonzero((beta > 0) & (beta < 1)), ranks([beta, bore], self._count)
        known: dict[Any, int] = {}
        for span in grouped(possible, [np.searchsorted(_LENGTH_NODES, beta[possible])] if possible.size else []):
            for part, sample in uniform_parts(span, places, ask):
                answer = ask(sample)
                first[part], kinds[part] = answer[0], known.setdefault(answer[1:], len(known))
        return first, kinds


def _of_device(metered: flow.Flow) -> Iterator[Values]:
    device = metered.meter.device
    yield from (np.isnan(metered.mass_flow), metered.mass_flow > 0, metered.at_step, ~(metered.beta < 1))
    yield from (np.abs(factor - 1) > 0 for factor in (metered.roughness_factor, metered.edge_factor))
    yield metered.pressure_loss > HIGH_LOSS * metered.fluid.pressure
    if not device.roughness_factor:
        yield (
            metered.meter.roughness > np.pi * device.roughness_limit(metered.beta, metered.reynolds) * metered.pipe_bore
        )
    if device.family == "venturi":  # its C comes in bands of Re, each with rules of its own
        yield np.nan_to_num(np.round(metered.discharge_coefficient, 2))


def _with(node: Any, keys: list[Any], value: Any) -> Any:
    """Return a validated station, or a part of one, with `value` at `keys`."""
    if not keys:
        return value
    key, *deeper = keys
    if isinstance(node, dict):
        return node | {key: _with(node[key], deeper, value)}
    if isinstance(node, list):
        return [_with(entry, deeper, value) if n == key else entry for n, entry in enumerate(node)]
    return node.model_copy(update={key: _with(getattr(node, key), deeper, value)})
