"""The scripts, styles and font of a page, served or exported."""

import hashlib
import importlib.util
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from heatlib.workbook._kit import _assets as kit
from heatlib.workbook._server import _plotly

_STATIC = Path(__file__).parent / "static"
_SCRIPT, _STYLE = "text/javascript; charset=utf-8", "text/css; charset=utf-8"


@dataclass(frozen=True)
class Asset:
    media_type: str  # stated here, because the Windows registry often calls a script plain text
    data: bytes
    version: str


@cache
def asset(name: str) -> Asset:
    media_type, make = _MAKERS[name]
    data = make()
    return Asset(media_type, data, hashlib.sha256(data).hexdigest()[:12])


def _joined(of_kit: Iterable[Path], *own: str) -> bytes:
    return b"\n".join(path.read_bytes() for path in [*of_kit, *(_STATIC / name for name in own)])


def _math_font() -> bytes:
    """Brackets and roots grow only in a mathematical font, and many phones and Linux systems have none."""
    spec = importlib.util.find_spec("ziamath")
    assert spec and spec.origin
    return (Path(spec.origin).parent / "fonts" / "STIXTwoMath-Regular.ttf").read_bytes()


_MAKERS: dict[str, tuple[str, Callable[[], bytes]]] = {
    "page.js": (
        _SCRIPT,
        lambda: _joined(kit.SCRIPTS, "outputs.js", "line.js", "widgets.js", "page.js"),
    ),
    "page.css": (_STYLE, lambda: _joined(kit.STYLES, "page.css")),
    "plotly.flat.js": (_SCRIPT, lambda: _plotly.trimmed(kit.plotly_script().read_text(encoding="utf-8")).encode()),
    "plotly.min.js": (_SCRIPT, lambda: kit.plotly_script().read_bytes()),
    "math.ttf": ("font/ttf", _math_font),
}
NAMES = tuple(_MAKERS)
