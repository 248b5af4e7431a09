"""Where the shipped data and notebooks live, and how their tables are read."""

import csv
import tomllib
from pathlib import Path
from typing import Any

_PACKAGE = Path(__file__).resolve().parent
# A wheel holds both folders inside the package; a checkout holds them beside it.
_ROOT = _PACKAGE if (_PACKAGE / "data").is_dir() else _PACKAGE.parent
DATA = _ROOT / "data"
NOTEBOOKS = _ROOT / "notebooks"


def read_table(name: str) -> list[dict[str, str]]:
    """Return the rows of a CSV file under data/. Lines that start with # give its source."""
    lines = (DATA / name).read_text(encoding="utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


def read_toml(name: str) -> dict[str, Any]:
    """Return a TOML file under data/."""
    return tomllib.loads((DATA / name).read_text(encoding="utf-8"))
