"""Each case of a sweep is `calculate` on the edited file, and a goal's answer gives the goal. Seeded."""

import numpy as np
import pytest

from heatlib import station, study
from heatlib.findings import InputError
from heatlib.study import _batch, _keys, _solve

# Ranges that run past the limits on purpose, and lists of choices.
WATER = {
    "pipes.supply.temperature": (20, 200, "°C"),
    "pipes.return.temperature": (5, 170, "°C"),
    "pipes.supply.pressure": (0.05, 3, "MPa"),
    "pipes.return.pressure": (-0.5, 12, "barg"),
    "pipes.supply.meter.dp": (-5, 250, "kPa"),
    "pipes.supply.meter.bore": (8, 260, "mm"),
    "pipes.supply.bore": (40, 450, "mm"),
    "pipes.supply.roughness": (0, 2, "mm"),
    "pipes.supply.meter.edge_radius": (0, 0.3, "mm"),
    "pipes.supply.meter.service_time": (0, 10, "year"),
    "pipes.supply.instruments.dp.reduced": (0, 2, "%"),
    "pipes.supply.instruments.computer": (0, 1, "%"),
    "instruments.discharge_correlation": (-0.2, 1.2, ""),
    "instruments.required_uncertainty": (0.5, 3, "%"),
    "pipes.supply.meter.device": ["orifice-flange", "nozzle-isa1932", "venturi-cast"],
    "standard": ["iso-5167", "gost-8.586"],
    "load": (0, 150, "%"),
}
STEAM = {
    "pipes.steam.temperature": (150, 620, "°C"),
    "pipes.steam.pressure": (0.1, 5, "MPa"),
    "pipes.steam.meter.dp": (0, 500, "kPa"),
    "pipes.steam.meter.bore": (15, 140, "mm"),
    "pipes.steam.instruments.dp.ranges.0.reduced": (0.05, 1, "%"),
    "pipes.steam.instruments.dp.upper": (10, 100, "kPa"),
    "pipes.steam.meter.kappa_method": ["exact", "thesis", "refit"],
    "pipes.condensate.volume_flow": (0, 90, "m3/h"),
    "load": (0, 300, "%"),
}
WET = {
    "pipes.steam.dryness": (0.4, 1, ""),
    "pipes.steam.pressure": (0.1, 5, "MPa"),
    "pipes.steam.meter.dp": (0, 100, "kPa"),
    "pipes.steam.meter.bore": (15, 140, "mm"),
    "pipes.steam.meter.wet_steam_model": ["chisholm", "homogeneous", "iso-11583"],
}
CLOSED = {
    "pipes.supply.temperature": (30, 180, "°C"),
    "pipes.return.temperature": (20, 100, "°C"),
    "pipes.return.volume_flow": (0, 20, "m3/h"),
    "scheme": ["closed-return", "closed-supply"],
}
SATURATED = {"pipes.steam.fluid": "saturated-steam", "pipes.steam.temperature": None}
HEAT_METER = {"instruments.heat_meter": {"accuracy_class": "2", "rated_flow": "10 m3/h"}}
STATIONS = [
    ("thesis", {}, WATER),
    ("full-station", {}, WATER),
    ("heat-source", {}, WATER),
    ("steam-line", {}, STEAM),
    ("steam-line", SATURATED, WET),
    ("small-closed", HEAT_METER, CLOSED),
]


def drawn(random, spec, count):
    if isinstance(spec, list):
        return [str(name) for name in random.choice(spec, 2, replace=False)]
    low, high, unit = spec
    numbers = [low if random.random() < 0.1 else round(float(random.uniform(low, high)), 3) for _ in range(count)]
    return [f"{number} {unit}" if unit else number for number in numbers]


def by_calculate(file):
    try:
        return station.calculate(file).to_json()
    except InputError as refusal:
        return {"pipes": {}, "findings": [found.to_json() for found in refusal.findings]}


def expected(whole, name):
    if not name.startswith("pipes."):
        return whole.get(name)
    _, pipe, key = name.split(".")
    return whole["pipes"].get(pipe, {}).get(key)


def check(sweep, file, vary, hold):
    frame = sweep.to_frame()
    places = np.indices([len(values) for values in vary.values()]).reshape(len(vary), -1).T
    for case, (row, place) in enumerate(zip(frame.to_dict("records"), places, strict=True)):
        typed = {path: values[n] for (path, values), n in zip(vary.items(), place, strict=True) if path != "load"}
        try:
            # Only the readings that hold a flow are taken from the study; test_sweep.py checks those.
            held = sweep.changes(case) if hold == "flow" or "load" in vary else {}
        except InputError as refusal:
            assert not row["allowed"] and row["findings"] == " ".join(sorted({f.code for f in refusal.findings}))
            continue
        whole = by_calculate(file.edited(held | typed))
        assert row["findings"].split() == sorted({found["code"] for found in whole["findings"]}), typed
        assert row["allowed"] == all(found["severity"] != "error" for found in whole["findings"]) == (not row["reason"])
        for name in set(frame.columns[len(vary) : -3]):
            value = expected(whole, name)
            tolerance = 1e-6 if "uncertainty" in name else 1e-9
            assert row[name] == pytest.approx(np.nan if value is None else value, rel=tolerance, nan_ok=True), name
        if case % 10 == 0:
            assert [found.to_json() for found in sweep.findings_of(case)] == whole["findings"]


