"""A device that was calibrated: its own C, over its own range of Reynolds numbers.

>>> from heatlib import devices
>>> plate = calibrated(devices.get("orifice-corner"), [1e4, 1e6], [0.620, 0.604])
>>> round(float(plate.discharge(0.5, 0.1)(1e5)), 4)
0.612
"""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from heatlib._arrays import floats
from heatlib.devices import Device

__all__ = ["calibrated", "over_range"]

# No device's C changes by this share between neighbouring points while also changing as fast as √Re.
_GREATEST_JUMP = 0.04


def calibrated(device: Device, reynolds: ArrayLike, coefficients: ArrayLike) -> Device:
    """Return `device` with measured `coefficients` at these pipe Reynolds numbers, joined linearly in lg Re.

    It serves from the least of them to the greatest. A measured C holds what the edge and the pipe's wall do
    to it, so Kp and Ksh are not applied. Raises `ValueError` for a table that cannot be a calibration.
    """
    nodes, values = np.atleast_1d(floats(reynolds, ""), floats(coefficients, ""))
    if nodes.ndim > 1 or nodes.shape != values.shape or nodes.size < 2:
        raise ValueError("A calibration needs two points or more, each with one Re and one C")
    if not np.all((nodes > 0) & (values > 0) & np.isfinite(nodes + values)):
        raise ValueError("Every Re and every C of a calibration must be a number above zero")
    order = np.argsort(nodes)
    nodes, values = nodes[order], values[order]
    steps, jumps = np.diff(np.log(nodes)), np.abs(np.diff(np.log(values)))
    if (repeated := np.flatnonzero(steps == 0)).size:
        raise ValueError(f"The calibration has Re = {nodes[repeated[0]]:g} twice, where the mean of C belongs")
    if (steep := np.flatnonzero((jumps > _GREATEST_JUMP) & (jumps > steps / 2))).size:
        n = steep[0]
        raise ValueError(
            f"C jumps from {values[n]:g} to {values[n + 1]:g} between Re = {nodes[n]:g} and {nodes[n + 1]:g}, "
            "as no device's does"
        )
    return replace(
        over_range(device, nodes[0], nodes[-1]),
        discharge=lambda beta, D: lambda Re: np.interp(np.log(Re), np.log(nodes), values),
        roughness_factor=None,
        has_edge_factor=False,
    )


def over_range(device: Device, least: float, greatest: float) -> Device:
    """Return `device` serving between two Reynolds numbers, whatever the limits of an uncalibrated one."""
    least, greatest = float(floats(least, "")), float(floats(greatest, ""))
    if not 0 < least < greatest:
        raise ValueError("A calibrated range runs from a lesser Re above zero to a greater one")
    return replace(
        device,
        reynolds_range=lambda beta, D: (least, greatest),
        pipe_bore_range=(0.0, math.inf),
        least_bore=0.0,
        beta_range=(0.05, 0.9),  # ε and the pressure loss still come from the standard's equations
        is_calibrated=True,
    )
