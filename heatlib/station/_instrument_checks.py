"""Findings about instruments, and about the uncertainty that they give."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from heatlib import energy, units, water
from heatlib.findings import Finding, assumption, error, listed, remark
from heatlib.station._equipment import DEFAULTS, READINGS, channel_of, default_for, readings_of, whole_heat_meter
from heatlib.station._schema import PipeSection, Station
from heatlib.station._wording import share_of_variance
from heatlib.uncertainty import Budget, Equipment, Instrument, Model, limits, standard_range
from heatlib.uncertainty._instruments import USUAL_DRYNESS_LIMIT

_INSTRUMENTS = {
    "temperature": "the thermometer",
    "pressure": "the pressure transmitter",
    "dp": "the Δp transmitter",
    "mass_flow": "the mass flow meter",
    "volume_flow": "the volume flow meter",
    "dryness": "the dryness",
}
_DEFAULT_ORDER = list(_INSTRUMENTS)


def instrument_findings(
    station: Station, system: energy.System, equipment: Equipment, budget: Budget | None = None
) -> Iterator[Finding]:
    """Check every reading against its instrument, and say which instruments are defaults."""
    yield from _heat_meter(station, system)
    if equipment.heat_meter:
        return
    defaults: dict[tuple[str, str], list[str]] = {}
    for name, pipe in station.pipes.items():
        own, used = equipment.pipes[name], readings_of(pipe, system.pipes[name])
        for reading in (*READINGS, "complex"):
            channel, path = channel_of(pipe, reading), f"pipes.{name}.instruments.{reading}"
            variable = system.pipes[name].flow_variable if reading == "complex" else reading
            instrument = own.complex if reading == "complex" else own.instruments.get(reading)
            if channel and instrument and variable:
                yield from _outside(path, channel, instrument, system[f"{name}.{variable}"])
                if channel.upper is None and np.isfinite(instrument.upper):
                    defaults.setdefault((reading, "reach the next standard range above its reading"), []).append(name)
            elif channel:
                yield remark(
                    "unused-instrument",
                    "This instrument has nothing to measure here",
                    path,
                    "remove it",
                    fix={path: None},
                )
            elif reading in used:
                kind = default_for(station, reading)
                verb = {"temperature": "be of", "constant-pressure": "be replaced by"}.get(kind, "err by at most")
                defaults.setdefault((reading, f"{verb} {DEFAULTS[kind]}"), []).append(name)
        if pipe.dryness is not None and pipe.dryness < 1 and own.dryness_limit is None:
            defaults.setdefault(("dryness", f"be true within ±{USUAL_DRYNESS_LIMIT:g}"), []).append(name)
        yield from _boiling(f"pipes.{name}.instruments", pipe, own.instruments)
    if equipment.pair and not equipment.pairs:
        path, mend = (
            "instruments.temperature_pair",
            "give one supply and one return pipe the same circuit, or remove it",
        )
        yield remark("unused-instrument", "No two pipes make a pair for these sensors", path, mend, fix={path: None})
    for (reading, setting), names in sorted(defaults.items(), key=lambda item: _DEFAULT_ORDER.index(item[0][0])):
        yield _default_instrument(reading, setting, names, budget)


def _default_instrument(reading: str, setting: str, names: list[str], budget: Budget | None) -> Finding:
    effect = ""
    if budget and budget.standard > 0:
        inputs = {f"{name}.{reading}" for name in names}
        share = sum(budget.share(row) for row in budget.rows if row.input and row.input.name in inputs)
        effect = f"It gives {share_of_variance(share)}."
    key = "dryness_uncertainty" if reading == "dryness" else reading
    return assumption(
        "default-instruments",
        f"In {listed(names)}, {_INSTRUMENTS[reading]} is taken to {setting}",
        f"pipes.{names[0]}.instruments.{key}" if len(names) == 1 else "",
        "give your own figure" + ("" if reading == "dryness" else " from its data sheet"),
        effect=effect,
    )


def _boiling(path: str, pipe: PipeSection, own: Mapping[str, Instrument]) -> Iterator[Finding]:
    """Warn where a water pipe's instruments reach readings at which it would boil: Byts 2020, 4.11 and 4.12."""
    p, T = pipe.pressure, pipe.temperature
    if pipe.fluid != "water" or p is None or T is None or not (boiling := water.saturation_temperature(p)) > T:
        return
    mend = "choose a narrower range, or have the flow computer flag such readings"
    channel = channel_of(pipe, "temperature")
    if channel and (top := channel.upper) is not None and top >= boiling:
        problem = (
            f"The thermometer reaches {top.text}, and at {p.text} the water boils at {top.unit.spell(boiling, 4)}, "
            "so the top of its range cannot be metered as water"
        )
        field = f"{path}.temperature.upper"
        fix = {field: top.unit.spell(boiling - 0.1, 4, "down")}
        yield remark("range-reaches-boiling", problem, field, mend, value=float(top), limit=float(boiling), fix=fix)
    # Nearly every transmitter starts from its zero, which says nothing of the pressures that are expected.
    if (channel := channel_of(pipe, "pressure")) and (bottom := channel.lower) is not None:
        lowest, least = own["pressure"].lower, float(water.saturation_pressure(T))
        if bottom.unit.from_si(bottom) > 0 and lowest <= least:
            text, field = bottom.unit.spell(least * 1.001 - (lowest - bottom), 4, "up"), f"{path}.pressure.lower"
            problem = (
                f"The pressure transmitter starts from {bottom.text}, and at {T.text} the water boils below {text}, "
                "so the bottom of its range cannot be metered as water"
            )
            yield remark(
                "range-reaches-boiling", problem, field, mend, value=float(lowest), limit=least, fix={field: text}
            )


