"""A simulated weighing rig, with noise and a hidden fault."""

import random
from dataclasses import dataclass, field, replace
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from heatlib import devices, water
from heatlib._arrays import Values, floats
from heatlib._display import Shown
from heatlib.findings import InputError, error, quoted, suggestion
from heatlib.laboratory._calibration import Calibration, calibrate
from heatlib.laboratory._readings import MOST_RUNS, Readings
from heatlib.laboratory._rig import COMMON, Rig, Uncertainties, buoyancy, pressure_per_height
from heatlib.tables import Table


class Fault(NamedTuple):
    title: str
    sizes: tuple[float, float]
    story: str


_FAULTS = {
    "none": Fault("No fault", (0, 0), "Nothing is wrong: what you see is noise, and this plate's own C."),
    "blunt-edge": Fault(
        "A worn edge on the plate",
        (0.018, 0.03),
        "The plate's edge is worn round, so the jet is wider and C really is {percent:.1f} % higher. The rig is sound, "
        "and the calibration holds for this plate.",
    ),
    "scale": Fault(
        "A scale that reads wrongly",
        (0.018, 0.03),
        "The scale reads {percent:.1f} % too high, and so does every C. On the chart it looks like a worn edge.",
    ),
    "air": Fault(
        "Air in a line to the manometer",
        (0.003, 0.005),
        "A bubble in one line adds {mm:.1f} mm to every height. That is a large share of a small height, so C sags at "
        "low flows.",
    ),
    "leak": Fault(
        "A leaking drain valve on the tank",
        (0.03, 0.05),
        "The tank loses {size:.3f} kg each second. That is a large share of a small flow, so C sags at low flows.",
    ),
}
FAULTS = {name: fault.title for name, fault in _FAULTS.items()}
CHECKS = {
    "zero": "Read the manometer with no flow",
    "weight": "Put a 100 kg check weight on the scale",
    "hold": "Watch the filled tank for a minute",
    "edge": "Take the plate out, and look at its edge",
}
_UNCERTAINTIES = Uncertainties(
    height=0.3e-3,
    time=0.1,
    reference=0.0005,
    height_zero=0.1e-3,
    dp_calibration=0.001,
    reference_calibration=0.001,
    bore=0.01e-3,
    pipe_bore=0.1e-3,
    temperature=0.3,
)


class _Chance:
    """Of this generator's methods only random() is promised to stay the same, and a student's rig must."""

    def __init__(self, seed: str) -> None:
        self._next = random.Random(seed).random

    def between(self, low: float, high: float) -> float:
        return low + (high - low) * self._next()

    def normal(self, deviation: float | None) -> float:
        return (deviation or 0.0) * NormalDist().inv_cdf(self.between(1e-12, 1 - 1e-12))


