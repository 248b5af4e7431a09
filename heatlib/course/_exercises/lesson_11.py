"""Energy from an archive."""

import math
from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING

from heatlib import water
from heatlib.course import Choice, Draw, Problem, exercise

if TYPE_CHECKING:
    from heatlib import archive

_NAMES = ("A", "B", "C", "D")


def _integrated(flow: str, rows: Sequence[tuple[int, float]], hot: float, cold: float, side: str) -> "archive.Energy":
    """Put a small log, of minutes and readings, through the library."""
    from heatlib import archive  # pandas is slow to import

    lines = "".join(f"2025-01-01 {minute // 60:02}:{minute % 60:02},{value},{hot},{cold}\n" for minute, value in rows)
    log = f"time,{flow},supply temperature [C],return temperature [C]\n{lines}"
    return archive.integrate(log.encode(), options=archive.Options(flow_side=side))


@cache
def _example(name: str, bridge: float | None = None) -> "archive.Energy":
    from heatlib import archive

    return archive.integrate(name, archive.EXAMPLES[name], archive.Options(bridge=bridge))


@exercise("Rectangles", "by hand", plausible=(2, 40))
def rectangles(draw: Draw) -> Problem:
    step, megawatts = (
        draw.one_of([10, 15, 20, 30]),
        [draw(3, 5, 0.1), draw(5, 7, 0.1), draw(4, 7, 0.1), draw(7, 9, 0.1)],
    )
    times = [f"{6 + n * step // 60:02}:{n * step % 60:02}" for n in range(4)]
    each = [1e6 * watts * 60 * step for watts in megawatts]
    return Problem(
        f"A logger's rows give {', '.join(f'{w:g} MW at {t}' for w, t in zip(megawatts, times, strict=True))}. "
        f"What energy passed from {times[0]} to {times[3]}, by rectangles?",
        answer=sum(each[:3]),
        unit="GJ",
        slips={
            "Four rows make three intervals. The last reading belongs to the time after the end.": sum(each),
            "A reading holds until the next row, so it is the last one that is left over, not the first.": sum(
                each[1:]
            ),
            "The time must be in seconds: a megawatt is a megajoule each second.": sum(each[:3]) / 60,
        },
        hint="Each reading holds until the next. How many intervals are there, and how many seconds in each?",
        solution=f"There are three intervals of {60 * step} s.\n"
        f"Q = ({' + '.join(f'{w:g}' for w in megawatts[:3])}) MW × {60 * step} s = {sum(each[:3]) / 1e6:.0f} MJ.",
    )


@exercise("A register with a dropout", "by hand", plausible=(0.8, 12))
def register(draw: Draw) -> Problem:
    first, step, hot, cold = draw(200, 900), draw(3, 9), draw(85, 110, 5), draw(40, 55, 5)
    volumes = [first, first + step, 0, first + 3 * step + 1, first + 4 * step + 1]
    supply, back = (water.properties(1.6e6, celsius + 273.15) for celsius in (hot, cold))
    drop, passed = supply.enthalpy - back.enthalpy, volumes[-1] - first
    result = _integrated("volume [m3]", [(60 * hour, v) for hour, v in enumerate(volumes)], hot, cold, "return")
    return Problem(
        f"A register in the return pipe reads, hour by hour, {', '.join(f'{v:g}' for v in volumes[:-1])} and "
        f"{volumes[-1]:g} m³. The supply is at {hot:g} °C (ρ = {supply.density:.1f} kg/m³) and the return at "
        f"{cold:g} °C (ρ = {back.density:.1f} kg/m³), and h_1 − h_2 = {drop / 1e3:.1f} kJ/kg. What energy passed?",
        answer=result.energy,
        unit="GJ",
        within=0.005,
        slips={
            "The sensor sits in the return, so it is the return's density that turns its volume into mass.": (
                passed * supply.density * drop
            ),
            "You added the step back up from zero. That zero is a dropout, and no reading.": (
                (2 * step + volumes[3]) * back.density * drop
            ),
            "The register went on counting during the dropout, so those two hours are not lost.": (
                2 * step * back.density * drop
            ),
        },
        hint="After the zero, does the register climb on from zero, or from where it was?",
        solution=f"The register comes back to where it was, so the zero is a dropout: ΔV = {volumes[-1]:g} − {first:g} "
        f"= {passed:g} m³.\nQ = {passed:g} × {back.density:.1f} × {drop / 1e3:.1f} = {result.energy / 1e3:.0f} kJ.",
    )


@exercise("The root of a mean", "by hand", plausible=(2, 45))
def root_of_a_mean(draw: Draw) -> Problem:
    low, high, minutes = draw(2, 8), draw(25, 60), draw(15, 40, 5)
    share = minutes / 60
    true, mean = share * math.sqrt(high) + (1 - share) * math.sqrt(low), share * high + (1 - share) * low
    error = math.sqrt(mean) / true - 1
    return Problem(
        f"In each hour a plate shows {high:g} kPa for {minutes:g} minutes, and {low:g} kPa for the rest. "
        "The logger keeps only the hour's mean Δp. By how many per cent is the flow computed from it too high? "
        "Take C and ρ as constant.",
        answer=error,
        unit="%",
        margin=0.2,
        slips={
            "That is the error of the flow's square. Compare the roots.": mean / true**2 - 1,
            "Divide by the true flow, which is the mean of the roots.": 1 - true / math.sqrt(mean),
        },
        hint="The flow goes as √Δp. Find the mean of the roots and the root of the mean, each weighted by time.",
        solution=f"The true mean flow goes as {share:.3f}·√{high:g} + {1 - share:.3f}·√{low:g} = {true:.3f}.\n"
        f"The mean Δp is {mean:.2f} kPa, whose root is {math.sqrt(mean):.3f}. That is {100 * error:.1f} % more.",
    )


