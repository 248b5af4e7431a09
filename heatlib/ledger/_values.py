"""The computations behind the ledger, each in the unit that its source prints."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from heatlib import fits, flow, installation, schemes, station, units, water
from heatlib.fits import published
from heatlib.installation import _details
from heatlib.installation._site import Site
from heatlib.ledger import _refits
from heatlib.rules import Rules
from heatlib.uncertainty import limits, thesis
from heatlib.water._gibbs import GAS_CONSTANT, scaled_derivatives

Found = Iterator[tuple[str, Any]]
_KGF, _KCAL_PER_HOUR = 98066.5, 4186.8 / 3600


def computed_values() -> dict[str, float]:
    """Return every value that data/ledger.toml names."""
    parts = _station, _equations, _enthalpy, _energy_errors, _kappa, _loss, _installation, _annex
    return {key: float(value) for part in parts for key, value in part()}


def _station() -> Found:
    calculation = station.calculate("thesis")
    for name, pipe in calculation.to_json()["pipes"].items():
        scales = {"enthalpy": 1e-3, "bore": 1e3, "pipe_bore": 1e3, "mass_flow": 3.6, "pressure_loss": 1 / 9.80665}
        yield from (
            (f"{name}.{key}", value * scales.get(key, 1)) for key, value in pipe.items() if isinstance(value, float)
        )
        yield f"{name}.heat", 3.6 * pipe["mass_flow"] * 3600 * pipe["enthalpy"] / 1e3
        metered = calculation.result.pipes[name].flow
        assert metered
        yield f"{name}.least_flow", 3.6 * flow.through(metered.meter, metered.fluid, 63 * 9.80665).mass_flow


def _equations() -> Found:
    """What each misprinted equation gives at one point, as printed and as mended."""
    source = station.calculate("heat-source")
    pipes = source.result.pipes
    (h1, h2, hc), qm = (pipes[name].enthalpy for name in ("supply", "return", "cold-water")), pipes["make-up"].mass_flow
    q2 = pipes["supply"].mass_flow - qm
    yield from {
        "2.6": source.heat_flow / 1e6,
        "2.6.printed": (q2 * (h1 - h2) + qm * (h2 - hc)) / 1e6,
        "2.6.mended": (q2 * (h1 - h2) + qm * (h1 - hc)) / 1e6,
    }.items()

    metered = station.calculate("thesis").result.pipes["supply"].flow
    assert metered
    growth = metered.bore / metered.meter.bore
    factors = metered.discharge_coefficient * metered.approach_factor * metered.roughness_factor * metered.edge_factor
    per_area = 3.6 * np.pi / 4 * growth**2 * factors * np.sqrt(2 * metered.dp * metered.fluid.density)
    yield from {"2.19.printed": per_area * metered.bore**2, "2.19.mended": per_area * metered.meter.bore**2}.items()

    # Region 5 at its first check state, with the reducing constants of regions 1 and 2 in place of its own.
    p, T = np.array([0.5e6]), np.array([1500.0])
    for key, pressure, temperature in (("printed", p / 16.53, T * 1000 / 540), ("mended", p, T)):
        yield f"3.26.{key}", GAS_CONSTANT * T[0] * scaled_derivatives(5, pressure, temperature)[1][0] / 1e3
    yield "3.26", water.properties(0.5e6, 1500).enthalpy / 1e3


def _enthalpy() -> Found:
    for T, p in ((323.15, 0.5), (348.15, 1), (373.15, 0.5), (423.15, 1), (300, 3), (500, 4), (350, 1)):
        state = water.properties(p * 1e6, T)
        yield from {
            f"h.{T}.{p}": state.enthalpy / 1e3,
            f"Uh.{T}.{p}": 100 * thesis.enthalpy_uncertainty(state, 0.25 / T),
        }.items()
    state = water.properties(3e6, 300)
    yield "Uh.in-kJ", thesis.enthalpy_uncertainty(state, 0.25 / 300) * state.enthalpy / 1e3
    yield "Uh.mended", 0.01834 * 115.331273
    exact = water.properties(1e6, 350).enthalpy_sensitivities
    yield from {
        "Chp": exact[1],
        "Chp.printed": published.enthalpy_sensitivities(1e6, 350, mended=False)[1],
        "Chp.mended": published.enthalpy_sensitivities(1e6, 350)[1],
    }.items()
    grid = fits.StateRange("water", (300, 535), (0.5e6, 5e6)).grid(np.linspace(0, 1, 48), np.linspace(0, 1, 10))
    for name, fitted, true in zip(
        ("ChT", "Chp"),
        published.enthalpy_sensitivities(*grid),
        water.State(grid[0], grid[1], "water", metastable=True).enthalpy_sensitivities,
        strict=True,
    ):
        yield f"{name}.typical", 100 * np.median(np.abs(fitted / true - 1))
    for which, (name, means) in enumerate(zip(("ChT", "Chp"), _refits.averaged_sensitivities(), strict=True)):
        residuals = np.polyval(_refits.enthalpy_cubic(which), _refits.ENTHALPY_TEMPERATURES / 100) - means
        yield f"{name}_rms", np.sqrt(np.mean(residuals**2))


def _energy_errors() -> Found:
    states = {"supply": water.properties(0.8306e6, 365.85), "return": water.properties(0.5374e6, 327.95)}
    flows, enthalpies = {"supply": 204.813, "return": 200.0}, {name: state.enthalpy for name, state in states.items()}
    of_enthalpies = {name: 100 * thesis.enthalpy_uncertainty(state, 0.001) for name, state in states.items()}
    yield from ((f"U′h.{name}", value) for name, value in of_enthalpies.items())
    sizes = 1, of_enthalpies["supply"], 1, of_enthalpies["return"]
    terms = schemes.catalogue()["supply-return"].terms({name: name for name in states})
    for signs in ("++++", "++--", "--++", "++-+", "-+++"):
        m1, h1, m2, h2 = (size if sign == "+" else -size for sign, size in zip(signs, sizes, strict=True))
        yield (
            f"δW.{signs}",
            thesis.signed_error(terms, flows, enthalpies, {"supply": m1, "return": m2}, {"supply": h1, "return": h2}),
        )
    of_flows = dict.fromkeys(flows, 1.0)
    whole = thesis.energy_uncertainty(terms, flows, enthalpies, of_flows, of_enthalpies)
    of_flows_alone = thesis.energy_uncertainty(terms, flows, enthalpies, of_flows, dict.fromkeys(flows, 0.0))
    yield from {
        "U′W": whole,
        "UW_at_90": whole * 1.645 / 2,
        "UW_unweighted": np.linalg.norm([of_flows_alone, *of_enthalpies.values()]),
    }.items()


def _kappa() -> Found:
    for part in range(3):
        errors = published.kappa_errors(part, (11, 11), with_edge=part > 0)
        yield from zip(
            (f"κ.{part}.low", f"κ.{part}.high", f"κ.{part}.δM"),
            100 * np.array([*errors.band, errors.method_error]),
            strict=True,
        )
    p, T, printed = fits.kappa.table()
    for key, method in (("κ.paper", "paper"), ("κ.table-fit", "paper-fit")):
        yield key, 100 * np.abs(fits.kappa.METHODS[method](p, T) / printed - 1).max()
    yield "κ.2.tenth", _refits.isotherms(2)[0][9]


def _loss() -> Found:
    for name, (_, ratios) in _refits.LOSS_POINTS.items():
        a2, a1, a0 = _refits.loss_quadratic(name)
        for ratio in ratios:
            yield from zip(
                (f"{name}.{ratio}.negative", f"{name}.{ratio}"), sorted(np.roots([a2, a1, a0 - ratio])), strict=True
            )
        # The discriminant and the denominator are printed as they follow from the rounded coefficients.
        a2, a1, a0 = published.loss_coefficients(name) or ()
        yield from {f"{name}.D0": a1**2 - 4 * a2 * a0, f"{name}.D1": -4 * a2, f"{name}.2a": 2 * a2}.items()
    # The middle coefficient that the row Δω/Δp = 0.45, β = 0.7490 of table 4.14 calls for.
    a2, _, a0 = published.loss_coefficients("orifice") or ()
    yield "4.8", (a2 * 0.749**2 + a0 - 0.45) / 0.749


def _installation() -> Found:
    metered = station.calculate("thesis").result.pipes["supply"].flow
    assert metered
    site = Site(metered.meter.device, float(metered.beta), metered.meter.pipe_bore, Rules())
    run = installation.Run((installation.Fitting("bend"),))
    bend, downstream = installation.lay_out(run, site.device, site.beta, site.bore).lengths
    yield from {"bend.a": bend.a, "bend.b": bend.b, "downstream.a": downstream.a, "downstream.b": downstream.b}.items()
    for side in ("upstream", "downstream"):
        yield from zip(
            (f"well.{side}.0", f"well.{side}.1"),
            _details.well_span(site, installation.Thermowell(0.014, side)),
            strict=True,
        )
    for zone, (end, height) in enumerate(_details.step_zones(site)):
        yield from {f"zone.{zone}.end": end, f"zone.{zone}.height": height * 1e3}.items()
    yield "eccentricity", _details.free_eccentricity(site) * 1e3
    bundle = installation.lay_out(
        replace(
            run,
            upstream=(installation.Fitting("bend", 40 * site.bore),),
            conditioner=installation.Conditioner("tube-bundle"),
        ),
        site.device,
        site.beta,
        site.bore,
    ).conditioner
    assert bundle and bundle.distance and bundle.length
    within = site.rules["bundle-position"]["within"] * site.bore
    yield from {
        "bundle.from": bundle.distance - within,
        "bundle.to": bundle.distance + within,
        "bundle.length": bundle.length,
    }.items()


def _annex() -> Found:
    supply, back, hot, cold = (
        limits.Line(flow / 3600, pressure * _KGF, units.to_si(f"{celsius} °C"))
        for flow, pressure, celsius in ((10, 8, 90), (9, 4, 60), (1, 4, 70), (1, 8, 5))
    )
    of_meter = limits.permissible_errors("C", 10 / 72, 30).total
    three, two = (
        limits.three_flowmeters(supply, back, hot, cold, of_meter),
        limits.two_flowmeters(supply, back, cold, of_meter),
    )
    for key, part in {
        "Q1": three.closed,
        "Q3": three.drawn_off,
        "Qc": three.cold,
        "Q2": two.drawn_off,
        "Qc.two": two.cold,
    }.items():
        yield from {key: part.heat_flow / _KCAL_PER_HOUR / 1e5, f"δ{key}": 100 * part.error}.items()
    lines = {"1": supply, "2": back, "3": hot, "c": cold}
    # The annex takes its slopes from the neighbouring entries of its tables.
    lines |= {f"{key}.colder": replace(line, temperature=line.temperature - 1) for key, line in lines.items()} | {
        f"{key}.lower": replace(line, pressure=line.pressure - _KGF) for key, line in lines.items()
    }
    lines["2.at-8"] = replace(back, pressure=supply.pressure)
    yield (
        "Q2.at-8",
        limits.two_flowmeters(supply, lines["2.at-8"], cold, of_meter).drawn_off.heat_flow / _KCAL_PER_HOUR / 1e5,
    )
    yield "dρ3/dt", hot.state.density - lines["3.colder"].state.density
    yield "δGc", 100 * limits.drawn_off_error(supply, back) / 1.1
    yield "δm3.three", 100 * hot.mass_error
    for key, line in lines.items():
        yield from {
            f"ρ{key}": line.state.density,
            f"h{key}": line.state.enthalpy / 4186.8,
            f"δh{key}": 100 * line.enthalpy_error,
            f"δρ{key}": 100 * line.density_error,
        }.items()
    yield from {
        "δQ.three": 100 * three.error,
        "δQ.two": 100 * two.error,
        "δm3": 100 * limits.drawn_off_error(supply, back),
    }.items()
    # Equations (18) and (19) of the main text, with (18)'s root taken as in A.15.
    q1, (q2, e2), (qc, ec) = supply.mass_flow * supply.state.enthalpy, two.drawn_off, two.cold
    for key, first, sign in (("printed", q1, -1), ("mended", two.closed.heat_flow, 1)):
        yield f"18.{key}", 110 * np.linalg.norm([first * of_meter, q2 * e2, qc * ec]) / (first + sign * q2 - qc)
