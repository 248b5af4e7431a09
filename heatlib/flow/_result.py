"""A flow with every factor of its equation."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from heatlib._arrays import Values, where
from heatlib._display import Pictured
from heatlib._records import Figure, figure_frame, figure_table, points_headline
from heatlib.charts import Chart
from heatlib.flow._inputs import Fluid, Meter
from heatlib.flow._limits import Limit, limits_of
from heatlib.tables import Table


@dataclass(frozen=True)
class Flow(Pictured):
    """A flow [kg/s] with every factor of its equation. `at_step` marks flows held at a step in C or Ksh.

    `fluid` is that at the upstream tap. For wet steam `mass_flow` is the whole mixture's, `reynolds` is the
    vapour's, and `over_reading` is Φ.
    """

    meter: Meter
    fluid: Fluid
    dp: Values
    mass_flow: Values
    reynolds: Values
    beta: Values
    discharge_coefficient: Values
    roughness_factor: Values
    edge_factor: Values
    expansibility: Values
    at_step: Values
    outside_limits: Values
    over_reading: Values = 1.0
    _index: Any = field(default=None, compare=False)

    @property
    def bore(self) -> Values:
        """d at the working temperature [m]."""
        return self.meter.working_bores(self.fluid.temperature)[0]

    @property
    def pipe_bore(self) -> Values:
        """D at the working temperature [m]."""
        return self.meter.working_bores(self.fluid.temperature)[1]

    @property
    def approach_factor(self) -> Values:
        """The velocity-of-approach factor E."""
        return 1 / np.sqrt(1 - where(np.abs(self.beta) < 1, self.beta, np.nan) ** 4)

    @property
    def vapour_flow(self) -> Values:
        """The mass flow of wet steam without its water [kg/s]."""
        return self.mass_flow * self.fluid.dryness

    @cached_property
    def pressure_loss(self) -> Values:
        """The permanent loss Δω [Pa]."""
        factors = self.discharge_coefficient, self.roughness_factor * self.edge_factor
        with np.errstate(invalid="ignore"):
            ratio = self.meter.device.loss_for(self.beta, self.pipe_bore, self.reynolds, *factors)
        return where(np.isnan(self.mass_flow), np.nan, self.dp * ratio)

    @cached_property
    def limits(self) -> list[Limit]:
        """Every limit of use, with the value that it bounds."""
        return limits_of(self.meter, self.fluid, self.dp, self.beta, self.pipe_bore, self.reynolds)

    @property
    def invalid_count(self) -> int:
        """How many points have no flow."""
        return int(np.count_nonzero(np.isnan(self.mass_flow)))

    def to_frame(self) -> Any:
        """Return a pandas DataFrame in SI, with a row for each point and the index of any Series passed in."""
        return figure_frame(self._figures(), self._index)

    def chart(self) -> Chart:
        """Return the flow against Δp: these points, and the meter's curve if they share one meter and one state."""
        from heatlib.flow import through  # which returns this class

        chart = Chart(
            "The flow against the differential pressure",
            ("Δp", "pressure difference"),
            ("Mass flow", "mass flow"),
            caption="The flow goes as the root of Δp.",
        )
        dp, mass_flow = (values.ravel() for values in np.broadcast_arrays(self.dp, self.mass_flow))
        span = np.linspace(0, 1.1, 200) ** 2 * np.max(np.nan_to_num(dp), initial=1.0)
        if not np.ndim(through(self.meter, self.fluid, 1.0).mass_flow):
            curve = through(self.meter, self.fluid, span, extrapolate=True)
            chart.line(span, curve.mass_flow, self.meter.device.title)
            chart.shade(span, curve.outside_limits, "outside the limits of use")
        every = slice(None, None, 1 + dp.size // 5000)
        return chart.points(dp[every], mass_flow[every], "computed", colour="ink")

    def _headline(self) -> str:
        broken = [limit.title for limit in self.limits if np.any(limit.broken)] if np.any(self.outside_limits) else []
        return "; ".join([points_headline(self.mass_flow, "mass flow", "t/h"), *broken])

    def _summary(self) -> Table:
        table = figure_table(self._figures(), self._index)
        return Table(table.columns, table.rows, ". ".join(filter(None, [f"Flow: {self._headline()}", table.title])))

    def _figures(self) -> list[Figure]:
        device, steam = self.meter.device, self.fluid.isentropic_exponent is not None
        rows = [
            ("dp", "Differential pressure Δp", "kPa", True),
            ("mass_flow", "Mass flow qm", "t/h", True),
            ("reynolds", "Reynolds number Re", "", True),
            ("beta", "Diameter ratio β", "", True),
            ("discharge_coefficient", "Discharge coefficient C", "", True),
            ("roughness_factor", "Roughness factor Ksh", "", device.roughness_factor),
            ("edge_factor", "Edge factor Kp", "", device.has_edge_factor),
            ("expansibility", "Expansibility ε", "", steam),
            ("over_reading", "Wet-steam over-reading Φ", "", self.fluid.moisture),
            ("pressure_loss", "Permanent pressure loss", "kPa", True),
            ("outside_limits", "Outside a limit of use", "", True),
        ]
        return [Figure(key, label, unit, getattr(self, key)) for key, label, unit, shown in rows if shown]
