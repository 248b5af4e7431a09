"""From a station file to a design duty."""

import math
import os
import pickle
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

from heatlib import design, devices, energy, schemes, units
from heatlib.findings import Finding, InputError, assumption, error, quoted, suggestion
from heatlib.rules import Rules
from heatlib.station._calculation import Calculation, calculate
from heatlib.station._equipment import dp_scale, equipment_of
from heatlib.station._file import StationFile, load
from heatlib.station._range import main_pipes, span_of
from heatlib.station._schema import Station, validate
from heatlib.station._state_checks import state_findings
from heatlib.station._system import build_system

_HOUR = 3600.0
# A made-up year of district heating, for a file that has no profile of its own.
_USUAL_PROFILE = design.Load(1.0, 760 * _HOUR), design.Load(0.7, 3000 * _HOUR), design.Load(0.4, 5000 * _HOUR)
# What belongs to the old device, and cannot carry over to a new one.
OF_OLD_DEVICE = "discharge_coefficient", "discharge_uncertainty", "calibration", "calibrated_reynolds", "thickness"
_FLOW_KEYS = "max_flow", "min_flow", "least_load"
# The findings of the station as it stands that hold for any meter in it. Their effects depend on the meter.
_KEPT = ("default-used", "default-instruments", "dryness-assumed")


def duty(source: StationFile | str | os.PathLike[str], pipe: str, **settings: Any) -> design.Duty:
    """Return the duty for a meter in `pipe`. `settings` are keys of the file's [duty] table, as they would be typed.

    The pipe needs its bore and its state. Neither it nor any other need have a meter yet, and the largest flow
    defaults to its present one. Raises `InputError`.
    """
    file = with_duty(source if isinstance(source, StationFile) else load(source), pipe, settings)
    blank, to_come = _with_meters(file, pipe)
    station, calculation = validate(blank.data), as_it_stands(blank)
    wanted, rules = station.duty, Rules(station.rules)
    _refuse_bad_states(station, calculation)
    system = _for_any_device(station, pipe, rules)
    flows = _flows(calculation)
    present = _present_flow(file, blank, pipe, flows[pipe])
    span = span_of(station, system, pipe, present, designing=True)
    if not span.largest > 0:
        mend = "give the largest flow, like “160 t/h”"
        raise InputError(error("missing-key", "The pipe has no present flow to design for", "duty.max_flow", mend))
    # The other pipes keep their proportion to this one. If it has no flow yet, theirs are those at full duty.
    others = {name: q * (span.largest / present if present > 0 else 1) for name, q in flows.items() if name != pipe}
    others |= {name: span_of(station, system, name, span.largest).largest for name in to_come}
    additions = {name: layout.addition for name, layout in calculation.layouts.items()}
    equipment = equipment_of(station, system.with_flows(others), additions, rules)
    profile, prices, of_year = year_of(station)
    own = station.pipes[pipe]
    assumed = [
        *file.findings,
        *(replace(found, effect="") for found in calculation.findings if found.code in _KEPT),
        *(found for found in of_year if found.code == "default-profile"),
        *_meters_to_come({name: others[name] for name in to_come}, span.unit),
        *_like_devices(station),
    ]
    return design.Duty(
        system,
        pipe,
        replace(equipment, heat_meter=None),
        span.largest,
        profile,
        prices,
        others,
        span.least_load,
        wanted.max_loss or math.inf,
        wanted.objective,
        wanted.load,
        own.run.described() if own.run else None,
        station.standard,
        dp_scale(own),
        rules,
        wanted.dp,
        tuple(assumed),
        own.instruments.required_uncertainty,
        span.unit,
        f"pipes.{pipe}.duty" if own.duty.model_fields_set else "duty",
    )


def with_duty(file: StationFile, pipe: str, settings: Mapping[str, Any]) -> StationFile:
    """Set keys of the duty. Flows go to the pipe's own table unless they are the whole station's."""
    given = {key: value for key, value in settings.items() if value is not None}
    if len({"min_flow", "least_load"} & given.keys()) == 1:
        given = {"min_flow": None, "least_load": None} | given
    table = flows_table(file, pipe)
    changes = {f"{table if key in _FLOW_KEYS else 'duty'}.{key}": value for key, value in given.items()}
    return file.edited(changes) if changes else file


