"""From a validated station to the inputs of the model."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from heatlib import calibration, devices, energy, fits, flow, materials, schemes, water, wet_steam
from heatlib._arrays import Values
from heatlib.findings import InputError, error
from heatlib.rules import Rules
from heatlib.station._schema import MeterSection, PipeSection, Station
from heatlib.station._wall_checks import worn_radius


def build_system(station: Station, rules: Rules) -> energy.System:
    """Return the model of `station`, or raise `InputError` if its pipes do not fit its scheme."""
    roles = _roles(station)
    circuits = {name: pipe.circuit for name, pipe in station.pipes.items() if pipe.circuit}
    terms = schemes.catalogue()[station.scheme].terms(roles, circuits)
    pipes = {
        name: _pipe(f"pipes.{name}", pipe, roles[name], station.standard, rules) for name, pipe in station.pipes.items()
    }
    unmetered = dict.fromkeys(term.flow for term in terms if pipes[term.flow].flow_variable is None)
    if unmetered:
        raise InputError(
            *(
                error(
                    "missing-flow",
                    f"The scheme {station.scheme} needs the flow in this pipe",
                    f"pipes.{name}",
                    "give it a meter, a mass_flow or a volume_flow, or design a meter for it",
                )
                for name in unmetered
            )
        )
    return energy.System(pipes, terms)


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


def _pipe(path: str, pipe: PipeSection, role: str, standard: str, rules: Rules) -> energy.Pipe:
    by_pressure = pipe.fluid == "saturated-steam" and pipe.pressure is not None
    downstream = bool(pipe.meter) and pipe.temperature_matters and pipe.is_read_downstream
    rules.note(*["upstream-temperature"] * downstream)
    dryness = pipe.dryness if pipe.fluid == "saturated-steam" else None
    is_wet = pipe.meter and dryness is not None and np.any(dryness < 1)
    return energy.Pipe(
        role=role,
        phase=pipe.fluid,
        pressure=pipe.pressure,
        temperature=None if by_pressure else pipe.temperature,
        meter=_meter(path, pipe, standard, rules),
        dp=pipe.meter.dp if pipe.meter else None,
        mass_flow=pipe.mass_flow,
        volume_flow=pipe.volume_flow,
        kappa_method=_kappa_method(pipe.meter.kappa_method if pipe.meter else "exact"),
        dryness=dryness,
        wet_model=pipe.meter.wet_steam_model if pipe.meter and is_wet else "chisholm",
        downstream_temperature=downstream,
    )


def _kappa_method(name: str) -> Callable[[water.State], Values] | None:
    if name == "exact":
        return None  # the state's own, which also covers regions 3 and 5
    # A draw or a derivative may step just past saturation, where a flow computer would take the saturated value.
    return lambda state: fits.kappa.METHODS[name].where_valid(_not_wet(state), state.temperature)


def _not_wet(state: water.State) -> Values:
    return np.fmin(state.pressure, water.saturation_pressure(np.where(state.region == 2, state.temperature, np.nan)))


def _meter(path: str, pipe: PipeSection, standard: str, rules: Rules) -> flow.Meter | None:
    if pipe.meter is None:
        return None
    meter, device = pipe.meter, _device(path, pipe.meter, standard, rules)
    roughness: float = pipe.roughness
    if pipe.surface and pipe.defaulted("roughness"):
        rules.note("surface-roughness")
        roughness = materials.surfaces()[pipe.surface].roughness
    if pipe.dryness is not None and np.any(pipe.dryness < 1):
        _note_wet_model(path, meter, device, rules)
    radius = worn_radius(pipe, meter, rules) if device.has_edge_factor else 0.0
    return flow.Meter(device, meter.bore, pipe.bore, meter.metal, pipe.metal, roughness, radius)


def _device(path: str, meter: MeterSection, standard: str, rules: Rules) -> devices.Device:
    if not meter.is_calibrated:
        return devices.get(meter.device, standard, rules)
    device = devices.get(meter.device, standard, own := rules.unrecorded())
    try:
        if points := meter.calibration:
            device = calibration.calibrated(
                device, [point.reynolds for point in points], [point.discharge_coefficient for point in points]
            )
        else:
            device = replace(device, discharge=lambda beta, D: lambda reynolds: meter.discharge_coefficient)
            device = calibration.over_range(device, *span) if (span := meter.calibrated_reynolds) else device
    except ValueError as fault:
        field = f"{path}.meter.{'calibration' if meter.calibration else 'calibrated_reynolds'}"
        raise InputError(error("bad-calibration", str(fault), field, "check it against the certificate")) from None
    # What the calibration replaces, the result no longer rests on.
    replaced = {"gost-nozzle-equations"} | (
        {"gost-limits-of-use", "gost-venturi-bands"} if device.is_calibrated else set()
    )
    replaced |= set() if device.roughness_factor else {"nozzle-roughness-limit", "nozzle-roughness-factor"}
    rules.note(*(name for name in own.used if name not in replaced))
    if device.is_calibrated and device.family != "venturi":
        rules.note("calibrated-range")
    return device


def _note_wet_model(path: str, meter: MeterSection, device: devices.Device, rules: Rules) -> None:
    if meter.wet_steam_model == "chisholm":
        rules.note("wet-steam-chisholm")
    elif meter.wet_steam_model == "iso-11583" and not wet_steam.Correction.covers(device):
        field, problem = (
            f"{path}.meter.wet_steam_model",
            "ISO/TR 11583 covers orifices and Venturi tubes, and no nozzle",
        )
        raise InputError(error("wet-steam-limit", problem, field, "choose Chisholm's model", fix={field: "chisholm"}))
    elif meter.wet_steam_model == "iso-11583" and device.family == "orifice":
        rules.note("wet-steam-orifice")
