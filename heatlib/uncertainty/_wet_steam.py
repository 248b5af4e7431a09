"""How far the choice of a model of wet steam can move a flow."""

from dataclasses import replace

import numpy as np

from heatlib import flow, wet_steam
from heatlib._arrays import Values, where
from heatlib.rules import Rules


def model_ratios(metered: flow.Flow) -> dict[str, Values]:
    """Return the flow by each other model over this one; NaN where a model is outside its own limits."""
    moisture, device, ratios = metered.fluid.moisture, metered.meter.device, {}
    assert moisture
    geometry = metered.beta, metered.pipe_bore, metered.fluid.density
    dry = device.discharge(metered.beta, metered.pipe_bore)(np.maximum(metered.reynolds, 1000))
    # Only ISO/TR 11583 gives a tube another C, so an orifice's own, which may be held at a step, serves them all.
    dry = dry if device.family == "venturi" else metered.discharge_coefficient
    for model in wet_steam.MODELS:
        if model == moisture.model or (model == "iso-11583" and not wet_steam.Correction.covers(device)):
            continue
        other = wet_steam.Correction(replace(moisture, model=model), device, *geometry)
        ratio = other.discharge(metered.vapour_flow, dry) / other.over_reading(metered.vapour_flow)
        for value, least, greatest in other.limits(metered.vapour_flow).values():
            ratio = where((value >= least) & (value <= greatest), ratio, np.nan)
        ratios[model] = ratio * metered.over_reading / metered.discharge_coefficient
    return ratios


def model_limit(metered: flow.Flow, rules: Rules) -> Values:
    """Return the half-width of a rectangular error that reaches the farthest of the other models.

    For ISO/TR 11583 it is widened, if need be, to the uncertainty that the report itself gives.
    """
    moisture = metered.fluid.moisture
    assert moisture
    limit: Values = 0.0
    for ratio in model_ratios(metered).values():
        limit = np.fmax(limit, np.abs(ratio - 1))
    if moisture.model == "iso-11583":
        if metered.meter.device.family == "venturi":
            stated = where(moisture.lockhart_martinelli(metered.fluid.density) <= 0.15, 0.03, 0.025)
        else:
            stated = rules["wet-steam-uncertainty"] / 100
        limit = np.maximum(limit, stated / 2 * np.sqrt(3))
    return where(moisture.dryness < 1, limit, 0.0)
