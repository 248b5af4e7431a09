"""What every check of a run works with, and where it puts what it finds."""

from dataclasses import dataclass, field
from typing import Any

from heatlib.devices import Device
from heatlib.findings import Finding, assumption, error, remark
from heatlib.rules import Rules
from heatlib.units import Rounding, significant


@dataclass
class Site:
    """A device of diameter ratio `beta` in a pipe of `bore` at 20 °C. Fields are relative to the run's table."""

    device: Device
    beta: float
    bore: float
    rules: Rules
    findings: list[Finding] = field(default_factory=list)
    additions: dict[str, float] = field(default_factory=dict)

    @property
    def slack(self) -> float:
        """How far a distance may miss its limit."""
        return float(self.rules["length-rounding"] * self.bore)

    @property
    def is_gost(self) -> bool:
        return self.device.source.startswith("GOST")

    @property
    def k(self) -> float:
        """How much a flaw near the device matters at this β."""
        return 0.1 + 2.3 * self.beta**4

    def refuse(self, code: str, problem: str, key: str, mend: str, to: Any = ..., **details: Any) -> None:
        """Record an error; `to` is the value of `key` that mends it."""
        self.findings.append(
            error(code, problem, key, mend, **(details if to is ... else details | {"fix": {key: to}}))
        )

    def warn(self, code: str, problem: str, key: str, mend: str = "", to: Any = ..., **details: Any) -> None:
        self.findings.append(
            remark(code, problem, key, mend, **(details if to is ... else details | {"fix": {key: to}}))
        )

    def assume(self, code: str, problem: str, key: str, mend: str = "", *, effect: str) -> None:
        self.findings.append(assumption(code, problem, key, mend, effect=effect))

    def add(self, cause: str, percent: float) -> str:
        """Add to the uncertainty of C, once for each cause, and return the addition in words."""
        self.additions[cause] = max(self.additions.get(cause, 0.0), percent / 100)
        return f"+{percent:.2g} %"

    def spelled(self, length: float, rounding: Rounding = "nearest") -> str:
        """Write a length in metres and in diameters."""
        return f"{metres(length, rounding)} ({length / self.bore:.3g} D)"


def metres(length: float, rounding: Rounding = "nearest") -> str:
    return f"{significant(length, 5 if length >= 10 else 4 if length >= 1 else 3, rounding)} m"


def millimetres(length: float, rounding: Rounding = "nearest") -> str:
    return f"{significant(length * 1e3, 3, rounding)} mm"
