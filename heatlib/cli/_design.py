"""heatlib design"""

import argparse
from typing import Any

from heatlib.cli._output import STATION_HELP, Block, Outcome, add_command, quantity, refuse_overwriting
from heatlib.findings import finite_or_none

_KEYS = ("bore", "beta", "dp", "pressure_loss", "flow_uncertainty")
_TURNDOWN_WITHIN = 0.015  # where nothing is required


def register(commands: Any) -> None:
    parser = add_command(commands, "design", "size a Δp meter, or find its β of least uncertainty", _run, _KEYS)
    parser.add_argument("station", metavar="STATION", help=STATION_HELP)
    parser.add_argument("--pipe", metavar="NAME", help="the pipe to design for (default: each that needs a meter)")
    parser.add_argument(
        "--max-flow",
        metavar="Q",
        help="the largest flow, by mass or by volume (default: the file's duty, or the present flow)",
    )
    least = parser.add_mutually_exclusive_group()
    least.add_argument("--min-flow", metavar="Q", help="the least flow to be metered")
    least.add_argument("--least-load", metavar="X", help="the same, as a share of the largest (default: 30 %%)")
    given = parser.add_mutually_exclusive_group()
    given.add_argument("--dp", metavar="X", help="find the bore for this upper Δp")
    given.add_argument("--max-loss", metavar="X", help="find the least uncertainty within this pressure loss")
    given.add_argument("--bore", metavar="X", help="find the Δp of this bore")
    parser.add_argument("--device", help="a device other than the file's, or all to compare them and take the best")
    parser.add_argument(
        "--objective", choices=("flow", "energy"), help="whose uncertainty to make least (default: flow)"
    )
    parser.add_argument(
        "--load", metavar="X", help="the share of the flow at which its uncertainty counts (default: 100 %%)"
    )
    parser.add_argument("--straight-length", metavar="X", help="the straight pipe available for the meter run")
    parser.add_argument("--required", metavar="X", help="the flow uncertainty to keep over the whole range")
    parser.add_argument("-o", "--output", metavar="FILE", help="write the station with the meter that can be bought")


def _run(options: argparse.Namespace) -> Outcome:
    from heatlib import station
    from heatlib.station._designed import findings_of_all, unmetered

    refuse_overwriting(options.output, options.station)
    file = station.load(options.station)
    outcomes, solutions = {}, []
    for pipe in [options.pipe] if options.pipe else _pipes(file, options):
        file = _as_asked(file, pipe, options)
        solution, outcomes[pipe] = _design(file, pipe, options)
        if solution:
            file = station.designed(file, solution.meter)
            solutions.append(solution)
    answer = [line for outcome in outcomes.values() for line in outcome.answer]
    findings = [
        *(found for outcome in outcomes.values() for found in outcome.findings),
        *findings_of_all(file, solutions),
    ]
    if options.output and len(solutions) == len(outcomes):
        file.save(options.output)
        waiting = unmetered(file)
        answer.append(f"Wrote {options.output}." + f" Still to be designed: {', '.join(waiting)}." * bool(waiting))
    data = next(iter(outcomes.values())).data | {"pipes": {pipe: outcome.data for pipe, outcome in outcomes.items()}}
    return Outcome(data, [block for outcome in outcomes.values() for block in outcome.blocks], findings, answer)


def _pipes(file: Any, options: argparse.Namespace) -> list[str]:
    from heatlib import station
    from heatlib.station._designed import unmetered

    if pipes := unmetered(file):
        return pipes
    names = list(station.calculate(file).station.pipes)
    options.parser.error(f"no pipe is waiting for a meter, so name one with --pipe: {', '.join(map(repr, names))}")
    return names


def _as_asked(file: Any, pipe: str, options: argparse.Namespace) -> Any:
    from heatlib.station._design import with_duty

    # A calculation asked for here replaces the one that the file's duty asks for.
    if options.dp or options.max_loss or options.bore:
        file = file.edited({"duty.dp": None, "duty.max_loss": None})
    if options.required:
        quantity(options.required, "percentage", "--required")
    of_pipe = {
        "meter.device": None if str(options.device).casefold() == "all" else options.device,
        "run.available_length": options.straight_length,
        "instruments.required_uncertainty": options.required,
    }
    if file.get(f"pipes.{pipe}") is not None:
        file = file.edited({f"pipes.{pipe}.{key}": value for key, value in of_pipe.items() if value is not None})
    keys = "max_flow", "min_flow", "least_load", "objective", "load", "dp", "max_loss"
    return with_duty(file, pipe, {key: getattr(options, key) for key in keys})


