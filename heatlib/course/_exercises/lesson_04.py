"""Uncertainty of energy."""

from functools import cache

from heatlib import station
from heatlib.course import Choice, Draw, Problem, exercise
from heatlib.uncertainty import Budget, ErrorLimit, Row, limits

_PLAIN_SUM = "You added the contributions as they are. Independent ones add in quadrature."


def _combined(*contributions: float, r: float = 0.0) -> float:
    """Return the standard uncertainty of signed contributions, of which the first two are correlated by `r`."""
    rows = [Row("", part**2) for part in contributions] + [Row("", 2 * r * contributions[0] * contributions[1])]
    return float(Budget(1.0, tuple(rows)).standard)


@exercise("Three errors in one flow", "by hand", plausible=(0.6, 1.5))
def quadrature(draw: Draw) -> Problem:
    of_c, of_dp, of_bore = draw(0.5, 0.75, 0.05), draw(0.8, 2, 0.2), draw(0.1, 0.25, 0.05)
    parts = of_c, of_dp / 2, 2.13 * of_bore
    total = _combined(*parts)
    return Problem(
        f"An orifice's discharge coefficient has an expanded uncertainty of {of_c:g} %, its Δp of {of_dp:g} %, and its "
        f"bore of {of_bore:g} %. The flow's relative sensitivity coefficients are 1, 0.5 and 2.13, and the errors are "
        "independent. What is the expanded uncertainty of the flow?",
        answer=total / 100,
        unit="%",
        within=0.015,
        slips={
            _PLAIN_SUM: sum(parts) / 100,
            "Multiply each figure by its sensitivity coefficient first.": _combined(of_c, of_dp, of_bore) / 100,
            "That is the standard uncertainty. Double it.": total / 200,
        },
        hint="If all the figures are expanded ones, halving them and doubling the result cancel.",
        solution=f"The contributions are {parts[0]:g}, {parts[1]:g} and {parts[2]:.3f} %.\n"
        f"U = √({parts[0]:g}² + {parts[1]:g}² + {parts[2]:.3f}²) = {total:.3f} %.",
    )


@exercise("A transmitter at light load", "by hand", plausible=(0.2, 7))
def light_load(draw: Draw) -> Problem:
    span, grade, percent = draw.one_of([25, 40, 63]), draw.one_of([0.1, 0.25, 0.5]), draw(20, 45, 5)
    dp, limit = span * (percent / 100) ** 2, ErrorLimit(reduced=grade / 100).at(0.0, span)
    return Problem(
        f"A Δp transmitter has a span of {span} kPa, which the full flow just reaches. Its expanded uncertainty is "
        f"{grade:g} % of the span. What expanded uncertainty does it give the flow at {percent:g} % of the full flow?",
        answer=limit / dp / 2,
        unit="%",
        within=0.02,
        slips={
            "That is the uncertainty of Δp. The flow goes as its root, which halves it.": limit / dp,
            "Δp falls with the square of the flow, not in proportion to it.": grade / percent / 2,
            "That holds at the full flow. The error is of the span, and stays as the reading falls.": grade / 200,
        },
        hint="Find the error in kPa and the reading in kPa. Then use the flow's sensitivity to Δp.",
        solution=f"The error is {limit:.4g} kPa, and the reading is {span} × {percent / 100:g}² = {dp:.4g} kPa.\n"
        f"That is {100 * limit / dp:.3g} % of Δp, and half as much, {50 * limit / dp:.3g} %, of the flow.",
    )


@exercise("Two meters, one bill", "by hand", plausible=(0.6, 6))
def two_meters(draw: Draw) -> Problem:
    out, back, percent = draw(20, 30), draw(10, 15), draw(0.6, 1.2, 0.1)
    parts, heat = (out * percent * 10, back * percent * 10), out - back
    total = _combined(*parts)
    return Problem(
        f"A supply brings {out:g} MW, and the return takes {back:g} MW away. Each has its own flowmeter, with an "
        f"expanded uncertainty of {percent:g} %, and the two are independent. What expanded uncertainty do they give "
        "the heat flow, in per cent?",
        answer=total / heat / 1e3,
        unit="%",
        within=0.02,
        slips={
            _PLAIN_SUM: sum(parts) / heat / 1e3,
            "The two percentages are of different heats. Turn each into kW first.": _combined(percent, percent) / 100,
            "Divide by the heat that is billed, not by the supply's.": total / out / 1e3,
        },
        hint="Work in kilowatts, and divide by the difference of the two heats only at the end.",
        solution=f"The contributions are {parts[0]:.0f} and −{parts[1]:.0f} kW, or {total:.0f} kW in quadrature.\n"
        f"The bill is for {heat:g} MW, so that is {total / heat / 10:.2f} %.",
    )


