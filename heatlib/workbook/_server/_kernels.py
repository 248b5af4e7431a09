"""The pages' kernels: a limit on their number, and a few kept started so that the next page need not wait."""

import asyncio
import os
from collections import deque
from collections.abc import Mapping
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import traitlets
from jupyter_client.kernelspec import find_kernel_specs
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager
from tornado.ioloop import IOLoop

from heatlib.workbook._server._runner import Runner, kernel_environment

_WARM_UP = """
import gc, heatlib.workbook._server, heatlib.workbook._kit._widget
gc.freeze()  # so that no redraw waits for the collector to walk the libraries
"""
# A spare has time for whatever a lesson may want.
_WARM_UP_FULLY = """
import gc, importlib, pkgutil, heatlib, plotly.express
for found in pkgutil.iter_modules(heatlib.__path__):
    if found.name != "cli" and not found.name.startswith("_"):
        importlib.import_module(f"heatlib.{found.name}")
heatlib.station.calculate("thesis")
heatlib.study.sweep("thesis", {"load": "50..100 %"}, progress=False)
plotly.express.line(y=[0], template="simple_white").add_hline(0)  # plotly loads its parts on their first use
from heatlib.workbook._server import _figure_widgets, _plain_widgets
_figure_widgets.hold_back_script()
gc.freeze()
"""
_PAUSE = 1.5  # s, for which a page that is loading keeps the cores to itself
_LULL, _MOST_PAUSES = 4, 20  # s without input, and how often a spare is put off for want of that
_OWN = "python3"


class PageKernels(AsyncMappingKernelManager):
    """Voila's own preheating holds a kernel for every notebook, and runs it before the page's address is known.

    A spare has run no notebook, and serves one page only.
    """

    spares = traitlets.Int(0).tag(config=True)
    most_pages = traitlets.Int(1).tag(config=True)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._ready: deque[asyncio.Task[Runner]] = deque()
        self._of_pages: set[str] = set()
        self._waiting = 0
        self._wanted = asyncio.Event()
        # When a class arrives together, the first pages come early and the last no later.
        self._cores = asyncio.Semaphore(os.cpu_count() or 1)

    @property
    def is_full(self) -> bool:
        self._of_pages = {kernel_id for kernel_id in self._of_pages if kernel_id in self}
        return bool(len(self._of_pages) + self._waiting >= self.most_pages)

    def for_page(self, kernel_name: str, folder: Path, environment: Mapping[str, str]) -> asyncio.Task[Runner]:
        """Take a place at once, and start getting a kernel for it."""
        self._waiting += 1
        return asyncio.create_task(self._for_page(kernel_name, folder, environment))

    def release(self, kernel_id: str) -> None:
        """Free a page's place at once, and end its kernel when the visitor's next page has loaded."""
        if kernel_id in self._of_pages:
            self._of_pages.discard(kernel_id)
            IOLoop.current().call_later(_PAUSE, self._end, kernel_id)

    async def keep_spares(self) -> None:
        while True:
            while len(self._ready) < self.spares and not self._waiting:
                count = min(self.spares - len(self._ready), 1 if self._is_in_use else os.cpu_count() or 1)
                starting = [asyncio.create_task(self._start(_OWN, _WARM_UP + _WARM_UP_FULLY)) for _ in range(count)]
                self._ready += starting
                for spare in starting:
                    await asyncio.wait([spare])
                    if spare in self._ready and not spare.exception():
                        self.log.info("A spare kernel is ready")
            await self._wanted.wait()
            # A start would slow the sliders of the page that has just opened, so it awaits a lull if it can.
            for _ in range(_MOST_PAUSES):
                self._wanted.clear()
                await asyncio.sleep(_PAUSE)
                if not (self._ready and self._is_in_use):
                    break

    @property
    def _is_in_use(self) -> bool:
        since = datetime.now(UTC) - timedelta(seconds=_LULL)
        kernels: list[Any] = [self.get_kernel(own) for own in self._of_pages if own in self]
        return any(kernel.last_activity > since for kernel in kernels)

    async def cull_kernel_if_idle(self, kernel_id: str) -> None:
        if kernel_id in self._of_pages:
            await super().cull_kernel_if_idle(kernel_id)

    async def _end(self, kernel_id: str) -> None:
        if kernel_id in self:  # one that died has been removed
            await self.shutdown_kernel(kernel_id)

    async def _for_page(self, kernel_name: str, folder: Path, environment: Mapping[str, str]) -> Runner:
        try:
            if kernel_name != _OWN and kernel_name in find_kernel_specs():
                runner = await self._start(kernel_name, "", folder, environment)
            else:
                runner = await self._spare(folder, environment) or await self._start(
                    _OWN, _WARM_UP, folder, environment
                )
            self._of_pages.add(runner.kernel_id)
            return runner
        finally:
            self._waiting -= 1
            self._wanted.set()

    async def _spare(self, folder: Path, environment: Mapping[str, str]) -> Runner | None:
        while self._ready:
            try:
                runner = await self._ready.popleft()
            except Exception as fault:
                self.log.warning("A spare kernel failed: %s", fault)
                continue
            if await runner.enter(folder, environment):
                return runner
            runner.close()
            await self._end(runner.kernel_id)
        return None

    async def _start(
        self, kernel_name: str, warm_up: str, folder: Path | None = None, environment: Mapping[str, str] | None = None
    ) -> Runner:
        async with self._cores:
            variables = kernel_environment() | dict(environment or {})
            kernel_id = await self.start_kernel(kernel_name=kernel_name, env=variables, cwd=folder or self.root_dir)
            runner = Runner(self.get_kernel(kernel_id))
            try:
                await runner.connect()
                if warm_up:
                    await runner.run_apart(warm_up)
            except Exception:
                runner.close()
                await self._end(kernel_id)
                raise
            return runner
