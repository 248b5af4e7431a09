"""Which column is what, by its heading and its values. Expected values: sums by hand with iapws."""

import numpy as np
import pytest

from heatlib import archive
from tests.archive.logs import (
    FLOW,
    HOURS,
    PLAIN,
    RETURN,
    SUPPLY,
    TEMPERATURES,
    VOLUME,
    codes,
    counted,
    hourly,
    outcomes,
    read,
    table,
    water_at,
)
from tests.support import refusal

BY_RATE, BY_REGISTER = hourly()[:-1].sum(), counted().sum()
KILOGRAMS = FLOW * np.array([water_at(celsius).rho for celsius in SUPPLY])
OUTDOOR, GAS, GALLON = (3 + 4 * np.sin(HOURS / 5)).round(1), 7100 + (2.7 * FLOW).cumsum().round(1), 3.785411784e-3
KILOWATTS = (hourly() / 3.6e6).round(1)


def named(*headings):
    return dict(zip(headings, (SUPPLY, RETURN, FLOW), strict=True))


def with_flow(heading, values):
    return TEMPERATURES | {heading: values}


def fahrenheit(supply, back):
    return {supply: SUPPLY * 1.8 + 32, back: RETURN * 1.8 + 32}


HEADINGS = {
    "Danish": named("Fremløb [°C]", "Returløb [°C]", "Gennemstrømning [m³/h]"),
    "Swedish": named("Tilloppstemperatur, °C", "Returledningstemperatur, °C", "Volymflöde, m3/h"),
    "Polish": named("Temp. zasilanie [°C]", "Temp. powrót [°C]", "Przepływ chwilowy [m3/h]"),
    "Dutch": named("T aanvoer (°C)", "T retour (°C)", "Waterdebiet (m3/uur)"),
    "French": named("T° aller (°C)", "T° retour (°C)", "Débit primaire (m3/h)"),
    "German": named("Fernwärmevorlauf in °C", "Fernwärmerücklauf in °C", "Volumenstrom in m³/h"),
    "German short": named("T_VL / °C", "T_RL / °C", "Durchfluss / m3/h"),
    "Ukrainian": named("Тпод, °С", "Тзвор, °С", "Витрата, м3/год"),
    "British": named("Flow (°C)", "Return (°C)", "Flow rate (m3/h)"),
    "heat pump": named("LWT [°C]", "EWT [°C]", "Water flow rate [m3/h]"),
    "heat pump in words": named("heatpump_flowT_C", "heatpump_returnT_C", "heatpump_flowrate_m3h"),
    "automation": named("B12.HHWS.Temp degC", "B12.HHWR.Temp degC", "B12.HHW.Flow m3/h"),
    "instrument tags": named("TT101 supply (°C)", "TT102 return (°C)", "FT101 flow (m3/h)"),
    "a meter's number": named("Meter 2 supply (°C)", "Meter 2 return (°C)", "Meter 2 flow (m3/h)"),
    "camel case": named("supplyTempC", "returnTempC", "flowRateM3h"),
    "R": named("Supply.temperature...C.", "Return.temperature...C.", "Volume.flow..m3.h."),
    "a consumer's ports": named("T_in [°C]", "T_out [°C]", "Q [m3/h]"),
    "a boiler's ports": named("Kessel Austritt (°C)", "Kessel Eintritt (°C)", "Durchfluss (m3/h)"),
    "no unit of temperature": named("Vorlauf", "Rücklauf", "Durchfluss [m3/h]"),
    "unknown flow": named("Supply [°C]", "Return [°C]", "Virtaama [m3/h]"),
    "US": fahrenheit("HWST (deg F)", "HWRT (deg F)") | {"HW flow (gpm)": FLOW / 60 / GALLON},
    "a supply with ΔT": {"Vorlauf (°C)": SUPPLY, "Spreizung (K)": SUPPLY - RETURN, "Flow (m3/h)": FLOW},
    "a return with ΔT": {"Return (°F)": RETURN * 1.8 + 32, "ΔT (°F)": 1.8 * (SUPPLY - RETURN), "Flow (m3/h)": FLOW},
    "KPPH": with_flow("Flow KPPH", KILOGRAMS / 453.59237),
    "thousands in words": with_flow("Расход, тыс. кг/ч", KILOGRAMS / 1e3),
    "a power of ten": with_flow("Flow [10³ kg/h]", KILOGRAMS / 1e3),
    "x100 after the unit": with_flow("Flow (gal/h x100)", FLOW / GALLON / 100),
    "x100 outside it": with_flow("Flow x100 (l/h)", FLOW * 10),
    "a multiplier of its own": with_flow("Flow (m3/h) (×0.01)", FLOW * 100),
    "a decimal comma in it": with_flow("Durchfluss [0,1 m3/h]", FLOW * 10),
    "a multiplier in a name": with_flow("flow_1000_kg_h", KILOGRAMS / 1e3),
    "tenths of a degree": {"Supply (0.1 °C)": SUPPLY * 10, "Return (°C x10)": RETURN * 10, "Flow (m3/h)": FLOW},
    "units in cells": {"Supply": [f"{t} °C" for t in SUPPLY], "Return": [f"{t}°C" for t in RETURN]}
    | {"Flow": [f"{q} m³/h" if q > 6 else f"{1e3 * q:.0f} l/h" for q in FLOW]},
}
DECOYS = {
    "outdoor": {"Udetemperatur (°C)": OUTDOOR, "T out (°C)": OUTDOOR, "Ulkolämpötila (°C)": OUTDOOR},
    "setpoints": {"Supply temp SP (°C)": 80, "Température départ consigne (°C)": SUPPLY + 2, "Vorlaufvorgabe (°C)": 82},
    "gas": {
        "Gaszähler (m3)": GAS,
        "Natural gas flow (m3/h)": 2.7 * FLOW,
        "Kaasu (m3)": GAS,
        "Erdgasdruck 1 (mbar)": 22,
    },
    "another pressure": {"Burner 2 pressure (kPa)": 130},
    "other circuits": {
        "HK2 Vorlauf (°C)": SUPPLY - 30,
        "DHW return temp (°C)": RETURN + 3,
        "DHW flow (m3/h)": FLOW / 4,
    },
    "numbered sensors": {"T1 (°C)": SUPPLY - 9, "T2 (°C)": RETURN - 9, "Zone 1 temp (°C)": 21 + OUTDOOR / 9},
    "a dead register": {"Volume (m3)": 5120.0},
    "a mode": {"Mode": np.where(HOURS < 15, "day", "night"), "Pump": (HOURS % 7 > 1) * 1},
}
LOGS = HEADINGS | {name: columns | PLAIN for name, columns in DECOYS.items()}


