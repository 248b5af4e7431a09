"""The closing project: every brief can be met, and each item fails when it should."""

import re
from functools import cache

import pytest
from iapws import IAPWS97

from heatlib import course, station, units
from heatlib.findings import InputError, has_error
from heatlib.workbook import Dashboard, project_form

REASONS = " The bore is set by the loss, and the second transmitter by the least flow." * 3
SUPPLY = "pipes.supply"


def justified(brief, file):
    built = brief.built(file)
    figures = f"It bills {built.heat_flow / 1e3:.0f} kW within {100 * built.budget.relative:.1f} %."
    return file.edited({"notes": figures + REASONS})


@cache
def solved():
    brief = course.brief("example")
    return brief, justified(brief, brief.fitted("0.25 %", "A"))


def failing(changes):
    return _failing(solved()[1].edited(changes).text)


@cache
def _failing(text):
    return {item.key: item.found for item in solved()[0].mark(station.loads(text)).items if item.passed is False}


@pytest.mark.parametrize("seed", range(30))
def test_every_brief_can_be_met_and_is_not_met_by_its_bare_site(seed):
    brief = course.brief(seed)
    file = station.loads(justified(brief, brief._sound).text)
    assert brief.mark(file).score == "10 of 10"
    own = station.calculate(file)
    assert not has_error([*own.findings, *own.ranges.findings])
    assert brief.mark(brief.start).score == "1 of 10"


@pytest.mark.parametrize("seed", [1, 4, 7])
def test_a_brief_can_be_met_with_the_designer_and_the_catalogue_alone(seed):
    brief = course.brief(seed)
    files = (brief.fitted(error, grade) for grade in ("A", "AA") for error in ("0.25 %", "0.1 %"))
    assert any(brief.mark(justified(brief, file)).passed for file in files)


def test_briefs_differ_and_their_heat_flow_is_that_of_iapws():
    assert len({course.brief(seed).start.text.partition("standard")[2] for seed in range(12)}) == 12
    brief, file = solved()
    h1, h2 = IAPWS97(P=1.151325, T=378.15).h, IAPWS97(P=0.501325, T=333.15).h
    assert brief.built(file).heat_flow == pytest.approx((87 * h1 - 81 * h2) / 3.6e-3, rel=1e-6)
    assert brief.bill(file).rows[-1][-1] == 2 * (400 + 2 * 500 + 250)


@pytest.mark.parametrize(
    ("changes", "key", "words"),
    [
        ({f"{SUPPLY}.meter.bore": "130 mm"}, "meters", "above this device's limit"),
        ({f"{SUPPLY}.meter": None}, "meters", "no Δp meter yet in supply"),
        ({f"{SUPPLY}.meter": None, f"{SUPPLY}.mass_flow": "87 t/h"}, "meters", "no Δp meter"),
        ({f"{SUPPLY}.meter.device": "venturi-nozzle"}, "meters", "at the least flow"),
        ({f"{SUPPLY}.meter.bore": "wide"}, "meters", "not a number"),
        ({f"{SUPPLY}.instruments.dp.upper": "25 kPa", f"{SUPPLY}.meter.dp": "20 kPa"}, "span", "range: 25 kPa"),
        ({"pipes.return.instruments.dp.ranges": None}, "flow", "in return"),
        ({f"{SUPPLY}.instruments.dp.ranges": None}, "heat", "allowed: 3.5 %"),
        ({f"{SUPPLY}.meter.bore": "70 mm", f"{SUPPLY}.instruments.dp.upper": "63 kPa"}, "loss", "allowed: 31 kPa"),
        ({f"{SUPPLY}.run.upstream.0.distance": "0.5 m"}, "run", "In supply"),
        ({f"{SUPPLY}.run.upstream.0.distance": "9 m"}, "run", "4.4 m is available"),
        ({f"{SUPPLY}.instruments.temperature.tolerance_class": "AA"}, "cost", "3650"),
        ({"notes": None}, "notes", "0 words"),
        ({"notes": f"It bills 5.2 MW within 1.6 %.{REASONS}"}, "notes", "heat flow"),
        ({"notes": f"It bills 5,0 MW within 1.2 %.{REASONS}"}, "notes", "its uncertainty"),
    ],
)
def test_each_item_fails_when_it_should(changes, key, words):
    assert failing({}) == {}
    assert words in failing(changes)[key]


CONDITIONS = {
    "duty.min_flow": "30 t/h",
    "duty.max_flow": "60 t/h",
    "duty.max_loss": None,
    "pipes.return.duty.min_flow": "30 t/h",
    "instruments.required_uncertainty": "9 %",
    f"{SUPPLY}.instruments.required_uncertainty": None,
    f"{SUPPLY}.temperature": "130 °C",
    f"{SUPPLY}.pressure": "10.5 bar",
    f"{SUPPLY}.bore": "150 mm",
    f"{SUPPLY}.roughness": "0.01 mm",
    f"{SUPPLY}.run.available_length": "40 m",
    f"{SUPPLY}.run.upstream.0.fitting": "bend-45",
    f"{SUPPLY}.run.upstream.0.column_a": 1,
    f"{SUPPLY}.run": None,
    f"{SUPPLY}.meter.inspection_interval": "1 day",
    "scheme": "closed-supply",
    "standard": "iso-5167",
    "rules.thermowell-diameter": 0.1,
}
CLAIMS = {
    f"{SUPPLY}.instruments.dp.ranges.0.reduced": "0.01 %",
    f"{SUPPLY}.instruments.dp.upper": "41 kPa",
    f"{SUPPLY}.instruments.dp.square_root": True,
    f"{SUPPLY}.instruments.dp.ranges.1": {"upper": "1.6 kPa", "reduced": "0.25 %"},
    f"{SUPPLY}.instruments.dp": {"relative": "0.1 %"},
    f"{SUPPLY}.instruments.temperature": {"absolute": "0.01 K"},
    f"{SUPPLY}.instruments.pressure.reduced": "0.01 %",
    f"{SUPPLY}.instruments.complex.relative": "0.1 %",
    f"{SUPPLY}.instruments.bore_uncertainty": "0.001 %",
    f"{SUPPLY}.meter.discharge_uncertainty": "0.1 %",
    "instruments.discharge_correlation": 1,
    "instruments.temperature_pair.absolute": "0.01 K",
    "instruments.heat_meter.relative": "0.5 %",
}


