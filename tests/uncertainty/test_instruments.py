"""Instruments as data sheets give them. Each expected error limit is worked out by hand beside its case."""

import math

import numpy as np
import pytest

from heatlib import station
from tests.support import findings_of

OWN = "pipes.supply.instruments"
AT_10_KPA = {"pipes.supply.meter.dp": "10 kPa"}
SPAN = {"upper": "40 kPa", "reduced": "0.1 %"}
LIMITS = [
    ("dp", {"absolute": "30 Pa"}, 30),
    ("dp", {"relative": "0.5 %"}, 50),
    ("dp", SPAN, 40),
    ("dp", SPAN | {"lower": "4 kPa"}, 36),
    ("dp", SPAN | {"absolute": "5 Pa", "relative": "0.1 %"}, 5 + 10 + 40),
    ("dp", SPAN | {"additional": [{"reduced": "0.05 %", "per": "10 °C", "deviation": "15 K"}]}, math.hypot(40, 30)),
    ("dp", SPAN | {"chain": [{"relative": "0.3 %"}]}, math.hypot(40, 30)),
    # At a quarter of the span the signal is at half of its own: 0.2 % of the signal, and 0.4 % of Δp.
    ("dp", SPAN | {"square_root": True}, 40),
    ("dp", {"upper": "160 kPa", "reduced": "0.1 %", "square_root": True}, 80),
    ("dp", SPAN | {"ranges": [{"upper": "16 kPa", "reduced": "0.1 %"}, {"upper": "4 kPa", "reduced": "0.1 %"}]}, 16),
    ("pressure", {"upper": "1.6 MPa", "reduced": "0.5 %"}, 8000),
    ("pressure", {"upper": "16 barg", "reduced": "0.5 %"}, 8000),
    ("pressure", {"upper": "16 barg", "relative": "1 %"}, (830620 - 101325) / 100),
    ("temperature", {"tolerance_class": "AA"}, 0.1 + 0.0017 * 130),
    ("temperature", {"tolerance_class": "B"}, 0.3 + 0.005 * 130),
    ("temperature", {"absolute": "0.15 °C", "relative": "0.1 %"}, 0.15 + 0.13),
]


def inputs_of(file):
    return {source.name: source for source in station.calculate(file).uncertainty().inputs}


@pytest.mark.parametrize(("reading", "instrument", "limit"), LIMITS)
def test_error_limit(thesis, reading, instrument, limit):
    file = thesis.edited(AT_10_KPA | {f"{OWN}.{reading}": instrument})
    assert 2 * inputs_of(file)[f"supply.{reading}"].uncertainty == pytest.approx(limit)


def test_rectangular_limits_constants_and_the_barometer(thesis):
    changes = {
        "instruments": {"error_limits": "rectangular", "barometer": "0.6 kPa"},
        f"{OWN}.pressure": {"upper": "16 barg", "reduced": "0.5 %"},
        "pipes.return.instruments.pressure.constant_within": "1 bar",
    }
    found = inputs_of(thesis.edited(changes))
    spreads = [found[name].uncertainty * math.sqrt(3) for name in ("supply.pressure", "barometer", "return.pressure")]
    assert spreads == pytest.approx([8000, 600, 1e5])


def test_an_error_in_per_cent_follows_the_reading_through_a_sweep(thesis):
    calculation = station.calculate(thesis.edited({f"{OWN}.dp.relative": "0.5 %"}))
    model = calculation.uncertainty(calculation.system.with_values({"supply.dp": np.array([1e3, 4e4])}))
    assert list(next(s.uncertainty for s in model.inputs if s.name == "supply.dp")) == pytest.approx([2.5, 100])