@pytest.mark.parametrize("name", LOGS)
def test_these_need_no_question(name):
    result = read(table(LOGS[name]))
    assert result.energy == pytest.approx(BY_RATE)
    assert [found.code for found in result.findings if found.kind == "warning"] == []


def test_the_columns_that_were_not_used_are_listed_and_a_beaten_rival_is_an_assumption():
    result = read(table(PLAIN | {"Outdoor (°C)": OUTDOOR, "Meno (°C)": SUPPLY - 5}))
    assert result.unused == ("Outdoor (°C)", "Meno (°C)")
    assert [column.basis for column in result.columns] == ["recognised", "recognised", "assumed", "assumed"]
    assert "“Meno (°C)”" in codes(result)["column-assumed"].message


def unknown_temperatures(**others):
    return {"Meno (°C)": SUPPLY, "Paluu (°C)": RETURN, "Flow (m3/h)": FLOW} | others


# The code of the first question, the log, and the energy that one of its answers must give.
QUESTIONS = {
    "another language": ("missing-column", unknown_temperatures(**{"Ulko (°C)": OUTDOOR}), BY_RATE),
    "digits beside rivals": (
        "which-column",
        unknown_temperatures(**{"T1 (°C)": SUPPLY - 9, "T2 (°C)": RETURN - 9}),
        BY_RATE,
    ),
    "a flat supply": ("which-column", PLAIN | {"Supply temp (°C)": 80, "Kattila (°C)": SUPPLY}, BY_RATE),
    "weather for a return": (
        "missing-column",
        {"Supply (°C)": SUPPLY, "T out (°C)": OUTDOOR, "Paluu (°C)": RETURN, "Flow (m3/h)": FLOW},
        BY_RATE,
    ),
    "two circuits": (
        "which-column",
        {f"Loop {n} {h}": v - 2 * (n - 1) for n in (1, 2) for h, v in PLAIN.items()},
        BY_RATE,
    ),
    "a register against a rate": ("which-column", PLAIN | {"Volume (m3)": GAS}, BY_RATE),
    "two unknown flows": (
        "which-column",
        TEMPERATURES | {"Kaasu (m3/h)": 2.7 * FLOW, "Virtaama (m3/h)": FLOW},
        BY_RATE,
    ),
    "an odd scale": ("wrong-unit", with_flow("Flow x2 (m3/h)", FLOW * 2), BY_RATE),
    "a scale either way": ("wrong-unit", with_flow("Flow/10 (m3/h)", FLOW / 10), BY_RATE),
    "x10 meant inversely": (
        "wrong-unit",
        {"Supply (°C x10)": SUPPLY * 10, "Return (°C x10)": RETURN * 10, "Flow (m3/h x10)": FLOW * 10},
        BY_RATE,
    ),
    "a unit with two meanings": ("wrong-unit", with_flow("Flow (Mlb/h)", KILOGRAMS / 453.59237), BY_RATE),
    "bare Fahrenheit": ("missing-unit", fahrenheit("Supply", "Return") | {"Flow (gpm)": FLOW / 60 / GALLON}, BY_RATE),
    "bare Fahrenheit in a metric file": (
        "missing-unit",
        fahrenheit("Supply", "Return") | {"Flow (m3/h)": FLOW},
        BY_RATE,
    ),
    "swapped": ("negative-heat", named("Return (°C)", "Supply (°C)", "Flow (m3/h)"), BY_RATE),
    "amounts that rise": ("rate-or-register", with_flow("V1, м3", np.sort(FLOW)), hourly(flow=np.sort(FLOW)).sum()),
}


