"""A student at exercise 1.4, on whatever page shows it. Expected values: iapws, from the number in the question."""

import re

from iapws import IAPWS97


def answer_wrongly_and_then_rightly(page):
    card = page.locator(".hl-exercise", has_text="Where does it boil?")

    def boiling(atmosphere):
        gauge = float(re.search(r"reads ([\d.]+)\sbar", card.inner_text())[1])
        return IAPWS97(P=gauge / 10 + atmosphere, x=0).T

    def answer(text):
        card.locator("input").fill("")
        card.locator("input").press_sequentially(text)
        card.locator("input").press("Enter")
        return card.get_attribute("data-mark"), card.get_by_role("status").inner_text()

    card.locator("input").wait_for()
    mark, reply = answer(f"{boiling(0) - 273.15:.1f} °C")
    assert (mark, "gauge pressure" in reply, card.locator(".hl-solution").is_visible()) == ("wrong", True, False)
    card.get_by_role("button", name="Hint").click()
    assert card.locator(".hl-hint").is_visible()
    first = f"{boiling(0.101325):.1f} K"
    assert (answer(first)[0], card.locator(".hl-solution").is_visible()) == ("right", True)
    card.get_by_role("button", name="Other numbers").click()
    assert answer(first)[0] == "wrong"
    assert answer(f"{boiling(0.101325):.1f} K")[0] == "right"
