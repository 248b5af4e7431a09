"""The tables of straight lengths, and interpolation in them."""

import math
from typing import Any

import numpy as np

from heatlib._arrays import floats
from heatlib._resources import read_toml
from heatlib.devices import Device
from heatlib.rules import Rules

FAMILIES = read_toml("installation/lengths.toml")
KINDS: dict[str, dict[str, Any]] = read_toml("installation/fittings.toml")
FITTINGS: dict[str, str] = {name: kind["title"] for name, kind in KINDS.items()}
UNDEFINED = "undefined"


def required_diameters(device: Device, fitting: str, beta: float, rules: Rules | None = None) -> tuple[float, float]:
    """Return columns A and B, in diameters, for a key of `FITTINGS` or for "downstream".

    Where the length depends on the fitting's sizes, this is the longest.
    """
    rows = [fitting] if fitting == "downstream" else KINDS[fitting].get(device.family, [UNDEFINED])
    return columns(device, rows, float(floats(beta, "")), rules or Rules())


def columns(device: Device, rows: list[str], beta: float, rules: Rules) -> tuple[float, float]:
    # Only the orifice table has a row for undefined fittings. It is longer than any row of the others.
    found = []
    for name in rows:
        family = FAMILIES["orifice" if name == UNDEFINED else device.family]
        row = family["rows"][name]
        rules.note(row.get("rule", family["rule"]))
        found.append([_interpolated(beta, family["beta"], row[column], row.get("exact", False)) for column in "ab"])
    if device.source.startswith("GOST"):
        rules.note("gost-straight-lengths")
    return max(a for a, _ in found), max(b for _, b in found)


def _interpolated(beta: float, nodes: list[float], lengths: list[float], exact: bool) -> float:
    length = float(np.interp(beta, nodes, lengths))
    after = sum(node < beta - 1e-9 for node in nodes)
    around = lengths[max(after - 1, 0) : after + 1]
    # Up to whole diameters, but never past the table's own value, which may be a half.
    return (
        length
        if exact or any(abs(beta - node) < 1e-9 for node in nodes)
        else min(math.ceil(length - 1e-9), max(around))
    )
