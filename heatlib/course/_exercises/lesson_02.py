"""A metering station."""

import math
from functools import cache

from heatlib import devices, flow, materials, station, units, water
from heatlib.course import Choice, Draw, Problem, exercise

_PLATE = devices.get("orifice-corner")


@exercise("The Reynolds number", "by hand", plausible=(2e4, 3e6))
def reynolds(draw: Draw) -> Problem:
    tonnes, pipe, beta, celsius = draw(20, 120, 5), draw(100, 200, 50), draw(0.45, 0.65, 0.05), draw(50, 130, 10)
    state = water.properties(0.8e6, celsius + 273.15)
    number = flow.reynolds_for(flow.Meter(_PLATE, beta * pipe / 1e3, pipe / 1e3), state, tonnes / 3.6)
    micro = state.viscosity * 1e6
    return Problem(
        f"A {pipe:g} mm pipe with a plate of bore {beta * pipe:g} mm carries {tonnes:g} t/h of water, whose viscosity "
        f"is {micro:.1f} µPa·s. What is the Reynolds number?",
        answer=number,
        unit="",
        slips={
            "That is for the bore. The standard's Re takes the diameter of the pipe.": number / beta,
            "The flow must be in kg/s: divide t/h by 3.6.": number * 3.6,
        },
        hint="Use kg/s, metres and Pa·s. One µPa·s is 10^{−6} Pa·s.",
        solution=f"q_m = {tonnes:g}/3.6 = {tonnes / 3.6:.2f} kg/s.\n"
        f"Re = 4 × {tonnes / 3.6:.2f} / (π × {pipe / 1e3:g} × {micro:.1f}·10^{{−6}}) = {round(number, -3):.0f}, "
        "far above the limit of 5000.",
    )


@exercise("The hot plate", "by hand", plausible=(0.2, 1.2))
def growth(draw: Draw) -> Problem:
    celsius, alpha = draw(110, 290, 10), draw(16, 18, 0.5)
    steel = materials.Material.with_coefficient(alpha * 1e-6)
    wider = float(steel.growth(celsius + 273.15))
    return Problem(
        f"A plate and its pipe work at {celsius:g} °C. Both are of a steel with α = {alpha:g}·10^{{−6}} per kelvin, so "
        "β stays as it was. By what percentage is the flow greater than their sizes at 20 °C would give?",
        answer=wider**2 - 1,
        unit="%",
        within=0.02,
        slips={
            "That is the growth of the bore. The flow goes as its square.": wider - 1,
            "The sizes were measured at 20 °C, so count the heating from there.": (1 + alpha * 1e-6 * celsius) ** 2 - 1,
            "That takes the temperature in kelvins. Only the rise above 20 °C counts.": (
                (1 + alpha * 1e-6 * (celsius + 273.15)) ** 2 - 1
            ),
        },
        hint="Find the relative growth of d first, and then see how d stands in the flow equation.",
        solution=f"The bore grows by {alpha:g}·10^{{−6}} × ({celsius:g} − 20) = {100 * (wider - 1):.3f} %.\n"
        f"The flow goes as d^{{2}}, so it is greater by twice that: {100 * (wider**2 - 1):.3f} %.",
    )


@exercise("Steam expands", "by hand", plausible=(0.5, 6))
def expansion(draw: Draw) -> Problem:
    gauge, dp, beta, kappa = draw(2, 5, 0.5), draw(20, 50, 5), draw(0.4, 0.7, 0.05), 1.3
    p = gauge * 1e5 + 101325

    def deficit(pressure: float, exponent: float) -> float:
        return 1 - float(_PLATE.expansibility(beta, dp * 1e3 / pressure, exponent))

    answer, bracket = deficit(p, kappa), 1 - (1 - dp * 1e3 / p) ** (1 / kappa)
    return Problem(
        f"Steam passes an orifice with β = {beta:g} at Δp = {dp:g} kPa. The dial before the plate reads {gauge:g} bar, "
        f"and κ = {kappa:g}. By what percentage does ε lower the flow?",
        answer=answer,
        unit="%",
        within=0.015,
        slips={
            "That is with the gauge pressure. Add the atmosphere, 101 kPa.": deficit(gauge * 1e5, kappa),
            "The exponent 1/κ is missing.": deficit(p, 1.0),
            "That is ε itself. The question asks for what it takes away, 1 − ε.": 1 - answer,
        },
        hint="Make the pressure absolute, and give it the unit of Δp. The answer is 1 − ε.",
        solution=f"p = {gauge * 100:g} + 101.3 = {p / 1e3:.1f} kPa, so Δp/p = {dp * 1e3 / p:.4f}.\n"
        f"The square bracket is {bracket:.4f}, and the round one {answer / bracket:.4f}.\n"
        f"1 − ε is their product, {100 * answer:.2f} %.",
    )


