"""The tables of a calculation, shared by the command line, the dashboards and the protocol."""

from heatlib import units
from heatlib.station import Calculation, _pipe_table
from heatlib.tables import Table


def pipe_table(calculation: Calculation, flow_unit: str = "t/h") -> Table:
    """Return every pipe's state and flow, a column each. Δp and the loss keep the unit that Δp was typed in."""
    pipes = {name: calculation._pipe_json(name) for name in calculation.result.pipes}
    return _pipe_table.pipe_table(calculation.station, pipes, flow_unit)


def error_limit_table(calculation: Calculation) -> Table | None:
    """Return δQ by GOST R 8.728 with its parts, or None if the standard gives this station none."""
    return calculation.error_limit._summary() if calculation.error_limit else None


def heat_flow_text(calculation: Calculation, unit: str = "MW") -> str:
    """Write the heat flow with its expanded uncertainty, properly rounded. An extrapolated one is marked so."""
    budget = calculation.budget
    if (beyond := calculation.extrapolated_heat_flow) is not None:
        return f"no valid result ({units.pretty(units.unit(unit).spell(beyond, 3))} extrapolated)"
    return units.with_uncertainty(budget.value, budget.expanded, unit) if budget else "no result"
