"""The line between a dashboard in Python and its view in the browser."""

from collections.abc import Callable
from typing import Any

import anywidget
import traitlets

from heatlib.charts._notebook import joined
from heatlib.workbook._kit._assets import SCRIPTS, STATIC, STYLES, plotly_script
from heatlib.workbook._kit._page import Download

Respond = Callable[[str, list[tuple[str, Any]]], tuple[str, list[Download]]]
# More than any upload control accepts; a page that sends more is not ours.
_UPLOAD_CEILING = 300_000_000


class DashboardWidget(anywidget.AnyWidget):
    _esm = joined([*SCRIPTS, STATIC / "widget.js"])
    _css = joined(STYLES)
    frame = traitlets.Unicode().tag(sync=True)

    def __init__(self, frame: str, respond: Respond) -> None:
        super().__init__(frame=frame, layout={"width": "100%", "min_width": "0"})  # a box would shrink it to nothing
        self._respond = respond
        self._uploads: dict[str, bytearray] = {}
        self.on_msg(self._receive)

    def report_progress(self, text: str) -> None:
        self.send({"type": "progress", "text": text})

    def _receive(self, _: object, message: dict[str, Any], buffers: list[memoryview]) -> None:
        if message["type"] == "plotly":
            self.send({"type": "plotly"}, [plotly_script().read_bytes()])
        elif message["type"] == "chunk":
            if sum(map(len, self._uploads.values())) < _UPLOAD_CEILING:
                self._uploads.setdefault(message["file"], bytearray()).extend(buffers[0])
            self.send({"type": "chunk"})
        else:
            events = [(key, self._with_file(value)) for key, value in message["events"]]
            self._uploads.clear()
            frame, downloads = self._respond(message["request"], events)
            for download in downloads:
                self.send({"type": "download", "request": message["request"], "name": download.name}, [download.data])
            self.frame = frame

    def _with_file(self, value: Any) -> Any:
        return value | {"data": bytes(self._uploads.pop(value["id"], b""))} if isinstance(value, dict) else value
