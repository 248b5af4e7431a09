"""A station as its contractor filed it, and what an inspector finds on site. Three things differ."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from heatlib import station, units
from heatlib._display import Shown
from heatlib.charts import Chart
from heatlib.course._exercise import Draw
from heatlib.course._project._checklist import Checklist, Item
from heatlib.course._project._site import PIPES, TUBES, equipped, largest_flows, running_at, site
from heatlib.findings import InputError, error, quoted, suggestion
from heatlib.station import StationFile
from heatlib.tables import Table
from heatlib.uncertainty.limits import SENSOR_CLASSES


class Suspect(NamedTuple):
    title: str
    key: str
    look_at: str


SUSPECTS = {
    "pressure": Suspect("Pressure", "pressure", "A dial shows gauge pressure, and MPa with no g is absolute."),
    "pipe": Suspect("Pipe bore", "bore", "The bore is the outside diameter less two walls."),
    "wall": Suspect(
        "Roughness", "roughness", "New or lightly rusted steel has 0.1 to 0.2 mm, and limescale about 1.25 mm."
    ),
    "plate": Suspect("Bore of the plate", "meter.bore", "Take the mean of the two measurements."),
    "taps": Suspect(
        "Taps", "meter.device", "Corner taps touch the plate, and the others stand D before it and D/2 behind."
    ),
    "run": Suspect("Straight pipe upstream", "run.upstream.0.distance", "Subtract the two positions on the tape."),
    "transmitter": Suspect("Transmitter's error", "instruments.dp.reduced", "Divide its error by its span."),
    "thermometer": Suspect(
        "Thermometer's class",
        "instruments.temperature.tolerance_class",
        "Class A allows 0.15 K + 0.002·t, class AA less, and class B twice as much.",
    ),
}
_PLANTED = 3
_KPA = units.unit("kPa")
_TAPS = {"orifice-corner": "corner", "orifice-d-d2": "D and D/2"}


@dataclass(frozen=True)
class Audit(Shown):
    """`file` is the station as it was filed. Each key of `suspects` may be wrong in one of its pipes."""

    seed: int | str
    file: StationFile
    _corrections: dict[str, dict[str, Any]]

    @property
    def suspects(self) -> dict[str, str]:
        """What is to be checked, each with its title."""
        return {name: suspect.title for name, suspect in SUSPECTS.items()}

    def filed(self) -> Table:
        """Return what the file says of each suspect."""
        rows = [[s.title, *(self.file.get(f"pipes.{pipe}.{s.key}") for pipe in PIPES)] for s in SUSPECTS.values()]
        return Table(["", "Supply", "Return"], [[_TAPS.get(c, c) for c in row] for row in rows], "As it was filed")

    def survey(self) -> Table:
        """Return what the inspector saw, measured and read off nameplates."""
        true = self.corrected()
        columns = [_seen(true, pipe, Draw(f"survey {self.seed} {pipe}")) for pipe in PIPES]
        return Table(
            ["", "Supply", "Return"], [[key, *(seen[key] for seen in columns)] for key in columns[0]], "On site"
        )

    def corrected(self, faults: Iterable[str] | None = None) -> StationFile:
        """Return the file with all its faults put right, or with those of them that are named."""
        names = self._corrections if faults is None else faults
        return self.file.edited({k: v for name in names for k, v in self._corrections.get(name, {}).items()})

    def mark(self, found: Iterable[str]) -> Checklist:
        """Mark an audit that names these `suspects` as wrong, and so clears the others. It gives the answer away."""
        named = {found} if isinstance(found, str) else set(found)
        for name in named - SUSPECTS.keys():
            raise InputError(error("unknown-choice", f"{quoted(name)} is no suspect", mend=suggestion(name, SUSPECTS)))
        items = []
        for name, suspect in SUSPECTS.items():
            words = f"The file is right, and you {'blamed' if name in named else 'cleared'} it."
            for path, true in self._corrections.get(name, {}).items():
                filed, true = (_TAPS.get(value, value) for value in (self.file.get(path), true))
                outcome = "Found" if name in named else "Missed"
                words = f"{outcome}: in {path.split('.')[1]} the file has {filed}, and the site {true}."
            items.append(
                Item(name, suspect.title, (name in named) == (name in self._corrections), words, suspect.look_at)
            )
        return Checklist(f"Audit {self.seed}", tuple(items))

    def chart(self) -> Chart:
        """Return what each fault does to the heat flow, and to the uncertainty that is stated. It names the faults."""
        titles = [SUSPECTS[name].title for name in self._corrections]
        chart = Chart("What each fault does", ("Share of the heat flow", "percentage"), "", height=260)
        chart.caption = "Some faults change the bill. Others leave it, and make it look surer than it is."
        chart.bars([effect[0] for effect in self._effects], titles, "error of the bill")
        return chart.bars([effect[1] for effect in self._effects], titles, "uncertainty left out")

    @cached_property
    def _effects(self) -> list[tuple[float, float]]:
        filed, *each = (station.calculate(self.corrected(names)) for names in [(), *zip(self._corrections)])
        assert filed.budget
        return [
            (filed.heat_flow / c.heat_flow - 1, c.budget.relative - filed.budget.relative) for c in each if c.budget
        ]

    def _headline(self) -> str:
        return f"station {self.seed}, with {len(self._corrections)} faults to find"

    def _summary(self) -> Table:
        return self.filed()

    def _repr_html_(self) -> str:
        return super()._repr_html_() + self.survey()._repr_html_()


@lru_cache(maxsize=16)
def audit(seed: int | str = 1) -> Audit:
    """Return the station to audit that `seed` gives. It is not on the site of that seed's brief."""
    draw = Draw(f"audit {seed}")
    bare = site(draw, f"Station {seed}, as filed")
    true = equipped(draw, bare).edited({"duty": None, "pipes.return.duty": None})
    true = true.edited({f"pipes.{pipe}.{k}": v for pipe in PIPES for k, v in _as_built(true, pipe, draw).items()})
    names, filed, corrections = list(SUSPECTS), {}, {}
    planted = [names.pop(int(draw(0, len(names) - 1))) for _ in range(_PLANTED)]
    for name in (name for name in SUSPECTS if name in planted):
        pipe = draw.one_of(PIPES)
        path = f"pipes.{pipe}.{SUSPECTS[name].key}"
        filed[path], real = _fault(name, true, pipe)
        corrections[name] = {path: real}
    true = true.edited({path: real for change in corrections.values() for path, real in change.items()})
    running = running_at(true, {pipe: 0.6 * flow for pipe, flow in largest_flows(bare).items()})
    readings = {(p := f"pipes.{pipe}.meter.dp"): _KPA.spell(units.to_si(running.get(p)), 3) for pipe in PIPES}
    return Audit(seed, station.loads(true.edited(readings | filed).text), corrections)