def _outside(path: str, channel: Any, instrument: Instrument, value: units.Quantity) -> Iterator[Finding]:
    if instrument.outside(value) and value != 0:
        high = value > instrument.upper
        key = "upper" if high else "lower"
        part, where = min(
            [
                (instrument, path),
                *((part, f"{path}.ranges.{n}") for n, part in enumerate(instrument.ranges) if not high),
            ],
            key=lambda pair: pair[0].lower,
        )
        typed = getattr(channel if part is instrument else channel.ranges[instrument.ranges.index(part)], key)
        shift = getattr(part, key) - typed  # an unmarked limit of a gauge transmitter
        wider = typed.unit.spell(value - shift, 3, "down")
        if high:
            wider = f"{standard_range(max(typed.unit.from_si(value - shift), 1e-3)):g} {typed.unit.text}"
        yield error(
            "instrument-range",
            f"The reading of {value.text} is {'above' if high else 'below'} the instrument's {key} limit of "
            f"{typed.text}",
            f"{where}.{key}",
            f"choose an instrument that reaches {wider}",
            value=float(value),
            limit=float(getattr(part, key)),
            fix={f"{where}.{key}": wider},
        )
    if grade := getattr(channel, "tolerance_class", None):
        hottest = limits.SENSOR_CLASSES[grade].celsius[1]
        if value - water.ZERO_CELSIUS > hottest:
            field = f"{path}.tolerance_class"
            problem = f"Class {grade} holds up to {hottest} °C, and the reading is {value.text}"
            in_reach = value - water.ZERO_CELSIUS <= limits.SENSOR_CLASSES["B"].celsius[1]
            mend = "choose class B" if in_reach else "give the sensor's absolute error instead"
            yield error(
                "instrument-range",
                problem,
                field,
                mend,
                value=float(value),
                limit=hottest + water.ZERO_CELSIUS,
                source="IEC 60751",
                fix={field: "B"} if in_reach else None,
            )


