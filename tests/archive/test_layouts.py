"""Times, layouts, several files and several meters. Expected values: sums by hand with iapws."""

import io
import json
import zipfile

import numpy as np
import pandas as pd
import pytest

from heatlib import archive
from tests.archive.logs import (
    FLOW,
    HOURS,
    PLAIN,
    RETURN,
    SUPPLY,
    TEMPERATURES,
    TIMES,
    VOLUME,
    codes,
    counted,
    hourly,
    outcomes,
    read,
    table,
)
from tests.support import refusal

EACH = hourly()
BY_RATE, EVERY_ROW = pytest.approx(EACH[:-1].sum()), pytest.approx(EACH.sum())


def timed(**columns):
    return table({name.replace("_", " "): values for name, values in columns.items()} | PLAIN, None)


STAMPS = {
    **{
        form: table(PLAIN, form=form)
        for form in (
            "%Y%m%d%H",
            "%Y%m%d%H%M%S",
            "%Y%m%dT%H%M%SZ",
            "%Y%m%d_%H%M",
            "%y-%m-%d %H:%M",
            "%y/%m/%d %H:%M",
            "%d-%b-%y %I:%M:%S %p EST",
            "%a, %d %b %Y %H:%M:%S CET",
            "%Y-%m-%d %H:%M:%S UTC+03:00",
            "%Y-%m-%dT%H:%M:%S+01:00[Europe/Oslo]",
            "%d.%m.%Y %H.%M",
            "%d.%m.%Y %H",
            "%d.%m.%y %Hч",
            "%y%m%d%H%M",
            "%H:%M %d.%m.%Y",
            "%a %b %d %H:%M:%S %Y",
        )
    },
    "Unix nanoseconds": timed(time=TIMES.as_unit("ns").astype("int64")),
    "five columns": timed(Jahr=TIMES.year, Monat=TIMES.month, Tag=TIMES.day, Stunde=TIMES.hour, Minute=0),
    "a packed date and HHMM": timed(Date=TIMES.strftime("%Y%m%d"), Time=TIMES.strftime("%H%M")),
    "a date and an hour": timed(Dato=TIMES.strftime("%d-%m-%Y"), Time=TIMES.hour),
    "UTC beside local time": timed(UTC_time=TIMES - pd.Timedelta("2h"), Local_time=TIMES),
    "elapsed minutes": table({"Elapsed time [min]": 60 * HOURS} | PLAIN, None),
    "elapsed hours": table({"t (h)": HOURS + 0.5} | PLAIN, None),
    "times of day alone": table(PLAIN, form="%H:%M:%S"),
    "a stopwatch": timed(Elapsed=[f"{hour + 10}:00:00" for hour in HOURS]),
}


@pytest.mark.parametrize("form", STAMPS)
def test_forms_of_the_time(form):
    result = read(STAMPS[form])
    assert (result.energy, result.coverage) == (BY_RATE, pytest.approx(1))
    assert result.period[0] in ("2024-11-18 05:00", "2024-11-18 03:00") or "elapsed-time" in codes(result)


def test_a_zone_s_name_carries_the_change_of_the_clocks():
    night = pd.date_range("2024-11-02 20:00", periods=25, freq="h", tz="America/Chicago")
    assert read(table(PLAIN, night, "%Y-%m-%d %H:%M %Z")).energy == BY_RATE


@pytest.mark.parametrize(
    "content",
    [
        timed(Date=TIMES.strftime("%d.%m.%Y"), Hour=[f"{hour:02}–{hour + 1:02}" for hour in TIMES.hour]),
        timed(Date=TIMES.strftime("%d.%m.%Y"), Hour=[f"{hour:02}:00-{hour + 1:02}:00" for hour in TIMES.hour]),
        timed(Period=[f"{time:%d.%m.%Y %H:%M} - {time.hour + 1:02}:00" for time in TIMES]),
        timed(Period=[f"{time:%Y-%m-%d %H:%M}-{time.hour + 1:02}:00" for time in TIMES]),
        timed(From=TIMES, To=TIMES + pd.Timedelta("1h")),
    ],
)
def test_a_row_with_a_range_covers_it(content):
    result = read(content)
    assert (result.energy, result.period) == (EVERY_ROW, ("2024-11-18 05:00", "2024-11-19 06:00"))


