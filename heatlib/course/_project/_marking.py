"""The items by which a station file is marked against its brief."""

import contextlib
import math
import re
from collections.abc import Iterable, Iterator

import numpy as np

from heatlib import energy, measures, station, units
from heatlib.course._project import _catalogue, _choices
from heatlib.course._project._checklist import Item
from heatlib.course._project._site import PIPES, largest_flows, running_at
from heatlib.findings import InputError, error, listed
from heatlib.rules import Rules
from heatlib.station import Calculation, Station, StationFile
from heatlib.station._schema import validate
from heatlib.uncertainty import standard_range

_LEAST_WORDS = 40
_MARKED_ELSEWHERE = ("uncertainty-not-met", "instrument-range")
_ITEMS = {
    "conditions": ("The brief's conditions", "Put these back. The other items are marked on the brief's own values."),
    "instruments": (
        "Instruments on offer",
        "Choose from the catalogue: for each pipe a thermometer and one or two transmitters, each of a standard range.",
    ),
    "meters": (
        "Meters within their limits",
        "Design a Δp meter for each pipe, and keep it within its limits of use (lessons 2 and 6).",
    ),
    "span": ("Transmitters' ranges", "Take a range that holds the Δp of the largest flow, or a wider bore (lesson 6)."),
    "flow": (
        "Uncertainty of each flow",
        "At the least flow the transmitter weighs most: fill its range, add a narrower one, or buy a better "
        "one (lesson 6). A shortened run adds 0.5 %.",
    ),
    "heat": (
        "Uncertainty of the heat flow",
        "If it is met at the largest flows, add a second transmitter or buy a better class, in the supply first. If "
        "not, avoid a shortened run, or improve the largest part of the uncertainty (lesson 4).",
    ),
    "loss": ("Pressure loss", "A wider bore loses less (lesson 7)."),
    "run": ("Straight lengths", "A narrower bore needs less straight pipe; so does a flow conditioner (lesson 10)."),
    "cost": ("Cost", "Give up the part that buys the least accuracy for its price."),
    "notes": (
        "Justification",
        "In the notes, give the heat flow at the largest flows and its uncertainty in %, and give your reasons.",
    ),
}
Marked = tuple[bool | None, str]


def built(start: StationFile, file: StationFile) -> Calculation:
    if missing := [pipe for pipe in PIPES if file.get(f"pipes.{pipe}.meter.bore") is None]:
        raise InputError(error("missing-meter", f"There is no Δp meter yet in {listed(missing)}"))
    theirs = validate(file.data)
    return station.calculate(running_at(_choices.rebuilt(start, theirs), largest_flows(start)))


def heat_uncertainty(now: Calculation, flows: dict[str, float]) -> float:
    """Return the worst from the largest flows down to the least, with both sides of each change of transmitter."""
    spans = now.ranges.pipes
    least = max((span.least or span.largest) / span.largest for span in spans.values())
    loads = np.concatenate([span.flows / span.largest for span in spans.values()])
    loads = loads[loads >= least * (1 - 1e-9)]
    return float(
        now.uncertainty(now.system.with_flows({n: q * loads for n, q in flows.items()})).budget().relative.max()
    )


def items(start: StationFile, budget: int, file: StationFile) -> Iterator[Item]:
    marks: dict[str, Marked] = {}
    try:
        theirs = validate(_choices.with_stand_ins(file).data)
        changes = _choices.changes(start, theirs)
        marks["conditions"] = _none_of([str(c) for c in changes if not c.is_claim], "They are as the brief gives them")
        claims = [*(str(c) for c in changes if c.is_claim), *_not_on_offer(theirs)]
        marks["instruments"] = _none_of(claims, "All are from the catalogue")
        marks |= _of_station(start, budget, built(start, file), theirs.notes or "")
    except InputError as refusal:
        marks["meters"] = _none_of([found.advice for found in refusal.findings], "")
    for key, (title, look_at) in _ITEMS.items():
        passed, found = marks.get(key, (None, "This waits for sound meters."))
        yield Item(key, title, passed, found, look_at if passed is not None else "")


