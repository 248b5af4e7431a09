"""The tables of a calculation, shared by the command line, the dashboards and the protocol."""

from heatlib import units
from heatlib.station import Calculation
from heatlib.tables import Table

# Key of the JSON result, label and unit; "dp" and "flow" stand for the user's units.
_PIPE_ROWS: tuple[tuple[str, str, str], ...] = (
    ("pressure", "Pressure p, absolute", "MPa"),
    ("temperature", "Temperature t", "°C"),
    ("density", "Density ρ", "kg/m3"),
    ("viscosity", "Viscosity μ", "Pa·s"),
    ("enthalpy", "Enthalpy h", "kJ/kg"),
    ("isentropic_exponent", "Isentropic exponent κ", ""),
    ("dp", "Differential pressure Δp", "dp"),
    ("pipe_bore", "Working pipe bore D", "mm"),
    ("bore", "Working bore d", "mm"),
    ("beta", "Diameter ratio β", ""),
    ("approach_factor", "Velocity-of-approach factor E", ""),
    ("reynolds", "Reynolds number Re", ""),
    ("discharge_coefficient", "Discharge coefficient C", ""),
    ("roughness_factor", "Roughness factor Ksh", ""),
    ("edge_factor", "Edge factor Kp", ""),
    ("expansibility", "Expansibility ε", ""),
    ("mass_flow", "Mass flow qm", "flow"),
    ("extrapolated_mass_flow", "Mass flow, extrapolated past a limit of use", "flow"),
    ("flow_uncertainty", "Its expanded uncertainty U′q", "%"),
    ("pressure_loss", "Pressure loss Δω", "dp"),
)


def pipe_table(calculation: Calculation, flow_unit: str = "t/h") -> Table:
    """Return every pipe's state and flow, a column each. Δp and the loss keep the unit that Δp was typed in."""
    pipes = calculation.to_json()["pipes"]
    meters = [pipe.meter for pipe in calculation.station.pipes.values() if pipe.meter]
    chosen = {"flow": flow_unit, "dp": meters[0].dp.unit.text if meters else "kPa"}
    rows = []
    for key, label, unit in _PIPE_ROWS:
        unit = chosen.get(unit, unit)
        values = [
            pipe[key] if pipe[key] is None or not unit else units.from_si(pipe[key], unit) for pipe in pipes.values()
        ]
        if key == "reynolds":
            values = [value and round(value) for value in values]
        if key == "flow_uncertainty":
            values = [value and units.percent(value / 100).removesuffix(" %") for value in values]
        if any(value is not None for value in values):
            rows.append([label, units.pretty(unit), *values])
    return Table(["Quantity", "Unit", *pipes], rows)


def heat_flow_text(calculation: Calculation, unit: str = "MW") -> str:
    """Write the heat flow with its expanded uncertainty, properly rounded. An extrapolated one is marked so."""
    budget = calculation.budget
    if (beyond := calculation.extrapolated_heat_flow) is not None:
        return f"no valid result ({units.pretty(units.unit(unit).spell(beyond, 3))} extrapolated)"
    return units.with_uncertainty(budget.value, budget.expanded, unit) if budget else "no result"
