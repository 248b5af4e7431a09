"""Why a duty has no design, and the nearest duty that has one."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from heatlib import devices
from heatlib.design._curve import REASONS, Curve, curve
from heatlib.design._duty import Duty
from heatlib.findings import Finding, error
from heatlib.units import Quantity, Rounding, unit

# Nominal pipe sizes, in mm.
_PIPE_SIZES = (50, 65, 80, 100, 125, 150, 200, 250, 300, 350, 400, 500, 600, 700, 800, 900, 1000, 1200)


def no_design(duty: Duty, sweep: Curve, asked: tuple[str, float, Curve] | None = None) -> list[Finding]:
    """Explain a duty that no β meets, or the one meter that was `asked` for by its Δp or its bore."""
    if asked and sweep.allowed.any():
        return [_nearest_allowed(duty, sweep, *asked)]
    always = [REASONS[reason] for reason, where in sweep.forbidden.items() if where.all()]
    sometimes = [REASONS[reason] for reason, where in sweep.forbidden.items() if where.any()]
    why = f"at every β, {' and '.join(always)}" if always else f"every β has one of: {'; '.join(sometimes)}"
    problem = f"“{duty.meter.device.title}” cannot meet this duty: {why}"
    ways = list(_ways_out(duty))
    mend = ", or ".join(words for words, _ in ways) or "split the flow between several meters, or meter it another way"
    layout = duty.layout_at(duty.meter.device.beta_range[0]) if sweep.forbidden["run"].all() else None
    of_run = [f.under(f"pipes.{duty.pipe}.run") for f in (layout.findings if layout else ()) if f.severity == "error"]
    return [error("no-design", problem, mend=mend, fix=ways[0][1] or None if ways else None), *of_run]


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


def _ways_out(duty: Duty) -> Iterator[tuple[str, dict[str, str]]]:
    """Yield single changes that make the duty possible, in words and as edits of the station file."""
    # What is only tried must not be recorded as something that a result rests on.
    duty, path = replace(duty, rules=duty.rules.unrecorded()), f"pipes.{duty.pipe}"
    if np.isfinite(duty.max_loss) and (free := curve(replace(duty, max_loss=np.inf))).allowed.any():
        least = _pressure(duty, free.pressure_loss[free.allowed].min() * 1.0001, "up", duty.max_loss)
        yield f"allow a loss of {least}", {"duty.max_loss": least}
    for share in (0.4, 0.5, 0.7):
        if share > duty.least_load and curve(replace(duty, least_load=share)).allowed.any():
            yield f"meter only down to {100 * share:g} % of the flow", {"duty.least_load": f"{100 * share:g} %"}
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
        yield f"choose {other}", {f"{path}.meter.device": other}