def _of_station(start: StationFile, budget: int, now: Calculation, notes: str) -> dict[str, Marked]:
    flows, cost = largest_flows(start), _catalogue.cost(now.station)
    errors = [found for found in now.findings if found.severity == "error"]
    of_run = [found for found in errors if ".run." in found.field]
    of_meter = [found for found in errors if found not in of_run and found.code not in _MARKED_ELSEWHERE]
    faults = [_placed(found.field, found.advice) for found in of_meter] or list(_below_limits(now))
    betas = listed(f"{float(pipe.flow.beta):.3f} in {name}" for name, pipe in now.result.pipes.items() if pipe.flow)
    marks = {"meters": _none_of(faults, f"β is {betas}"), "cost": (cost <= budget, f"{cost}, of a budget of {budget}.")}
    if faults or not now.budget:
        return marks
    spans, limit = now.ranges.pipes, now.station.duty.max_loss or math.inf
    readings = {n: (float(now.system[f"{n}.dp"]), float(now.equipment.pipes[n].instruments["dp"].upper)) for n in PIPES}
    marks["span"] = _each("Δp at the largest flow is", readings, "pressure difference", "range")
    losses = {name: (float(pipe.flow.pressure_loss), limit) for name, pipe in now.result.pipes.items() if pipe.flow}
    marks["loss"] = _each("The loss is", losses, "pressure difference")
    lengths = {
        n: (now.layouts[n].straight_length, units.to_si(start.get(f"pipes.{n}.run.available_length"))) for n in PIPES
    }
    marks["run"] = _none_of(
        [_placed(f.field, f.problem) for f in of_run], _each("The run takes", lengths, "distance")[1]
    )
    if shortened := [name for name in PIPES if now.layouts[name].addition]:
        note = f" In {listed(shortened)} it is shortened, which adds to the uncertainty of C."
        marks["run"] = marks["run"][0], marks["run"][1] + note
    if marks["span"][0]:
        worst = {name: (span.worst, span.allowed) for name, span in spans.items()}
        marks["flow"] = _each("Over the range it reaches", worst, "percentage")
        heat, allowed = heat_uncertainty(now, flows), now.station.instruments.required_uncertainty or 0.0
        marks["heat"] = _each("Over the range it reaches", {"": (heat, allowed)}, "percentage")
    return marks | {"notes": _justified(notes, now.heat_flow, now.budget.relative)}


def _below_limits(now: Calculation) -> Iterator[str]:
    """The largest flow has been computed; this tries the least."""
    least = {name: span.least or span.largest for name, span in now.ranges.pipes.items()}
    result = energy.evaluate(now.system.with_flows(least), past_limits=True)
    yield from (f"In {limit.pipe} at the least flow: {limit.title}" for limit in result.broken_limits)


def _not_on_offer(theirs: Station) -> Iterator[str]:
    for name, pipe in ((name, theirs.pipes[name]) for name in PIPES if name in theirs.pipes):
        dp, thermometer = pipe.instruments.dp, pipe.instruments.temperature
        if not (thermometer and thermometer.tolerance_class in _catalogue.THERMOMETERS):
            yield f"No thermometer of the catalogue is chosen for {name}"
        if dp and len(dp.ranges) >= _catalogue.MOST_TRANSMITTERS:
            yield f"There are {1 + len(dp.ranges)} transmitters in {name}"
        for part in (dp, *dp.ranges) if dp else (None,):
            if part is None or part.reduced is None:
                yield f"No transmitter of the catalogue is chosen for {name}"
            elif part.upper is None:
                yield f"A transmitter in {name} has no range yet"
            elif part.reduced < _catalogue.offered_for(part.reduced) * (1 - 1e-9):
                yield f"The {name} has a transmitter of {part.reduced.text}, which is not on offer"
            elif not math.isclose(part.upper, standard_range(part.upper * (1 - 1e-6), 1.0, Rules()), rel_tol=1e-6):
                yield f"{part.upper.text}, in {name}, is no standard range"


def _justified(notes: str, heat_flow: float, uncertainty: float) -> Marked:
    stated: dict[str, list[float]] = {"power": [], "percentage": []}
    for number, unit in re.findall(r"(\d+(?:[.,]\d+)?)\s*(%|[^\W\d]+(?:/\w+)?)", notes):
        for kind, values in stated.items():
            with contextlib.suppress(units.UnitError):
                values.append(units.to_si(f"{number} {unit}", kind))
    words, faults = len(re.findall(r"[^\W\d]{2,}", notes)), []
    if not any(abs(value / heat_flow - 1) <= 0.01 for value in stated["power"]):
        faults.append("The notes do not give this station's heat flow")
    if not any(abs(value - uncertainty) <= 0.0006 for value in stated["percentage"]):
        faults.append("The notes do not give its uncertainty")
    if words < _LEAST_WORDS:
        faults.append(f"There are {words} words, and the reasons need {_LEAST_WORDS} or more")
    return _none_of(faults, "The two figures are right. The reasons are for your teacher to judge")


def _none_of(faults: Iterable[str], otherwise: str) -> Marked:
    distinct = list(dict.fromkeys(faults))
    more = [f"There are {len(distinct) - 4} more"] if len(distinct) > 4 else []
    return not distinct, " ".join(f"{text.rstrip('.')}." for text in [*distinct[:4], *more] or [otherwise])


def _each(lead: str, figures: dict[str, tuple[float, float]], kind: str, bound: str = "allowed") -> Marked:
    def spelled(value: float) -> str:
        return measures.amount(value, kind, 3) if math.isfinite(value) else "no value"

    parts = [
        f"{spelled(value)}{f' in {name}' * bool(name)} ({bound}: {spelled(limit)})"
        for name, (value, limit) in figures.items()
    ]
    return all(value <= limit * (1 + 1e-7) for value, limit in figures.values()), f"{lead} {' and '.join(parts)}."


def _placed(field: str, text: str) -> str:
    return f"In {field.split('.')[1]}: {text}" if field.startswith("pipes.") else text
