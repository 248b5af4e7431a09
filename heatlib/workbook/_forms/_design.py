"""Forms for a design duty and for a meter run."""

from functools import partial
from typing import Any

from heatlib import design, installation, station, units
from heatlib.findings import InputError
from heatlib.station._design import as_it_stands, flows_table
from heatlib.workbook._forms._editor import StationEditor
from heatlib.workbook._kit._page import Page

_FITTING_KEYS = {
    "bend": ("plane",),
    "bends": ("spacer", "plane"),
    "reducer": ("bore",),
    "expander": ("bore",),
    "abrupt": ("bore",),
}


def duty_form(page: Page, editor: StationEditor, *, prices: bool = False) -> design.Duty:
    """Offer a pipe and its duty, and return that duty. Ask for any other control before this."""
    pipe = editor.choose_pipe()
    path, flows = f"pipes.{pipe}", flows_table(editor.file, pipe)
    editor.field(f"{path}.meter.device", otherwise="orifice-corner")
    editor.field(f"{flows}.max_flow", slider=True, otherwise=_usual_flow(editor, pipe))
    editor.field("duty.max_loss", slider=(0, 100e3), otherwise="no limit")
    if prices:
        editor.field("duty.heat_price", slider=(0, 100))
        editor.field("duty.electricity_price", slider=(0, 1))
    with page.group("Range and requirement", folded=prices, key=flows):
        least = editor.file.get(f"{flows}.least_load") or editor.file.get("duty.least_load", "30 %")
        shared = editor.file.get("duty.min_flow") and "as the supply's share"
        editor.field(f"{flows}.min_flow", otherwise=shared or f"a share of {least}")
        editor.field(f"{path}.instruments.required_uncertainty")
    with page.group("Objective", folded=True):
        editor.fields("duty", "objective", "load", "dp")
        editor.field(f"{flows}.least_load")
    with page.group("Load profile", folded=True, key="duty.profile"):
        editor.field("duty.pump_efficiency")
        for index in range(_count(editor, "duty.profile")):
            editor.field(f"duty.profile.{index}.load", f"Load {index + 1}")
            editor.field(f"duty.profile.{index}.time", f"Time at load {index + 1}")
        _list_buttons(page, editor, "duty.profile", "load", {"load": "60 %", "time": "2000 h"}, 50)
    with page.group("Pipe and transmitter", folded=True, key=path):
        editor.fields(path, "bore", "temperature", "pressure", "roughness")
        usual = "" if editor.file.get(f"{path}.instruments.dp") else "0.25 %"
        editor.field(f"{path}.instruments.dp.reduced", "Δp transmitter's error, of its span", otherwise=usual)
        editor.field("standard")
        editor.field(f"{path}.run.available_length")
    return page.cached("duty", (editor.file, pipe), lambda: station.duty(editor.file, pipe))


def _usual_flow(editor: StationEditor, pipe: str) -> str:
    """What stands for a largest flow that is left blank: the station's, or else the pipe's present one."""
    if flows_table(editor.file, pipe) != "duty" and (shared := editor.file.get("duty.max_flow")):
        return str(shared)
    try:
        result = as_it_stands(editor.file).result.pipes.get(pipe)
    except InputError:
        return ""
    present = result.mass_flow if result and result.mass_flow is not None else 0
    return units.unit("t/h").spell(present) if present > 0 else ""


