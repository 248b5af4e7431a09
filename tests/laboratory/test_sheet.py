"""Every sheet here holds the same three runs, converted by hand."""

import io

import pandas as pd
import pytest

from heatlib import laboratory
from heatlib.findings import InputError
from heatlib.laboratory import QuestionError, read

CLEAN = "h [mm],mass [kg],time [s]\n60,80,62.6\n200,140,60.2\n450,200,57.4\n"
EXPECTED = {"height": [0.06, 0.2, 0.45], "mass": [80, 140, 200], "time": [62.6, 60.2, 57.4]}


def assert_same(readings):
    assert readings.signal == pytest.approx(EXPECTED["height"])
    assert (readings.mass, readings.time) == (pytest.approx(EXPECTED["mass"]), pytest.approx(EXPECTED["time"]))


def under(headings):
    return headings + CLEAN[CLEAN.index("\n") :]


@pytest.mark.parametrize(
    "sheet",
    [
        CLEAN,
        under("Height h (mm),Mass m (kg),Time t (s)"),
        under("∆h/mm,m/kg,t/s"),
        under("head_mm,weight_kg,time_s"),
        under("h in mm,Mass in kg,Time in secs"),
        under("Δh (mm Hg),m,t\n,kg,s"),
        under("h [mm],m [kg],t [s]\nmm,kg,-"),
        "Дослід 4\n\n№;Висота, см;Маса, кг;Час, с\n1;6,0;80;62,6\n2;20,0;140;60,2\n3;45,0;200;57,4\n".encode("cp1251"),
        "h\tm\tt\n60 mm\t80 kg\t62.6 s\n20 cm\t140 kg\t60.2 s\n450 mm\t200 kg\t57.4 s\n".encode("utf-16"),
        "h1 (mm),h2 (mm),m (kg),t (mm:ss)\n270,330,80,1:02.6\n200,400,140,1:00.2\n75,525,200,0:57.4\n",
        "left [mm],right [mm],m [kg],t [s]\n30,-30,80,62.6\n100,-100,140,60.2\n225,-225,200,57.4\n",
        "left [mm],right [mm],m [kg],t [s]\n31,29,80,62.6\n101,99,140,60.2\n226,224,200,57.4\n",
        "h [mm],tare [kg],gross [kg],t [s]\n60,20,100,62.6\n200,21,161,60.2\n450,20,220,57.4\n",
        "h [mm],m [kg],t [s]\n3,0,\n63,80,62.6\n\n203,140,60.2\n453,200,57.4\nMean,140,60.1\n",
        "d (mm),h1 (mm),h2 (mm),h1-h2 (mm),sqrt h (mm),m (kg),t (s),Q (l/s),Q x10^-3 (m3/s),Cd,Notes\n"
        "26,330,270,60,7.7,80,62.6,1.28,1.28,0.61,ok\n26,400,200,200,14.1,140,60.2,2.33,2.33,0.61,\n"
        "26,525,75,450,21.2,200,57.4,3.49,3.49,0.61,noisy\n",
        pd.DataFrame({"h [m]": EXPECTED["height"], "m [kg]": EXPECTED["mass"], "t [s]": EXPECTED["time"]}),
    ],
    ids=lambda sheet: None if isinstance(sheet, pd.DataFrame) else ascii(sheet[:24]),
)
def test_a_sheet_as_people_write_it_gives_the_same_runs(sheet):
    assert_same(read(sheet, manometer="mercury"))


