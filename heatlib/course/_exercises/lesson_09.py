"""Checking published numbers."""

import math

from heatlib import ledger, water
from heatlib.course import Choice, Draw, Problem, exercise
from heatlib.uncertainty import thesis


@exercise("How far off is it?", "by hand", plausible=(1.5, 40))
def units_of_the_last_digit(draw: Draw) -> Problem:
    celsius, places, off = draw(50, 150, 5), draw.one_of([1, 2, 3]), draw(3, 30)
    computed = round(float(water.properties(1e6, celsius + 273.15).density), places + 1)
    printed = f"{computed + off * 10.0**-places:.{places}f}"
    gap, unit = float(printed) - computed, ledger.last_place(printed)
    return Problem(
        f"A report prints ρ = {printed} kg/m³ for water at {celsius:g} °C and 1 MPa. You compute "
        f"{computed:.{places + 1}f} kg/m³. By how many units of its last digit is the printed number too high?",
        answer=gap / unit,
        unit="",
        margin=0.5,
        slips={
            "That is the difference in kg/m³. Divide it by the value of the last printed place.": gap,
            "That counts in the last digit of your own number. Use the printed one's.": 10 * gap / unit,
        },
        hint="What is a 1 in the last printed place worth, in kg/m³?",
        solution=f"The difference is {gap:.{places + 1}f} kg/m³, and one unit of the last digit is {unit:g} kg/m³.\n"
        f"That makes {gap / unit:.1f} units. Rounding explains one at most, so the number is not reproduced.",
    )


@exercise("The input that was left out", "by hand", plausible=(0.15, 0.65))
def unstated_input(draw: Draw) -> Problem:
    celsius, of_temperature = draw(50, 100, 5), draw(0.2, 0.6, 0.05)
    T = celsius + 273.15
    state = water.properties(1e6, T)
    printed = round(100 * float(thesis.enthalpy_uncertainty(state, of_temperature / T)), 3)
    coefficient = round(float(state.enthalpy_sensitivities[0]), 3)
    rest = math.sqrt((printed / 2) ** 2 - 0.15**2)
    answer = rest / 100 / coefficient * T
    return Problem(
        f"A paper gives the enthalpy of water at {celsius:g} °C an expanded uncertainty of {printed:.3f} %, by the "
        f"lesson's formula. There C_{{hT}} = {coefficient:.3f}. What standard uncertainty of temperature did it use?",
        answer=answer,
        unit="K",
        difference=True,
        within=0.02,
        slips={
            "The relative uncertainty of temperature is of kelvins, not of °C.": answer * celsius / T,
            "The printed figure is expanded. Halve it first.": answer * math.sqrt(printed**2 - 0.15**2) / rest,
            "The 0.15 % is joined in quadrature, so subtract its square.": answer * (printed / 2 - 0.15) / rest,
        },
        hint="Undo the formula from the outside: the factor 2, the root, the 0.15 %, the coefficient.",
        solution=f"Half of it is {printed / 2:.4f} %, and √({printed / 2:.4f}² − 0.15²) = {rest:.4f} % is due to "
        f"temperature.\nu(T) = {rest / 100:.6f} × {T:.2f} K/{coefficient:.3f} = {answer:.3f} K. "
        "It is a round value, which is a good sign.",
    )


@exercise("What rounding can hide", "by hand", plausible=(0.00005, 0.02))
def rounded_coefficient(draw: Draw) -> Problem:
    term = draw.one_of(
        [c for c in ledger.recipes()["kappa-2"].coefficients if c.term in ("a2: Θ²", "a2: Θ³", "a2: Θ⁴")]
    )
    celsius, power = draw(360, 580, 20), "²³⁴".index(term.term[-1]) + 2
    theta, half = (celsius + 273.15) / 100, ledger.last_place(term.as_printed) / 2
    places = round(-math.log10(2 * half))
    return Problem(
        f"A polynomial for κ has the term {term.printed:.{places}f}·Θ^{{{power}}}, where Θ = T/100 and T is in "
        "kelvins. The coefficient was rounded to these digits. "
        f"By how much, at most, can that move κ at {celsius:g} °C?",
        answer=half * theta**power,
        unit="",
        within=0.02,
        slips={
            "Θ is made from the temperature in kelvins, not in °C.": half * (celsius / 100) ** power,
            "Rounding moves a number by half a unit of its last digit, not by a whole one.": 2 * half * theta**power,
            "That is the error of the coefficient. It is multiplied by the power of Θ.": half,
        },
        hint="Take half a unit of the coefficient's last digit, and multiply it as the coefficient is multiplied.",
        solution=f"Half a unit of the last digit is {half:.{places + 1}f}, and Θ^{{{power}}} = "
        f"{theta:.4f}^{{{power}}} = {theta**power:.1f}.\n"
        f"So κ can move by their product, {half * theta**power:.{places + 1}f}.",
    )


