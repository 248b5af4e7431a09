"""The table of a station's pipes."""

from collections.abc import Mapping
from typing import Any

from heatlib import measures, units
from heatlib._records import in_force
from heatlib.station._schema import Station
from heatlib.tables import Table

# Key of the JSON result, label and unit; "dp" and "flow" stand for the user's units.
_PIPE_ROWS: tuple[tuple[str, str, str], ...] = (
    ("pressure", "Pressure p, absolute", "MPa"),
    ("temperature", "Temperature t", "°C"),
    ("measured_temperature", "Temperature as read downstream", "°C"),
    ("dryness", "Dryness x", ""),
    ("density", "Density ρ", "kg/m3"),
    ("viscosity", "Viscosity μ", "Pa·s"),
    ("enthalpy", "Enthalpy h", "kJ/kg"),
    ("isentropic_exponent", "Isentropic exponent κ", ""),
    ("dp", "Differential pressure Δp", "dp"),
    ("pipe_bore", "Pipe bore D, at temperature", "mm"),
    ("bore", "Device bore d, at temperature", "mm"),
    ("beta", "Diameter ratio β", ""),
    ("approach_factor", "Velocity-of-approach factor E", ""),
    ("reynolds", "Reynolds number Re", ""),
    ("discharge_coefficient", "Discharge coefficient C", ""),
    ("roughness_factor", "Roughness factor Ksh", ""),
    ("edge_factor", "Edge factor Kp", ""),
    ("expansibility", "Expansibility ε", ""),
    ("over_reading", "Wet-steam over-reading Φ", ""),
    ("vapour_flow", "Mass flow of the vapour", "flow"),
    ("mass_flow", "Mass flow qm", "flow"),
    ("extrapolated_mass_flow", "Mass flow, extrapolated past a limit of use", "flow"),
    ("flow_uncertainty", "Expanded uncertainty of the flow", "%"),
    ("pressure_loss", "Permanent pressure loss Δω", "dp"),
)
_BRIEF = (
    "pressure",
    "temperature",
    "dryness",
    "enthalpy",
    "dp",
    "mass_flow",
    "extrapolated_mass_flow",
    "flow_uncertainty",
)


def pipe_table(
    station: Station, pipes: Mapping[str, Mapping[str, Any]], flow_unit: str = "t/h", *, brief: bool = False
) -> Table:
    """Lay out the `pipes` of a JSON result, a column each."""
    meters = [pipe.meter for pipe in station.pipes.values() if pipe.meter]
    as_typed = meters and measures._chosen.get() is None  # unless a system of units is chosen
    chosen = {"flow": flow_unit, "dp": meters[0].dp.unit.text if as_typed else "kPa"}
    rows = []
    for key, label, unit in _PIPE_ROWS:
        unit = in_force(chosen.get(unit, unit))
        values = [
            pipe[key] if pipe[key] is None or not unit else units.from_si(pipe[key], unit) for pipe in pipes.values()
        ]
        if key == "reynolds":
            values = [value and round(value) for value in values]
        if key == "flow_uncertainty":
            values = [value and units.percent(value / 100).removesuffix(" %") for value in values]
        if any(value is not None for value in values) and (key in _BRIEF or not brief):
            rows.append([label, measures.printed(unit), *values])
    return Table(["Quantity", "Unit", *pipes], rows)
