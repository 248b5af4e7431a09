"""Lesson 6 in Chromium: move a control, and read a number that is known from elsewhere."""


def test_beta(visitor):
    visitor.open("06-beta.ipynb").click("Pin this case").type("duty.dp", "6300 kgf/m2")
    assert visitor.metric("Bore to buy") == "92.80 mm"  # Byts 2020, figure 4.6
    assert "pinned case" in visitor.download("Download the data of").decode()
    assert visitor.metric("β") == "0.4488"  # of the same meter: 92.9742 mm in 207.174 mm
    assert visitor.metric("Δp range") == "61.78 kPa"
    assert visitor.click("GOST").metric("Pressure loss") == "4916 kgf/m²"