@exercise("Our coefficient beside theirs", "with the tools", plausible=(-6, 18))
def beside_theirs(draw: Draw) -> Problem:
    recipe = ledger.recipes()[draw.one_of(["kappa-2", "kappa-3"])]
    term = draw.one_of([c for c in recipe.coefficients if abs(c.deviation) > 0.005])
    return Problem(
        f"On the dashboard's tab “Fits”, choose “{recipe.title}”. By what percentage does our coefficient of the term "
        f"“{term.term}” differ from the printed one? Count it positive if ours is the larger in size.",
        answer=term.deviation,
        unit="%",
        within=0.02,
        slips={"That is the ratio of the two. Subtract 100 % from it.": 1 + term.deviation},
        hint="Divide ours by the printed one, and subtract 1. In the table 1.5e-3 means 1.5 × 10⁻³.",
        solution=f"Ours is {term.ours_text} and the printed one {term.as_printed}.\n"
        f"Their ratio is {1 + term.deviation:.5f}, so ours differs by {100 * term.deviation:+.2f} %.",
    )


@exercise("Give the verdict", "judgement")
def give_the_verdict(draw: Draw) -> Choice:
    celsius, flow = draw(70, 150, 5), draw(20, 60, 5)
    h = float(water.properties(1e6, celsius + 273.15).enthalpy) / 1e3
    case, right = draw.one_of(["Reproduced", "A misprint", "Not reproduced", "Not checkable"]), f"{h:.2f}"
    swapped = right[:2] + right[4] + "." + right[2] + right[5]
    draw.require(abs(float(swapped) - h) > 0.5)
    printed = {"A misprint": swapped, "Not reproduced": f"{h + draw(0.2, 0.9, 0.1):.2f}"}.get(case, right)
    used = float(printed) if case == "Not reproduced" else h
    source = (
        f"It gives no temperature, so you try some, and at {celsius:g} °C you compute"
        if case == "Not checkable"
        else f"It gives the temperature as {celsius:g} °C, and for that you compute"
    )
    units = abs(float(printed) - h) / ledger.last_place(printed)
    reasons = {
        "Reproduced": "All inputs are stated, and the numbers agree within one unit of the last digit.",
        "A misprint": "The numbers disagree, but the report's own heat flow uses yours: two digits were swapped.",
        "Not reproduced": "The numbers disagree, and the report really computes with its own value.",
        "Not checkable": "You tuned one input to fit one number. That works for any printed value.",
    }
    replies = {
        "Reproduced": "That needs agreement within one unit of the last digit, from inputs that you did not tune.",
        "A misprint": "That needs a disagreement, and a sign that the author had the right value. Check q·h.",
        "Not reproduced": "That needs a disagreement that nothing explains. Check the last digit, and then q·h.",
        "Not checkable": "Nothing was tuned here: the report states its inputs.",
    }
    return Choice(
        f"A report prints h = {printed} kJ/kg for water at 1 MPa. {source} {h:.3f} kJ/kg. The report goes on to say "
        f"that {flow:g} kg/s of this water carries {flow * used:.1f} kW. What is your verdict on its h?",
        answer=case,
        slips={option: reply for option, reply in replies.items() if option != case},
        hint="Did you have to choose an input? If not, compare the last digits. Then divide the heat by the flow.",
        solution=f"The printed h is {units:.1f} units of its last digit from yours, and the heat flow implies "
        f"h = {used:.2f} kJ/kg.\n{reasons[case]}",
    )
