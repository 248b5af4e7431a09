"""The closing project."""

import math

from heatlib import devices, flow, units, water
from heatlib.course import Choice, Draw, Problem, audit, exercise
from heatlib.course._project._audit import SUSPECTS
from heatlib.course._project._catalogue import TRANSMITTERS
from heatlib.course._project._site import PIPES, brief_site, largest_flows


@exercise("From the heat to the flows", "by hand", plausible=(0.4, 2.2))
def share_out(draw: Draw) -> Problem:
    hot, cold, back, allowed = draw(100, 135, 5), draw(50, 70, 5), draw(88, 96), draw(2, 3.5, 0.1)
    h1, h2 = water.properties(0.8e6, [hot + 273.15, cold + 273.15]).enthalpy / 1e3
    rest, kept = draw(0.9, 1.3, 0.1), h1 - back / 100 * h2
    out, home, left = h1 / kept, back / 100 * h2 / kept, math.sqrt(allowed**2 - rest**2)
    weight = math.hypot(out, home)
    return Problem(
        f"A brief wants the heat flow within {allowed:g} %. The supply has h = {h1:.0f} kJ/kg, and {back:g} % of its "
        f"water returns, with h = {h2:.0f} kJ/kg. All but the two flows gives {rest:g} %. How uncertain may each flow "
        "be, if both are alike and independent?",
        answer=left / weight / 100,
        unit="%",
        within=0.02,
        slips={
            "The heat is a difference of two larger terms, so each flow counts more than once.": left / 2**0.5 / 100,
            "The two flows are independent: add their weights in quadrature.": left / (out + home) / 100,
            "The rest, too, is taken away in quadrature.": (allowed - rest) / weight / 100,
        },
        hint="Work out the weights q_1·h_1/W and q_2·h_2/W for 1 kg/s in the supply.",
        solution=f"For each kilogram, W = {h1:.0f} − {back / 100:g} × {h2:.0f} = {kept:.0f} kJ, so the weights are "
        f"{out:.2f} and {home:.2f}: in quadrature, {weight:.2f}.\nThe flows may give √({allowed:g}² − {rest:g}²) = "
        f"{left:.2f} %, so each may have {left:.2f}/{weight:.2f} = {left / weight:.2f} %.",
    )


@exercise("Where one transmitter gives out", "by hand", plausible=(8, 90))
def one_transmitter(draw: Draw) -> Problem:
    tonnes, allowed, plate = draw(60, 160, 5), draw(1, 1.8, 0.1), draw(0.55, 0.75, 0.05)
    error, left = 100 * draw.one_of(list(TRANSMITTERS)), math.sqrt(allowed**2 - plate**2)
    share, largest = math.sqrt(error / 2 / left), tonnes / 3.6
    return Problem(
        f"At {tonnes:g} t/h a plate fills the range of a transmitter whose error is {error:g} % of its span. The plate "
        f"itself gives the flow an uncertainty of {plate:g} %. Down to what flow is the total within {allowed:g} %?",
        answer=largest * share,
        unit="t/h",
        within=0.02,
        slips={
            "An error of Δp counts only half in the flow.": largest * share * math.sqrt(2),
            "That is the share of Δp. The flow goes as its root.": largest * share**2,
            "Take the plate's part away in quadrature.": largest * math.sqrt(error / 2 / (allowed - plate)),
        },
        hint="At a share x of the largest flow, the transmitter gives the flow an error of half its own, over x².",
        solution=f"The transmitter may give √({allowed:g}² − {plate:g}²) = {left:.3f} %.\n"
        f"{error:g}/(2·x²) = {left:.3f} gives x = {share:.3f}, which is {tonnes * share:.1f} t/h.",
    )


@exercise("What a wrong bore costs", "by hand", plausible=(-9, -2))
def wrong_bore(draw: Draw) -> Problem:
    filed, extra, weight = draw(55, 75, 0.5), draw(0.6, 1.2, 0.1), draw(1.7, 2.1, 0.1)
    state, plate = water.properties(0.8e6, 383.15), devices.get("orifice-corner")
    billed, true = (
        flow.through(flow.Meter(plate, d / 1e3, 0.1593), state, 2e4).mass_flow for d in (filed, filed + extra)
    )
    off = billed / true - 1
    return Problem(
        f"The flow computer of a 159.3 mm supply pipe has d = {filed:g} mm, but you measure {filed + extra:g} mm. The "
        f"supply's term q_1·h_1 is {weight:g} times the true heat flow. By what percentage is the billed heat wrong? "
        "Give too little as negative.",
        answer=weight * off,
        unit="%",
        within=0.08,
        slips={
            "One factor of about two is missing: the square of d, or the supply's weight in the heat.": off,
            "The flow goes as d², and it counts in the heat with its weight.": filed / (filed + extra) - 1,
        },
        hint="The flow goes very nearly as d². Then weigh the supply's flow in the heat.",
        solution=f"({filed:g}/{filed + extra:g})² − 1 = {100 * ((filed / (filed + extra)) ** 2 - 1):.2f} %, or "
        f"{100 * off:.2f} % with the small changes of E and C.\nThe heat is off by {weight:g} times that: "
        f"{100 * weight * off:.1f} %.",
    )


