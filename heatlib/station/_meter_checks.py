"""Findings about a Δp meter: its limits of use, its materials and its pipe wall."""

import math
from collections.abc import Iterator

from heatlib import fits, flow, materials
from heatlib.findings import Finding, error, remark
from heatlib.rules import Rules
from heatlib.station._schema import MeterSection, PipeSection
from heatlib.units import Quantity, Rounding, significant

_ROUGHNESS_RULES = {"nozzle-isa1932": "nozzle-roughness-limit", "venturi-nozzle": "nozzle-roughness-limit"}


def meter_findings(path: str, pipe: PipeSection, metered: flow.Flow, rules: Rules) -> Iterator[Finding]:
    """Check the meter of the pipe at `path`."""
    assert pipe.meter
    if (kappa := metered.fluid.isentropic_exponent) is not None and math.isnan(kappa):
        method, field = fits.kappa.METHODS[pipe.meter.kappa_method], f"{path}.meter.kappa_method"
        problem = f"“{method.title}” has no κ at this state: it covers {method.range}"
        yield error("kappa-range", problem, field, "choose exact", fix={field: "exact"})
    broken = [limit for limit in metered.limits if limit.broken]
    # With an impossible β or Δp/p the Reynolds number means nothing.
    if any(limit.name in ("beta", "dp-ratio") for limit in broken):
        broken = [limit for limit in broken if limit.name != "reynolds"]
    for limit in broken:
        yield _broken_limit(path, pipe, pipe.meter, metered, limit)
    yield from _materials(path, pipe, pipe.meter, metered.fluid.temperature)
    if metered.mass_flow > 0:
        yield from _roughness(path, pipe, metered, rules)


def _broken_limit(path: str, pipe: PipeSection, meter: MeterSection, metered: flow.Flow, limit: flow.Limit) -> Finding:
    assert pipe.bore is not None
    device, fluid = metered.meter.device, metered.fluid
    low = limit.value < limit.least
    edge = float(limit.least if low else limit.greatest)
    side, bound = ("below", "at least") if low else ("above", "at most")
    inward: Rounding = "up" if low else "down"

    def finding(
        code: str, problem: str, key: str, typed: Quantity, target: float, mend: str, rounding: Rounding = inward
    ) -> Finding:
        field, text = f"{path}.{key}", typed.unit.spell(target, 4, rounding)
        return error(
            code,
            problem,
            field,
            mend.replace("{}", text),
            value=float(limit.value),
            limit=edge,
            source=device.source,
            fix={field: text},
        )

    match limit.name:
        case "dp":
            return finding(
                "negative-dp",
                f"Δp = {meter.dp.text} is negative, and the device meters one direction only",
                "meter.dp",
                meter.dp,
                -meter.dp,
                "if the impulse lines are swapped, write {}; for no flow, write 0",
            )
        case "pipe-bore":
            return finding(
                "pipe-bore-limit",
                f"D = {pipe.bore.text} is {side} this device's limit of {edge * 1e3:g} mm",
                "bore",
                pipe.bore,
                edge,
                f"use a pipe of {bound} {{}}, or another device",
            )
        case "bore":
            return finding(
                "bore-limit",
                f"d = {meter.bore.text} is below this device's limit of {edge * 1e3:g} mm",
                "meter.bore",
                meter.bore,
                edge,
                "make the bore at least {}",
            )
        case "beta":
            return finding(
                "beta-limit",
                f"β = {significant(limit.value, 5, 'down' if low else 'up')} is {side} this device's limit of {edge:g}",
                "meter.bore",
                meter.bore,
                meter.bore * edge / limit.value,
                f"make the bore {bound} {{}}",
            )
        case "reynolds":
            dp = flow.dp_for(metered.meter, fluid, edge * math.pi * metered.pipe_bore * fluid.viscosity / 4)
            problem = f"Re = {limit.value:.0f} is {side} this device's limit of {edge:.0f}"
            if not dp <= flow.GREATEST_DP_RATIO * fluid.pressure:
                return error(
                    "reynolds-limit",
                    problem,
                    f"{path}.meter.dp",
                    "no allowed Δp reaches it with this bore: choose a larger bore or another device",
                    value=float(limit.value),
                    limit=edge,
                    source=device.source,
                )
            return finding(
                "reynolds-limit",
                problem,
                "meter.dp",
                meter.dp,
                dp,
                f"this meter needs a Δp of {bound} {{}}; for this flow choose a {'narrower' if low else 'wider'} pipe",
            )
        case "dp-ratio":
            return finding(
                "dp-ratio-limit",
                f"Δp/p = {significant(limit.value, 4, 'up')} is above the limit of {edge:g}",
                "meter.dp",
                meter.dp,
                edge * fluid.pressure,
                "keep Δp to at most {}, with a larger bore if need be; check that a gauge pressure is marked so",
            )
    problem = (
        f"The water would boil in the device: p − Δp = {limit.value / 1e3:.4g} kPa is below its saturation pressure "
        f"of {edge / 1e3:.4g} kPa"
    )
    return finding(
        "flashing",
        problem,
        "meter.dp",
        meter.dp,
        fluid.pressure - edge,
        "keep Δp to at most {}, or raise the pressure",
        "down",
    )


def _materials(path: str, pipe: PipeSection, meter: MeterSection, T: float) -> Iterator[Finding]:
    for field, metal in ((f"{path}.material", pipe.metal), (f"{path}.meter.material", meter.metal)):
        low, high = metal.temperature_range
        if not low <= T <= high:
            yield remark(
                "material-range",
                f"The expansion of steel {metal.name} is tabulated up to {high - 273.15:g} °C, and is extrapolated "
                f"to {T - 273.15:.4g} °C",
                field,
                "check the grade, or give expansion_coefficient",
                value=float(T),
                limit=high,
                source="GOST 8.586.1, annex Г",
            )
    if pipe.surface and not materials.surfaces()[pipe.surface].suits(pipe.metal):
        suitable = [name for name, surface in materials.surfaces().items() if surface.suits(pipe.metal)]
        yield error(
            "surface-material",
            f"A pipe of steel {pipe.metal.name} cannot have the surface “{materials.surfaces()[pipe.surface].title}”",
            f"{path}.surface",
            f"choose {', '.join(suitable)}, or change the material",
            fix={f"{path}.surface": suitable[0]},
        )


def _roughness(path: str, pipe: PipeSection, metered: flow.Flow, rules: Rules) -> Iterator[Finding]:
    device = metered.meter.device
    if device.roughness_factor or (pipe.defaulted("roughness") and not pipe.surface):
        return
    greatest = float(math.pi * device.roughness_limit(metered.beta, metered.reynolds) * metered.pipe_bore)
    if metered.meter.roughness > greatest:
        rules.note(
            "orifice-roughness-limit"
            if device.family == "orifice"
            else _ROUGHNESS_RULES.get(device.name, "smooth-pipe-limit")
        )
        text = pipe.roughness.unit.spell(greatest, 2, "down")
        yield remark(
            "rough-pipe",
            f"The roughness of {pipe.roughness.unit.spell(metered.meter.roughness)} is above the limit of {text} "
            f"(unverified), and {device.source} has no correction for it",
            f"{path}.roughness",
            "clean or replace the upstream pipe, or choose a smaller β",
            value=float(metered.meter.roughness),
            limit=greatest,
            fix={f"{path}.roughness": text},
        )
