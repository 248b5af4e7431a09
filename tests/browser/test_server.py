"""The server as a process, on this system and imitations of others, and JupyterLab."""

import contextlib
import http.client
import signal
import sys
from pathlib import Path
from urllib.parse import urlsplit

import psutil
import pytest

from heatlib.course import lessons
from tests.browser import driver, own_notebooks


@pytest.fixture
def own(tmp_path):
    return "serve", "--notebooks", own_notebooks.write(tmp_path / "notebooks")


def fetch(address, path, method="GET", **headers):
    with contextlib.closing(http.client.HTTPConnection(urlsplit(address).netloc, timeout=90)) as connection:
        connection.request(method, path, headers=headers)
        answer = connection.getresponse()
        return answer.status, answer.read().decode(errors="replace")


def log_of(process):
    return Path(process.cwd(), "log").read_text(encoding="utf-8")


def kernel_of(visitor):
    return psutil.Process(int(visitor.metric("Process")))


def test_under_a_long_tmpdir_pages_open_on_loopback_only_and_leave_nothing_behind(browser, own, tmp_path):
    environment = driver.long_tmpdir(tmp_path)
    # Tests that run in the background ignore Ctrl+C, and their server would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with driver.heatlib(*own, environment=environment) as (address, server):
        visitor = driver.Visitor(browser, address).open("lesson.ipynb")
        assert "The note says one" in visitor.read().inner_text()
        kernel = kernel_of(visitor)
        assert {link.laddr.ip for link in server.net_connections() if link.status == "LISTEN"} == {"127.0.0.1"}
        sockets = Path(kernel.cmdline()[-1]).parent
        assert max(len(bytes(path)) for path in sockets.glob("*ipc*")) <= 103  # macOS's limit
        kernel_of(visitor.open("whole.ipynb"))
        assert driver.comes_true(lambda: not kernel.is_running())
        last = kernel_of(visitor)
        server.send_signal(signal.SIGINT)
        assert server.wait(60) == 0
        assert not last.is_running() and not sockets.exists()
        visitor.page.close()


def test_with_no_folder_for_sockets_as_on_windows_kernels_use_ports(browser, own, tmp_path):
    script = """if True:
        from heatlib import cli
        from heatlib.workbook._server import _system
        _system.socket_folder = lambda: None
        cli.main()
    """
    with driver.running(sys.executable, "-c", script, *map(str, own), "--spares=0") as (address, _):
        visitor = driver.Visitor(browser, address).open("whole.ipynb")
        assert visitor.slide("Side", 5).metric("Result") == "25"
        assert {link.laddr.ip for link in kernel_of(visitor).net_connections()} == {"127.0.0.1"}
        visitor.leave()


def test_a_proxy_s_name_is_let_in_and_no_other(own):
    page, leave = "/voila/render/index.ipynb", "/voila/api/shutdown/none"
    with driver.heatlib(*own, "--allow-host", "https://Heat.example:8443/") as (address, _):
        assert fetch(address, page, Host="heat.example")[0] == 200
        status, text = fetch(address, page, Host="elsewhere.example")
        assert status == 403 and "--allow-host" in text
        # A proxy may put the server's own address in Host. Jupyter answers 404 to a page of another origin.
        xsrf = {"Cookie": "_xsrf=ab", "X-XSRFToken": "ab"}
        for origin, expected in (("https://heat.example:8443", 204), ("https://heat.example.other.example", 404)):
            assert fetch(address, leave, "POST", Origin=origin, **xsrf)[0] == expected


def test_only_notebooks_and_pictures_of_the_folder_are_served(own, tmp_path):
    own_notebooks.write_notebook(tmp_path / "outside.ipynb", ["# Outside"])
    (own[-1] / "damaged.ipynb").write_text('{"cells": [')
    with driver.heatlib(*own) as (address, _):
        for name in ("missing.ipynb", "../outside.ipynb", str(tmp_path / "outside.ipynb"), "a%00.ipynb", ""):
            status, text = fetch(address, f"/voila/render/{name}")
            assert status == 404 and "No such page" in text, name
        status, text = fetch(address, "/voila/render/damaged.ipynb")
        assert status == 422 and "damaged.ipynb is not a readable notebook" in text
        assert [fetch(address, f"/voila/files/{name}")[0] for name in ("pictures/dot.svg", "note.txt")] == [200, 403]


