"""One archive, saved in every way that people save it. Each gives the energy that iapws does, or names the cause."""

import datetime
import io
import zipfile
from zoneinfo import ZoneInfo

import openpyxl
import pandas as pd
import pytest

from heatlib import archive
from tests.archive.logs import HEADINGS, ROWS, codes, energies, read, text
from tests.support import refusal

ENERGY, HOUR = pytest.approx(energies().sum(), rel=1e-9), datetime.timedelta(hours=1)
UKRAINIAN = ["Дата і час", "Об'єм, м3", "Температура подачі, °C", "Температура зворотна, °C"]
RUSSIAN = ["Время", "Объём, м3", "Т под, °С", "Т обр, °С"]
GERMAN = ["Zeitpunkt", "Volumen (m³)", "Vorlauftemperatur (°C)", "Rücklauftemperatur (°C)"]
BARE = ["time", "volume", "supply temperature", "return temperature"]


def comma(number):
    return str(number).replace(".", ",")


def serial(time):
    return f"{(time - datetime.datetime(1899, 12, 30)) / datetime.timedelta(days=1):.8f}"


def with_24(time):
    return (time - HOUR).strftime("%d.%m.%Y 24:00") if time.hour == 0 else time.strftime("%d.%m.%Y %H:%M")


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def at(times):
    return [[time, *row[1:]] for time, row in zip(times, ROWS, strict=True)]


