"""The whole station as a form: every pipe, its meter and its instruments."""

import re
from functools import partial
from typing import Any

from heatlib import schemes, units
from heatlib.workbook._forms._editor import StationEditor
from heatlib.workbook._forms._instruments import pipe_instruments_form, shared_instruments_form
from heatlib.workbook._kit._page import Page

_FLOW_SOURCES = {
    "meter": "Δp device",
    "volume_flow": "Volume flow meter",
    "mass_flow": "Mass flow meter",
    "": "Not metered",
}
_SOURCE_HELP = "What measures the flow in this pipe. A scheme may need only its temperature and pressure."
_STARTING_FLOW = {
    "meter": {"device": "orifice-corner", "bore": "50 mm", "dp": "25 kPa"},
    "volume_flow": "10 m3/h",
    "mass_flow": "10 t/h",
}
_STARTING_TEMPERATURE = {"supply": "90 °C", "cold-water": "10 °C"}


def station_form(page: Page, editor: StationEditor) -> None:
    """Offer the scheme, every pipe, and the general data."""
    editor.field("scheme")
    for position, name in enumerate(editor.pipes):
        with page.group(f"Pipe: {name}", folded=position > 1, key=f"pipes.{name}"):
            _pipe_form(page, editor, f"pipes.{name}")
    with page.group("General data", folded=True):
        editor.fields("", "name", "notes", "standard", "atmospheric_pressure")
    with page.group("Shared instruments", folded=True, key="instruments"):
        shared_instruments_form(page, editor)
    with page.group("Range of flows", folded=True, key="duty"):
        editor.fields("duty", "max_flow", "min_flow")
    roles = {"": "choose its role"} | {role: role for role in schemes.ROLES.values()}
    page.picker("Add a pipe", roles, "", partial(_add_pipe, editor), help="role")


def _pipe_form(page: Page, editor: StationEditor, path: str) -> None:
    source = next((key for key in _STARTING_FLOW if editor.file.get(f"{path}.{key}") is not None), "")
    if source:
        editor.field(f"{path}.meter.dp" if source == "meter" else f"{path}.{source}", slider=True)
    editor.fields(path, "temperature", "pressure")
    fluid = editor.file.get(f"{path}.fluid")
    if fluid == "saturated-steam" or editor.file.get(f"{path}.dryness") is not None:
        editor.field(f"{path}.dryness", otherwise="1")
    with page.group("Fluid and role", folded=True):
        editor.fields(path, "fluid", "role", "circuit")
        if (source == "meter" and fluid != "water") or editor.file.get(f"{path}.temperature_side"):
            editor.field(f"{path}.temperature_side")
        page.picker(
            "Flow comes from", _FLOW_SOURCES, source, partial(_switch_flow, page, editor, path), help=_SOURCE_HELP
        )
        page.button("Remove this pipe", lambda: editor.edit({path: None}))
    if source == "meter":
        with page.group("Device", folded=True, key=f"{path}.meter"):
            editor.fields(
                f"{path}.meter",
                "device",
                "bore",
                "material",
                "expansion_coefficient",
                "edge_radius",
                "inspection_interval",
                "service_time",
                "kappa_method",
            )
            if editor.file.get(f"{path}.dryness") is not None or editor.file.get(f"{path}.meter.wet_steam_model"):
                editor.field(f"{path}.meter.wet_steam_model")
        with page.group("Calibration", folded=True):
            editor.fields(f"{path}.meter", "discharge_coefficient", "discharge_uncertainty")
            _calibration_form(page, editor, f"{path}.meter")
        with page.group("Pipe wall", folded=True):
            editor.fields(path, "bore", "material", "expansion_coefficient", "roughness", "surface")
    with page.group("Instruments", folded=True, key=f"{path}.instruments"):
        pipe_instruments_form(page, editor, path.removeprefix("pipes."))


def _calibration_form(page: Page, editor: StationEditor, meter: str) -> None:
    """Offer the calibrated range and the table as text, so that they can be pasted from a certificate."""
    span, points = (editor.file.get(f"{meter}.{key}") for key in ("calibrated_reynolds", "calibration"))
    rows = [point.values() if isinstance(point, dict) else [point] for point in map(_in_order, _entries(points))]
    fields: dict[str, tuple[str, str, str, Any]] = {
        "calibrated_reynolds": ("entry", "Calibrated range of Re", "50000 400000", [_entries(span)]),
        "calibration": ("area", "Or a table: Re and C, a point a line", "50000 0.6102", rows),
    }
    for key, (kind, label, example, lines) in fields.items():
        text = "\n".join(" ".join(map(str, line)) for line in lines)
        page._control(
            kind, label, f"{meter}.{key}", help="calibration", value=text, placeholder=f"like {example}", lines=3
        )
    page._handlers[f"{meter}.calibrated_reynolds"] = lambda text: editor.edit(
        {f"{meter}.calibrated_reynolds": _numbers(str(text)) or None}
    )
    page._handlers[f"{meter}.calibration"] = lambda text: editor.edit(
        {f"{meter}.calibration": [_point(line) for line in str(text).splitlines() if line.strip()] or None}
    )


def _entries(typed: Any) -> list[Any]:
    return typed if isinstance(typed, list) else [] if typed is None else [typed]


def _in_order(point: Any) -> Any:
    return dict(sorted(point.items(), key=lambda item: item[0] != "reynolds")) if isinstance(point, dict) else point


def _point(line: str) -> Any:
    numbers = _numbers(line)
    return dict(zip(("reynolds", "discharge_coefficient"), numbers, strict=True)) if len(numbers) == 2 else line


def _numbers(text: str) -> list[Any]:
    """What is no number is kept as typed, for validation to name."""
    numbers: list[Any] = []
    for word in filter(None, re.split(r"[\s;]+|, ", text)):
        try:
            numbers.append(units.read_number(word))
        except units.UnitError:
            numbers.append(word)
    return numbers


def _switch_flow(page: Page, editor: StationEditor, path: str, source: str) -> None:
    # What is switched off is set aside, so that switching back loses nothing.
    aside = page.memory.setdefault(f"aside:{path}", {})
    aside |= {key: value for key in _STARTING_FLOW if (value := editor.file.get(f"{path}.{key}")) is not None}
    changes = {
        f"{path}.{key}": aside.get(key, start) if key == source else None for key, start in _STARTING_FLOW.items()
    }
    if source == "meter":
        changes[f"{path}.bore"] = editor.file.get(f"{path}.bore", "100 mm")
    editor.edit(changes)


def _add_pipe(editor: StationEditor, role: str) -> None:
    if role in schemes.ROLES.values():
        name = next(
            name
            for name in (role, *(f"{role}-{n}" for n in range(2, len(editor.pipes) + 3)))
            if name not in editor.pipes
        )
        pipe = {"fluid": "water", "pressure": "0.5 MPa", "temperature": _STARTING_TEMPERATURE.get(role, "60 °C")}
        editor.edit({f"pipes.{name}": pipe | ({} if role == "cold-water" else {"volume_flow": "1 m3/h"})})
