"""The station dashboard in Chromium. Expected values: Byts 2020, figure 4.6, and fluids where a test says so."""

import time
import urllib.error
import urllib.request
from pathlib import Path

import pytest
from fluids.flow_meter import differential_pressure_meter_solver

from heatlib import station
from tests.browser import driver

DP = "pipes.supply.meter.dp"


def test_changing_dp_gives_the_right_heat_flow(visitor):
    visitor.page.goto(visitor.address)
    visitor.follow("Station")
    assert visitor.metric("Heat flow") == "11.4142 MW"
    # The supply flow at 5000 kgf/m² from fluids, with the printed properties, bores and Kp.
    supply = 1.00395 * differential_pressure_meter_solver(
        D=0.207174,
        D2=0.0929742,
        P1=830620,
        P2=830620 - 5000 * 9.80665,
        rho=935.123,
        mu=2.1309e-4,
        k=1.3,
        taps="corner",
        epsilon_specified=1,
    )
    expected = pytest.approx((supply * 546.767 - 162.177 / 3.6 * 293.432) / 1e3, abs=3e-4)
    assert visitor.type(DP, 5000).number("Heat flow") == expected
    assert visitor.click("Reset").metric("Heat flow") == "11.4142 MW"
    assert visitor.slide(DP, 4980).control(DP).locator("input").first.input_value() == "4980"
    assert visitor.type(DP, "49.03325 kPa").number("Heat flow") == expected
    assert visitor.choose(DP, "bar").control(DP).locator("input").first.input_value() == "0.4903325"
    assert visitor.choose("Unit of power", "kW").number("Heat flow") / 1e3 == expected


def test_bad_input_stays_and_no_stale_result_does(visitor):
    field = "pipes.supply.temperature"
    visitor.open("02-station.ipynb").type(field, "hot")
    assert visitor.control(field).locator("input").first.input_value() == "hot"
    assert "not a number" in visitor.control(field).inner_text()
    assert visitor.dashboard.locator(".hl-metric, .hl-plot").count() == 0
    assert visitor.type(field, 200).metric("Heat flow") == "no result"
    assert "saturation temperature is 171.9" in visitor.control(field).inner_text()
    assert "wrong-phase" not in visitor.click("Apply").codes()


def test_a_file_goes_in_and_comes_out_whole_and_its_text_stays_text(visitor, thesis):
    name = '<img src=x onerror="window.hacked=1"> $x$'
    pipes = {name: thesis.get("pipes.supply") | {"role": "supply"}, "return": thesis.get("pipes.return")}
    text = thesis.edited({"pipes": pipes}).text
    visitor.open("02-station.ipynb").choose("station", "small-closed")
    visitor.upload("Open file", "notepad.toml", text.replace("\n", "\r\n").encode("utf-16"))
    assert visitor.metric("Heat flow") == "11.4142 MW"
    assert f"Flow in {name}" in visitor.dashboard.inner_text()
    assert visitor.dashboard.locator("img").count() == 0
    assert visitor.download("Save file").decode() == text
    assert b"Mass flow, t/h" in visitor.download("Download the data of")
    assert "file-too-large" in visitor.upload("Open file", "big.toml", b"#" * 1_100_000).codes()
    visitor.page.reload()
    assert station.loads(visitor.settle().download("Save file")).text == text


def test_the_server_is_loopback_only_and_frees_a_closed_page_s_kernel(browser):
    with driver.heatlib("serve") as (address, process):
        assert {link.laddr.ip for link in process.net_connections() if link.status == "LISTEN"} == {"127.0.0.1"}
        with pytest.raises(urllib.error.HTTPError, match="403"):
            urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
                urllib.request.Request(address, headers={"Host": "elsewhere.example"})
            )
        visitor = driver.Visitor(browser, address).open("02-station.ipynb")
        kernels = [child for child in process.children() if _serves(child, "02-station")]
        assert len(kernels) == 1
        visitor.leave()
        assert _comes_true(lambda: not kernels[0].is_running())


def test_the_spare_kernel_serves_one_page_with_that_page_s_own_station(browser):
    with driver.heatlib() as (address, process):
        first = driver.Visitor(browser, address).open("02-station.ipynb").choose("scheme", "single-pipe")
        assert _comes_true(lambda: "The spare kernel is ready" in Path(process.cwd(), "log").read_text())
        (spare,) = (child for child in process.children() if not _serves(child, "02-station"))
        second = driver.Visitor(browser, address).open(first.page.url.rpartition("/")[2])
        assert second.number("Heat flow") == pytest.approx(162.188 / 3.6 * 0.546767, abs=0.005)  # Byts 2020, 4.6
        second.leave()
        assert _comes_true(lambda: not spare.is_running())
        assert driver.Visitor(browser, address).open("02-station.ipynb").number("Heat flow") == 11.4142


def _comes_true(condition):
    deadline = time.monotonic() + 30
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.2)
    return condition()


def _serves(process, notebook):
    return notebook in process.environ().get("SCRIPT_NAME", "")


def test_the_same_notebook_is_live_in_jupyterlab(browser, tmp_path):
    private = {
        name: str(tmp_path / name)
        for name in ("JUPYTER_CONFIG_DIR", "JUPYTERLAB_WORKSPACES_DIR", "JUPYTER_RUNTIME_DIR")
    }
    (tmp_path / "JUPYTER_CONFIG_DIR").mkdir()
    (tmp_path / "JUPYTER_CONFIG_DIR" / "jupyter_server_config.json").write_text(
        '{"LabApp": {"expose_app_in_browser": true}}'
    )
    with driver.heatlib("lab", tmp_path / "copy", environment=private | {"JUPYTER_TOKEN": "test"}) as (address, _):
        visitor = driver.Visitor(browser, address, height=2400)
        visitor.page.goto(f"{address}/lab/tree/02-station.ipynb?token=test")
        visitor.page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
        )
        visitor.page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
        visitor.page.evaluate("jupyterapp.shell.currentWidget.content.scrollToItem(3, 'end')")
        assert visitor.settle().metric("Heat flow") == "11.4142 MW"
        assert visitor.type(DP, 0).metric("Flow in supply") == "0 t/h"
        assert visitor.dashboard.locator(".hl-plot .scatterlayer .trace").count() > 0
        visitor.page.close()
