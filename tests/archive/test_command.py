"""`heatlib energy` as a script and as a conversation. Expected values: sums by hand with iapws."""

import json
import re
import shlex

import pandas as pd
import pytest

from heatlib import archive, cli, measures, station
from tests.archive.logs import FLOW, PLAIN, RETURN, SUPPLY, TIMES, codes, hourly, read, table

ENERGY = pytest.approx(hourly()[:-1].sum())
FINNISH = {"Meno $1 (°C)": SUPPLY, "Paluu (°C)": RETURN, "Virtaama (m3/h)": FLOW}


@pytest.fixture
def log(tmp_path):
    (tmp_path / "log.csv").write_bytes(table(FINNISH, form="%d/%m/%Y %H:%M"))
    return tmp_path / "log.csv"


@pytest.fixture
def run(capsys):
    def run(*arguments):
        status = cli.main(["energy", *map(str, arguments), "--json"])
        return status, json.loads(capsys.readouterr().out)

    return run


def flags_offered(result):
    return [flag for found in result["findings"] for flag in shlex.split(found["answers"][0]["flags"])]


def test_a_script_gets_every_question_with_flags_that_answer_it(run, log):
    status, result = run(log)
    assert (status, result["energy"], len(result["findings"])) == (1, None, 2)
    assert '--column "return_temperature=Paluu (°C)" for “Paluu (°C)” (49.0, 48.9, 48.8)' in str(result["findings"])
    assert run(log, *flags_offered(result))[1]["energy"] == ENERGY


@pytest.mark.parametrize(("typed", "status"), [(["7", "1", "Paluu (°C)"], 0), (["1", ""], 1)])
def test_a_terminal_is_asked_and_the_run_goes_on(log, capsys, monkeypatch, typed, status):
    for stream in ("stdin", "stdout"):
        monkeypatch.setattr(f"sys.{stream}.isatty", lambda: True)
    monkeypatch.setattr("builtins.input", lambda _: typed.pop(0))
    assert cli.main(["energy", str(log)]) == status
    assert (f"Energy: {ENERGY.expected / 1e9:.2f} ±" in capsys.readouterr().out, typed) == (not status, [])


def test_saved_answers_serve_the_next_file_even_where_its_dates_are_in_doubt(run, log, tmp_path):
    saved, december = tmp_path / "station.toml", tmp_path / "december.csv"
    assert run(log, *flags_offered(run(log)[1]), "--save-answers", saved)[0] == 0
    december.write_bytes(table(FINNISH, TIMES + pd.Timedelta(days=14), "%d/%m/%Y %H:%M"))
    assert run(december, "--station", saved)[1]["energy"] == ENERGY
    assert run(log, *flags_offered(run(log)[1]), "--save-answers", saved)[1]["findings"][0]["code"] == "unwritable-file"
    assert run(log, "--station", saved, "--save-answers", log)[0] == 1
    renamed = read(table(PLAIN), saved)
    assert (renamed.energy, "saved-column-missing" in codes(renamed)) == (ENERGY, True)


def test_answers_are_added_to_the_station_s_own_file_and_a_flag_overrides_them(run, log, tmp_path):
    (own := tmp_path / "own.toml").write_text(before := station.example("small-closed").text, encoding="utf-8")
    plain = run(log, "--station", own, *(flags := flags_offered(run(log)[1])))[1]["energy"]
    other = run(log, "--station", own, *flags, "--method", "trapezoids", "--bridge", "2h", "--save-answers")[1][
        "energy"
    ]
    assert own.read_text(encoding="utf-8").startswith(before)
    assert run(log, "--station", own)[1]["energy"] == other != plain
    assert run(log, "--station", own, "--method", "rectangles")[1]["energy"] == plain


def test_several_files_and_every_meter(run, tmp_path):
    for name, rows in (("1.csv", slice(15)), ("2.csv", slice(10, None))):
        frames = [pd.DataFrame({"Meter": meter, "Time": TIMES} | PLAIN)[rows] for meter in ("=A1", "B")]
        pd.concat(frames).to_csv(tmp_path / name, index=False)
    status, result = run(tmp_path / "*.csv", "--meter", "all", "-o", tmp_path / "meters.out.csv")
    assert (status, result["energy"] / 2, [own["energy"] for own in result["meters"]]) == (0, ENERGY, [ENERGY] * 2)
    written = pd.read_csv(tmp_path / "meters.out.csv")
    assert list(written["Meter"]) == ["'=A1", "B", "Total"]
    assert (1e9 * written["Energy, GJ"][0], 1e3 * written["Mass, t"][2]) == (ENERGY, pytest.approx(result["mass"]))


def test_a_result_shows_itself_briefly_and_follows_the_units():
    result = read(table(PLAIN | {"<script>": 1}))
    assert re.fullmatch(r"<Energy: 17\.38 ± 0\.\d\d GJ from 2024-11-18 05:00 to 2024-11-19 05:00>", repr(result))
    assert len(result._repr_html_()) < 5000 and "<script>" not in str(archive.preview_table(result).__html__())
    assert (result.to_frame()["energy"].sum(), len(result.figure().data)) == (ENERGY, 1)
    with measures.using("us"):
        assert sum(row[1] for row in archive.totals_table(result).rows) * 1.05505585262e9 == ENERGY
