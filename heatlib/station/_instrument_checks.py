"""Findings about instruments, and about the uncertainty that they give."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from heatlib import energy, units, water
from heatlib.findings import Finding, assumption, error, remark
from heatlib.station._equipment import DEFAULTS, READINGS, channel_of, default_for, readings_of
from heatlib.station._schema import Station
from heatlib.uncertainty import Budget, Equipment, Instrument, Model, limits, standard_range


def instrument_findings(station: Station, system: energy.System, equipment: Equipment) -> Iterator[Finding]:
    """Check every reading against its instrument, and say which instruments are defaults."""
    if station.instruments.heat_meter:
        yield from _heat_meter(station, system)
        return
    defaults: dict[str, list[str]] = {}
    for name, pipe in station.pipes.items():
        own, used = equipment.pipes[name], readings_of(pipe, system.pipes[name])
        for reading in (*READINGS, "complex"):
            channel, path = channel_of(pipe, reading), f"pipes.{name}.instruments.{reading}"
            variable = system.pipes[name].flow_variable if reading == "complex" else reading
            instrument = own.complex if reading == "complex" else own.instruments.get(reading)
            if channel and instrument and variable:
                yield from _outside(path, channel, instrument, system[f"{name}.{variable}"])
                if channel.upper is None and np.isfinite(instrument.upper):
                    defaults.setdefault(f"{reading} ranged to the next standard limit", []).append(name)
            elif channel:
                yield remark(
                    "unused-instrument",
                    "This instrument has nothing to measure here",
                    path,
                    "remove it",
                    fix={path: None},
                )
            elif reading in used:
                defaults.setdefault(
                    f"{reading.replace('_', ' ')} {DEFAULTS[default_for(station, reading)]}", []
                ).append(name)
    if equipment.pair and not equipment.pairs:
        path, mend = (
            "instruments.temperature_pair",
            "give one supply and one return pipe the same circuit, or remove it",
        )
        yield remark("unused-instrument", "No two pipes make a pair for these sensors", path, mend, fix={path: None})
    if defaults:
        listed = "; ".join(f"{setting} ({', '.join(names)})" for setting, names in defaults.items())
        yield remark(
            "default-instruments",
            f"The uncertainty rests on default instruments: {listed}",
            mend="give your own from their data sheets",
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
    if not (meter and meter.accuracy_class and meter.rated_flow and len(system.terms) == 2):
        return
    pipes, path = energy.evaluate(system).pipes, "instruments.heat_meter"
    hot, cold = (pipes[term.enthalpy].state.temperature for term in system.terms)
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
    carrier = pipes[system.terms[0].flow]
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
