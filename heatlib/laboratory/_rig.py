"""A rig, and the way from its readings to C and Re."""

from dataclasses import dataclass, field, fields, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from heatlib import devices, flow, materials, measures, units, water
from heatlib._arrays import Array, Values, floats
from heatlib._display import Shown
from heatlib.findings import Finding, InputError, assumption, error, listed, quoted, suggestion
from heatlib.laboratory._readings import Readings
from heatlib.tables import Table

GRAVITY = 9.80665
ROOM = 293.15
_AIR = 1.2  # kg/m³ in the room
_WEIGHTS = 8000.0  # kg/m³: the density of the weights by which scales are adjusted


class Source(NamedTuple):
    """A source of uncertainty: its name for people, the unit that it is shown in, and its default in SI."""

    title: str
    unit: str
    default: float


RANDOM = {
    "height": Source("Reading the height", "mm", 0.5e-3),
    "dp": Source("Reading Δp", "Pa", 10.0),
    "time": Source("Timing", "s", 0.2),
    "reference": Source("Reading the scale, tank or meter", "%", 1.0),
}
COMMON = {
    "height_zero": Source("Zero of the manometer", "mm", 0.2e-3),
    "dp_zero": Source("Zero of the Δp gauge", "Pa", 5.0),
    "dp_calibration": Source("Calibration of the gauge or manometer", "%", 0.002),
    "reference_calibration": Source("Calibration of the scale, tank or meter", "%", 1.0),
    "bore": Source("Measuring the bore d", "mm", 0.02e-3),
    "pipe_bore": Source("Measuring the pipe bore D", "mm", 0.1e-3),
    "temperature": Source("Water temperature", "K", 1.0),
}
SOURCES = RANDOM | COMMON
# The reference's two defaults are multiplied by these: a scale is better than a sight glass, and that than a rotameter.
_REFERENCE_GRADES = {"mass": 0.002, "volume": 0.005, "mass_flow": 0.01, "volume_flow": 0.01}
_PINT = {"mm": "meter", "Pa": "pascal", "s": "second", "K": "kelvin", "%": ""}


@dataclass(frozen=True, kw_only=True)
class Uncertainties:
    """A rig's standard uncertainties, in SI. One that is left out gets a default, which is listed as an assumption.

    Attributes
    ----------
    height, dp, time, reference
        Random, and new in each run. `reference` is relative, and is of the mass, the volume or the flow.
    height_zero, dp_zero, dp_calibration, reference_calibration, bore, pipe_bore, temperature
        Common to all runs. The two calibrations are relative.
    """

    height: float | None = None
    dp: float | None = None
    time: float | None = None
    reference: float | None = None
    height_zero: float | None = None
    dp_zero: float | None = None
    dp_calibration: float | None = None
    reference_calibration: float | None = None
    bore: float | None = None
    pipe_bore: float | None = None
    temperature: float | None = None

    def __post_init__(self) -> None:
        for name in (each.name for each in fields(self) if getattr(self, each.name) is not None):
            vars(self)[name] = value = float(floats(getattr(self, name), _PINT[SOURCES[name].unit]))
            if not 0 <= value < (0.2 if SOURCES[name].unit == "%" else 1e6):
                problem = f"{spelled(name, value)} is no standard uncertainty of “{SOURCES[name].title}”"
                raise InputError(error("impossible-value", problem, mend="check its sign and its unit"))

    def of(self, readings: Readings) -> tuple[dict[str, float], list[Finding]]:
        """Return those that bear on `readings`, by name, and a finding that lists the defaults among them."""
        defaults = defaults_for(readings)
        assumed = [name for name in defaults if getattr(self, name) is None]
        used = {name: default if name in assumed else getattr(self, name) for name, default in defaults.items()}
        if not assumed:
            return used, []
        words = listed(f"{SOURCES[n].title[0].lower()}{SOURCES[n].title[1:]} {spelled(n, used[n])}" for n in assumed)
        problem, effect = f"These standard uncertainties are assumed: {words}", "They set the error bars."
        return used, [assumption("default-used", problem, mend="give those of your own rig", effect=effect)]


def defaults_for(readings: Readings) -> dict[str, float]:
    idle = {"height", "height_zero"} if readings.height is None else {"dp", "dp_zero"}
    idle |= {"time"} if readings.time is None else set()
    grade = _REFERENCE_GRADES[readings.reference]
    return {n: s.default * (grade if n.startswith("reference") else 1) for n, s in SOURCES.items() if n not in idle}


def spelled(source: str, value: float) -> str:
    return units.unit(SOURCES[source].unit).spell(value, 3)


