"""Error limits of heat meters."""

import math

from heatlib.course import Choice, Draw, Problem, exercise
from heatlib.uncertainty import limits

_KGF = 98066.5


def _pipes(flow: float, share: float, hot: float, back: float, flow_error: float = 0.01) -> list[limits.Line]:
    """The lesson's supply, return, hot water and cold water."""
    rows = (1, 8, hot), (1 - share, 4, back), (share, 4, 70), (share, 8, 5)
    return [limits.Line(part * flow / 3600, p * _KGF, t + 273.15, flow_error) for part, p, t in rows]


@exercise("What the class allows", "by hand", plausible=(3, 8))
def class_limit(draw: Draw) -> Problem:
    rated, flow, back, difference = draw(40, 100, 10), draw(2, 10), draw(40, 60, 5), draw(5, 20)
    parts = limits.permissible_errors("2", flow / rated, difference)
    of_flow, pair, calculator = (100 * float(part) for part in parts)
    return Problem(
        f"A class 2 heat meter is rated for {rated:g} m³/h, and for temperature differences from 3 K. It carries "
        f"{flow:g} m³/h, with the supply at {back + difference:g} °C and the return at {back:g} °C. "
        "What is its error limit?",
        answer=float(parts.total),
        unit="%",
        margin=0.04,
        slips={
            "That is the quadrature sum. The three parts of a class limit are simply added.": math.hypot(*parts),
            "That is the flow sensor's share alone. Add the sensor pair and the calculator.": float(parts.flow_sensor),
            "Δt is the difference between supply and return, not the supply temperature.": float(
                limits.permissible_errors("2", flow / rated, back + difference).total
            ),
        },
        hint="Find Δt and the ratio of the rated flow to the present one. Then add the three parts.",
        solution=f"Δt = {difference:g} K. The flow sensor may be off by 2 + 0.02 × {rated:g}/{flow:g} = "
        f"{of_flow:.2f} %, the pair by 0.5 + 3 × 3/{difference:g} = {pair:.2f} %, and the calculator by "
        f"0.5 + 3/{difference:g} = {calculator:.2f} %.\nTheir sum is {of_flow + pair + calculator:.2f} %.",
    )


@exercise("Hot water by difference", "by hand", plausible=(1, 40))
def by_difference(draw: Draw) -> Problem:
    flow, drawn, percent = draw(10, 30, 2), draw(2, 4, 0.5), draw.one_of([0.5, 1, 1.5])
    supply, back, *_ = _pipes(flow, drawn / flow, 90, 60, percent / 100)
    limit, each = float(limits.drawn_off_error(supply, back)), (flow * percent / 100, (flow - drawn) * percent / 100)
    return Problem(
        f"The supply meter reads {flow:g} m³/h and the return meter {flow - drawn:g} m³/h. Each has an error limit of "
        f"{percent:g} %. What is the error limit of the hot water drawn off, at a probability of 0.95?",
        answer=limit,
        unit="%",
        slips={
            "The percentages are of different flows. Turn each into m³/h first.": 1.1 * math.sqrt(2) * percent / 100,
            "You added the two limits. They are independent, so join them in quadrature.": 1.1 * sum(each) / drawn,
            "The factor 1.1 is missing.": limit / 1.1,
        },
        hint="Turn each limit into m³/h, join them in quadrature, and compare the result with the difference.",
        solution=f"The limits are {each[0]:.3f} and {each[1]:.4g} m³/h, and {math.hypot(*each):.4f} m³/h in "
        f"quadrature.\nThe draw-off is {drawn:g} m³/h, so its limit is 1.1 × {math.hypot(*each):.4f}/{drawn:g} = "
        f"{100 * limit:.2f} %.",
    )


@exercise("Three terms, one bill", "by hand", plausible=(1.5, 6))
def three_terms(draw: Draw) -> Problem:
    kilowatts = draw(200, 400, 20), draw(40, 100, 10), draw(4, 9)
    percents = draw(2.4, 4, 0.2), draw(1, 2, 0.5), draw(3, 4, 0.5)
    system = limits.OpenSystem(*(limits.Part(1e3 * q, e / 100) for q, e in zip(kilowatts, percents, strict=True)))
    each, whole = [q * e / 100 for q, e in zip(kilowatts, percents, strict=True)], system.heat_flow / 1e3
    terms = [f"{q:g} kW within {e:g} %" for q, e in zip(kilowatts, percents, strict=True)]
    return Problem(
        f"In an open system the heating circuit takes {terms[0]}, and the hot water {terms[1]}. The cold water's heat, "
        f"which is subtracted, is {terms[2]}. What is the error limit of the billed heat flow?",
        answer=float(system.error),
        unit="%",
        slips={
            "You added the three limits. Join them in quadrature.": 1.1 * sum(each) / whole,
            "You joined the bare percentages. Weigh each by its heat flow.": 1.1 * math.hypot(*percents) / 100,
            "The factor 1.1 is missing.": float(system.error) / 1.1,
        },
        hint="Turn each limit into kilowatts. A subtracted term still adds to the error.",
        solution=f"The limits are {each[0]:.2f}, {each[1]:.2f} and {each[2]:.2f} kW, and {math.hypot(*each):.2f} kW in "
        f"quadrature.\nThe bill is for {whole:g} kW, so its limit is 1.1 × {math.hypot(*each):.2f}/{whole:g} = "
        f"{100 * system.error:.2f} %.",
    )


