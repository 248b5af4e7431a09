"""How a heat meter works."""

import math

from heatlib import devices, flow, units, water
from heatlib.course import Choice, Draw, Problem, exercise

_PLATE = devices.get("orifice-corner")


@exercise("Flow from a differential pressure", "by hand", plausible=(3, 120))
def flow_by_hand(draw: Draw) -> Problem:
    pipe, beta, dp, celsius = draw(100, 200, 50), draw(0.55, 0.7, 0.01), draw(10, 50), draw(60, 130, 5)
    bore, state = round(beta * pipe), water.properties(0.8e6, celsius + 273.15)
    metered = flow.through(flow.Meter(_PLATE, bore / 1e3, pipe / 1e3), state, dp * 1e3)
    q, c, e = metered.mass_flow, metered.discharge_coefficient, metered.approach_factor
    area, root = math.pi / 4 * (bore / 1e3) ** 2, math.sqrt(2 * dp * 1e3 * state.density)
    return Problem(
        f"A plate with a bore of {bore} mm stands in a {pipe:g} mm pipe, and shows Δp = {dp:g} kPa. The water has "
        f"ρ = {state.density:.1f} kg/m³, and C = {c:.4f}. What is the mass flow?",
        answer=q,
        unit="kg/s",
        slips={
            "You left out 1/√(1 − β⁴): the water is already moving when it reaches the plate.": q / e,
            "That is the ideal flow. Multiply by C: the jet is narrower than the hole.": q / c,
            "Δp must go into the root in pascals, not in kilopascals.": q / math.sqrt(1e3),
            "The 2 under the root is missing.": q / math.sqrt(2),
        },
        hint="Work in metres and pascals: first β, then the area of the hole, then the root.",
        solution=f"β = {bore}/{pipe:g} = {metered.beta:.4f}, so E = 1/√(1 − β⁴) = {e:.4f}.\n"
        f"The hole has an area of π·{bore / 1e3:g}²/4 = {area:.6f} m², "
        f"and √(2·{dp * 1e3:.0f}·{state.density:.1f}) = {root:.0f} kg/(m²·s).\n"
        f"q_m = {c:.4f} × {e:.4f} × {area:.6f} × {root:.0f} = {q:.2f} kg/s.",
    )


@exercise("Heat flow", "by hand", plausible=(0.5, 20))
def heat_flow(draw: Draw) -> Problem:
    tonnes, hot, cold = draw(30, 160, 5), draw(95, 140, 5), draw(45, 70, 5)
    h1, h2 = water.properties(0.8e6, [hot + 273.15, cold + 273.15]).enthalpy
    q = tonnes / 3.6
    return Problem(
        f"A district takes {tonnes:g} t/h of water at {hot:g} °C (h = {h1 / 1e3:.1f} kJ/kg), and returns it at "
        f"{cold:g} °C (h = {h2 / 1e3:.1f} kJ/kg). What heat flow does it keep?",
        answer=q * (h1 - h2),
        unit="MW",
        slips={
            "That is all the heat that arrives. The return carries h_2 away again.": q * h1,
            "The flow must be in kg/s: divide t/h by 3.6.": tonnes * (h1 - h2),
        },
        hint="A tonne an hour is 1000 kg in 3600 s, and kg/s times kJ/kg gives kW.",
        solution=f"q_m = {tonnes:g}/3.6 = {q:.2f} kg/s, and h_1 − h_2 = {(h1 - h2) / 1e3:.1f} kJ/kg.\n"
        f"W = {q:.2f} × {(h1 - h2) / 1e3:.1f} = {q * (h1 - h2) / 1e3:.0f} kW.",
    )


@exercise("A summer's day", "by hand", plausible=(0.1, 15))
def summer(draw: Draw) -> Problem:
    dp, percent = draw(25, 63), draw(15, 45)
    share = percent / 100
    return Problem(
        f"At the winter's full flow a plate shows {dp:g} kPa. In summer the flow is {percent:g} % of that. "
        "What Δp does the plate show then? Take C and ρ as unchanged.",
        answer=dp * 1e3 * share**2,
        unit="kPa",
        difference=True,
        slips={
            "Δp is not proportional to the flow. The flow goes as its root.": dp * 1e3 * share,
            "The root is the wrong way round: the flow goes as √Δp, so Δp goes as the square.": dp * 1e3 * share**0.5,
        },
        hint="Write the flow equation for both days, and divide one by the other.",
        solution=f"Δp goes as the square of the flow: {dp:g} × {share:g}² = {dp * share**2:.3g} kPa.\n"
        f"That is only {percent * share:.1f} % of the winter's reading, so the transmitter's error weighs far more.",
    )