@exercise("An open system", "by hand", plausible=(2, 20))
def open_system(draw: Draw) -> Problem:
    out, share, hot, warm, cold = (
        draw(60, 160, 10),
        draw(0.6, 0.8, 0.05),
        draw(90, 110, 5),
        draw(45, 65, 5),
        draw(10, 18),
    )
    back = round(out * share)
    h1, h2, hc = water.properties(0.6e6, [t + 273.15 for t in (hot, warm, cold)]).enthalpy
    q1, q2 = out / 3.6, back / 3.6
    heat = q1 * (h1 - hc) - q2 * (h2 - hc)
    return Problem(
        f"A district takes {out:g} t/h with h = {h1 / 1e3:.1f} kJ/kg, and returns {back:g} t/h with h = {h2 / 1e3:.1f} "
        f"kJ/kg. The boiler house replaces the rest with cold water of h = {hc / 1e3:.1f} kJ/kg. What heat flow should "
        "be billed?",
        answer=heat,
        unit="MW",
        slips={
            "That is supply minus return, which heats the drawn-off water from 0 °C.": q1 * h1 - q2 * h2,
            "That is the closed scheme, which misses the water that is drawn off.": q1 * (h1 - h2),
        },
        hint="The two flows differ, so pick the scheme for that, and turn t/h into kg/s.",
        solution=f"Water is drawn off, so both enthalpies count from the cold water.\n"
        f"W = {q1:.2f} × {(h1 - hc) / 1e3:.1f} − {q2:.2f} × {(h2 - hc) / 1e3:.1f} = {heat / 1e3:.0f} kW.",
    )


@exercise("The other standard", "with the tools", plausible=(160, 200))
def by_iso(draw: Draw) -> Problem:
    dp = draw(6500, 9500, 250)
    gost, iso = _supply(dp, "gost-8.586"), _supply(dp, "iso-5167")
    return Problem(
        f"On the dashboard, with the thesis station, set the supply's Δp to {dp:g} kgf/m². What is the supply flow by "
        "ISO 5167? The standard is chosen under “General data”. (Expect a warning on each edge: ISO 5167 "
        "wants a sharper one.)",
        answer=iso.mass_flow,
        unit="t/h",
        within=0.0005,
        slips={"That is by GOST 8.586, with its factor for the worn edge. Change the standard.": gost.mass_flow},
        hint="Read “Flow in supply” at the top, once both inputs are changed.",
        solution=f"GOST 8.586 gives {3.6 * gost.mass_flow:.3f} t/h, and ISO 5167 gives {3.6 * iso.mass_flow:.3f} t/h.\n"
        f"Their ratio is the edge factor, K_p = {gost.edge_factor:.4f}, which ISO does not have.",
    )


@cache
def _supply(dp: float, standard: str) -> flow.Flow:
    file = station.example("thesis").edited({"pipes.supply.meter.dp": f"{dp:g} kgf/m2", "standard": standard})
    metered = station.calculate(file).result.pipes["supply"].flow
    assert metered
    return metered


_VERDICTS = {
    None: "Yes: it is within every limit",
    "reynolds": "No: Re is too low",
    "dp-ratio": "No: Δp is too large a part of p",
    "flashing": "No: the water boils behind the plate",
}


@exercise("Within the limits?", "judgement")
def limits(draw: Draw) -> Choice:
    p, celsius = draw(200, 400, 10), draw.one_of([40, 60, 120, 130])
    dp = draw.one_of([draw(0.01, 0.03, 0.01), draw(20, 45, 5), draw(50, 100, 5)])
    boils = float(water.saturation_pressure(celsius + 273.15))
    draw.require(p * 1e3 > boils + 5e3)
    state = water.properties(p * 1e3, celsius + 273.15)
    metered = flow.through(flow.Meter(_PLATE, 0.025, 0.0625), state, dp * 1e3, extrapolate=True)
    broken = [limit.name for limit in metered.limits if limit.broken]
    behind, ratio, number = p - dp, dp / p, float(metered.reynolds)
    close = math.isclose(behind * 1e3, boils, abs_tol=2e3) or math.isclose(ratio, 0.25, abs_tol=0.005)
    draw.require(len(broken) <= 1 and not close and abs(number - 5000) > 100)
    verdict = next(iter(broken), None)
    checks = {
        "reynolds": f"Re = {number:.0f}, against a least 5000.",
        "dp-ratio": f"Δp/p = {units.significant(ratio, 3)}, against a greatest 0.25.",
        "flashing": f"Behind the plate there is {behind:g} kPa, and the water boils at {boils / 1e3:.1f} kPa.",
    }
    replies = {name: f"That limit is kept. {check}" for name, check in checks.items()}
    return Choice(
        f"Water at {celsius:g} °C and {p:g} kPa absolute passes a plate with β = 0.4. Its saturation pressure is "
        f"{boils / 1e3:.1f} kPa. The transmitter shows {dp:g} kPa, which gives Re = {number:.0f}. Is this reading "
        "within the limits of use?",
        answer=_VERDICTS[verdict],
        slips={
            words: replies.get(str(name), "One limit is broken. Check Re, Δp/p and p − Δp in turn.")
            for name, words in _VERDICTS.items()
            if name != verdict
        },
        hint="Three limits depend on the reading: on Re, on Δp/p, and on the pressure behind the plate.",
        solution="\n".join([*checks.values(), f"{_VERDICTS[verdict]}."]),
    )
