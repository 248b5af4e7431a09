"""The same work by other libraries."""

from fluids.flow_meter import differential_pressure_meter_solver


def orifice_flow(p, dp, density, viscosity, d=0.0928, D=0.2069):
    return differential_pressure_meter_solver(
        D=D, D2=d, P1=p, P2=p - dp, rho=density, mu=viscosity, k=1.3, taps="corner", epsilon_specified=1
    )