@pytest.mark.parametrize("path", CONDITIONS | CLAIMS)
def test_a_changed_condition_or_a_claim_is_named_and_gains_nothing(path):
    """The return's second transmitter is taken away, so that the station really misses its limit."""
    weak = {"pipes.return.instruments.dp.ranges": None}
    found = failing(weak | {path: (CONDITIONS | CLAIMS)[path]})
    assert ("conditions" if path in CONDITIONS else "instruments") in found
    assert found["flow"].partition(" and ")[2] == failing(weak)["flow"].partition(" and ")[2]
    if path in CONDITIONS:
        assert found["heat"] == failing(weak)["heat"]


def test_a_transmitter_that_nobody_sells_is_marked_as_the_best_on_offer():
    dp = f"{SUPPLY}.instruments.dp"
    best, wished = (failing({f"{dp}.ranges": None, f"{dp}.reduced": error}) for error in ("0.1 %", "0.01 %"))
    assert wished["flow"] == best["flow"]


def test_other_units_spelt_out_defaults_and_higher_aims_are_no_change():
    same = {
        f"{SUPPLY}.temperature": "378.15 K",
        f"{SUPPLY}.bore": "0.1593 m",
        f"{SUPPLY}.material": "20",
        "name": "Mine",
    }
    aims = {"duty.max_loss": "20 kPa", "duty.max_flow": "90 t/h", "duty.objective": "energy"}
    assert (
        failing(same | aims | {f"{SUPPLY}.meter.dp": "3 kPa", f"{SUPPLY}.instruments.pressure.reduced": "0.5 %"}) == {}
    )


@pytest.mark.parametrize("name", station.EXAMPLES)
def test_another_station_is_marked_and_fails(name):
    assert solved()[0].mark(name)["conditions"].passed is False


@pytest.mark.parametrize("seed", range(30))
def test_an_audit_has_three_faults_that_show_on_site_and_not_in_the_file(seed):
    case = course.audit(seed)
    assert not [found for found in station.calculate(case.file).findings if found.kind == "warning"]
    planted = [item.key for item in case.mark([]).items if not item.passed]
    assert (len(planted), case.mark(planted).passed, case.mark(case.suspects).score) == (3, True, "3 of 8")
    assert len(case._effects) == 3
    assert all(max(map(abs, effect)) > 0 for effect in case._effects)
    assert sorted(audited_by_hand(case)) == sorted(planted)


def audited_by_hand(case):
    """Compare the two tables as the lesson says to."""
    for name, filed, seen in zip(case.suspects, *in_order(case), strict=True):
        if any(differs(name, *pair) for pair in zip(filed, seen, strict=True)):
            yield name


def in_order(case):
    return ([row[1:] for row in table.rows] for table in (case.filed(), case.survey()))


def differs(name, filed, seen):
    numbers = [float(text) for text in re.findall(r"\d+(?:\.\d+)?", seen)]
    if name == "taps":
        return (filed == "corner") != ("faces" in seen)
    if name == "thermometer":
        return numbers[0] != {"AA": 0.1, "A": 0.15, "B": 0.3}[filed]
    value = units.read_number(units.split(filed)[0])
    if name == "wall":
        return (value > 1) != ("scale" in seen)
    true = {
        "pressure": lambda: numbers[0] / 10 + 0.101,
        "pipe": lambda: numbers[0] - 2 * numbers[1],
        "plate": lambda: sum(numbers) / 2,
        "run": lambda: numbers[1] - numbers[0],
        "transmitter": lambda: numbers[2] / numbers[1] / 10,
    }[name]()
    return abs(true / value - 1) > 0.005


def test_an_unknown_suspect_is_refused():
    with pytest.raises(InputError, match="id you mean plate"):
        course.audit(1).mark(["plat"])


def test_a_station_made_by_hand_on_the_page_is_whole():
    def view(page):
        page.memory["brief"], page.memory["editor"] = project_form(page, 4)

    dashboard = Dashboard(view).set(f"{SUPPLY}.meter.bore", "70 mm").set("pipes.return.meter.bore", "72 mm")
    brief, editor = (dashboard._page.memory[key] for key in ("brief", "editor"))
    flow = station.calculate(editor.file).result.pipes["supply"].mass_flow
    assert flow == pytest.approx(units.to_si(brief.start.get("duty.max_flow")))
    assert [found.code for found in dashboard.set("Brief number", 5).findings] == ["other-brief"]
    assert editor.file.get(f"{SUPPLY}.meter.bore") == "70 mm"


def test_a_second_transmitter_added_by_hand_outlives_a_new_design():
    brief, ranges, second = (
        course.brief(624),
        f"{SUPPLY}.instruments.dp.ranges",
        [{"upper": "4 kPa", "reduced": "0.1 %"}],
    )
    first = brief.fitted("0.1 %", "A")
    assert brief.designed(first).get(ranges) is None
    assert brief.designed(first.edited({ranges: second})).get(ranges) == second
