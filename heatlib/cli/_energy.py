"""heatlib energy"""

import argparse
import math
import os
import re
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from heatlib import _text, units
from heatlib.cli._output import STATION_HELP, Block, Outcome, add_command, quantity, refuse_overwriting
from heatlib.findings import Finding, InputError, error
from heatlib.tables import printable

if TYPE_CHECKING:
    from heatlib import archive

_CHOICES = {
    "flow_side": (("supply", "return"), "where a lone flow sensor sits"),
    "system": (
        ("closed", "open", "cooling", "steam", "saturated-steam"),
        "what is metered (default: what the log shows)",
    ),
    "readings": (("spot", "means", "on-change"), "whether rates are samples, means of their intervals, or changes"),
    "date_order": (("day-first", "month-first", "year-first"), "how to read 01/02/24"),
    "decimal": (("point", "comma"), "how to read 1,234 and 1.234"),
    "method": (("rectangles", "trapezoids"), "how to integrate rates (default: rectangles)"),
    "stamp": (("end", "start"), "which end of its interval a row of amounts or means is dated by"),
}
_PLAIN = (*_CHOICES, "meter", "sheet", "timezone", "day_start", "drop_reversed")
_MEASURED = {"bridge": "time", "cutoff": "percentage", "pressure": "pressure", "cold_water": "temperature"}


def register(commands: Any) -> None:
    summary = "compute the energy of a logger's archive"
    add = add_command(commands, "energy", summary, _run, ("energy", "mass", "rows")).add_argument
    forms = "CSV, a workbook, Parquet, JSON or HTML, packed or not"
    examples = "district-week, two-pipe-week, steam-log, flats-month"
    add("archive", metavar="ARCHIVE", nargs="+", help=f"one file or several ({forms}), or an example: {examples}")
    add("--station", metavar="STATION", help=f"{STATION_HELP} (default: the system that the log shows)")
    role = "give a column its role; may be repeated"
    add("--column", metavar="ROLE=HEADER[:UNIT]", type=_pair, action="append", default=[], help=role)
    add("--meter", help="which of several meters in the file, or all")
    add("--sheet", help="which sheet of a workbook")
    for name, (choices, text) in _CHOICES.items():
        add(_flag(name), choices=choices, help=text)
    add(
        "--pressure",
        metavar="P",
        help="with no station: the pressure, where none is logged (default for water: 1.6MPa)",
    )
    add("--cold-water", metavar="T", help="with no station: an open loop's cold water temperature (default: 5 C)")
    add("--timezone", metavar="NAME", help="the zone of the times, like Europe/Kyiv")
    add("--day-start", metavar="HOUR", type=int, help="the hour at which a contract day begins (default: 0)")
    add("--bridge", metavar="TIME", help="bridge gaps up to this long, like 30min (default: none; a day for registers)")
    add("--cutoff", metavar="X", help="count flows below this share of the largest as none, like 2%%")
    add(
        "--drop-reversed",
        action="store_true",
        default=None,
        help="leave out intervals in which the return is the hotter",
    )
    add(
        "--by",
        choices=("hour", "day", "month"),
        help="the period of the totals (default: day; month for long archives)",
    )
    add("-o", "--output", metavar="FILE", help="write the totals as .csv, or everything as .xlsx")
    saving = "keep the answers for the next file: in a new station file, or with no FILE in that of --station"
    add("--save-answers", metavar="FILE", nargs="?", const="", help=saving)


def _pair(text: str) -> tuple[str, str]:
    role, mark, heading = text.partition("=")
    if not mark:
        raise argparse.ArgumentTypeError(f"{text} is not like supply_temperature=T1:C")
    return role.strip(), heading


def _flag(option: str) -> str:
    return f"--{option.replace('_', '-')}"


