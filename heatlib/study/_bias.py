"""The meter that is not as we think: the flow computer keeps the station's settings while the plant differs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from heatlib import energy, measures, units
from heatlib._display import Findings
from heatlib.charts import Chart
from heatlib.findings import Finding, InputError, remark
from heatlib.study._cases import Cases, Source, held
from heatlib.study._computer import Computer, as_built
from heatlib.study._improve import no_year, with_a_result
from heatlib.study._keeping import Call, Kept
from heatlib.study._point import Point, Year
from heatlib.tables import Table


@dataclass(frozen=True)
class Bias(Kept):
    """The `true` and the `billed` heat flow [W], and the same for the year's energy [J]. Billed too much is positive.

    `money` is the worth of the year's bias, `flows` each pipe's true and billed mass flow [kg/s], and `uncertainty`
    the relative expanded uncertainty that the station claims.
    """

    true: float
    billed: float
    true_energy: float
    billed_energy: float
    money: float
    flows: dict[str, tuple[float, float]]
    uncertainty: float
    findings: Findings
    _by_load: tuple[np.ndarray, np.ndarray]
    _call: Call

    @property
    def relative(self) -> float:
        """The bias of the heat flow, over the true one."""
        return _relative(self.true, self.billed)

    @property
    def yearly_relative(self) -> float:
        """The bias of the year's energy, over the true one."""
        return _relative(self.true_energy, self.billed_energy)

    def tables(self) -> dict[str, Table]:
        rows = [
            [
                f"{title}, {units.pretty(measures.unit(kind))}",
                *(measures.value(v, kind) for v in pair),
                round(100 * _relative(*pair), 4) + 0,
            ]
            for _, title, kind, pair in self._rows()
        ]
        title = f"The bias is worth {units.significant(self.money, 3)} a year" if np.isfinite(self.money) else ""
        return {"Bias": Table(["Quantity", "True", "Billed", "Bias, %"], rows, title)}

    def to_frame(self) -> Any:
        """Return a DataFrame, in SI, with each result's true and billed value and its relative bias."""
        rows = [[name, *pair, _relative(*pair)] for name, _, _, pair in self._rows()]
        return Table(["result", "true", "billed", "bias"], rows).to_frame()

    def chart(self) -> Chart:
        """Return the bias against the load, with the uncertainty that the station claims at its present one."""
        caption = "Above zero the buyer pays for heat that never came. A bias is in no budget, and nothing warns of it."
        axes = ("Load, of the present flows", "percentage"), ("Bias of the billed heat", "percentage")
        drawn = Chart("The bias at each load", *axes, caption=caption).line(*self._by_load)
        side = -1 if self.relative < 0 else 1
        drawn.rule(y=side * self.uncertainty, label="the uncertainty claimed now").line(
            [0.2, 1], 0.0, colour="faint", width=1
        )
        return drawn.points(1.0, self.relative, "now", colour="ink")

    def _rows(self) -> Iterator[tuple[str, str, str, tuple[float, float]]]:
        yield "heat_flow", "Heat flow", "power", (self.true, self.billed)
        for name, pair in self.flows.items():
            yield f"pipes.{name}.mass_flow", f"{name}: mass flow", "mass flow", pair
        yield "yearly_energy", "Heat in a year", "energy", (self.true_energy, self.billed_energy)

    def _headline(self) -> str:
        worth = f", worth {units.significant(self.money, 3)} a year" if np.isfinite(self.money) else ""
        if not self.true:
            return f"{measures.amount(self.billed, 'power', 3)} billed with no heat flow{worth}"
        return f"{100 * self.relative:+.2f} % of the heat flow{worth}"


def bias(
    source: Source,
    plant: Mapping[str, Any] | None = None,
    *,
    drift: Mapping[str, Any] | None = None,
    fixed: Mapping[str, Any] | None = None,
) -> Bias:
    """Return the error of the bill when the plant is not what the flow computer is set for.

    The plant carries the station's present mass flows, unless `plant` gives a reading of its own.

    Parameters
    ----------
    plant
        The keys that are really otherwise, such as ``{"pipes.supply.meter.service_time": "8 year"}``. The computer
        reads pressures, temperatures and Δp from the plant, and keeps the station's values for all else.
    drift
        What sensors read too much, by the path of the reading: "0.5 K", "-2 kPa", "1 %" of the reading, or SI.
    fixed
        Constants that the computer uses, by "pipes.NAME.density" or "pipes.NAME.isentropic_exponent". None stands
        for the value at the station's own state.

    >>> bias("thesis", drift={"pipes.supply.temperature": "0.5 K"})
    <Bias: +0.80 % of the heat flow, worth 31800 a year>
    """
    believed = with_a_result(source)
    case = Cases.of(believed.file, {path: [value] for path, value in (plant or {}).items()}, hold="flow")
    computer, typed = Computer(believed, drift or {}, fixed or {}), case.typed(0)
    try:
        real = with_a_result(believed.file.edited(case.changes(0)))
    except InputError as refusal:
        raise InputError(*map(_in_the_plant, refusal.findings)) from None
    system, assumed = as_built(real, typed)
    system = held(system, case.flows(0))[0]
    true, billed = energy.evaluate(system), computer.evaluate(system)
    point = replace(Point.of(real), system=system, result=true, model=real.uncertainty(system))
    year = Year(point, tuple(name for name in system.pipes if f"pipes.{name}.temperature" in typed))
    billed_energy = float((computer.evaluate(year.system).heat_flow * year.times).sum() + 0 * year.energy)
    loads = np.linspace(0.2, 1, 41)
    at_loads = system.at_load(loads)
    with np.errstate(all="ignore"):
        by_load = computer.evaluate(at_loads).heat_flow / energy.evaluate(at_loads).heat_flow - 1
    known = {(found.code, found.field) for found in believed.findings}
    new = (f for f in real.findings if f.severity == "error" and (f.code, f.field) not in known)
    findings = Findings(
        [*believed.findings, *map(_in_the_plant, new), *assumed, *year.findings, *no_year(billed_energy)]
    )
    findings += computer.findings(system)
    if (
        (typed or drift or fixed)
        and true.heat_flow
        and np.nanmax(np.abs([*by_load, _relative(float(year.energy), billed_energy), 0])) < 1e-9
    ):
        problem = (
            "These differences leave the bill as it is: the flow computer reads them, or the model has no term for them"
        )
        findings.append(remark("no-bias", problem))
    arguments = {"plant": {axis.input.path: axis.settings[0].typed for axis in case.axes}, **computer.arguments}
    return Bias(
        float(true.heat_flow),
        float(billed.heat_flow),
        float(year.energy),
        billed_energy,
        float((billed_energy - year.energy) * year.prices.heat),
        {
            n: (float(p.mass_flow), float(billed.pipes[n].mass_flow))
            for n, p in true.pipes.items()
            if p.mass_flow is not None
        },
        float(believed.uncertainty().budget().relative),
        findings,
        (loads, by_load),
        Call("bias", believed.file, {name: given for name, given in arguments.items() if given}),
    )


def _in_the_plant(found: Finding) -> Finding:
    return replace(found, problem=f"In the real plant: {found.problem}", fix=None)


def _relative(true: float, billed: float) -> float:
    return (billed - true) / abs(true) if true else np.nan