FORMS = {
    "clean": text(),
    "BOM and CRLF": text().replace("\n", "\r\n").encode("utf-8-sig"),
    "CR": text().replace("\n", "\r"),
    "UTF-16 with tabs": text(delimiter="\t").encode("utf-16"),
    "UTF-16 with no mark": text().encode("utf-16-le"),
    "Ukrainian in cp1251": text(headings=UKRAINIAN, delimiter=";", number=comma).encode("cp1251"),
    "Russian": text(headings=RUSSIAN, delimiter=";", time="%d.%m.%y %H:%M:%S", number=comma),
    "German in Latin-1": text(headings=GERMAN, delimiter=";", time="%d.%m.%Y %H:%M", number=comma).encode("latin-1"),
    "program's names": text(headings=["timestamp", "volume_m3", "supply_temp_C", "return_temp_C"]),
    "quoted decimal commas": text(number=lambda n: f'"{comma(n)}"'),
    "thousands by commas": text(number=lambda n: f'"{n:,.2f}"'),
    "thousands by points": text(delimiter=";", number=lambda n: f"{n:,.2f}".translate(str.maketrans(",.", ".,"))),
    "thousands by spaces": text(delimiter=";", number=lambda n: comma(f"{n:_.2f}").replace("_", "\u00a0")),
    "titles": "Report 7\nMeter:,4711,,\n\n" + text(),
    "Excel's sep line": "sep=;\n" + text(delimiter=";"),
    "units row": text([["", "m3", "°C", "°C"], *ROWS], BARE),
    "empty rows and columns": text(
        [["", row[0], "", *row[1:], ""] for row in ROWS], ["", "time", "", *HEADINGS[1:], ""]
    ).replace("\n", "\n\n,,,,,,\n"),
    "totals row": text() + "Total,73,81.9,52.2\n",
    "totals row with no label": text() + ",73,81.9,52.2\n",
    "heading repeated": text(ROWS[:9]) + text(ROWS[9:]),
    "padded cells": text(delimiter=" , "),
    "newest first": text(ROWS[::-1]),
    "out of order": text(ROWS[10:] + ROWS[:10]),
    "exported twice": text(ROWS + ROWS[5:15]),
    "ISO with a zone": text(time="%Y-%m-%dT%H:%M:%S+02:00"),
    "American": text(time="%m/%d/%Y %I:%M %p"),
    "British": text(time="%d/%m/%Y %H:%M"),
    "month by name": text(time="%d-%b-%Y %H:%M"),
    "Excel serials": text(time=serial),
    "Unix seconds": text(time=lambda time: str(int(time.replace(tzinfo=datetime.UTC).timestamp()))),
    "24:00": text(time=with_24),
    "date and time apart": text(
        headings=["Date", "Time", *HEADINGS[1:]], time=lambda time: with_24(time).replace(" ", ",")
    ),
    "other units": text(
        [[t, v * 1e3, a + 273.15, b * 1.8 + 32] for t, v, a, b in ROWS],
        ["time", "volume [l]", "supply temperature [K]", "return temperature [°F]"],
    ),
    "xlsx": workbook(Log=[["Title"], [], [None, *HEADINGS], *([None, *row] for row in ROWS)]),
    "xlsx with date and time apart": workbook(
        Log=[["Date", "Time", *HEADINGS[1:]], *([t.date(), t.time(), *rest] for t, *rest in ROWS)]
    ),
    "DataFrame": pd.DataFrame(ROWS, columns=HEADINGS),
    "DataFrame indexed by time": pd.DataFrame(ROWS, columns=HEADINGS).set_index("time").tz_localize("Europe/Kyiv"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_result(form):
    result = read(FORMS[form])
    assert result.energy == ENERGY
    assert (result.account["used"], result.coverage) == (30, pytest.approx(1))


@pytest.mark.parametrize("night", [(2024, 3, 30, 12), (2024, 10, 26, 12)], ids=["spring", "autumn"])
@pytest.mark.parametrize("told", ["nothing", "the zone", "offsets"])
@pytest.mark.parametrize("order", [1, -1], ids=["oldest first", "newest first"])
def test_both_clock_changes(night, told, order):
    start = datetime.datetime(*night, tzinfo=datetime.UTC)
    rows = at((start + n * HOUR).astimezone(ZoneInfo("Europe/Kyiv")) for n in range(30))[::order]
    result = read(
        text(rows, time="%Y-%m-%d %H:%M" + "%z" * (told == "offsets")),
        timezone="Europe/Kyiv" if told == "the zone" else None,
    )
    assert (result.energy, result.account) == (ENERGY, {"used": 30})
    assert result.totals()["covered"].sum() == 29 * 3600
    assert ("clock-change" in codes(result)) == (told == "nothing")


EARLY = at(datetime.datetime(2024, 2, 3) + n * HOUR for n in range(30))
TWO_METERS = [
    [name, *row] for name, rows in (("A", ROWS), ("B", [[t, 2 * v, a, b] for t, v, a, b in ROWS])) for row in rows
]
WHOLE = [[t, f"{v * 4 / 1e3:.3f}", str(int(a)), str(int(b))] for t, v, a, b in ROWS]
WHOLE_ENERGY = energies([[t, v * 4, int(a), int(b)] for t, v, a, b in ROWS]).sum()
UNITS = {
    "volume": "volume:m3",
    "supply_temperature": "supply temperature:°C",
    "return_temperature": "return temperature:°C",
}
# Code, the file, words of the question, the answer, and the energy that it then has.
QUESTIONS = [
    ("ambiguous-date", text(EARLY, time="%d/%m/%Y %H:%M"), "03/02/2024", {"date_order": "day-first"}, ENERGY),
    ("ambiguous-number", text(WHOLE, delimiter=";"), "4.801", {"decimal": "comma"}, pytest.approx(WHOLE_ENERGY)),
    ("missing-unit", text(headings=BARE), "has no unit", {"columns": UNITS}, ENERGY),
    (
        "wrong-unit",
        text(headings=["time", "volume [hogs]", *HEADINGS[2:]]),
        "hogs",
        {"columns": {"volume": "volume [hogs]:m3"}},
        ENERGY,
    ),
    ("which-meter", text(TWO_METERS, ["meter id", *HEADINGS]), "A, B", {"meter": "A"}, ENERGY),
    (
        "which-meter",
        text(TWO_METERS, ["x", *HEADINGS]),
        "“x”: A, B",
        {"meter": "A"},
        ENERGY,
    ),
    ("which-sheet", workbook(Jan=[HEADINGS, *ROWS], Feb=[HEADINGS, *ROWS[:9]]), "Jan, Feb", {"sheet": "Jan"}, ENERGY),
    (
        "which-column",
        text([[*row, row[2] + 3] for row in ROWS], [*HEADINGS, "forward temp [°C]"]),
        "forward temp",
        {"columns": {"supply_temperature": HEADINGS[2]}},
        ENERGY,
    ),
    (
        "missing-column",
        text(headings=[*HEADINGS[:3], "x"]),
        "temperature in return",
        {"columns": {"return_temperature": "x:°C"}},
        ENERGY,
    ),
    ("missing-flow", text(headings=["time", "x", *HEADINGS[2:]]), "flow", {"columns": {"volume": "x:m3"}}, ENERGY),
    ("mixed-zones", text(ROWS[:9], time="%Y-%m-%dT%H:%MZ") + text(ROWS[9:]), "zone", {"timezone": "UTC"}, ENERGY),
]


@pytest.mark.parametrize(
    ("code", "content", "words", "answer", "energy"), QUESTIONS, ids=[case[0] for case in QUESTIONS]
)
def test_what_is_ambiguous_is_asked_and_can_be_answered(code, content, words, answer, energy):
    question = refusal(read, content)
    assert question.code == code
    assert words in question.message
    assert read(content, **answer).energy == energy


def vast_workbook():
    with zipfile.ZipFile(file := io.BytesIO(), "w") as packed:
        packed.writestr("xl/worksheets/sheet1.xml", '<worksheet><dimension ref="A1:XFD1048576"/></worksheet>')
    return file.getvalue()


REFUSALS = [
    ("no-data", "", {}),
    ("no-data", ",".join(HEADINGS), {}),
    ("no-headings", text().partition("\n")[2], {}),
    ("ragged-rows", text(number=comma), {}),
    ("unreadable-time", text(time="soon"), {"columns": {"time": "time"}}),
    ("unreadable-file", b"\x89PNG\r\n\x1a\n\0\0" + bytes(range(1, 200)), {}),
    ("unreadable-file", FORMS["xlsx"][:900], {}),
    ("file-too-large", vast_workbook(), {}),
    ("file-too-large", "\n" * 10_000_001, {}),
    (
        "rate-or-register",
        text(
            [[t, 5 + n % 2, a, b] for n, (t, _, a, b) in enumerate(ROWS)], ["time", "total volume [m3]", *HEADINGS[2:]]
        ),
        {},
    ),
    ("missing-meter", text(), {"columns": {"supply_dp": "volume [m3]:kPa"}}),
    ("no-usable-rows", text([[t, v, a + 300, b] for t, v, a, b in ROWS]), {"system": "closed"}),
    ("empty-column", text([[t, v, a, ""] for t, v, a, _ in ROWS]), {}),
    ("column-used-twice", text(), {"columns": {"time": "volume [m3]", "volume": "volume [m3]"}}),
    ("wrong-unit", text(), {"columns": {"supply_dp": "volume [m3]:bar abs"}}),
    ("unknown-role", text(), {"columns": {"volum": "volume [m3]"}}),
    ("unknown-column", text(), {"columns": {"volume": "V:m3"}}),
    ("unknown-choice", text(), {"timezone": "Europe/Kyv"}),
    ("bad-value", text(), {"day_start": 24}),
]


@pytest.mark.parametrize(("code", "content", "options"), REFUSALS, ids=[case[0] for case in REFUSALS])
def test_what_cannot_be_read_is_refused_for_its_cause(code, content, options):
    assert refusal(read, content, **options).code == code


@pytest.mark.parametrize("estimate", [0, 10**9], ids=["missed by the estimate", "caught by it"])
def test_a_file_past_the_limit_of_rows_is_refused(monkeypatch, estimate):
    from heatlib._tabular import _grids

    count = _grids._line_count
    monkeypatch.setattr(_grids, "ROW_LIMIT", 20)
    monkeypatch.setattr(_grids, "_line_count", lambda data, every=1: estimate if every > 1 else count(data))
    assert refusal(read, text()).code == "file-too-large"


def test_a_letter_far_down_a_file_still_decides_its_encoding():
    from heatlib._text import encoding_of

    plain = b"1,2\n" * 500_000
    assert encoding_of("°C\n".encode() + plain) == "utf-8"
    assert encoding_of(plain + "Zähler".encode("cp1252")) == "cp1252"


def test_a_file_past_the_size_limit_is_refused_unread(tmp_path):
    with (tmp_path / "vast.csv").open("wb") as file:
        file.truncate(archive.SIZE_LIMIT + 1)
    assert "800 MB" in refusal(archive.integrate, tmp_path / "vast.csv").message


@pytest.mark.parametrize("odd", [lambda cell: f'"{cell}"', lambda cell: f" {cell}", lambda cell: cell + "\u00a0"])
@pytest.mark.parametrize("place", [0, 2])
def test_one_odd_block_among_plain_ones(monkeypatch, odd, place):
    monkeypatch.setattr("heatlib._tabular._grids._BLOCK", 200)
    lines = [line.split(",") for line in text().splitlines()]
    lines[17][place] = odd(lines[17][place])
    assert read("\r\n".join(map(",".join, lines))).energy == ENERGY
