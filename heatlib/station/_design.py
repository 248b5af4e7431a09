"""From a station file to a design duty, and from a design back to a station file."""

import math
import os
from dataclasses import replace
from typing import Any

from heatlib import design, devices, energy, units
from heatlib.findings import Finding, InputError, assumption, error, quoted, suggestion
from heatlib.rules import Rules
from heatlib.station._calculation import Calculation, calculate
from heatlib.station._equipment import dp_scale, equipment_of
from heatlib.station._file import StationFile, load
from heatlib.station._schema import Station
from heatlib.station._state_checks import state_findings
from heatlib.station._system import assumptions, build_system

_HOUR = 3600.0
# A made-up year of district heating, for a file that has no profile of its own.
_USUAL_PROFILE = design.Load(1.0, 760 * _HOUR), design.Load(0.7, 3000 * _HOUR), design.Load(0.4, 5000 * _HOUR)
# What belongs to the old device, and cannot carry over to a new one.
_OF_OLD_DEVICE = "discharge_coefficient", "discharge_uncertainty", "thickness"


def duty(source: StationFile | str | os.PathLike[str], pipe: str, **settings: Any) -> design.Duty:
    """Return the duty for a meter in `pipe`. `settings` are keys of the file's [duty] table, as they would be typed.

    The pipe needs its bore and its state. It need have no meter yet, and the largest flow defaults to its
    present one. Raises `InputError`.
    """
    file = source if isinstance(source, StationFile) else load(source)
    file = file.edited({f"duty.{key}": value for key, value in settings.items() if value is not None})
    blank, present = _with_a_meter(file, pipe)
    calculation = calculate(blank)
    station, wanted = calculation.station, calculation.station.duty
    _refuse_bad_states(calculation)
    flows = {
        name: float(part.mass_flow)
        for name, part in energy.evaluate(calculation.system, extrapolate=True).pipes.items()
        if part.mass_flow is not None
    }
    present = present if present is not None else flows[pipe]
    if wanted.max_flow is None and not present > 0:
        raise InputError(
            error(
                "missing-key",
                "The pipe has no present flow to design for",
                "duty.max_flow",
                "give the largest flow, like “160 t/h”",
            )
        )
    max_flow = float(wanted.max_flow or present)
    if wanted.max_flow and units.measures(wanted.max_flow.unit, "volume flow"):
        max_flow *= float(calculation.result.pipes[pipe].density)
    # The other pipes keep their proportion to this one. If it has no flow yet, theirs are those at full duty.
    others = {name: q * (max_flow / present if present > 0 else 1) for name, q in flows.items() if name != pipe}
    rules = Rules(station.rules)
    system = build_system(station, rules)
    additions = {name: layout.addition for name, layout in calculation.layouts.items()}
    equipment = equipment_of(station, system.with_flows(others), additions, rules)
    profile, prices, _ = year_of(station)
    run = station.pipes[pipe].run
    return design.Duty(
        system,
        pipe,
        replace(equipment, heat_meter=None),
        max_flow,
        profile,
        prices,
        others,
        wanted.least_load,
        wanted.max_loss or math.inf,
        wanted.objective,
        wanted.load,
        run.described() if run else None,
        station.standard,
        dp_scale(station.pipes[pipe]),
        rules,
        wanted.dp,
        tuple(_assumed(calculation)),
    )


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


def designed(file: StationFile, meter: design.Design) -> StationFile:
    """Return `file` with the designed meter and its transmitter, and every pipe running at the largest flow."""
    wanted = meter.curve.duty
    path, in_use = f"pipes.{wanted.pipe}", units.unit(wanted.dp_unit)
    changes: dict[str, Any] = dict.fromkeys(
        [*(f"{path}.meter.{key}" for key in _OF_OLD_DEVICE), f"{path}.mass_flow", f"{path}.volume_flow"]
    )
    changes |= {
        f"{path}.meter.device": meter.device,
        f"{path}.meter.bore": units.unit("mm").spell(meter.bore, 10),
        f"{path}.meter.dp": in_use.spell(meter.dp, 9),
    }
    table = f"{path}.instruments.{'complex' if wanted.equipment.pipes[wanted.pipe].complex else 'dp'}"
    if not file.get(table):
        changes[table] = {"name": "Default figure: replace it from the data sheet", "reduced": "0.25 %"}
    transmitter = meter.curve.transmitter
    for place, part in {
        table: transmitter,
        **{f"{table}.ranges.{n}": r for n, r in enumerate(transmitter.ranges)},
    }.items():
        limits = {"upper": part.upper.item(), "lower": part.lower.item()}
        changes |= {f"{place}.{key}": in_use.spell(limit, 9) for key, limit in limits.items() if math.isfinite(limit)}
    scaled = wanted.system.with_flows(wanted.other_flows)
    for name in wanted.other_flows:
        variable = str(scaled.pipes[name].flow_variable)
        key, value = f"pipes.{name}.{'meter.dp' if variable == 'dp' else variable}", scaled[f"{name}.{variable}"]
        if math.isfinite(value) and not math.isclose(value, typed := units.parse(file.get(key)), rel_tol=1e-5):
            changes[key] = typed.unit.spell(value)
    return file.edited(changes)


def _with_a_meter(file: StationFile, pipe: str) -> tuple[StationFile, float | None]:
    """Give the pipe some meter, so that the station computes; also return its present flow if that hides it."""
    pipes, path = file.get("pipes"), f"pipes.{pipe}"
    if not isinstance(pipes, dict):
        return file, None  # validation says what is wrong
    if pipe not in pipes:
        raise InputError(error("missing-pipe", f"The station has no pipe {quoted(pipe)}", mend=suggestion(pipe, pipes)))
    missing = {
        key: start
        for key, start in {"device": next(iter(devices.TITLES)), "bore": "30 mm", "dp": "1 kPa"}.items()
        if file.get(f"{path}.meter.{key}") is None
    }
    direct = [f"{path}.{key}" for key in ("mass_flow", "volume_flow") if file.get(f"{path}.{key}") is not None]
    present = 0.0 if missing else None
    if direct:
        present = float(calculate(file.edited({f"{path}.meter": None})).result.pipes[pipe].mass_flow)
    changes = dict.fromkeys([*direct, "instruments.heat_meter", *(f"{path}.meter.{key}" for key in _OF_OLD_DEVICE)])
    return file.edited(changes | {f"{path}.meter.{key}": start for key, start in missing.items()}), present


def _refuse_bad_states(calculation: Calculation) -> None:
    station, faults = calculation.station, [f for f in calculation.findings if f.code == "kappa-range"]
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
                    faults.append(
                        replace(found, field=field, fix=found.fix and {field: next(iter(found.fix.values()))})
                    )
    if faults:
        raise InputError(*faults)


def _assumed(calculation: Calculation) -> list[Finding]:
    found = [
        *assumptions(calculation.station, calculation.system),
        *(f for f in calculation.findings if f.code == "default-instruments"),
    ]
    found += [f for f in year_of(calculation.station)[2] if f.code == "default-profile"]
    if (
        len(devices_used := [pipe.meter.device for pipe in calculation.station.pipes.values() if pipe.meter]) > 1
        and calculation.station.instruments.discharge_correlation
    ):
        problem = (
            f"A device of the same type as another pipe's ({', '.join(dict.fromkeys(devices_used))}) is taken to "
            "share its error of C, which favours that type"
        )
        field = "instruments.discharge_correlation"
        found.append(
            assumption(
                "like-devices-favoured",
                problem,
                field,
                "set the correlation to 0 to compare types on their own",
                fix={field: 0},
            )
        )
    return found
