"""The course as a static site: the served pages, each with the outputs of one full run and no kernel behind it."""

import asyncio
import os
import re
from collections.abc import Callable
from pathlib import Path
from urllib.parse import unquote

from jupyter_core.utils import run_sync
from markupsafe import Markup

from heatlib.findings import Finding, InputError, error
from heatlib.workbook._server import _assets, _layout, _notebook, _outputs, _system
from heatlib.workbook._server._full_run import FullRun, run_whole
from heatlib.workbook._server._notebook import Notebook

_ASSETS = "heatlib-assets"
_MARK = b'<meta name="generator" content="heatlib">'
# In HTML, or in the JSON of a frame, where the quote is escaped. An address with a scheme has a colon.
_LINK = re.compile(r"""(href=\\?["'][^"':?#]+)\.ipynb""")
_LOCAL_FILE = re.compile(r"""(?:src|href)=["']([^"':?#<>\n]{1,200})["'?#]""")


def export(notebooks: Path | None, target: Path, report: Callable[[str], None]) -> list[Path]:
    """Write a page for each notebook of the folder, and return the pages. If a notebook fails, nothing is written."""
    folder = _notebook.folder(notebooks)
    read = [_notebook.read(path) for path in sorted(folder.glob("[!.]*.ipynb"))]
    pages = [target / notebook.path.with_suffix(".html").name for notebook in read]
    try:
        target.mkdir(parents=True, exist_ok=True)
        _refuse([page for page in pages if page.exists() and _MARK not in page.read_bytes()[:1000]])
        _system.prepare()
        runs = run_sync(_run_all)(read, report)
        if failures := [_failure(notebook, run) for notebook, run in zip(read, runs, strict=True) if run.stopped_by]:
            raise InputError(*failures)
        site = _layout.Site(folder, "", f"{_ASSETS}/")
        texts = [_page(site, notebook, run) for notebook, run in zip(read, runs, strict=True)]
        linked = {target / name: (folder / name).read_bytes() for html in texts for name in _linked_files(html, folder)}
        if not (target / "index.html").exists():
            _refuse([path for path, data in linked.items() if path.exists() and path.read_bytes() != data])
        files = {target / _ASSETS / name: _assets.asset(name).data for name in _assets.NAMES}
        files |= {page: _LINK.sub(r"\1.html", html).encode() for page, html in zip(pages, texts, strict=True)}
        for path, data in (linked | files).items():
            path.parent.mkdir(parents=True, exist_ok=True)
            if not (path.exists() and path.read_bytes() == data):  # it may be the source itself
                path.write_bytes(data)
    except OSError as fault:
        raise InputError(
            error("unwritable-file", f"Cannot write the site to {target}: {fault.strerror}", mend="name another folder")
        ) from None
    return pages


def _refuse(foreign: list[Path]) -> None:
    """An earlier export is replaced, and nothing else."""
    if foreign:
        raise InputError(
            error("unwritable-file", f"{foreign[0]} is not from an earlier export", mend="name a new or empty folder")
        )


async def _run_all(notebooks: list[Notebook], report: Callable[[str], None]) -> list[FullRun]:
    cores = asyncio.Semaphore(min(os.cpu_count() or 1, 4))

    async def run(notebook: Notebook) -> FullRun:
        if not notebook.code:
            return FullRun(notebook.digest, [[] for _ in notebook.cells], {}, {})
        async with cores:
            report(f"Running {notebook.path.name}")
            return await run_whole(notebook, every_tab=True)

    return await asyncio.gather(*map(run, notebooks))


def _failure(notebook: Notebook, run: FullRun) -> Finding:
    problem = f"{notebook.path.name} stopped with {run.stopped_by}"
    return error("notebook-failed", problem, mend="run it in JupyterLab, and mend the cell that fails")


def _page(site: _layout.Site, notebook: Notebook, run: FullRun) -> str:
    def outputs(at: int) -> Markup:
        return _outputs.still(run.outputs[at], run.widgets)

    if notebook.dashboard_at is None:
        body = _layout.in_order(notebook, outputs, range(len(notebook.cells)), _outputs.first_view(run.outputs))
    else:
        body = _layout.parts().dashboard(outputs(notebook.dashboard_at)) + _layout.lesson(notebook, outputs)
    return str(site.opening(notebook, still=True) + body + site.closing(notebook))


def _linked_files(html: str, folder: Path) -> list[Path]:
    """Pictures, and whatever else a page links to in its own folder."""
    paths = [Path(os.path.normpath(folder / unquote(name))) for name in _LOCAL_FILE.findall(html)]
    inside = [path for path in paths if path.is_relative_to(folder) and path.suffix != ".ipynb" and path.is_file()]
    return [path.relative_to(folder) for path in inside]
