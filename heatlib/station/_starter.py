"""A new station from a few plain questions. The command line and the page ask the same ones."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from heatlib import devices, glossary, installation, units
from heatlib.findings import Finding, InputError, error, quoted, suggestion
from heatlib.station._design import duty
from heatlib.station._file import StationFile, loads
from heatlib.station._schema import FORMAT, validate
from heatlib.station._state_checks import state_findings

Answers = Mapping[str, str]
_FLUIDS = {"water": "Hot water", "steam": "Superheated steam", "saturated-steam": "Saturated steam"}
_RETURNS = {
    "metered": "A return or condensate pipe with its own meter",
    "closed": "All of it, so one meter is enough",
    "none": "Nothing",
}
_SCHEMES = {"metered": "supply-return", "closed": "closed-supply", "none": "single-pipe"}
_HEADING = "# What this leaves out has a default, which `heatlib calc --assumptions` lists.\n"


@dataclass(frozen=True)
class Question:
    """`path` is the key that takes the answer. A question with `blank` may be left out, which then means that."""

    label: str
    path: str
    example: str = ""
    options: Mapping[str, str] = field(default_factory=dict)
    blank: str = ""
    asked: Callable[[Answers], bool] = lambda answers: True

    @property
    def help(self) -> str:
        """What the glossary says of the key."""
        return glossary.explain(self.label, self.path)


def _returns(answers: Answers) -> bool:
    return answers.get("returns") in ("metered", "closed")


def _meters_return(answers: Answers) -> bool:
    return answers.get("returns") == "metered"


QUESTIONS = {
    "fluid": Question("What does the supply pipe carry?", "pipes.supply.fluid", options=_FLUIDS),
    "pressure": Question("Supply pressure", "pipes.supply.pressure", "10 barg or 1.1 MPa abs"),
    "temperature": Question(
        "Supply temperature",
        "pipes.supply.temperature",
        "200 °C",
        asked=lambda answers: answers.get("fluid") != "saturated-steam",
    ),
    "dryness": Question(
        "Dryness of the steam",
        "pipes.supply.dryness",
        "97 %",
        blank="dry",
        asked=lambda answers: answers.get("fluid") == "saturated-steam",
    ),
    "bore": Question("Inside diameter of the supply pipe", "pipes.supply.bore", "159.3 mm or DN150"),
    "max_flow": Question("Largest flow", "duty.max_flow", "8 t/h"),
    "min_flow": Question("Least flow", "duty.min_flow", "0.8 t/h", blank="30 % of the largest"),
    "required": Question(
        "Required uncertainty of the flow", "pipes.supply.instruments.required_uncertainty", "1.5 %", blank="none"
    ),
    "returns": Question("What comes back?", "scheme", options=_RETURNS),
    "return_pressure": Question("Return pressure", "pipes.return.pressure", "3 barg", asked=_returns),
    "return_temperature": Question("Return temperature", "pipes.return.temperature", "90 °C", asked=_returns),
    "return_bore": Question(
        "Inside diameter of the return pipe", "pipes.return.bore", "54.5 mm or DN50", asked=_meters_return
    ),
    "return_flow": Question(
        "Largest return flow", "pipes.return.duty.max_flow", "6 t/h", blank="that of the supply", asked=_meters_return
    ),
    "return_required": Question(
        "Required uncertainty of the return flow",
        "pipes.return.instruments.required_uncertainty",
        "3 %",
        blank="that of the supply, doubled for condensate",
        asked=_meters_return,
    ),
    "transmitter": Question(
        "Error of the Δp transmitters, of their span", "pipes.supply.instruments.dp.reduced", "0.1 %", blank="0.25 %"
    ),
    "max_loss": Question("Allowed pressure loss", "duty.max_loss", "30 kPa", blank="a tenth of the lower pressure"),
    "fitting": Question(
        "Nearest fitting upstream", "pipes.supply.run.upstream.0.fitting", options=installation.FITTINGS, blank="bend"
    ),
    "standard": Question("Standard", "standard", options=devices.STANDARDS, blank="gost-8.586"),
    "name": Question("Name of the station", "name", "Boiler house 2", blank="New station"),
}


def new(**answers: str | None) -> StationFile:
    """Return a station with its duty and no meters yet. The keys are those of `QUESTIONS`, with text as it is typed.

    Raises `InputError` with every answer that is missing or wrong; a finding's field is the key of its question.

    >>> new(fluid="saturated-steam", pressure="8 barg", bore="107.1 mm", max_flow="3 t/h", returns="none")
    <StationFile: “New station”, pipes: supply>
    """
    given = {key: str(text).strip() for key, text in answers.items() if text is not None and str(text).strip()}
    if faults := faults_of(given):
        raise InputError(*faults)
    file = _file(given)
    station = validate(file.data)
    metered = [pipe for name, pipe in station.pipes.items() if name == "supply" or _meters_return(given)]
    if "max_loss" not in given:
        tenth = min(float(pipe.pressure or 0) for pipe in metered) / 10
        file = file.edited({"duty.max_loss": units.unit("kPa").spell(tenth, 2, "down")})
    required = station.pipes["supply"].instruments.required_uncertainty
    if required and _meters_return(given) and "return_required" not in given:
        # Condensate holds a small part of the heat, and its small pipe measures worse.
        eased = units.unit("%").spell(required * (1 if given["fluid"] == "water" else 2))
        file = file.edited({QUESTIONS["return_required"].path: eased})
    try:
        wanted = duty(file, "supply")
    except InputError as refusal:
        raise InputError(*map(_of_question, refusal.findings)) from None
    if _meters_return(given) and units.measures(station.duty.max_flow.unit, "volume flow"):  # type: ignore[union-attr]
        # As much mass comes back as goes out, and not as much volume.
        as_mass = {"max_flow": given.get("return_flow") or units.unit("t/h").spell(wanted.max_flow)}
        file = file.edited({"pipes.return.duty": as_mass})
    return loads(_HEADING + file.text)


def faults_of(answers: Answers) -> list[Finding]:
    """Return what is missing or wrong among the answers, each finding with its question's key as its field."""
    found = list(_unanswered(answers))
    named = {finding.field for finding in found}
    # Examples stand in for what is missing, so that the rest can be checked already.
    stand_ins = {key: _example(QUESTIONS[key]) for key in named & QUESTIONS.keys()}
    try:
        station = validate(_file({**answers, **stand_ins}).data)
    except InputError as refusal:
        more = refusal.findings
    else:
        unknown = {"supply": {"fluid", "pressure", "temperature"}, "return": {"return_pressure", "return_temperature"}}
        more = [
            finding
            for name, pipe in station.pipes.items()
            if not unknown[name] & named
            for finding in state_findings(f"pipes.{name}", pipe, station.atmospheric_pressure)
            if finding.severity == "error"
        ]
    once = {finding.field: finding for finding in map(_of_question, reversed(more)) if finding.field not in named}
    if "max_flow" in named:
        once.pop("min_flow", None)
    return [*found, *reversed(once.values())]


