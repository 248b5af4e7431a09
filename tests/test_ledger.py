"""The verdicts are pinned in ledger_verdicts.txt; the numbers behind them are checked by each topic's own tests."""

import re
from pathlib import Path

import pytest

from heatlib import ledger
from heatlib._resources import NOTEBOOKS

ROOT = Path(__file__).parents[1]


def test_no_verdict_changes():
    text = (ROOT / "tests/ledger_verdicts.txt").read_text(encoding="utf-8")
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
        (1.0, {"key": ""}, "not checkable"),
    ],
)
def test_a_verdict_follows_from_the_numbers(computed, more, verdict):
    row = {"source": "", "item": "", "lesson": "", "printed": "1.23", "key": "x"} | more
    assert ledger._judged(row, {"x": computed}).verdict == verdict


def test_the_readme_gives_today_s_tally():
    readme = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
    for verdict, count, _ in ledger.tally(ledger.claims()).rows:
        assert f"{count} {verdict}" in readme
