"""What-if studies of a station: sweeps, scenarios, goals, what to improve first, and the bias of a mistaken meter.

An input is named by its path in the station file, and a result by its key in `heatlib calc --json`.

>>> table = sweep("thesis", {"pipes.return.temperature": ["60 °C", "70 °C"]})
>>> (table.heat_flow / 1e6).round(2).tolist()
[13.27, 11.41]
"""

from heatlib.study._bias import Bias, bias
from heatlib.study._cases import Source, file_of
from heatlib.study._compare import Comparison, compare
from heatlib.study._goal import Goal, seek
from heatlib.study._improve import Effects, Improvements, effects, improvements
from heatlib.study._keys import inputs_of
from heatlib.study._results import results_of
from heatlib.study._solve import SEPARATE_LIMIT
from heatlib.study._sweep import Sweep, run, sweep
from heatlib.study._values import CASE_LIMIT

__all__ = [
    "CASE_LIMIT",
    "SEPARATE_LIMIT",
    "Bias",
    "Comparison",
    "Effects",
    "Goal",
    "Improvements",
    "Sweep",
    "bias",
    "compare",
    "effects",
    "improvements",
    "inputs",
    "results",
    "run",
    "seek",
    "sweep",
]


def inputs(source: Source) -> dict[str, str]:
    """Return the paths of a station's numbers and choices, with their titles. Any other key can be varied too."""
    return {own.path: own.title for own in inputs_of(file_of(source))}


def results(source: Source) -> dict[str, str]:
    """Return the names of the results that a station has, with their titles."""
    return {own.name: own.title for own in results_of(file_of(source))}
