"""β against uncertainty."""

import math
from functools import cache

from heatlib import design, devices, flow, station, water
from heatlib.course import Choice, Draw, Problem, exercise
from heatlib.uncertainty import ErrorLimit, Instrument, Link

_PLATE = devices.get("orifice-corner")
_RANGES = (1, 1.6, 2.5, 4, 6.3, 10, 16, 25, 40, 63)  # kPa


def _of_transmitter(error: float, load: float, span: float = 1.0) -> float:
    """The flow's relative uncertainty from a transmitter whose range is `span` times the Δp of the largest flow."""
    transmitter = Instrument((Link((ErrorLimit(reduced=error),)),), upper=span)
    return float(transmitter.limit(load**2)) / load**2 / 2


def _least_load(error: float, rest: float, required: float) -> float:
    return math.sqrt(_of_transmitter(error, 1.0) / math.sqrt(required**2 - rest**2))


@exercise("Size a bore", "by hand", plausible=(50, 160))
def bore(draw: Draw) -> Problem:
    pipe, beta, dp = draw(100, 200, 50), draw(0.6, 0.72, 0.001), draw.one_of([16, 25, 40, 63])
    state = water.properties(0.8e6, draw(60, 130, 10) + 273.15)
    metered = flow.through(flow.Meter(_PLATE, beta * pipe / 1e3, pipe / 1e3), state, dp * 1e3)
    q, c, opening = metered.mass_flow, metered.discharge_coefficient, beta**2 * metered.approach_factor
    return Problem(
        f"A {pipe:g} mm pipe carries at most {3.6 * q:.1f} t/h of water with ρ = {state.density:.1f} kg/m³. Which bore "
        f"just fills a transmitter of {dp:g} kPa? Take C = {c:.4f}, and leave out the growth of the metal.",
        answer=metered.bore,
        unit="mm",
        within=0.005,
        slips={
            "That takes β² = A, and leaves out the velocity of approach.": math.sqrt(opening) * pipe / 1e3,
            "C is missing from A.": ((opening * c) ** 2 / (1 + (opening * c) ** 2)) ** 0.25 * pipe / 1e3,
        },
        hint="Find A in kg/s, metres and pascals. Then β from A, and d = β·D.",
        solution=f"q_m = {q:.2f} kg/s, the pipe's area is {math.pi / 4 * (pipe / 1e3) ** 2:.5f} m², and "
        f"√(2·Δp·ρ) = {math.sqrt(2e3 * dp * state.density):.0f} kg/(m²·s). So A = {opening:.4f}.\n"
        f"β = (A²/(1 + A²))^{{1/4}} = {beta:.3f}, and d = {beta * pipe:.1f} mm.",
    )


@exercise("The budget of a wide bore", "by hand", plausible=(0.5, 1.5))
def budget(draw: Draw) -> Problem:
    beta, of_bore, of_pipe, of_dp = (
        draw(0.66, 0.74, 0.01),
        draw(0.05, 0.1, 0.01),
        draw(0.3, 0.5, 0.05),
        draw(0.6, 1, 0.1),
    )
    of_c = round(100 * float(_PLATE.discharge_uncertainty(beta, 0.2, 1e6)), 2)
    by_bore, by_pipe = 2 / (1 - beta**4), 2 * beta**4 / (1 - beta**4)
    parts = [of_c, by_bore * of_bore, by_pipe * of_pipe, of_dp / 2]
    total = math.hypot(*parts)
    return Problem(
        f"A plate has β = {beta:g}. The relative expanded uncertainties are {of_c:g} % for C, {of_bore:g} % for d, "
        f"{of_pipe:g} % for D and {of_dp:g} % for Δp. The others are negligible. What is that of the flow?",
        answer=total / 100,
        unit="%",
        within=0.015,
        slips={
            "You added the parts. Independent parts add in quadrature.": sum(parts) / 100,
            "Δp stands under a root, so only half of its uncertainty counts.": math.hypot(*parts[:3], of_dp) / 100,
        },
        hint="Multiply each by its sensitivity coefficient first. Those of d and D depend on β⁴.",
        solution=f"β⁴ = {beta**4:.4f}, so the coefficients of d and D are {by_bore:.3f} and {by_pipe:.3f}.\n"
        f"The parts are {', '.join(f'{part:.3f}' for part in parts)} %.\n"
        f"The root of the sum of their squares is {total:.3f} %.",
    )


@exercise("At part load", "by hand", plausible=(0.7, 8))
def part_load(draw: Draw) -> Problem:
    error, rest, percent = draw.one_of([0.1, 0.15, 0.2, 0.25]), draw(0.55, 0.8, 0.05), draw(15, 30)
    load = percent / 100
    part = 100 * _of_transmitter(error / 100, load)
    return Problem(
        f"A transmitter is good to {error:g} % of its span, which the largest flow just fills. All the other parts of "
        f"the budget come to {rest:g} %. What is the uncertainty of the flow at a load of {percent:g} %?",
        answer=math.hypot(rest, part) / 100,
        unit="%",
        within=0.015,
        slips={
            "Δp falls as the square of the load, and not as the load.": math.hypot(rest, part * load) / 100,
            "Only half of the relative error of Δp reaches the flow.": math.hypot(rest, 2 * part) / 100,
            "You added the two parts. They add in quadrature.": (rest + part) / 100,
        },
        hint="What share of the span does the transmitter read at that load?",
        solution=f"The reading is {load:g}² = {load**2:.4f} of the span, so its error is {2 * part:.2f} % of itself, "
        f"and {part:.2f} % of the flow.\n√({rest:g}² + {part:.2f}²) = {math.hypot(rest, part):.2f} %.",
    )


