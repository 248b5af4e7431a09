"""The class's token: it stays out of the log, and a login outlasts a restart of the server."""

import hashlib
import logging
import re
import socket
from typing import Any

# In an address, or in an address that is itself quoted in another as the page to go to after logging in.
_IN_ADDRESS = re.compile(r"(token(?:=|%3D|%253D))(?!\.\.\.)[^&\s'\"]+", re.IGNORECASE)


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
