"""Nozzles and Venturi tubes: ISO 5167-3 and -4, GOST 8.586.3 and .4."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from heatlib._arrays import Values, where
from heatlib.devices import _roughness
from heatlib.devices._record import Curve, Device, plate_loss_ratio
from heatlib.rules import Rules


def nozzles(gost: bool, rules: Rules) -> Iterator[Device]:
    nozzle = partial(
        Device, family="nozzle", source="GOST 8.586.3" if gost else "ISO 5167-3", expansibility=_expansibility
    )
    equations = ("gost-nozzle-equations",) if gost else ()
    corrections = (*equations, "nozzle-roughness-limit", "nozzle-roughness-factor") if gost else ()
    isa_profile: dict[str, Any] = {
        "roughness_limit": partial(_roughness.nozzle_upper_limit, rules),
        "roughness_factor": partial(_roughness.nozzle_factor, rules) if gost else None,
    }
    yield nozzle(
        name="nozzle-isa1932",
        title="ISA 1932 nozzle",
        discharge=_isa_1932,
        loss_ratio=plate_loss_ratio,
        pipe_bore_range=(0.05, 0.5),
        beta_range=(0.3, 0.8),
        reynolds_range=lambda beta, D: (where(beta < 0.44, 7e4, 2e4), 1e7),
        discharge_uncertainty=lambda beta, D, Re: np.maximum(0.8, 2 * beta - 0.4) / 100,
        expansibility_uncertainty=lambda beta, dp_ratio, kappa: 0.02 * dp_ratio,
        rests_on=corrections,
        **isa_profile,
    )
    yield nozzle(
        name="nozzle-long-radius",
        title="Long-radius nozzle",
        discharge=lambda beta, D: lambda Re: 0.9965 - 0.00653 * np.sqrt(1e6 * beta / Re),
        loss_ratio=plate_loss_ratio,
        pipe_bore_range=(0.05, 0.63),
        beta_range=(0.2, 0.8),
        reynolds_range=lambda beta, D: (1e4, 1e7),
        discharge_uncertainty=lambda beta, D, Re: 0.02,
        expansibility_uncertainty=lambda beta, dp_ratio, kappa: 0.02 * dp_ratio,
        roughness_limit=lambda beta, Re: rules.peek("smooth-pipe-limit") * 1e-4,
        rests_on=equations,
    )
    yield nozzle(
        name="venturi-nozzle",
        title="Venturi nozzle",
        discharge=lambda beta, D: _constant(0.9858 - 0.196 * beta**4.5),
        loss_ratio=lambda *point: rules.peek("venturi-nozzle-loss") * _venturi_loss_ratio(rules, *point),
        pipe_bore_range=(0.065, 0.5),
        least_bore=0.05,
        beta_range=(0.316, 0.775),
        reynolds_range=lambda beta, D: (1.5e5, 2e6),
        discharge_uncertainty=lambda beta, D, Re: (1.2 + 1.5 * beta**4) / 100,
        expansibility_uncertainty=partial(_venturi_nozzle_expansibility_uncertainty, rules),
        rests_on=(*corrections, "venturi-nozzle-loss", "venturi-loss", "venturi-loss-low-reynolds"),
        steam_rests_on=("venturi-nozzle-expansibility",),
        **isa_profile,
    )


def venturi_tubes(gost: bool, rules: Rules) -> Iterator[Device]:
    tube = partial(_venturi_tube, rules, "GOST 8.586.4" if gost else "ISO 5167-4")
    cast = tube("venturi-cast", "as cast", 0.984, 0.007, (0.1, 0.8), (0.3, 0.75), 2e6)
    machined = tube("venturi-machined", "machined", 0.995, 0.01, (0.05, 0.25), (0.4, 0.75), 1e6)
    welded = tube("venturi-welded", "welded", 0.985, 0.015, (0.2, 1.2), (0.4, 0.7), 2e6)
    if not (gost and rules.peek("gost-venturi-bands")):
        yield from (cast, machined, welded)
        return
    banded = partial(replace, rests_on=("gost-venturi-bands", *cast.rests_on))
    yield banded(
        cast,
        discharge=lambda beta, D: lambda Re: where(Re < 2e5, 0.991 - 0.0014e6 / Re, 0.984),
        discharge_uncertainty=lambda beta, D, Re: where(Re < 2e5, 2.7 - Re / 1e5, 0.7) / 100,
        reynolds_range=lambda beta, D: (4e4, math.inf),
    )
    yield banded(
        machined,
        discharge=lambda beta, D: (
            lambda Re: _machined_bands(Re / beta, 1.009 * (1e6 * beta / Re) ** -0.013, 0.995, 1.0, 1.01)
        ),
        discharge_uncertainty=lambda beta, D, Re: _machined_bands(Re / beta, 3.2 - Re / (1e6 * beta), 1, 2, 3) / 100,
        reynolds_range=lambda beta, D: (4e4 * beta, 1e8 * beta),
    )
    yield banded(
        welded,
        discharge=lambda beta, D: lambda Re: where(Re < 2e5, 0.992 - 0.0013e6 / Re, 0.985),
        discharge_uncertainty=lambda beta, D, Re: where(Re < 2e5, 3.2 - Re / 1e6, where(Re <= 2e6, 1.5, 2)) / 100,
        reynolds_range=lambda beta, D: (4e4, math.inf),
    )


def _venturi_tube(
    rules: Rules,
    source: str,
    name: str,
    make: str,
    coefficient: float,
    uncertainty: float,
    pipe_bore_range: tuple[float, float],
    beta_range: tuple[float, float],
    greatest_reynolds: float,
) -> Device:
    return Device(
        name=name,
        title=f"Venturi tube, {make}",
        family="venturi",
        source=source,
        discharge=lambda beta, D: _constant(coefficient),
        expansibility=_expansibility,
        loss_ratio=partial(_venturi_loss_ratio, rules),
        pipe_bore_range=pipe_bore_range,
        beta_range=beta_range,
        reynolds_range=lambda beta, D: (2e5, greatest_reynolds),
        discharge_uncertainty=lambda beta, D, Re: uncertainty,
        expansibility_uncertainty=lambda beta, dp_ratio, kappa: (4 + 100 * beta**8) * dp_ratio / 100,
        roughness_limit=lambda beta, Re: rules.peek("smooth-pipe-limit") * 1e-4,
        rests_on=("venturi-loss", "venturi-loss-low-reynolds"),
    )


def _constant(coefficient: Values) -> Curve:
    return lambda reynolds: coefficient


def _isa_1932(beta: Values, D: Values) -> Curve:
    at_infinity, slope = 0.9900 - 0.2262 * beta**4.1, 0.00175 * beta**2 - 0.0033 * beta**4.15
    return lambda reynolds: at_infinity - slope * (1e6 / reynolds) ** 1.15


def _machined_bands(throat_reynolds: Values, *by_band: Values) -> Values:
    bands = [throat_reynolds < 5e5, throat_reynolds <= 1e6, throat_reynolds <= 2e6]
    return np.select(bands, by_band[:3], by_band[3])[()]


def _expansibility(beta: Values, dp_ratio: Values, kappa: Values) -> Values:
    """The isentropic expansion factor, in a form that keeps its digits as Δp/p goes to zero."""
    drop = np.maximum(dp_ratio, 1e-300)
    log_tau = np.log1p(-drop)
    tau_2k, exponent = np.exp(2 / kappa * log_tau), (kappa - 1) / kappa
    power = exponent * log_tau
    power = where(power == 0, 1e-300, power)  # expm1(x)/x tends to 1, as at κ = 1
    work = -log_tau / drop * (np.expm1(power) / power)
    return np.sqrt(tau_2k * (1 - beta**4) / (1 - beta**4 * tau_2k) * work)


def _venturi_nozzle_expansibility_uncertainty(rules: Rules, beta: Values, dp_ratio: Values, kappa: Values) -> Values:
    rule = rules.peek("venturi-nozzle-expansibility")
    return (rule["base"] + rule["beta_8"] * beta**8) * dp_ratio / 100


def _venturi_loss_ratio(rules: Rules, beta: Values, D: Values, reynolds: Values, coefficient: Values) -> Values:
    chart = rules.peek("venturi-loss")
    narrow, wide = (np.interp(beta, chart["beta"], chart[curve]) for curve in ("narrow", "wide"))
    share = np.clip((D - 0.065) / (0.5 - 0.065), 0, 1)
    rise = [rules.peek("venturi-loss-low-reynolds"), 1]
    return (narrow + share * (wide - narrow)) * np.interp(np.log(np.maximum(reynolds, 1)), np.log([1e5, 6e5]), rise)
