"""Results as people read them: the tables of a calculation, and the printed protocol."""

from heatlib.report._design import design_table, stepping_table
from heatlib.report._installation import dimension_table, length_table
from heatlib.report._points import Check, check_points, reference_points
from heatlib.report._protocol import protocol
from heatlib.report._results import error_limit_table, heat_flow_text, pipe_table
from heatlib.report._uncertainty import budget_table, instrument_table, range_table

__all__ = [
    "Check",
    "budget_table",
    "check_points",
    "design_table",
    "dimension_table",
    "error_limit_table",
    "heat_flow_text",
    "instrument_table",
    "length_table",
    "pipe_table",
    "protocol",
    "range_table",
    "reference_points",
    "stepping_table",
]
