"""The server's parts that need no browser, with what can be imitated of other systems."""

import asyncio
import json
import os
import re
import subprocess
import sys

import plotly
import pytest
import zmq
import zmq.asyncio
from jupyter_client.channels import AsyncZMQSocketChannel
from jupyter_client.session import Session

from heatlib import cli
from heatlib._resources import DATA, NOTEBOOKS
from heatlib.workbook._kit._assets import plotly_script
from heatlib.workbook._server import _figure_widgets, _full_run, _notebook, _plotly, _prose, _runner, _system
from tests.browser.own_notebooks import write_notebook


@pytest.mark.parametrize("code_page", ["cp1252", "ascii"])
def test_every_help_text_can_be_piped_under_a_narrow_code_page(code_page):
    script = """if True:
        import contextlib
        from heatlib import cli
        for command in ["--help", *cli._parser()._subparsers._group_actions[0].choices]:
            with contextlib.suppress(SystemExit):
                cli.main([command, "--help"])
    """
    environment = os.environ | {"PYTHONIOENCODING": code_page, "PYTHONUTF8": "0"}
    piped = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, check=True)
    assert "usage: heatlib export" in piped.stdout.decode() and not piped.stdout.isascii() and not piped.stderr


def test_on_windows_kernels_use_ports_and_a_loop_that_can_watch_them(monkeypatch):
    chosen = []
    monkeypatch.setenv("JUPYTER_PATH", "")
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setitem(sys.modules, "resource", None)  # Windows has no such module
    monkeypatch.setattr(asyncio, "WindowsSelectorEventLoopPolicy", lambda: "selector", raising=False)
    monkeypatch.setattr(asyncio, "set_event_loop_policy", chosen.append)
    _system.prepare()
    assert (chosen, _system.transport()) == (["selector"], "tcp")


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such limit")
def test_a_mac_s_few_open_files_are_raised_for_a_class():
    script = """if True:
        from resource import *
        from heatlib.workbook._server import _system
        setrlimit(RLIMIT_NOFILE, (256, 2000))
        _system.prepare()
        print(getrlimit(RLIMIT_NOFILE)[0])
    """
    assert subprocess.check_output([sys.executable, "-c", script]).strip() == b"2000"


@pytest.mark.parametrize(
    "flag", ["--max-pages=0", "--max-pages=many", "--spares=-1", "--allow-host=a b", "--allow-host="]
)
def test_a_wrong_flag_is_a_wrong_call(flag):
    with pytest.raises(SystemExit, match="2"):
        cli.main(["serve", flag])


def test_a_lesson_s_kernel_gets_the_tagged_cells_without_what_they_show(tmp_path):
    cells = [
        "# Title\n\nA question?\n\nMore text.",
        ("β = 1", "parameters"),
        ("figure()",),
        ("ρ = 'ж'; show(\n    ρ)  # shown", "dashboard"),
        ("%time x = 1", "dashboard"),
        ("Dashboard(view)",),
        ("",),
        "References",
    ]
    notebook = _notebook.read(write_notebook(tmp_path / "a.ipynb", cells))
    assert notebook.dashboard_sources() == ["β = 1", "ρ = 'ж'; ", "%time x = 1", "Dashboard(view)"]
    assert (notebook.title, notebook.heading, notebook.dashboard_at) == ("Title", "# Title\n\nA question?", 5)
    assert notebook.cells[0].source.strip() == "More text."