def test_daily_means_cover_their_whole_day():
    days = pd.date_range("2024-11-01", periods=25)
    means = read(table(TEMPERATURES | {"Débit moyen (m3/h)": FLOW}, days, "%Y-%m-%d"))
    assert (means.energy / 24, means.period[1]) == (EVERY_ROW, "2024-11-26 00:00")
    assert [energy / 24 for energy in outcomes(table(PLAIN, days, "%Y-%m-%d"))] == [EVERY_ROW, BY_RATE]


def at(hours):
    return TIMES[0] + pd.to_timedelta(hours, "h")


def test_no_hole_is_bridged_without_a_finding():
    holes = read(table(PLAIN, at(np.r_[0:12, 14:24:2, 24:32])))
    assert (holes.energy, codes(holes)["gaps"].value) == (BY_RATE, 7 * 3600)
    slower = np.r_[0:14, 15:37:2] / 4
    result = read(table(PLAIN, at(slower)))
    assert (result.energy, "step-changed" in codes(result)) == (pytest.approx(EACH[:-1] @ np.diff(slower)), True)


def test_a_hole_is_judged_by_the_step_around_it():
    hours = np.r_[0:30, 30 + np.r_[0:10, 13:23] / 6]
    result = read(table({heading: values[0] for heading, values in PLAIN.items()}, at(hours).round("s")))
    assert (result.energy, codes(result)["gaps"].value) == pytest.approx((EACH[0] * (hours[-1] - 0.5), 1800))


def test_logging_on_change_is_asked_about_and_then_held():
    hours = np.random.default_rng(1).exponential(0.4, 25).cumsum().round(2)
    content = table(PLAIN, at(hours).round("s"), "%Y-%m-%d %H:%M:%S")
    assert refusal(read, content).code == "uneven-rows"
    assert read(content, readings="on-change").energy == pytest.approx(EACH[:-1] @ np.diff(hours))


def long(series, **columns):
    """A row for each value of each series; `columns` makes the other cells from a series' name."""
    frames = [
        pd.DataFrame({name: make(key, values) for name, make in columns.items()}) for key, values in series.items()
    ]
    return pd.concat(frames, ignore_index=True)


FIELDS = {"supply_temp_c": SUPPLY, "return_temp_c": RETURN, "flow_m3h": FLOW, "outdoor_temp_c": RETURN - 40}
INFLUX = long(
    FIELDS,
    result=lambda *_: "",
    table=lambda key, _: list(FIELDS).index(key),
    _start=lambda *_: "2024-11-18T00:00:00Z",
    _time=lambda *_: TIMES.strftime("%Y-%m-%dT%H:%M:%SZ"),
    _value=lambda _, values: values,
    _field=lambda key, _: key,
    _measurement=lambda *_: "heat",
)
TAGS = {("Vorlauf", "°C"): SUPPLY, ("Rücklauf", "°C"): RETURN, ("Durchfluss", "l/h"): 1e3 * FLOW}
GATEWAY = long(
    TAGS,
    Zeit=lambda key, _: TIMES + pd.Timedelta(seconds=len(key[0])),
    Messstelle=lambda key, _: key[0],
    Messwert=lambda _, values: values,
    Einheit=lambda key, _: key[1],
).sort_values("Zeit")
APART = pd.concat(
    pd.DataFrame({"Time": TIMES + pd.Timedelta(seconds=3 * n), heading: PLAIN[heading]})
    for n, heading in enumerate(reversed(PLAIN))
).sort_values("Time")
SERIES = {
    "InfluxDB": b"#group,false,false,true,false,false,true,true\n"
    b"#datatype,string,long,dateTime:RFC3339,dateTime:RFC3339,"
    b"double,string,string\n" + INFLUX.to_csv(index=False).encode(),
    "a gateway": GATEWAY.to_csv(index=False, sep=";", decimal=",").encode(),
    "a DataFrame": GATEWAY,
    "units in its cells": GATEWAY.assign(Messwert=GATEWAY["Messwert"].astype(str) + " " + GATEWAY["Einheit"]).drop(
        columns="Einheit"
    ),
    "JSON lines": GATEWAY.to_json(orient="records", lines=True, date_format="iso").encode(),
    "staggered columns": APART.to_csv(index=False).encode(),
    "a file for each series": [table({heading: values}) for heading, values in PLAIN.items()],
}


