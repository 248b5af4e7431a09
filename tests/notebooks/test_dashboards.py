"""No station, tab or control leaves a dashboard without an answer or a reason."""

import json

import pytest

from heatlib import station
from heatlib.workbook import Dashboard
from heatlib.workbook._kit._frame import all_controls
from tests.notebooks.lessons import NAMES, executed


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