def test_the_token_guards_every_answer_and_stays_out_of_the_log(browser, own):
    with driver.heatlib(*own, "--token", "class-7") as (address, server):
        assert (
            fetch(address, "/heatlib/outputs/lesson.ipynb")[0] == fetch(address, "/voila/render/whole.ipynb")[0] == 302
        )
        assert fetch(address, "/heatlib/kernel/whole.ipynb", "POST")[0] == 403
        assert not server.children()
        for path in ("/", "/voila/render/missing.ipynb", "/nowhere", "/heatlib/none.js"):
            fetch(address, f"{path}?token=class-7")
        fetch(address, "/login?next=%2F%3Ftoken%3Dclass-7x")
        fetch(address, "/voila/render/index.ipynb?token=class-7x")
        visitor = driver.Visitor(browser, address)
        visitor.page.goto(f"{address}/voila/render/whole.ipynb?Side=5")
        for password in ("class-7x", "class-7"):
            visitor.page.get_by_label("password").fill(password)
            visitor.page.get_by_role("button", name="Log in").click()
            visitor.page.wait_for_selector(".hl-dashboard" if password == "class-7" else ".hl-failure")
        assert visitor.settle().metric("Result") == "25"
        visitor.open("whole.ipynb?token=class-7")
        assert not any("class-7" in value for value in kernel_of(visitor).environ().values())
        visitor.leave()
        assert "missing.ipynb" in log_of(server) and "class-7" not in log_of(server)


def test_beyond_the_limit_a_page_waits_politely_for_a_place(browser, own):
    with driver.heatlib(*own, "--max-pages", 1) as (address, server):
        first, second = driver.Visitor(browser, address).open("whole.ipynb"), driver.Visitor(browser, address)
        status, text = fetch(address, "/voila/render/whole.ipynb")
        assert status == 503 and "The workbook is full" in text
        assert fetch(address, "/voila/render/index.ipynb")[0] == 200  # it needs no kernel
        assert second.page.goto(f"{address}/voila/render/whole.ipynb").status == 503
        assert len(server.children()) == 1
        first.leave()
        assert second.settle().metric("Result") == "9"
        second.leave()


def test_a_spare_kernel_serves_one_page_with_that_page_s_own_address(browser, own):
    with driver.heatlib(*own, spares=1) as (address, server):
        assert driver.comes_true(lambda: "A spare kernel is ready" in log_of(server))
        (spare,) = server.children()
        first = driver.Visitor(browser, address).open("whole.ipynb").slide("Side", 5)
        assert kernel_of(first) == spare
        assert driver.comes_true(lambda: log_of(server).count("A spare kernel is ready") == 2)
        (spare,) = set(server.children()) - {spare}
        second = driver.Visitor(browser, address).open(first.page.url.rpartition("/")[2])
        assert (kernel_of(second), second.metric("Result")) == (spare, "25")
        second.leave()
        assert driver.comes_true(lambda: not spare.is_running())
        first.leave()


def test_on_a_phone_the_menu_reaches_every_lesson(browser):
    with driver.heatlib() as (address, _):
        visitor = driver.Visitor(browser, address, width=390, height=700)
        visitor.page.goto(address)
        links = visitor.page.locator(".hl-nav a:visible")
        assert links.count() == 1 and visitor.page.locator(".hl-nav").bounding_box()["height"] < 50
        visitor.page.get_by_role("button", name="Lessons").click()
        assert links.count() == len(lessons()) + 2
        for box in (link.bounding_box() for link in links.all()):
            assert box["x"] + box["width"] <= 390 and box["y"] + box["height"] <= 700 and box["height"] >= 40
        visitor.leave()
