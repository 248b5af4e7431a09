"""The server's answers: a page, a lesson's outputs, a new kernel for a page that lost its own, and the assets."""

import asyncio
import contextlib
import gzip
import ipaddress
from collections.abc import AsyncIterator
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, quote

from jupyter_server.base.handlers import JupyterHandler
from markupsafe import Markup
from tornado import web
from voila.utils import get_page_config

from heatlib.findings import InputError
from heatlib.workbook._server import _assets, _layout, _notebook, _outputs
from heatlib.workbook._server._full_run import FullRuns
from heatlib.workbook._server._kernels import PageKernels
from heatlib.workbook._server._notebook import Notebook
from heatlib.workbook._server._runner import Output, Runner, frame_of, is_failure, stopping, widget_of

_KEEP_ALIVE = 10  # s; a proxy gives up on a silent answer
_PLOTLY_EXTENSION = "jupyterlab-plotly"
_REFUSALS = {
    403: ("Not allowed", "This server does not answer to that name. Its owner can add the name with --allow-host."),
    404: ("No such page", "This workbook has no page at that address. Choose a lesson above."),
    503: (
        "The workbook is full",
        "As many pages are open as this server allows. This one will open by itself when a place is free. "
        "If you have the workbook open in other tabs, closing them makes room.",
    ),
}


class _Handler(JupyterHandler):
    def initialize(self, site: _layout.Site, runs: FullRuns) -> None:
        self._site, self._runs, self._gone = site, runs, False
        self._kernels: PageKernels = self.settings["kernel_manager"]

    def on_connection_close(self) -> None:
        self._gone = True

    def write_error(self, status_code: int, **details: Any) -> None:
        fault = details.get("exc_info", (None, None))[1]
        title, text = _REFUSALS.get(status_code, ("This page cannot be shown", "The server's log says why."))
        text = fault.__cause__.findings[0].message if isinstance(fault and fault.__cause__, InputError) else text
        self.set_header("Cache-Control", "no-store")
        self.write(self._site.opening(None, title=title) + Markup('<p class="hl-prose">{}</p>').format(text))
        if status_code == 503:
            self.set_header("Retry-After", "3")
            self.write(_layout.parts().call("retry", 3))
        self.finish(self._site.closing(None))

    def _notebook(self, name: str) -> Notebook:
        path = self._site.folder / name
        outside = Path(name).anchor or any(part.startswith(".") for part in Path(name).parts)
        try:
            if outside or path.suffix.lower() != ".ipynb" or not path.is_file():
                raise web.HTTPError(404)
            return _notebook.read(path)
        except OSError:
            raise web.HTTPError(404) from None
        except InputError as refusal:
            raise web.HTTPError(422, "%s", refusal) from refusal

    @property
    def _query(self) -> str:
        return "&".join(part for part in self.request.query.split("&") if part.partition("=")[0] != "token")

    def _kernel(self, notebook: Notebook) -> asyncio.Task[Runner]:
        if self._kernels.is_full:
            raise web.HTTPError(503, "the limit of --max-pages is reached")
        page = self._site.pages + quote(notebook.path.relative_to(self._site.folder).as_posix())
        # What Voila tells a kernel about its request.
        request = {
            "QUERY_STRING": self._query,
            "SCRIPT_NAME": page,
            "SERVER_NAME": self.request.host_name,
            "VOILA_BASE_URL": "/",
            "VOILA_REQUEST_URL": f"{self.request.protocol}://{self.request.host}{page}?{self._query}",
        }
        return self._kernels.for_page(notebook.kernel_name, notebook.path.parent, request)

    @contextlib.asynccontextmanager
    async def _held(self, starting: asyncio.Task[Runner]) -> AsyncIterator[Runner]:
        """Hand the kernel over to the browser afterwards, or end it if that has gone."""
        runner = await starting
        try:
            yield runner
        finally:
            runner.close()
            if self._gone:
                self._kernels.release(runner.kernel_id)


