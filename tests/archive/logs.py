"""Small archives of our own, and their energy by iapws."""

import datetime
from itertools import pairwise

import numpy as np
from iapws import IAPWS97

from heatlib import archive

HEADINGS = ["time", "volume [m3]", "supply temperature [°C]", "return temperature [°C]"]
START = datetime.datetime(2024, 1, 12, 18)
# Thirty hourly readings of a register and two thermometers.
ROWS = [
    [START + datetime.timedelta(hours=n), 1200.25 + 2.5 * n + 0.25 * (n % 3), 80.5 + n % 4, 50.25 + n % 5]
    for n in range(30)
]


def heat_per_volume(supply, back, side="supply"):
    """J/m³ in a closed system at 1.6 MPa, with the flow sensor on `side`."""
    hot, cold = (IAPWS97(P=1.6, T=celsius + 273.15) for celsius in (supply, back))
    return (hot if side == "supply" else cold).rho * (hot.h - cold.h) * 1e3


def energies(rows=ROWS, side="supply"):
    """The energy between each two readings of a register, at their mean temperatures."""
    return np.array(
        [(b[1] - a[1]) * heat_per_volume((a[2] + b[2]) / 2, (a[3] + b[3]) / 2, side) for a, b in pairwise(rows)]
    )


def text(rows=ROWS, headings=HEADINGS, delimiter=",", time="%Y-%m-%d %H:%M", number=str):
    def cell(value):
        if isinstance(value, datetime.datetime):
            return time(value) if callable(time) else value.strftime(time)
        return value if isinstance(value, str) else number(value)

    return "".join(delimiter.join(map(cell, row)) + "\n" for row in (headings, *rows))


def read(content, station=None, **options):
    return archive.integrate(
        content.encode() if isinstance(content, str) else content, station, archive.Options(**options)
    )


def codes(result):
    return {finding.code: finding for finding in result.findings}
