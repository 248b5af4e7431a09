"""Tables of uncertainty."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from heatlib import energy, measures, units
from heatlib.station import Calculation
from heatlib.station._equipment import DEFAULTS, channel_of, default_for, readings_of
from heatlib.tables import Table
from heatlib.uncertainty import Budget, limits, thesis
from heatlib.uncertainty._instruments import USUAL_DRYNESS_LIMIT

_LOADS = (1.0, 0.7, 0.5, 0.3, 0.2, 0.1)


def budget_table(budget: Budget, unit: str = "kW", most: int | None = None) -> Table:
    """Return the `most` largest rows of a budget, and the rest as one. `unit` is that of its result."""
    return budget.table(unit, most)


def range_table(calculation: Calculation) -> Table:
    """Return flows, the heat flow and their expanded uncertainties as the load falls from the present one."""
    system = calculation.system.at_load(np.array(_LOADS))
    result, model = energy.evaluate(system), calculation.uncertainty(system)
    clock = calculation.equipment.clock
    columns: dict[str, Any] = {"Load, %": [round(100 * load) for load in _LOADS]}

    def percents(values: Any, valid: Any) -> list[str | None]:
        return [
            units.percent(value).removesuffix(" %") if np.isfinite(value + ok) else None
            for value, ok in zip(values, valid, strict=True)
        ]

    for name, pipe in result.pipes.items():
        if pipe.mass_flow is not None:
            relative = model.budget(f"{name}.mass_flow").relative
            columns |= {
                f"Flow in {name}, {measures.unit('mass flow')}": measures.value(pipe.mass_flow, "mass flow").tolist(),
                f"Uncertainty of the flow in {name}, %": percents(relative, pipe.mass_flow),
            }
            columns[f"Uncertainty of the mass in {name}, %"] = percents(np.hypot(relative, clock), pipe.mass_flow)
    columns |= {
        f"Heat flow, {measures.unit('power')}": measures.value(result.heat_flow, "power").tolist(),
        "Uncertainty of the heat, %": percents(model.budget().relative, result.heat_flow),
    }
    columns["The same by the method of Byts 2020, %"] = percents(thesis.estimate(model).energy, result.heat_flow)
    # A column for each load, since the rows grow with the pipes.
    (title, loads), *rows = columns.items()
    return Table([title, *map(str, loads)], [[name, *values] for name, values in rows], digits=5)


def instrument_table(calculation: Calculation) -> Table:
    """Return every instrument with its range and its errors as the file gives them, and its limit at the reading."""
    station, shared = calculation.station, calculation.station.instruments
    rows: list[list[Any]] = []

    def figure(section: Any, key: str, suffix: str = "") -> str:
        return f"{getattr(section, key).text}{suffix}{' (default)' * section.defaulted(key)}"

    if meter := shared.heat_meter:
        grade = (
            meter.accuracy_class
            and f"{limits.CLASSES[meter.accuracy_class].title}, least difference {meter.least_difference.text}"
        )
        described = [meter.rated_flow and meter.rated_flow.text, grade or figure(meter, "relative")]
        if calculation.equipment.heat_meter:
            return Table(["Instrument", "Range", "Error limits"], [["Complete heat meter", *described]])
        rows.append(["Heat meter of the closed circuit", *described, ""])
    for name, pipe in station.pipes.items():
        model = calculation.system.pipes[name]
        for reading in (*readings_of(pipe, model), "complex"):
            title, channel = f"{name}: {type(pipe.instruments).model_fields[reading].title}", channel_of(pipe, reading)
            if reading == "complex":
                rows += [[*row, ""] for row in _described(title, channel)] if channel else []
                continue
            instrument, typed = calculation.equipment.pipes[name].instruments[reading], getattr(model, reading)
            own = typed.unit
            at_reading = f"{units.significant(instrument.limit(typed) / own.factor, 2)} {units.pretty(_bare(own))}"
            span = f"up to {units.pretty(own.spell(instrument.upper, 4))}" if np.isfinite(instrument.upper) else ""
            first, *others = (
                _described(title, channel)
                if channel
                else [[title, span, f"{DEFAULTS[default_for(station, reading)]} (default)"]]
            )
            rows += [[*first, at_reading], *([*row, ""] for row in others)]
        if model.dryness is not None and ((limit := pipe.instruments.dryness_uncertainty) or model.dryness < 1):
            within = f"{USUAL_DRYNESS_LIMIT:g} (default)" if limit is None else f"{limit:g}"
            rows.append([f"{name}: Dryness", "", f"a constant, true within {within}", ""])
        if model.flow_variable and not channel_of(pipe, "complex"):
            rows.append([f"{name}: Flow computer", "", figure(pipe.instruments, "computer"), ""])
        if pipe.meter:
            rows.append(
                [
                    f"{name}: Measurement of d and D",
                    "",
                    f"{figure(pipe.instruments, 'bore_uncertainty')}; "
                    f"{figure(pipe.instruments, 'pipe_bore_uncertainty')}",
                    "",
                ]
            )
    if shared.temperature_pair:
        rows.append(["Matched sensor pair", "", _errors(shared.temperature_pair).replace("reading", "difference"), ""])
    keys = ("barometer",) * any(own.gauge for own in calculation.equipment.pipes.values()) + ("computer", "clock")
    rows += [[{"computer": "Heat computer"}.get(key, key.capitalize()), "", figure(shared, key), ""] for key in keys]
    return Table(["Instrument", "Range", "Error limits", "Limit at the reading*"], rows)


def _bare(unit: units.Unit) -> str:
    """Return a unit fit for a difference."""
    return (
        "K"
        if unit.offset and not unit.gauge and unit.factor == 1
        else unit.text.removesuffix("g").strip()
        if unit.gauge
        else unit.text
    )


def _described(title: str, channel: Any) -> Iterator[list[str]]:
    for part, kind in ((channel, title), *((narrower, "↳ narrower range") for narrower in channel.ranges)):
        span = " to ".join(limit.text for limit in (part.lower, part.upper) if limit is not None)
        yield [
            _named(kind, part),
            f"{'up to ' if part.lower is None else 'from ' * (part.upper is None)}{span}" if span else "",
            _errors(part),
        ]
        for link in (part, *part.chain):
            if link is not part:
                yield [_named("↳ then", link), "", _errors(link)]
            for extra in link.additional:
                yield [
                    _named("↳ additional", extra),
                    extra.deviation.text if extra.deviation else "",
                    _errors(extra) + (f" per {extra.per.text}" if extra.per else ""),
                ]
    if channel.recorder:
        yield [_named("↳ recorder", channel.recorder), "", _errors(channel.recorder)]
    if channel.sampling is not None:
        yield ["↳ sampling in time", "", f"a standard uncertainty of {channel.sampling.text}"]


def _named(kind: str, part: Any) -> str:
    return f"{kind}, {part.name}" if part.name else kind


def _errors(part: Any) -> str:
    words = {
        "absolute": "{}",
        "relative": "{} of the reading",
        "reduced": "{} of the span",
        "constant_within": "a constant, true within {}",
    }
    found = " + ".join(
        form.format(value.text) for key, form in words.items() if (value := getattr(part, key, None)) is not None
    )
    grade = getattr(part, "tolerance_class", None)
    return "; ".join(
        filter(
            None,
            [grade and f"IEC 60751 class {grade}", found, "square-root output" * getattr(part, "square_root", False)],
        )
    )
