"""A calibration: each run's C, the curve through them, and the standard's beside it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from heatlib import calibration, devices, measures, units
from heatlib._arrays import Array, Values, floats, where
from heatlib._display import Findings, Pictured, Shown
from heatlib.charts import Chart
from heatlib.findings import Finding, InputError, assumption, error, listed, remark
from heatlib.laboratory import _curve
from heatlib.laboratory._readings import Readings
from heatlib.laboratory._rig import COMMON, RANDOM, SOURCES, Rig, effects, reduce, spelled
from heatlib.tables import Table

_SUSPECTS = "check the units, the two bores, the kind of manometer, and any lever ratio of the weighing tank"


@dataclass(frozen=True, eq=False)
class Estimate(Shown):
    """The calibrated C at `reynolds`, with its `random` and `common` standard uncertainties and its `expanded` one.

    All three are relative, and the last is for a coverage of about 95 %. Outside the calibrated range all are NaN.
    """

    reynolds: Values
    coefficient: Values
    random: Values
    common: Values
    expanded: Values

    def _headline(self) -> str:
        if np.ndim(self.reynolds):
            return f"C at {np.size(self.reynolds)} values of Re"
        return f"C = {self.coefficient:.4f} ± {self.coefficient * self.expanded:.4f} at Re = {self.reynolds:.0f}"

    def _summary(self) -> Table:
        shares = [(label, "percentage") for label in ("Random u", "Common u", "Expanded U")]
        rows = np.column_stack([np.ravel(values) for values in vars(self).values()]).tolist()
        return Table(["Re", "C", *shares], rows, digits=4)


@dataclass(frozen=True, eq=False)
class Calibration(Pictured):
    """Arrays in SI with a value for each of the `runs` that count, which are numbered from 1 as in the `readings`.

    `uncertainties` are the standard ones of the inputs, and `effects` the share by which each moves each run's C.
    """

    rig: Rig
    readings: Readings
    runs: Values
    dp: Array
    mass_flow: Array
    reynolds: Array
    coefficients: Array
    uncertainties: dict[str, float]
    effects: dict[str, Array]
    findings: Findings

    @property
    def reynolds_range(self) -> tuple[float, float]:
        """The least and the greatest Re that were measured."""
        return float(self.reynolds.min()), float(self.reynolds.max())

    @property
    def middle(self) -> Estimate:
        """C in the middle of the range."""
        return self.at(self._fit.middle)

    @property
    def scatter(self) -> float:
        """The runs' scatter about the curve, over what the stated random uncertainties lead one to expect."""
        return self._fit.scatter

    @property
    def random(self) -> Array:
        """Each run's relative standard uncertainty that is its own: as stated, or as the scatter shows if larger."""
        widened: Array = self._stated * np.fmax(self.scatter, 1)
        return widened

    @property
    def common(self) -> Array:
        """Each run's relative standard uncertainty that it shares with the others."""
        return self._joined(COMMON)

    @cached_property
    def expanded(self) -> float:
        """The curve's greatest relative expanded uncertainty over its range, which is what a station is given."""
        return float(self.at(self._sweep()).expanded.max())

    @property
    def deviation(self) -> float:
        """The share by which C lies above the standard's equation, in the middle of the range."""
        return float(self.middle.coefficient / self.standard(self.middle.reynolds, extrapolate=True) - 1)

    @property
    def agrees(self) -> bool | None:
        """Whether C and the standard's agree within their uncertainties; None if the standard nowhere holds."""
        found = self.at(self._sweep())
        gap = np.abs(found.coefficient / self.standard(found.reynolds) - 1)
        allowed = np.hypot(found.expanded, self._standard_uncertainty(found.reynolds))
        return None if np.isnan(gap).all() else not np.any(gap > allowed)

    def at(self, reynolds: Values) -> Estimate:
        """Return the curve's C at any Re within the calibrated range."""
        reynolds, (least, greatest) = floats(reynolds, ""), self.reynolds_range
        inside = (reynolds >= least * (1 - 1e-12)) & (reynolds <= greatest * (1 + 1e-12))
        weights = self._fit.weights(where(inside, reynolds, np.nan)) * where(inside, 1.0, np.nan)[..., None]
        value = weights @ self.coefficients
        weights = weights * self.coefficients / np.asarray(value)[..., None]
        stated, random = (np.sqrt(weights**2 @ part**2) for part in (self._stated, self.random))
        common = np.sqrt(sum((weights @ self.effects[name]) ** 2 for name in COMMON if name in self.effects))
        total = np.hypot(random, common)
        factor = _curve.coverage_factor(total, np.sqrt(np.maximum(random**2 - stated**2, 0)), self._fit.freedom)
        return Estimate(reynolds, value, random, common, factor * total)

    def standard(self, reynolds: Values, *, extrapolate: bool = False) -> Values:
        """Return the C of ISO 5167; NaN outside its limits of use, unless it is to be extrapolated."""
        reynolds, (device, beta, D) = floats(reynolds, ""), self._geometry
        curve, held = device.discharge(beta, D), np.clip(reynolds, *device.reynolds_range(beta, D))
        value = curve(reynolds) + 0 * reynolds
        if extrapolate:  # far from their limits the equations blow up
            return where(np.abs(value / curve(held) - 1) < 0.1, value, np.nan)
        return where((held == reynolds) & (not self._size_limits()), value, np.nan)

    @property
    def outside(self) -> list[str]:
        """The limits of use of ISO 5167 that the rig breaks in some run, in words."""
        device, beta, D = self._geometry
        least, greatest = (float(end) for end in device.reynolds_range(beta, D))
        low, high = self.reynolds_range
        return (
            self._size_limits()
            + [f"Re below {least:.0f}"] * (low < least)
            + [f"Re above {greatest:.0f}"] * (high > greatest)
        )

    def device(self) -> devices.Device:
        """Return the calibrated device, for a `flow.Meter`."""
        return calibration.calibrated(self._geometry[0], *zip(*self.points(), strict=True))

    def points(self) -> list[tuple[float, float]]:
        """Return Re and C along the curve, rounded, and close enough to be joined by straight lines in lg Re."""
        least, greatest = self.reynolds_range
        if greatest < _curve.LEAST_SPAN * least:
            problem = f"The runs cover only Re = {least:.0f} to {greatest:.0f}, which is one point and not a range"
            raise InputError(error("bad-calibration", problem, mend="add runs at other flows"))
        nodes = np.clip(np.geomspace(least, greatest, 2 + int(12 * np.log10(greatest / least))), least, greatest)
        values = self.at(nodes).coefficient
        return [(float(f"{Re:.5g}"), round(float(c), 5)) for Re, c in zip(nodes, values, strict=True)]

    def table(self) -> Table:
        """Return a row for each run, with its standard uncertainties."""
        shares = [(label, "percentage") for label in ("Random u", "Common u", "Off the standard")]
        off = self.coefficients / self.standard(self.reynolds) - 1
        columns = self.dp, self.mass_flow, self.reynolds, self.coefficients
        numbers = np.column_stack([*columns, *np.round([self.random, self.common, off], 4)]).tolist()
        rows = [[int(run), *row] for run, row in zip(self.runs, numbers, strict=True)]
        headings: list[Any] = ["Run", ("Δp", "pressure difference"), ("Mass flow", "mass flow"), "Re", "C", *shares]
        return Table(headings, rows, f"Calibration: {self._headline()}", 4)

    def budget(self) -> Table:
        """Return what each source adds to the standard uncertainty of C, in the slowest run and in the fastest."""
        ends = [self.reynolds.argmin(), self.reynolds.argmax()]
        rows = [
            [
                SOURCES[name].title,
                "random" if name in RANDOM else "common",
                spelled(name, u),
                np.abs(self.effects[name]),
            ]
            for name, u in self.uncertainties.items()
        ]
        rows += [["All random, with any excess scatter", "", "", self.random], ["All common", "", "", self.common]]
        shares = [(f"In C, {run} run", "percentage") for run in ("slowest", "fastest")]
        cells = [[*row[:3], *np.round(np.asarray(row[3])[ends], 5).tolist()] for row in rows]
        return Table(["Source", "Kind", "Standard uncertainty", *shares], cells, "Uncertainty budget of a run", 3)

    def to_frame(self) -> Any:
        """Return a pandas DataFrame in SI, with a row for each run. The uncertainties are relative standard ones."""
        keys = ["run", "dp", "mass_flow", "reynolds", "discharge_coefficient", "random", "common", "standard"]
        columns = self.runs, self.dp, self.mass_flow, self.reynolds, self.coefficients, self.random, self.common
        return Table(keys, list(zip(*columns, self.standard(self.reynolds), strict=True))).to_frame().set_index("run")

    def chart(self) -> Chart:
        """Return C against Re: the runs with their random part, the curve with all of it, and the standard's."""
        chart = Chart("C against Re", "Reynolds number Re", "Discharge coefficient C", log_x=True, height=400)
        chart.caption = (
            "A run's bar is its random part alone (k = 2). The band round the fitted curve also holds the common part, "
            "which moves all runs together."
        )
        least, greatest = self.reynolds_range
        wide, found = np.geomspace(least / 1.15, greatest * 1.15, 120), self.at(self._sweep())
        holds = np.isfinite(standard := self.standard(wide))
        if holds.any():
            spread = (standard * self._standard_uncertainty(wide))[holds]
            chart.band(wide[holds], standard[holds] - spread, standard[holds] + spread, "", colour="faint")
            chart.line(wide, standard, "ISO 5167", colour="ink")
        if np.isfinite(beyond := np.where(holds, np.nan, self.standard(wide, extrapolate=True))).any():
            chart.line(wide, beyond, "ISO 5167, outside its limits", colour="faint", dash="dash")
        if self.outside:
            chart.caption += f" The standard does not hold for {listed(self.outside)}."
        low, high = (found.coefficient * (1 + side * found.expanded) for side in (-1, 1))
        chart.band(found.reynolds, low, high, "", colour=0).line(found.reynolds, found.coefficient, "fitted", colour=0)
        bars = 2 * self.random * self.coefficients
        return chart.points(self.reynolds, self.coefficients, "runs", colour=1, size=8, error=bars)

    def _headline(self) -> str:
        return self.middle._headline()

    def _summary(self) -> Table:
        return self.table()

    def _sweep(self) -> Array:
        return np.geomspace(*self.reynolds_range, 41)

    def _joined(self, sources: Iterable[str]) -> Array:
        joined: Array = np.sqrt(sum(self.effects[name] ** 2 for name in sources if name in self.effects))
        return joined

    @cached_property
    def _stated(self) -> Array:
        """With nothing stated the runs weigh alike, and their scatter alone gives the uncertainty."""
        return np.maximum(self._joined(RANDOM), 1e-9)

    @cached_property
    def _fit(self) -> _curve.Curve:
        return _curve.fit(self.reynolds, self.coefficients, self._stated * np.median(self.coefficients))

    @cached_property
    def _geometry(self) -> tuple[devices.Device, float, float]:
        return self.rig.meter.device, self.rig.bore / self.rig.pipe_bore, self.rig.pipe_bore

    def _standard_uncertainty(self, reynolds: Values) -> Values:
        device, beta, D = self._geometry
        return device.discharge_uncertainty(beta, D, reynolds)

    def _size_limits(self) -> list[str]:
        device, beta, D = self._geometry
        limits = {"a pipe": (D, device.pipe_bore_range), "a bore": (self.rig.bore, (device.least_bore, np.inf))}
        return [
            f"{what} {side} {edge:g}" if what == "β" else f"{what} {side} {measures.amount(edge, 'length', 4)}"
            for what, (value, (least, greatest)) in (limits | {"β": (beta, device.beta_range)}).items()
            for side, edge, broken in (("below", least, value < least), ("above", greatest, value > greatest))
            if broken and not np.isclose(value, edge)
        ]


