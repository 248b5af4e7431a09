"""Findings about a Δp meter: its limits of use, its materials and its pipe wall."""

import math
from collections.abc import Iterator

from heatlib import energy, fits, flow, materials, wet_steam
from heatlib.findings import Finding, error, remark
from heatlib.rules import Rules
from heatlib.station._schema import MeterSection, PipeSection
from heatlib.station._wall_checks import wall_findings
from heatlib.units import Quantity, Rounding, percent, significant

# Below this a figure is more likely the moisture than the dryness.
_LEAST_USUAL_DRYNESS = 0.5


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
        wet = limit.name.startswith("wet-")
        yield _wet_limit(path, limit) if wet else _broken_limit(path, pipe, pipe.meter, metered, limit)
    yield from _materials(path, pipe, pipe.meter, metered.fluid.temperature)
    if metered.mass_flow > 0:
        yield from wall_findings(path, pipe, metered, rules)


def wetness_findings(path: str, pipe: PipeSection, present: energy.PipeResult) -> Iterator[Finding]:
    """Warn of steam so wet that no model of wet steam was made for it."""
    moisture = present.flow.fluid.moisture if present.flow else None
    load = moisture.lockhart_martinelli(present.state.density) if moisture else 0.0
    if pipe.dryness is not None and (pipe.dryness < _LEAST_USUAL_DRYNESS or load > wet_steam.GREATEST_LIQUID_LOAD):
        problem = (
            f"With a dryness of {pipe.dryness:g}, {percent(1 - pipe.dryness)} of the mass is water, which is more "
            "than the metering of wet steam was tested for"
        )
        mend = "check that this is the vapour's share and not the water's, or fit a separator"
        yield remark("very-wet-steam", problem, f"{path}.dryness", mend, value=pipe.dryness)


def _wet_limit(path: str, limit: flow.Limit) -> Finding:
    low, field = limit.value < limit.least, f"{path}.meter.wet_steam_model"
    edge = float(limit.least if low else limit.greatest)
    what = {
        "wet-density-ratio": "The pressure is too low for ISO/TR 11583: the vapour's density over the water's",
        "wet-liquid-load": "The steam is too wet for ISO/TR 11583: the Lockhart-Martinelli parameter",
        "wet-beta": "The device is outside ISO/TR 11583: β",
        "wet-froude": "The flow is too slow for ISO/TR 11583: the vapour's Froude number",
    }[limit.name]
    problem = f"{what} is {significant(limit.value, 3, 'down' if low else 'up')}, and its limit is {edge:g}"
    details = {"value": float(limit.value), "limit": edge, "fix": {field: "chisholm"}}
    return error("wet-steam-limit", problem, field, "choose Chisholm's model", **details)


def _broken_limit(path: str, pipe: PipeSection, meter: MeterSection, metered: flow.Flow, limit: flow.Limit) -> Finding:
    assert pipe.bore is not None
    device, fluid = metered.meter.device, metered.fluid
    low = limit.value < limit.least
    edge = float(limit.least if low else limit.greatest)
    side, bound = ("below", "at least") if low else ("above", "at most")
    source = "its calibration" if device.is_calibrated else device.source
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
            source=source,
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
            dp = flow.dp_for(metered.meter, fluid, edge / flow.reynolds_for(metered.meter, fluid, 1.0))
            dp = dp * (1.005 if low else 0.995) if pipe.is_read_downstream and pipe.temperature_matters else dp
            problem = f"Re = {limit.value:.0f} is {side} this device's limit of {edge:.0f}"
            if not dp <= flow.GREATEST_DP_RATIO * fluid.pressure:
                return error(
                    "reynolds-limit",
                    problem,
                    f"{path}.meter.dp",
                    "no allowed Δp reaches it with this bore: choose a larger bore or another device",
                    value=float(limit.value),
                    limit=edge,
                    source=source,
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
