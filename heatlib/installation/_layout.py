"""A whole run laid out and audited."""

from dataclasses import dataclass
from typing import Any

from heatlib import measures
from heatlib._arrays import floats
from heatlib._display import Pictured
from heatlib.charts import Chart
from heatlib.devices import Device
from heatlib.findings import Finding, InputError, error, has_error
from heatlib.installation import _conditioner, _details
from heatlib.installation._fittings import Disturbance, disturbances
from heatlib.installation._lengths import DOWNSTREAM, Length, audit, audit_close_bends, lengths_of
from heatlib.installation._run import Conditioner, Run, Thermowell
from heatlib.installation._site import Site, metres
from heatlib.rules import Rules
from heatlib.tables import Table

VERDICTS = {"A": "enough", "B": "shortened", "short": "too short"}


@dataclass(frozen=True)
class Layout(Pictured):
    """A run with every length known, in m.

    `parts` are the upstream fittings as the tables see them, each behind the length of the same position in
    `lengths`; the last length is the downstream one. `additions` to the expanded uncertainty of C are
    fractions, by their cause. The fields of `findings` are relative to the run's table.
    """

    run: Run
    bore: float
    parts: list[Disturbance]
    lengths: list[Length]
    conditioner: Conditioner | None
    thermowell: Thermowell | None
    additions: dict[str, float]
    findings: list[Finding]

    @property
    def addition(self) -> float:
        """What the run adds to the relative expanded uncertainty of C."""
        return sum(self.additions.values())

    @property
    def straight_length(self) -> float:
        """The pipe from the first upstream fitting to the downstream one."""
        return _straight(self.lengths)

    @property
    def total_length(self) -> float:
        """The pipe from the last upstream fitting to the downstream one."""
        return _total(self.lengths)

    def to_frame(self) -> Any:
        """Return a pandas DataFrame in m, with a row for each straight length."""
        keys = ["title", "actual", "a", "b", "computed", "status", "reason"]
        return Table(keys, [[getattr(length, key) for key in keys] for length in self.lengths]).to_frame()

    def chart(self) -> Chart:
        """Return each straight length beside the length that it needs."""
        titles = [length.title for length in self.lengths]
        chart = Chart(
            "The straight lengths of the meter run",
            ("Length", "distance"),
            "",
            height=130 + 45 * len(titles),
            caption="A bar that stops short of its diamond is a shortened length.",
        )
        chart.bars([length.actual for length in self.lengths], titles, "actual")
        return chart.points([length.a for length in self.lengths], titles, "required", colour="ink", symbol="diamond")

    def _headline(self) -> str:
        added = f", adding {100 * self.addition:.2g} % to the uncertainty of C" if self.addition else ""
        return f"{metres(self.straight_length)} of straight pipe{added}{', with errors' * has_error(self.findings)}"

    def _summary(self) -> Table:
        shown = measures.converter("distance")
        rows = [
            [
                length.title,
                f"{shown.from_si(length.actual):.3f}{'*' * length.computed}",
                f"{shown.from_si(length.a):.3f}",
                f"{shown.from_si(length.b):.3f}",
                VERDICTS[length.status],
                length.reason,
            ]
            for length in self.lengths
        ]
        headings = [f"{title}, {shown.text}" for title in ("Actual", "Required (A)", "Least allowed (B)")]
        return Table(["Straight length", *headings, "Verdict", "Set by"], rows, "The meter run (* computed)")


def lay_out(
    run: Run, device: Device, beta: float, pipe_bore: float, rules: Rules | None = None, *, reynolds: float = 0.0
) -> Layout:
    """Compute what `run` leaves out and audit what it gives. `pipe_bore` is at 20 °C, and `beta` the working one.

    With `reynolds` it also warns of the one case that needs more straight pipe in a fast flow.
    """
    _check_signs(run)
    site = Site(device, float(floats(beta, "")), float(floats(pipe_bore, "meter")), rules or Rules())
    if not run.upstream:
        mend = "list the nearest one; if it is not known, declare it undefined"
        site.refuse("missing-fitting", "The run has no upstream fitting", "upstream", mend, [{"fitting": "undefined"}])
    parts = disturbances(site, run.upstream)
    conditioner = _conditioner.usable(site, run.conditioner)
    well = run.thermowell and _details.placed_well(site, run.thermowell)
    lengths = _chosen_lengths(site, run, parts, conditioner, well)
    first = lengths[0].start + lengths[0].actual if parts else float("inf")
    shortened = False
    if conditioner:
        conditioner, shortened = _conditioner.place(site, conditioner, parts, min(first, 1e3 * site.bore))
    lengths = audit(site, lengths, shortened)
    if parts and not conditioner:
        audit_close_bends(site, parts[0], lengths[0], float(floats(reynolds, "")))
    if well:
        _audit_well_clearance(site, well, lengths[0] if well.side == "upstream" and parts else lengths[-1], conditioner)
    for index, step in enumerate(run.steps):
        _details.audit_step(site, step, f"steps.{index}")
    _details.audit_eccentricity(site, run)
    if device.family != "orifice" and (well or run.steps or run.eccentricity or run.eccentricity_across):
        site.rules.note("details-other-devices")
    if run.available_length is not None and (needed := _straight(lengths)) > run.available_length + site.slack:
        problem = (
            f"The run needs {site.spelled(needed)} of straight pipe, and {metres(run.available_length)} is available"
        )
        mend = f"find {metres(needed, 'up')}, or choose a smaller β, a flow conditioner or a Venturi tube"
        site.refuse(
            "run-too-long",
            problem,
            "available_length",
            mend,
            metres(needed, "up"),
            value=run.available_length,
            limit=needed,
        )
    return Layout(run, site.bore, parts, lengths, conditioner, well, site.additions, site.findings)


