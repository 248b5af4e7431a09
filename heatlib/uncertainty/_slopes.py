"""Derivatives of every pipe's flow, enthalpy and density, from one evaluation of the model for each pipe."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from heatlib import energy
from heatlib._arrays import Values, where

_STEP = 1e-6


class Slopes(NamedTuple):
    mass_flow: Values
    enthalpy: Values
    density: Values


def slopes(system: energy.System, result: energy.Result, spreads: Mapping[str, Values]) -> dict[str, Slopes]:
    """Differentiate each pipe by those of its variables that are keys of `spreads`."""
    found: dict[str, Slopes] = {}
    for name, pipe in system.pipes.items():
        own = {variable: spread for variable, spread in spreads.items() if variable.rpartition(".")[0] == name}
        if own:
            found |= _of_pipe(energy.System({name: pipe}, ()), name, result.pipes[name], own)
    return found


def _of_pipe(
    alone: energy.System, name: str, present: energy.PipeResult, spreads: dict[str, Values]
) -> dict[str, Slopes]:
    # Re is held and moved like any other variable, and its feedback is solved for afterwards. That spares
    # the iteration, and a flow that sits at a step of C still answers to its errors.
    held = f"{name}.held_reynolds"
    if present.flow:
        alone, spreads = alone.with_values({held: present.flow.reynolds}), spreads | {held: 0.0}
    depth = max(np.ndim(values) for values in (present.mass_flow, present.enthalpy, *spreads.values()))
    # Trial 0 is the present point; trials 2n+1 and 2n+2 move variable n up and down.
    trials = np.arange(2 * len(spreads) + 1).reshape(-1, *[1] * depth)
    signs = np.equal.outer(range(1, trials.size, 2), trials) * 1.0 - np.equal.outer(range(2, trials.size, 2), trials)
    steps, moved = {}, {}
    for n, (variable, spread) in enumerate(spreads.items()):
        # From zero the step is the spread itself: √Δp has no slope there, but it has a secant.
        value = alone[variable]
        steps[variable] = where(value == 0, where(spread > 0, spread, _STEP), _STEP * np.abs(value))
        moved[variable] = value + steps[variable] * signs[n]
    tried = energy.evaluate(alone.with_values(moved), extrapolate=True).pipes[name]

    def by_each(values: Values) -> dict[str, Values]:
        if np.ndim(values) <= depth:  # no trial moved it
            return dict.fromkeys(steps, 0.0)
        pairs = _smooth(values[1::2] - values[0], values[0] - values[2::2])
        return {variable: change / step for (variable, step), change in zip(steps.items(), pairs, strict=True)}

    of_flow, of_enthalpy, of_density = map(by_each, (tried.mass_flow, tried.enthalpy, tried.density))
    if tried.flow:
        of_reynolds = by_each(tried.flow.reynolds)
        feedback = of_flow[held] / (1 - of_reynolds[held])
        of_flow = {variable: slope + feedback * of_reynolds[variable] for variable, slope in of_flow.items()}
    return {v: Slopes(of_flow[v], of_enthalpy[v], of_density[v]) for v in steps if v != held}


def _smooth(forward: Values, backward: Values) -> Values:
    """Average two changes that agree. Otherwise one crosses a step of C, Kp or Ksh, and the gentler is true."""
    gentler = where((np.abs(backward) < np.abs(forward)) | np.isnan(forward), backward, forward)
    return where(np.abs(forward - backward) <= 1e-2 * np.abs(gentler), (forward + backward) / 2, gentler)
