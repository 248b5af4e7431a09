"""Short formulas for a flow computer: the published ones, and tools to fit, judge and export your own.

>>> plant = StateRange("steam", temperature=(473.15, 573.15), pressure=(0.2e6, 1.4e6))
>>> short = fit(target("kappa"), plant, degrees=(2, 2), method="minimax")
>>> print(f"{len(short.coefficients)} coefficients, within {100 * short.errors().worst:.1g} %")
9 coefficients, within 0.08 %
"""

from heatlib.fits import kappa, published
from heatlib.fits._data import Data, read_table
from heatlib.fits._errors import Errors
from heatlib.fits._export import (
    FORMATS,
    coefficient_table,
    to_c,
    to_csv,
    to_latex,
    to_python,
    to_spreadsheet,
    to_structured_text,
    to_xlsx,
)
from heatlib.fits._fitting import METHODS, fit
from heatlib.fits._front import Front, front
from heatlib.fits._judging import Judgement, judge
from heatlib.fits._polynomial import Fit
from heatlib.fits._program import Precision, single_precision
from heatlib.fits._ranges import BetaRange, StateRange, steam_boundary
from heatlib.fits._table_fit import TableFit
from heatlib.fits._table_fitting import fit_table
from heatlib.fits._targets import TARGETS, Target, steam, target

__all__ = [
    "FORMATS",
    "METHODS",
    "TARGETS",
    "BetaRange",
    "Data",
    "Errors",
    "Fit",
    "Front",
    "Judgement",
    "Precision",
    "StateRange",
    "TableFit",
    "Target",
    "coefficient_table",
    "fit",
    "fit_table",
    "front",
    "judge",
    "kappa",
    "published",
    "read_table",
    "single_precision",
    "steam",
    "steam_boundary",
    "target",
    "to_c",
    "to_csv",
    "to_latex",
    "to_python",
    "to_spreadsheet",
    "to_structured_text",
    "to_xlsx",
]
