"""Small archives of our own, and their energy by iapws."""

import datetime
from functools import cache
from itertools import pairwise

import numpy as np
import pandas as pd
from iapws import IAPWS97

from heatlib import archive
from heatlib.findings import InputError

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


# A day of hourly spot readings, from which the logs of each kind are made.
HOURS = np.arange(25)
TIMES = pd.date_range("2024-11-18 05:00", periods=25, freq="h")
SUPPLY, RETURN = (76 + 4 * np.sin(HOURS / 3)).round(1), (47 + 2 * np.cos(HOURS / 4)).round(1)
FLOW = (6 + np.sin(HOURS / 2)).round(2)
VOLUME = (30412.5 + np.r_[0, FLOW[:-1].cumsum()]).round(2)
PLAIN = {"Supply temp (°C)": SUPPLY, "Return temp (°C)": RETURN, "Flow (m3/h)": FLOW}
TEMPERATURES = {heading: PLAIN[heading] for heading in list(PLAIN)[:2]}


@cache
def water_at(celsius, megapascals=1.6):
    return IAPWS97(P=megapascals, T=celsius + 273.15)


def hourly(supply=SUPPLY, back=RETURN, flow=FLOW):
    """The energy of an hour at each row's readings, with a flow in m³/h."""
    return np.array(
        [
            q * water_at(a).rho * (water_at(a).h - water_at(b).h) * 1e3
            for a, b, q in zip(supply, back, flow, strict=True)
        ]
    )


def counted(volume=VOLUME):
    """The energy of each hour from a register, at mean temperatures."""
    return hourly(*((own[1:] + own[:-1]) / 2 for own in (SUPPLY, RETURN)), np.diff(volume))


def table(columns, times=TIMES, form="%Y-%m-%d %H:%M", **style):
    """Write columns as CSV, after a column of times unless `times` is None."""
    stamps = {} if times is None else {"Time": times.strftime(form)}
    return pd.DataFrame(stamps | columns).to_csv(index=False, **style).encode()


def outcomes(source, options=None, depth=4):
    """Yield the energy, or that of every way through the questions."""
    options = options or archive.Options()
    try:
        yield archive.integrate(source, None, options).energy
    except InputError as refusal:
        for answer in getattr(refusal.findings[0], "answers", ()) if depth else ():
            yield from outcomes(source, options.answered(answer), depth - 1)