async def _run(notebook: Notebook, runner: Runner) -> AsyncIterator[tuple[int, list[Output]]]:
    """Yield the outputs that the page's own kernel gives, with the place of their cell, up to the first failure."""
    if notebook.dashboard_at is None:
        for at, cell in notebook.code.items():
            yield at, (outputs := await runner.run(cell.source))
            if stopping(cell, outputs):
                return
    else:
        for source in notebook.dashboard_sources():
            if any(map(is_failure, outputs := await runner.run(source))):
                break
        yield notebook.dashboard_at, await runner.as_dashboards(outputs)


class Page(_Handler):
    """Streams a notebook's page. Voila's own front end follows only if an output needs it."""

    @web.authenticated
    async def get(self, name: str) -> None:
        if Path(name).suffix and Path(name).suffix.lower() != ".ipynb":
            self.redirect(f"/voila/files/{quote(name)}")
            return
        notebook = self._notebook(name)
        starting = self._kernel(notebook) if notebook.code else None
        _ = self.xsrf_token  # sets the cookie without which the page's parting "end my kernel" is refused
        self.set_header("Cache-Control", "no-store")
        self.set_header("X-Accel-Buffering", "no")
        self._send(self._site.opening(notebook))
        if starting is None:
            self._send(_layout.in_order(notebook, lambda at: Markup(), range(len(notebook.cells)), None))
            self._send(self._site.closing(notebook))
            return
        show = self._whole if notebook.dashboard_at is None else self._lesson
        showing = asyncio.create_task(show(notebook, starting))
        while not (await asyncio.wait([showing], timeout=_KEEP_ALIVE))[0]:
            self._send("\n")
        if fault := showing.exception():
            self.log.error("%s could not be run", name, exc_info=fault)
            self._send(_outputs.live([{"output_type": "error", "ename": "Python did not start", "evalue": fault}]))

    async def _lesson(self, notebook: Notebook, starting: asyncio.Task[Runner]) -> None:
        parts = _layout.parts()
        # The kept frame is that of the default inputs, so it is wrong for an address that gives others.
        kept = None if self._query else self._runs.kept(notebook)
        self._send(parts.dashboard(_outputs.early(kept.outputs[max(notebook.code)], kept.widgets) if kept else ""))
        text = asyncio.create_task(asyncio.to_thread(_layout.lesson, notebook, parts.awaited))
        async with self._held(starting) as runner:
            outputs = [output async for _, shown in _run(notebook, runner) for output in shown]
            heavy = await self._ready_widgets(runner, outputs)
            preview = _outputs.early(outputs, runner.widgets) if heavy and not kept else Markup()
            self._send(parts.call("top", preview + _outputs.live(outputs)))
            voila = self._hand_over(runner, heavy)
        self._send(await text + parts.call("fill", notebook.digest) + self._site.closing(notebook) + voila)

    async def _whole(self, notebook: Notebook, starting: asyncio.Task[Runner]) -> None:
        """Each cell shows as soon as it has run."""
        shown: list[list[Output]] = [[] for _ in notebook.cells]

        def send(places: range) -> None:
            cells = _layout.in_order(notebook, lambda at: _outputs.live(shown[at]), places, _outputs.first_view(shown))
            self._send(cells + _layout.parts().call("draw", None))

        sent = 0
        async with self._held(starting) as runner:
            async for at, outputs in _run(notebook, runner):
                shown[at] = outputs
                send(range(sent, at + 1))
                sent = at + 1
            send(range(sent, len(shown)))
            heavy = await self._ready_widgets(runner, [output for outputs in shown for output in outputs])
            voila = self._hand_over(runner, heavy)
        self._send(self._site.closing(notebook) + voila)

    async def _ready_widgets(self, runner: Runner, outputs: list[Output]) -> bool:
        """Give ordinary ipywidgets the inputs of the address; return whether there are any to show."""
        heavy = any(map(_outputs.needs_voila, outputs))
        if heavy:
            await runner.set_inputs(parse_qsl(self._query))
            await runner.ready_figures()
        return heavy

    def _hand_over(self, runner: Runner, heavy: bool) -> Markup:
        """Have the browser connect to the kernel; return what loads Voila's front end, if that is needed."""
        session = {"kernel": runner.kernel_id, "inputs": runner.inputs if heavy else [], "heavy": heavy}
        self._send(_layout.parts().call("connect", session))
        if not heavy:
            return Markup()
        config = get_page_config("/", self.settings, self.log, self.settings["voila"].voila_configuration)
        states = runner.widgets.values()
        # plotly's own extension, 5 MB, serves only figures shown in an Output, and the FigureWidget of plotly 5.
        if not any("outputs" in state or state.get("_model_module") == _PLOTLY_EXTENSION for state in states):
            config["federated_extensions"] = [
                e for e in config["federated_extensions"] if e["name"] != _PLOTLY_EXTENSION
            ]
        whole_plotly = any("figure" in state and "_esm" in state for state in states)
        config |= {"kernelId": runner.kernel_id, "jupyterLabTheme": "light"}
        return Markup(_layout.parts().voila(config, whole_plotly and self._site.asset("plotly.min.js")))

    def _send(self, html: str) -> None:
        if not self._gone:
            self.write(html)
            self.flush().add_done_callback(lambda sent: sent.exception())  # the browser may leave at any moment


