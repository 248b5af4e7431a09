"""The station file is read and written without loss."""

import tomllib
from pathlib import Path

import pytest

from heatlib import station
from heatlib.findings import InputError, has_error
from tests.support import printed, refusal


@pytest.mark.parametrize("name", station.EXAMPLES)
def test_examples_compute_and_survive_saving(name, tmp_path):
    file = station.example(name)
    assert not has_error(station.calculate(file).findings)
    file.save(tmp_path / "copy.toml")
    assert station.load(tmp_path / "copy.toml").text == file.text


def test_a_file_of_format_1_keeps_opening():
    # Frozen at the first release: change the reader, never this file.
    calculation = station.calculate(Path(__file__).with_name("format-1.toml"))
    assert calculation.result.pipes["supply"].mass_flow * 3.6 == printed("162.188")
    assert not has_error(calculation.findings)
    assert calculation.to_json()["pipes"].keys() == calculation.file.data["pipes"].keys()


def test_an_edit_touches_only_its_own_line(thesis):
    commented = station.loads(thesis.text.replace('"6300 kgf/m2"', '"6300 kgf/m2"  # full scale'))
    assert commented.edited({"pipes.supply.meter.dp": "40 кПа"}).text == commented.text.replace("6300 kgf/m2", "40 кПа")


def test_keys_and_tables_can_be_added_and_removed(thesis):
    changes = {
        "notes": 'a "b"\nc',
        "pipes.return.meter": None,
        "pipes.return.mass_flow": "1 t/h",
        "pipes.new.fluid": "water",
    }
    edited = thesis.edited(changes)
    assert tomllib.loads(edited.text) == edited.data
    assert edited.text.startswith("# The worked station")
    assert [edited.get(path) for path in changes] == list(changes.values())
    assert thesis.get("pipes.return.meter.bore") == "92.8 mm"


def test_a_pipe_may_have_any_name():
    file = station.loads(
        'format = 1\nscheme = "single-pipe"\n[pipes."Лінія 1.2"]\nfluid = "water"\npressure = "3 MPa"\ntemperature '
        '= "300 K"\nmass_flow = "1 kg/s"'
    )
    assert station.calculate(file.edited({"pipes.Лінія 1.2.mass_flow": "2 kg/s"})).heat_flow == printed(
        "230662.546"
    )  # IF97 table 5


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "cp1251"])
def test_a_file_saved_by_notepad_reads_the_same(thesis, encoding):
    assert station.loads(thesis.text.replace("\n", "\r\n").encode(encoding)).data == thesis.data


def test_several_keys_go_at_once_from_a_pipe_that_the_file_gives_in_parts():
    file = station.example("steam-line")
    emptied = file.edited({f"pipes.steam.{key}": None for key in file.get("pipes.steam") if key != "run"})
    assert station.loads(emptied.text).data == emptied.data
    assert emptied.text.splitlines()[0] == file.text.splitlines()[0]


def test_a_wrongly_guessed_encoding_is_named_beside_the_errors_that_it_causes(thesis):
    with pytest.raises(InputError) as refused:
        station.calculate(station.loads(thesis.text.encode("gbk", "replace")))
    assert refused.value.findings[-1].code == "encoding-assumed"


def test_a_western_code_page_is_told_from_a_cyrillic_one():
    file = station.loads('name = "Wärmezähler 70 °C"'.encode("cp1252"))
    assert (file.get("name"), file.findings[0].code) == ("Wärmezähler 70 °C", "encoding-assumed")


@pytest.mark.parametrize(
    ("content", "code"),
    [
        (b"dp = 40 kPa", "not-toml"),
        (b"a = " + b"[" * 9000, "not-toml"),
        (b"a." * 500 + b"a = 1", "not-toml"),
        (b"PK\x03\x04\0\0" + b"x" * 99, "unreadable-file"),
        (b" " * 1_000_001, "file-too-large"),
    ],
    ids=range(5),
)
def test_what_is_no_station_file_is_refused(content, code):
    assert refusal(station.loads, content).code == code


def test_paths_that_fail_are_named(thesis, tmp_path):
    assert "nowhere.toml" in refusal(station.load, tmp_path / "nowhere.toml").message
    assert refusal(thesis.save, tmp_path / "no" / "folder.toml").code == "unwritable-file"


@pytest.mark.parametrize(
    "line",
    [
        "format = " + "9" * 20_000,
        "format = 0x" + "f" * 20_000,
        "format = 0x" + "f" * 300,
        "name = 1" + "0" * 350,
        ".".join("a" * 40_000) + " = 1",
        ".".join(['"a"'] * 40_000) + " = 1",
        "[" + " . ".join("a" * 40_000) + "]",
        "x = { " + ".".join("a" * 40_000) + " = 1 }",
        '"' + "k" * 100_000 + '" = 1',
        "x = [" + "1," * 400_000 + "]",
        "x = " + "[" * 50_000,
        'x = "' + '\\"' * 400_000,
        "<!DOCTYPE html>" + '<pre id="station-file">\n' * 40_000,
    ],
    ids=range(13),
)
def test_what_no_station_holds_is_refused_in_a_short_message(line):
    found = refusal(station.loads, line)
    assert found.code in ("not-toml", "bad-value")
    assert len(found.message) < 300


def test_dots_and_digits_in_text_and_comments_are_no_keys(thesis):
    words = "a.b." * 200 + "9" * 500
    text = f'# {words}\nnotes = """{words}\n"quoted" \'{words}\'"""\n{thesis.text}'
    assert station.calculate(station.loads(text)).heat_flow == station.calculate(thesis).heat_flow


def test_a_file_of_unknown_keys_gets_a_bounded_answer(thesis):
    with pytest.raises(InputError) as caught:
        station.calculate(station.loads("".join(f"key{n} = 1\n" for n in range(5000)) + thesis.text))
    assert len(caught.value.findings) == 50
    assert refusal(thesis.edited, {".".join("a" * 40_000): 1}).code == "unknown-key"


def test_a_file_pasted_from_a_web_page_opens(thesis):
    pasted = "```toml\n" + thesis.text.replace(" = ", "\u00a0= ") + "```\n"
    assert station.loads(pasted).data == thesis.data


@pytest.mark.parametrize("name", ["Plain", 'Says "hello"', "back\\slash", "it's # here", "\ue0000", "two\nlines", ""])
def test_any_text_is_written_as_it_was_typed(thesis, name):
    edited = thesis.edited({"name": name, "pipes.supply.temperature": "121 °C"})
    assert tomllib.loads(edited.text) == edited.data
    assert edited.data["name"] == name
