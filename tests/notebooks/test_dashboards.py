"""No station, tab or control leaves a dashboard without an answer or a reason."""

import json
import re

import pytest

from heatlib import station
from heatlib.workbook import Dashboard
from heatlib.workbook._kit._frame import all_controls
from tests.notebooks import lessons
from tests.notebooks.lessons import executed

NAMES = [name for name in lessons.NAMES if "own-study" not in name]  # that one is made of plain ipywidgets
METRIC = re.compile(r"(?<!at 20 )°C|\b(?:[kM]Pa|kgf|MW|t/h|kg/s|mm|m³|kJ)\b")
IDENTIFIER = re.compile(r"\b(?:pipes|instruments|duty|rules)\.[a-z]|\b[a-z]{2,}_[a-z]{2,}|\bgost-[a-z]")


def check(dashboard, step):
    frame = json.loads(json.dumps(dashboard._serialised(), allow_nan=False))
    assert frame["outputs"], step
    assert not [f.message for f in dashboard.findings if f.code == "internal-error"], step
    assert not [value for value in dashboard.metrics.values() if "nan" in value.split()], step


def controls(dashboard):
    return {spec["key"]: spec for spec in all_controls(dashboard._page._controls)}


def trials(spec):
    """Values that a user would try: a slider's ends, nonsense, the other options."""
    if spec["kind"] == "entry":
        return [*map(str, spec.get("range", [0])[:2]), "x"]
    return {
        "choice": [key for key, _ in spec.get("options", ())][-2:],
        "toggle": [not spec.get("value")],
        "button": [True],
    }.get(spec["kind"], [])


@pytest.mark.parametrize("name", NAMES)
def test_every_tab_with_every_example(name):
    view = executed(name)[0]["view"]
    for example in station.EXAMPLES if "station" in controls(Dashboard(view)) else [None]:
        dashboard = Dashboard(view).set("station", example) if example else Dashboard(view)
        check(dashboard, example)
        for tab in dashboard._page._tabs:
            check(dashboard.set(f"tab:{tab}"), (example, tab))
            for spec in dashboard._page._outputs:
                if spec["kind"] == "chart":
                    assert dashboard._page._handlers[spec["download"]](True).data.count(b"\n") > 2


@pytest.mark.parametrize("name", NAMES)
def test_an_untouched_tab_explains_itself_and_warns_of_nothing(name):
    dashboard, faults = Dashboard(executed(name)[0]["view"]), []
    for tab in dashboard._page._tabs or [None]:
        outputs = (dashboard.set(f"tab:{tab}") if tab else dashboard)._page._outputs
        words = " ".join(spec["html"].striptags() for spec in outputs if spec["kind"] == "findings")
        loud = [found.code for found in dashboard.findings if found.severity == "error" or found.kind == "warning"]
        faults += [*dashboard.unexplained, *loud, *IDENTIFIER.findall(words)]
    assert not faults, "; ".join(dict.fromkeys(faults))


@pytest.mark.parametrize("name", [name for name in NAMES if "ledger" not in name])  # that keeps its sources' units
def test_the_switch_reaches_every_input_headline_figure_and_axis(name):
    dashboard, faults = Dashboard(executed(name)[0]["view"]).set("Units", "us"), []
    for tab in dashboard._page._tabs or [None]:
        check(dashboard.set(f"tab:{tab}") if tab else dashboard, tab)
        charts = [spec["source"] for spec in dashboard._page._outputs if spec["kind"] == "chart"]
        texts = [axis.scale.text for chart in charts for axis in (chart._x, *chart._panels)]
        texts += [spec.get("unit") or spec["label"].split()[-1] for spec in controls(dashboard).values()]
        faults += [(tab, text) for text in (*texts, *dashboard.metrics.values()) if METRIC.search(text)]
    assert not faults, str(faults)


@pytest.mark.parametrize("name", NAMES)
def test_every_control_at_its_extremes(name):
    view, seen = executed(name)[0]["view"], set()
    for tab in Dashboard(view)._page._tabs or [None]:
        start = Dashboard(view).set(f"tab:{tab}") if tab else Dashboard(view)
        for key, spec in controls(start).items():
            for value in [] if key in seen or "return" in key else trials(spec):
                dashboard = Dashboard(lambda page: None)
                dashboard._view, dashboard._session.values["tab"] = view, tab
                dashboard._session.memory |= {k: v for k, v in start._session.memory.items() if k.startswith("cached")}
                dashboard._handle([])
                check(dashboard.set(key, value), (tab, key, value))
            seen.add(key)


def test_the_present_flow_is_offered_again_once_a_bad_duty_is_mended():
    """162.188 t/h: Byts 2020, figure 4.6."""
    dashboard = Dashboard(executed("06-beta.ipynb")[0]["view"]).set("duty.max_loss", "x")
    dashboard.set("pipes.supply.temperature", "120").set("pipes.supply.temperature", "130").set("duty.max_loss", "")
    controls = {spec["key"]: spec for spec in dashboard._page._controls}
    assert controls["duty.max_flow"]["placeholder"] == "162.188 (if blank)"