@pytest.mark.parametrize(
    ("sheet", "answers"),
    [
        (under("h,m,t"), [("units", "mm"), ("units", "kg"), ("units", "s")]),
        (under("h [cm],m [kg],t [s]\nmm,kg,s"), [("units", "mm")]),
        (under("A,B [kg],C [s]"), [("units", "mm")]),
        ("h [mm];m [g];t [s]\n60;80.000;62,6\n200;140.000;60,2\n450;200.000;57,4\n", []),
        ("h [mm],m [kg],t1 [s],t2 [s]\n60,80,62.5,62.7\n200,140,60,60.4\n450,200,57.4,57.4\n", [("time", "mean")]),
        (
            "A [mm],C [mm],D2 tap [mm],m [kg],t [s]\n500,480,440,80,62.6\n500,450,300,140,60.2\n500,400,50,200,57.4\n",
            [("signal", "A [mm]"), ("signal_less", "D2 tap [mm]")],
        ),
        (
            "h [mm],m [kg],V [l],t [s]\n60,80,81,62.6\n200,140,141,60.2\n450,200,201,57.4\n",
            [("reference", "m [kg]")],
        ),
    ],
)
def test_what_the_sheet_does_not_say_is_asked(sheet, answers):
    given = {"units": {}}
    for key, answer in sorted(
        [*answers, ("manometer", "mercury")], key=lambda pair: {"manometer": 1, "time": 2}.get(pair[0], 0)
    ):
        with pytest.raises(QuestionError) as raised:
            read(sheet, **given)
        asked = raised.value
        assert (asked.key, answer in asked.options) == (key, True)
        (given["units"] if asked.heading else given)[asked.heading or key] = answer
    assert_same(read(sheet, **given))


def test_a_doubtful_mark_and_a_workbooks_sheets_are_asked_about():
    with pytest.raises(QuestionError, match="decimal mark"):
        read("dp [Pa];Q [l/min]\n1,250;17\n2,500;24\n")
    with pd.ExcelWriter(book := io.BytesIO()) as writer:
        for name in ("Orifice", "Venturi"):
            pd.read_csv(io.StringIO(CLEAN)).to_excel(writer, sheet_name=name, index=False)
    with pytest.raises(QuestionError, match="Which sheet"):
        read(book.getvalue(), manometer="mercury")
    assert_same(read(book.getvalue(), manometer="mercury", sheet="Venturi"))


def test_pressures_and_flows():
    assert read("p1 [barg],p2 [barg],Q [l/min]\n1.5,1.4,60\n1.5,1.1,120\n").dp == pytest.approx([1e4, 4e4])
    in_mercury = read("dp [mmHg],Q [m3/h],T [°C]\n100,3.6,18\n400,7.2,\n", manometer="gauge")
    assert in_mercury.dp == pytest.approx([13332.2, 53329.0], abs=0.1)
    assert in_mercury.to_frame().iloc[1, 1:].tolist() == pytest.approx([0.002, 291.15])


@pytest.mark.parametrize(
    ("sheet", "words"),
    [
        (CLEAN.replace("140", "14o"), "“14o”, under “mass .kg.” on line 3"),
        (CLEAN.replace("200,140", "-200,140"), "On line 3"),
        (CLEAN.replace("60.2", "0"), "time of run 2"),
        ("h [mm],m [kg]\n60,80\n200,140\n", "No columns give the flow"),
        ("h [mm],Q x10^4 [m3/s]\n60,12.8\n200,23.3\n", "power of ten"),
        (CLEAN + "60,80,62.6\n" * 2000, "2003 runs"),
        (b"\x89PNG\r\n\x1a\n\0\0\0", "."),
        (laboratory.blank_sheet().to_csv(), "Fill in"),
    ],
    ids=range(8),
)
def test_bad_input_is_refused_with_its_cause(sheet, words):
    with pytest.raises(InputError, match=words):
        read(sheet, manometer="mercury")


def test_an_incomplete_run_is_left_out_aloud():
    readings = read(CLEAN + "300,,60\n", manometer="mercury")
    assert_same(readings)
    assert [found.code for found in readings.findings if "line 5" in found.problem] == ["incomplete-run"]


def test_the_blank_sheet_filled_in_and_a_saved_table_are_read():
    lines = laboratory.blank_sheet().to_csv().decode().splitlines()
    lines[1:5] = ["0,301,299,0,,", "1,331,269,80,62.6,", "2,401,199,140,60.2,", "3,526,74,200,57.4,"]
    readings = read("\n".join(lines), manometer="mercury")
    assert_same(readings)
    assert [found.code for found in readings.findings] == ["zero-corrected"]
    virtual = laboratory.virtual_rig(2).readings()
    assert read(virtual.table().to_csv(), manometer="mercury").height == pytest.approx(virtual.height)
