"""The keys of a station file as inputs of a study, and the values that they can be given."""

import math
import numbers
import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, get_origin

import numpy as np
from pydantic.fields import FieldInfo

from heatlib import materials, measures, units
from heatlib.findings import InputError, error, quoted, suggestion
from heatlib.station import Station, StationFile, _fields
from heatlib.station._file import _keys
from heatlib.station._instrument_schema import ByInstrument

LOAD = "load"
EVERY_PIPE = "pipes.*."
_TRUTHS = {"true": True, "yes": True, "false": False, "no": False}
# Keys that a study can set, but that are not worth a place in a list to choose from.
_NOT_OFFERED = re.compile(
    r"(^|\.)(format|name|notes|role|circuit|fluid|inputs|square_root|gauge|plane|eccentricity_across)$"
    r"|^duty\.(least_load|objective|load|dp|max_loss|min_flow)$|\.duty$|\.calibration$"
)
# Worth offering even where the file leaves them out and they have no default.
_OFTEN_ADDED = re.compile(
    r"meter\.service_time|instruments\.((dp|pressure)\.reduced|dp\.upper)|temperature\.tolerance_class"
)


@dataclass(frozen=True)
class Setting:
    """One value of an input: as it is `typed` into the file, and in SI or by name. `kept` leaves the file alone."""

    typed: Any
    value: Any
    fault: InputError | None = None
    kept: bool = False

    @property
    def unreadable(self) -> bool:
        """Whether it is no value at all. One that is only impossible is a case like any other, and keeps its row."""
        return bool(self.fault) and not (isinstance(self.value, float) and math.isfinite(self.value))


@dataclass(frozen=True)
class Input:
    """A key that a study can vary. `paths` are the keys that it sets: several, if `path` is like "pipes.*.bore"."""

    path: str
    title: str
    paths: tuple[str, ...]
    _file: StationFile
    _info: FieldInfo
    _reader: _fields.Reader | None

    @property
    def kind(self) -> str:
        """The key of `units.KINDS`, or nothing if the input has no unit."""
        return self._reader.kind if isinstance(self._reader, _fields.Measured) else ""

    @property
    def is_number(self) -> bool:
        return bool(self.kind) or float in _fields.parts_of(self._info.annotation)

    @property
    def options(self) -> dict[str, str]:
        """The titles of a choice's names."""
        if isinstance(self._reader, _fields.Parsed) and self._reader.parse is materials.steel:
            return {name: name for name in materials.steels()}
        if self._info.annotation is bool:
            return {"false": "No", "true": "Yes"}
        return dict(self._reader.options) if isinstance(self._reader, _fields.Choice) else {}

    @cached_property
    def present(self) -> Setting:
        """What the station has now, or the key's default."""
        default = None if self._info.is_required() else self._info.default
        typed = self._file.get(self.paths[0], default) if self.paths else default
        return replace(self._read(typed), kept=True)

    @cached_property
    def unit(self) -> units.Unit | None:
        """The unit of the present value, or else the usual one."""
        if isinstance(self.present.value, units.Quantity):
            return self.present.value.unit
        return units.unit(units.KINDS[self.kind][0], self.kind) if self.kind else None

    def shown_in(self, typed: units.Unit | None = None) -> units.Unit | None:
        """The unit to show values in: as they were `typed`, or as the file has it, unless other units are in force."""
        if self.kind in measures.KINDS and measures.spelling(self.kind) != measures.offered(self.kind)[0]:
            return measures.converter(self.kind)
        return typed or self.unit

    def setting(self, given: Any) -> Setting:
        """Read a value: text as in the file, a pint quantity, or a bare number, which is in SI."""
        if hasattr(given, "magnitude"):
            given = self._from_pint(given)
        if isinstance(given, np.generic):
            given = given.item()
        if self.unit and isinstance(given, numbers.Real) and not isinstance(given, bool):
            read = self._read(self.spelled(float(given)))
            return read if read.fault else replace(read, value=units.Quantity(float(given), read.typed, self.unit))
        return self._read(given)

    def spelled(self, value: float, digits: int = 15, unit: units.Unit | None = None) -> Any:
        """Write an SI value as the file would have it."""
        unit = unit or self.unit
        return f"{unit.from_si(value):.{digits}g} {unit.text}" if unit else float(f"{value:.{digits}g}")

    def text(self, setting: Setting) -> str:
        """Write a value for people: a choice by its title, and anything else as it was typed."""
        if setting.value is None:
            return "not set"
        if isinstance(setting.typed, Mapping | list):
            return str(setting.value)
        if isinstance(setting.value, units.Quantity):
            return units.pretty((self.shown_in(setting.value.unit) or setting.value.unit).spell(setting.value))
        name = str(setting.value).lower() if isinstance(setting.value, bool) else setting.value
        return self.options.get(name, str(setting.typed))

    def _from_pint(self, given: Any) -> float:
        base = given.to_base_units()
        usual = units.unit(units.KINDS[self.kind][0]).dimensions if self.kind else {}
        if dict(base.dimensionality) != dict(usual):
            problem = f"{quoted(given)} is not {f'a {self.kind}' if self.kind else 'a plain number'}"
            raise InputError(error("wrong-unit", problem, self.path, "check its unit"))
        zero = type(given)(0, given.units).to_base_units().magnitude
        return float(base.magnitude - (zero if self.kind == "temperature difference" else 0.0))

    def _read(self, typed: Any) -> Setting:
        if typed is None:
            return Setting(None, None)
        try:
            if self._reader:
                value = self._reader.read(typed, {"atmosphere": atmosphere_of(self._file)})
                return Setting(typed, getattr(value, "name", value))
            typed = self._plain(typed) if isinstance(typed, str) else typed
        except InputError as refusal:
            fault = InputError(*(replace(found, field=self.path, fix=None) for found in refusal.findings))
            return Setting(typed, self._though_impossible(typed, refusal), fault)
        if isinstance(typed, Mapping | list):
            return Setting(typed, str(typed.get("name", typed) if isinstance(typed, Mapping) else typed))
        return Setting(typed, float(typed) if self.is_number and type(typed) is int else typed)

    def _though_impossible(self, typed: Any, refusal: InputError) -> Any:
        if not self.kind:
            return str(typed) if (number := refusal.findings[0].value) is None else float(number)
        try:
            return units.parse(typed, self.kind, atmosphere_of(self._file))
        except units.UnitError:
            return math.nan

    def _plain(self, text: str) -> Any:
        text = text.strip()
        try:
            if self.is_number:
                return units.read_number(text.replace("−", "-"))
            if self._info.annotation is bool:
                return _TRUTHS[text.casefold()]
            return text if str in _fields.parts_of(self._info.annotation) else tomllib.loads(f"x = {text}")["x"]
        except units.UnitError as fault:
            raise _fields.refuse(fault.code, fault.problem, fault.mend) from None
        except (KeyError, ValueError, RecursionError):
            raise _fields.refuse("bad-value", f"{quoted(text)} does not fit here", "write it as in the file") from None