def run_form(page: Page, editor: StationEditor, pipe: str) -> None:
    """Offer the meter run of `pipe`. A distance left blank is computed."""
    run, now = f"pipes.{pipe}.run", editor.peek()
    layout, meter = (
        (now.layouts.get(pipe), now.system.pipes[pipe].meter) if now and pipe in now.system.pipes else (None, None)
    )
    bore = meter.pipe_bore if meter else 0.2
    computed = {length.key: length.actual for length in layout.lengths} if layout else {}

    def distance(key: str, label: str | None, diameters: float, found: float | None = None) -> None:
        found = computed.get(key, found)
        editor.field(
            f"{run}.{key}", label, slider=(0, diameters * bore), otherwise="" if found is None else f"{found:.3f} m"
        )

    for index in range(_count(editor, f"{run}.upstream")):
        path = f"{run}.upstream.{index}"
        with page.group(f"Fitting {index + 1} upstream", key=path):
            editor.field(f"{path}.fitting")
            distance(
                f"upstream.{index}.distance", f"Straight pipe to {f'fitting {index}' if index else 'the device'}", 60
            )
            with page.group("Its sizes", folded=True):
                own = _FITTING_KEYS.get(str(editor.file.get(f"{path}.fitting")).split("-")[0], ())
                kept = [key for key in ("bore", "spacer") if editor.file.get(f"{path}.{key}")]
                editor.fields(path, *dict.fromkeys([*own, *kept]), "length", "column_a", "column_b")
    _list_buttons(
        page,
        editor,
        f"{run}.upstream",
        "fitting",
        {"fitting": "gate-valve" if _count(editor, f"{run}.upstream") else "bend"},
        3,
    )
    distance("downstream.distance", "Straight pipe downstream", 16)
    editor.field(f"{run}.shorten")
    with page.group("Thermowell", folded=True, key=f"{run}.thermowell"):
        well = editor.file.get(f"{run}.thermowell")
        sides = {"": "None", "downstream": "Downstream", "upstream": "Upstream"}
        side = editor.file.get(f"{run}.thermowell.side", "downstream") if well else ""
        page.picker(
            "Thermowell side",
            sides,
            side,
            partial(_set_part, editor, f"{run}.thermowell", "side", {"diameter": "10 mm"}),
            help="thermowell",
        )
        if well:
            editor.field(f"{run}.thermowell.diameter")
            distance(
                "thermowell.distance", None, 25, layout.thermowell.distance if layout and layout.thermowell else None
            )
    with page.group("Flow conditioner", folded=True, key=f"{run}.conditioner"):
        kind = editor.file.get(f"{run}.conditioner.kind", "")
        page.picker(
            "Conditioner",
            {"": "None", **installation.CONDITIONERS},
            kind,
            partial(_set_part, editor, f"{run}.conditioner", "kind", {}),
            help="flow conditioner",
        )
        if kind:
            distance(
                "conditioner.distance", None, 30, layout.conditioner.distance if layout and layout.conditioner else None
            )
            editor.field(f"{run}.conditioner.length")
    with page.group("Steps and eccentricity", folded=True, key=f"{run}.steps"):
        editor.fields(run, "eccentricity", "eccentricity_across")
        for index in range(_count(editor, f"{run}.steps")):
            for key, label in (("distance", "distance"), ("height", "height"), ("wider_upstream", "wider upstream")):
                editor.field(f"{run}.steps.{index}.{key}", f"Step {index + 1}: {label}")
        _list_buttons(page, editor, f"{run}.steps", "step", {"distance": f"{12 * bore:.2f} m", "height": "1 mm"}, 20)
    with page.group("Device and space", folded=True, key=f"pipes.{pipe}.meter"):
        editor.fields(f"pipes.{pipe}.meter", "device", "bore", "dp", "thickness")
        editor.field(f"{run}.available_length")


def _count(editor: StationEditor, path: str) -> int:
    entries = editor.file.get(path)
    return len(entries) if isinstance(entries, list) else 0


def _list_buttons(page: Page, editor: StationEditor, path: str, noun: str, start: dict[str, Any], most: int) -> None:
    count = _count(editor, path)
    if count < most:
        page.button(f"Add a {noun}", lambda: editor.edit({f"{path}.{count}": start}))
    if count:
        page.button(f"Remove {noun} {count}", lambda: editor.edit({f"{path}.{count - 1}": None}))


def _set_part(editor: StationEditor, table: str, key: str, start: dict[str, Any], value: str) -> None:
    # A distance that suited the old kind of part will not suit the new one, so it is computed again.
    kept = {name: typed for name, typed in editor.file.get(table, start).items() if name not in ("distance", "length")}
    editor.edit({table: kept | {key: value} if value else None})
