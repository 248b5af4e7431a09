"""Which files a lesson's run rests on. This file's source is also run alone, inside that lesson's kernel."""

import os
import site
import sys
from pathlib import Path
from typing import Any

Stamps = dict[str, list[int] | None]


def stamp(path: str) -> list[int] | None:
    try:
        status = os.stat(path)  # noqa: PTH116  (hundreds for each page)
    except (OSError, ValueError):
        return None
    return [status.st_mtime_ns, status.st_ctime_ns, status.st_size]


def watch(library: str) -> Stamps:
    """Return a dictionary that from now on gains each file as it is read, with its stamp at that moment.

    Other installed packages are not followed file by file: installing one changes the stamp of their folder.
    """
    packages = [*site.getsitepackages(), site.getusersitepackages()]
    ignored = (*packages, str(Path(os.__file__).parent), "/proc/", "/sys/", "/dev/")
    stamps: Stamps = {folder: stamp(folder) for folder in packages}
    written: set[str] = set()

    def note(event: str, details: tuple[Any, ...]) -> None:
        if event != "open" or isinstance(details[0], int):
            return
        path = os.path.abspath(os.fsdecode(details[0]))  # noqa: PTH100
        if path.endswith(".pyc") and "__pycache__" in path:
            path = str(Path(path).parents[1] / f"{Path(path).name.partition('.')[0]}.py")
        if details[2] & (os.O_WRONLY | os.O_RDWR):
            written.add(path)
        elif path not in written and (path.startswith(library) or not path.startswith(ignored)):
            stamps.setdefault(path, stamp(path))

    sys.addaudithook(note)
    return stamps
