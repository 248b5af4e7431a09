"""heatlib assignment"""

import argparse
import re
from typing import Any

from heatlib.cli._output import Outcome, add_command


def register(commands: Any) -> None:
    summary = "write exercise sheets with each student's own numbers, their key, and a quiz for Moodle"
    parser = add_command(commands, "assignment", summary, _run, ("files",))
    parser.add_argument("--variants", type=int, default=30, metavar="N", help="how many students; 30 by default")
    parser.add_argument("--seed", type=int, default=1, help="the same seed gives the same sheets; 1 by default")
    parser.add_argument(
        "--lessons", type=_numbers, nargs="+", action="extend", default=[], help="such as 1-4,6; all by default"
    )
    parser.add_argument("-o", "--output", required=True, metavar="DIR", help="the folder to write to")
    parser.add_argument("--replace", action="store_true", help="replace another assignment in that folder")


def _numbers(text: str) -> list[int]:
    spans = [
        re.fullmatch(r"\s*(\d{1,3})(?:\s*(?:-|–|\.\.)\s*(\d{1,3}))?\s*", part) for part in text.strip(",").split(",")
    ]
    ranges = [range(int(span[1]), int(span[2] or span[1]) + 1) if span else range(0) for span in spans]
    if not all(ranges):
        raise argparse.ArgumentTypeError("give lesson numbers, such as 1-4,6")
    return [number for numbers in ranges for number in numbers]


def _run(options: argparse.Namespace) -> Outcome:
    from heatlib import course

    chosen = [number for numbers in options.lessons for number in numbers]
    files = course.write_assignment(options.output, options.variants, options.seed, chosen, replace=options.replace)
    lines = [
        f"Wrote {options.variants} variant{'s' * (options.variants > 1)} to {options.output}.",
        "For the students: sheets.html prints them all, and the folder sheets has a file for each.",
        "For you: key.csv and solutions.html, and moodle.xml to import into a question bank.",
    ]
    return Outcome({"files": [str(path) for path in files]}, [lines], [])