def calibrate(readings: Readings, rig: Rig, leave_out: Iterable[int] = ()) -> Calibration:
    """Calibrate the device of `rig` from all runs but those whose numbers are in `leave_out`. Raises `InputError`."""
    runs, unwanted = np.arange(1, len(readings) + 1), sorted(set(leave_out))
    kept = ~np.isin(runs, unwanted)
    if not kept.any() or kept.sum() + len(unwanted) != len(runs):
        problem = f"The runs are numbered 1 to {len(runs)}, and one at least must stay"
        raise InputError(error("bad-value", problem, mend="check which runs are left out"))
    uncertainties, assumed = rig.uncertainties.of(readings)
    reduced = [values[kept] for values in reduce(readings, rig)]
    if not 0.1 < (usual := float(np.median(reduced[-1]))) <= 1.2:
        problem = f"These readings give C = {units.significant(usual, 3)}, which no device has"
        raise InputError(error("impossible-value", problem, mend=_SUSPECTS, value=usual))
    moved = {name: effect[kept] for name, effect in effects(readings, rig, uncertainties).items()}
    result = Calibration(rig, readings, runs[kept], *reduced, uncertainties, moved, Findings())  # type: ignore[call-arg,arg-type]
    if unwanted:
        assumed.append(assumption("runs-left-out", f"Left out of the calibration: run {listed(map(str, unwanted))}"))
    return replace(result, findings=Findings([*_warnings(result), *readings.findings, *assumed, *_assumed(result)]))