@dataclass(frozen=True)
class VirtualRig(Shown):
    """An orifice, a mercury manometer and a weighing tank. `rig` is what the student is told of them."""

    seed: int | str
    rig: Rig
    _fault: str = field(repr=False)
    _size: float = field(repr=False)

    def readings(self, runs: int = 10) -> Readings:
        """Return `runs` runs of about a minute, from the least flow to the greatest, rounded as they are read."""
        if not 1 <= runs <= MOST_RUNS:
            raise InputError(error("bad-value", f"The rig cannot make {runs} runs", mend=f"ask for 1 to {MOST_RUNS}"))
        chance, rig, u, off = _Chance(f"runs {self.seed}"), self.rig, self.rig.uncertainties, self._errors()
        noise = np.array([[chance.normal(each) for each in (0.01, u.height, u.time, u.reference)] for _ in range(runs)])
        mass_flow = np.geomspace(1.2, 3.6, runs) * (rig.pipe_bore / 0.0525) ** 2 * (1 + noise[:, 0])
        state = water.properties(rig.line_pressure, (rig.temperature or 0) + off["temperature"])
        true = replace(rig.meter, bore=rig.bore + off["bore"], pipe_bore=rig.pipe_bore + off["pipe_bore"])
        d, D = true.working_bores(state.temperature)
        coefficient = self.true_coefficient(4 * mass_flow / (np.pi * D * state.viscosity))
        dp = (mass_flow / (coefficient * np.pi / 4 * d**2)) ** 2 * (1 - (d / D) ** 4) / (2 * state.density)
        height = dp / pressure_per_height("mercury", rig.line_pressure) * (1 + off["dp_calibration"])
        height += off["height_zero"] + self._of("air") + noise[:, 1]
        time = 60 * (1 + 2 * noise[::-1, 0])
        mass = (mass_flow - self._leak) * time / buoyancy(state.density)
        mass *= (1 + off["reference_calibration"] + self._of("scale")) * (1 + noise[:, 3])
        time += noise[:, 2]
        return Readings(height=height.round(4), manometer="mercury", mass=mass.round(2), time=time.round(2))

    def calibrate(self, runs: int = 10) -> Calibration:
        """Take the readings, and work them out."""
        return calibrate(self.readings(runs), self.rig)

    def checks(self) -> Table:
        """Return what each check of the rig shows, in the order of `CHECKS`."""
        off = self._errors()
        seen = [
            f"The levels differ by {1e3 * abs(off['height_zero'] + self._of('air')):.1f} mm.",
            f"The scale shows {100 * (1 + off['reference_calibration'] + self._of('scale')):.1f} kg.",
            f"The scale goes from 50.0 kg to {50 - 60 * self._leak:.1f} kg.",
            "It reflects a bright line of light." if self._of("blunt-edge") else "It is sharp, and reflects no light.",
        ]
        return Table(["Check", "What you see"], list(zip(CHECKS.values(), seen, strict=True)))

    @property
    def fault(self) -> str:
        """The hidden fault, as a key of `FAULTS`."""
        return self._fault

    def reveal(self) -> str:
        """Say what the fault is, how large, and what it does."""
        size = self._leak or self._size
        return _FAULTS[self._fault].story.format(size=size, percent=100 * size, mm=1e3 * size)

    def repaired(self) -> "VirtualRig":
        """Return the rig with its own fault mended. A worn edge stays, since it belongs to the device under test."""
        return self if self._fault == "blunt-edge" else replace(self, _fault="none", _size=0.0)

    def true_coefficient(self, reynolds: Values) -> Values:
        """Return the plate's real C: the standard's, with this plate's own offset and any wear."""
        curve = devices.get(self.rig.device).discharge(self.rig.bore / self.rig.pipe_bore, self.rig.pipe_bore)
        own = _Chance(f"plate {self.seed}").between(-0.003, 0.003)
        return curve(floats(reynolds, "")) * (1 + own) * (1 + self._of("blunt-edge"))

    def _of(self, fault: str) -> float:
        return self._size if fault == self._fault else 0.0

    @property
    def _leak(self) -> float:
        return self._of("leak") * (self.rig.pipe_bore / 0.0525) ** 2

    def _errors(self) -> dict[str, float]:
        chance = _Chance(f"errors {self.seed}")
        return {name: chance.normal(getattr(self.rig.uncertainties, name)) for name in COMMON}

    def _headline(self) -> str:
        return f"rig {self.seed}: {self.rig._headline()}"

    def _summary(self) -> Table:
        return replace(self.rig._summary(), title=f"Virtual rig {self.seed}")


def virtual_rig(seed: int | str = 1, *, fault: str | None = None, small: bool = False) -> VirtualRig:
    """Return the rig that `seed` gives, with the `fault` that it draws unless one of `FAULTS` is named.

    Its pipe is of 52.5 mm, or, if it is `small`, of 26.6 mm, which is below the limits of ISO 5167.
    """
    chance = _Chance(f"rig {seed}")
    drawn, share = list(FAULTS)[int(chance.between(0, len(FAULTS)))], chance.between(0, 1)
    if (fault := fault or drawn) not in FAULTS:
        raise InputError(error("unknown-choice", f"There is no fault {quoted(fault)}", mend=suggestion(fault, FAULTS)))
    pipe = 0.0266 if small else 0.0525
    bore, celsius = round(pipe * chance.between(0.48, 0.53), 5), round(chance.between(16, 24), 1)
    low, high = _FAULTS[fault].sizes
    rig = Rig("orifice-corner", bore, pipe, celsius + water.ZERO_CELSIUS, 0.3e6, _UNCERTAINTIES)
    return VirtualRig(seed, rig, fault, low + share * (high - low))
