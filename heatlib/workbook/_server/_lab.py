"""JupyterLab on the user's own copy of the notebooks."""

import os
import shutil
from pathlib import Path

from heatlib._resources import DATA, NOTEBOOKS
from heatlib.findings import InputError, error
from heatlib.workbook._server._system import use_own_kernel


def copy_workbook(directory: Path) -> None:
    """Copy the notebooks and the examples into `directory`. A file already there is the user's, and stays."""
    try:
        for source, target in ((NOTEBOOKS, directory), (DATA / "stations", directory / "stations")):
            for path in source.rglob("*"):
                destination = target / path.relative_to(source)
                if path.is_file() and ".ipynb_checkpoints" not in path.parts and not destination.exists():
                    destination.parent.mkdir(parents=True, exist_ok=True)
                    shutil.copyfile(path, destination)
    except OSError as fault:
        raise InputError(
            error(
                "unwritable-file",
                f"Cannot copy the notebooks to {directory}: {fault.strerror}",
                mend="name another folder",
            )
        ) from None


def open_lab(directory: Path, port: int | None, *, browser: bool) -> None:
    copy_workbook(directory)
    use_own_kernel()
    from jupyterlab.labapp import LabApp

    flags = [f"--ServerApp.root_dir={directory.resolve()}", "--LabApp.default_url=/lab/tree/index.ipynb"]
    flags += [f"--port={port}"] if port else []
    flags += [] if browser else ["--no-browser"]
    flags += ["--allow-root"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    LabApp.launch_instance(flags)
