"""The glossary explains the right thing, and its page is up to date."""

from collections import Counter

import nbformat
import pytest

from heatlib import glossary
from tools import make_glossary


@pytest.mark.parametrize(
    ("label", "key", "start"),
    [
        ("β", "", "Diameter ratio β: "),
        ("PRESSURE LOSS, kPa", "", "Pressure loss Δω: "),
        ("Pressure p, MPa", "", "Pressure p: "),
        ("Allowed pressure loss", "", "Allowed pressure loss: "),
        ("Least Reynolds numbers of the year", "", "Reynolds number Re: "),
        ("Anything", "pipes.supply.bore", "Pipe bore D: "),
        ("Anything", "pipes.meter.bore", "Pipe bore D: "),  # a pipe may be called "meter"
        ("Anything", "pipes.supply.meter.bore", "Bore d: "),
        ("Anything", "pipes.supply.run.upstream.1.distance", "Straight length: "),
    ],
)
def test_an_entry_is_found_by_symbol_label_or_key(label, key, start):
    assert glossary.explain(label, key).startswith(start)


@pytest.mark.parametrize("label", ["Side, m", "Wait, s", "Shift, h", "Plan C", ""])
def test_a_unit_or_a_lone_letter_is_not_taken_for_a_symbol(label):
    assert glossary.explain(label) == ""


def test_no_name_or_key_belongs_to_two_entries():
    names = Counter(
        name for term in glossary.terms() for name in {each.casefold() for each in (term.name, *term.labels)}
    )
    keys = Counter(key for term in glossary.terms() for key in term.keys)
    assert [name for name, count in (*names.items(), *keys.items()) if count > 1] == []


def test_the_page_is_made_from_the_data():
    cells = nbformat.read(make_glossary.PATH, 4).cells
    assert [cell.source for cell in cells] == make_glossary.sources(), "run: python -m tools.make_glossary"
