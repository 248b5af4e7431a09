"""The verdicts are pinned in verdicts.txt; the numbers behind them are checked by each topic's own tests."""

import re
from pathlib import Path

import pytest
import yaml

import heatlib
from heatlib import ledger
from heatlib._resources import NOTEBOOKS
from heatlib.ledger import _claims
from tests.support import printed

ROOT = Path(__file__).parents[2]


def test_no_verdict_changes():
    text = (ROOT / "tests/ledger/verdicts.txt").read_text(encoding="utf-8")
    pinned = {
        item: heading.removesuffix(", of the κ table")
        for heading, items in re.findall(r"^\[(.+)\]\n((?:.+\n)+)", text, re.M)
        for item in items.splitlines()
    }
    found = {claim.item: claim.verdict for claim in ledger.claims()}
    usual = {claim.item: "not reproduced" if claim.tabulated else "reproduced" for claim in ledger.claims()}
    assert found == usual | pinned


def test_every_claim_is_distinct_explained_and_linked():
    claims = ledger.claims()
    assert len({claim.item for claim in claims}) == len(claims)
    assert sum(claim.tabulated for claim in claims) == 273
    assert sum(bool(claim.as_printed) and not claim.tabulated for claim in claims) >= 100
    assert all(claim.note for claim in claims if claim.verdict != "reproduced")
    assert all((NOTEBOOKS / claim.lesson).is_file() for claim in claims)


@pytest.mark.parametrize(
    ("computed", "more", "verdict"),
    [
        (1.239, {}, "reproduced"),
        (1.239, {"assumption": "…"}, "reproduced under an assumption"),
        (1.241, {}, "not reproduced"),
        (1.32, {"mended": "1.32"}, "misprint"),
        (1.35, {"mended": "1.32"}, "not reproduced"),
        (0.5, {"at_most": True}, "reproduced"),
        (1.1, {"band_end": True}, "reproduced"),
        (1.25, {"band_end": True}, "not reproduced"),
        (-0.1, {"band_end": True}, "not reproduced"),
        (1.23, {"inferred": "…"}, "rule inferred from it"),
        (1.25, {"inferred": "…"}, "not reproduced"),
        (1.25, {"candidate": "{x}"}, "not reproduced"),
        (1.0, {"key": ""}, "not checkable"),
    ],
)
def test_a_verdict_follows_from_the_numbers(computed, more, verdict):
    row = {"source": "", "item": "", "lesson": "", "printed": "1.23", "key": "x"} | more
    assert _claims._judged(row, {"x": computed}).verdict == verdict


def test_no_tolerance_is_wider_than_the_last_digit():
    for claim in ledger.claims():
        if claim.verdict.startswith("reproduced"):
            assert claim.tolerance == pytest.approx(10.0 ** -len(claim.as_printed.partition(".")[2]))


@pytest.mark.parametrize(("words", "count"), [("Figure 4.6,", 26), ("δW for", 5), ("Table 4.14,", 16), (", δM", 3)])
def test_unrounded_inputs_round_to_the_printed_figure(words, count):
    rows = [c for c in ledger.claims() if words in c.item and "least flow" not in c.item]
    assert len(rows) == count
    assert [c.item for c in rows if abs(c.computed - c.printed) > c.tolerance / 2] == []


def test_the_least_flow_is_listed_and_fails():
    supply, back = ledger.claims().matching("least flow")
    assert (supply.printed, supply.computed) == (16.2712, printed("16.2756"))
    assert supply.verdict == back.verdict == "not reproduced"


def test_a_candidate_is_labelled_and_earns_no_verdict():
    found = {claim.as_printed: claim for claim in ledger.claims() if claim.candidate}
    assert {claim.verdict for claim in found.values()} == {"not reproduced"}
    assert all("Candidate, found by search" in claim.explanation for claim in found.values())
    figures = {"3.11": ("3.108", "3.112"), "0.48": ("0.481",), "0.56": ("0.00563",)}
    assert all(text in found[key].candidate for key, texts in figures.items() for text in texts)


def test_the_ledger_in_a_notebook():
    claims = ledger.claims()
    assert isinstance(claims, tuple)
    assert max(len(repr(claims)), len(repr(claims[0]))) < 100
    assert "rule inferred from it" in claims._repr_html_()
    assert "3.78" in claims.matching("table 2.3, u")._repr_html_()
    assert claims.to_frame().groupby("verdict").size()["misprint"] == len(claims.matching(verdict="misprint"))
    with pytest.raises(ValueError, match="did you mean misprint"):
        claims.matching(verdict="misprints")


def test_the_citation_names_this_version_and_the_four_sources():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert (citation["version"], len(citation["references"])) == (heatlib.__version__, 4)


def test_the_readme_gives_today_s_tally():
    readme = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
    for verdict, count, _ in ledger.tally(ledger.claims()).rows:
        assert f"{count} {'more' if verdict == 'rule inferred from it' else verdict}" in readme
