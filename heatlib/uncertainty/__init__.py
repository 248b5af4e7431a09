"""How well a station measures: a GUM budget, Monte Carlo, the thesis's method and the standards' limits.

Relative uncertainties are fractions. Expanded ones have a coverage factor of 2.

>>> from heatlib import station
>>> budget = station.calculate("thesis").uncertainty().budget()
>>> print(f"{100 * budget.relative:.2f} %, or {100 * budget.uncorrelated().relative:.2f} % without correlations")
1.60 %, or 1.68 % without correlations
"""

from heatlib.uncertainty import limits, thesis
from heatlib.uncertainty._budget import COVERAGE_FACTOR, Budget, Correlation, Input, Row
from heatlib.uncertainty._instruments import (
    Equipment,
    ErrorLimit,
    HeatMeter,
    Instrument,
    Link,
    PipeEquipment,
    standard_range,
)
from heatlib.uncertainty._model import Model
from heatlib.uncertainty._monte_carlo import Trials, propagate
from heatlib.uncertainty._sources import model_of

__all__ = [
    "COVERAGE_FACTOR",
    "Budget",
    "Correlation",
    "Equipment",
    "ErrorLimit",
    "HeatMeter",
    "Input",
    "Instrument",
    "Link",
    "Model",
    "PipeEquipment",
    "Row",
    "Trials",
    "limits",
    "model_of",
    "propagate",
    "standard_range",
    "thesis",
]
