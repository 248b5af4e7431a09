"""heatlib study"""

import argparse
from dataclasses import replace
from typing import Any

from heatlib.cli._calc import as_json
from heatlib.cli._output import STATION_HELP, Block, Outcome, add_command, refuse_overwriting
from heatlib.findings import InputError, assumption, error, quoted

_MOST_ROWS = 200


def register(commands: Any) -> None:
    parser = add_command(commands, "study", "sweep a station's inputs, or seek a goal", _run, ("cases",))
    parser.add_argument("station", metavar="STATION", help=STATION_HELP)
    parser.add_argument(
        "--vary",
        action="append",
        default=[],
        type=_assignment,
        metavar="PATH=VALUES",
        help='a key of the station file with FROM..TO or A;B;C, as in "pipes.return.temperature=50..70 °C"',
    )
    parser.add_argument("--cases", metavar="TABLE", help="a spreadsheet with a PATH over each column and a case a row")
    parser.add_argument("--points", type=_points, default=11, metavar="N", help="values in each range (default: 11)")
    parser.add_argument("--hold", choices=("dp", "flow"), default="dp", help="what stays as it is (default: dp)")
    parser.add_argument("--result", action="append", metavar="NAME", help='a result to give, or "all"')
    parser.add_argument(
        "--seek",
        type=_assignment,
        metavar="NAME=GOAL",
        help='find where in its range the one varied input gives this result, as in "heat_flow=13 MW"',
    )
    parser.add_argument("--list", action="store_true", help="list the station's inputs and results")
    parser.add_argument("-o", "--output", metavar="FILE", help="write the study as .xlsx, .csv or .ipynb")


def _assignment(text: str) -> tuple[str, str]:
    name, _, values = text.partition("=")
    if not (name.strip() and values.strip()):
        raise argparse.ArgumentTypeError(f"{quoted(text)} needs a name, then =, then its values")
    return name.strip(), values.strip()


def _points(text: str) -> int:
    if not (text.isdecimal() and len(text) < 20 and int(text) >= 2):
        raise argparse.ArgumentTypeError("give a whole number, 2 or more")
    return int(text)


def _run(options: argparse.Namespace) -> Outcome:
    from heatlib import study
    from heatlib.study._keeping import format_of
    from heatlib.tables import Table

    if options.list:
        inputs, results = study.inputs(options.station), study.results(options.station)
        tables = [
            Table([what, "What it is"], list(own.items())) for what, own in (("Input", inputs), ("Result", results))
        ]
        return Outcome({"inputs": inputs, "results": results}, tables, [])
    if options.seek and (len(options.vary) != 1 or options.cases or ";" in options.vary[0][1]):
        options.parser.error("--seek takes one --vary, with the range FROM..TO to search")
    if not (options.vary or options.cases):
        options.parser.error("give --vary or --cases; --list shows what can be varied")
    if len(vary := dict(options.vary)) < len(options.vary):
        twice = next(path for n, (path, _) in enumerate(options.vary) if path in dict(options.vary[:n]))
        raise InputError(error("conflicting-keys", "This input is varied twice", twice, "join its values, as in A;B"))
    refuse_overwriting(options.output, options.station, options.cases)
    if options.output:
        format_of(options.output)
    answer, outcome = _seek(options) if options.seek else _sweep(options, vary)
    if options.output:
        answer.save(options.output)
        return replace(outcome, answer=[*outcome.answer, f"Written to {options.output}"])
    return outcome


def _sweep(options: argparse.Namespace, vary: dict[str, str]) -> tuple[Any, Outcome]:
    from heatlib import study
    from heatlib.study._json import FULL_LIMIT

    results = "all" if options.result and "all" in options.result else options.result
    sweep = study.run(
        options.station, vary, cases=options.cases, results=results, hold=options.hold, points=options.points
    )
    if options.json:
        brief = f"Past {FULL_LIMIT} cases, each has only the main keys, and its findings in a few words"
        notes = [assumption("brief-cases", brief, mend="take fewer for the rest")] * (len(sweep) > FULL_LIMIT)
        return sweep, Outcome(sweep.to_json(True, as_json), [], [*sweep.findings, *notes])
    table = sweep._summary()
    blocks: list[Block] = [replace(table, rows=table.rows[:_MOST_ROWS])]
    if len(sweep) > _MOST_ROWS:
        blocks.append(f"These are the first {_MOST_ROWS} cases; -o FILE writes them all.")
    answer = f"{len(sweep)} cases, of which {sweep.allowed.sum()} break no limit. {sweep._cases.holding}"
    return sweep, Outcome({}, blocks, sweep.findings, [answer])


def _seek(options: argparse.Namespace) -> tuple[Any, Outcome]:
    from heatlib import station, study

    ((path, between),) = options.vary
    goal = study.seek(options.station, path, *options.seek, between=between, hold=options.hold)
    cases = [{"inputs": {path: goal.value}, **as_json(station.calculate(goal.station))}] if goal.station else []
    return goal, Outcome({"cases": cases}, [], goal.findings, [goal._headline()] if goal.station else [])
