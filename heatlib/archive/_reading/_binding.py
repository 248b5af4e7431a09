"""Which column feeds which variable of the station's model."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from heatlib import energy, station
from heatlib.archive._options import Options
from heatlib.archive._reading._roles._columns import FLOW_SOURCES, OWN_COUNTS, Column, role_of
from heatlib.findings import Finding, InputError, assumption, error, remark


@dataclass(frozen=True)
class Binding:
    """Each pipe's columns. `carriers` are the pipes whose flows the scheme needs."""

    flows: dict[str, Column]
    temperatures: dict[str, Column]
    pressures: dict[str, Column]
    own_energy: Column | None
    carriers: list[str]

    @cached_property
    def needed(self) -> list[Column]:
        """The columns without which a row gives no heat, a flow first."""
        return [*(self.flows[name] for name in self.carriers), *self.temperatures.values(), *self.pressures.values()]

    @property
    def kind(self) -> str:
        """What the flows are logged as: "rates", "registers" or "amounts"."""
        sources = {column.quantity for column in self.flows.values()}
        return "registers" if sources & {"volume", "mass"} else "amounts" if "amount" in sources else "rates"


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

    temperatures = of("temperature", "temperature_register")
    if difference := of("temperature_difference").get(""):
        # The log turns this column into the temperature that it stands in for.
        ends = [name for name, pipe in system.pipes.items() if pipe.role in ("supply", "return")]
        temperatures |= dict.fromkeys([name for name in ends if name not in temperatures][:1], difference)
    return Binding(
        flows,
        temperatures,
        of("pressure"),
        of(*OWN_COUNTS).get(""),
        carriers,
    )


def faults(binding: Binding, system: energy.System) -> Iterator[Finding]:
    """Yield an error for each column that the station can make no use of, or lacks."""
    for name, column in binding.flows.items():
        if column.quantity == "dp" and not system.pipes[name].meter:
            problem = f"Δp gives a flow only through a device, and the pipe {name} has none"
            yield error("missing-meter", problem, f"columns.{column.role}", "give a station file that describes it")
    for name in (name for name in binding.carriers if binding.flows and name not in binding.flows):
        role = role_of(name, "dp" if system.pipes[name].meter else "flow")
        yield error("missing-flow", f"No column gives the flow in {name}", f"columns.{role}", "name its column")
    counted = any(column.quantity == "temperature_register" for column in binding.temperatures.values())
    if counted and not any(column.quantity == "volume" for column in binding.flows.values()):
        problem = "A m³·°C register gives a temperature only with a register of volume"
        yield error("missing-column", problem, "columns.volume", "name its column, as in volume=HEADER:UNIT")


def constants(binding: Binding, calculation: station.Calculation) -> Iterator[Finding]:
    """Say what the station's own values stand in for. For steam that matters."""
    held, steam = [], False
    for name, pipe in calculation.station.pipes.items():
        logged = {"pressure": name in binding.pressures, "temperature": name in binding.temperatures}
        for key in () if pipe.fluid == "saturated-steam" and any(logged.values()) else logged:
            if (value := getattr(pipe, key)) is not None and not logged[key]:
                held.append(f"{name} {key} = {value.text}")
                steam = steam or pipe.fluid != "water"
    if held:
        problem = f"No column gives these, so they are taken as constants: {'; '.join(held)}"
        yield (remark if steam else assumption)("constants-used", problem)


def with_readings(system: energy.System, readings: Mapping[str, Any]) -> energy.System:
    """Return `system` with these variables, and without any other source of the same flow or saturated state."""
    pipes, parted = {}, [(*variable.rpartition("."), values) for variable, values in readings.items()]
    for name, pipe in system.pipes.items():
        own = {field: values for owner, _, field, values in parted if owner == name}
        cleared: dict[str, Any] = dict.fromkeys(["dp", "mass_flow", "volume_flow"])
        if pipe.phase == "saturated-steam" and own.keys() & {"pressure", "temperature"}:
            cleared |= dict.fromkeys(["pressure", "temperature"])
        pipes[name] = replace(pipe, **cleared | own)
    return replace(system, pipes=pipes)