@exercise("Where does it boil?", "with the tools", plausible=(115, 175))
def boiling(draw: Draw) -> Problem:
    gauge = draw(1.5, 7, 0.5)
    p = units.to_si(f"{gauge} barg")
    boils = water.saturation_temperature(p)
    return Problem(
        f"The dial on a supply pipe reads {gauge:g} bar. At what temperature would the water in it boil? "
        "The dashboard gives the boiling point for any pressure.",
        answer=boils,
        unit="°C",
        margin=0.5,
        slips={
            "That is for the gauge pressure. Add the atmosphere, 0.101 MPa, to what a dial reads.": (
                water.saturation_temperature(gauge * 1e5)
            ),
            "That number is in kelvins. Subtract 273.15 to get °C.": boils + 273.15,
        },
        hint="A dial reads zero in the open air. Steam tables take the absolute pressure, and 1 bar is 0.1 MPa.",
        solution=f"The absolute pressure is {gauge / 10:g} + 0.101 = {p / 1e6:.3f} MPa.\n"
        f"There water boils at {boils - 273.15:.1f} °C.",
    )


@exercise("A meter that takes water as 1000 kg/m³", "with the tools", plausible=(1, 6))
def fixed_density(draw: Draw) -> Problem:
    celsius = draw(90, 160, 5)
    density = water.properties(0.8e6, celsius + 273.15).density
    ratio = 1000 / density
    return Problem(
        f"A cheap flow computer puts ρ = 1000 kg/m³ into the flow equation. The water is at {celsius:g} °C and "
        "0.8 MPa; take its true density from the dashboard. By what percentage is the computed mass flow too high?",
        answer=math.sqrt(ratio) - 1,
        unit="%",
        margin=0.15,
        slips={"That is the error of the density. It stands under the root, which about halves it.": ratio - 1},
        hint="Δp is the same in both calculations. Only √ρ differs.",
        solution=f"The true density is {density:.1f} kg/m³.\n"
        f"√(1000/{density:.1f}) = {math.sqrt(ratio):.4f}, so it reads {100 * (math.sqrt(ratio) - 1):.1f} % too high.",
    )


@exercise("Choose the plate", "judgement")
def choose_the_plate(draw: Draw) -> Choice:
    tonnes, top = draw(80, 260, 10), draw.one_of([25, 40, 63])
    state, betas = water.properties(0.8e6, 403.15), (0.3, 0.4, 0.5, 0.6, 0.7)
    kpa = {beta: flow.dp_for(flow.Meter(_PLATE, 0.2 * beta, 0.2), state, tonnes / 3.6) / 1e3 for beta in betas}
    draw.require(all(abs(dp / top - 1) > 0.1 for dp in kpa.values()))
    best = min(beta for beta in betas if kpa[beta] < top)
    return Choice(
        f"The lesson's 200 mm pipe, at 130 °C and 0.8 MPa, must carry up to {tonnes:g} t/h. The transmitter reads up "
        f"to {top} kPa, and you want the largest signal that it can take. Which plate do you order?",
        answer=f"β = {best}",
        slips={
            f"β = {beta}": f"At full flow that plate gives {dp:.3g} kPa, "
            + ("past the end of the transmitter's range." if dp > top else "and a narrower one would still fit.")
            for beta, dp in kpa.items()
            if beta != best
        },
        hint=f"On the dashboard, set Δp to {top} kPa. Which is the smallest β that then passes the flow?",
        solution=f"At {tonnes:g} t/h the plates give "
        + ", ".join(f"{dp:.0f} kPa (β = {beta})" for beta, dp in kpa.items())
        + f".\nThe narrowest that stays below {top} kPa is β = {best}.",
    )
