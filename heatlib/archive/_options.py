"""What the user can say about an archive, and the questions that ask for it."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from heatlib import units
from heatlib.findings import Finding, InputError, error, quoted, suggestion
from heatlib.station._archive_schema import CHOICES, ArchiveSection


@dataclass(frozen=True)
class Options:
    """Answers to what a file leaves open, and choices of method. None leaves a question to the file.

    Attributes
    ----------
    columns : {role: "HEADER" or "HEADER:UNIT"}
        Overrides what was recognised; an empty heading switches a role off.
    flow_side : "supply" or "return"
        Where a lone flow sensor sits.
    meter, sheet
        Which one to read, of several in the file. The meter "all" gives each one and their total.
    date_order : "day-first", "month-first" or "year-first"
    decimal : "point" or "comma"
    timezone
        An IANA name. It is the zone of times that have none, and the one in which days are counted.
    method : "rectangles" or "trapezoids"
        How rates are integrated. A rectangle holds each reading until the next.
    stamp : "end" or "start"
        Which end of its interval a row of amounts or means is dated by.
    day_start
        The hour at which a contract day, and so a month, begins.
    bridge
        Gaps up to this many seconds are bridged. By default rates are never bridged, and registers, which
        know what passed meanwhile, are bridged for up to a day.
    cutoff
        Flows below this share of the archive's largest count as none.
    drop_reversed
        Leave out intervals in which the return is the hotter, instead of counting their negative heat.
    readings : "spot", "means" or "on-change"
        Whether a row of rates is a regular sample, the mean of its interval, or holds until the next row.
    system : "closed", "open", "cooling", "steam" or "saturated-steam"
        What is metered. With a station, only "cooling" changes the result.
    pressure, cold_water
        With no station: the pressure [Pa] where none is logged, and an open loop's cold water temperature [K].
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    flow_side: str | None = None
    meter: str | None = None
    sheet: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    timezone: str | None = None
    method: str = "rectangles"
    stamp: str | None = None
    day_start: int = 0
    bridge: float | None = None
    cutoff: float = 0.0
    drop_reversed: bool = False
    readings: str | None = None
    system: str | None = None
    pressure: float | None = None
    cold_water: float | None = None

    def __post_init__(self) -> None:
        for name, unit in (("bridge", "s"), ("cutoff", ""), ("pressure", "Pa"), ("cold_water", "K")):
            if hasattr(value := getattr(self, name), "m_as"):  # a pint quantity
                object.__setattr__(self, name, float(value.m_as(unit)))
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) not in (None, *choices):
                raise InputError(
                    error("unknown-choice", f"{quoted(value)} is not known here", name, suggestion(value, choices))
                )
        for name, holds, mend in (
            ("day_start", self.day_start in range(24), "give a whole hour from 0 to 23"),
            ("cutoff", 0 <= self.cutoff < 1, "give a share from 0 to under 100 %"),
            ("bridge", self.bridge is None or self.bridge >= 0, "give a time of zero or more"),
            ("pressure", self.pressure is None or 1e3 <= self.pressure <= 1e8, "give 1 kPa to 100 MPa"),
            ("cold_water", self.cold_water is None or 273.15 <= self.cold_water <= 333.15, "give 0 to 60 °C"),
        ):
            if not holds:
                raise InputError(error("bad-value", f"{getattr(self, name):g} is out of range", name, mend))

    def answered(self, answer: "Answer") -> "Options":
        """Return the options with one of a question's answers taken."""
        return replace(self, **{**answer.options, "columns": {**self.columns, **answer.options.get("columns", {})}})

    def _over(self, saved: ArchiveSection) -> "Options":
        """Fill whatever is left at its default, but for the columns, from a station's saved answers."""
        unset = (own.name for own in fields(self) if getattr(self, own.name) == own.default)
        return replace(self, **{name: getattr(saved, name) for name in unset if name in saved.model_fields_set})


@dataclass(frozen=True)
class Answer:
    """One way to answer a question: what it says, and the `Options` that say it."""

    label: str
    options: Mapping[str, Any]

    @property
    def settings(self) -> list[tuple[str, str]]:
        """The answer as pairs of an option and its text; a column's role stands for its option."""
        plain = [
            (name, str(getattr(value, "text", value))) for name, value in self.options.items() if name != "columns"
        ]
        return [*self.options.get("columns", {}).items(), *plain]

    def offered(self, form: str) -> str:
        """Follow the answer, in some `form`, with its label, unless that would only repeat its unit."""
        return form if units.pretty(form).rstrip("\"'").endswith(f":{self.label}") else f"{form} for {self.label}"

    @property
    def flags(self) -> str:
        """The answer as flags of `heatlib energy`, quoted for a shell."""
        return " ".join(
            f"--column {_for_a_shell(f'{name}={text}')}"
            if name in self.options.get("columns", {})
            else f"--{name.replace('_', '-')}{'=' if text.startswith('-') else ' '}{_for_a_shell(text)}"
            for name, text in self.settings
        )


@dataclass(frozen=True)
class Question(Finding):
    """An error that one of its `answers` mends. `otherwise` says what to do if none of them is right."""

    answers: tuple[Answer, ...] = ()
    otherwise: str = ""

    def to_json(self) -> dict[str, Any]:
        answers = [{"label": a.label, "options": dict(a.options), "flags": a.flags} for a in self.answers]
        return super().to_json() | {"answers": answers}


def ask(code: str, problem: str, field: str, answers: Iterable[Answer], otherwise: str = "") -> Question:
    answers = tuple(answers)
    said = "; or ".join(answer.offered(", ".join(map("=".join, answer.settings))) for answer in answers)
    mend = "; or ".join(filter(None, (said and f"say {said}", otherwise)))
    return Question("error", code, problem, field, mend, answers=answers, otherwise=otherwise)


def choices(option: str, labels: Mapping[str, str]) -> list[Answer]:
    return [Answer(label, {option: value}) for value, label in labels.items()]


def _for_a_shell(text: str) -> str:
    """Double quotes work in every shell, unless they hold what a POSIX shell expands."""
    if re.fullmatch(r"[\w./:=-]+", text):
        return text
    return "'" + text.replace("'", "'\\''") + "'" if re.search(r'["$`\\!]', text) else f'"{text}"'