@dataclass(frozen=True)
class Rig(Shown):
    """The device under test (a key of `devices.TITLES`) with its bores [m] at 20 °C, on a rig that runs water.

    `temperature` [K] serves where the readings have none, and `pressure` [Pa] is the absolute one at the device.
    """

    device: str
    bore: float
    pipe_bore: float
    temperature: float | None = None
    pressure: float | None = None
    uncertainties: Uncertainties = field(default_factory=Uncertainties)

    def __post_init__(self) -> None:
        for name, unit in {"bore": "meter", "pipe_bore": "meter", "temperature": "kelvin", "pressure": "Pa"}.items():
            if getattr(self, name) is not None:
                vars(self)[name] = float(floats(getattr(self, name), unit))
        if self.device not in devices.TITLES:
            problem = f"The device {quoted(self.device)} is not known"
            raise InputError(error("unknown-choice", problem, mend=suggestion(self.device, devices.TITLES)))
        if not 0 < self.bore < self.pipe_bore <= 3:
            problem = f"A bore of {1e3 * self.bore:g} mm in a pipe of {1e3 * self.pipe_bore:g} mm is not possible"
            mend = "the bore lies between zero and that of the pipe, which is at most 3 m; check both and their unit"
            raise InputError(error("impossible-geometry", problem, mend=mend))

    @cached_property
    def meter(self) -> flow.Meter:
        """The device by ISO 5167, of the steels that a station takes by default."""
        steels = materials.steel("12Х18Н10Т"), materials.steel("20")
        return flow.Meter(devices.get(self.device), self.bore, self.pipe_bore, *steels)

    @property
    def line_pressure(self) -> float:
        """The absolute pressure [Pa] at the device: as given, or else 0.15 MPa."""
        return 0.15e6 if self.pressure is None else self.pressure

    def _headline(self) -> str:
        bore, pipe = (measures.amount(size, "length", 5) for size in (self.bore, self.pipe_bore))
        return f"{devices.TITLES[self.device]}, d = {bore}, D = {pipe}"

    def _summary(self) -> Table:
        return self.table()

    def table(self) -> Table:
        """Return the device and its sizes."""
        row = [devices.TITLES[self.device], self.bore, self.pipe_bore, self.bore / self.pipe_bore]
        return Table(["Device", ("Bore d", "length"), ("Pipe bore D", "length"), "β"], [row], digits=5)


class Reduced(NamedTuple):
    dp: Array
    mass_flow: Array
    reynolds: Array
    coefficients: Array


@lru_cache(maxsize=16)
def pressure_per_height(manometer: str, pressure: float) -> float:
    """Return Δp [Pa] for a metre between the levels. The manometer and its lines stand in the room, at 20 °C."""
    liquid = float(water.properties(pressure, ROOM, "water").density)
    trapped_air = _AIR * pressure / units.STANDARD_ATMOSPHERE
    contrast = {"mercury": 13545.9 - liquid, "inverted": liquid - trapped_air, "piezometers": liquid - _AIR}
    return contrast[manometer] * GRAVITY


def buoyancy(density: Values) -> Values:
    """Return the true mass of water over what a scale shows, since the air bears up water more than weights."""
    return (1 - _AIR / _WEIGHTS) / (1 - _AIR / density)


def _water(readings: Readings, rig: Rig, warmer: float = 0.0) -> water.State:
    given = next(T for T in (readings.temperature, rig.temperature, ROOM) if T is not None)
    state = water.properties(rig.line_pressure, given + warmer, "water")
    if (bad := np.flatnonzero(~np.isfinite(np.atleast_1d(state.density)))).size:
        celsius = np.atleast_1d(given)[bad[0]] - water.ZERO_CELSIUS
        problem = f"Water at {celsius:.4g} °C and {rig.line_pressure / 1e6:.4g} MPa is not liquid"
        raise InputError(error("wrong-phase", problem, mend="check the temperature, its unit and the rig's pressure"))
    return state


def reduce(readings: Readings, rig: Rig, state: water.State | None = None, /, **errors: float) -> Reduced:
    """Work out each run. `errors` are added to the inputs, by the names of `SOURCES`, to find their effects."""

    def off(*names: str) -> float:
        return sum(errors.get(name, 0.0) for name in names)

    state = state if state and "temperature" not in errors else _water(readings, rig, off("temperature"))
    dp = (readings.signal + off("height", "dp", "height_zero", "dp_zero")) * (1 + off("dp_calibration"))
    if readings.height is not None:
        dp = dp * pressure_per_height(str(readings.manometer), rig.line_pressure)
    to_mass = {"mass": buoyancy(state.density), "mass_flow": 1.0}.get(readings.reference, state.density)
    mass_flow = getattr(readings, readings.reference) * to_mass * (1 + off("reference", "reference_calibration"))
    if readings.time is not None:
        mass_flow = mass_flow / (readings.time + off("time"))
    meter = replace(rig.meter, bore=rig.bore + off("bore"), pipe_bore=rig.pipe_bore + off("pipe_bore"))
    d, D = meter.working_bores(state.temperature)
    ideal = np.pi / 4 * d**2 * np.sqrt(2 * dp * state.density / (1 - (d / D) ** 4))
    return Reduced(dp, mass_flow, 4 * mass_flow / (np.pi * D * state.viscosity), mass_flow / ideal)


def effects(readings: Readings, rig: Rig, uncertainties: dict[str, float]) -> dict[str, Array]:
    """Return the signed share by which one standard uncertainty of each source moves the C of each run."""
    step, state = 1e-5, _water(readings, rig)
    plain = reduce(readings, rig, state).coefficients
    moved = {name: reduce(readings, rig, state, **{name: step * u}).coefficients for name, u in uncertainties.items()}
    return {name: (coefficients / plain - 1) / step for name, coefficients in moved.items()}
