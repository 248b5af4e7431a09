"""What a check reports. The dashboards, the command line and the protocol all show the same list."""

import difflib
import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal

__all__ = ["Finding", "InputError", "assumption", "error", "has_error", "remark"]


@dataclass(frozen=True)
class Finding:
    """One error or remark.

    `field` is a dotted path in the station file. `value` and `limit` are in SI. `mend` says in words what
    to change, and `fix`, where there is one, is that change as an argument for `StationFile.edited`.

    A remark's `kind` tells a warning, which the user should act on, from a default that was assumed and from a rule
    that is unverified. `effect` says in words how much it can change the result.
    """

    severity: Literal["error", "remark"]
    code: str
    problem: str
    field: str = ""
    mend: str = ""
    value: float | None = None
    limit: float | None = None
    source: str = ""
    fix: Mapping[str, Any] | None = None
    kind: Literal["warning", "assumption", "unverified"] = "warning"
    effect: str = ""

    @property
    def advice(self) -> str:
        """The problem, its source and the mend, for showing beside the field."""
        text = self.problem + (f" ({self.source})." if self.source else "" if self.problem[-1] in ".?" else ".")
        return (
            f"{text} {self.mend[0].upper()}{self.mend[1:]}{'' if self.mend[-1] in '.?' else '.'}" if self.mend else text
        )

    @property
    def message(self) -> str:
        """The advice, led by the field."""
        return f"{self.field}: {self.advice}" if self.field else self.advice

    def under(self, table: str) -> "Finding":
        """Return the finding with its field and its fix moved into `table`."""
        fix = self.fix and {f"{table}.{key}": value for key, value in self.fix.items()}
        return replace(self, field=f"{table}.{self.field}", fix=fix)

    def to_json(self) -> dict[str, Any]:
        """Return the finding as plain data. Its message ends with the effect."""
        numbers = {"value": finite_or_none(self.value), "limit": finite_or_none(self.limit)}
        return asdict(self) | numbers | {"message": f"{self.message} {self.effect}".rstrip()}


class InputError(ValueError):
    """Input that cannot be used. `findings` says why."""

    def __init__(self, *findings: Finding) -> None:
        super().__init__("\n".join(finding.message for finding in findings))
        self.findings = list(findings)


def error(code: str, problem: str, field: str = "", mend: str = "", **details: Any) -> Finding:
    """Return a finding that rules a result out."""
    return Finding("error", code, problem, field, mend, **details)


def remark(code: str, problem: str, field: str = "", mend: str = "", **details: Any) -> Finding:
    """Return a finding that lets a result stand."""
    return Finding("remark", code, problem, field, mend, **details)


def assumption(code: str, problem: str, field: str = "", mend: str = "", **details: Any) -> Finding:
    """Return a remark that a safe default was used. It is listed quietly, apart from the warnings."""
    return Finding("remark", code, problem, field, mend, kind="assumption", **details)


def has_error(findings: Iterable[Finding]) -> bool:
    """Return whether any finding is an error."""
    return any(finding.severity == "error" for finding in findings)


def finite_or_none(value: Any) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None


def listed(words: Iterable[str]) -> str:
    """Join words as a sentence does: "a, b and c"."""
    *first, last = words
    return f"{', '.join(first)} and {last}" if first else last


def nearest(word: str, known: Iterable[str]) -> str | None:
    """Return the known word that `word` most likely misspells."""
    folded = {name.casefold(): name for name in known}
    matches = difflib.get_close_matches(word[:100].casefold(), folded, n=1, cutoff=0.5)
    return folded[matches[0]] if matches else None


def suggestion(word: str, known: Iterable[str]) -> str:
    known = list(known)
    match = nearest(word, known)
    return f"did you mean {match}?" if match else f"use one of: {', '.join(known)}"


def quoted(text: object) -> str:
    """Quote a user's text in a message, cut short if it is long."""
    text = str(text)
    return f"“{text[:57]}…”" if len(text) > 60 else f"“{text}”"
