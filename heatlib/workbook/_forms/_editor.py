"""Controls that edit a station file, made from the file's own schema."""

import base64
import binascii
import os
import re
import zlib
from collections.abc import Mapping
from typing import Any

from pydantic.fields import FieldInfo

from heatlib import materials, measures, station, units
from heatlib.findings import InputError, error, remark
from heatlib.station import StationFile, _fields
from heatlib.station._design import has_flow, pipe_names
from heatlib.station._designed import unmetered
from heatlib.station._file import PROTOCOL_LIMIT, SIZE_LIMIT, _keys
from heatlib.station._instrument_schema import ByInstrument
from heatlib.workbook._forms import _starter
from heatlib.workbook._kit._page import Page, Spec

_EXAMPLE_TITLES = dict(
    zip(
        station.EXAMPLES,
        (
            "Thesis station",
            "Steam line",
            "Heat source",
            "Small closed system",
            "Fully specified station",
            "Thesis station with its instruments",
        ),
        strict=True,
    )
)
_OLD_LABELS = {
    "Least load": "Least flow, as a share",
    "Given upper Δp": "Δp at the largest flow",
    "Least uncertainty of": "Optimise the uncertainty of",
    "Δp error, of the span": "Δp transmitter's error, of its span",
    "Flow error, of the reading": "Flow meter's error, of the reading",
    "Own column A, in D": "Own required length (column A), in D",
    "Own column B, in D": "Own least length (column B), in D",
    "Shorten one length, for 0.5 %": "Allow one shorter length, which adds 0.5 %",
    "Plane, to the bend before": "Its plane, against the previous bend's",
    "Taken as a constant, true within": "Not measured: a constant, true within",
    "Error limits are": "Read error limits as",
}
# Either of these gives the bottom of a range, so typing one clears the other.
_RIVALS = {"min_flow": "least_load", "least_load": "min_flow"}
# Servers and browsers refuse addresses much longer than this.
_LONGEST_CARRIED = 6000


