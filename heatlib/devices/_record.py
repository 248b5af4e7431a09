"""What the flow equation needs to know about a primary device."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from heatlib._arrays import Values

# A coefficient against the pipe Reynolds number, with its geometry worked out beforehand.
Curve = Callable[[Values], Values]


@dataclass(frozen=True)
class Device:
    """One type of device under one standard. D is the pipe bore and Rsh the equivalent roughness, in m.

    Attributes
    ----------
    discharge : (β, D) → C(Re)
    expansibility : (β, Δp/p, κ) → ε
    loss_ratio : (β, D, Re, C·Ksh·Kp) → Δω/Δp, with plain C for a nozzle
    pipe_bore_range, least_bore, beta_range, reynolds_range : (β, D) → (least, greatest)
        The limits of use.
    discharge_uncertainty : (β, D, Re) → relative expanded uncertainty of C
    expansibility_uncertainty : (β, Δp/p, κ) → relative expanded uncertainty of ε
    roughness_limit : (β, Re) → the greatest Ra/D that needs no correction
    roughness_factor : (β, D, Rsh) → Ksh(Re), or None if the standard has no Ksh for the device
    has_edge_factor
        Whether Kp corrects for a blunt inlet edge.
    rests_on, steam_rests_on
        The rules (see `heatlib.rules`) behind the flow, and behind the uncertainty of ε.
    is_calibrated
        Whether its limits of use are those of its own calibration.
    """

    name: str
    title: str
    family: Literal["orifice", "nozzle", "venturi"]
    discharge: Callable[[Values, Values], Curve]
    expansibility: Callable[[Values, Values, Values], Values]
    loss_ratio: Callable[[Values, Values, Values, Values], Values]
    pipe_bore_range: tuple[float, float]
    beta_range: tuple[float, float]
    reynolds_range: Callable[[Values, Values], tuple[Values, Values]]
    discharge_uncertainty: Callable[[Values, Values, Values], Values]
    expansibility_uncertainty: Callable[[Values, Values, Values], Values]
    roughness_limit: Callable[[Values, Values], Values]
    source: str
    least_bore: float = 0.0
    roughness_factor: Callable[[Values, Values, Values], Curve] | None = None
    has_edge_factor: bool = False
    rests_on: tuple[str, ...] = ()
    steam_rests_on: tuple[str, ...] = ()
    is_calibrated: bool = False

    def loss_for(self, beta: Values, D: Values, reynolds: Values, discharge: Values, corrections: Values) -> Values:
        """Return Δω/Δp. Only an orifice's loss takes the `corrections` Ksh·Kp with its C."""
        return self.loss_ratio(beta, D, reynolds, discharge * corrections if self.family == "orifice" else discharge)

    def __repr__(self) -> str:
        return f"<Device: {self.title}, {'calibrated' if self.is_calibrated else self.source}>"


def plate_loss_ratio(beta: Values, pipe_bore: Values, reynolds: Values, coefficient: Values) -> Values:
    """Return Δω/Δp of an orifice or a nozzle: ISO 5167-2, 5.4; Byts 2020, 4.1-4.3."""
    contraction = coefficient * beta**2
    root = (1 - beta**4 + contraction**2) ** 0.5
    return (root - contraction) / (root + contraction)
