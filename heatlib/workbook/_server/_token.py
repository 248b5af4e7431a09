"""The class's token: it is asked for on a plain page, stays out of the log, and its login outlasts a restart."""

import hashlib
import logging
import re
import socket
from typing import Any

from jupyter_server.auth.login import LoginFormHandler
from markupsafe import Markup

from heatlib.workbook._server import _layout

# In an address, or in an address that is itself quoted in another as the page to go to after logging in.
_IN_ADDRESS = re.compile(r"(token(?:=|%3D|%253D))(?!\.\.\.)[^&\s'\"]+", re.IGNORECASE)


class Login(LoginFormHandler):
    """Jupyter's own page speaks of its command line, and offers a student to set a new password."""

    def initialize(self, site: _layout.Site) -> None:
        self._site = site

    def _render(self, message: Any = None) -> None:
        form = _layout.parts().login(Markup(self.xsrf_form_html()), refused=bool(message))
        self.write(self._site.opening(None, title="Log in", navigation=False) + form + self._site.closing(None))


def cookie_secret(token: str) -> bytes:
    """The same for the same token, so that open pages come back after a restart; a new token logs everyone out."""
    return hashlib.pbkdf2_hmac("sha256", token.encode(errors="replace"), socket.gethostname().encode(), 100_000)


def keep_out_of_log() -> None:
    """Tornado and Jupyter log addresses in many places, so every record is cleaned as it is made."""
    make = logging.getLogRecordFactory()

    def cleaned(*arguments: Any, **options: Any) -> logging.LogRecord:
        record = make(*arguments, **options)
        record.msg, record.args = _IN_ADDRESS.sub(r"\1[hidden]", record.getMessage()), ()
        return record

    logging.setLogRecordFactory(cleaned)
