"""Why a duty has no design, and the nearest duty that has one."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from heatlib import devices
from heatlib.design._curve import REASONS, Curve, curve
from heatlib.design._duty import MARGIN, Duty
from heatlib.findings import Finding, error
from heatlib.units import Quantity, Rounding, to_si, unit

# Nominal pipe sizes, in mm.
_PIPE_SIZES = (50, 65, 80, 100, 125, 150, 200, 250, 300, 350, 400, 500, 600, 700, 800, 900, 1000, 1200)


def no_design(duty: Duty, sweep: Curve, asked: tuple[str, float, Curve] | None = None) -> list[Finding]:
    """Explain a duty that no β meets, or the one meter that was `asked` for by its Δp or its bore."""
    if asked and sweep.allowed.any():
        return [_nearest_allowed(duty, sweep, *asked)]
    problem = f"“{duty.meter.device.title}” cannot meet this duty: {obstacles(sweep)}"
    ways = list(_ways_out(duty))
    mend = ", or ".join(words for words, _ in ways) or _last_resort(sweep)
    layout = duty.layout_at(duty.meter.device.beta_range[0]) if sweep.forbidden["run"].all() else None
    of_run = [f.under(f"pipes.{duty.pipe}.run") for f in (layout.findings if layout else ()) if f.severity == "error"]
    of_run = [found for found in of_run if not (found.code == "run-too-long" and "straight pipe" in mend)]
    return [error("no-design", problem, mend=mend, fix=ways[0][1] or None if ways else None), *of_run]


def obstacles(meters: Curve) -> str:
    """Say what rules out all of these meters."""
    always = [REASONS[reason] for reason, where in meters.forbidden.items() if where.all()]
    sometimes = [REASONS[reason] for reason, where in meters.forbidden.items() if where.any()]
    if always:
        return "at every β, " * (meters.beta.size > 1) + " and ".join(always)
    return f"every β has one of: {'; '.join(sometimes)}" if sometimes else "the equations give no flow"


def _last_resort(sweep: Curve) -> str:
    if sweep.forbidden["run"].all():
        return "lengthen the straight pipe, or move the meter to a longer stretch"
    too_much = sweep.forbidden["dp-ratio"] | sweep.forbidden["flashing"] | sweep.forbidden["loss"]
    return "split the flow between several meters" if too_much.all() else "meter this flow another way"


def _longer_run(duty: Duty) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield the least straight pipe that gives a design, if the space is what is missing."""
    if duty.run is None or duty.run.available_length is None:
        return
    roomy = replace(duty, run=replace(duty.run, available_length=None, shorten=True))
    meters = curve(roomy)
    if meters.allowed.any() and (layout := roomy.layout_at(float(meters.beta[meters.allowed][0]) + 2 * MARGIN)):
        needed = unit("m").spell(layout.straight_length, 3, "up")
        if curve(replace(duty, run=replace(duty.run, available_length=to_si(needed)))).allowed.any():
            yield f"find {needed} of straight pipe", {f"pipes.{duty.pipe}.run.available_length": needed}


def _pressure(duty: Duty, value: float, rounding: Rounding, like: float) -> str:
    """Write a pressure in the unit in which `like` was typed."""
    return (like.unit if isinstance(like, Quantity) else unit(duty.dp_unit)).spell(value, 4, rounding)


def _nearest_allowed(duty: Duty, sweep: Curve, what: str, value: float, one: Curve) -> Finding:
    reasons = " and ".join(REASONS[reason] for reason, where in one.forbidden.items() if where[0]) or "no flow at all"
    options = (sweep.dp if what == "Δp" else sweep.bore)[sweep.allowed]
    nearest = float(options[np.argmin(np.abs(np.log(options / value)))])
    inward: Rounding = "up" if nearest > value else "down"
    if what == "Δp":
        given, text = _pressure(duty, value, "nearest", value), _pressure(duty, nearest, inward, value)
    else:
        given, text = unit("mm").spell(value), unit("mm").spell(nearest, 4, inward)
    fix = {"duty.dp": text} if what == "Δp" else None
    return error(
        "no-design",
        f"A {what} of {given} gives {reasons}",
        mend=f"the nearest that works is {text}",
        value=value,
        limit=nearest,
        fix=fix,
    )


def _ways_out(duty: Duty) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield single changes that make the duty possible, in words and as edits of the station file."""
    # What is only tried must not be recorded as something that a result rests on.
    duty, path = replace(duty, rules=duty.rules.unrecorded()), f"pipes.{duty.pipe}"
    if np.isfinite(duty.max_loss) and (free := curve(replace(duty, max_loss=np.inf))).allowed.any():
        least = _pressure(duty, free.pressure_loss[free.allowed].min() * 1.0001, "up", duty.max_loss)
        yield f"allow a loss of {least}", {"duty.max_loss": least}
    yield from _longer_run(duty)
    for share in (0.2, 0.3, 0.4, 0.5, 0.7):
        if share > duty.least_load and curve(replace(duty, least_load=share)).allowed.any():
            bottom = {f"{duty.table}.least_load": f"{100 * share:g} %", f"{duty.table}.min_flow": None}
            yield f"meter only down to {100 * share:g} % of the flow", bottom
            break
    for size in sorted(_PIPE_SIZES, key=lambda size: abs(np.log(size / 1e3 / duty.meter.pipe_bore))):
        resized = replace(duty, system=duty.system.with_values({f"{duty.pipe}.pipe_bore": size / 1e3}))
        if not curve(replace(resized, run=None)).allowed.any():
            continue
        if curve(resized).allowed.any():
            yield f"use a pipe of {size} mm", {f"{path}.bore": f"{size} mm"}
            break
        if not curve(replace(duty, run=None)).allowed.any():  # the pipe is at fault, and not its run
            yield f"use a pipe of {size} mm with its run laid out anew", {}
            break
    if other := next((name for name in devices.TITLES if curve(duty.with_device(name)).allowed.any()), None):
        yield f"choose “{devices.TITLES[other]}” ({other})", {f"{path}.meter.device": other}