@pytest.mark.parametrize(("dp", "percent"), [(6300, 0.25), (500, 0.35), (50, 0.5)])
def test_a_measuring_complex_switches_its_figure_with_the_reading(thesis, dp, percent):
    ranges = [{"upper": "630 kgf/m2", "relative": "0.35 %"}, {"upper": "63 kgf/m2", "relative": "0.5 %"}]
    whole = {"upper": "6300 kgf/m2", "relative": "0.25 %", "ranges": ranges}
    found = inputs_of(thesis.edited({f"{OWN}.complex": whole, "pipes.supply.meter.dp": f"{dp} kgf/m2"}))
    assert 200 * found["supply.complex"].uncertainty == pytest.approx(percent)
    assert "supply.dp" not in found


def test_a_complete_heat_meter_has_the_limit_of_its_class():
    file = station.example("small-closed").edited(
        {"instruments.heat_meter": {"accuracy_class": "2", "rated_flow": "12 m3/h"}}
    )
    assert 100 * station.calculate(file).budget.relative == pytest.approx(2.04 + 0.8 + 0.6)


def linked(*coefficients):
    pairs = ("supply.dp", "return.dp"), ("supply.dp", "clock"), ("return.dp", "clock")
    return {
        "instruments.correlations": [
            {"inputs": list(p), "coefficient": r} for p, r in zip(pairs, coefficients, strict=False)
        ]
    }


SAME_STATE = {"pipes.supply.temperature": "70 °C", "pipes.supply.meter.dp": "6041.25 kgf/m2"}
CLASS_2 = {"accuracy_class": "2", "rated_flow": "200 m3/h"}
FINDINGS = [
    ("instrument-range", {f"{OWN}.dp": SPAN}, "reaches 63 kPa"),
    ("instrument-range", {f"{OWN}.temperature": {"lower": "150 °C", "absolute": "1 K"}}, "below"),
    ("instrument-range", {f"{OWN}.pressure": {"upper": "6 barg", "reduced": "1 %"}}, "10 barg"),
    (
        "instrument-range",
        {"scheme": "closed-supply", "instruments.heat_meter": CLASS_2 | {"rated_flow": "9 m3/h"}},
        "rated",
    ),
    ("negative-error", {f"{OWN}.dp.reduced": "-0.1 %"}, "-0.1 %"),
    ("negative-error", {f"{OWN}.temperature.absolute": "-1 K"}, "-1 K"),
    ("missing-figure", {f"{OWN}.dp.upper": "63 kPa"}, "no error figure"),
    ("missing-figure", {f"{OWN}.temperature.reduced": "0.1 %"}, "needs the span"),
    ("impossible-correlation", linked(0.9, 0.9, -0.9), "negative variance"),
    ("impossible-correlation", linked(1.5), "−1 to 1"),
    (
        "unknown-input",
        {"instruments.correlations": [{"inputs": ["suply.dp", "clock"], "coefficient": 0.5}]},
        "supply.dp?",
    ),
    ("near-zero-heat-flow", SAME_STATE, "kW"),
    ("uncertainty-not-met", {"instruments.required_uncertainty": "1 %"}, "largest part"),
    ("uncertainty-not-met", {f"{OWN}.required_uncertainty": "0.5 %"}, "discharge coefficient"),
    ("default-instruments", {}, "class A"),
    ("correlation-assumed", {}, "independent"),
    ("unused-instrument", {f"{OWN}.mass_flow.relative": "1 %"}, "nothing to measure"),
    ("heat-meter-scheme", {"instruments.heat_meter": CLASS_2}, "closed"),
    (
        "unrated-difference",
        {"scheme": "closed-supply", "instruments.heat_meter": CLASS_2 | {"least_difference": "4 K"}},
        "3, 5 or 10",
    ),
    (
        "kappa-range",
        {
            "pipes.supply.fluid": "steam",
            "pipes.supply.temperature": "190 °C",
            "pipes.supply.meter.kappa_method": "paper-table",
        },
        "200 to 650",
    ),
]


@pytest.mark.parametrize(("code", "changes", "words"), FINDINGS, ids=[case[0] for case in FINDINGS])
def test_finding_and_its_mend(thesis, code, changes, words):
    file = thesis.edited(changes)
    finding = findings_of(file)[code]
    assert words in finding.message
    if finding.fix:
        assert code not in findings_of(file.edited(finding.fix))