def test_a_kept_run_rests_on_the_library_s_code_and_data_and_outlasts_the_server(tmp_path, monkeypatch):
    monkeypatch.setenv("HEATLIB_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("JUPYTER_PATH", "")
    _system.use_own_kernel()
    source = (
        "from heatlib import water\nopen('own.txt', 'w').close(); open('own.txt').close()\nwater.properties(1e6, 350)"
    )
    notebook = _notebook.read(write_notebook(tmp_path / "a.ipynb", [(source,)]))
    run = asyncio.run(_full_run.FullRuns().get(notebook))
    from heatlib.water import _gibbs

    assert {_gibbs.__file__, str(DATA / "iapws" / "region1.csv")} <= run.reads.keys()
    assert str(tmp_path / "own.txt") not in run.reads
    assert _full_run.FullRuns().kept(notebook) == run
    (kept,) = (tmp_path / "cache").iterdir()
    older = json.loads(kept.read_text())
    older["reads"][_gibbs.__file__][0] -= 1
    for damaged in (json.dumps(older), kept.read_text()[:100], "[]"):
        kept.write_text(damaged)
        assert _full_run.FullRuns().kept(notebook) is None


@pytest.mark.parametrize(
    ("markdown", "equations", "text"),
    [
        ("$a_1 * b_2$ and $c_3 * d$", 2, "and"),
        ("| x |\n|---|\n| $|y|$ |", 1, "x"),
        (r"\$5 or \$6, and `$x$`", 0, "$5 or $6, and $x$"),
        ("```sh\necho $a $b\n```", 0, "echo $a $b"),
        ("<details><summary>$x$</summary>$$y$$</details>", 2, ""),
        (r"$$\begin{aligned} a &= b \\ c &= \text{кг} \tag{3}\end{aligned}$$", 1, ""),
        (r"\begin{align} a &= b \end{align}", 1, ""),
        (r"$\nonsense{<b>}$", 0, r"\nonsense{<b>}"),
    ],
)
def test_equations_are_told_from_markdown_and_code(markdown, equations, text):
    html = _prose.markdown(markdown)
    assert html.count("<math") == equations
    assert type(html)(re.sub("<math.*?</math>", "", html)).striptags() == text


@pytest.mark.parametrize("path", sorted(NOTEBOOKS.glob("*.ipynb")), ids=lambda path: path.stem)
def test_every_equation_of_the_course_can_be_read(path):
    html = "".join(_prose.markdown(cell.source) for cell in _notebook.read(path).cells if cell.cell_type == "markdown")
    assert not re.findall(r'class="hl-unread-math".*?</code>', html, re.DOTALL)


def test_plotly_is_cut_to_a_third_or_left_whole():
    whole = plotly_script().read_text(encoding="utf-8")
    cut = _plotly.trimmed(whole)
    assert cut == whole if plotly.__version__.startswith("5.") else len(cut) < len(whole) / 3
    assert _plotly.trimmed("var another = 'bundle';") == "var another = 'bundle';"


@pytest.mark.skipif(plotly.__version__.startswith("5."), reason="its FigureWidget is an extension")
def test_a_figure_widget_loses_its_own_copy_of_plotly():
    script = plotly_script().with_name("widgetbundle.js").read_text(encoding="utf-8")
    assert len(_figure_widgets._with_the_page_s_plotly(script)) < len(script) / 10


def test_a_reply_whose_signal_was_used_up_by_a_send_still_arrives():
    """A send on a socket that is being awaited takes ZeroMQ's edge-triggered signal with it."""

    async def exchange():
        context = zmq.asyncio.Context.instance()
        with context.socket(zmq.PAIR) as ours, zmq.Context.shadow(context).socket(zmq.PAIR) as kernel:
            ours.bind("inproc://shell")
            kernel.connect("inproc://shell")
            channel = AsyncZMQSocketChannel(ours, Session())
            waiting = asyncio.create_task(_runner._looking_again(channel.get_msg))
            await asyncio.sleep(0.05)
            channel.session.send(kernel, "execute_reply")
            zmq.Socket.shadow(ours).get(zmq.EVENTS)  # as a send does
            return await asyncio.wait_for(waiting, 30)

    assert asyncio.run(exchange())["msg_type"] == "execute_reply"


def test_a_number_stays_on_the_line_of_its_unit():
    shown = _prose.markdown("At 29 kPa, 3 % and 19 D, lesson 2 holds 5 terms.")
    assert "29\xa0kPa, 3\xa0% and 19\xa0D, lesson 2 holds 5 terms." in shown
