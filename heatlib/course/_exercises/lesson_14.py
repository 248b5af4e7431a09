"""Calibrating a device."""

import math

from heatlib import laboratory, water
from heatlib.course import Choice, Draw, Problem, exercise
from heatlib.laboratory._rig import GRAVITY, pressure_per_height

_COLD = water.properties(0.15e6, 293.15)


@exercise("Read the manometer", "by hand", plausible=(5, 60))
def manometer(draw: Draw) -> Problem:
    low, height = draw(40, 120), draw(60, 420)
    dp = height / 1e3 * pressure_per_height("mercury", 0.15e6)
    return Problem(
        f"In a U-tube of mercury under water the two levels stand at {low:g} mm and {low + height:g} mm. Mercury has "
        "13546 kg/m³ and water 998 kg/m³. What is Δp?",
        answer=dp,
        unit="kPa",
        difference=True,
        slips={
            "You took the mercury's density alone. The water in the other leg balances part of it.": (
                13546 * GRAVITY * height / 1e3
            ),
            "That is for a column of water. The heavy column here is mercury.": 998 * GRAVITY * height / 1e3,
            "That takes one level. The height is the difference of the two.": dp * (low + height) / height,
        },
        hint="Take the difference of the levels in metres, and the difference of the densities.",
        solution=f"h = {low + height:g} − {low:g} = {height:g} mm.\n"
        f"Δp = (13546 − 998) × 9.807 × {height / 1e3:g} = {dp:.0f} Pa.",
    )


@exercise("C from one run", "by hand", plausible=(0.59, 0.64))
def one_run(draw: Draw) -> Problem:
    bore, dp, time = draw(26, 32, 0.5), draw(8, 40, 0.5), draw(45, 75, 0.1)
    beta, area = bore / 52.5, math.pi / 4 * (bore / 1e3) ** 2
    approach, root = 1 / math.sqrt(1 - beta**4), math.sqrt(2 * dp * 1e3 * _COLD.density)
    mass = round(draw(0.6, 0.63, 0.001) * approach * area * root * time, 1)
    run = laboratory.Readings(dp=dp * 1e3, mass=mass, time=time)
    found = laboratory.calibrate(run, laboratory.Rig("orifice-corner", bore / 1e3, 0.0525))
    c, q = found.coefficients[0], found.mass_flow[0]
    return Problem(
        f"A plate with a bore of {bore:g} mm stands in a 52.5 mm pipe. At Δp = {dp:g} kPa the scale gains {mass:g} kg "
        f"in {time:g} s. The water has ρ = {_COLD.density:.1f} kg/m³. What is C?",
        answer=c,
        unit="",
        within=0.004,
        slips={
            "That is C·E. The ideal flow has the factor E = 1/√(1 − β⁴) too.": c * approach,
            "That is upside down: C is the real flow over the ideal one.": 1 / c,
            "The 2 under the root is missing.": c * math.sqrt(2),
        },
        hint="Work out the flow that was weighed, then the ideal flow that this Δp would drive, and divide.",
        solution=f"With the buoyancy of the air, q_m = 1.0011 × {mass:g}/{time:g} = {q:.4f} kg/s.\n"
        f"β = {beta:.4f} and E = {approach:.4f}, so the ideal flow is {approach:.4f} × {area:.7f} × {root:.0f} = "
        f"{q / c:.4f} kg/s.\nC = {q:.4f}/{q / c:.4f} = {c:.4f}.",
    )


@exercise("What repeating buys", "by hand", plausible=(0.2, 1.1))
def repeats(draw: Draw) -> Problem:
    runs, random, common = draw.one_of([4, 6, 9, 12, 16]), draw(0.3, 0.7, 0.05), draw(0.1, 0.3, 0.02)
    stated = dict.fromkeys(["dp", "dp_zero", "dp_calibration", "bore", "pipe_bore", "temperature"], 0.0)
    known = laboratory.Uncertainties(reference=random / 100, reference_calibration=common / 100, **stated)
    alike = laboratory.Readings(dp=[25e3] * runs, mass_flow=2.35)
    expanded = laboratory.calibrate(
        alike, laboratory.Rig("orifice-corner", 0.026, 0.0525, uncertainties=known)
    ).expanded
    mean = random / math.sqrt(runs)
    return Problem(
        f"You make {runs} runs at one flow. In each, the standard uncertainty of C has a random part of {random:g} % "
        f"and a common part of {common:g} %. What is the expanded uncertainty (k = 2) of their mean C?",
        answer=expanded,
        unit="%",
        within=0.025,
        slips={
            "You divided the common part by √n too. It is the same in every run, and does not average out.": (
                2 * math.hypot(random, common) / math.sqrt(runs) / 100
            ),
            "That is for one run. The random part of a mean falls as 1/√n.": 2 * math.hypot(random, common) / 100,
            "The two parts are independent: add them in quadrature.": 2 * (mean + common) / 100,
            "That is the standard uncertainty. Multiply by k = 2.": expanded / 2,
        },
        hint="Only one of the two parts shrinks when runs are averaged.",
        solution=f"The random part of the mean is {random:g}/√{runs} = {mean:.3f} %. The common part stays.\n"
        f"U = 2·√({mean:.3f}² + {common:g}²) = {100 * expanded:.3f} %.",
    )