@pytest.mark.parametrize("name", SERIES)
def test_series_that_come_apart(name):
    assert archive.integrate(SERIES[name]).energy == BY_RATE


def test_a_slower_series_is_held_until_it_is_overdue():
    slow = np.where(HOURS % 3, np.nan, RETURN)
    held = hourly(back=RETURN[HOURS // 3 * 3])
    assert read(table(PLAIN | {"Return temp (°C)": slow})).energy == pytest.approx(held[:-1].sum())
    result = read(table(PLAIN | {"Return temp (°C)": np.where(HOURS == 9, np.nan, slow)}))
    assert (result.energy, codes(result)["gaps"].value) == (pytest.approx(held[:-1].sum() - held[9:12].sum()), 3 * 3600)


def test_home_assistant_holds_a_state_until_it_changes_or_is_unavailable():
    states = {
        "sensor.attic_heat_meter_with_a_long_name_flow_temperature": [(0, 70), (5, 75), (9, 75.5)],
        "sensor.attic_heat_meter_with_a_long_name_return_temperature": [(0, 40), (6, "unavailable"), (7, 45)],
        "sensor.attic_heat_meter_with_a_long_name_flow_rate": [(0, 900), (2, 1200)],
        "sensor.kitchen_temperature": [(0, 21), (3, 21.5)],
        "switch.pump": [(0, "on")],
    }
    rows = [
        f"{name},{state},{at(hour):%Y-%m-%dT%H:%M:%S}.000Z\n" for name, own in states.items() for hour, state in own
    ]
    content = "entity_id,state,last_changed\n" + "".join(rows)
    result = read(content, columns={"flow": f"{list(states)[2]}:l/h"})
    by_hand = hourly([70, 70, 75, 75], [40, 40, 40, 45], [0.9, 1.2, 1.2, 1.2]) @ [2, 3, 1, 2]
    assert (result.energy, result.rows) == (pytest.approx(by_hand), 11)


def piece(rows, columns=PLAIN, **style):
    return table({heading: values[rows] for heading, values in columns.items()}, TIMES[rows], **style)


def test_several_files_count_an_overlap_once_whatever_their_language_and_units(tmp_path):
    german = {"Durchfluss (l/h)": 1e3 * FLOW, "Rücklauf (°C)": RETURN, "Vorlauf (°C)": SUPPLY}
    (tmp_path / "late.csv").write_bytes(piece(slice(10, None), german, sep=";", decimal=","))
    (tmp_path / "early.csv").write_bytes(piece(slice(14)))
    result = archive.integrate([tmp_path / "late.csv", tmp_path / "early.csv"])
    assert (result.energy, result.account) == (BY_RATE, {"used": 25, "duplicate": 4})
    assert "line 12 of early.csv" in codes(result)["rows-duplicate"].message
    with zipfile.ZipFile(file := io.BytesIO(), "w") as packed:
        for path in tmp_path.iterdir():
            packed.write(path, path.name)
    assert read(file.getvalue()).energy == BY_RATE


def test_files_that_are_not_one_log_are_not_added_in_silence():
    other = PLAIN | {"Flow (m3/h)": 2 * FLOW}
    assert [energy / 3 for energy in outcomes([table(PLAIN), table(other)])] == [BY_RATE]
    unlike = piece(slice(12, None), TEMPERATURES | {"Volume (m3)": VOLUME})
    assert refusal(archive.integrate, [piece(slice(12)), unlike]).code in ("files-differ", "which-column")


def two_meters(heading, names, shift="0min", columns=PLAIN):
    frames = [
        pd.DataFrame({"Time": TIMES + n * pd.Timedelta(shift), heading: name} | columns) for n, name in enumerate(names)
    ]
    return pd.concat(frames).sort_values("Time", kind="stable")


@pytest.mark.parametrize(
    "frame",
    [
        two_meters("Meter", ["A", "B"]),
        two_meters("Wohnung", ["links", "rechts"], "20min"),
        two_meters("Kohde", [7, 12], "30min").sort_values("Kohde", kind="stable"),
        pd.concat([INFLUX.assign(house=name) for name in ("north", "south")]),
    ],
    ids=["named", "interleaved", "numbered and stacked", "one value a row"],
)
def test_several_meters_are_noticed_and_all_gives_each_and_the_total(frame):
    content = frame.to_csv(index=False)
    assert refusal(read, content).answers[0].flags == "--meter all"
    result = read(content, meter="all")
    assert (result.energy / 2, list(result.to_frame()["energy"]), result.rows) == (BY_RATE, [BY_RATE] * 2, len(frame))
    one = next(iter(result.meters.values()))
    assert result.budget.relative == pytest.approx(one.budget.relative)
    assert result.totals()["energy"].sum() == pytest.approx(result.energy)
    assert [row[0] for row in archive.meters_table(result).rows] == [*result.meters, "Total"]
    json.dumps(result.to_json(), allow_nan=False)


def test_many_meters_each_get_what_they_get_alone():
    frames = [
        pd.DataFrame({"Meter": f"m{n}", "Time": TIMES} | PLAIN | {"Return temp (°C)": RETURN + 3 * n}) for n in range(7)
    ]
    together = read(pd.concat(frames), meter="all").meters.values()
    alone = [read(frame) for frame in frames]
    assert [own.energy for own in together] == pytest.approx([own.energy for own in alone])
    assert [own.budget.expanded for own in together] == pytest.approx([own.budget.expanded for own in alone], rel=2e-3)


@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M", "%d.%m.%Y %H:%M", "%Y-%m-%dT%H:%M+02:00"])
@pytest.mark.parametrize("last", [slice(25), slice(20), slice(0, 25, 2), slice(3, 25)], ids=str)
def test_a_meter_keeps_its_own_times_after_others_that_share_theirs(form, last):
    columns, spans = {"Time": TIMES.strftime(form), "Volume (m3)": VOLUME} | TEMPERATURES, [slice(25), slice(25), last]
    frames = [pd.DataFrame({"Meter": f"m{n}"} | columns)[rows] for n, rows in enumerate(spans)]
    meters = read(pd.concat(frames).to_csv(index=False), meter="all").meters.values()
    for meter, rows in zip(meters, spans, strict=True):
        means = ((own[rows][1:] + own[rows][:-1]) / 2 for own in (SUPPLY, RETURN))
        assert meter.energy == pytest.approx(hourly(*means, np.diff(VOLUME[rows])).sum())
        assert [pd.Timestamp(end[:16]) for end in meter.period] == [TIMES[rows][0], TIMES[rows][-1]]
        assert meter.coverage == 1


def test_registers_that_take_turns_with_no_label_are_not_read_as_amounts():
    frame = two_meters("x", ["A", "B"], "30min", TEMPERATURES | {"Volume (m3)": VOLUME})
    frame["Volume (m3)"] += 5000 * (frame.pop("x") == "B")
    assert refusal(read, frame).code == "which-meter"


def test_a_meter_that_gives_no_result_makes_the_total_an_error():
    frame = two_meters("Meter", ["A", "B"], columns=TEMPERATURES | {"Volume (m3)": VOLUME})
    frame.loc[frame["Meter"] == "B", "Return temp (°C)"] = np.nan
    result = read(frame, meter="all")
    assert (result.energy, list(result.refused)) == (pytest.approx(counted().sum()), ["B"])
    assert codes(result)["meters-left-out"].severity == "error"


def test_the_two_jobs_can_be_done_apart():
    readings = archive.read(table(PLAIN))
    assert list(readings.to_frame()["supply_temperature"]) == pytest.approx(list(SUPPLY + 273.15))
    assert [archive.integrate(readings).energy for _ in range(2)] == [BY_RATE, BY_RATE]
