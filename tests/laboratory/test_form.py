"""The form, driven from Python."""

from heatlib import laboratory
from heatlib.workbook import Dashboard, StationEditor, laboratory_form

TYPED = "dp [kPa], mass [kg], time [s]\n7.4, 80, 62.6\n24.6, 140, 60.2\n55.4, 200, 57.4"


def view(page):
    found, _ = laboratory_form(page)
    editor = StationEditor(page, "thesis")
    page.button("Put in", lambda: editor.open("Calibrated", laboratory.put_into(found, editor.file, "supply")))
    page.metric("U", f"{found.middle.expanded:.4f}")
    page.metric("Stated", str(editor.file.get("pipes.supply.meter.discharge_uncertainty")))


def typed():
    dashboard = Dashboard(view).set("Readings from", "own").set("Or type them", TYPED).set("Device", "orifice-corner")
    return dashboard.set("Bore d", "26 mm")


def errors(dashboard):
    return [found.code for found in dashboard.findings if found.severity == "error"]


def test_no_size_is_assumed_and_a_bad_input_gives_no_result():
    assert typed().metrics == {}
    assert errors(typed().set("Pipe bore D", "52.5")) == ["missing-unit"]
    dashboard = typed().set("Pipe bore D", "52.5 mm")
    usual = float(dashboard.metrics["U"])
    assert float(dashboard.set("u-reference_calibration", "1 %").metrics["U"]) > 0.02 > usual
    assert (errors(dashboard.set("Leave out runs", "two")), dashboard.metrics) == (["bad-value"], {})


def test_another_device_is_replaced_only_on_request():
    dashboard = Dashboard(view).set("Put in")
    assert (errors(dashboard), dashboard.metrics["Stated"]) == (["other-device"], "None")
    (fix,) = [key for key in dashboard._page._handlers if key.startswith("fix")]
    assert dashboard.set(fix).set("Put in").metrics["Stated"].endswith("%")
