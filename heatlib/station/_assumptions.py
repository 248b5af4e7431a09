"""The defaults that a station's flows rest on, each with what it could change."""

import math
from collections.abc import Iterator
from dataclasses import replace

from heatlib import devices, energy, flow, materials, units
from heatlib.findings import Finding, assumption, listed, remark
from heatlib.rules import Rules
from heatlib.station._schema import MeterSection, PipeSection, Station
from heatlib.station._wall_checks import gost_roughness_factor, worn_limit
from heatlib.station._wording import moved, small

# What each default is weighed against: austenitic less carbon steel, a change of weather, a usual wet steam.
_EXPANSION_SPREAD, _WEATHER, _WET = 6e-6, 3e3, 0.95
_OWN = "give your own value if it differs"


def assumptions(station: Station, system: energy.System, result: energy.Result | None = None) -> Iterator[Finding]:
    """Say which defaults the result rests on, and which pipes it leaves out."""
    result = result or energy.evaluate(system)
    in_scheme = {name for term in system.terms for name in term[1:]}
    for name in (name for name in station.pipes if name not in in_scheme):
        problem = f"The scheme {station.scheme} leaves this pipe out of the heat flow"
        yield remark("unused-pipe", problem, f"pipes.{name}", "check the scheme and the pipe's role")
    yield from _atmosphere(station, result)
    yield from _standard(station, result)
    for name, pipe in station.pipes.items():
        path, metered = f"pipes.{name}", result.pipes[name].flow
        if pipe.fluid == "saturated-steam" and pipe.dryness is None:
            yield _dry_steam(name, system.pipes[name], result.pipes[name])
        if pipe.meter and metered:
            found = [*_steels(pipe, pipe.meter, metered), *_corrections(station, pipe, pipe.meter, metered)]
            found += _thermometer(pipe, metered)
            # With no flow there is nothing to weigh a default against.
            yield from (f.under(path) if metered.mass_flow > 0 else replace(f, effect="").under(path) for f in found)


def _atmosphere(station: Station, result: energy.Result) -> Iterator[Finding]:
    gauges = [name for name, pipe in station.pipes.items() if pipe.pressure is not None and pipe.pressure.unit.gauge]
    if not (gauges and station.defaulted("atmospheric_pressure")):
        return
    states = [result.pipes[name].state for name in gauges]
    change = max(_WEATHER * state.density_by_pressure / state.density for state in states)
    effect = f"3 kPa less, as at a height of 250 m, would change the density by {small(change)}."
    problem = f"Gauge pressures are read against an atmosphere of {station.atmospheric_pressure.text}"
    yield assumption("default-used", problem, "atmospheric_pressure", _OWN, effect=effect * math.isfinite(change))


def _standard(station: Station, result: energy.Result) -> Iterator[Finding]:
    metered = {name: pipe.flow for name, pipe in result.pipes.items() if pipe.flow}
    if not (metered and station.defaulted("standard")):
        return
    changes = [
        f"in {name} {moved(1 / (own.roughness_factor * own.edge_factor))}"
        for name, own in metered.items()
        if own.mass_flow > 0 and own.meter.device.family != "venturi"  # a tube's rule gives its own figure
    ]
    effect = (
        f"ISO 5167 corrects for neither edge nor roughness, and would make the flow {listed(changes)}."
        if changes
        else ""
    )
    yield assumption("default-used", "The flow is computed by GOST 8.586", "standard", effect=effect)


def _dry_steam(name: str, model: energy.Pipe, dry: energy.PipeResult) -> Finding:
    wet = energy.evaluate(energy.System({name: replace(model, dryness=_WET, wet_model="chisholm")}, ())).pipes[name]
    effect = ""
    if dry.mass_flow is not None and wet.mass_flow > 0 and dry.mass_flow > 0:
        mass = dry.mass_flow / wet.mass_flow
        heat = f"the heat that it carries {moved(mass * dry.enthalpy / wet.enthalpy, 'high', 'low')}"
        effect = f"At a dryness of {_WET} this mass flow would be {moved(mass, 'high', 'low')}, and {heat}."
    elif math.isfinite(wet.enthalpy):
        effect = f"At a dryness of {_WET} its enthalpy would be {moved(wet.enthalpy / dry.enthalpy)}."
    problem, mend = "The saturated steam is taken as dry, with a dryness of 1", "give its dryness if it carries water"
    return assumption("dryness-assumed", problem, f"pipes.{name}.dryness", mend, effect=effect)