@exercise("How far down?", "by hand", plausible=(1, 20))
def least_flow(draw: Draw) -> Problem:
    largest, error = draw(40, 120, 10), draw.one_of([0.1, 0.15, 0.2])
    rest, required = draw(0.6, 0.8, 0.05), draw.one_of([1.5, 2])
    load = _least_load(error / 100, rest / 100, required / 100)
    least = largest / 3.6 * load * math.sqrt(0.1)
    return Problem(
        f"A meter for {largest:g} t/h has transmitters of 40 kPa and 4 kPa, each good to {error:g} % of its own span. "
        f"The largest flow fills the first, and the other parts of the budget come to {rest:g} %. Down to what flow "
        f"does the meter keep {required:g} %?",
        answer=least,
        unit="t/h",
        within=0.015,
        slips={
            "That is where the first transmitter gives out. The second goes on from there.": largest / 3.6 * load,
            "A tenth of the range is not a tenth of the flow: take its root.": largest / 3.6 * load * 0.1,
            "The other parts come off the requirement in quadrature, and not by subtraction.": (
                largest / 3.6 * math.sqrt(0.1 * error / 2 / (required - rest))
            ),
        },
        hint="Find the least load of one transmitter first. The second does the same from its own top.",
        solution=f"That leaves √({required:g}² − {rest:g}²) = {math.sqrt(required**2 - rest**2):.3f} %, so "
        f"x_{{least}} = {load:.3f}.\nThe second takes over at √0.1 = 0.316, which leaves no gap.\n"
        f"It serves down to 0.316 × {load:.3f} × {largest:g} = {3.6 * least:.2f} t/h.",
    )


@cache
def _to_buy(tonnes: float, loss: float | None) -> design.Solution:
    duty = station.duty("thesis", "supply", max_flow=f"{tonnes:g} t/h", max_loss=loss and f"{loss:g} kPa")
    return design.solve_to_buy(duty)


@exercise("A pump with little to spare", "with the tools", plausible=(100, 156))
def within_a_loss(draw: Draw) -> Problem:
    tonnes, loss = draw(140, 200, 10), draw(6, 12)
    meter, free = _to_buy(tonnes, loss).meter, _to_buy(tonnes, None).meter
    draw.require(_to_buy(tonnes, loss).binding == "loss")
    return Problem(
        f"On the dashboard, design the thesis station's supply plate for at most {tonnes:g} t/h. The pump can "
        f"spare {loss:g} kPa. Which bore do you order?",
        answer=meter.bore,
        unit="mm",
        margin=0.1,
        slips={"That is the best bore with no limit on the loss. Enter the allowed pressure loss too.": free.bore},
        hint="Fill in “Largest flow” and “Allowed pressure loss”, and read the headline.",
        solution=f"With no limit the best is {1e3 * free.bore:.2f} mm, but it loses {free.pressure_loss / 1e3:.1f} "
        f"kPa.\nThe limit asks for {1e3 * meter.bore:.2f} mm, which loses {meter.pressure_loss / 1e3:.1f} kPa. "
        f"The uncertainty goes from {100 * free.uncertainty:.2f} % to {100 * meter.uncertainty:.2f} %.",
    )


@exercise("Choose the second transmitter", "judgement")
def second_transmitter(draw: Draw) -> Choice:
    first, error, rest = draw.one_of([25, 40, 63]), draw.one_of([0.1, 0.15, 0.2, 0.25]), draw(0.6, 0.8, 0.1)
    required, percent = draw.one_of([1.5, 2]), draw(6, 14)
    load = _least_load(error / 100, rest / 100, required / 100)
    # The second must reach up to where the first gives out, and down to the least flow.
    narrowest, widest = first * load**2, first * (percent / 100 / load) ** 2
    fitting = [size for size in _RANGES if narrowest <= size <= widest]
    clear = all(abs(size / bound - 1) > 0.03 for size in _RANGES for bound in (narrowest, widest))
    draw.require(len(fitting) == 1 and clear and fitting[0] > _RANGES[0])
    at = _RANGES.index(fitting[0])
    start = draw.one_of(range(max(at - 3, 0), at))
    gap = f"It takes over only below the load at which the first gives out, {100 * load:.0f} %, so a gap is left."
    return Choice(
        f"The largest flow fills a transmitter of {first:g} kPa. Transmitters are good to {error:g} % of their "
        f"span, and the other parts come to {rest:g} %. "
        f"The contract asks for {required:g} % at every load from {percent:g} % up. "
        "Which second transmitter do you buy?",
        answer=f"{fitting[0]:g} kPa",
        slips={
            f"{size:g} kPa": gap if size < narrowest else "It is too coarse at the least flow."
            for size in _RANGES[start : start + 4]
            if size != fitting[0] and size < first
        },
        hint="Find x_{least}. The second's share s of the range must leave no gap, and still reach the least load.",
        solution=f"One transmitter serves down to x_{{least}} = {load:.3f}.\n"
        f"No gap needs √s ≥ {load:.3f}: a range of {narrowest:.2f} kPa or more.\n"
        f"Reaching {percent:g} % needs √s × {load:.3f} ≤ {percent / 100:g}: a range of {widest:.2f} kPa or less.\n"
        f"Only {fitting[0]:g} kPa lies between.",
    )
