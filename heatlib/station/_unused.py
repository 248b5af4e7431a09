"""Keys that a station file gives and that have no effect on its result. Names, notes and the duty are no such keys."""

from collections.abc import Iterator, Mapping
from itertools import combinations

from heatlib import energy, installation, schemes
from heatlib.findings import Finding, InputError, assumption, remark
from heatlib.rules import Rules
from heatlib.station._equipment import READINGS, channel_of, whole_heat_meter
from heatlib.station._fields import Section
from heatlib.station._run_schema import RunSection
from heatlib.station._schema import MeterSection, PipeSection, Station
from heatlib.station._wall_checks import EDGE_KEYS

# A table, its path, some of its keys, and why they do nothing.
Idle = tuple[Section, str, tuple[str, ...], str]
_OF_WALL = ("bore", "material", "expansion_coefficient", "roughness", "surface")
_NO_DEVICE = "the pipe has no Δp device"
_WHOLE_METER = "the complete heat meter's figure stands for every instrument"
# These are read only when a device is drawn or designed.
_OF_LATER_WORK = ("plate-bending", "plate-yield-stress", "standard-ranges")


def unused_findings(
    station: Station, system: energy.System, layouts: Mapping[str, installation.Layout], rules: Rules
) -> Iterator[Finding]:
    """Give a remark for each such key. The rules must have been read by now."""
    idle = [*_of_station(station, system), *_of_instruments(station)]
    for name, pipe in station.pipes.items():
        path = f"pipes.{name}"
        idle += [*_of_pipe(path, pipe), *_of_pipe_instruments(f"{path}.instruments", station, pipe, system.pipes[name])]
        idle += _of_meter(f"{path}.meter", station, pipe, pipe.meter) if pipe.meter else ()
        idle += _of_run(f"{path}.run", pipe.run, layouts[name]) if pipe.run and name in layouts else ()
    found: dict[str, Finding] = {}
    for section, path, keys, reason in idle:
        for key in filter(section.model_fields_set.__contains__, keys):
            field = f"{path}.{key}".lstrip(".")
            problem = f"“{type(section).model_fields[key].title}” is given, and has no effect: {reason}"
            # A pipe may well be described before its meter is designed.
            make = assumption if reason == _NO_DEVICE and key in _OF_WALL else remark
            found.setdefault(field, make("unused-key", problem, field, fix={field: None}))
    yield from found.values()
    has_device = any(pipe.meter for pipe in station.pipes.values())
    for name in (name for name in rules.idle_overrides if not (has_device and name in _OF_LATER_WORK)):
        problem = "This rule is given a value, which has no effect: nothing in this station rests on it"
        yield remark("unused-key", problem, f"rules.{name}", fix={f"rules.{name}": None})


def _of_station(station: Station, system: energy.System) -> Iterator[Idle]:
    pipes = station.pipes.values()
    if not any(pipe.meter for pipe in pipes):
        yield station, "", ("standard",), "no pipe has a Δp device"
    if not any(_has_gauge_pressure(pipe) or _has_gauge_transmitter(pipe) for pipe in pipes):
        yield station, "", ("atmospheric_pressure",), "no pressure is marked as gauge"
    if any(pipe.circuit for pipe in pipes) and not station.instruments.temperature_pair:
        try:
            schemes.catalogue()[station.scheme].terms({name: pipe.role for name, pipe in system.pipes.items()})
        except InputError:
            pass  # the circuits are what pairs the pipes
        else:
            reason = "the scheme pairs the pipes without it"
            yield from ((pipe, f"pipes.{name}", ("circuit",), reason) for name, pipe in station.pipes.items())
    for name, pipe in station.pipes.items():
        if pipe.role and pipe.role != system.pipes[name].role:
            yield pipe, f"pipes.{name}", ("role",), "a lone pipe is always the supply"


def _of_instruments(station: Station) -> Iterator[Idle]:
    shared, pipes = station.instruments, station.pipes.values()
    if whole_heat_meter(station):
        keys = "computer", "clock", "barometer", "temperature_pair", "discharge_correlation"
        yield shared, "instruments", keys, _WHOLE_METER
    if shared.heat_meter and not shared.heat_meter.accuracy_class:
        reason = "only a class depends on the ratings, and this meter has one fixed error"
        yield shared.heat_meter, "instruments.heat_meter", ("rated_flow", "least_difference"), reason
    if not any(map(_has_gauge_transmitter, pipes)):
        yield shared, "instruments", ("barometer",), "no pressure transmitter is described as a gauge one"
    standard = [pipe.meter.device for pipe in pipes if pipe.meter and pipe.meter.discharge_uncertainty is None]
    if not any(one == other for one, other in combinations(standard, 2)):
        yield shared, "instruments", ("discharge_correlation",), "no two devices share the standard's equation for C"


