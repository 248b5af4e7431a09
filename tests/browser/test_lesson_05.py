"""Lesson 5 in Chromium: move a control, and read a number that is known from elsewhere."""

import pytest

from tests.support import printed


def test_error_limits(visitor):
    assert visitor.open("05-error-limits.ipynb").number("Two flowmeters") == printed("3.52")  # annex Б
    assert visitor.slide("Supply flow, m³/h", 3.6).number("Class limit") == pytest.approx(2 + 4 * 3 / 30 + 0.01 * 20)
