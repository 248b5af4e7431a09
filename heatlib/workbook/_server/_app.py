"""Voila, set up to serve the workbook offline, with pages of our own in front of its kernels."""

import ipaddress
import re
import shutil
import socket
import sys
import threading
import webbrowser
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from jupyter_core.utils import run_sync
from jupyter_server.services.kernels.websocket import KernelWebsocketHandler
from tornado.ioloop import IOLoop, PeriodicCallback
from tornado.web import RedirectHandler
from traitlets.config import Config
from voila.app import Voila

from heatlib.findings import InputError, error
from heatlib.workbook._server import _assets, _notebook, _pages, _system, _token
from heatlib.workbook._server._full_run import FullRuns
from heatlib.workbook._server._kernels import PageKernels
from heatlib.workbook._server._layout import Site


class _Workbook(Voila):
    def init_settings(self) -> dict[str, Any]:
        if self.token:
            self.cookie_secret = _token.cookie_secret(self.token)
        return dict(super().init_settings())

    def init_handlers(self) -> list[Any]:
        shared = {"site": Site(Path(self.root_dir), "/voila/render/", "/heatlib/"), "runs": FullRuns()}
        return [
            ("/", RedirectHandler, {"url": "/voila/render/index.ipynb", "permanent": False}),
            ("/login", _token.Login, {"site": shared["site"]}),
            ("/voila/render/(.*)", _pages.Page, shared),
            ("/heatlib/outputs/(.*)", _pages.LessonOutputs, shared),
            ("/heatlib/kernel/(.*)", _pages.NewKernel, shared),
            ("/voila/api/shutdown/(.*)", _pages.Leave, shared),
            ("/heatlib/(.*)", _pages.Assets),
            # Voila's own handler spins for ever on a binary message in the older of the two protocols.
            (r"/api/kernels/(?P<kernel_id>[\w-]+)/channels", KernelWebsocketHandler),
            *super().init_handlers(),
        ]

    def listen(self) -> None:
        IOLoop.current().add_callback(self.kernel_manager.keep_spares)
        IOLoop.current().add_callback(lambda: list(map(_assets.asset, _assets.NAMES)))  # before the first page waits
        if sys.platform == "win32":
            PeriodicCallback(lambda: None, 500).start()  # there, Ctrl+C is noticed only when the loop wakes
        super().listen()

    def _url(self, ip: str) -> str:
        return f"http://{f'[{ip}]' if ':' in ip else ip}:{self.port}/"

    def launch_browser(self) -> None:
        """Voila goes through a temporary file, which a sandboxed browser may not read."""
        address = self._url({"0.0.0.0": "127.0.0.1", "::": "::1"}.get(self.ip, str(self.ip)))
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    def stop(self) -> None:
        """Voila removes the folder first, which Windows refuses while the kernels hold its files."""
        run_sync(self.kernel_manager.shutdown_all)(now=True)
        shutil.rmtree(self.connection_dir, ignore_errors=True)


def serve(
    notebooks: Path | None,
    ip: str,
    port: int | None,
    token: str | None,
    *,
    browser: bool,
    host_names: Sequence[str],
    most_pages: int,
    spares: int,
) -> None:
    """Serve the dashboards until interrupted."""
    folder = _notebook.folder(notebooks)
    local = _is_loopback(ip, port)
    if not local:
        lock = "anyone who has the token" if token else "anyone who can reach it, with no login"
        print(f"Listening on {ip}: the dashboards are open to {lock}, over plain HTTP.", file=sys.stderr)
    _system.prepare()
    _token.keep_out_of_log()
    config = Config()
    config.Voila.tornado_settings = _who_may_call(local, host_names)
    config.Voila.ip, config.Voila.open_browser = ip, browser
    if port:
        config.Voila.port, config.Voila.port_retries = port, 0
    if token:
        config.Voila.token = token
    config.PasswordIdentityProvider.allow_password_change = False
    config.VoilaConfiguration.multi_kernel_manager_class = PageKernels
    config.VoilaConfiguration.allow_template_override = config.VoilaConfiguration.allow_theme_override = "NO"
    config.VoilaConfiguration.extension_denylist = ["jupyterlab_pygments"]
    config.PageKernels.most_pages, config.PageKernels.spares = most_pages, min(spares, most_pages)
    # For a page that closed without saying so. A kernel whose page is still open is never culled.
    config.MappingKernelManager.cull_idle_timeout, config.MappingKernelManager.cull_interval = 120, 30
    config.KernelRestarter.restart_limit = 0  # a restarted kernel would be empty; the page asks for a new one
    config.KernelManager.transport = _system.transport()
    if sockets := _system.socket_folder():
        config.Voila.connection_dir_root = sockets
    _Workbook.launch_instance([str(folder)], config=config)


def _who_may_call(local: bool, host_names: Sequence[str]) -> dict[str, Any]:
    # Refusing other Host names keeps a web page from reaching a local server by DNS rebinding.
    settings: dict[str, Any] = {"allow_remote_access": not local, "local_hostnames": ["localhost", *host_names]}
    if host_names:  # for a proxy that puts the server's own address in Host, and leaves its name in Origin
        settings["allow_origin_pat"] = rf"https?://({'|'.join(map(re.escape, host_names))})(:\d+)?$"
    return settings


def _is_loopback(ip: str, port: int | None) -> bool:
    """Try the address, so that a mistake in it gets a message and not a traceback."""
    try:
        with socket.create_server((ip, port or 0), family=socket.AF_INET6 if ":" in ip else socket.AF_INET) as trial:
            return ipaddress.ip_address(trial.getsockname()[0]).is_loopback
    except OSError as fault:
        raise InputError(
            error("cannot-listen", f"Cannot listen on {ip}: {fault.strerror}", mend="choose another --port or --ip")
        ) from None
