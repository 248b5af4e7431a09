"""Voila, set up to serve the workbook offline and to free a page's kernel when the page closes."""

import ipaddress
import os
import socket
import sys
from pathlib import Path
from typing import Any

from tornado.web import RedirectHandler, StaticFileHandler
from traitlets.config import Config
from voila.app import Voila
from voila.tornado.handler import TornadoVoilaHandler

from heatlib._resources import NOTEBOOKS
from heatlib.course import lessons
from heatlib.findings import InputError, error
from heatlib.workbook._kit._assets import STATIC as KIT_STATIC
from heatlib.workbook._kit._assets import plotly_script
from heatlib.workbook._server._jupyter import STATIC, use_own_template_and_kernel
from heatlib.workbook._server._kernels import SpareKernelManager


class _Page(TornadoVoilaHandler):
    async def get(self, path: str | None = None) -> None:
        # Reading the token sets the cookie without which the page's parting "shut my kernel down" is refused.
        _ = self.xsrf_token
        await super().get(path)


class _Workbook(Voila):
    def init_handlers(self) -> list[Any]:
        voila = [
            (rule[0], _Page, *rule[2:]) if rule[1] is TornadoVoilaHandler else rule for rule in super().init_handlers()
        ]
        return [
            ("/", RedirectHandler, {"url": "/voila/render/index.ipynb", "permanent": False}),
            (r"/heatlib/(plotly\.min\.js)", StaticFileHandler, {"path": str(plotly_script().parent)}),
            (r"/heatlib/(page\..*)", StaticFileHandler, {"path": str(STATIC)}),
            (r"/heatlib/(.*)", StaticFileHandler, {"path": str(KIT_STATIC)}),
            *voila,
        ]


def serve(notebooks: Path | None, ip: str, port: int | None, token: str | None, *, browser: bool) -> None:
    """Serve the dashboards until interrupted."""
    folder = (notebooks or NOTEBOOKS).resolve()
    if not (folder / "index.ipynb").is_file():
        raise InputError(
            error("unreadable-file", f"{folder} holds no index.ipynb", mend="name a folder that heatlib lab made")
        )
    local = _is_loopback(ip, port)
    if not local:
        lock = "anyone who has the token" if token else "anyone who can reach it, with no login"
        print(f"Listening on {ip}: the dashboards are open to {lock}, over plain HTTP.", file=sys.stderr)
    use_own_template_and_kernel()
    # A class shares the cores, and the arrays here are too small for threads to pay.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    config = Config()
    # Refusing other Host names keeps a web page from reaching a local server by DNS rebinding.
    config.Voila.tornado_settings = {"allow_remote_access": not local, "local_hostnames": ["localhost"]}
    config.Voila.ip, config.Voila.open_browser = ip, browser
    if port:
        config.Voila.port, config.Voila.port_retries = port, 0
    if token:
        config.Voila.token = token
    config.VoilaConfiguration.multi_kernel_manager_class = SpareKernelManager
    config.VoilaConfiguration.template = "heatlib"
    config.VoilaConfiguration.strip_sources = False  # the template shows a lesson's code, and hides a dashboard's
    config.VoilaConfiguration.allow_template_override = config.VoilaConfiguration.allow_theme_override = "NO"
    config.VoilaConfiguration.extension_allowlist = [
        "@jupyter-widgets/jupyterlab-manager",
        "@voila-dashboards/widgets-manager8",
        "anywidget",
    ]
    config.VoilaConfiguration.resources = {"heatlib": {"lessons": [vars(lesson) for lesson in lessons()]}}
    # For a page that closed without saying so. A kernel whose page is still open is never culled.
    config.MappingKernelManager.cull_idle_timeout, config.MappingKernelManager.cull_interval = 120, 30
    if os.name == "posix":
        config.KernelManager.transport = "ipc"  # files in a private folder, where other users could reach a port
    _Workbook.launch_instance([str(folder)], config=config)


def _is_loopback(ip: str, port: int | None) -> bool:
    """Try the address, so that a mistake in it gets a message and not a traceback."""
    try:
        with socket.create_server((ip, port or 0), family=socket.AF_INET6 if ":" in ip else socket.AF_INET) as trial:
            return ipaddress.ip_address(trial.getsockname()[0]).is_loopback
    except OSError as fault:
        raise InputError(
            error("cannot-listen", f"Cannot listen on {ip}: {fault.strerror}", mend="choose another --port or --ip")
        ) from None