def _design(file: Any, pipe: str, options: argparse.Namespace) -> tuple[Any, Outcome]:
    from heatlib import design, station, units

    duty, bore = station.duty(file, pipe), quantity(options.bore, "length", "--bore") if options.bore else None
    blocks: list[Block] = []
    data: dict[str, Any] = {}
    if str(options.device).casefold() == "all":
        comparison = design.compare(duty, bore)
        blocks += [table for table in (comparison.table(), comparison.refusals()) if table.rows]
        data["devices"], solution = _comparison_json(comparison), comparison.best
        if solution is None:
            return None, Outcome(dict.fromkeys(_KEYS) | data, blocks, comparison.findings)
    else:
        solution = design.for_bore(duty, bore) if bore else design.solve(duty)
    meter, flow = solution.meter, units.unit(duty.flow_unit)
    required = _TURNDOWN_WITHIN if duty.required is None else duty.required
    reach = design.turndown(meter, required)
    device = meter.curve.duty.meter.device.title
    title = f"{device} in {pipe}, for {flow.spell(duty.max_flow)} down to {flow.spell(duty.min_flow)}"
    lines = [solution.explanation] if duty.dp is None and not bore else []
    blocks += [title, solution.table(), [*lines, _turndown_line(reach, duty)]]
    data = _solution_json(solution, reach) | data
    return solution, Outcome(data, blocks, [], _answer(meter, device))


def _turndown_line(reach: Any, duty: Any) -> str:
    from heatlib.design._turndown import ratio_text

    return (
        f"Turndown within {100 * reach.required:g} %: {ratio_text(reach.ratio)}; with a second transmitter of "
        f"{_dp(duty, reach.second)}: {ratio_text(reach.ratio_with_second)}."
    )


def _answer(meter: Any, device: str) -> list[str]:
    from heatlib import units

    duty, span = meter.curve.duty, meter.flow_range
    ranges = " and ".join(_dp(duty, upper) for upper in (meter.upper, meter.second) if upper)
    return [
        f"{duty.pipe}: {device}, bore {1e3 * meter.bore:.2f} mm, transmitter{'s' * bool(meter.second)} of {ranges}",
        f"  Loss {_dp(duty, meter.pressure_loss)}. Uncertainty {units.percent(span.uncertainty[0], 3)} at the largest "
        f"flow, and at most {units.percent(span.worst, 3)} over the range.",
        f"  Within {100 * span.allowed:g} %: {span.reach(duty.flow_unit)}.",
    ]


def _dp(duty: Any, value: float) -> str:
    from heatlib import units

    return units.pretty(units.unit(duty.dp_unit).spell(value, 4))


def _solution_json(solution: Any, reach: Any) -> dict[str, Any]:
    meter = solution.meter
    return _meter_json(solution.exact) | {
        "binding": solution.binding,
        "buyable": _meter_json(solution.buyable) if solution.buyable else None,
        "turndown": finite_or_none(reach.ratio_with_second if meter.second else reach.ratio),
        "second_transmitter": {
            "upper": reach.second,
            "turndown": finite_or_none(reach.ratio_with_second),
            "added": bool(meter.second),
        },
        "least_measurable_flow": finite_or_none(meter.flow_range.least_measurable),
        "worst_uncertainty": finite_or_none(meter.flow_range.worst),
    }


def _comparison_json(comparison: Any) -> list[dict[str, Any]]:
    designs = [
        _meter_json(meter) | {"worst_uncertainty": finite_or_none(meter.flow_range.worst), "ruled_out": None}
        for meter in (solution.meter for solution in comparison.solutions.values())
    ]
    blank = dict.fromkeys((*_KEYS, "upper", "second", "uncertainty", "worst_uncertainty"))
    return designs + [{"device": name, **blank, "ruled_out": why} for name, why in comparison.ruled_out.items()]


def _meter_json(meter: Any) -> dict[str, Any]:
    return {key: getattr(meter, key) for key in ("device", *_KEYS, "upper", "second", "uncertainty")}
