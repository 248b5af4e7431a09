"""Tables of a design."""

from heatlib.design import Duty, Solution, Stepping
from heatlib.tables import Table


def design_table(solution: Solution) -> Table:
    """Return the exact answer beside the one that can be bought."""
    return solution.table()


def stepping_table(steps: Stepping, duty: Duty) -> Table:
    """Return the thesis's steps through the standard Δp limits."""
    return steps.table(duty.dp_unit)
