"""Steam, open loops, cooling and glycol with no station; rows past a device's limits. Expected: iapws and fluids."""

import math

import numpy as np
import pytest
from fluids import differential_pressure_meter_solver
from iapws import IAPWS97

from heatlib import archive, station
from tests.archive.logs import FLOW, HOURS, PLAIN, RETURN, SUPPLY, codes, hourly, outcomes, read, table, water_at
from tests.support import refusal

TONNES = 1e3 * FLOW[:-1].sum()
HOT, DRY, CONDENSATE = water_at(240, 1.1).h * 1e3, IAPWS97(P=1.1, x=1), water_at(90).h * 1e3
COLD, WARM = (6 + np.sin(HOURS)).round(1), (12 + np.cos(HOURS)).round(1)
STEAM = {"Dampfmenge (t/h)": FLOW, "Dampfdruck (bar abs)": 11.0}


def drawn_off(cold):
    supply, back = ([water_at(celsius) for celsius in own[:-1]] for own in (SUPPLY, RETURN))
    return 1e3 * sum(
        q * (a.rho * (a.h - water_at(cold).h) - 0.7 * b.rho * (b.h - water_at(cold).h))
        for q, a, b in zip(FLOW, supply, back, strict=False)
    )


OPEN = {
    "Supply temp (°C)": SUPPLY,
    "Return temp (°C)": RETURN,
    "Supply flow (m3/h)": FLOW,
    "Return flow (m3/h)": 0.7 * FLOW,
}
SYSTEMS = {
    "superheated, no condensate": ("steam", STEAM | {"Dampftemperatur (°C)": 240}, TONNES * HOT),
    "saturated by its pressure": ("saturated-steam", STEAM, TONNES * DRY.h * 1e3),
    "saturated, as its temperature shows": ("saturated-steam", STEAM | {"T (°C)": 183.6}, TONNES * DRY.h * 1e3),
    "a boiler's feedwater": (
        "steam",
        STEAM | {"Steam temp (°C)": 240, "Feedwater temp (°C)": 90},
        TONNES * (HOT - CONDENSATE),
    ),
    "metered condensate": (
        "steam",
        STEAM | {"Пар, °C": 240, "Конденсат, °C": 90, "Расход конденсата, т/ч": 0.6 * FLOW},
        TONNES * (HOT - 0.6 * CONDENSATE),
    ),
    "steam by volume": (
        "saturated-steam",
        {"Steam flow (m3/h)": FLOW, "Pressure (kPa abs)": 1100},
        TONNES * DRY.rho * DRY.h,
    ),
    "an open loop": ("open", OPEN, drawn_off(5)),
    "its cold water logged": ("open", OPEN | {"Cold water temp (°C)": 11 + 0 * HOURS}, drawn_off(11)),
    "a closed loop with two meters": ("closed", OPEN | {"Return flow (m3/h)": 0.98 * FLOW}, hourly()[:-1].sum()),
    "hot water from cold": (
        "closed",
        {"DHW temp (°C)": SUPPLY, "Cold water temp (°C)": WARM, "DHW flow (m3/h)": FLOW},
        hourly(back=WARM)[:-1].sum(),
    ),
    "cooling": ("cooling", {"CHWS (°C)": COLD, "CHWR (°C)": WARM, "Flow (m3/h)": FLOW}, -hourly(COLD, WARM)[:-1].sum()),
    "a chiller's ports": (
        "cooling",
        {"Chiller leaving (°C)": COLD, "Chiller entering (°C)": WARM, "Chiller flow (m3/h)": FLOW},
        -hourly(COLD, WARM)[:-1].sum(),
    ),
    "cooling with ΔT": (
        "cooling",
        {"Supply (°C)": COLD, "dT (K)": WARM - COLD, "Flow (m3/h)": FLOW},
        -hourly(COLD, WARM)[:-1].sum(),
    ),
    "a heat pump beside its brine": ("closed", PLAIN | {"Brine in (°C)": 3, "Brine out (°C)": -1}, hourly()[:-1].sum()),
}


@pytest.mark.parametrize("name", SYSTEMS)
def test_each_system_works_with_no_station_and_with_the_one_that_it_saves(name):
    system, columns, energy = SYSTEMS[name]
    result = read(table(columns))
    assert (result.options.system, result.energy) == (system, pytest.approx(energy))
    assert 0 < result.budget.relative < 0.1
    assert read(table(columns), station.loads(result.with_answers().text)).energy == pytest.approx(energy)


@pytest.mark.parametrize(
    ("code", "columns", "energy"),
    [
        ("missing-pressure", {"Vapeur (t/h)": FLOW, "Vapeur (°C)": DRY.T - 273.15}, TONNES * DRY.h * 1e3),
        (
            "which-system",
            {"Flow (t/h)": FLOW, "Supply (°C)": 240, "Supply (bar abs)": 11, "Return (°C)": 90},
            TONNES * (HOT - CONDENSATE),
        ),
        ("gauge-or-absolute", {"Steam (t/h)": FLOW, "Steam (bar)": 9.98675, "Steam (°C)": 184}, TONNES * DRY.h * 1e3),
        ("which-system", OPEN | {"Return flow (m3/h)": 0.92 * FLOW}, hourly()[:-1].sum()),
        ("glycol", PLAIN | {"Fluid": "Propylenglykol"}, hourly()[:-1].sum()),
        ("glycol", PLAIN | {"Ethylene glycol (%)": 0}, hourly()[:-1].sum()),
    ],
)
def test_a_doubtful_system_is_asked(code, columns, energy):
    assert code in [
        found.code for found in archive.prepare(archive.open_sheet(table(columns)), None, archive.Options())[2]
    ]
    assert any(found == pytest.approx(energy) for found in outcomes(table(columns)))


