"""Tables of a design."""

from heatlib import units
from heatlib.design import Duty, Solution, Stepping
from heatlib.tables import Table


def design_table(solution: Solution) -> Table:
    """Return the exact answer beside the one that can be bought."""
    duty, meters = (
        solution.curve.duty,
        {"Exact": solution.exact} | ({"To buy": solution.buyable} if solution.buyable else {}),
    )
    unit = units.unit(duty.dp_unit)
    shown = units.pretty(unit.text)
    quantities = [
        ("Bore d at 20 °C", "mm", lambda meter: meter.bore * 1e3),
        ("Diameter ratio β", "", lambda meter: meter.beta),
        ("Δp at the largest flow", shown, lambda meter: unit.from_si(meter.dp)),
        ("Range of the transmitter", shown, lambda meter: unit.from_si(meter.upper)),
        ("Pressure loss", shown, lambda meter: unit.from_si(meter.pressure_loss)),
        (f"U′q at {100 * duty.load:g} % load", "%", lambda meter: f"{100 * meter.flow_uncertainty:.3f}"),
        *[("U′W over the load profile", "%", lambda meter: f"{100 * meter.uncertainty:.3f}")]
        * (duty.objective == "energy"),
    ]
    return Table(
        ["Quantity", "Unit", *meters], [[name, own, *map(value, meters.values())] for name, own, value in quantities]
    )


def stepping_table(steps: Stepping, duty: Duty) -> Table:
    """Return the thesis's steps through the standard Δp limits."""
    unit, meters = units.unit(duty.dp_unit), steps.meters
    assert meters.upper is not None
    verdicts = [
        "least U′q" if n == steps.best else "accepted" if accepted else "rejected"
        for n, accepted in enumerate(steps.accepted)
    ]
    numbers = (
        unit.from_si(meters.upper),
        meters.beta,
        steps.allowed_beta,
        unit.from_si(steps.fitted_loss),
        unit.from_si(meters.pressure_loss),
        100 * steps.uncertainty,
    )
    shown = units.pretty(unit.text)
    columns = [
        f"Upper Δp, {shown}",
        "β",
        "β allowed",
        f"Loss by the quadratic, {shown}",
        f"Exact loss, {shown}",
        "U′q by 2.27, %",
        "Verdict",
    ]
    return Table(columns, list(zip(*(column.tolist() for column in numbers), verdicts, strict=True)), digits=4)
