"""Lesson 6 in Chromium: move a control, and read a number that is known from elsewhere."""


def test_beta(visitor):
    visitor.open("06-beta.ipynb").click("Pin this case").type("duty.dp", "6300 kgf/m2")
    assert visitor.metric("Bore to buy") == "92.80 mm"  # Byts 2020, figure 4.6
    assert "pinned" in visitor.dashboard.locator(".legend").text_content()
