"""A lesson's outputs: running the whole notebook apart from any page, and keeping the result while it holds."""

import asyncio
import contextlib
import hashlib
import json
import os
import sys
import tempfile
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import platformdirs
from jupyter_client.manager import AsyncKernelManager

import heatlib
from heatlib.workbook._server import _reads, _system
from heatlib.workbook._server._notebook import Notebook
from heatlib.workbook._server._runner import Output, Runner, frame_of, kernel_environment, stopping, widget_of

_WATCH = f"sys.heatlib_reads = watch({str(Path(heatlib.__file__).parent)!r}); import heatlib.workbook._server"
_REPORT = "import json, sys; print(json.dumps(dict(sys.heatlib_reads)))"


@dataclass(frozen=True)
class FullRun:
    digest: str
    outputs: list[list[Output]]  # for each cell
    widgets: dict[str, dict[str, Any]]
    reads: _reads.Stamps
    stopped_by: str = ""

    def holds_for(self, notebook: Notebook) -> bool:
        return (
            not self.stopped_by
            and self.digest == notebook.digest
            and all(_reads.stamp(path) == was for path, was in self.reads.items())
        )


async def run_whole(notebook: Notebook, *, every_tab: bool = False) -> FullRun:
    """Run every cell. With `every_tab` somebody is waiting, and each dashboard also gets the frames of its tabs."""
    with tempfile.TemporaryDirectory(prefix="heatlib", dir=_system.socket_folder()) as folder:
        manager = AsyncKernelManager(connection_file=str(Path(folder, "kernel.json")), transport=_system.transport())
        await manager.start_kernel(cwd=notebook.path.parent, env=kernel_environment())
        if not every_tab:
            _system.lower_priority(manager.provisioner.pid)  # type: ignore[union-attr]
        runner = Runner(manager)
        try:
            await runner.connect()
            await runner.run_apart(Path(_reads.__file__).read_text(encoding="utf-8") + _WATCH)
            outputs: list[list[Output]] = [[] for _ in notebook.cells]
            for at, cell in notebook.code.items():
                outputs[at] = await runner.run(cell.source)
                if failure := stopping(cell, outputs[at]):
                    return FullRun(notebook.digest, outputs, {}, {}, f"{failure['ename']}: {failure['evalue']}")
                if at == notebook.dashboard_at:
                    outputs[at] = await runner.as_dashboards(outputs[at])
                for output in outputs[at] if every_tab else ():
                    if (frame := frame_of(output)) and (widget := widget_of(output)):
                        output["tabs"] = {tab: await runner.frame_after(widget, tab) for tab in frame.get("tabs", ())}
            await runner.ready_figures()
            widgets = {key: _without_scripts(state) for key, state in runner.widgets.items()}
            printed = await runner.run_apart(_REPORT)
            return FullRun(notebook.digest, outputs, widgets, json.loads("".join(part["text"] for part in printed)))
        finally:
            runner.close()
            await manager.shutdown_kernel(now=True)


def _without_scripts(state: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in state.items() if name not in ("_esm", "_css")}


class FullRuns:
    """The last good run of each lesson, in memory and in the user's cache folder. Lessons run one at a time."""

    def __init__(self) -> None:
        self._folder = Path(os.environ.get("HEATLIB_CACHE") or platformdirs.user_cache_dir("heatlib"))
        self._kept: dict[Path, FullRun] = {}
        self._last: dict[Path, tuple[str, asyncio.Task[FullRun]]] = {}
        self._turn = asyncio.Lock()

    def kept(self, notebook: Notebook) -> FullRun | None:
        """Return the kept run, unless the notebook or anything that it read has changed since."""
        if notebook.path not in self._kept:
            with contextlib.suppress(OSError, ValueError, TypeError):
                self._kept[notebook.path] = FullRun(**json.loads(self._file(notebook).read_bytes()))
        run = self._kept.get(notebook.path)
        return run if run and run.holds_for(notebook) else None

    def start(self, notebook: Notebook, *, awaited: bool) -> asyncio.Task[FullRun]:
        """Join the run under way, or start one. A page that `awaited` the last run takes it, even if it failed."""
        digest, running = self._last.get(notebook.path, ("", None))
        if running is None or digest != notebook.digest or (running.done() and not awaited):
            running = asyncio.create_task(self.get(notebook))
            self._last[notebook.path] = notebook.digest, running
        return running

    async def get(self, notebook: Notebook) -> FullRun:
        if run := self.kept(notebook):
            return run
        async with self._turn:
            if run := self.kept(notebook):
                return run
            run = self._kept[notebook.path] = await run_whole(notebook)
        with contextlib.suppress(OSError):  # without a cache folder, the run lasts as long as the server
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._file(notebook).write_text(json.dumps(asdict(run)), encoding="utf-8")
        return run

    def _file(self, notebook: Notebook) -> Path:
        origin = repr((notebook.path, sys.executable, sys.version, heatlib.__file__, heatlib.__version__))
        return self._folder / f"{hashlib.sha256(origin.encode()).hexdigest()[:20]}.json"
