"""Forms for instruments. Additional errors, chains and correlations are kept, and edited in the file."""

from heatlib.workbook._forms._editor import StationEditor
from heatlib.workbook._kit._page import Page


def pipe_instruments_form(page: Page, editor: StationEditor, pipe: str) -> None:
    """Offer the main figure of each instrument in a pipe, with its other keys folded away."""
    path = f"pipes.{pipe}"
    own = f"{path}.instruments"
    source = next((key for key in ("meter", "volume_flow", "mass_flow") if editor.file.get(f"{path}.{key}")), None)

    def unless_given(reading: str, default: str) -> str:
        return "" if editor.file.get(f"{own}.{reading}") else default

    if source == "meter":
        editor.field(
            f"{own}.dp.reduced",
            "Δp transmitter's error, of its span",
            slider=(0, 0.01),
            otherwise=unless_given("dp", "0.25 %"),
        )
    elif source:
        editor.field(
            f"{own}.{source}.relative",
            "Flow meter's error, of the reading",
            slider=(0, 0.05),
            otherwise=unless_given(source, "1 %"),
        )
    editor.field(f"{own}.temperature.tolerance_class", otherwise=unless_given("temperature", "A"))
    if source == "meter":
        with page.group("Δp transmitter", folded=True, key=f"{own}.dp"):
            editor.fields(f"{own}.dp", "upper", "relative", "absolute", "square_root")
            _recording(editor, f"{own}.dp")
            ranges = editor.file.get(f"{own}.dp.ranges")
            for index in range(len(ranges) if isinstance(ranges, list) else 0):
                editor.field(f"{own}.dp.ranges.{index}.upper", f"Range {index + 2}: upper limit")
                editor.field(f"{own}.dp.ranges.{index}.reduced", f"Range {index + 2}: error, of the span")
            page.button("Add a narrower range", lambda: _add_range(editor, f"{own}.dp"))
            if isinstance(ranges, list) and ranges:
                page.button("Remove the last range", lambda: editor.edit({f"{own}.dp.ranges": ranges[:-1] or None}))
    with page.group("Thermometer", folded=True, key=f"{own}.temperature"):
        editor.fields(f"{own}.temperature", "absolute", "relative", "constant_within")
        _recording(editor, f"{own}.temperature")
    with page.group("Pressure transmitter", folded=True, key=f"{own}.pressure"):
        editor.field(f"{own}.pressure.reduced", otherwise=unless_given("pressure", "0.5 %"))
        editor.fields(f"{own}.pressure", "upper", "constant_within")
        _recording(editor, f"{own}.pressure")
    if editor.file.get(f"{path}.fluid") == "saturated-steam":
        editor.field(f"{own}.dryness_uncertainty")
    if source:
        with page.group("Computer and requirement", folded=True):
            editor.field(f"{own}.complex.relative", "Error of a whole measuring complex")
            editor.fields(own, "computer", "required_uncertainty")


def shared_instruments_form(page: Page, editor: StationEditor) -> None:
    """Offer what belongs to the whole station."""
    editor.field("instruments.discharge_correlation", slider=(0, 1))
    editor.fields("instruments.temperature_pair", "absolute", "relative")
    editor.fields("instruments", "error_limits", "required_uncertainty", "computer", "clock", "barometer")
    with page.group("Or a complete heat meter", folded=True, key="instruments.heat_meter"):
        editor.fields("instruments.heat_meter", "accuracy_class", "rated_flow", "least_difference", "relative")


def _recording(editor: StationEditor, table: str) -> None:
    if editor.file.get(table):  # without a figure of its own, an instrument is a default one
        editor.field(f"{table}.recorder.reduced", "Recorder's error, of the span")
        editor.field(f"{table}.sampling")


def _add_range(editor: StationEditor, table: str) -> None:
    calculation, pipe = editor.peek(), table.removeprefix("pipes.").removesuffix(".instruments.dp")
    if calculation and (main := calculation.equipment.pipes[pipe].instruments.get("dp")):
        dp = calculation.system.pipes[pipe].dp
        lowest = min(min(part.upper for part in (main, *main.ranges)), 10 * dp or 1e4)
        narrower = {"upper": dp.unit.spell(lowest / 10, 3), "reduced": editor.file.get(f"{table}.reduced", "0.25 %")}
        figure = {} if editor.file.get(table) else {f"{table}.reduced": "0.25 %"}
        editor.edit(figure | {f"{table}.ranges.{len(main.ranges)}": narrower})
