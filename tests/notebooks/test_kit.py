"""The dashboard kit, driven from Python."""

import json
import random

import ipywidgets
import pytest

from heatlib.findings import Finding
from heatlib.workbook import Dashboard, StationEditor
from heatlib.workbook._kit._controls import all_controls
from tests.charts import gallery


def control(dashboard, key):
    return next(spec for spec in all_controls(dashboard._page._controls) if spec["key"] == key)


@pytest.fixture
def opened(monkeypatch):
    def at(query, view=gallery.view):
        monkeypatch.setenv("QUERY_STRING", query)
        return Dashboard(view)

    return at


def test_a_quantity_keeps_its_value_through_a_change_of_units():
    dashboard = Dashboard(gallery.view).set("Supply temperature, °C", 100.123456).set("Units", "US")
    assert control(dashboard, "Supply temperature")["range"] == [41, 662, 1]
    assert dashboard.metrics["Temperature"] == "212.222 °F"
    assert control(dashboard.set("Units", "metric"), "Supply temperature")["value"] == "100.12346"


@pytest.mark.parametrize(
    ("label", "value"),
    [
        ("Supply temperature, °F", 212),
        ("Supply temperature, °C", 100),
        ("Hot side, °C", "100"),
        ("Supply temperature", "373,15 K"),
    ],
)
def test_a_bare_number_is_in_the_unit_of_the_label_that_names_it(label, value):
    assert Dashboard(gallery.view).set("Units", "us").set(label, value).metrics["Temperature"] == "212 °F"


@pytest.mark.parametrize(
    ("typed", "message"), [("700 °F", "give 5 to 350"), ("5 kPa", "not a unit of temp"), ("", "not a number")]
)
def test_a_bad_quantity_leaves_the_tabs_and_no_result(typed, message):
    dashboard = Dashboard(gallery.view).set("Supply temperature", typed)
    assert any(message.casefold() in found.message.casefold() for found in dashboard.findings)
    assert [spec["kind"] for spec in dashboard._page._outputs][:2] == ["tabs", "findings"] and not dashboard.metrics


def test_old_labels_go_on_working_and_are_not_listed():
    dashboard = Dashboard(gallery.view).set("tab:Map").set("tab:Against β")
    assert dashboard._page._tab == "Curves"
    assert dashboard.metrics["Hot"] == dashboard.metrics.get("Hot") == "130 °C"
    assert "Hot" in dashboard.metrics and list(dashboard.metrics) == ["Temperature", "Clicked"]


def test_a_control_of_another_tab_is_hidden_but_can_be_set():
    dashboard = Dashboard(gallery.view).set("Fluid", "steam")
    assert control(dashboard, "Fluid")["hidden"]
    shown = control(dashboard.set("tab:Map"), "Fluid")
    assert shown["value"] == "steam" and "hidden" not in shown


def test_a_hidden_control_appears_when_it_stops_the_view():
    def view(page):
        page.tabs("A", "B")
        with page.only("B"), page.group("More"):
            page.number("n", 1)

    dashboard = Dashboard(view).set("n", "x")
    assert not any("hidden" in spec for spec in all_controls(dashboard._page._controls))


def test_the_address_brings_every_input_back(opened):
    dashboard = opened("").set("Units", "us").set("Supply temperature, °F", 250).set("tab:Map").click(363.15, 4e4)
    dashboard.set("Gauge pressure", False).set("Fluid", "steam").set("Notes", "a & b\n" * 99).set("Unit of power", "kW")
    frame = dashboard._serialised()
    again = opened(frame["query"])
    assert again.metrics == {"Temperature": "250 °F", "Clicked": "363.15 K, 40000 Pa"}
    assert again._serialised() | {"id": ""} == frame | {"id": ""}
    assert frame["carried"] == again.set("Reset")._serialised()["query"] == "units=us&power=kW"


@pytest.mark.parametrize("label", ["station", "power", "token", "_x", "kept.x", "packed.x"])
def test_a_label_may_be_a_word_that_the_address_uses(opened, label):
    def view(page):
        page.metric(page.tabs("A", "B"), page.text(label))

    frame = opened("", view).set("tab:B").set(label, "mine")._serialised()
    assert opened(frame["query"], view).metrics == {"B": "mine"} and not frame["carried"]


def test_what_the_address_cannot_hold_or_has_lost_is_said(opened):
    dashboard = opened("").set("Notes", random.Random(1).randbytes(20_000).hex()).set("Fluid", "steam")
    assert dashboard._serialised()["query"] == "Fluid=steam" and "not-carried" in [f.code for f in dashboard.findings]
    assert "bad-link" in [found.code for found in opened("packed.Notes=eJz&units=cubits&tab=None").findings]


def test_a_cached_result_is_made_again_only_if_it_used_the_units():
    calls = []

    def view(page):
        page.toggle("x")
        page.cached("plain", 0, lambda: calls.append("plain"))
        page.metric("p", page.cached("worded", 0, lambda: page.amount(98066.5, "pressure")))

    assert Dashboard(view).set("x").set("Units", "gost").metrics == {"p": "1 kgf/cm²"} and calls == ["plain"]


def test_the_switch_converts_a_stations_fields_without_editing_its_file():
    """7 bar is 101.526 psi, and a gauge pressure stays one."""
    path, files = "pipes.supply.pressure", []

    def view(page):
        editor = StationEditor(page, "thesis")
        editor.field(path)
        files.append(editor.file)

    dashboard = Dashboard(view).set(path, "7 barg").set("Units", "us")
    assert [control(dashboard, path)[key] for key in ("value", "unit")] == ["101.526", "psig"]
    assert files[-1].get(path) == "7 barg"
    dashboard.set(path, 90)
    assert files[-1].get(path) == "90 psig"


def test_assumptions_fold_into_one_line_in_words_and_warnings_do_not():
    def view(page):
        gallery.view(page)
        page.findings([Finding("remark", "rule", "Edge wear <b>", kind="unverified", effect="β may differ")])

    outputs = {spec["key"]: spec for spec in Dashboard(view).set("Supply temperature", 300)._page._outputs}
    assert outputs["remark"]["html"].striptags() == "Warning. Supply temperature, °C: That is hot."
    text = outputs["quiet"]["html"].striptags()
    assert text.startswith("Rests on 1 assumption and 1 unverified rule")
    assert (
        "Pipe “supply”, edge radius: The edge is new. Up to 0.3 %." in text and "Edge wear <b>. β may differ." in text
    )


def test_a_dashboard_sits_in_a_box_and_follows_python():
    dashboard = Dashboard(gallery.view)
    box = ipywidgets.VBox([dashboard.widget])
    dashboard.set("Supply temperature", 90)
    assert json.loads(box.children[0].frame)["query"] == "Supply+temperature=90+%C2%B0C"