def _unanswered(answers: Answers) -> Iterator[Finding]:
    for key in answers.keys() - QUESTIONS.keys():
        yield error("unknown-key", f"There is no question {quoted(key)}", key, suggestion(key, QUESTIONS))
    for key, question in QUESTIONS.items():
        text = answers.get(key)
        if not question.asked(answers):
            if text:
                yield error(
                    "conflicting-keys", f"“{question.label}” does not apply to this station", key, "leave it out"
                )
        elif text and question.options and text not in question.options:
            yield error("unknown-choice", f"{quoted(text)} is not known here", key, suggestion(text, question.options))
        elif not (text or question.blank):
            mend = (
                f"give one of: {', '.join(question.options)}"
                if question.options
                else f"give it like {question.example}"
            )
            yield error("missing-key", f"“{question.label}” needs an answer", key, mend)


def _example(question: Question) -> str:
    return next(reversed(list(question.options)), "") or " ".join(question.example.split()[:2])


def _file(answers: Answers) -> StationFile:
    usual = {key: QUESTIONS[key].blank for key in ("name", "standard", "fitting")}
    answers = {key: text for key, text in (usual | dict(answers)).items() if key in QUESTIONS}
    changes: dict[str, Any] = {"format": FORMAT, "name": "", "standard": "", "scheme": "", "pipes.supply": {}}
    changes |= {"pipes.return.fluid": "water"} if _returns(answers) else {}
    changes |= {q.path: answers[key] for key, q in QUESTIONS.items() if key in answers and q.asked(answers)}
    changes["scheme"] = _SCHEMES[answers["returns"]]
    if _meters_return(answers):
        changes["pipes.return.instruments.dp.reduced"] = answers.get("transmitter")
        changes["pipes.return.run.upstream.0.fitting"] = answers["fitting"]
    return StationFile({}).edited(changes)


def _of_question(finding: Finding) -> Finding:
    keys = {question.path: key for key, question in QUESTIONS.items()}
    keys |= {"pipes.return.instruments.dp.reduced": "transmitter", "pipes.return.fluid": "return_temperature"}
    fix = finding.fix and {keys[path]: text for path, text in finding.fix.items() if path in keys}
    return replace(finding, field=keys.get(finding.field, finding.field), fix=fix or None)
