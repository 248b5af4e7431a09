"""Which column feeds which variable of the station's model."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from heatlib import energy, station
from heatlib.archive._columns import FLOW_SOURCES, Column
from heatlib.archive._options import Options
from heatlib.findings import Finding, InputError, error, quoted, remark

# With no station: a closed system, at the pressure that EN 1434 assumes.
_CLOSED = """
format = 1
name = "Closed system at 1.6 MPa"
scheme = "closed-{side}"

[pipes.supply]
fluid = "water"
pressure = "1.6 MPa"
temperature = "80 °C"

[pipes.return]
fluid = "water"
pressure = "1.6 MPa"
temperature = "50 °C"
"""


@dataclass(frozen=True)
class Binding:
    """Each pipe's columns. `carriers` are the pipes whose flows the scheme needs."""

    flows: dict[str, Column]
    temperatures: dict[str, Column]
    pressures: dict[str, Column]
    own_energy: Column | None
    carriers: list[str]


def closed_station(columns: list[Column], options: Options) -> station.StationFile:
    """Return the station that stands in where the user gives none."""
    sides = {column.pipe for column in columns if column.quantity in FLOW_SOURCES}
    side = options.flow_side or ("return" if sides == {"return"} else "supply")
    return station.loads(_CLOSED.format(side=side)).edited({f"pipes.{side}.volume_flow": "1 m3/h"})


def bind(columns: list[Column], system: energy.System, options: Options) -> Binding:
    """Give every column its pipe."""
    carriers = list(dict.fromkeys(term.flow for term in system.terms))
    flows = {column.pipe: column for column in columns if column.quantity in FLOW_SOURCES}
    if lone := flows.pop("", None):
        free = [name for name in carriers if name not in flows]
        sided = [name for name in free if system.pipes[name].role == options.flow_side] if options.flow_side else free
        if options.flow_side and free and not sided:
            problem = f"The station meters the flow in {', '.join(free)}, not in the {options.flow_side}"
            raise InputError(
                error("conflicting-keys", problem, "flow_side", "leave the side out, or change the station's scheme")
            )
        flows |= dict.fromkeys(sided[:1], lone)

    def of(*quantities: str) -> dict[str, Column]:
        return {column.pipe: column for column in columns if column.quantity in quantities}

    return Binding(
        flows,
        of("temperature", "temperature_register"),
        of("pressure"),
        of("energy", "energy_amount").get(""),
        carriers,
    )


def missing(binding: Binding, columns: list[Column], system: energy.System, headings: list[str]) -> list[Finding]:
    """Return an error for each reading that the scheme needs and no column gives."""
    there = f"the file has {', '.join(map(quoted, headings[:14]))}{', …' * (len(headings) > 14)}"
    found: list[Finding] = []

    def ask(code: str, problem: str, role: str, form: str = "HEADER:UNIT") -> None:
        role = role.replace("-", "_").replace(" ", "_")
        found.append(
            error(
                code,
                problem,
                f"columns.{role}",
                f"name its column, as in {role}={form}; {there}"
                if not found
                else f"name its column, as in {role}={form}",
            )
        )

    for name in binding.carriers:
        if name not in binding.flows:
            lone = len(binding.carriers) == 1
            role = f"{name}_dp" if system.pipes[name].meter else "flow" if lone else f"{name}_flow"
            ask(
                "missing-flow",
                f"No column gives the flow{'' if lone else f' in {name}'}, and heat cannot be computed without it",
                role,
            )
    for name, column in binding.flows.items():
        if column.quantity == "dp" and not system.pipes[name].meter:
            found.append(
                error(
                    "missing-meter",
                    f"Δp gives a flow only through a device, and the pipe {name} has none",
                    f"columns.{column.role}",
                    "give a station file that describes it",
                )
            )
    if not any(column.quantity in ("time", "date") for column in columns):
        ask("missing-column", "No column gives the time", "time", "HEADER")
    for name in dict.fromkeys(term.enthalpy for term in system.terms):
        pipe = system.pipes[name]
        if pipe.phase == "saturated-steam":
            if name not in binding.pressures | binding.temperatures:
                ask("missing-column", f"No column gives the pressure in {name}", f"{name}_pressure")
        elif name not in binding.temperatures and pipe.role != "cold-water":
            ask("missing-column", f"No column gives the temperature in {name}", f"{name}_temperature")
    volumes = [column for column in binding.flows.values() if column.quantity == "volume"]
    if (
        not volumes
        and binding.flows
        and any(c.quantity == "temperature_register" for c in binding.temperatures.values())
    ):
        ask("missing-column", "A m³·°C register gives a temperature only with a register of volume", "volume")
    return found


def constants(binding: Binding, calculation: station.Calculation) -> list[Finding]:
    """Say what the station's own values stand in for, and how unmarked pressures were read."""
    held = [
        f"{name} {key} = {value.text}"
        for name, pipe in calculation.station.pipes.items()
        for key, logged in (("pressure", binding.pressures), ("temperature", binding.temperatures))
        if (value := getattr(pipe, key)) is not None and name not in logged and pipe.fluid != "saturated-steam"
    ]
    return (
        [remark("constants-used", f"No column gives these, so they are taken as constants: {'; '.join(held)}")]
        if held
        else []
    )


def with_readings(system: energy.System, readings: Mapping[str, object]) -> energy.System:
    """Return `system` with these variables, and without any other source of the same flow or saturated state."""
    pipes = {}
    for name, pipe in system.pipes.items():
        own = {field for variable in readings if (field := variable.removeprefix(f"{name}.")) != variable}
        pipe = replace(pipe, dp=None, mass_flow=None, volume_flow=None)
        if pipe.phase == "saturated-steam":
            pipe = replace(pipe, pressure=None, temperature=None) if own & {"pressure", "temperature"} else pipe
        pipes[name] = pipe
    return replace(system, pipes=pipes).with_values(readings)
