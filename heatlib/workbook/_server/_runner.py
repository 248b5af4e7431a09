"""Running cells in a kernel, and talking to the widgets that they make, as a browser would."""

import json
import logging
import math
import os
import re
import time
from collections.abc import Awaitable, Callable, Iterable, Mapping
from functools import partial
from importlib.metadata import version
from pathlib import Path
from queue import Empty
from typing import Any

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionComplete, DeadKernelError

Output = dict[str, Any]
WIDGET = "application/vnd.jupyter.widget-view+json"
# The ipywidgets whose value is an input that an address may hold.
_INPUT = re.compile(r"(.*(Slider|Text|Textarea)|Checkbox|Combobox|Dropdown|RadioButtons|Select.*|ToggleButtons?)Model")
_PATIENCE = 300  # s, for a kernel to start or to answer while a whole class starts theirs
_log = logging.getLogger("heatlib")


class Runner:
    """The server's own line to one started kernel."""

    def __init__(self, manager: Any) -> None:
        self.kernel_id: str = manager.kernel_id
        self._cells = NotebookClient(nbformat.v4.new_notebook(), km=manager, allow_errors=True, record_timing=False)
        self._cells.kc = self._client = manager.client()
        self._client.allow_stdin = False

    async def connect(self) -> None:
        self._client.start_channels(stdin=False, hb=False, control=False)
        await self._client.wait_for_ready(timeout=_PATIENCE)
        shell = self._client.shell_channel
        shell.get_msg = partial(_looking_again, shell.get_msg)

    def close(self) -> None:
        self._client.stop_channels()

    @property
    def widgets(self) -> dict[str, dict[str, Any]]:
        """The state of every widget so far, by its id."""
        return self._cells.widget_state

    @property
    def inputs(self) -> list[str]:
        """The ids of the ordinary ipywidgets controls, in the order of their making."""
        return [key for key, state in self.widgets.items() if _INPUT.fullmatch(state.get("_model_name", ""))]

    async def run(self, source: str) -> list[Output]:
        """Run a cell and return its outputs. A failure is one of them."""
        cell = nbformat.from_dict({"cell_type": "code", "source": source, "metadata": {}, "outputs": []})
        self._cells.nb.cells.append(cell)
        try:
            await self._cells.async_execute_cell(cell, len(self._cells.nb.cells) - 1, store_history=False)
        except DeadKernelError:
            return [{"output_type": "error", "ename": "Python stopped", "evalue": "it may have run out of memory"}]
        for output in filter(is_failure, cell.outputs):
            _log.error("A cell failed:\n%s", re.sub(r"\x1b\[[\d;]*m", "", "\n".join(output["traceback"])))
        return list(cell.outputs)

    async def run_apart(self, source: str) -> list[Output]:
        """Run code that leaves no names behind."""
        return await self.run(f"exec({source!r}, {{}})")

    async def enter(self, folder: Path, environment: Mapping[str, str]) -> bool:
        """Make the kernel as if it had been started in `folder` with `environment`; return whether it answered."""
        source = f"import os; os.chdir({os.fspath(folder)!r}); os.environ.update({dict(environment)!r})"
        return not any(map(is_failure, await self.run_apart(source)))

    async def set_inputs(self, values: Iterable[tuple[str, str]]) -> None:
        """Set the controls that an address names as widget.N, each to the value in JSON that it gives."""
        for name, text in values:
            if (found := re.fullmatch(r"widget\.(\d{1,4})", name)) and int(found[1]) < len(self.inputs):
                key = self.inputs[int(found[1])]
                try:
                    state = {"index" if "index" in self.widgets[key] else "value": json.loads(text)}
                except (ValueError, RecursionError):
                    continue
                await self._tell(key, {"method": "update", "state": state, "buffer_paths": []})

    async def as_dashboards(self, outputs: list[Output]) -> list[Output]:
        """Put a dashboard in the place of each box of ipywidgets that is plain enough for one."""
        shown = []
        for output in outputs:
            source = f"from heatlib.workbook._server._plain_widgets import show; show({widget_of(output)!r})"
            made = await self.run_apart(source) if widget_of(output) and not frame_of(output) else []
            shown += made if any(map(frame_of, made)) else [output]
        return shown

    async def ready_figures(self) -> None:
        """Bring any FigureWidgets up to date, and add each one's `figure` to its state."""
        printed = await self.run_apart("from heatlib.workbook._server._figure_widgets import ready; ready()")
        text = "".join(part["text"] for part in printed if part.get("name") == "stdout")
        for key, figure in json.loads(text or "{}").items():
            self.widgets.setdefault(key, {})["figure"] = figure

    async def frame_after(self, dashboard: str, action: str) -> dict[str, Any]:
        """Press a dashboard's button or tab, and return the frame that answers."""
        content = {"type": "events", "request": action, "events": [[action, True]]}
        await self._tell(dashboard, {"method": "custom", "content": content})
        return dict(json.loads(self.widgets[dashboard]["frame"]))

    async def _tell(self, widget: str, data: dict[str, Any]) -> None:
        sent = self._client.session.msg("comm_msg", {"comm_id": widget, "data": data})
        self._client.shell_channel.send(sent)
        unseen = nbformat.v4.new_code_cell()
        while True:
            answer = await self._client.iopub_channel.get_msg(timeout=_PATIENCE)
            if answer["parent_header"].get("msg_id") == sent["msg_id"]:
                try:
                    self._cells.process_message(answer, unseen, 0)
                except CellExecutionComplete:
                    return


async def _looking_again(get_msg: Callable[..., Awaitable[Any]], timeout: float | None = None) -> Any:
    """Wait for a message in short spells.

    For an Output widget nbclient sends on the socket on which it awaits the cell's reply. That can use up ZeroMQ's one
    signal that the reply has come, and a single long wait would then never end.
    """
    deadline = time.monotonic() + (math.inf if timeout is None else timeout)
    while True:
        try:
            return await get_msg(timeout=0.2)
        except Empty:
            if time.monotonic() > deadline:
                raise


def kernel_environment() -> dict[str, str]:
    """A class shares the cores, and the arrays here are too small for threads to pay. The page draws figures itself."""
    served = {"SERVER_SOFTWARE": f"voila/{version('voila')}", "QUERY_STRING": "", "PLOTLY_RENDERER": "plotly_mimetype"}
    # Otherwise glibc hands every freed array back to the system, and each redraw pays for fresh pages.
    memory = {"MALLOC_MMAP_THRESHOLD_": "4000000", "MALLOC_TRIM_THRESHOLD_": "32000000"}
    return {"OPENBLAS_NUM_THREADS": "1"} | memory | dict(os.environ) | served


def is_failure(output: Output) -> bool:
    return bool(output["output_type"] == "error")


def stopping(cell: Any, outputs: Iterable[Output]) -> Output | None:
    """The failure that ends a run, unless the cell is tagged as meant to fail."""
    expected = "raises-exception" in cell.get("metadata", {}).get("tags", ())
    return None if expected else next(filter(is_failure, outputs), None)


def frame_of(output: Output) -> dict[str, Any] | None:
    """The first frame of a dashboard or a chart, if `output` is one."""
    frame: dict[str, Any] | None = output.get("metadata", {}).get("heatlib")
    return frame


def widget_of(output: Output) -> str | None:
    widget: str | None = output.get("data", {}).get(WIDGET, {}).get("model_id")
    return widget