@exercise("Cold water for hot", "by hand", plausible=(2, 20))
def same_reynolds(draw: Draw) -> Problem:
    celsius, tonnes = draw(60, 110, 5), draw(1.2, 4, 0.1)
    hot = water.properties(0.5e6, celsius + 273.15).viscosity
    ratio = _COLD.viscosity / hot
    return Problem(
        f"In service a meter will pass {tonnes:g} t/h of water at {celsius:g} °C, where μ = {1e6 * hot:.0f} µPa·s. The "
        f"rig's water has μ = {1e6 * _COLD.viscosity:.0f} µPa·s. At what mass flow must the rig run to find that C?",
        answer=tonnes / 3.6 * ratio,
        unit="t/h",
        slips={
            "C goes with the Reynolds number, and the same flow of cold water has a smaller one.": tonnes / 3.6,
            "The ratio is upside down: cold water is more viscous, so it must flow faster.": tonnes / 3.6 / ratio,
        },
        hint="Re = 4·q_m/(π·D·μ) must be the same, and D is.",
        solution=f"q_m/μ must be the same: {tonnes:g} × {1e6 * _COLD.viscosity:.0f}/{1e6 * hot:.0f} = "
        f"{tonnes * ratio:.1f} t/h.",
    )


@exercise("Calibrate a plate", "with the tools", plausible=(0.6, 0.64))
def calibrate_a_plate(draw: Draw) -> Problem:
    number = int(draw(2, 999))
    rig = laboratory.virtual_rig(number)
    draw.require(rig.fault in ("scale", "air", "leak"))
    spoilt, sound = rig.calibrate().middle, rig.repaired().calibrate().middle
    return Problem(
        f"On the dashboard, take virtual rig {number}, with its 52.5 mm pipe and 10 runs. What C would you write on "
        "the plate's certificate for the middle of the range? Make sure of the rig first.",
        answer=float(sound.coefficient),
        unit="",
        margin=0.002,
        slips={"That is what the rig gives with its fault. Repair it, and read again.": float(spoilt.coefficient)},
        hint="The tab “Find the fault” has four checks. If one fails, switch on “Repair the rig”.",
        solution=f"{rig.reveal()}\nThe repaired rig gives C = {sound.coefficient:.4f}, in place of "
        f"{spoilt.coefficient:.4f}.",
    )


@exercise("Whose fault is it?", "judgement")
def whose_fault(draw: Draw) -> Choice:
    rig = laboratory.virtual_rig(int(draw(2, 999)))
    runs, checks = rig.calibrate(), rig.checks().rows
    slow, fast = 100 * (runs.at(runs.reynolds_range).coefficient / runs.standard(runs.reynolds_range) - 1)
    steady = rig.fault in ("scale", "blunt-edge")
    draw.require(abs(slow - fast) < 0.5 if steady or rig.fault == "none" else slow < fast - 1.5)
    draw.require(rig.fault != "none" or max(abs(slow), abs(fast)) < 0.5)
    check, seen = checks[1] if steady else checks[0] if rig.fault == "none" else checks[draw.one_of([0, 2])]
    suspects = "level, which leaves a worn edge and a wrong scale" if steady else "worst at low flows: air, or a leak"
    convicted = check == checks[{"air": 0, "scale": 1, "leak": 2}.get(rig.fault, 3)][0]
    argument = (
        f"The gap is {suspects}. The check {'convicts one' if convicted else 'clears one, and leaves the other'}."
    )
    if rig.fault == "none":
        argument = "The gap is within the standard's own uncertainty, and the check is in order."
    shapes = {
        "none": "The standard's C is good to about 0.7 % here, and this gap is far larger.",
        "blunt-edge": "A worn edge raises C alike at all flows, and leaves the rig's checks in order.",
        "scale": "A wrong scale moves C alike at all flows, and misreads a check weight by as much.",
        "air": "Air makes C sag at low flows, and shows as some millimetres on the manometer with no flow.",
        "leak": "A leak makes C sag at low flows, and shows on the scale, not on the manometer.",
    }
    return Choice(
        f"In a 52.5 mm pipe a plate's C differs from the standard's by {slow:+.1f} % at the least flow, and by "
        f"{fast:+.1f} % at the greatest. You make one check: {check[0].lower()}{check[1:]}. {seen} There is one fault "
        "at most. Which?",
        answer=laboratory.FAULTS[rig.fault],
        slips={laboratory.FAULTS[name]: reply for name, reply in shapes.items() if name != rig.fault},
        hint="Is the gap more than the standard's own 0.7 %, and does it change with the flow? That leaves two faults "
        "at most, and the check clears or convicts one.",
        solution=f"{argument}\n{shapes[rig.fault] if rig.fault != 'none' else 'Nothing is wrong.'}",
    )