def _run(options: argparse.Namespace) -> Outcome:
    from heatlib import archive

    if options.output and not options.output.lower().endswith((".csv", ".xlsx")):
        options.parser.error("the output's name must end in .csv or .xlsx")
    # Windows leaves wildcards to the program.
    files = [found for name in options.archive for found in _matching(name)]
    refuse_overwriting(options.output, *files, options.station)
    kept_in = _place_for_answers(options, files)
    try:
        result = _integrated(files, options)
    except InputError as refusal:
        raise InputError(*map(_with_flags, refusal.findings)) from None
    blocks: list[Block] = [archive.mapping_table(result.columns, result.unused), archive.account_table(result)]
    if options.output or not options.json:
        by_meter = isinstance(result, archive.AllMeters) and not options.by
        table = archive.meters_table(result) if by_meter else archive.totals_table(result, options.by or "day")  # type: ignore[arg-type]
        if options.output:
            whole = options.output.lower().endswith(".xlsx")
            _text.write_bytes(options.output, archive.to_xlsx(result) if whole else table.to_csv())
        elif not (by_meter or options.by) and len(table.rows) > 62:
            table = archive.totals_table(result, "month")
        blocks.append(f"Wrote {options.output}" if options.output else table)
    if kept_in:
        result.with_answers().save(kept_in)
        blocks.append(f"Saved the answers in {kept_in}; next time, give only --station {kept_in}")
    return Outcome(result.to_json(), blocks, list(map(_with_flags, result.findings)), _answer(result))


def _matching(name: str) -> list[str]:
    path = Path(name)
    found = sorted(map(str, path.parent.glob(path.name))) if re.search(r"[*?]", path.name) and not path.exists() else []
    return found or [name]


def _place_for_answers(options: argparse.Namespace, files: list[str]) -> str | None:
    """Answers are added to the station's own file only when that is asked for, and replace no other file."""
    if options.save_answers is None:
        return None
    target, own = options.save_answers or options.station, options.station
    if not target or (not options.save_answers and not Path(target).is_file()):
        options.parser.error("--save-answers needs a FILE, unless --station names a file of your own")
    refuse_overwriting(target, *files, flag="--save-answers")
    is_own = own and Path(own).is_file() and Path(target).is_file() and Path(own).samefile(target)
    if options.output and Path(options.output).resolve() == Path(target).resolve():
        options.parser.error("--save-answers and --output name the same file")
    if (os.path.lexists(target) and not is_own) or (
        is_own and _text.read_bytes(target, 10**7).lstrip().startswith(b"<")
    ):
        problem = f"{target} exists, and saving the answers there would destroy it"
        raise InputError(error("unwritable-file", problem, "--save-answers", "name a new file"))
    return str(target)


def _integrated(files: list[str], options: argparse.Namespace) -> "archive.Energy":
    """In a terminal, ask what is open and go on."""
    from tqdm import tqdm

    from heatlib import archive, station

    given = {name: value for name in _PLAIN if (value := getattr(options, name)) is not None}
    given |= {n: quantity(text, kind, n, zero=True) for n, kind in _MEASURED.items() if (text := getattr(options, n))}
    settings, answers, known = archive.Options(dict(options.column), **given), list[archive.Answer](), None
    if options.station:
        # A flag overrides a saved answer even where it names the default.
        file = station.load(options.station)
        known = station.calculate(file.edited({f"archive.{name}": None for name in given}))
    while True:
        try:
            with tqdm(total=1, delay=1, leave=False, disable=None, bar_format="{l_bar}{bar}| {elapsed}") as bar:
                source = files if len(files) > 1 else files[0]
                result = archive.integrate(source, known, settings, lambda share: bar.update(share - bar.n))
            break
        except InputError as refusal:
            errors = [finding for finding in refusal.findings if finding.severity == "error"]
            if options.json or not (sys.stdin.isatty() and sys.stdout.isatty()) or not (replies := _replies(errors)):
                raise
            for reply in replies:
                settings = settings.answered(reply)
            answers += replies
    if answers:
        flags = " ".join(answer.flags for answer in answers)
        print(printable(f"Next time, add: {flags}"), "Or keep the answers with --save-answers.", "", sep="\n")
    return result