def _of_pipe(path: str, pipe: PipeSection) -> Iterator[Idle]:
    if not pipe.meter:
        yield pipe, path, (*_OF_WALL, "temperature_side"), _NO_DEVICE
    elif pipe.meter.calibration:
        yield pipe, path, ("roughness", "surface"), "the calibration holds what the wall does to the flow"
    yield from _of_metal(path, pipe)
    if "roughness" in pipe.model_fields_set:
        yield pipe, path, ("surface",), "the pipe's own roughness is used"
    if pipe.fluid != "saturated-steam":
        yield pipe, path, ("dryness",), "superheated steam is always dry"
    if not pipe.temperature_matters:
        reason = "water's temperature hardly changes in the device" if pipe.fluid == "water" else "the pressure is used"
        yield pipe, path, ("temperature_side",), reason


def _of_metal(path: str, part: PipeSection | MeterSection) -> Iterator[Idle]:
    if part.expansion_coefficient is not None:
        yield part, path, ("material",), "the given expansion coefficient is used"


def _of_meter(path: str, station: Station, pipe: PipeSection, meter: MeterSection) -> Iterator[Idle]:
    yield from _of_metal(path, meter)
    if not meter.device.startswith("orifice"):
        yield meter, path, (*EDGE_KEYS, "thickness"), "it belongs to an orifice plate"
    if meter.calibration:
        yield meter, path, EDGE_KEYS, "the calibration holds what the edge does to the flow"
    if meter.service_time is not None:
        yield meter, path, ("inspection_interval",), "the wear is taken at the given time in service"
    if pipe.fluid == "water":
        yield meter, path, ("kappa_method",), "water does not expand in the device"
    if pipe.dryness in (None, 1):
        yield meter, path, ("wet_steam_model",), "the pipe holds no wet steam"
    elif meter.wet_steam_model == "iso-11583" and meter.device.startswith("venturi"):
        yield meter, path, ("discharge_coefficient",), "ISO/TR 11583 gives a Venturi tube in wet steam its own C"
    if whole_heat_meter(station):
        yield meter, path, ("discharge_uncertainty",), _WHOLE_METER


def _of_pipe_instruments(path: str, station: Station, pipe: PipeSection, model: energy.Pipe) -> Iterator[Idle]:
    own = pipe.instruments
    if whole := whole_heat_meter(station):
        checked = {"required_uncertainty"} if whole.accuracy_class else set()  # a class has a part for the flow
        yield own, path, tuple(key for key in type(own).model_fields if key not in checked), _WHOLE_METER
    if not pipe.meter:
        yield own, path, ("bore_uncertainty", "pipe_bore_uncertainty"), _NO_DEVICE
    if not model.flow_variable:
        yield own, path, ("computer", "required_uncertainty"), "the pipe's flow is not measured"
    if channel_of(pipe, "complex"):
        yield own, path, ("computer",), "the measuring complex's figure holds the flow computer's"
    if model.dryness is None:
        yield own, path, ("dryness_uncertainty",), "the pipe is given no dryness"
    for reading in (*READINGS, "complex"):
        if (channel := channel_of(pipe, reading)) and channel.constant_within is not None:
            keys = tuple(key for key in type(channel).model_fields if key not in ("name", "constant_within", "gauge"))
            yield channel, f"{path}.{reading}", keys, "the value is entered as a constant, and not measured"


def _of_run(path: str, run: RunSection, layout: installation.Layout) -> Iterator[Idle]:
    bends = [fitting.fitting in ("bend", "bends-same-plane", "bends-perpendicular") for fitting in run.upstream]
    for n, fitting in enumerate(run.upstream):
        own = f"{path}.upstream.{n}"
        if not fitting.fitting.startswith("bends"):
            yield fitting, own, ("spacer",) * (fitting.length is not None), "only a group of bends has one"
        if not (bends[n] and any(bends[:n])):
            yield fitting, own, ("plane",), "it matters only for a bend that comes before another"
        if layout.conditioner:
            yield fitting, own, ("column_a", "column_b"), "the flow conditioner sets the straight lengths"
    if run.shorten and not any(length.computed and length.status == "B" for length in layout.lengths):
        yield run, path, ("shorten",), "no length that is left to be computed can be shortened"


def _has_gauge_pressure(pipe: PipeSection) -> bool:
    return pipe.pressure is not None and pipe.pressure.unit.gauge


def _has_gauge_transmitter(pipe: PipeSection) -> bool:
    channel = pipe.instruments.pressure
    parts = (channel, *channel.ranges) if channel else ()
    marked = any(limit is not None and limit.unit.gauge for part in parts for limit in (part.lower, part.upper))
    return bool(channel and pipe.pressure is not None and (channel.is_gauge or marked))
