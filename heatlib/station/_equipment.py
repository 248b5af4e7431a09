"""From the instruments of a station file to the equipment of its uncertainty model."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from heatlib import energy, materials, schemes, water
from heatlib._arrays import Values
from heatlib.findings import InputError, error
from heatlib.rules import Rules
from heatlib.station._instrument_schema import Channel, Errors, HeatMeterSection, PressureChannel, Range, Transducer
from heatlib.station._schema import PipeSection, Station
from heatlib.uncertainty import (
    Equipment,
    ErrorLimit,
    HeatMeter,
    Instrument,
    Link,
    PipeEquipment,
    limits,
    standard_range,
)

READINGS = ("dp", "mass_flow", "volume_flow", "pressure", "temperature")
# What stands in for an instrument that the file leaves out: ordinary industrial grades.
DEFAULTS = {
    "dp": "0.25 % of the next standard range",
    "mass_flow": "1 % of the reading",
    "volume_flow": "1 % of the reading",
    "pressure": "0.5 % of the next standard range",
    "constant-pressure": "a constant, true within 30 %",
    "temperature": "IEC 60751 class A",
}
# GOST R 8.728 takes these as a closed circuit's heat meter, with the drawn-off and the cold water beside it.
OPEN_SCHEMES = (
    "open",
    "open-balance",
    "open-supply",
    "open-return",
    "open-cold-metered",
    "draw-off-supply",
    "draw-off-return",
)


def equipment_of(
    station: Station, system: energy.System, additions: Mapping[str, Values], rules: Rules, *, each: bool = False
) -> Equipment:
    """Return the equipment. Default instruments are ranged for the greatest readings of `system`, or for `each`."""
    shared = station.instruments
    pair, meter = shared.temperature_pair, whole_heat_meter(station)
    return Equipment(
        {name: _pipe(station, name, system, additions.get(name, 0.0), rules, each) for name in station.pipes},
        shared.error_limits,
        shared.computer,
        shared.clock,
        shared.barometer,
        ErrorLimit(_or_zero(pair.absolute), _or_zero(pair.relative)) if pair and pair.model_fields_set else None,
        tuple(_pairs(station, system)),
        HeatMeter(meter.accuracy_class, meter.rated_flow or np.nan, meter.least_difference, _or_zero(meter.relative))
        if meter
        else None,
        shared.discharge_correlation,
        tuple((link.inputs[0], link.inputs[1], link.coefficient) for link in shared.correlations),
    )


def whole_heat_meter(station: Station) -> HeatMeterSection | None:
    """Return the heat meter that stands for every instrument. In an open system a class covers only a part."""
    meter = station.instruments.heat_meter
    return None if meter and meter.accuracy_class and station.scheme in OPEN_SCHEMES else meter


def channel_of(pipe: PipeSection, reading: str) -> Channel | None:
    """Return the file's instrument for a reading, unless its table is empty."""
    channel = getattr(pipe.instruments, reading)
    return channel if channel and channel.model_fields_set else None


def readings_of(pipe: PipeSection, model: energy.Pipe) -> list[str]:
    """Return what a pipe has separate instruments for."""
    covered = model.flow_variable if channel_of(pipe, "complex") else None
    return [reading for reading in READINGS if getattr(model, reading) is not None and reading != covered]


def default_for(station: Station, reading: str) -> str:
    constant = reading == "pressure" and schemes.catalogue()[station.scheme].constant_pressure
    return "constant-pressure" if constant else reading


def _pipe(
    station: Station, name: str, system: energy.System, addition: Values, rules: Rules, each: bool
) -> PipeEquipment:
    pipe, given = station.pipes[name], station.pipes[name].instruments
    path, instruments = f"pipes.{name}.instruments", {}
    gauge = bool(given.pressure and given.pressure.is_gauge)
    for reading in readings_of(pipe, system.pipes[name]):
        zero = (
            water.ZERO_CELSIUS
            if reading == "temperature"
            else station.atmospheric_pressure
            if reading == "pressure" and gauge
            else 0.0
        )
        channel, values = channel_of(pipe, reading), system[f"{name}.{reading}"]
        greatest = np.maximum(np.nan_to_num(values), 0) if each else float(np.max(np.nan_to_num(values), initial=0.0))
        default = _default(default_for(station, reading), greatest, pipe, rules)
        instruments[reading] = _instrument(channel, f"{path}.{reading}", zero, rules, default) if channel else default
    whole = channel_of(pipe, "complex")
    if whole and (
        (not pipe.meter and (whole.upper is not None or whole.ranges))
        or any(p and p.absolute for p in (whole, whole.recorder, *whole.ranges))
    ):
        mend = "give its error in % of the flow, with ranges only where the flow comes from Δp"
        raise InputError(
            error("bad-value", "A measuring complex cannot be described like this", f"{path}.complex", mend)
        )
    surface = pipe.surface and pipe.defaulted("roughness") and materials.surfaces()[pipe.surface]
    return PipeEquipment(
        instruments,
        _instrument(whole, f"{path}.complex", 0.0, rules, None) if whole else None,
        gauge,
        given.bore_uncertainty,
        given.pipe_bore_uncertainty,
        surface.uncertainty if surface else None,
        pipe.meter.discharge_uncertainty if pipe.meter else None,
        addition,
        given.computer,
        given.dryness_uncertainty,
    )


def dp_scale(pipe: PipeSection) -> float:
    """Return the size of the unit in which standard Δp ranges are round: kgf/m² for those who type it, else Pa."""
    typed = pipe.meter.dp.unit.factor if pipe.meter else 1.0
    return 9.80665 if np.isclose(np.log10(typed / 9.80665) % 1, (0, 1)).any() else 1.0


