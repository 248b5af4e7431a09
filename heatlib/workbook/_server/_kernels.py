"""One kernel kept started, with the library imported, so that the next page need not wait for either."""

import asyncio
import json
import os
from typing import Any

from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager

_WARM_UP = """
import gc, heatlib.archive, heatlib.report, heatlib.workbook._widget
heatlib.station.calculate("thesis")
gc.freeze()  # so that no redraw waits for the collector to walk the libraries
"""
# Seconds for which the page that is loading keeps the cores to itself.
_PAUSE = 2
_PATIENCE = 30


class SpareKernelManager(AsyncMappingKernelManager):
    """Voila's own preheating holds a kernel for every notebook, and runs it before the page's address is known.

    A spare has run no notebook, and serves one page only.
    """

    _spare: str | None = None
    _spare_options: dict[str, Any] | None = None
    _refill: asyncio.Task[None] | None = None

    async def start_kernel(self, *, env: dict[str, str], **options: Any) -> str:  # type: ignore[override]
        kernel_id = await self._take_spare(env) if options == self._spare_options else None
        kernel_id = kernel_id or await super().start_kernel(env=env, **options)
        if self._spare is None and (self._refill is None or self._refill.done()):
            self._refill = asyncio.create_task(self._start_spare(options))
        return kernel_id

    async def cull_kernel_if_idle(self, kernel_id: str) -> None:
        if kernel_id != self._spare:
            await super().cull_kernel_if_idle(kernel_id)

    async def _take_spare(self, env: dict[str, str]) -> str | None:
        kernel_id, self._spare = self._spare, None
        if kernel_id is None or kernel_id not in self:
            return None
        of_page = json.dumps({name: value for name, value in env.items() if os.environ.get(name) != value})
        told = await self._run(kernel_id, f"import json, os; os.environ.update(json.loads({of_page!r}))")
        return kernel_id if told else None

    async def _start_spare(self, options: dict[str, Any]) -> None:
        await asyncio.sleep(_PAUSE)
        kernel_id = await super().start_kernel(env=dict(os.environ), **options)
        if await self._run(kernel_id, _WARM_UP):
            self._spare, self._spare_options = kernel_id, options
            self.log.info("The spare kernel is ready")

    async def _run(self, kernel_id: str, code: str) -> bool:
        """Run `code`, leaving no names behind. A kernel that fails is shut down, and the page starts its own."""
        client = self.get_kernel(kernel_id).client()
        try:
            reply = await client.execute(f"exec({code!r}, {{}})", store_history=False, reply=True, timeout=_PATIENCE)
            if reply["content"]["status"] == "ok":
                return True
            self.log.warning("The spare kernel failed: %s", reply["content"].get("evalue"))
        except TimeoutError:
            self.log.warning("The spare kernel did not answer")
        finally:
            client.stop_channels()
        await self.shutdown_kernel(kernel_id, now=True)
        return False
