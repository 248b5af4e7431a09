"""Text files as people really save them."""

import codecs
import os
import re
from pathlib import Path

import numpy as np

from heatlib.findings import InputError, error

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 1 << 16


def encoding_of(data: bytes) -> str:
    """Return the encoding that `data` marks or, failing that, fits: UTF-8, UTF-16, cp1251 or cp1252."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:_SAMPLE]
    if head.count(0) > len(head) / 8:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        decoder = codecs.getincrementaldecoder("utf-8")()
        # Mostly only the headings are more than ASCII. The first piece then ends in plain bytes, and cuts no letter.
        plain = np.frombuffer(data, np.uint8)[_SAMPLE - 4 :].max(initial=0) < 128
        for start in range(0, 1 if plain else len(data), _SAMPLE):  # in pieces, to fit the cache
            decoder.decode(data[start : start + _SAMPLE], start + _SAMPLE >= len(data))
    except UnicodeDecodeError as fault:
        at = start + fault.start - max(len(fault.object) - len(data[start : start + _SAMPLE]), 0)
        # Accented letters stand among plain ones; Cyrillic letters stand among their own kind or digits.
        sample = data[max(at - 1, 0) : at + _SAMPLE]
        letters = len(re.findall(rb"[\xc0-\xff]", sample))
        among_latin = len(re.findall(rb"(?<=[A-Za-z])[\xc0-\xff]|[\xc0-\xff](?=[A-Za-z])", sample))
        return "cp1251" if among_latin < letters / 2 else "cp1252"
    return "utf-8"


def decode(data: bytes) -> tuple[str, str]:
    """Return the text, with plain line ends, and the encoding that it was read in."""
    encoding = encoding_of(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise InputError(error("unreadable-file", "The file is not text", mend="save it as UTF-8 text"))
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n"), encoding


def read_bytes(path: str | os.PathLike[str], limit: int) -> bytes:
    """Read a file of at most `limit` bytes; raise `InputError` with the cause otherwise."""
    try:
        with Path(path).open("rb") as file:
            check_size(os.fstat(file.fileno()).st_size, limit)
            data = file.read(limit + 1)  # a pipe or a device reports no size
    except OSError as fault:
        raise InputError(
            error("unreadable-file", f"Cannot read {path}: {fault.strerror}", mend="check the path")
        ) from None
    check_size(len(data), limit)
    return data


def check_size(size: int, limit: int) -> None:
    if size > limit:
        raise InputError(
            error(
                "file-too-large",
                f"The file is larger than the limit of {limit / 1e6:g} MB",
                mend="check that it is the right file, or split it",
                value=size,
                limit=limit,
            )
        )


def write_bytes(path: str | os.PathLike[str], data: bytes) -> None:
    """Write a file whole or not at all, so that a failure never destroys the old one."""
    target = Path(path).resolve()
    draft = target.parent / f".{target.name}.{os.getpid()}.tmp"
    try:
        if target.exists() and not target.is_file():
            target.write_bytes(data)
            return
        try:
            draft.write_bytes(data)
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as fault:
        raise InputError(
            error("unwritable-file", f"Cannot write {path}: {fault.strerror}", mend="check the path")
        ) from None
