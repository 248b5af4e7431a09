"""Rules whose wording in the standards we could not fully confirm, and a record of which ones a result used."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from heatlib._resources import DATA, read_toml
from heatlib.findings import Finding, InputError, error, remark, suggestion

__all__ = ["Rule", "Rules", "catalogue"]


@dataclass(frozen=True)
class Rule:
    """An entry of data/rules. Its status is "confirmed", "one source" or "unverified"."""

    name: str
    status: str
    statement: str
    source: str = ""
    unit: str = ""
    value: Any = None
    instead: str = ""


@cache
def catalogue() -> dict[str, Rule]:
    """Return every rule by name."""
    return {
        name: Rule(name, **entry)
        for path in sorted((DATA / "rules").glob("*.toml"))
        for name, entry in read_toml(f"rules/{path.name}").items()
    }


class Rules:
    """The rules' values with a user's overrides. Reading `rules[name]` records the name in `used`."""

    def __init__(self, overrides: Mapping[str, Any] | None = None) -> None:
        self.overrides = {name: _merged(name, value) for name, value in (overrides or {}).items()}
        self.used: dict[str, Rule] = {}

    def __getitem__(self, name: str) -> Any:
        self.note(name)
        return self.peek(name)

    def peek(self, name: str) -> Any:
        """Return a value without recording it, where it may turn out not to matter."""
        return self.overrides.get(name, catalogue()[name].value)

    def note(self, *names: str) -> None:
        """Record that a result rests on these rules."""
        self.used.update((name, catalogue()[name]) for name in names)

    def unrecorded(self) -> "Rules":
        """Return the same rules with a record of their own, for work that no result rests on."""
        return Rules(self.overrides)

    @property
    def unverified(self) -> list[Rule]:
        """The unverified rules used and not overridden."""
        return [r for r in self.used.values() if r.status == "unverified" and r.name not in self.overrides]

    def findings(self) -> list[Finding]:
        """Say once which unverified rules were used, and once which rules the user replaced."""
        found = []
        if self.unverified:
            names = ", ".join(rule.name for rule in self.unverified)
            found.append(
                remark(
                    "unverified-rule",
                    f"This result rests on rules not verified against the standard's text: {names}",
                    mend="check them against your copy of the standard; [rules] in the station file overrides them",
                )
            )
        if replaced := [name for name in self.overrides if name in self.used]:
            found.append(remark("rule-overridden", f"The station file sets its own {', '.join(replaced)}"))
        return found


def _merged(name: str, override: Any) -> Any:
    field = f"rules.{name}"
    if name not in catalogue():
        raise InputError(error("unknown-key", "There is no such rule", field, suggestion(name, catalogue())))
    rule = catalogue()[name]
    if rule.value is None:
        raise InputError(error("bad-value", "This rule has no value to set", field, rule.instead))
    if not _alike(override, rule.value):
        form = f"{rule.value} ({rule.unit})" if rule.unit else rule.value
        raise InputError(error("bad-value", "The value has the wrong form or sign", field, f"write it like {form}"))
    return rule.value | override if isinstance(rule.value, dict) else override


def _alike(given: Any, model: Any) -> bool:
    if isinstance(model, dict):
        return isinstance(given, dict) and all(k in model and _alike(v, model[k]) for k, v in given.items())
    if isinstance(model, list):
        return isinstance(given, list) and len(given) == len(model) and all(map(_alike, given, model))
    if isinstance(model, bool) or isinstance(given, bool):
        return isinstance(model, bool) and isinstance(given, bool)
    return isinstance(given, int | float) and abs(given) < 1e12 and math.isfinite(given) and (given > 0 or model <= 0)
