"""What differs between Linux, macOS and Windows, and where Jupyter finds the workbook's own kernel."""

import asyncio
import contextlib
import os
import sys
import tempfile
from pathlib import Path

# A socket's path has 103 bytes on macOS. Voila's folder and the kernel's own name take 65 of them.
_LONGEST_SOCKET_FOLDER = 38


def use_own_kernel() -> None:
    """Put first on Jupyter's path a kernel that is always this interpreter."""
    share = str(Path(__file__).parent / "share")
    os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, [share, os.environ.get("JUPYTER_PATH")]))


def socket_folder() -> str | None:
    """Return a temporary folder whose path leaves room for a socket's name, if this system has one."""
    if sys.platform == "win32":
        return None
    short = (name for name in (tempfile.gettempdir(), "/tmp") if len(os.fsencode(name)) <= _LONGEST_SOCKET_FOLDER)
    return next((name for name in short if os.access(name, os.W_OK | os.X_OK)), None)


def transport() -> str:
    """Sockets in a private folder where possible, because the machine's other users could reach a port."""
    return "ipc" if socket_folder() else "tcp"


def lower_priority(process_id: int) -> None:
    """Let the pages' kernels go before a process. Windows has no such call in Python's library."""
    if sys.platform != "win32":
        with contextlib.suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, process_id, os.getpriority(os.PRIO_PROCESS, 0) + 10)


def prepare() -> None:
    """Set up a process that is about to talk to kernels."""
    use_own_kernel()
    if sys.platform == "win32":
        # ZeroMQ needs a loop that can watch sockets.
        asyncio.set_event_loop_policy(asyncio.WindowsSelectorEventLoopPolicy())
    else:
        import resource

        # A page holds some twenty files open, and macOS starts a process with room for 256.
        now, most = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = 8192 if most == resource.RLIM_INFINITY else min(8192, most)
        if 0 <= now < wanted:
            with contextlib.suppress(OSError, ValueError):
                resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, most))
