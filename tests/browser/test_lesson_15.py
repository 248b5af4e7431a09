"""Lesson 15 in Chromium: the project from nothing, as a student does it."""

from heatlib import course, station

REASONS = (
    "The bores are the best that the allowed loss and the straight pipe leave. One transmitter would not reach the "
    "least flow, so each pipe has two. Better thermometers would break the budget. I would next calibrate a plate."
)


def test_a_brief_is_met_and_a_station_audited(visitor):
    visitor.open("15-project.ipynb").type("Brief number", 12).click("Checklist")
    assert visitor.metric("Checklist") == "1 of 10"
    for error, score in (("0.5 %", "7 of 10"), ("0.1 %", "9 of 10")):
        for pipe in ("supply", "return"):
            visitor.choose(f"pipes.{pipe}.instruments.dp.reduced", error)
            visitor.choose(f"pipes.{pipe}.instruments.temperature.tolerance_class", "A")
        visitor.click("Design both meters")
        assert visitor.metric("Checklist") == score
    notes = f"It bills {visitor.metric('Heat flow')}, within {visitor.metric('Its uncertainty')}. {REASONS}"
    visitor.control("notes").locator("textarea").fill(notes)
    visitor.control("notes").locator("textarea").blur()
    assert visitor.settle().metric("Checklist") == "10 of 10"
    visitor.click("Your station")
    assert visitor.follow("Station").follow("Project").metric("Checklist") == "10 of 10"
    assert course.brief(12).mark(station.loads(visitor.download("Save file"))).passed

    visitor.click("Audit").type("Brief number", 1)
    for toggle in ("Pressure", "Roughness", "Taps", "Hand in the audit"):  # the third fault is the transmitter's
        visitor.control(f"Wrong in station 1/{toggle}").locator("input").check()
        visitor.settle()
    assert visitor.metric("Audit") == "6 of 8"