@exercise("Plates calibrated together", "by hand", plausible=(20, 80))
def correlated(draw: Draw) -> Problem:
    first, second, r = draw(50, 80, 5), draw(25, 45, 5), draw(0.4, 0.9, 0.1)
    total = _combined(first, -second, r=r)
    return Problem(
        f"The supply plate contributes {first:g} kW to the standard uncertainty of a heat flow, and the return plate "
        f"−{second:g} kW. They were calibrated on one rig, and their errors have a correlation coefficient of {r:g}. "
        "What standard uncertainty do they give together?",
        answer=total * 1e3,
        unit="kW",
        slips={
            "That is for independent errors. Add the cross term.": _combined(first, second) * 1e3,
            "Keep the signs: the cross term is negative here.": _combined(first, second, r=r) * 1e3,
            "The cross term has a factor of 2.": _combined(first, -second, r=r / 2) * 1e3,
            "Contributions simply subtract only if r = 1.": (first - second) * 1e3,
        },
        hint="Use u² = u_a² + u_b² + 2·r·u_a·u_b, with the sign of each contribution.",
        solution=f"u² = {first:g}² + {second:g}² − 2 × {r:g} × {first:g} × {second:g} = {total**2:.0f} kW².\n"
        f"u = {total:.1f} kW, against {_combined(first, second):.1f} kW for independent plates.",
    )


@cache
def _of_thesis(grade: str, percent: float, r: float) -> float:
    own = "pipes.supply.instruments"
    changes = {f"{own}.temperature.tolerance_class": grade, f"{own}.dp.reduced": f"{percent:g} %"}
    calculation = station.calculate(
        station.example("thesis").edited(changes | {"instruments.discharge_correlation": r})
    )
    assert calculation.budget
    return float(calculation.budget.relative)


@exercise("Other instruments", "with the tools", plausible=(1, 5))
def other_instruments(draw: Draw) -> Problem:
    grade, percent, r = draw.one_of(["AA", "B", "C"]), draw.one_of([0.1, 0.5, 1.0]), draw(0.4, 0.8, 0.2)
    total, (absolute, relative, _) = _of_thesis(grade, percent, r), limits.SENSOR_CLASSES[grade]
    return Problem(
        f"On the dashboard, start from the lesson's station. Give its supply a Δp error of {percent:g} % of the span "
        f"and a thermometer of class {grade} (“Sensor class”). Under “Shared”, set the correlation of C between like "
        f"devices to {r:g}. What is the expanded uncertainty of the heat flow?",
        answer=total,
        unit="%",
        margin=0.02,
        slips={
            "The correlation of C is still 0. Set it under “Shared”.": _of_thesis(grade, percent, 0.0),
            "That is the standard uncertainty. Double it.": total / 2,
        },
        hint="Press Reset first. Leave the return's instruments alone, and read the second headline figure.",
        solution=f"The headline gives {100 * total:.2f} %, and {100 * _of_thesis(grade, percent, 0.0):.2f} % before "
        f"the correlation is set.\nAt 130 °C class {grade} allows {absolute + relative * 130:.2f} K, where class A "
        "allows 0.41 K: look for its row in the budget.",
    )


@exercise("The one thing to buy", "judgement")
def what_to_buy(draw: Draw) -> Choice:
    plate, thermometers, transmitter = draw(35, 75, 5), draw(25, 65, 5), draw(20, 60, 5)
    after = {
        "Calibrate the plate": (0.6 * plate, thermometers, transmitter),
        "Match the thermometers": (plate, thermometers / 3, transmitter),
        "Buy a better transmitter": (plate, thermometers, transmitter / 10),
    }
    totals = {name: _combined(*parts) for name, parts in after.items()}
    best, *others = sorted(totals, key=totals.__getitem__)
    draw.require(totals[others[0]] > 1.03 * totals[best])
    return Choice(
        f"A budget has three independent contributions: {plate:g} kW from the plate, {thermometers:g} kW from the "
        f"thermometers and {transmitter:g} kW from the Δp transmitter. For the same money, calibration cuts the first "
        "by 40 %, a matched pair cuts the second to a third, or a better transmitter cuts the third to a tenth. "
        "Which lowers the uncertainty most?",
        answer=best,
        slips={name: f"That leaves {totals[name]:.0f} kW. Another choice leaves less." for name in others},
        hint="Compare what each takes off the sum of squares, not the factor by which it improves its own row.",
        solution=f"Today the standard uncertainty is {_combined(plate, thermometers, transmitter):.0f} kW.\n"
        + "\n".join(f"{name}: {total:.0f} kW." for name, total in totals.items()),
    )