@pytest.mark.parametrize(
    "columns",
    [
        {f"Sole {h}": v for h, v in PLAIN.items()},
        PLAIN | {"Supply temp (°C)": COLD - 12, "Return temp (°C)": WARM - 12},
    ],
)
def test_glycol_is_refused_by_name(columns):
    assert "glycol" in refusal(read, table(columns)).problem


def test_constants_stand_in_for_what_is_not_logged():
    columns = {"Steam flow (t/h)": FLOW, "Steam temp (°C)": 240}
    assert read(table(columns), pressure=1.1e6).energy == pytest.approx(TONNES * HOT)
    assert read(table(OPEN), cold_water=288.15).energy == pytest.approx(drawn_off(15))


def test_the_user_s_side_overrules_a_digit():
    by_hand = sum(
        hourly()[:-1] * [water_at(b).rho / water_at(a).rho for a, b in zip(SUPPLY[:-1], RETURN, strict=False)]
    )
    content = table({"t1, °C": SUPPLY, "t2, °C": RETURN, "G1, м3/ч": FLOW})
    assert read(content, flow_side="return").energy == pytest.approx(by_hand)


def test_one_logged_pressure_serves_both_pipes():
    states = [[water_at(celsius, 0.3) for celsius in own[:-1]] for own in (SUPPLY, RETURN)]
    by_hand = sum(1e3 * q * a.rho * (a.h - b.h) for q, a, b in zip(FLOW, *states, strict=False))
    assert read(table(PLAIN | {"Supply pressure (bar abs)": 3})).energy == pytest.approx(by_hand)


@pytest.mark.parametrize(
    "heading", ["Steam pressure (g) [bar]", "Steam gauge pressure, bar", "Давление пара изб., бар"]
)
def test_gauge_is_read_wherever_the_heading_says_it(heading):
    assert read(table({"Steam (t/h)": FLOW, heading: 9.98675})).energy == pytest.approx(TONNES * DRY.h * 1e3)


NOZZLES = station.loads(
    'format = 1\nstandard = "iso-5167"\nscheme = "supply-return"\n'
    + "".join(
        f'[pipes.{name}]\nfluid = "water"\npressure = "1 MPa"\ntemperature = "{celsius} °C"\nbore = "100 mm"\n'
        'expansion_coefficient = "0 1/K"\n'
        'meter = { device = "nozzle-isa1932", bore = "40 mm", dp = "20 kPa", expansion_coefficient = "0 1/K" }\n'
        for name, celsius in (("supply", 75), ("return", 35))
    )
)


def nozzle_log(pascals):
    return table({"Supply dp [Pa]": pascals, "Return dp [Pa]": pascals, "Supply [°C]": 75, "Return [°C]": 35})


def nozzle_hour(dp):
    def carried(state):
        fluid = {"rho": state.rho, "mu": state.mu, "k": 1.3, "epsilon_specified": 1}
        flow = differential_pressure_meter_solver(
            D=0.1, D2=0.04, P1=1e6, P2=1e6 - dp, meter_type="ISA 1932 nozzle", **fluid
        )
        return 3.6e6 * flow * state.h

    return carried(water_at(75, 1)) - carried(water_at(35, 1))


def test_a_flow_below_the_reynolds_limit_is_extrapolated_and_gets_no_uncertainty():
    result = read(nozzle_log(np.where(HOURS < 6, 3e3, 20e3)), NOZZLES)
    low, high, found = 6 * nozzle_hour(3e3), 18 * nozzle_hour(20e3), codes(result)["rows-extrapolated"]
    assert (result.energy, result.extrapolated_energy) == pytest.approx((low + high, low), rel=1e-5)
    assert "Re below its limit of 70000 in return for 6 h" in found.message
    assert found.value == pytest.approx(low / (low + high), rel=1e-5)
    assert (result.to_json()["energy_uncertainty"], math.isnan(result.budget.expanded)) == (None, True)
    within = read(nozzle_log(20e3), NOZZLES).budget.relative
    assert (result.budget_within_limits.value, result.budget_within_limits.relative) == pytest.approx(
        (high, within), rel=1e-5
    )
    assert list(result.totals()["uncertainty"].isna()) == [True, False]


def test_a_trace_of_extrapolated_energy_is_wholly_uncertain_and_only_the_cutoff_zeroes_it():
    content, high = nozzle_log(np.where(HOURS == 3, 500, 20e3)), 23 * nozzle_hour(20e3)
    result = read(content, NOZZLES)
    assert result.budget.expanded == pytest.approx(
        math.hypot(result.budget_within_limits.expanded, result.extrapolated_energy)
    )
    assert result.energy > 1.005 * high
    assert read(content, NOZZLES, cutoff=0.2).energy == pytest.approx(high, rel=1e-5)