def _as_built(file: StationFile, pipe: str, draw: Draw) -> dict[str, Any]:
    bore, pressure = (units.to_si(file.get(f"pipes.{pipe}.{key}")) for key in ("bore", "pressure"))
    return {
        "pressure": f"{pressure / 1e6:.2f} MPa",
        "meter.device": draw.one_of(list(_TAPS)),
        "run.upstream.0": {"fitting": "bend", "distance": f"{draw(48, 56) * bore:.2f} m"},
        "instruments.dp.ranges": None,
    }


def _fault(name: str, file: StationFile, pipe: str) -> tuple[str, str]:
    """Return what is filed and what is so."""
    typed = file.get(f"pipes.{pipe}.{SUSPECTS[name].key}")
    number, bore = float(units.split(typed)[0] or 0), _mm(file, pipe, "bore")
    return {
        "pressure": (f"{number - 0.1:.2f} MPa", typed),
        "pipe": (f"{bore + TUBES[bore][1]:.1f} mm", typed),
        "wall": (typed, "1.25 mm"),
        "plate": (f"{number - 0.9:.1f} mm", typed),
        "taps": (next(other for other in _TAPS if other != typed), typed),
        "run": (typed, f"{14 * bore / 1e3:.2f} m"),
        "transmitter": (typed, "0.5 %"),
        "thermometer": (typed, "B"),
    }[name]


def _mm(file: StationFile, pipe: str, key: str) -> float:
    return round(1e3 * units.to_si(file.get(f"pipes.{pipe}.{key}")), 6)


def _seen(true: StationFile, pipe: str, draw: Draw) -> dict[str, str]:
    def si(key: str) -> float:
        return units.to_si(true.get(f"pipes.{pipe}.{key}"))

    bore, plate, start, oval = (
        _mm(true, pipe, "bore"),
        _mm(true, pipe, "meter.bore"),
        draw(0.4, 2.9, 0.05),
        draw(1, 2) / 100,
    )
    span = si("instruments.dp.upper")
    fixed, slope = SENSOR_CLASSES[true.get(f"pipes.{pipe}.instruments.temperature.tolerance_class")][:2]
    corner = true.get(f"pipes.{pipe}.meter.device") == "orifice-corner"
    return {
        "Dial on the pipe": f"{(si('pressure') - units.STANDARD_ATMOSPHERE) / 1e5:.1f} bar",
        "Outside diameter × wall": "{} × {} mm".format(*TUBES[bore]),
        "Inside of the pipe": "crusted with limescale" if si("roughness") > 1e-3 else "a film of rust",
        "Hole, measured two ways": f"{plate - oval:.2f} and {plate + oval:.2f} mm",
        "Taps, from the plate": "at its two faces" if corner else f"{bore:.0f} mm before, {bore / 2:.0f} mm behind",
        "Tape along the pipe": f"bend at {start:.2f} m, plate at {start + si('run.upstream.0.distance'):.2f} m",
        "Transmitter's nameplate": f"0 to {_KPA.spell(span)}, ±{span * si('instruments.dp.reduced'):g} Pa",
        "Thermometer's certificate": f"±({fixed:g} K + {slope:g}·t)",
    }
