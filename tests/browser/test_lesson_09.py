"""Lesson 9 in Chromium: move a control, and read a number that is known from elsewhere."""


def test_ledger(visitor):
    assert visitor.open("09-ledger.ipynb").type("Search", "table 2.3").number("Numbers") == 6
    assert "3.11\t3.78" in visitor.dashboard.locator("table").inner_text()