def flows_table(file: StationFile, pipe: str) -> str:
    """Return the table in which a change of this pipe's range is to be written."""
    roles = {name: file.get(f"pipes.{name}.role") or schemes.role_named(name) for name in pipe_names(file)}
    leads = pipe not in roles or (pipe == main_pipes(roles)[0] and not file.get(f"pipes.{pipe}.duty"))
    return "duty" if leads else f"pipes.{pipe}.duty"


def pipe_names(file: StationFile) -> list[str]:
    pipes = file.get("pipes")
    return list(pipes) if isinstance(pipes, dict) else []


def has_flow(file: StationFile, pipe: str) -> bool:
    """Return whether the file gives a pipe's flow, by a reading or by a meter with its bore and its Δp."""
    mass, volume, bore, dp = (
        file.get(f"pipes.{pipe}.{key}") is not None for key in ("mass_flow", "volume_flow", "meter.bore", "meter.dp")
    )
    return mass or volume or (bore and dp)


def year_of(station: Station) -> tuple[tuple[design.Load, ...], design.Prices, list[Finding]]:
    """Return the station's load profile and its prices, with the defaults that stand in for them."""
    wanted, assumed = station.duty, []
    profile = tuple(design.Load(*(value for _, value in part)) for part in wanted.profile if part.time)
    if not profile:
        loads = ", ".join(f"{load.time / _HOUR:g} h at {100 * load.share:g} %" for load in _USUAL_PROFILE)
        problem = f"The file has no load profile, so a made-up year stands in: {loads}"
        mend, effect = "give your own, or take it from an archive", "Yearly energy and money follow the hours."
        assumed.append(assumption("default-profile", problem, "duty.profile", mend, effect=effect))
    usual = {"heat_price": "heat at {} per GJ", "electricity_price": "electricity at {} per kWh"}
    if unset := [words.format(getattr(wanted, key)) for key, words in usual.items() if wanted.defaulted(key)]:
        problem, effect = f"Made-up prices stand in: {' and '.join(unset)}", "Money is in proportion to them."
        assumed.append(assumption("default-prices", problem, "duty", "give your own, in any currency", effect=effect))
    prices = design.Prices(wanted.heat_price / 1e9, wanted.electricity_price / 3.6e6, wanted.pump_efficiency)
    return profile or _USUAL_PROFILE, prices, assumed


def _with_meters(file: StationFile, pipe: str) -> tuple[StationFile, list[str]]:
    """Give the pipe some meter, and a stand-in flow to the others that need one, so that the station computes."""
    names, path = pipe_names(file), f"pipes.{pipe}"
    if not names or not isinstance(file.get(path, {}), dict):
        return file, []  # validation says what is wrong
    if pipe not in names:
        raise InputError(error("missing-pipe", f"The station has no pipe {quoted(pipe)}", mend=suggestion(pipe, names)))
    starts = {"device": next(iter(devices.TITLES)), "bore": "30 mm", "dp": "1 kPa"}
    changes: dict[str, Any] = dict.fromkeys(
        ["instruments.heat_meter", f"{path}.mass_flow", f"{path}.volume_flow"]
        + [f"{path}.meter.{key}" for key in OF_OLD_DEVICE]
    )
    changes |= {
        f"{path}.meter.{key}": start for key, start in starts.items() if file.get(f"{path}.meter.{key}") is None
    }
    return with_stand_ins(file.edited(changes))


def with_stand_ins(file: StationFile) -> tuple[StationFile, list[str]]:
    """Give some flow to each pipe that the scheme needs one of and that has no meter yet; and name those pipes."""
    unfinished = [name for name in pipe_names(file) if not has_flow(file, name)]
    file = file.edited({f"pipes.{name}.meter": None for name in unfinished})
    try:
        as_it_stands(file)
    except InputError as refusal:
        wanted = {found.field for found in refusal.findings if found.code == "missing-flow"}
        if not wanted:
            raise
        to_come = [name for name in unfinished if f"pipes.{name}" in wanted]
        return file.edited({f"pipes.{name}.mass_flow": "1 kg/s" for name in to_come}), to_come
    return file, []


