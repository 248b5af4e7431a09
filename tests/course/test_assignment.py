"""`heatlib assignment`. The XML is held to "Moodle XML format" in Moodle's manual, and to what its importer reads."""

import csv
import html
import re
from xml.etree import ElementTree

import iapws
import pytest

from heatlib import cli, course
from tests.support import run_json


def write(folder, *flags):
    return cli.main(["assignment", "-o", str(folder), *map(str, flags)])


def key(folder):
    return list(csv.DictReader((folder / "key.csv").read_text(encoding="utf-8-sig").splitlines()))


@pytest.fixture(scope="module")
def whole_course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("assignment")
    assert write(folder, "--variants", 2, "--seed", 1) == 0
    return folder


def test_each_sheet_has_its_own_numbers_and_the_key_answers_them(tmp_path):
    """Expected: iapws, from the pressure that each sheet prints."""
    write(tmp_path, "--variants", 30, "--lessons", "1")
    sheets = [path.read_text(encoding="utf-8") for path in sorted(tmp_path.glob("sheets/*.html"))]
    assert len({re.search("A plate with.*", sheet)[0] for sheet in sheets}) == 30
    for sheet, row in zip(sheets, (row for row in key(tmp_path) if row["exercise"] == "4"), strict=True):
        gauge = float(re.search(r"reads ([\d.]+) bar", sheet)[1])
        assert float(row["answer"]) == pytest.approx(iapws.IAPWS97(P=gauge / 10 + 0.101325, x=0).T - 273.15, abs=1e-3)
        assert f"variant {row['variant']}<" in sheet
        assert "boils at" not in sheet
    for sheet, row in zip(sheets, (row for row in key(tmp_path) if row["exercise"] == "6"), strict=True):
        letter, option = row["answer"].split(") ", 1)
        assert re.findall("<li>(.*?)</li>", sheet)["abcde".index(letter)] == option


def test_moodle_gets_every_variant_with_one_right_answer_that_is_the_keys(whole_course):
    data = (whole_course / "moodle.xml").read_bytes()
    assert data.startswith(b"<?xml")
    quiz = ElementTree.fromstring(data)
    assert (quiz.tag, {child.tag for child in quiz}, quiz[0].get("type")) == ("quiz", {"question"}, "category")
    rows = {
        f"{row['lesson']}.{row['exercise']} {row['title']}, variant {row['variant']}": row for row in key(whole_course)
    }
    assert {int(row["lesson"]) for row in rows.values()} == {lesson.number for lesson in course.lessons()}
    for question in quiz:
        if question.get("type") == "category":
            levels = re.split("(?<!/)/(?!/)", question.findtext("category/text"))
            assert (levels[0], len(levels)) == ("$course$", 5)
            continue
        row = rows.pop(question.findtext("name/text"))
        assert question.findtext("name/text").startswith(levels[-1].replace("//", "/"))
        for part in ("questiontext", "generalfeedback", "hint", "answer/feedback"):
            assert (question.find(part).get("format"), question.findtext(f"{part}/text")[:3]) == ("html", "<p>")
        assert {answer.get("fraction") for answer in question.findall("answer")} == {"0", "100"}
        (right,) = question.findall("answer[@fraction='100']")
        if question.get("type") == "numerical":
            assert float(right.findtext("text")) == pytest.approx(float(row["answer"]))
            assert float(right.findtext("tolerance")) == pytest.approx(float(row["tolerance"]), rel=0.01)
        else:
            assert (question.get("type"), question.findtext("single")) == ("multichoice", "true")
            assert "abcdefgh"[question.findall("answer").index(right)] == html.unescape(row["answer"])[0]
    assert not rows


def test_a_seed_repeats_and_a_late_student_is_added_without_changing_the_others(tmp_path):
    write(tmp_path, "--variants", 3, "--lessons", 1)
    first = key(tmp_path)
    assert write(tmp_path, "--variants", 4, "--lessons", 1) == 0
    assert key(tmp_path)[: len(first)] == first


def test_a_key_whose_sheets_may_be_handed_out_is_not_replaced_unasked(tmp_path):
    write(tmp_path, "--variants", 3, "--lessons", 1)
    first = key(tmp_path)
    assert (write(tmp_path, "--variants", 2, "--lessons", 1, "--seed", 2), key(tmp_path)) == (1, first)
    assert write(tmp_path, "--variants", 2, "--lessons", 1, "--seed", 2, "--replace") == 0
    assert key(tmp_path)[0] != first[0]
    assert len(list(tmp_path.glob("sheets/*"))) == 2


@pytest.mark.parametrize(
    ("flags", "cause"),
    [(["--variants", 0], "1 to 300"), (["--variants", 10**9], "1 to 300"), (["--lessons", "1,99"], "no lesson 99")],
)
def test_bad_requests_name_their_cause_and_write_nothing(capsys, tmp_path, flags, cause):
    status, answer = run_json(capsys, "assignment", "-o", tmp_path / "out", *flags)
    assert (status, cause in answer["findings"][0]["message"], list(tmp_path.iterdir())) == (1, True, [])