@exercise("The heat of a brief", "with the tools", plausible=(1.5, 20))
def heat_of_a_brief(draw: Draw) -> Problem:
    number = int(draw(2, 999))
    file = brief_site(number)[1]
    q1, q2 = largest_flows(file).values()
    p, T = ([units.to_si(file.get(f"pipes.{pipe}.{key}")) for pipe in PIPES] for key in ("pressure", "temperature"))
    h1, h2 = water.properties(p, T).enthalpy
    return Problem(
        f"On the dashboard, take brief {number}. Choose any instruments, and design both meters. What heat flow does "
        "the station bill at its largest flows?",
        answer=q1 * h1 - q2 * h2,
        unit="MW",
        slips={
            "That treats the system as closed. The water that is drawn off takes its heat with it.": q1 * (h1 - h2),
            "That is all that arrives. The return carries q_2·h_2 away again.": q1 * h1,
        },
        hint="Save your own work first. Then change the number, and press “Start from the brief”.",
        solution=f"W = {q1:.2f} × {h1 / 1e3:.1f} − {q2:.2f} × {h2 / 1e3:.1f} = {(q1 * h1 - q2 * h2) / 1e3:.0f} kW.",
    )


@exercise("Audit a station", "with the tools")
def find_one_fault(draw: Draw) -> Choice:
    case = audit(number := int(draw(2, 999)))
    items = case.mark([]).items
    wrong, sound = draw.one_of([item for item in items if not item.passed]), [item for item in items if item.passed]
    others = [sound.pop(int(draw(0, len(sound) - 1))) for _ in range(3)]
    return Choice(
        f"On the dashboard, set the brief's number to {number}, and open the tab “Audit”. Which of these is wrong in "
        "the filed station?",
        answer=wrong.title,
        slips={item.title: f"That agrees in both pipes. {item.look_at}" for item in others},
        hint="Turn each observation into the file's own terms before you compare.",
        solution=f"{SUSPECTS[wrong.key].look_at}\nI{wrong.found.removeprefix('Missed: i')}",
    )


@exercise("Spend the client's money", "judgement")
def cheapest_kit(draw: Draw) -> Choice:
    turndown, allowed, narrow = draw(2, 9, 0.5), draw(0.8, 1.8, 0.1), 0.16
    kits = {}
    for error in (0.0025, 0.001):
        price, own = TRANSMITTERS[error], 100 * error / 2
        kits[f"One of {100 * error:g} %, for {price}"] = price, math.hypot(0.6, own * turndown**2)
        worst = own * max(min(turndown**2, 1 / narrow), narrow * turndown**2)
        kits[f"Two of {100 * error:g} %, for {2 * price}"] = 2 * price, math.hypot(0.6, worst)
    enough = [name for name in kits if kits[name][1] <= allowed]
    draw.require(enough and all(abs(total / allowed - 1) > 0.05 for _, total in kits.values()))
    best = min(enough, key=lambda name: kits[name][0])
    return Choice(
        f"A flow must be within {allowed:g} % from its largest value down to 1/{turndown:g} of it. The plate gives "
        "0.6 %, and fills the transmitter's range at the largest flow. A second transmitter would have 16 % of that "
        "range. Which is the cheapest choice of transmitters that will do?",
        answer=best,
        slips={
            name: f"That reaches {total:.2f} %" + (", but a cheaper one will do." if name in enough else ".")
            for name, (_, total) in kits.items()
            if name != best
        },
        hint="With two, try both the least flow and the flow at which the wide one hands over to the narrow one.",
        solution="A transmitter gives the flow half its error, times its range over the reading. With the plate's "
        "0.6 % in quadrature, the worst totals are:\n"
        + "\n".join(f"{name}: {total:.2f} %." for name, (_, total) in kits.items()),
    )