class StationEditor:
    """The page's station: a picker, Open and Download buttons, and a control for any key of the file.

    `source` is the station to start from, unless one is carried over from another dashboard. `file` is the
    station as edited so far, valid or not.
    """

    def __init__(self, page: Page, source: StationFile | str | os.PathLike[str]) -> None:
        self._page = page
        if "station" not in page.memory:
            self._start(source)
        if _starter.is_open(page):
            _starter.starter_form(page, lambda file: self.open("New station", file))
            raise InputError  # the questions stand in place of the rest of the view
        page._apply_fix = self.edit
        page.renamed(_OLD_LABELS)
        origin = page.memory["station-origin"]
        options = _EXAMPLE_TITLES | ({} if origin in _EXAMPLE_TITLES else {origin: origin})
        page.picker("Station", options, origin, self._open_example, "station")
        page.button("New station", lambda: _starter.start(page), help="Start your own station from a few questions.")
        page.upload("Open file", self._open_upload, accept=".toml,.txt,.html", limit=PROTOCOL_LIMIT)
        page.download("Save file", f"{self.file_stem}.toml", lambda: self.file.text)
        if not all(has_flow(self.file, name) for name in self.pipes) and unmetered(self.file):
            page.button(
                "Design the missing meters", self._design_all, help="Size a meter for each pipe that needs one."
            )
        if page.memory.get("station-too-long"):
            page.findings(
                [
                    remark(
                        "not-carried",
                        "This station is too long to follow you to other dashboards",
                        mend="save the file, and open it there",
                    )
                ]
            )

    @property
    def file(self) -> StationFile:
        file: StationFile = self._page.memory["station"]
        return file

    @property
    def file_stem(self) -> str:
        """The station's name, made fit for a file name."""
        return re.sub(r"\W+", "-", str(self.file.get("name", ""))).strip("-").lower()[:60] or "station"

    @property
    def pipes(self) -> list[str]:
        """The names of the pipes."""
        return pipe_names(self.file)

    def calculate(self, *, strict: bool = False) -> station.Calculation:
        """Compute the station and show its findings. With `strict`, having no heat flow stops the view."""
        calculation = self._calculated(self.file)
        self._page.findings(calculation.findings)
        if strict and calculation.heat_flow != calculation.heat_flow:
            raise InputError(*calculation.findings)
        return calculation

    def peek(self, file: StationFile | None = None) -> station.Calculation | None:
        """Compute the station, or another `file`, without showing anything; None if it describes no station."""
        try:
            return self._calculated(file or self.file)
        except InputError:
            return None

    def _calculated(self, file: StationFile) -> station.Calculation:
        return self._page.cached("calculation", file, lambda: station.calculate(file))

    def choose_pipe(self, *, with_meter: bool = False) -> str:
        """Ask which pipe the page is about; `with_meter` offers only those that have a Δp device, if any has."""
        metered = [name for name in self.pipes if with_meter and self.file.get(f"pipes.{name}.meter")]
        sized = next((name for name in self.pipes if self.file.get(f"pipes.{name}.bore")), None)
        return self._page.choice("Pipe", metered or self.pipes or ["supply"], sized)

    def open(self, origin: str, file: StationFile) -> None:
        """Replace the station; `origin` names it in the picker."""
        self._remember(origin, file)
        self._carry()

    def edit(self, changes: Mapping[str, Any]) -> None:
        """Change keys of the file, as `StationFile.edited` does."""
        places = (path.rpartition(".") for path, value in changes.items() if value is not None)
        rivals = {f"{table}.{_RIVALS[key]}": None for table, _, key in places if key in _RIVALS}
        file = self.file.edited(rivals | dict(changes))
        for path in (path for path, value in changes.items() if value is None):
            # Clearing the last figure of an instrument takes the instrument away.
            while {"instruments", "duty"} & {*(path := path.rpartition(".")[0]).split(".")} and file.get(path) == {}:
                file = file.edited({path: None})
        self._page.memory["station"] = file
        self._carry()

    def field(
        self, path: str, label: str | None = None, *, slider: bool | tuple[float, float] = False, otherwise: str = ""
    ) -> None:
        """Offer the key at `path`. `slider` is its range in SI, or True for zero to twice the opened value.

        `otherwise` is what holds while the key is left out, if that is not its own default.
        """
        *parents, name = _keys(self.file.data, path)
        info = _fields.section_at(station.Station, tuple(parents)).model_fields[name]
        reader = next(
            (part for part in (*info.metadata, *_fields.parts_of(info.annotation)) if isinstance(part, _fields.Reader)),
            None,
        )
        if isinstance(reader, ByInstrument):
            reader = reader.under(parents[3])
        label = label or info.title or name
        default = otherwise or ("" if info.is_required() or info.default is None else str(info.default))
        typed = self.file.get(path)
        if isinstance(reader, _fields.Choice):
            self._choice(path, label, reader.options, default, info.is_required())
        elif isinstance(reader, _fields.Parsed) and reader.parse is materials.steel:
            self._choice(path, label, {steel: steel for steel in materials.steels()}, default, False)
        elif isinstance(reader, _fields.Measured):
            self._quantity(path, label, reader.kind, default, slider)
        elif info.annotation is bool:
            self._page._control("toggle", label, path, value=bool(info.default if typed is None else typed))
            self._page._handlers[path] = lambda value: self.edit({path: bool(value)})
        else:
            spec = self._page._control(
                "entry", label, path, value="" if typed is None else str(typed), placeholder=default
            )
            if isinstance(slider, tuple):
                position = typed if isinstance(typed, int | float) else info.default
                spec |= {"range": [*slider, (slider[1] - slider[0]) / 100], "position": position}
            self._page._handlers[path] = lambda text: self.edit({path: _plain_value(str(text), info)})

    def fields(self, table: str, *names: str) -> None:
        """Offer several keys of one table."""
        for name in names:
            self.field(f"{table}.{name}" if table else name)

    def _choice(self, path: str, label: str, titles: Mapping[str, str], default: str, required: bool) -> None:
        typed = str(self.file.get(path, ""))
        options = (
            {} if required and typed else {"": f"{titles.get(default, default)} (default)" if default else "not set"}
        ) | dict(titles)
        options.setdefault(typed, typed)
        self._page.picker(label, options, typed, lambda value: self.edit({path: value or None}), path)

    def _quantity(self, path: str, label: str, kind: str, default: str, slider: bool | tuple[float, float]) -> None:
        usual_number, usual_unit = units.split(default)
        usual_unit = usual_unit if usual_number and usual_unit else units.KINDS[kind][0]

        def parts() -> tuple[str, str]:
            number, rest = units.split(self.file.get(path, ""))
            if (switched := self._switched_unit(path, kind, default)) and not (number or rest):
                return "", switched.text
            if switched and (value := self._parsed(self.file.get(path), kind)) is not None:
                same = (value.unit.factor, value.unit.offset) == (switched.factor, switched.offset)
                return number if same else units.significant(switched.from_si(value), 6), switched.text
            last_used = self._page.memory.get(f"unit:{path}") or usual_unit
            return (number, rest) if number else (rest, last_used)  # text that is no number stays in the box

        def type_in(text: Any) -> None:
            number, own_unit = units.split(text)
            if number and own_unit:
                self._page.memory.setdefault("own units", set()).add(path)
            self._page.memory[f"unit:{path}"] = unit = parts()[1] or units.KINDS[kind][0]
            self.edit({path: f"{number} {unit}" if number and not own_unit else str(text).strip() or None})

        def change_unit(unit: str) -> None:
            self._page.memory.setdefault("own units", set()).add(path)
            self._page.memory[f"unit:{path}"] = unit
            if (value := self._parsed(self.file.get(path), kind)) is not None:
                self.edit({path: units.unit(unit, kind, self._atmosphere).spell(value, 9)})
            elif number := units.split(self.file.get(path, ""))[0]:
                self.edit({path: f"{number} {unit}"})

        number, unit = parts()
        options = {name: measures.printed(name) or "no unit" for name in (*measures.offered(kind), unit)}
        hint = f"{(usual_unit == unit and usual_number) or default} (if blank)" if default else ""
        spec = self._page._control(
            "entry", label, path, value=number, unit=unit, units=list(options.items()), placeholder=hint
        )
        self._page._handlers |= {path: type_in, f"{path}#unit": change_unit}
        if slider and (one := self._parsed(f"1 {unit}", kind)) is not None:
            self._add_slider(spec, one.unit, kind, slider, default)

    def _switched_unit(self, path: str, kind: str, default: str) -> units.Unit | None:
        """The unit that the page's switch gives a field. Until the switch is used, fields read as the file does."""
        session = self._page._session
        session.uses_units = True
        if "units" not in session.carried or kind not in measures.KINDS or path in session.memory.get("own units", ()):
            return None
        with measures.using(session.system):
            text = measures.spelling(kind)
        typed = self._parsed(self.file.get(path, default), kind)
        if typed is not None and typed.unit.gauge:
            text += " g" if text[-1].isdigit() else "g"
        return units.unit(text, kind, self._atmosphere)

    def _add_slider(
        self, spec: Spec, unit: units.Unit, kind: str, span: bool | tuple[float, float], default: str
    ) -> None:
        value = self._parsed(self.file.get(spec["key"], default), kind)
        if not isinstance(span, tuple):
            # Anchored, so that the scale does not move under the user's hand.
            anchors = self._page.memory.setdefault("station-anchors", {})
            if value and value > 2.02 * anchors.get(spec["key"], 0):
                anchors[spec["key"]] = float(value)
            span = (0.0, 2 * anchors.get(spec["key"], unit.to_si(50)))
        low, high = (unit.from_si(end) for end in span)
        step = float(units.significant((high - low) / 200, 1, "down"))
        spec["range"] = [float(units.significant(-(-low // step) * step, 9)), float(units.significant(high, 9)), step]
        # A blank figure is zero, unless its default is in words, as "no limit" is.
        blank = None if self.file.get(spec["key"]) else high if default else low
        spec["position"] = blank if value is None else unit.from_si(value)

    @property
    def _atmosphere(self) -> float:
        try:
            return units.to_si(self.file.get("atmospheric_pressure"), "pressure")
        except units.UnitError:
            return units.STANDARD_ATMOSPHERE

    def _parsed(self, text: Any, kind: str) -> units.Quantity | None:
        try:
            return units.parse(text, kind, self._atmosphere)
        except units.UnitError:
            return None

    def _start(self, source: StationFile | str | os.PathLike[str]) -> None:
        if packed := self._page._session.carried.get("station"):
            try:
                file = _unpacked(packed)
                untouched = (name for name in station.EXAMPLES if station.example(name).data == file.data)
                return self._remember(next(untouched, "Your station"), file)
            except (InputError, binascii.Error, zlib.error, ValueError):
                del self._page._session.carried["station"]
                self._page.findings(
                    [
                        error(
                            "bad-link",
                            "The station in this page's address is damaged, so the page shows its own example",
                            mend="copy the whole address, or open the file",
                        )
                    ]
                )
        if isinstance(source, StationFile):
            return self._remember("Your station", source)
        return self._remember(os.path.basename(source), station.load(source))  # noqa: PTH119

    def _remember(self, origin: str, file: StationFile) -> None:
        self._page.memory.update({"station": file, "station-origin": origin, "station-anchors": {}})

    def _design_all(self) -> None:
        self.open("Designed station", station.design_all(self.file).file)

    def _open_example(self, name: str) -> None:
        if name in _EXAMPLE_TITLES:
            self.open(name, station.example(name))

    def _open_upload(self, name: str, data: bytes) -> None:
        self.open(f"{name} ({len(data)} bytes)", station.loads(data))

    def _carry(self) -> None:
        packed = base64.urlsafe_b64encode(zlib.compress(self.file.text.encode())).decode().rstrip("=")
        self._page._session.carried["station"] = packed
        self._page.memory["station-too-long"] = len(packed) > _LONGEST_CARRIED
        if len(packed) > _LONGEST_CARRIED:
            del self._page._session.carried["station"]


def _unpacked(packed: str) -> StationFile:
    inflater = zlib.decompressobj()
    data = inflater.decompress(base64.urlsafe_b64decode(packed + "=="), SIZE_LIMIT)
    if not inflater.eof:
        raise ValueError("cut short or too large")
    return station.loads(data)


def _plain_value(text: str, info: FieldInfo) -> Any:
    if text.strip() and float in _fields.parts_of(info.annotation):
        try:
            return units.read_number(text.strip())
        except units.UnitError:
            pass  # kept as typed, for validation to name
    return text if text.strip() else None