def atmosphere_of(file: StationFile) -> float:
    try:
        return units.to_si(file.data["atmospheric_pressure"], "pressure")
    except (KeyError, units.UnitError):
        return units.STANDARD_ATMOSPHERE


def pipes_of(file: StationFile) -> dict[str, dict[str, Any]]:
    pipes = file.get("pipes")
    return {name: pipe for name, pipe in pipes.items() if isinstance(pipe, dict)} if isinstance(pipes, dict) else {}


def input_at(file: StationFile, path: str) -> Input:
    """Return the input at `path`, or raise `InputError` with the nearest known key."""
    path = str(path).strip()
    if path == LOAD:
        share = _fields.Measured("percentage", "not negative")
        return Input(path, "Load, of the present flows", (), file, FieldInfo(default="100 %"), share)
    if path.startswith(EVERY_PIPE) and "*" not in pipes_of(file):
        return _in_every_pipe(file, path)
    if len(path) > 300:
        raise InputError(error("unknown-key", f"The key {quoted(path)} is not known", mend="it is far too long"))
    keys, info = _keys(file.data, path), _entry(Station, None)
    for depth, name in enumerate(keys):
        info = _step(file, keys[:depth], info, name, path)
    if not keys or keys in (["format"], ["pipes"]):
        mend = "name a key such as pipes.supply.temperature"
        raise InputError(error("unknown-key", f"{quoted(path)} is not an input", mend=mend))
    parts = (*info.metadata, *_fields.parts_of(info.annotation))
    reader = next((part for part in parts if isinstance(part, _fields.Reader)), None)
    if isinstance(reader, ByInstrument):
        reader = reader.under(keys[3])
    return Input(path, _title(keys, info), (path,), file, info, reader)


@lru_cache(maxsize=256)
def _entry(section: type, title: str | None) -> FieldInfo:
    return FieldInfo(annotation=section, title=title)


def _is_list(annotation: Any) -> bool:
    return any(get_origin(part) is list for part in _fields.parts_of(annotation))


