"""Sensitivity coefficients."""

from heatlib import units, water
from heatlib.course import Choice, Draw, Problem, exercise

_CELSIUS = "You divided by the temperature in °C. The coefficient is made with kelvins, so add 273.15 first."


@exercise("A thermometer's error in the enthalpy", "by hand", plausible=(0.05, 2.1))
def enthalpy_error(draw: Draw) -> Problem:
    celsius, error = draw(45, 130, 5), draw(0.3, 0.9, 0.1)
    state = water.properties(1e6, celsius + 273.15)
    T, coefficient = state.temperature, state.enthalpy_sensitivities[0]
    return Problem(
        f"Water at {celsius:g} °C and 1 MPa has C_{{hT}} = {coefficient:.3f}. The thermometer reads {error:g} K high. "
        "By what percentage is the enthalpy too high?",
        answer=coefficient * error / T,
        unit="%",
        within=0.02,
        slips={
            _CELSIUS: coefficient * error / celsius,
            "That is the relative error of the temperature. Multiply it by the coefficient.": error / T,
        },
        hint="First find the thermometer's error as a percentage of the absolute temperature.",
        solution=f"T = {T:.2f} K, so δT/T = {error:g}/{T:.2f} = {100 * error / T:.4f} %.\n"
        f"δh/h = {coefficient:.3f} × {100 * error / T:.4f} % = {100 * coefficient * error / T:.3f} %.",
    )


@exercise("A bore entered wrongly", "by hand", plausible=(0.3, 4))
def wrong_bore(draw: Draw) -> Problem:
    pipe, beta, slip = draw(100, 200, 50), draw(0.58, 0.74, 0.02), draw(0.3, 0.9, 0.1)
    bore = round(pipe * beta)
    beta_4, share = (bore / pipe) ** 4, slip / bore
    coefficient = 2 / (1 - beta_4)
    return Problem(
        f"A plate with a bore of {bore} mm stands in a {pipe:g} mm pipe. The bore in the flow computer is {slip:g} mm "
        "too large. By what percentage is the computed flow too high? Take the discharge coefficient as unchanged.",
        answer=coefficient * share,
        unit="%",
        within=0.02,
        slips={
            "That is the error of the bore itself. The flow goes as more than its square.": share,
            "You allowed for d² alone. The bore also raises β, so the coefficient is 2/(1 − β⁴).": 2 * share,
        },
        hint="Find β, then the flow's relative coefficient for the bore, and multiply by δd/d.",
        solution=f"β = {bore / pipe:.3f}, so the coefficient is 2/(1 − {beta_4:.4f}) = {coefficient:.3f}.\n"
        f"δd/d = {slip:g}/{bore} = {100 * share:.3f} %, and the flow is {100 * coefficient * share:.2f} % too high.",
    )


@exercise("The same error on the bill", "by hand", plausible=(0.3, 9))
def heat_error(draw: Draw) -> Problem:
    hot, difference, error = draw(60, 95, 5), draw(8, 30, 2), draw(0.2, 0.6, 0.1)
    true, shown, back = water.properties(1e6, [t + 273.15 for t in (hot, hot + error, hot - difference)]).enthalpy
    return Problem(
        f"Water arrives at {hot:g} °C and returns at {hot - difference:g} °C. The supply thermometer reads {error:g} K "
        "high, and the mass flow is right. By what percentage is the heat flow too high?",
        answer=(shown - true) / (true - back),
        unit="%",
        within=0.03,
        slips={
            "That is the error of h_1. The bill is for h_1 − h_2, which is much smaller.": shown / true - 1,
            "That is the error of the absolute temperature. The heat flow goes as T_1 − T_2.": error / (hot + 273.15),
        },
        hint="The heat capacity of water cancels, and only two temperature differences are left.",
        solution=f"δW/W ≈ δT/(T_1 − T_2) = {error:g}/{difference:g} = {100 * error / difference:.2f} %.",
    )


