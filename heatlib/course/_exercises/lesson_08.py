"""The κ laboratory."""

import math
from dataclasses import replace

import numpy as np

from heatlib import devices, fits, flow, units, water
from heatlib.course import Choice, Draw, Problem, exercise
from heatlib.fits import kappa
from heatlib.fits._variables import Variable

_EXACT, _RATIO = kappa.METHODS["exact"], kappa.METHODS["cp-cv"]


def _superheated(draw: Draw, p: float, least: float, most: float) -> float:
    """A round temperature [K], so many kelvins above saturation."""
    return 10 * round((water.saturation_temperature(p) - 273.15 + draw(least, most, 10)) / 10) + 273.15


@exercise("κ from an expansion", "by hand", plausible=(1.24, 1.33))
def from_expansion(draw: Draw) -> Problem:
    first, share = draw(1, 6, 0.5), draw(0.75, 0.85, 0.05)
    before = water.properties(first * 1e6, _superheated(draw, first * 1e6, 60, 160))
    after = water.properties(share * first * 1e6, s=before.entropy)
    pressures, densities = math.log(1 / share), math.log(before.density / after.density)
    return Problem(
        f"Steam expands at constant entropy from {first:g} to {share * first:.4g} MPa. Its density falls from "
        f"{before.density:.5g} to {after.density:.5g} kg/m³. What is its isentropic exponent?",
        answer=pressures / densities,
        unit="",
        within=0.004,
        slips={
            "That is 1/κ. The pressure changes more than the density does.": densities / pressures,
            "Take the logarithms of the ratios: the step is too large for plain differences.": (1 - share)
            / (1 - after.density / before.density),
        },
        hint="Take the logarithm of p/ρ^{κ} = const at both ends.",
        solution=f"ln(p_1/p_2) = {pressures:.5f} and ln(ρ_1/ρ_2) = {densities:.5f}.\n"
        f"κ = {pressures:.5f}/{densities:.5f} = {pressures / densities:.3f}.",
    )


@exercise("κ from the speed of sound", "by hand", plausible=(1.26, 1.33))
def from_sound(draw: Draw) -> Problem:
    gauge = draw(6, 25)
    p = gauge * 1e5 + units.STANDARD_ATMOSPHERE
    state = water.properties(p, T := _superheated(draw, p, 20, 70))
    exact, ratio, cp = _EXACT(p, T), _RATIO(p, T), state.heat_capacity / 1e3
    return Problem(
        f"A steam line is at {gauge:g} barg. The tables give ρ = {state.density:.4f} kg/m³, a speed of sound of "
        f"{state.speed_of_sound:.1f} m/s, c_p = {cp:.3f} and c_v = {cp / ratio:.3f} kJ/(kg·K). "
        "Which κ belongs in the expansibility?",
        answer=exact,
        unit="",
        within=0.003,
        slips={
            "That is c_p/c_v, which is κ only for an ideal gas.": ratio,
            "That takes the gauge pressure. Add the atmosphere, 1.013 bar.": exact * p / (gauge * 1e5),
        },
        hint="Two of the figures are not needed, and the pressure must be absolute and in pascals.",
        solution=f"p = {gauge:g} + 1.013 bar = {p:.0f} Pa.\n"
        f"κ = w²ρ/p = {state.speed_of_sound:.1f}² × {state.density:.4f}/{p:.0f} = {exact:.3f}, "
        f"while c_p/c_v = {ratio:.3f}.",
    )


@exercise("How much reaches the bill", "by hand", plausible=(0.01, 0.3))
def effect_on_flow(draw: Draw) -> Problem:
    p, drop, beta, too_high = draw(1, 4, 0.5) * 1e6, draw(0.04, 0.12, 0.01), draw(0.4, 0.7, 0.05), draw(1, 3, 0.5)
    state = water.properties(p, _superheated(draw, p, 40, 100))
    steam = flow.Fluid.of(state)
    plate = flow.Meter(devices.get("orifice-corner"), 0.2 * beta, 0.2)
    wrong = replace(steam, isentropic_exponent=state.isentropic_exponent * (1 + too_high / 100))
    right, misled = (flow.through(plate, fluid, drop * p) for fluid in (steam, wrong))
    epsilon, bias = right.expansibility, misled.mass_flow / right.mass_flow - 1
    return Problem(
        f"A steam meter works at an expansibility of ε = {epsilon:.4f}. Its controller's formula gives a κ that is "
        f"{too_high:g} % too high. Estimate the error of the flow.",
        answer=bias,
        unit="%",
        within=0.12,
        slips={
            "κ acts only on the small part 1 − ε, so most of its error never reaches the flow.": too_high / 100,
            "κ does not stand under the root with Δp and ρ. It acts through ε alone.": too_high / 200,
        },
        hint="1 − ε goes as 1/κ, and the flow goes as ε.",
        solution=f"(1 − ε)/ε = {(1 - epsilon) / epsilon:.4f}, and {too_high:g} % of that is "
        f"{too_high * (1 - epsilon) / epsilon:.3f} %.\nThe full equation gives {100 * bias:.3f} %. A higher κ means "
        "that the steam seems to swell less, so the meter reads high.",
    )


