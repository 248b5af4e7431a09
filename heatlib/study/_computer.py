"""The two sides of a bias: the plant as it is built, and the flow computer that reads it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from heatlib import energy, units, water
from heatlib._arrays import Values, floats
from heatlib.findings import Finding, InputError, assumption, error, quoted, remark, suggestion
from heatlib.station import Calculation
from heatlib.study._cases import system_of

# What the computer reads, with its key in the file, the kind of its error, and that error's SI unit.
READINGS = {
    "dp": ("meter.dp", "pressure difference", "pascal"),
    "mass_flow": ("mass_flow", "mass flow", "kilogram / second"),
    "volume_flow": ("volume_flow", "volume flow", "meter ** 3 / second"),
    "pressure": ("pressure", "pressure difference", "pascal"),
    "temperature": ("temperature", "temperature difference", "kelvin"),
}
_OF_EDGE = ("meter.edge_radius", "meter.service_time", "meter.inspection_interval")
_OF_WALL = ("roughness", "surface")


def as_built(real: Calculation, changed: Iterable[str]) -> tuple[energy.System, list[Finding]]:
    """Return the plant's model. A blunt edge and a rough wall change the flow under ISO 5167 too, as GOST has it."""
    system, assumed = real.system, []
    if real.station.standard == "gost-8.586":
        return system, []
    by_gost = system_of(real.file.edited({"standard": "gost-8.586"}))
    for name, pipe in real.system.pipes.items():
        keys = {path.removeprefix(f"pipes.{name}.") for path in changed}
        meter, other = pipe.meter, by_gost.pipes[name].meter
        if not (meter and other):
            continue
        if keys & set(_OF_EDGE) and other.device.has_edge_factor:
            meter = replace(meter, device=replace(meter.device, has_edge_factor=True), edge_radius=other.edge_radius)
        if keys & set(_OF_WALL) and other.device.roughness_factor:
            meter = replace(meter, device=replace(meter.device, roughness_factor=other.device.roughness_factor))
        if meter is not pipe.meter:
            system = system.with_values({f"{name}.meter": meter})
            problem = "ISO 5167 has no figure for a blunt edge or a rough pipe, so the plant follows that of GOST 8.586"
            assumed.append(assumption("gost-plant", problem, f"pipes.{name}", effect="The bias rests on it."))
    return system, assumed


class Computer:
    """A flow computer that is set for `believed`, whose sensors `drift` and which holds some properties `fixed`."""

    def __init__(self, believed: Calculation, drift: Mapping[str, Any], fixed: Mapping[str, Any]) -> None:
        self._believed, pipes = believed, believed.system.pipes
        self._sensors = {
            f"pipes.{name}.{key}": (name, reading)
            for name, pipe in pipes.items()
            for reading, (key, *_) in READINGS.items()
            if getattr(pipe, reading) is not None
        }
        constants = {f"pipes.{name}.density": (name, "density") for name, pipe in pipes.items() if pipe.flow_variable}
        constants |= {
            f"pipes.{name}.isentropic_exponent": (name, "kappa")
            for name, pipe in pipes.items()
            if pipe.meter and pipe.phase != water.Phase.WATER
        }
        self._drift, self._fixed = {}, {}
        self.arguments: dict[str, dict[str, Any]] = {"drift": {}, "fixed": {}}
        for path, given in drift.items():
            sensor = _known(path, self._sensors, "reading")
            self._drift[sensor] = offset, _ = _drift(path, sensor[1], given)
            self.arguments["drift"][path] = given if isinstance(given, str) else offset
        for path, given in fixed.items():
            name, what = constant = _known(path, constants, "property to fix")
            own = _property(believed.result.pipes[name], what) if given is None else _constant(path, what, given)
            self._fixed[constant] = float(own)
            self.arguments["fixed"][path] = given if given is None or isinstance(given, str) else float(own)

    def evaluate(self, plant: energy.System) -> energy.Result:
        """Return what the computer bills. Like a real one, it does not stop at a limit of use."""
        return energy.evaluate(self._reading(plant), extrapolate=True)

    def findings(self, plant: energy.System) -> Iterator[Finding]:
        if not np.isfinite(self.evaluate(plant).heat_flow):
            yield error("no-result", "The flow computer has no result from these readings", mend="check the drift")
        elif not np.isfinite(energy.evaluate(self._reading(plant)).heat_flow):
            problem = "With these readings the flow computer is past a limit of use or the saturation line"
            yield remark("computer-past-limit", f"{problem}, and is taken to carry its equations on")

    def _reading(self, plant: energy.System) -> energy.System:
        values, real = {}, energy.evaluate(plant, extrapolate=True).pipes
        for path, (name, reading) in self._sensors.items():
            true = getattr(plant.pipes[name], reading) if name in real else None
            if true is None and name in real:
                true = getattr(real[name].state, reading, None)  # saturated steam has both, whichever was given
            if true is None:
                mend = "a plant may differ in its sizes and states, but keeps its pipes and meters"
                raise InputError(error("bad-value", "The plant has nothing for this sensor to read", path, mend))
            instrument = self._believed.equipment.pipes[name].instruments.get(reading)
            if instrument and instrument.constant_within is not None:
                true = self._believed.system[f"{name}.{reading}"]  # entered, not measured
            offset, share = self._drift.get((name, reading), (0.0, 0.0))
            read = true + offset + share * (true - (instrument.zero if instrument else 0.0))
            values[f"{name}.{reading}"] = np.maximum(read, 0)
        system = self._believed.system.with_values(values)
        exact = energy.evaluate(system, extrapolate=True).pipes if self._fixed else {}
        factors = {f"{n}.{what}_factor": own / _property(exact[n], what) for (n, what), own in self._fixed.items()}
        return system.with_values(factors)


def _property(pipe: energy.PipeResult, what: str) -> Values:
    return pipe.flow.fluid.isentropic_exponent if what == "kappa" and pipe.flow else pipe.density


def _known(path: str, known: Mapping[str, tuple[str, str]], what: str) -> tuple[str, str]:
    if path not in known:
        raise InputError(
            error("unknown-key", f"This station has no {what} {quoted(path)}", mend=suggestion(path, known))
        )
    return known[path]


def _drift(path: str, reading: str, given: Any) -> tuple[float, float]:
    """Return an error as an offset in SI, and as a share of the reading."""
    _, kind, si = READINGS[reading]
    if not isinstance(given, str):
        if hasattr(given, "magnitude"):  # 0.5 °C of drift is half a kelvin
            given = given - type(given)(0, given.units)
        return float(floats(given, si)), 0.0
    try:
        return (
            (0.0, units.to_si(given, "percentage")) if given.strip().endswith("%") else (units.to_si(given, kind), 0.0)
        )
    except units.UnitError as fault:
        raise InputError(error(fault.code, fault.problem, path, fault.mend)) from None


def _constant(path: str, what: str, given: Any) -> float:
    try:
        if not isinstance(given, str):
            value = float(floats(given, "kilogram / meter ** 3" if what == "density" else ""))
        elif what == "kappa":
            value = units.read_number(given.strip())
        elif (value := units.parse(given)).unit.dimensions != units.unit("kg/m3").dimensions:
            raise units.UnitError("wrong-unit", f"{quoted(given)} is no density", "")
    except units.UnitError as fault:
        mend = "write it like “950 kg/m3”" if what == "density" else fault.mend
        raise InputError(error(fault.code, fault.problem, path, mend)) from None
    if not 0 < value < np.inf:
        raise InputError(error("impossible-value", f"{quoted(given)} is impossible", path, "give a value above zero"))
    return float(value)
