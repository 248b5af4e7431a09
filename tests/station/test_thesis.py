"""Expected values: the program's printout in Byts 2020, figure 4.6."""

import pytest

from heatlib import station
from tests.support import printed

# Key, the factor to the printed unit, supply, return.
FIGURES = [
    ("density", 1, "935.123", "977.971"),
    ("viscosity", 1, "0.00021309", "0.00040367"),
    ("enthalpy", 1e-3, "546.767", "293.432"),
    ("pipe_bore", 1e3, "207.174", "207.020"),
    ("bore", 1e3, "92.9742", "92.8773"),
    ("approach_factor", 1, "1.02092", "1.02089"),
    ("reynolds", 1, "1299379", "686371"),
    ("discharge_coefficient", 1, "0.602307", "0.602671"),
    ("edge_factor", 1, "1.00395", "1.00396"),
    ("roughness_factor", 1, "1.00000", "1.00000"),
    ("mass_flow", 3.6, "162.188", "162.177"),
    ("pressure_loss", 1 / 9.80665, "4916.2", "4714.3"),
]


@pytest.mark.parametrize(("key", "factor", "supply", "back"), FIGURES)
def test_every_printed_figure(key, factor, supply, back):
    pipes = station.calculate("thesis").to_json()["pipes"]
    assert [pipes[name][key] * factor for name in ("supply", "return")] == [printed(supply), printed(back)]


def test_heat_flow():
    assert station.calculate("thesis").heat_flow / 1e6 == printed("11.4142")


def test_iso_has_no_edge_or_roughness_factor(thesis):
    absent = dict.fromkeys(
        f"pipes.supply.{key}" for key in ("roughness", "meter.edge_radius", "meter.inspection_interval")
    )
    supply = station.calculate(thesis.edited({"standard": "iso-5167"} | absent)).result.pipes["supply"]
    assert supply.mass_flow * 3.6 == pytest.approx(162.188 / 1.00395, rel=1e-5)


def test_own_expansion_coefficient_and_calibrated_c(thesis):
    changes = {
        "pipes.supply.meter.expansion_coefficient": "10e-6 1/K",
        "pipes.supply.meter.discharge_coefficient": 0.61,
    }
    metered = station.calculate(thesis.edited(changes)).result.pipes["supply"].flow
    assert (metered.bore, metered.discharge_coefficient) == pytest.approx((0.0928 * 1.0011, 0.61))
