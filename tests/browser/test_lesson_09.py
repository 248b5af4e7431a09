"""Lesson 9 in Chromium: move a control, and read a number that is known from elsewhere."""


def test_ledger(visitor):
    assert visitor.open("09-ledger.ipynb").type("Search", "table 2.3").number("Numbers") == 6
    assert "3.11\t3.779" in visitor.dashboard.locator("table").inner_text()
    assert visitor.click("Fits").choose("Published fit", "loss-orifice").metric("Digits that agree") == "13 of 13"
    assert "figure 3.9" in visitor.click("Figures").choose("Left figure", "3.9").dashboard.inner_text()
    assert visitor.click("An unstated input").slide("Assumed u(T), K", 0.25).metric("Reproduced") == "3 of 3"