@exercise("A month's uncertainty", "by hand", plausible=(20, 700))
def month(draw: Draw) -> Problem:
    days, daily, percent = draw(28, 31), draw(150, 700, 10), draw(1.1, 2.4, 0.1)
    each = daily * 1e9 * percent / 100
    return Problem(
        f"A station delivers {daily:g} GJ on each of {days:g} days. Its instruments give one day's energy an expanded "
        f"uncertainty of {percent:g} %. What is the expanded uncertainty of the month's energy, in GJ?",
        answer=days * each,
        unit="GJ",
        slips={
            "Quadrature is for independent errors. The same instruments err the same way every day.": (
                math.sqrt(days) * each
            ),
            "That is one day's uncertainty. The month has more energy to be uncertain about.": each,
        },
        hint="Are Monday's error and Tuesday's independent?",
        solution=f"The days' errors are fully correlated, so they add as they stand: {days:g} × {each / 1e9:.2f} = "
        f"{days * each / 1e9:.0f} GJ. That is still {percent:g} % of the energy.",
    )


@exercise("The price of a gap", "with the tools", plausible=(100, 9000))
def gap(draw: Draw) -> Problem:
    price, minutes = draw(12, 30), draw.one_of([90, 120, 180, 240, 420, 480])
    measured, short, both = (_example("two-pipe-week", bridge).energy / 1e9 for bridge in (None, 7200.0, 28800.0))
    allowed, other = (both, short) if minutes > 375 else (short, both)
    slip = (
        "That bridges only the short gap. The contract allows the long one too."
        if minutes > 375
        else "That bridges the long gap too, which the contract does not allow."
    )
    return Problem(
        f"A contract allows gaps of up to {minutes} minutes to be bridged, and heat costs {price:g} € a gigajoule. "
        "In the dashboard, choose the archive “Example: a week with gaps”. "
        "How many euros of that week's bill are an estimate?",
        answer=price * (allowed - measured),
        unit="€",
        margin=1.2 * price,
        slips={
            slip: price * (other - measured),
            "That is the whole bill. Only the bridged part is estimated.": price * allowed,
        },
        hint="Read the energy with no bridging. Then set the longest gap to bridge, under Method, and read it again.",
        solution=f"Unbridged, the energy is {measured:.0f} GJ, and with {minutes} minutes it is {allowed:.0f} GJ.\n"
        f"The difference, {allowed - measured:.1f} GJ, is worth {price * (allowed - measured):.0f} €.",
    )


@exercise("Which column is the return?", "judgement")
def which_column(draw: Draw) -> Choice:
    hot, cold, outdoor, tonnes = draw(72, 88), draw(42, 54), draw(-6, 8), draw(8, 20)
    other = cold - draw(11, 15)
    supply, back = water.properties(1.6e6, [hot + 273.15, cold + 273.15]).enthalpy
    kilowatts, shift = tonnes / 3.6 * (supply - back) / 1e3, int(draw(0, 3))
    names = _NAMES[shift:] + _NAMES[:shift]
    cells = dict(
        zip(
            names,
            (
                f"{cold:g}.2, {cold:g}.0, {cold - 1:g}.8",
                f"{other:g}.1, {other - 1:g}.7, {other:g}.3",
                f"{outdoor:g}.4, {outdoor:g}.1, {outdoor:g}.6",
                ", ".join([f"{hot + 2:g}.0"] * 3),
            ),
            strict=True,
        )
    )
    return Choice(
        f"A building's log has a flow of {tonnes:g} t/h, a supply at {hot:g} °C, and the meter's own heat flow, "
        f"{kilowatts:.0f} kW. Four more columns of temperatures have headings that you cannot read. They begin:\n"
        + "\n".join(f"{name}: {cells[name]} °C" for name in _NAMES)
        + "\nWhich is the return?",
        answer=names[0],
        slips={
            names[1]: "It could be a return, but not this one: the heat flow would be well above the meter's own.",
            names[2]: "Water does not come back from radiators that cold. That is the weather.",
            names[3]: "It never moves, and is above the supply. That is a setpoint.",
        },
        hint="Let the data speak. What drop in temperature gives the meter's heat flow, at 4.19 kJ/(kg·K)?",
        solution=f"The flow is {tonnes / 3.6:.2f} kg/s, so the drop is {kilowatts:.0f}/({tonnes / 3.6:.2f} × 4.19) = "
        f"{kilowatts / (tonnes / 3.6 * 4.19):.1f} K. So the return is near {cold:g} °C: column {names[0]}.",
    )
