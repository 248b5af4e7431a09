"""Controls for a plant that is not what its flow computer is set for."""

from typing import Any

from heatlib import measures
from heatlib.workbook._forms._editor import StationEditor
from heatlib.workbook._kit._controls import with_unit
from heatlib.workbook._kit._page import Page

_DRIFT_HELP = "What the sensor reads too much: an amount, or a percentage of the reading. It may be negative."


def faults_form(page: Page, editor: StationEditor) -> dict[str, Any]:
    """Ask for the faults of each pipe, and return them as arguments for `study.bias`. A blank box is no fault."""
    faults: dict[str, dict[str, Any]] = {"plant": {}, "drift": {}, "fixed": {}}
    for position, name in enumerate(editor.pipes):
        with page.group(f"Faults in {name}", folded=position > 0):
            _pipe(page, editor, f"pipes.{name}", faults, first=position == 0)
    return faults


def _pipe(page: Page, editor: StationEditor, path: str, faults: dict[str, dict[str, Any]], *, first: bool) -> None:
    def ask(part: str, key: str, label: str, kind: str, help: str, default: str = "") -> str:
        unit = "year" if kind == "time" else kind and measures.spelling(kind)
        blank = f"{'none' if part == 'drift' else 'as set'}{f' ({measures.printed(unit)})' if unit else ''}"
        if text := page.text(label, default, blank, help=help):
            faults[part][f"{path}.{key}"] = with_unit(text, unit).strip()
        return text

    def has(key: str) -> bool:
        return editor.file.get(f"{path}.{key}") is not None

    plate = str(editor.file.get(f"{path}.meter.device")).startswith("orifice")
    steam = editor.file.get(f"{path}.fluid") != "water"
    if plate:
        help = "How long the plate has really been in the pipe. Its sharp edge wears round."
        ask("plant", "meter.service_time", "Real age of the plate", "time", help, "4 year" if first else "")
        page._with_slider("year", 0, 20)
    if has("meter"):
        ask("plant", "roughness", "Real roughness", "length", "Rust and scale can bring it to a millimetre or two.")
        ask("plant", "meter.bore", "Real bore d", "length", "The bore of the device that is really in the pipe.")
        ask("plant", "bore", "Real pipe bore D", "length", "The real inside diameter, which is not the nominal size.")
    help = "The share of vapour in the steam, by mass, such as 0.95. The steam is then saturated."
    if steam and ask("plant", "dryness", "Real dryness", "", help) and has("pressure"):
        faults["plant"] |= {f"{path}.fluid": "saturated-steam", f"{path}.temperature": None}
    if has("temperature"):
        default = "0.5 K" if first and not plate else ""
        ask("drift", "temperature", "Drift of the thermometer", "temperature difference", _DRIFT_HELP, default)
        drift = measures.converter("temperature difference")
        page._with_slider(drift.text, drift.from_si(-3), drift.from_si(3))
    if has("pressure"):
        ask("drift", "pressure", "Drift of the pressure", "pressure difference", _DRIFT_HELP)
    if has("meter"):
        ask("drift", "meter.dp", "Drift of Δp", "pressure difference", _DRIFT_HELP)
    for key in filter(has, ("volume_flow", "mass_flow")):
        ask("drift", key, "Drift of the flow meter", "percentage", _DRIFT_HELP)
    if steam and has("meter"):
        help = "A constant that the flow computer uses in place of the steam's own κ, such as 1.3."
        ask("fixed", "isentropic_exponent", "Fixed κ", "", help)
    help = "The flow computer keeps the density of the station's state, while the plant runs at another."
    if (has("meter") or has("volume_flow")) and page.toggle("Fixed density", help=help):
        faults["fixed"][f"{path}.density"] = None
        for key in filter(has, ("temperature", "pressure")):
            if f"{path}.{key}" not in faults["plant"]:
                ask("plant", key, f"Real {key}", key, f"The {key} at which the plant really runs.")
