"""From "New station" to a protocol, under a temporary folder as long as a Mac's. The flow is checked with fluids."""

import iapws
import pytest
from fluids.flow_meter import differential_pressure_meter_solver

from heatlib import station
from tests.browser import driver


def test_from_nothing_to_a_protocol(browser, tmp_path):
    with driver.heatlib(environment=driver.long_tmpdir(tmp_path)) as (address, _):
        visitor = driver.Visitor(browser, address).open("02-station.ipynb").click("New station")
        visitor.choose("What does the supply pipe carry?", "steam")
        visitor.type("Supply pressure", "10 barg").type("Supply temperature", "170 °C")
        assert "saturation temperature is 184.1" in visitor.control("Supply temperature").inner_text()
        visitor.type("Supply temperature", "200 °C").type("Inside diameter of the supply pipe", "DN150")
        visitor.choose("Which pipe is DN150?", "159.3 mm")
        visitor.type("Largest flow", "8 t/h").type("Least flow", "0.8 t/h")
        visitor.type("Required uncertainty of the flow", "1.5 %").choose("What comes back?", "metered")
        visitor.type("Return pressure", "3 barg").type("Return temperature", "90 °C")
        visitor.type("Inside diameter of the return pipe", "DN50").choose("Which pipe is DN50?", "54.5 mm")
        assert visitor.click("Create the station").metric("Flow in supply") == "8 t/h"
        assert visitor.dashboard.locator(".hl-finding.error").count() == 0
        protocol = visitor.download("Protocol")
        assert not visitor.problems
        visitor.leave()

    assert "No error was found" in protocol.decode()
    assert "within 1.5 %, as required" in protocol.decode()
    calculation = station.calculate(station.loads(protocol))
    assert len(calculation.file.get("pipes.supply.instruments.dp.ranges")) == 1
    assert calculation.ranges.pipes["supply"].least_measurable <= 0.8 / 3.6
    metered, steam = calculation.result.pipes["supply"].flow, iapws.IAPWS97(P=1.101325, T=473.15)
    by_fluids = differential_pressure_meter_solver(
        D=metered.pipe_bore,
        D2=metered.bore,
        P1=1101325,
        P2=1101325 - metered.dp,
        rho=steam.rho,
        mu=steam.mu,
        k=steam.w**2 * steam.rho / 1101325,
        taps="corner",
    )
    assert 3.6 * by_fluids * metered.edge_factor * metered.roughness_factor == pytest.approx(8, rel=1e-4)