def _step(file: StationFile, parents: list[Any], table: FieldInfo, name: Any, path: str) -> FieldInfo:
    def unknown(problem: str, mend: str) -> InputError:
        return InputError(error("unknown-key", problem, path, mend))

    section = _fields.section_of(table.annotation)
    if parents[:1] == ["rules"]:
        return FieldInfo(annotation=object, title=str(name), default=None)
    if parents == ["pipes"]:
        if name not in pipes_of(file):
            raise unknown(f"The station has no pipe {quoted(name)}", suggestion(name, pipes_of(file)))
        return _entry(section, name)
    if section and _is_list(table.annotation):
        entries = file.get(".".join(map(str, parents)), [])
        if not (isinstance(name, int) and isinstance(entries, list) and name <= len(entries)):
            raise unknown(f"The list {parents[-1]} has no entry {quoted(name)}", "number its entries from 0")
        return _entry(section, table.title)
    if section is None:
        raise unknown(f"{parents[-1]} is a value, and has no keys", f"end the path at {parents[-1]}")
    if name not in section.model_fields:
        meter = section.model_fields.get("meter")
        if meter and name in _fields.section_of(meter.annotation).model_fields:  # type: ignore[union-attr]
            raise unknown(f"The key {quoted(name)} belongs to the meter", f"write meter.{name}")
        raise unknown(f"The key {quoted(name)} is not known", suggestion(str(name), section.model_fields))
    return section.model_fields[name]


def _title(keys: list[Any], info: FieldInfo) -> str:
    """Name a key by its pipe, by its instrument or fitting, and by its own label."""
    pipe, start = (f"{keys[1]}: ", 2) if keys[0] == "pipes" and len(keys) > 2 else ("", 0)
    words: list[str] = []
    for depth, name in enumerate(keys[start:-1], start):
        if isinstance(name, int):
            words[-1] = f"{words[-1].removesuffix('s')} {name + 1}"
        elif name not in ("meter", "instruments", "run", "duty", "rules"):
            words.append(str(_fields.section_at(Station, tuple(keys[:depth])).model_fields[name].title))
    own = info.title or str(keys[-1])
    if words and own.lower() in words[-1].lower():
        own = "type"  # a fitting's own name is "fitting"
    first, *rest = [*words[: -1 if words and own.startswith(words[-1]) else None], own]
    return pipe + ", ".join([_in_sentence(first) if pipe else first, *map(_in_sentence, rest)])


def _in_sentence(label: str) -> str:
    return label[0].lower() + label[1:] if re.match("[A-Z][a-z]", label) else label


def _in_every_pipe(file: StationFile, path: str) -> Input:
    tail = path.removeprefix(EVERY_PIPE)
    each = {name: input_at(file, f"pipes.{name}.{tail}") for name in pipes_of(file)}
    needs = {"meter": "meter", "run": "run", "roughness": "meter", "bore": "meter"}.get(head := tail.split(".")[0])
    if tail.startswith("instruments.dp"):
        needs = "meter"
    needs = head if head.endswith("_flow") else needs
    fitting = {name: own for name, own in each.items() if not needs or needs in pipes_of(file)[name]}
    if not fitting:
        raise InputError(error("unknown-key", f"No pipe of this station has {quoted(tail)}", path))
    name, first = next(iter(fitting.items()))
    title = f"All pipes{first.title.removeprefix(name)}"
    return replace(first, path=path, title=title, paths=tuple(own.path for own in fitting.values()))


def inputs_of(file: StationFile) -> list[Input]:
    """Return the numbers and choices that the file gives or takes by default, and a few that are often added."""
    found = [input_at(file, path) for path in (LOAD, *_paths(Station, file.data, ""))]
    metered = [name for name, pipe in pipes_of(file).items() if "meter" in pipe]
    if len(metered) > 1:
        shared = (
            "meter.bore",
            "meter.device",
            "instruments.dp.reduced",
            "instruments.dp.upper",
            "instruments.temperature.tolerance_class",
        )
        found[1:1] = [input_at(file, EVERY_PIPE + tail) for tail in shared]
    return [own for own in found if own.is_number or own.options]


def _paths(section: type[_fields.Section], data: Any, base: str) -> Iterator[str]:
    if not isinstance(data, dict):
        return
    direct = "fluid" in section.model_fields and "meter" not in data
    for name, info in section.model_fields.items():
        path, inner, given = f"{base}{name}", _fields.section_of(info.annotation), data.get(name)
        if _NOT_OFFERED.search(path) or (direct and name in ("material", "roughness")):
            continue
        if name == "dryness":
            yield from [path] * (data.get("fluid") == "saturated-steam")
        elif inner is None:
            if given is not None or info.default not in (None, {}) or _OFTEN_ADDED.search(path):
                yield path
        elif isinstance(given, list) or get_origin(info.annotation) is dict:
            for key, entry in enumerate(given) if isinstance(given, list) else dict(given or {}).items():
                yield from _paths(inner, entry, f"{path}.{key}.")
        elif given is not None or info.default == {}:
            own = _paths(inner, given or {}, f"{path}.")
            yield from (p for p in own if not (direct and re.search(r"instruments\.(dp\.|\w*bore_unc)", p)))
        elif ".instruments." in path:
            yield from (p for p in _paths(inner, {}, f"{path}.") if _OFTEN_ADDED.search(p))
