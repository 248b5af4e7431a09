"""Every finding about a meter run, and that following its advice makes it go away."""

import pytest

from tests.support import findings_of

RUN, METER = "pipes.supply.run", "pipes.supply.meter"
WELL = {"diameter": "14 mm", "side": "upstream"}
BUNDLE = {"kind": "tube-bundle"}


def after(*upstream, **more):
    """A run after these fittings, by default one far bend."""
    return {RUN: {"upstream": list(upstream) or [{"fitting": "bend", "distance": "12 m"}], **more}}


def bend(distance):
    return {"fitting": "bend", "distance": distance}


# Code, severity, the changes that cause it, the part that it names, and words that its message must hold.
CASES = [
    ("missing-fitting", "error", {RUN: {"shorten": False}}, "upstream", "undefined"),
    ("length-too-short", "error", after(bend("1 m")), "upstream.0.distance", "3.932 m, or 1.242 m at +0.5 %"),
    ("length-too-short", "error", after(downstream={"distance": "0.3 m"}), "downstream.distance", "0.621 m"),
    ("length-too-short", "error", after({"fitting": "gate-valve"}, bend("1 m")), "upstream.1.distance", "4.552 m"),
    ("length-shortened", "remark", after(bend("2 m")), "upstream.0.distance", "+0.5 %"),
    (
        "second-shortening",
        "error",
        after(bend("2 m"), downstream={"distance": "1 m"}),
        "downstream.distance",
        "only one",
    ),
    ("run-too-long", "error", after({"fitting": "bend"}, available_length="2 m"), "available_length", "2.483 m"),
    ("bends-merged", "remark", after({"fitting": "bend"}, bend("2 m")), "upstream.1.distance", "6.207 m"),
    (
        "misclassified-fitting",
        "error",
        after({"fitting": "bend", "bore": "300 mm"}),
        "upstream.0.fitting",
        "changes the bore",
    ),
    (
        "misclassified-fitting",
        "error",
        after({"fitting": "bends-same-plane", "spacer": "9 m"}),
        "upstream.0.fitting",
        "not a group",
    ),
    (
        "misclassified-fitting",
        "error",
        after({"fitting": "reducer", "bore": "400 mm", "length": "50 mm"}),
        "upstream.0.fitting",
        "abrupt-reduction",
    ),
    ("misclassified-fitting", "error", after({"fitting": "expander", "bore": "60 mm"}), "upstream.0.fitting", "larger"),
    (
        "counts-as-straight",
        "remark",
        after({"fitting": "expander", "bore": "200 mm", "length": "0.2 m"}, bend("5 m")),
        "upstream.0.fitting",
        "mild",
    ),
    ("no-table-row", "remark", after({"fitting": "bends-u"}), "upstream.0.fitting", "undefined type"),
    ("impossible-geometry", "error", after({"fitting": "reducer", "bore": "150 mm"}), "upstream.0.fitting", "widens"),
    ("impossible-geometry", "error", after(bend("-5 m")), "upstream.0.distance", "-5 m"),
    (
        "impossible-geometry",
        "error",
        after(conditioner=BUNDLE | {"distance": "11.9 m"}),
        "conditioner.distance",
        "into or past",
    ),
    (
        "impossible-geometry",
        "error",
        after(conditioner=BUNDLE, thermowell=WELL | {"distance": "2.9 m"}),
        "thermowell.distance",
        "inside",
    ),
    (
        "conditioner-device",
        "error",
        after(conditioner=BUNDLE) | {f"{METER}.device": "nozzle-isa1932"},
        "conditioner",
        "orifices only",
    ),
    (
        "conditioner-device",
        "error",
        after(conditioner={"kind": "zanker"}) | {f"{METER}.bore": "145 mm"},
        "conditioner.kind",
        "0.67",
    ),
    (
        "conditioner-length",
        "error",
        after(conditioner=BUNDLE | {"length": "0.2 m"}),
        "conditioner.length",
        "0.414 m to 0.62 m",
    ),
    (
        "conditioner-addition",
        "remark",
        after(conditioner=BUNDLE | {"distance": "8 m"}),
        "conditioner.distance",
        "2.638 m and 2.741 m",
    ),
    (
        "conditioner-position",
        "error",
        after(conditioner={"kind": "zanker", "distance": "1 m"}),
        "conditioner.distance",
        "1.552 m",
    ),
    ("thermowell-diameter", "error", after(thermowell={"diameter": "30 mm"}), "thermowell.diameter", "26.8 mm"),
    (
        "thermowell-position",
        "error",
        after(thermowell=WELL | {"distance": "1 m"}),
        "thermowell.distance",
        "4.138 m, or to 2.069 m",
    ),
    (
        "thermowell-position",
        "error",
        {f"{RUN}.thermowell.distance": "4 m"},
        "thermowell.distance",
        "1.035 m and 3.103 m",
    ),
    ("thermowell-addition", "remark", after(thermowell=WELL | {"distance": "2.4 m"}), "thermowell.distance", "+0.42 %"),
    ("thermowell-beyond-fitting", "error", {f"{RUN}.downstream.distance": "1.3 m"}, "downstream.distance", "1.414 m"),
    ("step-too-near", "error", after(steps=[{"distance": "0.3 m", "height": "0.1 mm"}]), "steps.0.distance", "0.414 m"),
    ("step-addition", "remark", after(steps=[{"distance": "3 m", "height": "6 mm"}]), "steps.0.height", "+0.2 %"),
    ("step-too-high", "error", after(steps=[{"distance": "1 m", "height": "1 mm"}]), "steps.0.height", "0.62 mm"),
    ("eccentricity-addition", "remark", after(eccentricity="4 mm"), "eccentricity", "+0.3 %"),
    ("eccentricity-limit", "error", after(eccentricity_across="6 mm"), "eccentricity_across", "2.67 mm"),
    ("plate-thickness", "error", {f"{METER}.thickness": "2 mm"}, "thickness", "bends too much"),
    ("plate-thickness", "error", {f"{METER}.thickness": "12 mm"}, "thickness", "10.3 mm"),
    (
        "plate-bends",
        "error",
        {f"{METER}.thickness": "9 mm", "pipes.supply.instruments.dp": {"upper": "1 MPa", "relative": "1 %"}},
        "thickness",
        "lower Δp range",
    ),
    ("unused-run", "remark", {METER: None, "pipes.supply.mass_flow": "160 t/h"}, "run", "Δp devices only"),
]
# Advice that needs a figure of the user's own, followed here by hand. The last two findings only inform.
BY_HAND = {
    "no-table-row": {f"{RUN}.upstream.0.column_a": 30},
    "plate-bends": {"pipes.supply.instruments.dp.upper": "63 kPa"},
    "counts-as-straight": {f"{RUN}.upstream.0": None},
    "unused-run": {RUN: None},
}


@pytest.mark.parametrize(("code", "severity", "changes", "part", "words"), CASES, ids=[case[0] for case in CASES])
def test_finding_and_its_advice(thesis, code, severity, changes, part, words):
    file = thesis.edited(changes)
    finding = findings_of(file)[code]
    assert (finding.severity, finding.field.endswith(part)) == (severity, True)
    assert words in finding.message
    assert code not in findings_of(file.edited(finding.fix or BY_HAND[code]))


@pytest.mark.parametrize(
    ("changes", "cheaper"),
    [
        (after(bend("1.242 m")), "length-shortened"),
        (after(thermowell=WELL | {"distance": "2.069 m"}), "thermowell-addition"),
    ],
)
def test_the_other_piece_of_advice_leaves_only_a_remark(thesis, changes, cheaper):
    found = findings_of(thesis.edited(changes))
    assert cheaper in found
    assert all(finding.severity == "remark" for finding in found.values())
