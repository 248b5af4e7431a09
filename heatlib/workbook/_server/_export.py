"""The course as a static site: the served pages, each with the outputs of one full run and no kernel behind it."""

import asyncio
import os
import re
import shutil
from collections.abc import Callable
from pathlib import Path
from urllib.parse import unquote

from jupyter_core.utils import run_sync
from markupsafe import Markup

from heatlib.findings import Finding, InputError, error
from heatlib.workbook._server import _assets, _layout, _notebook, _outputs, _system
from heatlib.workbook._server._full_run import FullRun, run_whole
from heatlib.workbook._server._notebook import Notebook

_MARK = '<meta name="generator" content="heatlib">'
# In HTML, or in the JSON of a frame, where the quote is escaped. An address with a scheme has a colon.
_LINK = re.compile(r"""(href=\\?["'][^"':?#]+)\.ipynb""")
_LOCAL_FILE = re.compile(r"""(?:src|href)=["']([^"':?#<>\n]{1,200})["'?#]""")


def export(notebooks: Path | None, target: Path, report: Callable[[str], None]) -> list[Path]:
    """Write a page for each notebook of the folder, and return the pages. If a notebook fails, nothing is written."""
    folder = _notebook.folder(notebooks)
    read = [_notebook.read(path) for path in sorted(folder.glob("[!.]*.ipynb"))]
    pages = [target / notebook.path.with_suffix(".html").name for notebook in read]
    try:
        _refuse_foreign(pages)
        _system.prepare()
        runs = run_sync(_run_all)(read, report)
        if failures := [_failure(notebook, run) for notebook, run in zip(read, runs, strict=True) if run.stopped_by]:
            raise InputError(*failures)
        (target / "heatlib").mkdir(parents=True, exist_ok=True)
        for name in _assets.NAMES:
            (target / "heatlib" / name).write_bytes(_assets.asset(name).data)
        for page, notebook, run in zip(pages, read, runs, strict=True):
            html = _page(_layout.Site(folder, "", "heatlib/"), notebook, run)
            _copy_linked_files(html, folder, target)
            page.write_text(_LINK.sub(r"\1.html", html), encoding="utf-8")
    except OSError as fault:
        raise InputError(
            error("unwritable-file", f"Cannot write the site to {target}: {fault.strerror}", mend="name another folder")
        ) from None
    return pages


def _refuse_foreign(pages: list[Path]) -> None:
    """An earlier export is replaced, and nothing else."""
    pages[0].parent.mkdir(parents=True, exist_ok=True)
    for page in pages:
        if page.exists() and _MARK.encode() not in page.read_bytes()[:1000]:
            raise InputError(
                error("unwritable-file", f"{page} is not from an earlier export", mend="name a new or empty folder")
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


def _copy_linked_files(html: str, folder: Path, target: Path) -> None:
    """Pictures, and whatever else a page links to in its own folder."""
    for name in set(map(unquote, _LOCAL_FILE.findall(html))):
        source = Path(os.path.normpath(folder / name))
        if source.is_relative_to(folder) and source.suffix not in (".ipynb", ".html") and source.is_file():
            copy = target / source.relative_to(folder)
            if not (copy.exists() and copy.samefile(source)):
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(source, copy)
