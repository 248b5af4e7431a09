"""What was read off a rig, run by run."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from heatlib._arrays import Array, Values, floats
from heatlib._display import Shown
from heatlib.findings import Finding, InputError, error, quoted, suggestion
from heatlib.tables import Table

MANOMETERS = {
    "mercury": "U-tube, mercury under water",
    "inverted": "Inverted U-tube, air over water",
    "piezometers": "Open piezometer tubes",
}
MOST_RUNS = 2000
REFERENCES = ("mass", "volume", "mass_flow", "volume_flow")
# Each column's SI unit as pint spells it, and its heading with the factor that turns SI into the heading's unit.
_COLUMNS: dict[str, tuple[str, Any, float]] = {
    "dp": ("pascal", ("Δp", "pressure difference"), 1),
    "height": ("meter", ("Height difference", "length"), 1),
    "mass": ("kilogram", "Mass, kg", 1),
    "volume": ("meter ** 3", "Volume, l", 1e3),
    "time": ("second", "Time, s", 1),
    "mass_flow": ("kilogram / second", ("Mass flow", "mass flow"), 1),
    "volume_flow": ("meter ** 3 / second", ("Volume flow", "volume flow"), 1),
    "temperature": ("kelvin", ("Temperature", "temperature"), 1),
}


@dataclass(frozen=True, eq=False, kw_only=True)
class Readings(Shown):
    """A value for each run, in SI; one value stands for all. Raises `InputError` for what no rig can give.

    Give `dp`, or the `height` between the two levels of a `manometer` (a key of `MANOMETERS`). Give the `mass` that
    the scale showed or the `volume`, each with its `time`, or else a `mass_flow` or a `volume_flow`. `zero` is what
    the gauge or the manometer shows with no flow, and is taken off every reading.
    """

    dp: Values = None
    height: Values = None
    manometer: str | None = None
    mass: Values = None
    volume: Values = None
    time: Values = None
    mass_flow: Values = None
    volume_flow: Values = None
    temperature: Values = None
    zero: float = 0.0
    findings: tuple[Finding, ...] = ()

    def __post_init__(self) -> None:
        given = {name: floats(getattr(self, name), _COLUMNS[name][0]) for name in self._given()}
        self._check_kinds(set(given))
        sizes = {np.size(values) for values in given.values()} - {1}
        if len(sizes) > 1 or any(np.ndim(values) > 1 for values in given.values()):
            raise _refusal("The columns of readings differ in length", "give each one value for every run")
        if not 0 < (runs := max(sizes, default=1)) <= MOST_RUNS:
            raise _refusal(f"There are {runs} runs", f"give 1 to {MOST_RUNS}")
        vars(self).update({name: np.broadcast_to(values, runs).copy() for name, values in given.items()})
        vars(self)["zero"] = float(floats(self.zero, "pascal" if self.height is None else "meter"))
        for name in given:
            values = getattr(self, name) - (self.zero if name in ("dp", "height") else 0)
            if (bad := np.flatnonzero(~((values > 1e-12) & (values < 1e12)))).size:
                what = {"dp": "Δp", "height": "height difference"}.get(name, name.replace("_", " "))
                raise _refusal(f"The {what} of run {bad[0] + 1} is not a number above zero", "check that reading")

    def _check_kinds(self, given: set[str]) -> None:
        if len(given & {"dp", "height"}) != 1:
            raise _refusal("A run needs either Δp or a manometer's height", "give one of the two")
        if "height" in given and self.manometer not in MANOMETERS:
            problem = f"Heights need their kind of manometer, and {quoted(self.manometer)} is none"
            raise _refusal(problem, suggestion(str(self.manometer), MANOMETERS))
        if len(given & set(REFERENCES)) != 1:
            raise _refusal("A run needs one measure of its flow", "give a mass, a volume, a mass flow or a volume flow")
        if ("time" in given) != bool(given & {"mass", "volume"}):
            raise _refusal("A time goes with a mass or a volume, and with nothing else", "give both, or a flow alone")

    def _given(self) -> list[str]:
        return [name for name in _COLUMNS if getattr(self, name) is not None]

    @property
    def reference(self) -> str:
        """How the flow was measured: "mass", "volume", "mass_flow" or "volume_flow"."""
        return next(name for name in REFERENCES if getattr(self, name) is not None)

    @property
    def signal(self) -> Array:
        """Δp [Pa] or the height [m], less the zero."""
        corrected: Array = (self.dp if self.height is None else self.height) - self.zero
        return corrected

    def __len__(self) -> int:
        return len(self.signal)

    def table(self) -> Table:
        """Return a row for each run."""
        columns = [(getattr(self, name) * _COLUMNS[name][2]).tolist() for name in self._given()]
        rows = list(zip(range(1, len(self) + 1), *columns, strict=True))
        title = "Readings" if self.height is None else f"Readings ({MANOMETERS[str(self.manometer)]})"
        return Table(["Run", *(_COLUMNS[name][1] for name in self._given())], rows, title)

    def to_frame(self) -> Any:
        """Return a pandas DataFrame in SI, with a row for each run."""
        return Table(self._given(), list(zip(*(getattr(self, n) for n in self._given()), strict=True))).to_frame()

    def _headline(self) -> str:
        return f"{len(self)} runs of {', '.join(self._given())}"

    def _summary(self) -> Table:
        return self.table()


def _refusal(problem: str, mend: str) -> InputError:
    return InputError(error("bad-reading", problem, mend=mend))
