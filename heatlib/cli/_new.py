"""heatlib new"""

import argparse
import os
import sys
from dataclasses import replace
from typing import Any

from heatlib.cli._output import Outcome, add_command
from heatlib.findings import InputError, error
from heatlib.tables import printable

# The keys of the starter's questions. They are written out so that `--help` need not import the physics.
_FLAGS = {
    "fluid": ("NAME", "water, steam or saturated-steam"),
    "pressure": ("P", "in the supply pipe, like '10 barg'"),
    "temperature": ("T", "in the supply pipe, like '200 degC'"),
    "dryness": ("X", "of saturated steam, like 0.97"),
    "bore": ("D", "the supply pipe's inside diameter; DN150 lists the usual ones"),
    "max_flow": ("Q", "the largest flow, by mass or by volume"),
    "min_flow": ("Q", "the least flow (default: 30 %% of the largest)"),
    "required": ("X", "the uncertainty that the supply flow must keep over that range"),
    "returns": ("WHAT", "metered (a return with its own meter), closed (all comes back) or none"),
    "return_pressure": ("P", "in the return pipe"),
    "return_temperature": ("T", "in the return pipe"),
    "return_bore": ("D", "the return pipe's inside diameter"),
    "return_flow": ("Q", "the largest return flow (default: as the supply)"),
    "return_required": ("X", "the uncertainty for the return flow (default: as the supply, doubled for condensate)"),
    "transmitter": ("X", "the Δp transmitters' error, of their span (default: 0.25 %%)"),
    "max_loss": ("X", "the pressure that a meter may lose (default: a tenth of the lower line pressure)"),
    "fitting": ("NAME", "the nearest fitting upstream (default: bend)"),
    "standard": ("NAME", "gost-8.586 (the default) or iso-5167"),
    "name": ("TEXT", "the station's name"),
}


def register(commands: Any) -> None:
    parser = add_command(commands, "new", "start a station file from a few questions", _run, ("file",))
    parser.add_argument("file", metavar="FILE", nargs="?", help="the file to write (default: station.toml)")
    parser.add_argument("-o", "--output", metavar="FILE", help="the same")
    parser.add_argument("--ask", action="store_true", help="ask even when the answers come from a pipe")
    for key, (metavar, words) in _FLAGS.items():
        parser.add_argument(_flag(key), metavar=metavar, help=words)


def _flag(key: str) -> str:
    return f"--{key.replace('_', '-')}"


def _run(options: argparse.Namespace) -> Outcome:
    from heatlib import station

    path = options.output or options.file or "station.toml"
    if os.path.isfile(path):  # noqa: PTH113  (pathlib raises for a name that is too long)
        raise InputError(error("unwritable-file", f"{path} exists already", mend="name another file, or remove it"))
    answers = {key: text for key in _FLAGS if (text := getattr(options, key))}
    if options.ask or (sys.stdin and sys.stdin.isatty() and not options.json):
        _ask(answers)
    try:
        file = station.new(**answers)
    except InputError as refusal:
        named = (replace(f, field=_flag(f.field), fix=None) if f.field in _FLAGS else f for f in refusal.findings)
        raise InputError(*named) from None
    file.save(path)
    quoted = f'"{path}"' if " " in path else path
    steps = [f"heatlib design {quoted} -o designed.toml", "heatlib report designed.toml -o protocol.html"]
    return Outcome({"file": path}, [file._summary()], [], [f"Wrote {path}. Next:", *(f"  {step}" for step in steps)])


def _ask(answers: dict[str, str]) -> None:
    """Ask what the flags leave open, each question until its answer is good. Stop at the end of the input."""
    from heatlib.station._starter import QUESTIONS, faults_of

    # Flags that are complete already ask for no more.
    waiting = [key for key in QUESTIONS if key not in answers] if faults_of(answers) else []
    while True:
        waiting = [key for key in waiting if QUESTIONS[key].asked(answers) or not answers.get("returns")]
        faults = [found for found in faults_of(answers) if found.field in QUESTIONS and found.field not in waiting]
        key = faults[0].field if faults else next(iter(waiting), None)
        if key is None:
            return
        waiting = [other for other in waiting if other != key]
        typed = answers.pop(key, "")
        if not QUESTIONS[key].asked(answers):
            continue
        try:
            text = _answer(key, typed, faults[0] if faults else None)
        except EOFError:
            return
        answers |= {key: text} if text else {}


def _answer(key: str, typed: str, fault: Any) -> str:
    from heatlib.station._pipe_sizes import usual_bores
    from heatlib.station._starter import QUESTIONS

    question = QUESTIONS[key]
    options, hint = question.options, question.example and f"like {question.example}"
    if fault and fault.code == "nominal-size" and (usual := usual_bores(typed)):
        _say(f"{fault.problem}. Type the measured one, or choose a usual pipe:")
        options, hint = {bore: f"{bore} ({pipe})" for bore, pipe in usual.items()}, ""
    elif fault:
        _say(fault.advice)
    numbered = dict(enumerate(options, 1))
    for number, option in numbered.items():
        _say(f"  {number}. {options[option]}")
    notes = "; ".join(
        filter(None, [hint, question.blank and f"Enter for {options.get(question.blank, question.blank)}"])
    )
    _say(f"{question.label}{f' ({notes})' if notes else ''}: ".replace("?:", "?"), end="")
    text = input().strip()
    return {str(number): option for number, option in numbered.items()}.get(text, text)


def _say(text: str, end: str = "\n") -> None:
    print(printable(text), end=end, file=sys.stderr, flush=True)
