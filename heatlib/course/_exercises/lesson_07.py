"""Pressure loss and its price."""

import math
from functools import cache

import numpy as np

from heatlib import design, devices, fits, flow, station, water
from heatlib.course import Choice, Draw, Problem, exercise

_PLATE = devices.get("orifice-corner")


def _metered(draw: Draw) -> tuple[flow.Flow, float]:
    pipe, beta, dp, celsius = draw(100, 300, 50), draw(0.4, 0.7, 0.05), draw(16, 63), draw(60, 130, 5)
    meter = flow.Meter(_PLATE, beta * pipe / 1e3, pipe / 1e3)
    return flow.through(meter, water.properties(0.8e6, celsius + 273.15), dp * 1e3), pipe


@exercise("The loss behind a plate", "by hand", plausible=(5, 60))
def loss_from_the_jet(draw: Draw) -> Problem:
    metered, pipe = _metered(draw)
    dp, density = metered.dp, metered.fluid.density
    v = metered.mass_flow / density / (math.pi / 4 * (pipe / 1e3) ** 2)
    jet = math.sqrt(v**2 + 2 * dp / density)
    return Problem(
        f"Water of {density:.0f} kg/m³ moves at {v:.3f} m/s in a pipe, and an orifice plate shows "
        f"Δp = {dp / 1e3:g} kPa. What is the permanent pressure loss?",
        answer=metered.pressure_loss,
        unit="kPa",
        difference=True,
        slips={
            "That is the whole signal. Part of it comes back as the jet slows down.": dp,
            "That is the part that comes back. The loss is the rest.": dp - metered.pressure_loss,
        },
        hint="Find the jet's speed from Δp first. Then square the difference of the speeds, not each speed.",
        solution=f"v_j = √({v:.3f}² + 2·{dp:.0f}/{density:.0f}) = {jet:.3f} m/s.\n"
        f"Δω = {density:.0f}/2 × ({jet:.3f} − {v:.3f})² = {metered.pressure_loss / 1e3:.2f} kPa, "
        f"which is {100 * metered.pressure_loss / dp:.0f} % of the signal.",
    )


@exercise("The pump's power", "by hand", plausible=(0.05, 20))
def pump_power(draw: Draw) -> Problem:
    (metered, _), percent = _metered(draw), draw(55, 80, 5)
    q, density, loss, efficiency = metered.mass_flow, metered.fluid.density, metered.pressure_loss, percent / 100
    power = loss * q / density / efficiency
    return Problem(
        f"A plate passes {3.6 * q:.1f} t/h of water of {density:.0f} kg/m³. It shows Δp = {metered.dp / 1e3:g} kPa, "
        f"and loses {loss / 1e3:.2f} kPa for good. What does a pump of {percent:g} % efficiency draw for this plate?",
        answer=power,
        unit="kW",
        slips={
            "That is what the water receives. The pump draws more: divide by its efficiency.": power * efficiency,
            "The efficiency divides. A poorer pump draws more, not less.": power * efficiency**2,
            "The pump makes good only the permanent loss, and not the whole of Δp.": power * metered.dp / loss,
        },
        hint="Turn the flow into m³/s. Pascals times m³/s are watts.",
        solution=f"q_v = {3.6 * q:.1f}/3.6/{density:.0f} = {q / density:.5f} m³/s.\n"
        f"P = {loss:.0f} × {q / density:.5f}/{efficiency:g} = {power:.0f} W.",
    )


@exercise("A year of pumping", "by hand", plausible=(500, 40_000))
def year_of_pumping(draw: Draw) -> Problem:
    power, full, part, percent = draw(1, 8, 0.1), draw(500, 1500, 100), draw(4000, 7000, 500), draw(35, 65, 5)
    x = percent / 100
    hours = full + part * x**3
    return Problem(
        f"At full flow a meter costs its pump {power:g} kW. In a year the station runs {full:g} h at full flow, and "
        f"{part:g} h at {percent:g} % of it. How much electricity does the meter cost in that year?",
        answer=power * hours * 3.6e6,
        unit="kWh",
        slips={
            "The power is not proportional to the flow: the loss falls too.": power * (full + part * x) * 3.6e6,
            "The loss goes as the square of the flow, but the power is loss times flow.": power
            * (full + part * x**2)
            * 3.6e6,
            "The pump draws its full power only at full flow.": power * (full + part) * 3.6e6,
        },
        hint="How does the power change with the flow? Count each hour by that factor.",
        solution=f"The power goes as the cube of the flow, so the year is worth {full:g} + {part:g} × {x:g}³ = "
        f"{hours:.0f} h at full power.\n{power:g} × {hours:.0f} = {power * hours:.0f} kWh.",
    )


