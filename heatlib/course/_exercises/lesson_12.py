"""What-if studies."""

import math
from functools import cache

import numpy as np

from heatlib import devices, energy, flow, station, study, water
from heatlib.course import Choice, Draw, Problem, exercise
from heatlib.uncertainty import Budget, Row


@cache
def _thesis() -> station.Calculation:
    return station.calculate("thesis")


def _improved(total: float, part: float, factor: float) -> float:
    """The expanded uncertainty `total` when its `part` is multiplied by `factor`."""
    rows = Row("the rest", (total**2 - part**2) / 4), Row("the part", (factor * part) ** 2 / 4)
    return float(Budget(1.0, rows).relative)


@exercise("A colder return", "by hand", plausible=(2, 25))
def colder_return(draw: Draw) -> Problem:
    tonnes, hot, cold, drop = draw(60, 200, 10), draw(100, 130, 5), draw(60, 75, 5), draw(6, 18)
    h1, h2, colder = water.properties(0.8e6, np.array([hot, cold, cold - drop]) + 273.15).enthalpy
    q = tonnes / 3.6
    now, then = q * (h1 - h2), q * (h1 - colder)
    return Problem(
        f"A station with a flow of {tonnes:g} t/h delivers {now / 1e6:.2f} MW. The flow and the supply temperature are "
        f"held, and the return gets {drop:g} K colder. What is the new heat flow? Take c_p = 4.19 kJ/(kg·K).",
        answer=then,
        unit="MW",
        slips={
            "That is the gain alone. Add the heat flow that was there before.": then - now,
            "A colder return means that the district keeps more heat, not less.": 2 * now - then,
            "The flow must be in kg/s: divide t/h by 3.6.": now + 3.6 * (then - now),
        },
        hint="Each kilogram now leaves c_p times the drop more heat behind.",
        solution=f"ΔW = {tonnes:g}/3.6 × 4.19 × {drop:g} = {q * 4.19 * drop:.0f} kW.\n"
        f"Added to the {now / 1e6:.2f} MW, that makes about {then / 1e6:.2f} MW.",
    )


@exercise("A new bore at the same flow", "by hand", plausible=(3, 50))
def new_bore(draw: Draw) -> Problem:
    old, new, dp = draw(90, 104, 2), draw(116, 136, 2), draw(40, 63)
    plate, state = devices.get("orifice-corner"), water.properties(0.8e6, 363.15)
    q = flow.through(flow.Meter(plate, old / 1e3, 0.2), state, dp * 1e3).mass_flow
    answer = flow.dp_for(flow.Meter(plate, new / 1e3, 0.2), state, q)
    before, after = ((1 - (d / 200) ** 4) / (d / 200) ** 4 for d in (old, new))
    return Problem(
        f"In a 200 mm pipe a plate with a bore of {old:g} mm shows {dp:g} kPa. It is replaced by one of {new:g} mm. "
        "What does the new plate show at the same flow? C changes so little that you may take it as the same.",
        answer=answer,
        unit="kPa",
        difference=True,
        within=0.02,
        slips={
            "That holds Δp, but it is the flow that stays. A wider hole needs less pressure.": dp * 1e3,
            "The flow goes as d²·√Δp, so Δp goes as the fourth power, not the square.": dp * 1e3 * (old / new) ** 2,
            "You left out the factor 1 − β⁴, which changes with the bore too.": dp * 1e3 * (old / new) ** 4,
        },
        hint="Solve the flow equation of lesson 1 for Δp. At one flow, Δp goes as (1 − β⁴)/β⁴.",
        solution=f"(1 − β⁴)/β⁴ is {before:.2f} at β = {old / 200:g}, and {after:.2f} at β = {new / 200:g}.\n"
        f"Δp = {dp:g} × {after:.2f}/{before:.2f} = {dp * after / before:.1f} kPa. With the small change of C, the "
        f"library gives {answer / 1e3:.1f} kPa.",
    )


@exercise("One better instrument", "by hand", plausible=(0.8, 2.6))
def better_instrument(draw: Draw) -> Problem:
    total, part = draw(1.4, 2.6, 0.1), draw(0.7, 1.6, 0.1)
    draw.require(0.4 * total < part < 0.75 * total)
    answer = _improved(total / 100, part / 100, 0.5)
    return Problem(
        f"The expanded uncertainty of a heat flow is {total:g} %, and one thermometer's part in it is {part:g} %. "
        "That thermometer is replaced by one with half the error. What is the new uncertainty?",
        answer=answer,
        unit="%",
        slips={
            "Parts add in quadrature, so they cannot simply be subtracted.": (total - part / 2) / 100,
            "Half the error is a quarter of the square, so three quarters of it go.": math.sqrt(total**2 - part**2 / 4)
            / 100,
            "That removes the thermometer's error altogether. Half of it stays.": _improved(total / 100, part / 100, 0),
        },
        hint="Take the old part's square out of the total's square, and put the new part's square in.",
        solution=f"√({total:g}² − {part:g}² + {part / 2:g}²) = {100 * answer:.2f} %.",
    )


