"""Station files: read, edit, save and compute.

>>> file = load("thesis").edited({"pipes.return.temperature": "60 °C"})
>>> calculation = calculate(file)
>>> print(f"{calculation.heat_flow / 1e6:.2f} MW")
13.27 MW
"""

from heatlib.station._calculation import Calculation, calculate
from heatlib.station._design import duty
from heatlib.station._designed import design_all, design_findings, designed
from heatlib.station._file import EXAMPLES, StationFile, example, load, loads
from heatlib.station._schema import Station
from heatlib.station._starter import new

__all__ = [
    "EXAMPLES",
    "Calculation",
    "Station",
    "StationFile",
    "calculate",
    "design_all",
    "design_findings",
    "designed",
    "duty",
    "example",
    "load",
    "loads",
    "new",
]