@exercise("How small a temperature difference?", "by hand", plausible=(3, 16))
def least_difference(draw: Draw) -> Problem:
    percent, allowed = draw(5, 25, 5), draw(4.5, 6.5, 0.25)
    parts = limits.permissible_errors("2", percent / 100, math.inf)
    fixed = 100 * float(parts.total)
    return Problem(
        f"A contract allows an error limit of {allowed:g} %. The meter is of class 2, is rated from 3 K, and runs at "
        f"{percent:g} % of its rated flow. Below what temperature difference does its class no longer promise that?",
        answer=12 / (allowed - fixed),
        unit="K",
        difference=True,
        within=0.02,
        slips={
            "That counts the sensor pair's 3·Δt_min/Δt only. The calculator adds one more.": 9 / (allowed - fixed),
            "The pair and the calculator also have a fixed 0.5 % each.": 12 / (allowed - fixed + 1),
        },
        hint="Add up the parts that do not depend on Δt. What is left of the allowance must cover 4·Δt_min/Δt.",
        solution=f"The flow sensor takes 2 + 0.02/{percent / 100:g} = {fixed - 1:.2f} %, and the fixed parts 1 %.\n"
        f"That leaves {allowed - fixed:.2f} % for 4 × 3/Δt, so Δt = 12/{allowed - fixed:.2f} = "
        f"{12 / (allowed - fixed):.1f} K.",
    )


@exercise("A mild day with two flowmeters", "with the tools", plausible=(2.5, 15))
def mild_day(draw: Draw) -> Problem:
    flow, percent, hot, back = draw(4, 20, 2), draw(8, 20, 2), draw(65, 75, 5), draw(45, 55, 5)
    supply, returning, tap, cold = _pipes(flow, percent / 100, hot, back)
    of_meter = float(limits.permissible_errors("C", flow / 72, hot - back).total)
    two = float(limits.two_flowmeters(supply, returning, cold, of_meter).error)
    three = float(limits.three_flowmeters(supply, returning, tap, cold, of_meter).error)
    return Problem(
        f"On a mild day the lesson's building takes {flow:g} m³/h at {hot:g} °C, draws off {percent:g} % of it, and "
        f"returns the rest at {back:g} °C. It has a class C meter and two flowmeters of 1 %. "
        "What is the error limit of its heat?",
        answer=two,
        unit="%",
        margin=0.03,
        slips={
            "That is with a third flowmeter on the hot water, which this building lacks.": three,
            "That is the class limit, which holds only for a closed system.": of_meter,
        },
        hint="Set the flow, the draw-off and both temperatures on the dashboard, and leave the rest.",
        solution=f"The class limit is {100 * of_meter:.2f} %. Finding the hot water by difference raises the whole to "
        f"{100 * two:.2f} %, where a third flowmeter would give {100 * three:.2f} %.",
    )


@exercise("Buy the cheapest that will do", "judgement")
def cheapest(draw: Draw) -> Choice:
    percent, allowed = draw(10, 50, 5), draw.one_of([3, 4, 5, 8])
    found = {}
    for error in (1, 0.5):
        supply, back, *_ = _pipes(10, percent / 100, 90, 60, error / 100)
        found[f"Two flowmeters of {error:g} %"] = float(limits.drawn_off_error(supply, back))
    found["Three flowmeters of 1 %"] = float(_pipes(10, percent / 100, 90, 60)[2].mass_error)
    draw.require(all(abs(100 * limit / allowed - 1) > 0.08 for limit in found.values()))
    best = next(offer for offer, limit in found.items() if 100 * limit < allowed)
    return Choice(
        f"A building draws off {percent:g} % of its supply as hot water, and must know that amount within {allowed} %. "
        "Two flowmeters of 1 % cost least, two of 0.5 % cost more, and three of 1 % cost most. Going by volumes, "
        "which do you buy?",
        answer=best,
        slips={
            offer: f"That gives {100 * limit:.1f} %, "
            + ("which is too much." if 100 * limit > allowed else "but a cheaper offer is good enough too.")
            for offer, limit in found.items()
            if offer != best
        },
        hint="Work out the limit of the difference of the two volume flows for each offer, from the cheapest up.",
        solution="The limits are "
        + ", ".join(f"{100 * limit:.1f} % with {offer.lower()}" for offer, limit in found.items())
        + f".\nThe first within {allowed} % is {best.lower()}.",
    )