def _chosen_lengths(
    site: Site, run: Run, parts: list[Disturbance], conditioner: Conditioner | None, well: Thermowell | None
) -> list[Length]:
    room = {"upstream": 0.0, "downstream": 0.0}
    if well and well.distance is not None:
        room[well.side] = well.distance + well.diameter
    conditioned = None
    if conditioner:
        conditioned, wanted = _conditioner.fitting_distances(site, conditioner, parts)
        room["upstream"] = max(room["upstream"], wanted)

    def cutting(key: str | None) -> list[Length]:
        return lengths_of(site, parts, run.downstream, (room["upstream"], room["downstream"]), key, conditioned)

    def too_long(lengths: list[Length]) -> float:
        return 0.0 if run.available_length is None else max(_straight(lengths) - run.available_length - site.slack, 0.0)

    full = cutting(None)
    if not (run.shorten or too_long(full)) or any(length.status == "B" for length in full):
        return full
    # Cutting one length can lengthen another, so each choice is laid out whole.
    choices = [full, *(cutting(length.key) for length in full if length.computed)]
    lawful = [lengths for lengths in choices if sum(length.status == "B" for length in lengths) <= 1]
    return min(lawful, key=lambda lengths: (round(too_long(lengths), 9), round(_total(lengths), 9)))


def _audit_well_clearance(site: Site, well: Thermowell, length: Length, conditioner: Conditioner | None) -> None:
    at, fitting = well.distance or 0.0, length.start + length.actual
    if (length.key == DOWNSTREAM) == (well.side == "downstream") and at + well.diameter / 2 > fitting:
        clear = metres(at + well.diameter - length.start, "up")
        problem = (
            f"The thermowell, at {metres(at)}, must be nearer the device than the first {well.side} fitting, at "
            f"{metres(fitting)}"
        )
        site.refuse(
            "thermowell-beyond-fitting",
            problem,
            length.key,
            f"move the fitting to {clear}, or the thermowell nearer",
            clear,
            value=fitting,
            limit=at,
        )
    if conditioner and well.side == "upstream":
        start, end = conditioner.distance or 0.0, (conditioner.distance or 0.0) + (conditioner.length or 0.0)
        if start - well.diameter / 2 < at < end + well.diameter / 2:
            clear = metres(end + well.diameter, "up")
            site.refuse(
                "impossible-geometry",
                "The thermowell stands inside the flow conditioner",
                "thermowell.distance",
                f"move it to {clear}",
                clear,
            )


def _check_signs(run: Run) -> None:
    parts = {"": run, "downstream.": run.downstream, "conditioner.": run.conditioner, "thermowell.": run.thermowell}
    parts |= {f"{name}.{n}.": part for name in ("upstream", "steps") for n, part in enumerate(getattr(run, name))}
    for path, part in parts.items():
        for key, value in vars(part).items() if part else ():
            if isinstance(value, int | float) and not value >= 0:
                raise InputError(
                    error("impossible-geometry", f"{value:g} m is not a length", path + key, "check its sign")
                )
    if len(run.upstream) > 3:
        raise InputError(
            error("bad-value", "The rules cover three upstream fittings", "upstream", "list the nearest three")
        )


def _straight(lengths: list[Length]) -> float:
    return _total([*lengths[:-1][:1], lengths[-1]])


def _total(lengths: list[Length]) -> float:
    return sum(length.start + length.actual for length in (*lengths[:-1][-1:], lengths[-1]))
