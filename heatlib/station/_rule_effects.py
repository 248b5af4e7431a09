"""How much each recalled rule does to one station's flows and uncertainty."""

from collections.abc import Iterator
from functools import cache

from heatlib import devices, energy, flow
from heatlib.rules import Rules
from heatlib.station._schema import MeterSection, Station
from heatlib.station._wording import moved, share_of_variance, small
from heatlib.uncertainty import Budget
from heatlib.uncertainty._wet_steam import model_ratios
from heatlib.units import percent

# A recalled rule that moves a flow by this much is a warning: it is an orifice's whole uncertainty.
_WEIGHTY = 0.005
# The inputs of the budget whose size a rule sets.
_INPUTS = {
    "gost-discharge-uncertainty": ("discharge_coefficient", "expansibility"),
    "edge-factor-uncertainty": ("edge_factor",),
    "roughness-factor-uncertainty": ("roughness_factor",),
    "venturi-nozzle-expansibility": ("expansibility",),
    "wet-steam-uncertainty": ("wet_steam_model",),
}


def weigh_rules(station: Station, result: energy.Result, budget: Budget | None, rules: Rules) -> None:
    """Record in `rules` the size of what each does here."""
    for rule, keys in _INPUTS.items():
        if budget and budget.standard > 0 and rule in rules.used:
            rows = [row for row in budget.rows if row.input and row.input.name.rpartition(".")[2] in keys]
            rules.weigh(rule, f"It leaves the flow alone, and gives {share_of_variance(sum(map(budget.share, rows)))}.")
    for name, pipe in station.pipes.items():
        if pipe.meter and (metered := result.pipes[name].flow) and metered.mass_flow > 0:
            for rule, effect, ratio in _of_meter(pipe.meter, metered, rules):
                rules.weigh(rule, f"In {name} {effect}.", weighty=abs(ratio - 1) >= _WEIGHTY)


def _of_meter(meter: MeterSection, metered: flow.Flow, rules: Rules) -> Iterator[tuple[str, str, float]]:
    """Yield a rule, what it does in words, and its factor on the flow."""
    device, moisture = metered.meter.device, metered.fluid.moisture
    by_report = moisture and moisture.model == "iso-11583" and moisture.dryness < 1
    if "gost-venturi-bands" in device.rests_on and not (meter.is_calibrated or by_report):
        yield "gost-venturi-bands", *_against_iso(metered)
    if device.family == "nozzle" and device.roughness_factor:
        factor = float(metered.roughness_factor)
        how = f"it makes the flow {moved(factor)}" if factor != 1 else "the pipe is smooth enough to need no correction"
        yield "nozzle-roughness-factor", how, factor
    if metered.edge_factor > 1:
        ratio, of_radius = metered.meter.edge_radius / metered.bore, rules.peek("edge-factor-uncertainty") / 100
        slope = devices.edge_factor(ratio * (1 + 1e-6), 1.0) / metered.edge_factor - 1
        stated, carried = (1 - 1 / metered.edge_factor) * of_radius, 1e6 * slope * of_radius
        how = f"that is {small(stated)} of the flow, where the same doubt of the radius itself gives {small(carried)}"
        yield "edge-factor-uncertainty", how, 1.0
    if moisture and moisture.model == "chisholm" and moisture.dryness < 1:
        how = (
            f"it takes {small(1 - 1 / metered.over_reading)} off the flow of vapour; by the homogeneous model the "
            f"flow would be {moved(model_ratios(metered)['homogeneous'])}"
        )
        yield "wet-steam-chisholm", how, 1.0  # the budget holds the spread of the models


def _against_iso(metered: flow.Flow) -> tuple[str, float]:
    device, iso = metered.meter.device, _under_iso(metered.meter.device.name)
    point = metered.beta, metered.pipe_bore
    plain = iso.discharge(*point)(metered.reynolds)
    ratio, (least, greatest) = float(metered.discharge_coefficient / plain), iso.reynolds_range(*point)
    here, there = (percent(each.discharge_uncertainty(*point, metered.reynolds)) for each in (device, iso))
    how = (
        f"it gives C = {metered.discharge_coefficient:.3f} ± {here} where ISO 5167 has {plain:.3f} ± {there}, "
        f"so the flow is {moved(ratio)}"
    )
    return how + ("" if least <= metered.reynolds <= greatest else "; ISO 5167 does not allow this Re"), ratio


@cache
def _under_iso(name: str) -> devices.Device:
    return devices.get(name, "iso-5167")