def as_it_stands(file: StationFile) -> Calculation:
    """Compute the station without its duty. A slider on the duty leaves it the same, so it is kept."""
    bare = file.edited({"duty": None} | {f"pipes.{name}.duty": None for name in pipe_names(file)})
    return _kept_calculation(pickle.dumps(bare.data))


@lru_cache(maxsize=4)
def _kept_calculation(data: bytes) -> Calculation:
    return calculate(StationFile(pickle.loads(data)))


def _flows(calculation: Calculation) -> dict[str, float]:
    result = calculation.result
    if not all(math.isfinite(part.mass_flow) for part in result.pipes.values() if part.mass_flow is not None):
        result = energy.evaluate(calculation.system, extrapolate=True)
    return {name: float(part.mass_flow) for name, part in result.pipes.items() if part.mass_flow is not None}


def _present_flow(file: StationFile, blank: StationFile, pipe: str, by_meter: float) -> float:
    path = f"pipes.{pipe}"
    direct = {key: file.get(key) for key in (f"{path}.mass_flow", f"{path}.volume_flow")}
    if any(value is not None for value in direct.values()):
        return _flows(as_it_stands(blank.edited({f"{path}.meter": None} | direct)))[pipe]
    if not has_flow(file, pipe):
        return 0.0
    calibration = {key: value for name in OF_OLD_DEVICE if (value := file.get(key := f"{path}.meter.{name}"))}
    return _flows(as_it_stands(blank.edited(calibration)))[pipe] if calibration else by_meter


def _for_any_device(station: Station, name: str, rules: Rules) -> energy.System:
    """Return the system with the worn edge that an orifice would have, so that no comparison flatters orifices."""
    system, pipe = build_system(station, rules), station.pipes[name]
    assert pipe.meter
    if pipe.meter.device.startswith("orifice"):
        return system
    plate = pipe.model_copy(update={"meter": pipe.meter.model_copy(update={"device": "orifice-corner"})})
    other = build_system(station.model_copy(update={"pipes": station.pipes | {name: plate}}), rules.unrecorded())
    return system.with_values({f"{name}.edge_radius": other[f"{name}.edge_radius"]})


def _refuse_bad_states(station: Station, calculation: Calculation) -> None:
    faults = [f for f in calculation.findings if f.code == "kappa-range"]
    for name, pipe in station.pipes.items():
        faults += [
            f for f in state_findings(f"pipes.{name}", pipe, station.atmospheric_pressure) if f.severity == "error"
        ]
        key = f"{calculation.system.pipes[name].role}_temperature"
        for n, part in enumerate(station.duty.profile):
            if (T := getattr(part, key, None)) and pipe.fluid != "saturated-steam":
                for found in state_findings(
                    "", pipe.model_copy(update={"temperature": T}), station.atmospheric_pressure
                ):
                    field = f"duty.profile.{n}.{key}"
                    fix = found.fix and {field: next(iter(found.fix.values()))}
                    faults += [replace(found, field=field, fix=fix)] * (found.severity == "error")
    if faults:
        raise InputError(*faults)


def _meters_to_come(flows: Mapping[str, float], unit: str) -> Iterator[Finding]:
    for name, flow in flows.items():
        yield assumption(
            "meter-to-come",
            f"The pipe {name} has no meter yet, so one good to 1 % stands in, at {units.unit(unit).spell(flow, 4)}",
            f"pipes.{name}",
            "design its meter next, and then this one again",
            effect="It changes the uncertainty of the energy, and not that of this flow.",
        )


def _like_devices(station: Station) -> Iterator[Finding]:
    used = [pipe.meter.device for pipe in station.pipes.values() if pipe.meter]
    if len(used) > 1 and station.instruments.discharge_correlation:
        field = "instruments.discharge_correlation"
        yield assumption(
            "like-devices-favoured",
            "A device of the same type as another pipe's is taken to share its error of C, which favours that type",
            field,
            "set the correlation to 0 to compare types on their own",
            fix={field: 0},
        )