class LessonOutputs(_Handler):
    @web.authenticated
    async def get(self, name: str) -> None:
        notebook = self._notebook(name)
        self.set_header("Cache-Control", "no-store")
        if notebook.digest != self.get_argument("digest", ""):
            self.finish({"changed": True})
            return
        running = self._runs.start(notebook, awaited=bool(self.get_argument("again", "")))
        if not (await asyncio.wait([running], timeout=0.3))[0]:
            # The page asks again. Held requests would use up a browser's six connections, and stall its next page.
            self.finish({"running": True})
            return
        run = running.result()
        cells = {
            at: _outputs.still(run.outputs[at], run.widgets) for at in notebook.code if at != notebook.dashboard_at
        }
        self.finish({"cells": cells})


class NewKernel(_Handler):
    """Runs the page's cells again, and names the dashboards that they make."""

    @web.authenticated
    async def post(self, name: str) -> None:
        notebook = self._notebook(name)
        self._kernels.release(self.request.body.decode(errors="replace"))
        async with self._held(self._kernel(notebook)) as runner:
            outputs = [output async for _, shown in _run(notebook, runner) for output in shown]
        views = [
            {"widget": widget_of(one), "frame": frame_of(one)} for one in outputs if frame_of(one) and widget_of(one)
        ]
        self.finish({"kernel": runner.kernel_id, "views": views})


class Leave(_Handler):
    @web.authenticated
    def post(self, kernel_id: str) -> None:
        self._kernels.release(kernel_id)
        self.set_status(204)


class Assets(web.RequestHandler):
    def get(self, name: str) -> None:
        if name not in _assets.NAMES:
            raise web.HTTPError(404)
        asset = _assets.asset(name)
        lasting = self.get_argument("v", "") == asset.version
        self.set_header("Content-Type", asset.media_type)
        self.set_header("Cache-Control", "public, max-age=31536000, immutable" if lasting else "no-cache")
        self.set_header("Vary", "Accept-Encoding")
        # Packing pays over a network, and only costs on this machine.
        far = not ipaddress.ip_address(self.request.remote_ip or "::1").is_loopback
        if far and "gzip" in self.request.headers.get("Accept-Encoding", ""):
            self.set_header("Content-Encoding", "gzip")
            self.finish(_packed(name))
        else:
            self.finish(asset.data)

    head = get

    def compute_etag(self) -> str:
        return f'W/"{_assets.asset(self.path_args[0]).version}"'


@cache
def _packed(name: str) -> bytes:
    return gzip.compress(_assets.asset(name).data, compresslevel=5)
