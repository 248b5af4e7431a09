"""Thermal energy from a logger's file, with its uncertainty and an account of every row.

>>> result = integrate("steam-log", "steam-line")
>>> sum(result.account.values()) == result.rows
True
"""

from heatlib.archive._columns import Column, roles_for
from heatlib.archive._energy import Energy, integrate, prepare
from heatlib.archive._export import account_table, mapping_table, to_xlsx, totals_table
from heatlib.archive._options import Options
from heatlib.archive._reasons import REASONS
from heatlib.archive._sheet import EXAMPLES, SIZE_LIMIT, UPLOAD_LIMIT, Sheet, open_sheet

__all__ = [
    "EXAMPLES",
    "REASONS",
    "SIZE_LIMIT",
    "UPLOAD_LIMIT",
    "Column",
    "Energy",
    "Options",
    "Sheet",
    "account_table",
    "integrate",
    "mapping_table",
    "open_sheet",
    "prepare",
    "roles_for",
    "to_xlsx",
    "totals_table",
]