@exercise("Find the pole", "by hand", plausible=(150, 400))
def pole(draw: Draw) -> Problem:
    slope, constant = draw(20, 60), draw(100, 330)
    (root,) = np.polynomial.Polynomial([-constant, slope]).roots()
    kelvins = 100 * float(root)
    draw.require(430 < kelvins < 665 and 8 < (kelvins - 273.15) % 50 < 42)
    return Problem(
        f"A formula for κ holds the term 0.001/({slope:g}·Θ − {constant:g}), where Θ = T/100 and T is in kelvins. "
        "It was checked every 50 °C from 150 to 400 °C, and was good to 0.1 % each time. "
        "At what temperature does it fail?",
        answer=kelvins,
        unit="°C",
        margin=1,
        slips={"That number is in kelvins. Subtract 273.15 for °C.": kelvins + 273.15},
        hint="Set the denominator to zero.",
        solution=f"Θ = {constant:g}/{slope:g} = {root:.4f}, so T = {kelvins:.1f} K, or {kelvins - 273.15:.1f} °C.\n"
        "That lies between two of the checks, where nobody looked.",
    )


@exercise("A formula to sign for", "with the tools", plausible=(0.01, 1))
def sign_for(draw: Draw) -> Problem:
    cold, span, low, high = draw(220, 260, 10), draw(80, 160, 20), draw(0.2, 0.6, 0.1), draw(1.4, 2.2, 0.2)
    over = fits.StateRange("steam", (cold + 273.15, cold + span + 273.15), (low * 1e6, high * 1e6))
    best, usual = (
        fits.fit(fits.target("kappa"), over, (1, 1), method=method, grid=(15, 15)).rounded(7).errors((35, 21)).worst
        for method in ("minimax", "least-squares")
    )
    return Problem(
        f"A plant's steam stays within {cold:g} to {cold + span:g} °C and {low:g} to {high:g} MPa. Its controller "
        "has room for a polynomial for κ of degree 1 in both inputs. On the dashboard's tab “Your own fit”, find the "
        "least worst deviation that such a formula can have.",
        answer=best,
        unit="%",
        within=0.06,
        slips={"That is what least squares gives. Another method makes the worst deviation smaller.": usual},
        hint="Set the range and both degrees. Then think about which fitting method the question asks for.",
        solution=f"Minimax makes the worst deviation least: {100 * best:.2g} %, against {100 * usual:.2g} % by least "
        "squares with the same four coefficients.",
    )


@exercise("Choose the degree", "judgement")
def choose_degree(draw: Draw) -> Choice:
    x, true = np.linspace(-1, 1, 9), int(draw(1, 3))
    curve = np.polynomial.Chebyshev([100, *(draw(1, 3, 0.1) * draw.one_of([-1, 1]) for _ in range(true))])
    values = curve(x) + [draw(-0.4, 0.4, 0.01) for _ in x]
    data = fits.Data((Variable("x"),), Variable("y"), (x,), values, None, np.arange(x.size, dtype=float))
    tried = {degree: fits.fit_table(data, degree) for degree in (1, 2, 3, 6)}
    seen = {degree: fit.errors().rms for degree, fit in tried.items()}
    unseen = {degree: fit.cross_validated.rms for degree, fit in tried.items() if fit.cross_validated}
    draw.require(all(rms > 1.25 * unseen[true] for degree, rms in unseen.items() if degree != true))
    figures = "\n".join(
        f"Degree {d}: {100 * seen[d]:.3f} % at the points, {100 * unseen[d]:.3f} % cross-validated." for d in tried
    )
    replies = {
        False: "That is too stiff: it misses a shape that the data really have.",
        True: "That follows the noise: it is closer at the points, but worse at a point that it has not seen.",
    }
    return Choice(
        f"Nine noisy measurements were fitted by least squares. The root mean square deviations were:\n{figures}\n"
        "Which formula will best predict a tenth measurement?",
        answer=f"Degree {true}",
        slips={f"Degree {degree}": replies[degree > true] for degree in tried if degree != true},
        hint="One of the two figures can only fall as the degree rises, so it cannot decide.",
        solution=f"The deviation at the points always falls with the degree. The cross-validated one is least for "
        f"degree {true}, at {100 * unseen[true]:.3f} %, and that is the error to expect of a new point.",
    )