def _replies(errors: Sequence[Finding]) -> list["archive.Answer"]:
    """Put the questions to the user. Return nothing if one cannot be answered, or the user gives up."""
    from heatlib import archive

    questions = [found for found in errors if isinstance(found, archive.Question)]
    typed = [found.field.startswith("columns.") or found.field == "pressure" for found in questions]
    if len(questions) < len(errors) or not all(
        found.answers or own for found, own in zip(questions, typed, strict=True)
    ):
        return []
    replies = []
    for question, may_type in zip(questions, typed, strict=True):
        print(printable(question.problem))
        for number, answer in enumerate(question.answers, 1):
            print(printable(f"  {number}) {answer.label}"))
        other = "a pressure such as 8 barg" if question.field == "pressure" else "HEADER:UNIT"
        prompt = " or ".join(["a number"] * bool(question.answers) + [other] * may_type)
        while not (reply := _reply(question, text := _typed(f"Type {prompt} (nothing to stop): "), may_type)):
            if not text:
                return []
        replies.append(reply)
        print()
    return replies


def _typed(prompt: str) -> str:
    try:
        return input(prompt).strip()
    except EOFError:
        return ""


def _reply(question: "archive.Question", text: str, may_type: bool) -> "archive.Answer | None":
    from heatlib import archive

    if text.isdecimal() or not (text and may_type):
        return dict(zip(map(str, range(1, 100)), question.answers, strict=False)).get(text)
    if question.field != "pressure":
        return archive.Answer(text, {"columns": {question.field.removeprefix("columns."): text}})
    try:
        return archive.Answer(text, {"pressure": units.parse(text, "pressure")})
    except units.UnitError as fault:
        print(printable(str(fault)))
        return None


def _answer(result: "archive.Energy") -> list[str]:
    def spelled(budget: Any) -> str:
        if not math.isfinite(budget.expanded):
            return (
                " = ".join(units.unit(unit).spell(budget.value, 3) for unit in ("GJ", "Gcal", "MWh"))
                + ", with no uncertainty"
            )
        amounts = " = ".join(units.with_uncertainty(budget.value, budget.expanded, u) for u in ("GJ", "Gcal", "MWh"))
        return f"{amounts} ({units.percent(budget.relative)}, k = 2)"

    meters = f", {len(own)} meters" if (own := getattr(result, "meters", None)) else ""
    lines = [
        f"{result.calculation.station.name}{meters}: {result.period[0]} to {result.period[1]}",
        f"{'Cold' if result.options.system == 'cooling' else 'Energy'}: {spelled(result.budget)}",
    ]
    if result.extrapolated_energy:
        lines.append(f"  extrapolated past a limit of use: {units.unit('GJ').spell(result.extrapolated_energy, 3)}")
        if (within := result.budget_within_limits).value:
            lines.append(f"  within the limits: {spelled(within)}")
    masses = {f"Mass in {name}": mass for name, mass in result.masses.items()} | {"Drawn off": result.drawn_off_mass}
    lines += [f"{label}: {units.unit('t').spell(mass)}" for label, mass in masses.items() if mass is not None]
    if result.meter_energy is not None:
        lines.append(f"The meter's own energy: {units.unit('GJ').spell(result.meter_energy)}")
    return lines


def _with_flags(finding: Finding) -> Finding:
    """Name the flag that answers a question, and give each answer as flags to copy."""
    from heatlib import archive

    if isinstance(finding, archive.Question):
        offered = [answer.offered(answer.flags) for answer in finding.answers]
        otherwise = re.sub(r"as in (\w+=HEADER)", r"as in --column \1", finding.otherwise)
        otherwise = otherwise.replace("as in pressure=0.9 MPa", "as in --pressure 0.9MPa")
        mend = "; or ".join(filter(None, ("add " * bool(offered) + "; or ".join(offered), otherwise)))
        finding = replace(finding, mend=mend)
    if finding.field.partition(".")[0] == "columns":
        return replace(finding, field="--column")
    return replace(finding, field=_flag(finding.field)) if finding.field in (*_PLAIN, *_MEASURED) else finding