@exercise("The price of a drift", "by hand", plausible=(1000, 150_000))
def drifting_thermometer(draw: Draw) -> Problem:
    hot, cold, drift, heat, price = (
        draw(75, 100, 5),
        draw(45, 60, 5),
        draw(0.3, 0.9, 0.1),
        draw(20, 90, 10),
        draw(12, 30),
    )
    h1, read, h2 = water.properties(0.8e6, np.array([hot, hot + drift, cold]) + 273.15).enthalpy
    bias, bill = (read - h1) / (h1 - h2), 1e3 * heat * price
    return Problem(
        f"A closed system runs all year at {hot:g} °C and {cold:g} °C, and truly delivers {heat * 1e3:g} GJ at "
        f"{price:g} a GJ. Its supply thermometer reads {drift:g} K too high. How much too much is billed in the year?",
        answer=bias * bill,
        unit="",
        within=0.015,
        slips={
            "The bill follows the difference of the temperatures, not the supply's own.": drift / hot * bill,
            "Kelvins do not help: the bill follows the difference of the temperatures.": drift / (hot + 273.15) * bill,
        },
        hint="By what share is the temperature difference too large?",
        solution=f"The bias is {drift:g}/{hot - cold:g} = {100 * drift / (hot - cold):.2f} %, and the true bill is "
        f"{bill:.0f}.\nThat makes {drift / (hot - cold) * bill:.0f} too much. With exact enthalpies it is "
        f"{bias * bill:.0f}.",
    )


@exercise("A return for the new estate", "with the tools", plausible=(35, 68))
def seek_a_return(draw: Draw) -> Problem:
    megawatts, now = draw(12, 17, 0.1), _thesis()
    tried = np.linspace(300, 345, 46)
    flows = {name: pipe.mass_flow for name, pipe in now.result.pipes.items()}
    heat_flow = energy.evaluate(now.system.with_values({"return.temperature": tried}).with_flows(flows)).heat_flow
    answer = float(np.interp(-1e6 * megawatts, -heat_flow, tried))
    return Problem(
        f"The thesis station is to deliver {megawatts:g} MW with its present mass flows. How cold must the return be? "
        "Use the tab “Seek a goal”.",
        answer=answer,
        unit="°C",
        margin=0.05,
        slips={"That holds Δp, so the return's flow has grown. Hold the mass flow.": _with_dp_held(tried, megawatts)},
        hint="Choose the return's temperature as the input, and the heat flow as the result. Check what is held.",
        solution=f"With the mass flow held, the goal of {megawatts:g} MW is met at {answer - 273.15:.2f} °C.",
    )


def _with_dp_held(tried: np.ndarray, megawatts: float) -> float:
    heat_flow = energy.evaluate(_thesis().system.with_values({"return.temperature": tried})).heat_flow
    return float(np.interp(-1e6 * megawatts, -heat_flow, tried))


@cache
def _with_real_bore(millimetres: float) -> study.Bias:
    return study.bias(_thesis().file, {"pipes.supply.meter.bore": f"{millimetres:g} mm"})


@exercise("The wrong plate", "with the tools", plausible=(-15, 15))
def wrong_plate(draw: Draw) -> Problem:
    bore = draw(90.5, 95, 0.1)
    draw.require(abs(bore - 92.8) > 0.45)
    found = _with_real_bore(bore)
    true, billed = found.flows["supply"]
    return Problem(
        f"The thesis station's flow computer is set for a bore of 92.8 mm, but the plate in the supply pipe has "
        f"{bore:g} mm. What is the bias of the billed heat flow? Use the tab “Not as we think”, and "
        "clear its box for the plate's age.",
        answer=found.relative,
        unit="%",
        slips={"That is the bias of the supply's flow. The heat is a difference, and suffers more.": billed / true - 1},
        hint="The real bore belongs among the faults in the supply.",
        solution=f"The supply's flow is billed {100 * (billed / true - 1):+.2f} % off, and the return's is right.\n"
        f"The heat is their difference, and is {100 * found.relative:+.2f} % off.",
    )


@exercise("Which purchase pays first?", "judgement")
def best_purchase(draw: Draw) -> Choice:
    offers = {  # the part in %, and the price
        "Calibrate the plate": (draw(0.7, 1.3, 0.1), draw(3000, 12000, 1000)),
        "Better thermometers": (draw(0.5, 1.2, 0.1), draw(1500, 6000, 500)),
        "A better Δp transmitter": (draw(0.3, 0.9, 0.1), draw(500, 3000, 500)),
    }
    total, bill = math.ceil(10 * math.hypot(0.5, *(part for part, _ in offers.values()))) / 10, draw(1, 4)
    gains = {
        name: bill * 1e6 * (total / 100 - _improved(total / 100, part / 100, 0.5)) for name, (part, _) in offers.items()
    }
    years = {name: price / gains[name] for name, (_, price) in offers.items()}
    best, second, _ = sorted(years, key=years.__getitem__)
    draw.require(years[second] > 1.2 * years[best])
    listed = "\n".join(
        f"{name}: its part is {part:g} %, and it costs {price:g}." for name, (part, price) in offers.items()
    )
    return Choice(
        f"A station bills {bill:g} million a year, with an uncertainty of {total:g} % over that year. Each offer "
        f"halves one part of it. Counting the worth of the uncertainty, which pays for itself soonest?\n{listed}",
        answer=best,
        slips={
            name: "It gains more, but not enough more for its price."
            if gains[name] > gains[best]
            else "It gains too little for its price. In quadrature a small part counts for very little."
            for name in offers
            if name != best
        },
        hint="Work out each new uncertainty, price the fall, and divide the cost by it.",
        solution="\n".join(
            f"{name}: the gain is {gains[name]:.0f} a year, so it pays in {years[name]:.1f} years." for name in offers
        ),
    )
