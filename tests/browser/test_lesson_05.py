"""Lesson 5 in Chromium: move a control, and read a number that is known from elsewhere."""

import pytest

from tests.support import printed


def test_error_limits(visitor):
    assert visitor.open("05-error-limits.ipynb").number("Two flowmeters, δQ") == printed("3.52")  # annex Б
    assert visitor.slide("Supply flow G1, m³/h", 3.6).number("Closed system, δQ1") == pytest.approx(
        2 + 4 * 3 / 30 + 0.01 * 20
    )