def _heat_meter(station: Station, system: energy.System) -> Iterator[Finding]:
    meter = station.instruments.heat_meter
    if not (meter and meter.accuracy_class and meter.rated_flow):
        return
    pipes, path = energy.evaluate(system).pipes, "instruments.heat_meter"
    sensors, carrier = [term.enthalpy for term in system.terms], pipes[system.terms[0].flow]
    if not whole_heat_meter(station):
        named = {pipe.role: name for name, pipe in system.pipes.items()}
        sensors = [named["supply"], named["return"]]
        carrier = pipes[sensors[station.scheme == "draw-off-return"]]
        limits.permissible_errors(meter.accuracy_class, 1.0, 1.0, meter.least_difference)  # refuses an unrated one
        yield assumption(
            "class-of-closed-part",
            "In an open system the heat meter's class covers only the closed circuit",
            f"{path}.accuracy_class",
            effect="It enters the error limit by GOST R 8.728; the uncertainty comes from the separate instruments.",
        )
    hot, cold = (pipes[name].state.temperature for name in sensors)
    if (difference := abs(hot - cold)) < meter.least_difference:
        problem = (
            f"The temperature difference of {difference:.3g} K is below the meter's least rated one, "
            f"{meter.least_difference.text}"
        )
        yield error(
            "instrument-range",
            problem,
            f"{path}.least_difference",
            "its class does not hold here",
            value=float(difference),
            limit=meter.least_difference,
        )
    if (volume := carrier.mass_flow / carrier.density) > meter.rated_flow * 1.001:
        needed = meter.rated_flow.unit.spell(volume, 3, "up")
        problem = f"The flow of {needed} is above the meter's rated {meter.rated_flow.text}"
        yield error(
            "instrument-range",
            problem,
            f"{path}.rated_flow",
            f"choose a meter rated for {needed}",
            value=float(volume),
            limit=meter.rated_flow,
            fix={f"{path}.rated_flow": needed},
        )


def uncertainty_findings(
    station: Station, model: Model, budget: Budget | None, result: energy.Result
) -> Iterator[Finding]:
    """Check the uncertainties against what is required of them."""
    for name, pipe in station.pipes.items():
        required, mass_flow = pipe.instruments.required_uncertainty, result.pipes[name].mass_flow
        if required is not None and mass_flow is not None and np.isfinite(mass_flow):
            yield from _unmet("flow", model.budget(f"{name}.mass_flow"), required, f"pipes.{name}.instruments")
    if budget is None:
        return
    matched = [link.coefficient for link in model.correlations if link.label.startswith("matched sensors")]
    if matched and not any(matched):
        path = "instruments.temperature_pair"
        problem = "The pair's error has no effect: it is no smaller than that of the two sensors taken apart"
        yield remark("unused-instrument", problem, path, "check both figures", fix={path: None})
    if abs(budget.value) <= 2 * budget.expanded:
        yield remark(
            "near-zero-heat-flow",
            "The heat flow is too near zero for an uncertainty in %: it is "
            f"{units.with_uncertainty(budget.value, budget.expanded, 'kW')}",
            mend="use the absolute figure",
            value=float(budget.value),
            limit=float(2 * budget.expanded),
        )
    if (required := station.instruments.required_uncertainty) is not None:
        yield from _unmet("heat flow", budget, required, "instruments")
    if station.instruments.defaulted("discharge_correlation") and abs(budget.value) > 2 * budget.expanded:
        yield from _independent_devices(model, budget)


def _independent_devices(model: Model, budget: Budget) -> Iterator[Finding]:
    alike = [link for link in model.correlations if link.first.endswith(".discharge_coefficient")]
    parts = model.contributions() if alike else {}
    if shared := sum(2 * parts[link.first] * parts[link.second] for link in alike):
        together = 2 * np.sqrt(max(budget.standard**2 + shared, 0)) / abs(budget.value)
        yield assumption(
            "correlation-assumed",
            "The errors of the discharge coefficient are taken as independent, even for devices of one type",
            "instruments.discharge_correlation",
            "no standard gives their correlation: set it from 0 to 1 if you have evidence for it",
            effect=f"If they were wholly shared, the uncertainty would be {units.percent(together)} "
            f"and not {units.percent(budget.relative)}.",
        )


def _unmet(what: str, budget: Budget, required: units.Quantity, table: str) -> Iterator[Finding]:
    if budget.expanded > required * abs(budget.value):
        largest = next(row for row in budget.ranked() if row.input)
        yield error(
            "uncertainty-not-met",
            f"The uncertainty of the {what} is {units.percent(budget.relative, 3)}, above the required {required.text}",
            f"{table}.required_uncertainty",
            f"improve its largest part first: {largest.label}",
            value=float(budget.relative),
            limit=float(required),
        )
