"""A duty for pricing a meter's loss, each control on the tabs that it acts on."""

import math
from collections.abc import Sequence

from heatlib import design, station, units
from heatlib.station._design import year_of
from heatlib.station._schema import validate
from heatlib.workbook._forms._design import _count, _list_buttons
from heatlib.workbook._forms._editor import StationEditor
from heatlib.workbook._kit._page import Page


def pumping_form(
    page: Page,
    editor: StationEditor,
    *,
    device: Sequence[str],
    flow: Sequence[str],
    limits: Sequence[str],
    pumping: Sequence[str],
    uncertainty: Sequence[str],
) -> design.Duty:
    """Offer a pipe and its duty, and return that duty. Each argument names the tabs on which that matter counts."""
    pipe = editor.choose_pipe()
    path, now = f"pipes.{pipe}", editor.peek(editor.file.edited({"duty": None}))  # no duty changes the present flow
    present = now.result.pipes[pipe].mass_flow if now and pipe in now.result.pipes else None
    with page.only(*device):
        editor.field(f"{path}.meter.device", otherwise="orifice-corner")
    with page.only(*flow):
        usual = units.unit("t/h").spell(present) if present and math.isfinite(present) else ""
        editor.field("duty.max_flow", slider=True, otherwise=usual)
    with page.only(*limits):
        editor.field("duty.max_loss", slider=(0, 100e3), otherwise="no limit")
    with page.only(*uncertainty):
        editor.field("duty.heat_price", slider=(0, 100))
    with page.only(*pumping):
        editor.field("duty.electricity_price", slider=(0, 1))
        editor.field("duty.pump_efficiency")
        with page.group("Load profile", folded=True, key="duty.profile"):
            for index in range(_count(editor, "duty.profile")):
                editor.field(f"duty.profile.{index}.load", f"Load {index + 1}")
                editor.field(f"duty.profile.{index}.time", f"Time at load {index + 1}")
            _list_buttons(page, editor, "duty.profile", "load", {"load": "60 %", "time": "2000 h"}, 50)
    with page.only(*flow), page.group("Pipe and transmitter", folded=True, key=path):
        editor.fields(path, "bore", "temperature", "pressure", "roughness")
        editor.field("standard")
        with page.only(*limits, *uncertainty):
            editor.fields("", "duty.least_load", f"{path}.run.available_length")
        with page.only(*uncertainty):
            otherwise = "" if editor.file.get(f"{path}.instruments.dp") else "0.25 %"
            editor.field(f"{path}.instruments.dp.reduced", "Δp error, of the span", otherwise=otherwise)
    with page.only("no tab"):  # these change no price, but `Dashboard.set` has always taken them
        editor.fields("duty", "objective", "load", "dp")
    if page._tab in pumping:
        page.findings(year_of(validate(editor.file.data))[2] if now else ())
    return page.cached("duty", (editor.file, pipe), lambda: station.duty(editor.file, pipe))
