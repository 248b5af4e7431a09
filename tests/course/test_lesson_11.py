"""Expected values: `iapws` and sums by hand, from the numbers in the question as a student reads them."""

import iapws
import pytest

from heatlib.workbook import Dashboard
from tests.course.support import variants
from tests.notebooks.lessons import executed


def test_the_register_gives_the_energy_of_iapws():
    for problem, (first, _, zero, _, last, hot, _, cold, *_) in variants("11.2"):
        supply, back = (iapws.IAPWS97(P=1.6, T=celsius + 273.15) for celsius in (hot, cold))
        assert (zero, problem.answer) == (0, pytest.approx(1e3 * (last - first) * back.rho * (supply.h - back.h)))


def test_the_price_of_a_gap_can_be_read_from_the_dashboard():
    dashboard = Dashboard(executed("11-archive.ipynb")[0]["view"]).set("Archive", "two-pipe-week")
    for problem, (minutes, price) in variants("11.5", 4):
        before, after = (
            float(dashboard.set("Longest gap to bridge, min", limit).metrics["Energy"].split()[0])
            for limit in (0, minutes)
        )
        assert problem.mark(f"{price * (after - before):.0f}").right
