"""Expected values: hand arithmetic by IEC 60751, on the numbers that the question prints."""

import math

from tests.course.support import variants


def test_a_row_by_hand():
    for problem, (supply, back, meter) in variants("13.3", 40):
        pair = 100 * math.hypot(0.15 + 0.002 * supply, 0.15 + 0.002 * back) / (supply - back)
        assert problem.mark(f"{math.hypot(pair, meter)} %").right