@pytest.mark.parametrize("seed", range(18))
def test_each_case_equals_calculate_on_the_edited_file(seed):
    random = np.random.default_rng(seed)
    example, changes, specs = STATIONS[seed % len(STATIONS)]
    file, hold = station.load(example).edited(changes), ("dp", "flow")[random.integers(2)]
    paths = random.choice(list(specs), random.integers(1, 4), replace=False).tolist()
    vary = {path: drawn(random, specs[path], (0, 40, 7, 4)[len(paths)]) for path in paths}
    check(study.run(file, vary, hold=hold, one_by_one=False), file, vary, hold)


def test_a_limit_that_the_arrays_do_not_know_is_found_all_the_same():
    # A given plate's thickness is checked by `calculate` alone, and it fails towards one corner of this grid.
    file = station.load("thesis").edited({"pipes.supply.meter.thickness": "3.5 mm"})
    vary = {
        "pipes.supply.meter.dp": [f"{dp} kPa" for dp in range(10, 130, 12)],
        "pipes.supply.meter.bore": [f"{d} mm" for d in range(70, 142, 9)],
    }
    sweep = study.run(file, vary, one_by_one=False)
    assert set(sweep.reasons) == {"", "supply: plate too thin"}
    check(sweep, file, vary, "dp")


@pytest.mark.parametrize(
    ("example", "first", "second", "hold"),
    [
        ("thesis", "pipes.return.temperature=40..90 °C", "pipes.supply.meter.dp=30..90 kPa", "dp"),
        ("thesis", "pipes.*.meter.bore=80..110 mm", "pipes.supply.instruments.dp.reduced=0.05..1 %", "flow"),
        ("thesis", "duty.heat_price=5..50", "instruments.clock=0.01..1 %", "dp"),
        ("steam-line", "pipes.steam.pressure=1..1.5 MPa", "load=30..90 %", "dp"),
        ("full-station", "pipes.supply.meter.service_time=1..9 year", "duty.heat_price=5..50", "flow"),
    ],
)
def test_numbers_go_through_the_arrays(monkeypatch, example, first, second, hold):
    asked = []
    monkeypatch.setattr(_solve, "calculate", lambda file: asked.append(file) or station.calculate(file))
    frame = study.sweep(example, dict(own.split("=") for own in (first, second)), hold=hold, points=25, results="all")
    assert frame.heat_flow.notna().all() and 0 < len(asked) < 60


@pytest.mark.parametrize("example", ["full-station", "steam-line"])
def test_every_input_that_is_meant_for_the_arrays_takes_them(monkeypatch, example):
    asked, file = [], station.load(example)
    monkeypatch.setattr(_solve, "calculate", lambda file: asked.append(file) or station.calculate(file))
    for varied in filter(_batch.on_arrays, _keys.inputs_of(file)):
        if now := varied.present.value:
            asked.clear()
            study.run(file, {varied.path: now * np.linspace(0.999, 1, 9)}, one_by_one=False)
            assert len(asked) <= 4, varied.path


GOALS = [
    ("thesis", "pipes.return.temperature", "heat_flow", "dp", (300, 380)),
    ("thesis", "pipes.supply.meter.bore", "pipes.supply.pressure_loss", "flow", (0.07, 0.15)),
    ("thesis", "pipes.supply.meter.bore", "yearly_pumping_cost", "flow", (0.07, 0.15)),
    ("steam-line", "pipes.steam.meter.dp", "pipes.steam.mass_flow", "dp", (2e3, 39e3)),
    ("full-station", "pipes.return.instruments.dp.reduced", "heat_flow_uncertainty", "dp", (0.001, 0.005)),
    ("heat-source", "load", "heat_flow", "dp", (0.3, 1.5)),
]


@pytest.mark.parametrize("seed", range(len(GOALS)))
def test_a_goals_answer_gives_the_goal(seed):
    example, path, result, hold, span = GOALS[seed]
    value = np.random.default_rng(seed).uniform(*span)
    target = study.sweep(example, {path: [value]}, results=result, hold=hold)[result][0]
    goal = study.seek(example, path, result, target, hold=hold)
    assert goal.value == pytest.approx(value, rel=1e-5)
    fed_back = study.sweep(station.loads(goal.station.text), {"name": "again"}, results=result)[result][0]
    assert fed_back == pytest.approx(target, rel=1e-7)
    if "yearly" not in result:
        assert expected(by_calculate(goal.station), result) == pytest.approx(target, rel=1e-7)