@pytest.mark.parametrize("name", QUESTIONS)
def test_these_are_asked_and_an_offered_answer_gives_the_energy(name):
    code, columns, energy = QUESTIONS[name]
    assert refusal(read, table(columns)).code == code
    assert any(found == pytest.approx(energy) for found in outcomes(table(columns)))


def test_no_candidate_is_proposed_against_the_evidence():
    with pytest.raises(ValueError, match="Meno") as refused:
        read(table(unknown_temperatures(**{"Ulko (°C)": OUTDOOR})))
    offered = [[answer.flags for answer in question.answers] for question in refused.value.findings[:2]]
    assert offered == [['--column "supply_temperature=Meno (°C)"'], ['--column "return_temperature=Paluu (°C)"']]


def test_all_the_questions_come_together():
    columns = {"Site": ["a", "b"] * 12 + ["a"], "Supply (°C)": 80, "Paluu (°C)": 50, "Flow (kg/h)": "10.500"}
    with pytest.raises(ValueError, match="Paluu") as refused:
        read(table(columns, form="03/02/2024 %H:%M", sep=";"))
    asked = {found.code for found in refused.value.findings if isinstance(found, archive.Question)}
    assert asked == {"ambiguous-date", "ambiguous-number", "which-meter", "missing-column"}


def test_a_logged_heat_flow_chooses_among_rivals_and_is_compared():
    rivals = unknown_temperatures(**{"Lattia (°C)": RETURN - 12, "Heat power (kW)": KILOWATTS})
    assert read(table(rivals)).energy == pytest.approx(BY_RATE)
    assert "meter-disagrees" in codes(read(table(PLAIN | {"Heat power (kW)": 1.2 * KILOWATTS})))
    mislabelled = rivals | {"Return temp (°C)": RETURN - 20, "Supply temp (°C)": SUPPLY}
    assert refusal(read, table(mislabelled)).answers[0].options == {"columns": {"return_temperature": "Paluu (°C)"}}


def test_a_register_of_any_name_is_used_where_it_agrees_with_the_rate():
    assert read(table(PLAIN | {"Lukema (m3)": VOLUME})).energy == pytest.approx(BY_REGISTER)


@pytest.mark.parametrize(
    ("heading", "rows", "value"),
    [
        ("Flow (m3/h)", [7], 65535),
        ("Flow (m3/h)", [7, 8, 9], 9999.9),
        ("Flow (m3/h)", [0], 412.0),
        ("Flow (m3/h)", [7], -9999),
        ("Return temp (°C)", [7, 8], 85.0),
        ("Return temp (°C)", [7], -127),
        ("Supply temp (°C)", [7], 3276.7),
        ("Supply temp (°C)", [7], 131.4),
    ],
)
def test_fault_codes_and_lone_spikes_are_left_out_and_counted(heading, rows, value):
    result = read(table(PLAIN | {heading: np.where(np.isin(HOURS, rows), value, PLAIN[heading])}))
    assert (result.energy, result.account["fault"]) == (pytest.approx(BY_RATE - hourly()[rows].sum()), len(rows))


def test_a_supply_that_really_passes_85_degrees_is_no_fault():
    hot = np.round(SUPPLY + 8)
    assert 85 in hot
    assert read(table(PLAIN | {"Supply temp (°C)": hot})).energy == pytest.approx(hourly(hot)[:-1].sum())


@pytest.mark.parametrize(
    ("volume", "energy"),
    [
        (np.where(HOURS < 2, 0, VOLUME - 30300), counted()[2:].sum()),
        (VOLUME - VOLUME[0], BY_REGISTER),
        (np.where(HOURS == 24, 99999999, VOLUME), counted()[:-1].sum()),
        (season := 900 + np.where(HOURS < 23, 0.001, 9.0).cumsum(), counted(season).sum()),
    ],
    ids=["zero until the meter answers", "a new meter", "a code at the end", "the season starts"],
)
def test_registers(volume, energy):
    assert read(table(with_flow("Volume (m3)", volume))).energy == pytest.approx(energy)
