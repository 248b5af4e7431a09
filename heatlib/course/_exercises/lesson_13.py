"""Build your own study."""

import math
from functools import cache

import numpy as np

from heatlib import station, units
from heatlib.course import Choice, Draw, Problem, exercise
from heatlib.uncertainty import limits

_CLASSES = ("AA", "A", "B")


@cache
def _flats(grade: str) -> station.Calculation:
    changes = {f"pipes.{name}.instruments.temperature.tolerance_class": grade for name in ("supply", "return")}
    return station.calculate(station.example("small-closed").edited(changes))


def _percent(grade: str, supply: float, back: float | np.ndarray) -> np.ndarray:
    """The uncertainty of the lesson's station in %, at these temperatures in °C."""
    flats = _flats(grade)
    system = flats.system.with_values({"supply.temperature": supply + 273.15, "return.temperature": back + 273.15})
    return np.asarray(100 * flats.uncertainty(system).budget().relative)


@exercise("Reading a row", "by hand", plausible=(1, 15))
def reading_a_row(draw: Draw) -> Problem:
    supply, back = draw(70, 110, 5), draw(40, 60, 5)
    flats = _flats("A")
    system = flats.system.with_values({"supply.temperature": supply + 273.15, "return.temperature": back + 273.15})
    budget = flats.uncertainty(system).budget()
    return Problem(
        f"A row of a sweep has `heat_flow` = {budget.value:.0f} and `heat_flow_uncertainty` = {budget.relative:.5f}. "
        "By how much heat flow may the result be off, to either side?",
        answer=budget.expanded,
        unit="kW",
        slips={"The column is a fraction, not a percentage. Do not divide it by 100.": budget.expanded / 100},
        hint="The table is in SI units: watts, and fractions.",
        solution=f"{budget.value:.0f} W × {budget.relative:.5f} = {budget.expanded:.0f} W.",
    )


@exercise("A filter in the table's units", "by hand", plausible=(300, 350))
def filter_in_si(draw: Draw) -> Problem:
    celsius = draw(35, 70)
    return Problem(
        f"You want the cases whose return is at most {celsius:g} °C. Which number completes the filter "
        '`table["pipes.return.temperature"] <= …`?',
        answer=units.to_si(f"{celsius:g} °C"),
        unit="",
        margin=0.2,
        slips={"That is in °C. The column is in kelvins, so this filter finds nothing.": celsius},
        hint="What is the SI unit of temperature?",
        solution=f"{celsius:g} + 273.15 = {celsius + 273.15:g}.",
    )


@exercise("Check a row by hand", "by hand", plausible=(1.3, 4.5))
def row_by_hand(draw: Draw) -> Problem:
    supply, less = draw(70, 100, 5), draw(12, 25)
    back, (fixed, slope, *_) = supply - less, limits.SENSOR_CLASSES["A"]
    hot, cold = fixed + slope * supply, fixed + slope * back
    pair = 100 * math.hypot(hot, cold) / less
    answer = float(_percent("A", supply, back))
    return Problem(
        f"The flats run at {supply:g} °C and {back:g} °C, with class A thermometers and a flowmeter of 1 %. "
        "What is the expanded uncertainty of the heat flow?",
        answer=answer / 100,
        unit="%",
        within=0.03,
        slips={
            "The thermometers and the flowmeter add in quadrature, not plainly.": (pair + 1) / 100,
            "The errors count against the temperature difference, not the temperature itself.": math.hypot(
                hot / supply, cold / back, 0.01
            ),
        },
        hint="Each thermometer may err by 0.15 K + 0.002·t. Join the two, and divide by the temperature difference.",
        solution=f"The thermometers give √({hot:.3f}² + {cold:.3f}²)/{less:g} = {pair:.2f} %.\n"
        f"With the flowmeter, √({pair:.2f}² + 1²) = {math.hypot(pair, 1):.2f} %. The library has {answer:.2f} %.",
    )


@exercise("The warmest return", "with the tools", plausible=(20, 125))
def warmest_return(draw: Draw) -> Problem:
    supply, required, grade = draw(70, 120, 5), draw(2, 3.5, 0.1), draw.one_of(["AA", "A"])
    back = supply - np.arange(5.0, 51)
    passing = back[_percent(grade, supply, back) <= required]
    draw.require(passing.size > 0)
    return Problem(
        f"The supply is at {supply:g} °C, and {required:g} % is required. Up to which return temperature, in whole "
        f"degrees, do class {grade} thermometers meet it? Use the sliders of step 3.",
        answer=passing.max() + 273.15,
        unit="°C",
        margin=0.5,
        slips={
            "That is the least temperature difference. The question asks for the return.": supply
            - passing.max()
            + 273.15
        },
        hint="Set both sliders, and read the line under them.",
        solution=f"The curve of class {grade} crosses {required:g} % just above {passing.max():g} °C.",
    )


@exercise("Which class to buy?", "judgement")
def class_to_buy(draw: Draw) -> Choice:
    supply, less, required = draw(70, 100, 5), draw(10, 45), draw(1.5, 3.5, 0.5)
    percents = {grade: float(_percent(grade, supply, supply - less)) for grade in _CLASSES}
    draw.require(all(abs(percent / required - 1) > 0.06 for percent in percents.values()))
    passing = [f"Class {grade}" for grade in _CLASSES if percents[grade] <= required]
    options = {f"Class {g}": f"That gives {percents[g]:.1f} %, which is too much." for g in _CLASSES}
    options |= dict.fromkeys(passing, "That will do, but so will a cheaper class.")
    options["No class will do"] = "At least one class meets the requirement."
    answer = passing[-1] if passing else "No class will do"
    return Choice(
        f"The flats are supplied at {supply:g} °C. Their return lies between {supply - less - 10:g} °C and "
        f"{supply - less:g} °C, and the contract requires {required:g} % at all times. B is the cheapest class and AA "
        "the dearest. Which do you buy?",
        answer=answer,
        slips={option: reply for option, reply in options.items() if option != answer},
        hint="Which end of the range is the worse one? Judge each class there, by hand or with the sliders.",
        solution=f"The warmest return, {supply - less:g} °C, is the worst case. There the uncertainty is "
        + ", ".join(f"{percent:.2f} % with class {grade}" for grade, percent in percents.items())
        + ".",
    )