def _default(kind: str, greatest: Values, pipe: PipeSection, rules: Rules) -> Instrument:
    if kind == "constant-pressure":
        return Instrument(constant_within=0.3 * greatest)
    if kind == "temperature":
        return Instrument((Link((ErrorLimit(*limits.SENSOR_CLASSES["A"][:2]),)),), zero=water.ZERO_CELSIUS)
    if kind in ("dp", "pressure"):
        upper = standard_range(np.maximum(greatest, 250.0), dp_scale(pipe) if kind == "dp" else 1.0, rules)
        return Instrument((Link((ErrorLimit(reduced=0.0025 if kind == "dp" else 0.005),)),), upper=upper)
    return Instrument((Link((ErrorLimit(relative=0.01),)),))


def _instrument(channel: Channel, path: str, zero: float, rules: Rules, default: Instrument | None) -> Instrument:
    if channel.constant_within is not None:
        return Instrument(constant_within=channel.constant_within)
    ranges = []
    for index, part in enumerate(channel.ranges):
        inherited = {
            name: getattr(channel, name)
            for name in ("additional", "chain", "square_root")
            if name not in part.model_fields_set
        }
        ranges.append(_range(part.model_copy(update=inherited), f"{path}.ranges.{index}", zero, rules, None, channel))
        if part.upper is None or (channel.upper is not None and part.upper >= channel.upper):
            mend = "give it an upper limit below the main one"
            raise InputError(
                error(
                    "missing-figure" if part.upper is None else "bad-value",
                    "This range is not a narrower one",
                    f"{path}.ranges.{index}.upper",
                    mend,
                )
            )
    main = _range(channel, path, zero, rules, default, channel)
    recorder = _link(channel.recorder, f"{path}.recorder", rules) if channel.recorder else None
    return Instrument(
        main.links, main.lower, main.upper, zero, tuple(ranges), None, recorder, _or_zero(channel.sampling)
    )


def _range(
    part: Range, path: str, zero: float, rules: Rules, default: Instrument | None, channel: Channel
) -> Instrument:
    def absolute(limit: Any, missing: float) -> float:
        # A gauge transmitter's limits are gauge pressures, marked or not.
        unmarked = (
            isinstance(channel, PressureChannel) and limit is not None and not (limit.unit.gauge or limit.unit.absolute)
        )
        return missing if limit is None else limit + (zero if unmarked else 0.0)

    places = {path: part} | {f"{path}.chain.{n}": link for n, link in enumerate(part.chain)}
    links = tuple(_link(link, place, rules) for place, link in places.items())
    lower, upper = absolute(part.lower, -np.inf), absolute(part.upper, np.inf)
    recorded = (_link(channel.recorder, f"{path}.recorder", rules),) if channel.recorder and part is channel else ()
    if np.all(np.isinf(upper)) and any(np.any(limit.reduced) for link in links + recorded for limit in link.errors):
        if not (default and np.all(np.isfinite(default.upper))):
            raise InputError(
                error(
                    "missing-figure",
                    "An error in % of the span needs the span",
                    f"{path}.upper",
                    "give the upper limit",
                )
            )
        upper = default.upper + zero
    if not np.all(np.where(np.isinf(lower), zero, lower) < upper):
        raise InputError(
            error(
                "bad-value",
                "The upper limit is not above the lower one",
                f"{path}.upper",
                "check both",
                value=float(np.min(upper)),
                limit=float(np.max(lower)),
            )
        )
    return Instrument(links, lower, upper, zero)


def _link(link: Transducer, path: str, rules: Rules) -> Link:
    if link.square_root:
        rules.note("root-extraction")
        if ".instruments.dp" not in path:
            mend = "remove square_root"
            raise InputError(
                error(
                    "bad-value",
                    "Only a Δp signal has its root taken",
                    f"{path}.square_root",
                    mend,
                    fix={f"{path}.square_root": None},
                )
            )
    errors = [_limit(link, path)]
    if grade := getattr(link, "tolerance_class", None):
        errors.append(ErrorLimit(*limits.SENSOR_CLASSES[grade][:2]))
    for index, extra in enumerate(link.additional):
        if extra.per:
            rules.note("additional-error-scaling")
        errors.append(
            _limit(
                extra,
                f"{path}.additional.{index}",
                extra.deviation / extra.per if extra.per and extra.deviation else 1.0,
            )
        )
    return Link(tuple(errors), link.square_root)


def _limit(errors: Errors, path: str, scale: float = 1.0) -> ErrorLimit:
    if not errors.has_figure:
        mend = "give its absolute, relative or reduced error, as in reduced = “0.25 %”"
        raise InputError(error("missing-figure", "This instrument has no error figure", path, mend))
    return ErrorLimit(*(scale * _or_zero(figure) for figure in (errors.absolute, errors.relative, errors.reduced)))


def _or_zero(figure: Values) -> Values:
    return 0.0 if figure is None else figure  # a study's figure may be an array


def _pairs(station: Station, system: energy.System) -> Iterator[tuple[str, str]]:
    """Yield the pipes whose sensors can be a matched pair: the one outward and one inward pipe of a circuit."""
    for roles in (("supply", "return"), ("hot-water", "circulation")):
        for circuit in dict.fromkeys(pipe.circuit for pipe in station.pipes.values()):
            out, back = (
                [n for n, pipe in system.pipes.items() if pipe.role == role and station.pipes[n].circuit == circuit]
                for role in roles
            )
            if len(out) == len(back) == 1 and all(system.pipes[n].temperature is not None for n in (*out, *back)):
                yield out[0], back[0]
