"""The server and JupyterLab, in Chromium."""

import time
import urllib.error
import urllib.request
from pathlib import Path

import pytest

from tests.browser import driver

DP = "pipes.supply.meter.dp"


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
