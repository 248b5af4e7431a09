"""Set heatlib up in .venv beside this file, if that is not done yet, and run it.

python run.py                  start the dashboards
python run.py calc thesis      any other heatlib command
python run.py test [ARGS]      run the tests; ARGS go to pytest
python run.py check            run the linter and the type checker
python run.py bench NAME       run tests/benchmarks/NAME.py
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = str(ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))
# For each developer command, the modules that it runs; further arguments go to the last of them.
TOOLS = {
    "test": [["pytest", "-n", "auto", "--maxprocesses", "4", "--dist", "loadfile"]],
    "check": [["ruff", "check", "."], ["ruff", "format", "--check", "."], ["mypy"]],
}


def install(extras: str) -> None:
    stamp = ENVIRONMENT / "heatlib-installed"
    state = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    if stamp.exists() and stamp.read_text() in (state + extras, state + "[dev]"):
        return
    print(f"Installing into {ENVIRONMENT}. This takes a minute or two, once.", file=sys.stderr)
    if not stamp.exists():
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    command = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", "." + extras]
    if subprocess.call(command, cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed; pip's message is above.")
    stamp.write_text(state + extras)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("heatlib needs Python 3.11 or later.")
    command, rest = (arguments[0], arguments[1:]) if arguments else ("", [])
    if command == "bench":
        names = sorted(path.stem for path in (ROOT / "tests/benchmarks").glob("[!_]*.py"))
        if not rest or rest[0] not in names:
            sys.exit(f"Name a benchmark: {', '.join(names)}")
        TOOLS["bench"] = [[f"tests.benchmarks.{rest.pop(0)}"]]
    install("[dev]" if command in TOOLS else "")
    if command in TOOLS:
        *first, last = TOOLS[command]
        return max(subprocess.call([PYTHON, "-m", *step], cwd=ROOT) for step in (*first, last + rest))
    if os.name != "nt":
        os.execv(PYTHON, [PYTHON, "-m", "heatlib", *arguments])  # so that signals reach the server itself
    return subprocess.call([PYTHON, "-m", "heatlib", *arguments])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
