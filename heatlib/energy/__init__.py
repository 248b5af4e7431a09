"""The one model: from a station's inputs to its flows and heat flow, on scalars or arrays.

A point, a sweep, a sensitivity, a Monte Carlo run, a design and an archive are all calls of `evaluate`.
"""

from heatlib.energy._pipe import Pipe
from heatlib.energy._result import BrokenLimit, PipeResult, Result
from heatlib.energy._system import System, evaluate

__all__ = ["BrokenLimit", "Pipe", "PipeResult", "Result", "System", "evaluate"]
