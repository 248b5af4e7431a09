"""Short polynomials for a flow computer: the published ones, and a tool to fit and export your own.

>>> plant = StateRange("steam", temperature=(473.15, 573.15), pressure=(0.2e6, 1.4e6))
>>> short = fit(target("kappa"), plant, degrees=(2, 2), method="minimax")
>>> print(f"{len(short.coefficients)} coefficients, within {100 * short.errors().worst:.1g} %")
9 coefficients, within 0.08 %
"""

from heatlib.fits import kappa, published
from heatlib.fits._export import to_c, to_csv, to_python
from heatlib.fits._fitting import METHODS, fit
from heatlib.fits._polynomial import Errors, Fit
from heatlib.fits._ranges import BetaRange, StateRange, steam_boundary
from heatlib.fits._targets import TARGETS, Target, steam, target

__all__ = [
    "METHODS",
    "TARGETS",
    "BetaRange",
    "Errors",
    "Fit",
    "StateRange",
    "Target",
    "fit",
    "kappa",
    "published",
    "steam",
    "steam_boundary",
    "target",
    "to_c",
    "to_csv",
    "to_python",
]
