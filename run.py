"""Set heatlib up in .venv beside this file, if that is not done yet, and run it.

python run.py                  start the dashboards
python run.py calc thesis      any other heatlib command
python run.py test [ARGS]      run the tests; ARGS go to pytest
python run.py oldest [ARGS]    run them on the oldest releases that pyproject.toml allows
python run.py check            run the linter and the type checker
python run.py bench NAME       run tests/benchmarks/NAME.py
"""

from __future__ import annotations

import hashlib
import os
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
PYTEST = ["pytest", "-n", "auto", "--maxprocesses", "4", "--dist", "loadfile"]
# For each developer command, the modules that it runs; further arguments go to the last of them.
TOOLS = {
    "test": [PYTEST],
    "oldest": [PYTEST],
    "check": [["ruff", "check", "."], ["ruff", "format", "--check", "."], ["mypy"]],
}


def floors() -> list[str]:
    """Each dependency, pinned to the oldest release allowed."""
    import tomllib  # here, so that an old Python gets as far as being told that it is too old

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    return [wanted.split(",")[0].replace(">=", "==") for wanted in project["dependencies"]]


def install(environment: Path, extras: str, pins: list[str]) -> str:
    """Return the environment's Python, with heatlib installed in it."""
    python = str(environment / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))
    stamp = environment / "heatlib-installed"
    state = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    usable = stamp.exists() and Path(python).exists()  # an upgrade of the system's Python leaves a dead link
    if usable and stamp.read_text() in (state + extras, state + "[dev]"):
        return python
    print(f"Installing into {environment}. This takes a minute or two, once.", file=sys.stderr)
    if not usable:
        try:
            venv.create(environment, clear=stamp.exists(), with_pip=True, symlinks=os.name != "nt")
        except (OSError, subprocess.CalledProcessError) as fault:
            sys.exit(f"Cannot make {environment}: {fault}\nThe folder must be writable, and Python must have venv.")
    command = [python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", *pins, "-e", "." + extras]
    if subprocess.call(command, cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed; pip's message is above.")
    stamp.write_text(state + extras)
    return python


def hand_over(command: list[str]) -> int:
    if os.name != "nt":
        os.execv(command[0], command)  # so that signals reach the server itself
    # Windows has no exec. Its console sends Ctrl+C to both processes, and the server must be left to end its kernels.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("heatlib needs Python 3.11 or later.")
    command, rest = (arguments[0], arguments[1:]) if arguments else ("", [])
    if command == "bench":
        names = sorted(path.stem for path in (ROOT / "tests/benchmarks").glob("[!_]*.py"))
        if not rest or rest[0] not in names:
            sys.exit(f"Name a benchmark: {', '.join(names)}")
        TOOLS["bench"] = [[f"tests.benchmarks.{rest.pop(0)}"]]
    folder, pins = (".venv-oldest", floors()) if command == "oldest" else (".venv", [])
    python = install(ROOT / folder, "[dev]" if command in TOOLS else "", pins)
    if command not in TOOLS:
        return hand_over([python, "-m", "heatlib", *arguments])
    *first, last = TOOLS[command]
    # A step that a signal ends has a negative status.
    return max(abs(subprocess.call([python, "-m", *step], cwd=ROOT)) for step in (*first, last + rest))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