@exercise("A transmitter on a steam line", "with the tools", plausible=(-0.3, -0.003))
def steam_pressure(draw: Draw) -> Problem:
    gauge, celsius, percent = draw(2, 7), draw(180, 260, 10), draw(2, 5)
    p = units.to_si(f"{gauge:g} barg")
    right, by_dial = water.properties([p, gauge * 1e5], celsius + 273.15).enthalpy_sensitivities[1]
    return Problem(
        f"Steam flows at {celsius:g} °C, and a dial on the pipe reads {gauge:g} bar. The flow computer takes an "
        f"absolute pressure that is {percent:g} % too high. What is the error of the enthalpy, with its sign? "
        "Take the coefficient from the dashboard.",
        answer=right * percent / 100,
        unit="%",
        within=0.03,
        slips={"You entered the gauge pressure. Add the atmosphere, 0.101 MPa.": by_dial * percent / 100},
        hint="Choose steam on the dashboard, and type the temperature and the absolute pressure in MPa.",
        solution=f"At {p / 1e6:.3f} MPa the dashboard gives C_{{hp}} = {right:.4g}.\n"
        f"δh/h = {right:.4g} × {percent:g} % = {right * percent:.3g} %. The density suffers far more: it goes as p.",
    )


@exercise("How well must the pressure be known?", "with the tools", plausible=(0.2, 2.5))
def equal_effect(draw: Draw) -> Problem:
    celsius, mpa, error = draw(50, 130, 10), draw(0.6, 1.6, 0.2), draw(0.1, 0.3, 0.05)
    state = water.properties(mpa * 1e6, celsius + 273.15)
    by_temperature, by_pressure = state.enthalpy_sensitivities
    moved = by_temperature * error / state.temperature
    answer = moved / by_pressure * state.pressure
    return Problem(
        f"Water is at {celsius:g} °C and {mpa:g} MPa absolute. What error of the pressure moves its enthalpy as far as "
        f"{error:g} K does? Take both coefficients from the dashboard.",
        answer=answer,
        unit="MPa",
        difference=True,
        within=0.02,
        slips={_CELSIUS: answer * state.temperature / celsius},
        hint="Set C_{hT}·δT/T equal to C_{hp}·δp/p, and solve for δp.",
        solution=f"C_{{hT}} = {by_temperature:.4g} and C_{{hp}} = {by_pressure:.4g}. The thermometer moves h by "
        f"{by_temperature:.4g} × {error:g}/{state.temperature:.2f} = {100 * moved:.4f} %.\n"
        f"δp = {mpa:g} × {moved:.4g}/{by_pressure:.4g} = {answer / 1e6:.3g} MPa. A guess of the pressure would do.",
    )


@exercise("One visit from the technician", "judgement")
def one_visit(draw: Draw) -> Choice:
    difference, of_temperature = draw(10, 60, 10), draw(0.1, 0.5, 0.1)
    of_dp, of_bore = draw(0.6, 3, 0.2), draw(0.2, 0.8, 0.1)
    effects = {
        "The supply thermometer": (of_temperature / difference * 100, f"{of_temperature:g}/{difference:g}"),
        "The Δp transmitter": (of_dp / 2, f"½ × {of_dp:g} %"),
        "The bore of the plate": (2 / (1 - 0.5**4) * of_bore, f"2.13 × {of_bore:g} %"),
    }
    *others, worst = sorted(effects, key=lambda name: effects[name][0])
    draw.require(effects[worst][0] > 1.15 * effects[others[-1]][0])
    return Choice(
        f"A closed water system has an orifice with β = 0.5, and a temperature difference of {difference:g} K. Its "
        f"supply thermometer may be off by {of_temperature:g} K, its Δp by {of_dp:g} %, and the plate's bore by "
        f"{of_bore:g} %. There is time to check one. Which can spoil the heat flow most?",
        answer=worst,
        slips={
            name: f"That moves the heat flow by {effects[name][0]:.2g} %. Another moves it more." for name in others
        },
        hint="Turn each error into per cent of the heat flow before you compare them.",
        solution="\n".join(f"{name}: {how} = {effect:.2f} %." for name, (effect, how) in effects.items()),
    )
