"""Real servers and a real Chromium, for the browser tests and the benchmarks."""

import contextlib
import http.client
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from urllib.parse import urlsplit

import psutil

HOW_TO_GET_A_BROWSER = (
    "no Chromium found: install it (Debian: apt install chromium), or set HEATLIB_CHROMIUM to its path"
)
PATIENCE = 90_000  # ms; generous, because tests share the machine


def find_chromium():
    names = [os.environ.get("HEATLIB_CHROMIUM", ""), "chromium", "google-chrome", "chromium-browser", "msedge"]
    return next(filter(None, map(shutil.which, filter(None, names))), None)


def launch(playwright):
    flags = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
    return playwright.chromium.launch(executable_path=find_chromium(), args=flags)


@contextlib.contextmanager
def running(*command, environment=None, port=None):
    """Start a server on a loopback port; yield its address and its process. Its log is "log" in its working folder."""
    with socket.create_server(("127.0.0.1", port or 0)) as probe:
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder, Path(folder, "log").open("w") as log:
        process = psutil.Popen(
            [*command, f"--port={port}", "--no-browser"],
            cwd=folder,
            stdout=log,
            stderr=log,
            stdin=subprocess.DEVNULL,
            env={"HEATLIB_CACHE": str(Path(folder, "cache"))} | os.environ | (environment or {}),
        )
        try:
            deadline = time.monotonic() + PATIENCE / 1000
            while not any(
                link.status == "LISTEN" and link.laddr.port == port for link in process.net_connections()
            ) or not _answers(port):
                if process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(Path(folder, "log").read_text())
                time.sleep(0.2)
            yield f"http://127.0.0.1:{port}", process
        finally:
            family = [process, *process.children(recursive=True)] if process.poll() is None else []
            if family:
                process.terminate()
            for survivor in psutil.wait_procs(family, timeout=10)[1]:
                survivor.kill()


def heatlib(*arguments, spares=0, **options):
    """Our server. Spare kernels cost a test more than they save; `spares=None` keeps the user's default."""
    flags = [] if spares is None or "lab" in arguments else [f"--spares={spares}"]
    return running(sys.executable, "-m", "heatlib", *map(str, arguments), *flags, **options)


def long_tmpdir(parent):
    """An `environment` whose temporary folder has a longer path than a Mac's, too long for a socket inside it."""
    folder = Path(parent, "var", "folders", "zz", "zyxvpxvq6csfxvn_n0000000000000", "T")
    folder.mkdir(parents=True)
    return {"TMPDIR": str(folder)}


def _answers(port):
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", port, timeout=30)) as connection:
        try:
            connection.request("GET", "/")
            return bool(connection.getresponse())
        except OSError:
            return False


class Visitor:
    """One browser tab, used as a person would use it. `problems` gathers what should never happen."""

    def __init__(self, browser, address, width=1280, height=800, scale=1):
        self.address, self.problems = address, []
        self.page = browser.new_page(viewport={"width": width, "height": height}, device_scale_factor=scale)
        self.page.set_default_timeout(PATIENCE)
        self.page.on("console", lambda message: message.type == "error" and self.problems.append(message.text))
        self.page.on("pageerror", lambda fault: self.problems.append(str(fault)))
        self.page.on("request", self._check_request)
        self.dashboard = self.page.locator(".hl-dashboard:not(.hl-plain):not(.hl-lesson *)")

    def _check_request(self, request):
        if urlsplit(request.url).scheme not in ("blob", "data") and not request.url.startswith(self.address):
            self.problems.append(f"a request left the server: {request.url}")

    def open(self, notebook):
        self.page.goto(f"{self.address}/voila/render/{notebook}")
        return self.settle()

    def follow(self, link):
        with self.page.expect_navigation():
            self.page.locator(".hl-nav").get_by_role("link", name=link).click()
        return self.settle()

    def settle(self):
        self.page.wait_for_selector('.hl-dashboard:not(.hl-plain)[data-live][data-frames][aria-busy="false"]')
        return self

    def read(self):
        """Wait for the lesson's outputs, draw them all, and return the lesson."""
        self.page.wait_for_function("document.body.matches('.hl-typeset') && !document.querySelector('.hl-awaited')")
        self.page.evaluate("heatlib.drawAll()")
        for chart in self.page.locator(".hl-lazy").all():
            chart.scroll_into_view_if_needed()
            if chart.locator(".hl-plot").count() or "hl-figure" in chart.get_attribute("class"):
                chart.locator(".main-svg").first.wait_for(state="attached")
        return self.page.locator("main")

    def control(self, name):
        """The row of a control, by its path in the station file or by its label; its groups are unfolded."""
        by_label = self.dashboard.locator(".hl-control", has=self.page.get_by_text(name, exact=True))
        row = self.dashboard.locator(f'[data-key="{name}"]').or_(by_label).first
        row.evaluate("row => { while ((row = row.parentElement.closest('details'))) row.open = true; }")
        return row

    def type(self, name, text):
        box = self.control(name).locator("input").first
        box.fill(str(text))
        box.press("Enter")
        return self.settle()

    def choose(self, name, value):
        self.control(name).locator("select").select_option(value)
        return self.settle()

    def slide(self, name, value):
        self.control(name).get_by_role("slider").fill(str(value))
        return self.settle()

    def click(self, text):
        self.dashboard.get_by_role("button", name=text, exact=True).first.click()
        return self.settle()

    def upload(self, label, name, data):
        self.control(label).locator("input").set_input_files({"name": name, "mimeType": "text/plain", "buffer": data})
        return self.settle()

    def download(self, label):
        with self.page.expect_download() as arriving:
            self.dashboard.get_by_role("button", name=label, include_hidden=True).first.dispatch_event("click")
        self.settle()
        return Path(arriving.value.path()).read_bytes()

    def metric(self, label):
        return self.dashboard.locator(f'[data-metric="{label}"] b').inner_text()

    def number(self, label):
        return float(re.search(r"-?[\d.]+", self.metric(label).replace("−", "-"))[0])

    def codes(self):
        return self.dashboard.locator(".hl-outputs .hl-finding").evaluate_all("all => all.map(p => p.dataset.code)")

    def leave(self):
        self.page.goto("about:blank")
        self.page.close()


def comes_true(condition):
    deadline = time.monotonic() + PATIENCE / 1000
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.2)
    return condition()