def _warnings(result: Calibration) -> Iterator[Finding]:
    device, beta, D = result._geometry
    nearest = device.discharge(beta, D)(np.clip(result._fit.middle, *device.reynolds_range(beta, D)))
    if abs(off := float(result.middle.coefficient / nearest - 1)) > 0.1 or result.middle.coefficient > 1.01:
        problem = f"C = {result.middle.coefficient:.3f} is {100 * off:+.0f} % from what is usual for this device"
        yield remark("unusual-coefficient", problem, mend=f"{_SUSPECTS}; then look at the device itself")
    if (worst := result._fit.outlier()) is not None:
        problem = (
            f"Run {result.runs[worst]} lies far from the curve of the others, with C = {result.coefficients[worst]:.4f}"
        )
        yield remark("outlying-run", problem, mend="check it against your notes, and leave it out only for a reason")
    elif result._fit.is_too_scattered and result._stated.max() > 1e-9:
        problem = f"The runs scatter {result.scatter:.1f} times as much as the stated uncertainties explain"
        mend = "look for an unsteady flow, a false zero or a leak"
        yield remark("excess-scatter", problem, mend=mend, effect="The error bars have been widened to match.")
    if result._fit.freedom < 2:
        problem = "There are too few runs for their scatter to check the stated uncertainties"
        yield remark("few-runs", problem, mend="take five runs or more")


def _assumed(result: Calibration) -> Iterator[Finding]:
    rig, readings = result.rig, result.readings
    if readings.temperature is None and rig.temperature is None:
        effect = "Each 5 K moves Re by about 12 %, and C by about 0.05 %."
        yield assumption("default-used", "The water is taken to be at 20 °C", mend="measure it", effect=effect)
    if readings.height is not None:
        problem = "The manometer is taken to stand upright at 20 °C, under standard gravity"
        yield assumption("default-used", problem, effect="Another room or latitude moves C by up to 0.15 %.")
    if readings.manometer == "inverted" and rig.pressure is None:
        problem = "The air in the inverted tube is taken to be at 0.15 MPa absolute"
        yield assumption("default-used", problem, effect="Each further 0.1 MPa raises C by 0.06 %.")
    if readings.mass is not None:
        problem = "The masses are taken as the scale showed them, and are corrected for the buoyancy of the air"
        yield assumption("default-used", problem, effect="That raises C by 0.11 %.")
