"""From a validated station to the inputs of the model."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from heatlib import devices, energy, fits, flow, materials, schemes, water
from heatlib._arrays import Values
from heatlib.findings import Finding, InputError, error, remark
from heatlib.rules import Rules
from heatlib.station._fields import Section
from heatlib.station._schema import PipeSection, Station


def build_system(station: Station, rules: Rules) -> energy.System:
    """Return the model of `station`, or raise `InputError` if its pipes do not fit its scheme."""
    roles = _roles(station)
    circuits = {name: pipe.circuit for name, pipe in station.pipes.items() if pipe.circuit}
    terms = schemes.catalogue()[station.scheme].terms(roles, circuits)
    pipes = {name: _pipe(pipe, roles[name], station.standard, rules) for name, pipe in station.pipes.items()}
    unmetered = dict.fromkeys(term.flow for term in terms if pipes[term.flow].flow_variable is None)
    if unmetered:
        raise InputError(
            *(
                error(
                    "missing-flow",
                    f"The scheme {station.scheme} needs the flow in this pipe",
                    f"pipes.{name}",
                    "give it a meter, a mass_flow or a volume_flow",
                )
                for name in unmetered
            )
        )
    return energy.System(pipes, terms)


def assumptions(station: Station, system: energy.System) -> Iterator[Finding]:
    """Say which defaults the result rests on, and which pipes it leaves out."""
    in_scheme = {name for term in system.terms for name in term[1:]}
    defaults: dict[str, list[str]] = {}
    for name, pipe in station.pipes.items():
        if name not in in_scheme:
            yield remark(
                "unused-pipe",
                f"The scheme {station.scheme} leaves this pipe out of the heat flow",
                f"pipes.{name}",
                "check the scheme and the pipe's role",
            )
        for setting in _defaults_used(station, pipe, system.pipes[name]):
            defaults.setdefault(setting, []).append(name)
    if defaults:
        listed = "; ".join(f"{setting} ({', '.join(names)})" for setting, names in defaults.items())
        yield remark(
            "default-used",
            f"Defaults stand in for what the file leaves out: {listed}",
            mend="give your own values where they differ",
        )


def _defaults_used(station: Station, pipe: PipeSection, model: energy.Pipe) -> Iterator[str]:
    wanted: list[tuple[str, Section, str]] = []
    if pipe.pressure is not None and pipe.pressure.unit.gauge:
        wanted.append(("", station, "atmospheric_pressure"))
    if pipe.meter and model.meter:
        wanted.append(("", station, "standard"))
        wanted += [
            (prefix, part, "material")
            for prefix, part in (("", pipe), ("meter.", pipe.meter))
            if part.expansion_coefficient is None
        ]
        if model.meter.device.roughness_factor and not pipe.surface:
            wanted.append(("", pipe, "roughness"))
        if model.meter.device.has_edge_factor:
            wanted.append(("meter.", pipe.meter, "edge_radius"))
            if pipe.meter.service_time is None:
                wanted.append(("meter.", pipe.meter, "inspection_interval"))
    for prefix, section, key in wanted:
        if section.defaulted(key):
            yield f"{prefix}{key} = {type(section).model_fields[key].default}"


def _roles(station: Station) -> dict[str, str]:
    if station.scheme == "single-pipe" and len(station.pipes) == 1:
        return dict.fromkeys(station.pipes, "supply")
    roles = {}
    for name, pipe in station.pipes.items():
        role = pipe.role or schemes.role_named(name)
        if role is None:
            raise InputError(
                error(
                    "missing-role",
                    "The pipe's name does not tell its role in the scheme",
                    f"pipes.{name}.role",
                    f"give it one of: {', '.join(schemes.ROLES.values())}",
                )
            )
        roles[name] = role
    return roles


def _pipe(pipe: PipeSection, role: str, standard: str, rules: Rules) -> energy.Pipe:
    by_pressure = pipe.fluid == "saturated-steam" and pipe.pressure is not None
    return energy.Pipe(
        role=role,
        phase=pipe.fluid,
        pressure=pipe.pressure,
        temperature=None if by_pressure else pipe.temperature,
        meter=_meter(pipe, standard, rules),
        dp=pipe.meter.dp if pipe.meter else None,
        mass_flow=pipe.mass_flow,
        volume_flow=pipe.volume_flow,
        kappa_method=_kappa_method(pipe.meter.kappa_method if pipe.meter else "exact"),
    )


def _kappa_method(name: str) -> Callable[[water.State], Values] | None:
    if name == "exact":
        return None  # the state's own, which also covers regions 3 and 5
    # A draw or a derivative may step just past saturation, where a flow computer would take the saturated value.
    return lambda state: fits.kappa.METHODS[name].where_valid(_not_wet(state), state.temperature)


def _not_wet(state: water.State) -> Values:
    return np.fmin(state.pressure, water.saturation_pressure(np.where(state.region == 2, state.temperature, np.nan)))


def _meter(pipe: PipeSection, standard: str, rules: Rules) -> flow.Meter | None:
    if pipe.meter is None:
        return None
    meter, device = pipe.meter, devices.get(pipe.meter.device, standard, rules)
    if calibrated := meter.discharge_coefficient:
        device = replace(device, discharge=lambda beta, D: lambda reynolds: calibrated)
    roughness: float = pipe.roughness
    if pipe.surface and pipe.defaulted("roughness"):
        rules.note("surface-roughness")
        roughness = materials.surfaces()[pipe.surface].roughness
    radius = 0.0
    if device.has_edge_factor:
        limit = rules["edge-radius-limit-water" if pipe.fluid == "water" else "edge-radius-limit-steam"] * 1e-3
        time = meter.inspection_interval if meter.service_time is None else meter.service_time
        radius = devices.worn_edge_radius(meter.edge_radius, limit, time, mean=meter.service_time is None)
    return flow.Meter(device, meter.bore, pipe.bore, meter.metal, pipe.metal, roughness, radius)
