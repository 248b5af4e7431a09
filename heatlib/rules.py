"""Rules whose wording in the standards we could not fully confirm, and a record of which ones a result used."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from heatlib._resources import DATA, read_toml
from heatlib.findings import Finding, InputError, assumption, error, remark, suggestion

__all__ = ["Rule", "Rules", "catalogue"]


@dataclass(frozen=True)
class Rule:
    """An entry of data/rules. Its status is "confirmed", "one source" or "unverified".

    `effect` says in words what an unverified rule can change.
    """

    name: str
    status: str
    statement: str
    source: str = ""
    unit: str = ""
    value: Any = None
    instead: str = ""
    effect: str = ""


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
        self._read: set[str] = set()
        self._effects: dict[str, list[str]] = {}
        self._weighty: set[str] = set()

    def __getitem__(self, name: str) -> Any:
        self.note(name)
        return self.peek(name)

    def peek(self, name: str) -> Any:
        """Return a value without recording it, where it may turn out not to matter."""
        self._read.add(name)
        return self.overrides.get(name, catalogue()[name].value)

    def note(self, *names: str) -> None:
        """Record that a result rests on these rules."""
        self.used.update((name, catalogue()[name]) for name in names)

    def weigh(self, name: str, effect: str, *, weighty: bool = False) -> None:
        """Record in words what a rule does to this result. A `weighty` unverified rule becomes a warning."""
        self._effects.setdefault(name, []).append(effect)
        self._weighty |= {name} if weighty else set()

    @property
    def idle_overrides(self) -> list[str]:
        """The names of the overridden rules that nothing has read."""
        return [name for name in self.overrides if name not in self.used and name not in self._read]

    def unrecorded(self) -> "Rules":
        """Return the same rules with a record of their own, for work that no result rests on."""
        return Rules(self.overrides)

    @property
    def unverified(self) -> list[Rule]:
        """The unverified rules used and not overridden."""
        return [r for r in self.used.values() if r.status == "unverified" and r.name not in self.overrides]

    def findings(self) -> list[Finding]:
        """Return a finding for each unverified rule that was used, with its effect, and for each replaced one."""
        found = [self._unverified(rule) for rule in self.unverified]
        for name in (name for name in self.overrides if name not in self.idle_overrides):
            problem = f"The station sets its own value for the rule that {catalogue()[name].statement}"
            found.append(assumption("rule-overridden", problem, f"rules.{name}", effect=self._effect(name)))
        return found

    def _unverified(self, rule: Rule) -> Finding:
        problem, effect = f"Not checked against the standard's text: {rule.statement}", self._effect(rule.name)
        mend = f"if your copy differs, {rule.instead or 'set your own value among the rules'}"
        if rule.name in self._weighty:
            return remark("unverified-rule", f"{problem}. {effect}", f"rules.{rule.name}", mend)
        return remark("unverified-rule", problem, f"rules.{rule.name}", mend, kind="unverified", effect=effect)

    def _effect(self, name: str) -> str:
        return " ".join(dict.fromkeys(self._effects.get(name, [catalogue()[name].effect])))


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
