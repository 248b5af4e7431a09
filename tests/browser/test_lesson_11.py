"""Lesson 11 in Chromium: move a control, and read a number that is known from elsewhere."""

import pytest

from heatlib import station
from tests.archive import logs


def test_archive(visitor):
    saved = logs.text(headings=["Час", "V", "Температура 1, °C", "Температура 2, °C"], delimiter=";").encode("cp1251")
    assert "missing-unit" in visitor.open("11-archive.ipynb").upload("Open an archive", "log.csv", saved).codes()
    assert visitor.choose("Unit of volume", "m3").number("Energy") == pytest.approx(
        logs.energies().sum() / 1e9, abs=0.005
    )


def test_a_question_is_shown_over_the_first_rows_and_its_answer_can_be_saved(visitor):
    columns = {"Supply (°C)": logs.SUPPLY, "Paluu (°C)": logs.RETURN, "Ulko (°C)": 2.5, "Flow (m3/h)": logs.FLOW}
    visitor.open("11-archive.ipynb").upload("Open an archive", "log.csv", logs.table(columns))
    roles = visitor.page.locator(".hl-dashboard th").all_inner_texts()
    assert roles == ["Role", "Time", "Supply temperature", "Which role?", "Not used", "Flow rate"]
    energy = logs.hourly()[:-1].sum()
    assert visitor.choose("answer.columns.return_temperature", "0").number("Energy") == pytest.approx(
        energy / 1e9, abs=0.005
    )
    saved = station.loads(visitor.download("Save the answers"))
    assert logs.read(logs.table(columns), saved).energy == pytest.approx(energy)


def test_an_upload_arrives_whole_or_is_refused_aloud(visitor, tmp_path):
    # Jupyter drops a message of over 10 MB without a word.
    padded = logs.text([[*row, "x" * 1000] for row in logs.ROWS * 400], [*logs.HEADINGS, "note"]).encode()
    visitor.open("11-archive.ipynb").upload("Open an archive", "long.csv", padded)
    assert visitor.number("Energy") == pytest.approx(logs.energies().sum() / 1e9, abs=0.005)
    with (tmp_path / "vast.csv").open("wb") as file:
        file.truncate(100_000_001)
    visitor.control("Open an archive").locator("input").set_input_files(tmp_path / "vast.csv")
    assert "file-too-large" in visitor.settle().codes()
