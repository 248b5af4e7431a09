"""The thickness of an orifice plate, checked against bending."""

import math
from dataclasses import dataclass

import numpy as np

from heatlib._arrays import Values, floats
from heatlib._display import Shown
from heatlib.findings import Finding, error, remark
from heatlib.installation._site import millimetres
from heatlib.rules import Rules
from heatlib.tables import Table

_GREATEST_FLOW_ERROR = 0.001


@dataclass(frozen=True)
class Plate(Shown):
    """A plate's `thickness` E and the length `edge` e of its cylindrical bore, with the range allowed to E, in m.

    `flow_error` is the relative error that its elastic bending gives at the greatest Δp.
    """

    thickness: float
    edge: float
    least: float
    greatest: float
    flow_error: float
    computed: bool
    findings: list[Finding]

    def _headline(self) -> str:
        return f"{millimetres(self.thickness)} thick"

    def _summary(self) -> Table:
        rows = [
            ["Thickness E", self.thickness * 1e3, "mm"],
            ["Least thickness", self.least * 1e3, "mm"],
            ["Greatest thickness", self.greatest * 1e3, "mm"],
            ["Length of the bore e", self.edge * 1e3, "mm"],
            ["Error of flow from bending", self.flow_error * 100, "%"],
        ]
        return Table(["Quantity", "Value", "Unit"], rows, digits=3)


def plate_for(
    beta: float, pipe_bore: float, dp: float, thickness: float | None = None, rules: Rules | None = None
) -> Plate:
    """Audit a plate's thickness for the greatest `dp` [Pa], or choose the thinnest in half millimetres.

    >>> round(plate_for(0.45, 0.2069, 61782).thickness * 1e3, 1)
    4.0
    """
    rules = rules or Rules()
    beta, pipe_bore, dp = float(floats(beta, "")), float(floats(pipe_bore, "meter")), float(floats(dp, "pascal"))
    thickness = None if thickness is None else float(floats(thickness, "meter"))
    modulus, strength = rules["plate-bending"] * 1e9, rules["plate-yield-stress"] * 1e6
    greatest = max(0.05 * pipe_bore, 0.0032 if pipe_bore <= 0.064 else 0)

    def flow_error(thickness: Values) -> Values:
        slender = pipe_bore / thickness
        return (
            np.abs(dp / modulus * slender**2 * (beta * (13.5 - 15.5 * beta) * slender - (117 - 106 * beta**1.3))) / 100
        )

    # The error passes through zero for one thin plate, so the least is the one above which every plate will do.
    trials = np.geomspace(0.005 * pipe_bore, pipe_bore, 4000)
    too_thin = np.flatnonzero(flow_error(trials) > _GREATEST_FLOW_ERROR)
    stiff = trials[min(too_thin[-1] + 1, trials.size - 1)] if too_thin.size else trials[0]
    least = float(max(stiff, pipe_bore * math.sqrt(dp / strength * (0.681 - 0.651 * beta))))
    chosen = min(math.ceil(least * 2e3) / 2e3, greatest) if thickness is None else thickness
    findings, under = [], f"under a Δp of {dp / 1e3:.4g} kPa"
    if least > greatest:
        problem = (
            f"To resist bending {under} the plate needs {millimetres(least, 'up')}, and may have only "
            f"{millimetres(greatest)}"
        )
        make = remark if thickness is None else error
        findings.append(
            make("plate-bends", problem, "thickness", "choose a lower Δp range, or a nozzle", value=chosen, limit=least)
        )
    elif not least <= chosen <= greatest * (1 + 1e-9):
        low, high = millimetres(least, "up"), millimetres(greatest, "down")
        thin = chosen < least
        problem = f"A plate {millimetres(chosen)} thick " + (
            f"bends too much {under}" if thin else "is thicker than the standard allows"
        )
        fix, limit = {"thickness": low if thin else high}, least if thin else greatest
        findings.append(
            error(
                "plate-thickness", problem, "thickness", f"make it {low} to {high}", value=chosen, limit=limit, fix=fix
            )
        )
    edge = min(chosen, round(0.01 * pipe_bore, 4))
    return Plate(chosen, edge, least, greatest, float(flow_error(chosen)), thickness is None, findings)