def _steels(pipe: PipeSection, meter: MeterSection, metered: flow.Flow) -> Iterator[Finding]:
    beta_4, heating = min(float(metered.beta), 0.99) ** 4, abs(metered.fluid.temperature - 293.15)
    for part, what, field, weight in ((pipe, "pipe", "material", beta_4), (meter, "device", "meter.material", 1)):
        if part.defaulted("material") and part.expansion_coefficient is None:
            kind = "stainless" if part.material.is_stainless else "carbon"
            change = 2 * weight / (1 - beta_4) * _EXPANSION_SPREAD * heating
            effect = f"Another steel would expand differently, and change the flow by up to {small(change)}."
            problem = f"The {what} is taken to be of {kind} steel, grade {part.material.name}"
            yield assumption("default-used", problem, field, effect=effect)


def _corrections(station: Station, pipe: PipeSection, meter: MeterSection, metered: flow.Flow) -> Iterator[Finding]:
    device, flowing = metered.meter.device, metered.mass_flow > 0
    if device.roughness_factor and pipe.defaulted("roughness") and not pipe.surface:
        scaled = materials.surfaces()["steel-scaled"].roughness
        ratio = (gost_roughness_factor(metered, scaled) or 1) / metered.roughness_factor if flowing else 1
        problem = f"The pipe's roughness is taken as {pipe.roughness.text}, that of lightly rusted steel"
        effect = f"In a scaled pipe, of {scaled * 1e3:g} mm, the flow would be {moved(ratio)}."
        yield assumption("default-used", problem, "roughness", _OWN, effect=effect)
    if device.has_edge_factor:
        wear = [f"to have a radius of {meter.edge_radius.text} when new"] * meter.defaulted("edge_radius")
        if meter.service_time is None and meter.defaulted("inspection_interval"):
            wear.append(f"to be inspected after {meter.inspection_interval.text}")
        if wear:
            blunt = devices.edge_factor(worn_limit(pipe, Rules(station.rules)), metered.bore) / metered.edge_factor
            effect = (
                f"The correction for its bluntness is {small(metered.edge_factor - 1)} of the flow; "
                f"with a fully worn edge the flow would be {moved(blunt)}."
            )
            field = f"meter.{'edge_radius' if meter.defaulted('edge_radius') else 'inspection_interval'}"
            yield assumption("default-used", f"The orifice's edge is taken {listed(wear)}", field, _OWN, effect=effect)
    if meter.discharge_coefficient and (factor := metered.roughness_factor * metered.edge_factor) != 1 and flowing:
        yield assumption(
            "calibration-corrected",
            "The calibrated discharge coefficient is taken to be that of a sharp edge in a smooth pipe",
            "meter.discharge_coefficient",
            "if it was measured with this edge and this pipe, give it as a calibration table",
            effect=f"The corrections of GOST 8.586 for edge and roughness make the flow {moved(factor)}.",
        )


def _thermometer(pipe: PipeSection, metered: flow.Flow) -> Iterator[Finding]:
    state = metered.fluid.state
    if not (state and pipe.temperature_matters) or pipe.temperature_side or (pipe.run and pipe.run.thermowell):
        return
    loss = metered.pressure_loss
    if pipe.fluid == "steam":
        cooling = -loss * state.enthalpy_by_pressure / state.heat_capacity
        density = 1 + cooling * state.density_by_temperature / state.density
        how = f"the steam there is {units.significant(float(cooling), 2)} K colder, and "
    else:
        density, how = 1 + loss / state.pressure, ""
    yield assumption(
        "default-used",
        "The steam's temperature is taken to be measured upstream of the device",
        "temperature_side",
        "say so if the thermometer stands downstream",
        effect=f"If it is measured downstream, {how}the true flow is about {moved(math.sqrt(abs(density)))}.",
    )
