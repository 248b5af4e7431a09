"""Thermal energy from a logger's file, with its uncertainty and an account of every row.

`read` turns the file into a checked table of readings, or asks what it leaves open. `integrate` adds that table up.

>>> result = integrate("steam-log", "steam-line")
>>> sum(result.account.values()) == result.rows
True
"""

from collections.abc import Callable
from typing import Any

from heatlib._tabular import SIZE_LIMIT, Sheet
from heatlib.archive._integration._energy import Energy, energy_of
from heatlib.archive._integration._export import (
    account_table,
    mapping_table,
    meters_table,
    preview_table,
    to_xlsx,
    totals_table,
)
from heatlib.archive._integration._meters import AllMeters, total_of
from heatlib.archive._options import Answer, Options, Question
from heatlib.archive._reading import AnyStation, Reader, checked, prepare, read
from heatlib.archive._reading._readings import Readings
from heatlib.archive._reading._roles._columns import Column, roles_for
from heatlib.archive._reading._rows._sources import EXAMPLES, UPLOAD_LIMIT, open_sheet
from heatlib.archive._reasons import REASONS

__all__ = [
    "EXAMPLES",
    "REASONS",
    "SIZE_LIMIT",
    "UPLOAD_LIMIT",
    "AllMeters",
    "Answer",
    "Column",
    "Energy",
    "Options",
    "Question",
    "Readings",
    "Sheet",
    "account_table",
    "integrate",
    "mapping_table",
    "meters_table",
    "open_sheet",
    "prepare",
    "preview_table",
    "read",
    "roles_for",
    "to_xlsx",
    "totals_table",
]


def integrate(
    source: Any,
    station: AnyStation = None,
    options: Options | None = None,
    progress: Callable[[float], object] | None = None,
) -> Energy:
    """Return the energy of an archive: a path, bytes, a DataFrame or a key of `EXAMPLES`; a list of those; a `Sheet`;
    or the `Readings` that `read` gave, which bring their own station and options.

    With no `station`, the system is the one that the log shows, with water at 1.6 MPa. The meter "all" gives
    `AllMeters`. `progress` is told the share done. Raises `InputError` with every `Question` that the file leaves open.
    """

    def stage(begin: float, end: float) -> Callable[[float], object] | None:
        return (lambda share: progress(begin + share * (end - begin))) if progress else None

    if isinstance(source, Readings):
        return energy_of(checked(source), progress)
    reader = Reader(source, station, options, stage(0, 0.4))
    if reader.has_several:
        return total_of(reader, stage(0.4, 1))
    readings = checked(reader.one())
    del reader  # a long file's text and columns are no longer needed
    return energy_of(readings, stage(0.55, 1))
