"""The whole station as a form: every pipe, its meter and its instruments."""

from functools import partial

from heatlib import schemes
from heatlib.workbook._forms._editor import StationEditor
from heatlib.workbook._forms._instruments import pipe_instruments_form, shared_instruments_form
from heatlib.workbook._kit._page import Page

_FLOW_SOURCES = {
    "meter": "Δp device",
    "volume_flow": "Volume flow meter",
    "mass_flow": "Mass flow meter",
    "": "Not metered",
}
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
    roles = {"": "choose its role"} | {role: role for role in schemes.ROLES.values()}
    page.picker("Add a pipe", roles, "", partial(_add_pipe, editor))


def _pipe_form(page: Page, editor: StationEditor, path: str) -> None:
    source = next((key for key in _STARTING_FLOW if editor.file.get(f"{path}.{key}") is not None), "")
    if source:
        editor.field(f"{path}.meter.dp" if source == "meter" else f"{path}.{source}", slider=True)
    editor.fields(path, "temperature", "pressure")
    with page.group("Fluid and role", folded=True):
        editor.fields(path, "fluid", "role", "circuit")
        page.picker("Flow comes from", _FLOW_SOURCES, source, partial(_switch_flow, page, editor, path))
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
                "discharge_coefficient",
                "discharge_uncertainty",
                "kappa_method",
            )
        with page.group("Pipe wall", folded=True):
            editor.fields(path, "bore", "material", "expansion_coefficient", "roughness", "surface")
    with page.group("Instruments", folded=True, key=f"{path}.instruments"):
        pipe_instruments_form(page, editor, path.removeprefix("pipes."))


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
