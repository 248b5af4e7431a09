"""Lesson 14 in Chromium: a student's own readings go to a station, and a virtual rig's fault is found."""

import fluids
import pytest

from heatlib import station

# A small Venturi tube with C = 0.97, by `fluids`: piezometers, and the time to collect 10 litres at 20 °C.
HEIGHTS = 40, 80, 120, 180, 240
TIMES = [
    9.982 / fluids.flow_meter_discharge(0.026, 0.016, 2e5, 2e5 - 997 * 9.80665e-3 * h, 998.2, 0.97) for h in HEIGHTS
]
SHEET = "Venturi, bench 2\nh1 (mm);h2 (mm);V;t (s)\n" + "".join(
    f"260;{260 - h};10;{time:.3f}\n".replace(".", ",") for h, time in zip(HEIGHTS, TIMES, strict=True)
)


def test_own_readings_are_asked_about_calibrated_and_put_into_a_station(visitor):
    visitor.open("14-calibration.ipynb").choose("Readings from", "own")
    assert b"Mass [kg]" in visitor.download("Blank sheet")
    assert visitor.upload("Open readings", "bench.csv", SHEET.encode()).codes() == ["question"]
    visitor.choose("answer-units-V", "l").choose("answer-decimal-", "comma").choose("answer-manometer-", "piezometers")
    visitor.choose("Device", "venturi-machined").type("Bore d", "16 mm").type("Pipe bore D", "26 mm")
    assert visitor.number("C at mid-range") == pytest.approx(0.97, abs=2e-4)
    assert "does not hold for a pipe below 50 mm" in visitor.dashboard.inner_text()
    visitor.click("In a station").click("Put the calibration in")
    saved = station.calculate(station.loads(visitor.download("Save file")))
    assert saved.result.pipes["supply"].flow.discharge_coefficient == pytest.approx(0.97, abs=2e-4)


def test_a_fault_is_found_and_repaired(visitor):
    visitor.open("14-calibration.ipynb?tab=Find+the+fault").type("Rig number", 2)
    assert visitor.number("Gap to the standard") < -2
    for toggle in ("Watch the filled tank for a minute", "Reveal the fault"):
        visitor.control(toggle).locator("input").check()
        visitor.settle()
    assert "Your verdict is right" in visitor.choose("Your verdict", "leak").dashboard.inner_text()
    assert "The tank loses" in visitor.dashboard.inner_text()
    visitor.control("Repair the rig").locator("input").check()
    assert abs(visitor.settle().number("Gap to the standard")) < 0.7
