"""heatlib design"""

import argparse
from typing import Any

from heatlib.cli._output import STATION_HELP, Block, Outcome, add_command, quantity

_KEYS = ("bore", "beta", "dp", "pressure_loss", "flow_uncertainty")


def register(commands: Any) -> None:
    parser = add_command(commands, "design", "size a Δp meter, or find its β of least uncertainty", _run, _KEYS)
    parser.add_argument("station", metavar="STATION", help=STATION_HELP)
    parser.add_argument("--pipe", metavar="NAME", required=True, help="the pipe to design a meter for")
    parser.add_argument(
        "--max-flow",
        metavar="Q",
        help="the largest flow, by mass or by volume (default: the file's duty, or the present flow)",
    )
    given = parser.add_mutually_exclusive_group()
    given.add_argument("--dp", metavar="X", help="find the bore for this upper Δp")
    given.add_argument("--max-loss", metavar="X", help="find the least uncertainty within this pressure loss")
    given.add_argument("--bore", metavar="X", help="find the Δp of this bore")
    parser.add_argument("--device", help="a device other than the file's")
    parser.add_argument("--least-load", metavar="X", help="the least share of the flow to be metered (default: 30 %%)")
    parser.add_argument(
        "--objective", choices=("flow", "energy"), help="whose uncertainty to make least (default: flow)"
    )
    parser.add_argument(
        "--load", metavar="X", help="the share of the flow at which its uncertainty counts (default: 100 %%)"
    )
    parser.add_argument("--straight-length", metavar="X", help="the straight pipe available for the meter run")
    parser.add_argument(
        "--required",
        metavar="X",
        default="1.5 %",
        help="the flow uncertainty to give the turndown for (default: 1.5 %%)",
    )
    parser.add_argument("-o", "--output", metavar="FILE", help="write the station with the meter that can be bought")


def _run(options: argparse.Namespace) -> Outcome:
    from heatlib import design, report, station, units
    from heatlib.findings import finite_or_none

    file, path = station.load(options.station), f"pipes.{options.pipe}"
    changes = {
        f"duty.{key}": getattr(options, key)
        for key in ("max_flow", "least_load", "objective", "load", "dp", "max_loss")
    }
    if file.get(path) is not None:
        changes |= {f"{path}.meter.device": options.device, f"{path}.run.available_length": options.straight_length}
    changes = {key: value for key, value in changes.items() if value is not None}
    # A calculation asked for here replaces the one that the file's duty asks for.
    if options.dp or options.max_loss or options.bore:
        changes = {"duty.dp": None, "duty.max_loss": None} | changes
    file = file.edited(changes)
    duty, required = station.duty(file, options.pipe), quantity(options.required, "percentage", "--required")
    solution = design.for_bore(duty, quantity(options.bore, "length", "--bore")) if options.bore else design.solve(duty)
    chosen = solution.buyable or solution.exact
    reach = design.turndown(chosen, required)
    lines = [f"What binds: {design.REASONS[solution.binding]}."] if solution.binding else []
    if not (duty.dp or options.bore or lines):
        lines = ["No limit binds: the optimum is an interior one."]
    second = units.pretty(units.unit(duty.dp_unit).spell(reach.second, 4))
    lines.append(
        f"Turndown within {options.required}: {_ratio(reach.ratio)}; with a second transmitter of {second}: "
        f"{_ratio(reach.ratio_with_second)}."
    )
    if options.output:
        station.designed(file, chosen).save(options.output)
        lines.append(f"Wrote {options.output}")
    title = (
        f"{duty.meter.device.title} in {options.pipe}, for {units.unit('t/h').spell(duty.max_flow)} down to "
        f"{100 * duty.least_load:g} % of it"
    )
    blocks: list[Block] = [title, report.design_table(solution), lines]
    data = _meter_json(solution.exact) | {
        "binding": solution.binding,
        "buyable": _meter_json(solution.buyable) if solution.buyable else None,
        "turndown": finite_or_none(reach.ratio),
        "second_transmitter": {"upper": reach.second, "turndown": finite_or_none(reach.ratio_with_second)},
    }
    return Outcome(data, blocks, solution.findings)


def _meter_json(meter: Any) -> dict[str, Any]:
    return {key: getattr(meter, key) for key in ("device", *_KEYS, "upper", "uncertainty")}


def _ratio(ratio: float) -> str:
    return f"{ratio:.1f} to 1" if ratio == ratio else "not met at any flow"