@exercise("The same job with a nozzle", "by hand", plausible=(5, 60))
def nozzle_instead(draw: Draw) -> Problem:
    metered, pipe = _metered(draw)
    draw.require(metered.beta >= 0.5 and metered.reynolds > 1e5)
    nozzle, q = devices.get("nozzle-isa1932"), metered.mass_flow
    same_beta = flow.Meter(nozzle, metered.bore, pipe / 1e3)
    flattered = flow.through(same_beta, metered.fluid, flow.dp_for(same_beta, metered.fluid, q))
    beta = metered.beta
    for _ in range(8):  # the flow goes as β²·E
        sized = flow.through(flow.Meter(nozzle, beta * pipe / 1e3, pipe / 1e3), metered.fluid, metered.dp)
        opening = (beta**2 * q / sized.mass_flow) ** 2 / (1 - beta**4)
        beta = (opening / (1 + opening)) ** 0.25
    draw.require(bool(np.isfinite(sized.pressure_loss + flattered.pressure_loss)))
    return Problem(
        f"A plate with β = {metered.beta:.2f} shows {metered.dp / 1e3:g} kPa and loses "
        f"{metered.pressure_loss / 1e3:.1f} kPa. A catalogue says that a nozzle of the same β loses only "
        f"{flattered.pressure_loss / 1e3:.1f} kPa at this flow. "
        "You order a nozzle that gives the plate's Δp at this flow, to keep the transmitter. What will it lose?",
        answer=sized.pressure_loss,
        unit="kPa",
        difference=True,
        slips={
            "The catalogue's nozzle gives a much smaller signal. Yours needs a smaller hole.": flattered.pressure_loss,
            "That is the signal. A nozzle, too, gets part of it back.": metered.dp,
        },
        hint="Which two speeds fix the loss, and does either of them change?",
        solution="The flow fixes v, and Δp then fixes v_j. Neither changes, and the loss depends on nothing else.\n"
        f"The nozzle has β = {beta:.2f}, and loses the plate's {sized.pressure_loss / 1e3:.1f} kPa.",
    )


@exercise("The least β", "with the tools", plausible=(0.3, 0.75))
def least_beta(draw: Draw) -> Problem:
    dp, loss = draw.one_of([25, 40, 50]), draw(12, 42)
    ratio, beta = loss / dp, np.linspace(*_PLATE.beta_range, 200)
    draw.require(0.48 <= ratio <= 0.88)
    exact = fits.target("loss-ratio", _PLATE.name).exact(beta)
    answer = float(np.interp(-ratio, -exact, beta))
    return Problem(
        f"An orifice plate with corner taps is to show {dp:g} kPa at the largest flow, and the pump can spare "
        f"{loss:g} kPa. What is the least β that will do? Use the dashboard's tab “Loss ratio”.",
        answer=answer,
        unit="",
        margin=0.005,
        slips={"That is the loss ratio itself. Now find the β that has it.": ratio},
        hint="First find the share of Δp that may be lost.",
        solution=f"The allowed ratio is {loss:g}/{dp:g} = {ratio:.3f}, and the curve falls to it at β = {answer:.3f}.",
    )


@cache
def _duty(tonnes: float) -> design.Duty:
    return station.duty("thesis", "supply", max_flow=f"{tonnes:g} t/h")


@exercise("What a wider bore saves", "with the tools", plausible=(20, 5000))
def wider_bore(draw: Draw) -> Problem:
    tonnes, narrow, wide = draw(120, 200, 10), draw(0.4, 0.48, 0.02), draw(0.54, 0.6, 0.02)
    meters = design.curve(_duty(tonnes), [narrow, wide])
    draw.require(bool(meters.allowed.all()))
    before, after = meters.pumping_cost
    return Problem(
        f"On the tab “A year of pumping”, keep the thesis station's supply pipe, its plate and its prices, and set the "
        f"largest flow to {tonnes:g} t/h. How much money a year is saved by opening the plate from β = {narrow:g} "
        f"to {wide:g}?",
        answer=before - after,
        unit="",
        slips={"That is the narrow plate's whole bill.": before, "That is the bill that is left.": after},
        hint="Read the cost of pumping at each β.",
        solution=f"The bill falls from {before:.0f} to {after:.0f}, which saves {round(before) - round(after)} a year.",
    )


@exercise("Three offers", "judgement")
def three_offers(draw: Draw) -> Choice:
    heat, price, electricity = draw(20, 200, 10), draw(2, 20), draw(0.1, 0.4, 0.05)
    plate = draw(6, 60, 2)
    offers = {  # MWh of pumping a year, and the uncertainty in %
        "The narrow plate": (plate, draw(1.4, 1.6, 0.1)),
        "The wide plate": (round(plate / 4, 1), draw(1.7, 1.9, 0.1)),
        "The Venturi tube": (round(plate / 25, 1), draw(2.0, 2.3, 0.1)),
    }
    parts = {name: (1e3 * mwh * electricity, 10 * heat * price * percent) for name, (mwh, percent) in offers.items()}
    best, second, _ = sorted(parts, key=lambda name: sum(parts[name]))
    draw.require(sum(parts[second]) > 1.03 * sum(parts[best]))
    listed = "\n".join(
        f"{name}: {mwh:g} MWh of pumping a year, uncertainty {u:g} %." for name, (mwh, u) in offers.items()
    )
    sums = {name: f"{pumping:.0f} + {worth:.0f} = {pumping + worth:.0f}" for name, (pumping, worth) in parts.items()}
    return Choice(
        f"A works buys {heat:g} 000 GJ of heat a year at {price:g} a GJ, and pays {electricity:g} a kWh. It counts the "
        f"worth of the uncertainty in full, beside the pumping. Which meter is the cheapest to run?\n{listed}",
        answer=best,
        slips={
            name: "It saves pumping, but adds more than that in uncertainty."
            if parts[name][0] < parts[best][0]
            else "It measures better, but here the gain is worth less than the extra pumping."
            for name in offers
            if name != best
        },
        hint="Put both columns in money: kWh times their price, and the heat's value times the uncertainty.",
        solution="Pumping plus the worth of the uncertainty:\n" + "\n".join(f"{n}: {s}." for n, s in sums.items()),
    )
