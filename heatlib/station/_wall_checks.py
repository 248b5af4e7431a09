"""Findings about an orifice's edge and a pipe's wall, where the chosen standard does not correct for them."""

import math
from collections.abc import Iterator
from functools import cache

from heatlib import devices, flow
from heatlib._arrays import Values
from heatlib.findings import Finding, assumption, remark
from heatlib.rules import Rules
from heatlib.station._schema import MeterSection, PipeSection
from heatlib.station._wording import moved
from heatlib.units import significant

EDGE_KEYS = ("edge_radius", "inspection_interval", "service_time")
_ROUGHNESS_RULES = {"nozzle-isa1932": "nozzle-roughness-limit", "venturi-nozzle": "nozzle-roughness-limit"}
# A default roughness that would move the flow by less than this is no cause for a warning.
_NOTABLE = 0.001


def worn_limit(pipe: PipeSection, rules: Rules) -> float:
    """Return the radius [m] towards which an orifice's edge wears."""
    return float(rules["edge-radius-limit-water" if pipe.fluid == "water" else "edge-radius-limit-steam"] * 1e-3)


def worn_radius(pipe: PipeSection, meter: MeterSection, rules: Rules) -> Values:
    """Return the edge's radius [m] as GOST 8.586 takes it: now, or on average between inspections."""
    time = meter.inspection_interval if meter.service_time is None else meter.service_time
    return devices.worn_edge_radius(meter.edge_radius, worn_limit(pipe, rules), time, mean=meter.service_time is None)


def gost_roughness_factor(metered: flow.Flow, roughness: float) -> float | None:
    """Return the Ksh that GOST 8.586 gives this device in a pipe of `roughness` [m], if it has one."""
    factor = _under_gost(metered.meter.device.name).roughness_factor
    return factor and float(factor(metered.beta, metered.pipe_bore, roughness)(metered.reynolds))


@cache
def _under_gost(name: str) -> devices.Device:
    return devices.get(name, "gost-8.586")


def wall_findings(path: str, pipe: PipeSection, metered: flow.Flow, rules: Rules) -> Iterator[Finding]:
    """Check the edge and the wall of a meter that has a flow. A table of C holds what they do to it."""
    assert pipe.meter
    device = metered.meter.device
    if pipe.meter.calibration:
        return
    if device.family == "orifice" and not device.has_edge_factor:
        yield from _edge(f"{path}.meter.edge_radius", pipe, pipe.meter, metered, rules)
    if device.has_edge_factor and pipe.meter.edge_radius > 1.01 * metered.meter.edge_radius:
        yield _sharpening(f"{path}.meter", pipe.meter, metered)
    if not device.roughness_factor:
        yield from _roughness(f"{path}.roughness", pipe, metered, rules)


def _sharpening(path: str, meter: MeterSection, metered: flow.Flow) -> Finding:
    ratio = devices.edge_factor(meter.edge_radius, metered.bore) / metered.edge_factor
    problem = (
        f"An edge of {meter.edge_radius.text} is blunter than wear makes one, so the standard's formula for wear "
        f"takes it as sharpening to {significant(metered.meter.edge_radius * 1e3, 2)} mm. With the radius as given "
        f"the flow would be {moved(float(ratio))}"
    )
    mend = "if that is the radius as measured today, set the time in service to 0"
    fix = {f"{path}.service_time": "0 h", f"{path}.inspection_interval": None}
    return remark("edge-past-wear", problem, f"{path}.edge_radius", mend, value=float(meter.edge_radius), fix=fix)


def _edge(field: str, pipe: PipeSection, meter: MeterSection, metered: flow.Flow, rules: Rules) -> Iterator[Finding]:
    given, sharp = meter.model_fields_set.intersection(EDGE_KEYS), float(devices.SHARP_EDGE * metered.bore)
    worn = float(worn_radius(pipe, meter, rules))
    corrected = f"the flow would be {moved(float(devices.edge_factor(worn, metered.bore)))}"
    limit = f"{significant(sharp * 1e3, 2, 'down')} mm"
    if not given:
        yield assumption(
            "default-used",
            f"The orifice's edge is taken as sharp, as ISO 5167 requires: its radius is at most {limit}",
            field,
            "give the radius if it was measured",
            effect=f"GOST 8.586 allows for a year's wear, and by it {corrected}.",
        )
    elif (radius := meter.edge_radius if given == {"edge_radius"} else worn) > sharp:
        yield remark(
            "blunt-edge",
            f"The orifice's edge is not sharp: its radius of {significant(radius * 1e3, 2, 'up')} mm is above the "
            f"{limit} that ISO 5167 allows, so the meter reads low. With the correction of GOST 8.586 {corrected}",
            field,
            "replace the plate, or choose GOST 8.586 as the standard",
            value=float(radius),
            limit=sharp,
            fix={f"{field.rpartition('.')[0]}.{key}": None for key in given},
        )


def _roughness(field: str, pipe: PipeSection, metered: flow.Flow, rules: Rules) -> Iterator[Finding]:
    device, roughness = metered.meter.device, float(metered.meter.roughness)
    greatest = float(math.pi * device.roughness_limit(metered.beta, metered.reynolds) * metered.pipe_bore)
    defaulted = pipe.defaulted("roughness") and not pipe.surface
    shown, limit = pipe.roughness.unit.spell(roughness), pipe.roughness.unit.spell(greatest, 2, "down")
    if roughness <= greatest:
        if defaulted:
            problem = f"The pipe's roughness is taken as {shown}, that of lightly rusted steel"
            effect = f"It leaves the flow alone, and the device allows up to {limit}."
            yield assumption("default-used", problem, field, effect=effect)
        return
    orifice = device.family == "orifice"
    rules.note("orifice-roughness-limit" if orifice else _ROUGHNESS_RULES.get(device.name, "smooth-pipe-limit"))
    factor = gost_roughness_factor(metered, roughness)
    problem = (
        f"The pipe is too rough: {'the default' if defaulted else 'its'} roughness of {shown} is above the limit of "
        f"{limit} (unverified), and {device.source} has no correction for it"
    )
    effect = (
        f"With the correction of GOST 8.586{'' if orifice else ', as we recall it,'} the flow would be {moved(factor)}"
        if factor
        else "Neither standard says how far that moves the flow"
    )
    mend = "clean or replace the upstream pipe, or choose a smaller β"
    mend = f"give the pipe's own roughness; if it is as rough, {mend}" if defaulted else mend
    details = {"value": roughness, "limit": greatest, "fix": {field: limit}}
    if defaulted and abs((factor or 1) - 1) < _NOTABLE:
        yield assumption("rough-pipe", problem, field, mend, effect=f"{effect}.", **details)
    else:
        yield remark("rough-pipe", f"{problem}. {effect}", field, mend, **details)
