"""The manual's examples run, its links lead somewhere, and its lists are complete. pytest runs its doctests."""

import doctest
import os
import re
import shlex
import sys
from pathlib import Path

import pytest

from heatlib import devices, fits, installation, rules, schemes, station
from heatlib.cli import main
from heatlib.findings import has_error
from heatlib.station._fields import Section
from heatlib.workbook._server._lab import copy_workbook

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path for path in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))}


def text(name):
    return PAGES[name].read_text(encoding="utf-8")


def blocks(name, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text(name), re.S | re.M)


def quoted_words(name):
    return {word for span in re.findall(r"`([^`\n]+)`", text(name)) for word in re.findall(r"[\w.-]+", span)}


@pytest.mark.parametrize("name", [name for name in PAGES if blocks(name, "console")])
def test_the_commands_run_and_print_what_is_shown(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for command, shown in re.findall(r"^\$ heatlib (.*)\n([^$]*)", "".join(blocks(name, "console")), re.M):
        assert main(shlex.split(command)) == 0, command
        flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
        assert doctest.OutputChecker().check_output(shown or "...", capsys.readouterr().out, flags), command


def test_the_toml_examples_make_one_sound_station():
    assert not has_error(station.calculate(station.loads("\n".join(blocks("station-file.md", "toml")))).findings)


def test_the_batch_study_runs(tmp_path, monkeypatch, capsys):
    copy_workbook(tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]))
    exec(blocks("workbook.md", "python")[0], {})
    assert "thesis 11.41 ± " in capsys.readouterr().out  # Byts 2020, figure 4.6
    assert all("plotly.v1" in (tmp_path / f"study-{n}.ipynb").read_text("utf-8") for n in ("thesis", "steam-line"))


def test_every_key_and_choice_of_the_station_file_is_described():
    def keys(section):
        return {*section.model_fields, *(key for child in section.__subclasses__() for key in keys(child))}

    choices = devices.TITLES, schemes.catalogue(), installation.FITTINGS, installation.CONDITIONERS, fits.kappa.METHODS
    words = quoted_words("station-file.md")
    assert keys(Section).union(*choices) - words - {part for word in words for part in word.split(".")} == set()


def test_the_unverified_rules_are_listed():
    listed = quoted_words("methods.md") & rules.catalogue().keys()
    assert listed == {name for name, rule in rules.catalogue().items() if rule.status == "unverified"}


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere(name):
    for path, anchor in re.findall(r"\]\(([^)#]+)#?(.*?)\)", text(name)):
        target = PAGES[name].parent / path
        assert target.exists(), path
        if anchor:
            headings = re.findall("^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w-]", "", heading.lower().replace(" ", "-")) for heading in headings]
