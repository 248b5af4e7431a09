"""Expected values: iapws, and Byts 2020 as printed or as recomputed with iapws."""

import numpy as np
import pandas
import pint
import pytest
from fluids.flow_meter import orifice_expansibility_1989
from iapws import IAPWS97

from heatlib import devices, fits, station
from heatlib.fits import kappa, published
from tests.support import printed, refusal

EXACT = kappa.METHODS["exact"]
# Tables 4.14 to 4.16: β at each Δω/Δp.
LOSS_TABLES = {
    "orifice-corner": {
        0.98: 0.1203,
        0.95: 0.1909,
        0.9: 0.2824,
        0.82: 0.3966,
        0.72: 0.5112,
        0.62: 0.6083,
        0.52: 0.694,
        0.45: 0.749,
    },
    "nozzle-isa1932": {
        0.92: 0.2074,
        0.84: 0.2886,
        0.725: 0.398,
        0.605: 0.5047,
        0.485: 0.6051,
        0.37: 0.6963,
        0.3: 0.7497,
    },
    "nozzle-long-radius": {
        0.92: 0.2076,
        0.84: 0.2894,
        0.725: 0.3978,
        0.605: 0.5018,
        0.475: 0.6063,
        0.35: 0.7002,
        0.285: 0.7469,
    },
}


@pytest.mark.parametrize("device", LOSS_TABLES)
def test_tables_4_14_to_4_16(device):
    ratios, betas = np.array(list(LOSS_TABLES[device].items())).T
    np.testing.assert_allclose(published.allowed_beta(device, ratios), betas, atol=2e-4)
    np.testing.assert_allclose(fits.target("loss-ratio", device).exact(betas), ratios, atol=0.011)


def test_a_venturi_tube_has_no_printed_quadratic():
    assert refusal(published.allowed_beta, "venturi-cast", 0.1).code == "no-published-fit"


def test_equation_3_62_is_w2_rho_over_p():
    random = np.random.default_rng(97)
    T = random.uniform(280, 1073, 200)
    p = fits.steam_boundary(T) * random.uniform(0.7, 0.999, 200) ** random.choice([1, 10], 200)
    p, T = p[p > 700], T[p > 700]
    states = [IAPWS97(P=pascals / 1e6, T=kelvins) for pascals, kelvins in zip(p, T, strict=True)]
    np.testing.assert_allclose(EXACT(p, T), [s.w**2 * s.rho / (s.P * 1e6) for s in states], rtol=1e-10)
    np.testing.assert_allclose(kappa.METHODS["cp-cv"](p, T), [s.cp / s.cv for s in states], rtol=1e-9)


@pytest.mark.parametrize(
    ("part", "figures"),
    [(0, ("-0.23", "2.02", "0.81")), (1, ("-3.03", "2.93", "2.45")), (2, ("-1.44", "1.66", "1.16"))],
)
def test_the_printed_polynomials_give_the_recomputed_bands(part, figures):
    errors = published.kappa_errors(part)
    assert [100 * value for value in (*errors.band, errors.method_error)] == [printed(text) for text in figures]


@pytest.mark.parametrize(("part", "count", "percent"), [(0, 14, 0.15), (1, 14, 0.35), (2, 11, 0.35)])
def test_our_refit_on_a_dense_grid(part, count, percent):
    ours = kappa.refits()[part]
    assert len(ours.coefficients) <= count
    assert 100 * ours.errors((401, 307)).worst <= percent


def test_the_paper_s_table_and_our_fit_to_it():
    p, T, values = kappa.table()
    assert values.size == 273
    np.testing.assert_allclose(kappa.METHODS["paper-fit"](p, T), values, rtol=5e-4)
    np.testing.assert_allclose(kappa.METHODS["paper-table"](p[T > 400], T[T > 400]), values[T > 400], rtol=1e-9)


def test_the_paper_s_own_equation_gives_its_table():
    p, T, values = kappa.table()
    assert 100 * np.abs(kappa.METHODS["paper"](p, T) / values - 1).max() == printed("0.0476")
    assert "inferred" in kappa.METHODS["paper"].title


def test_the_paper_s_poles_are_refused():
    # By hand, t = −100·b/a: 652539/341959, 76464960/38560530 and 37573.85/10357.53.
    poles = [(pole.temperature - 273.15, pole.inside) for pole in kappa.paper_poles()]
    assert poles == [(printed("190.82"), True), (printed("198.30"), True), (printed("362.77"), False)]
    for kgf, celsius, value, pole in (
        (10, 190.8, "2.54", 190.8),
        (10, 198.3, "3.06", 198.3),
        (100, 350, "1.317", 362.8),
    ):
        state = kgf * 98066.5, celsius + 273.15
        assert kappa.paper_equation(*state) == printed(value)
        assert f"pole at {pole} °C" in refusal(kappa.METHODS["paper"], *state).message
    assert np.isnan(kappa.METHODS["paper"].where_valid(1e3, kappa.paper_poles()[0].temperature))


def test_what_the_paper_s_method_lets_through_is_as_good_as_its_table():
    p, T = fits.StateRange("steam", (274.15, 923.15), (0, 10e6)).grid(np.linspace(0, 1, 2597), np.linspace(0, 1, 21))
    deviation, celsius = 100 * kappa.METHODS["paper"].deviation(p, T), T - 273.15
    # The table is 0.8 % below to 2.1 % above IF97, and stops a little short of saturation.
    assert -1 < np.nanmin(deviation) < np.nanmax(deviation) < 2.4
    near_a_pole = ((celsius > 168) & (celsius < 199.6)) | ((celsius > 322) & (celsius <= 350.001))
    assert not np.isnan(deviation[~near_a_pole]).any()


def test_a_station_is_refused_at_a_pole():
    edits = {"meter.kappa_method": "paper", "temperature": "191 °C", "pressure": "1 MPa"}
    file = station.example("steam-line").edited({f"pipes.steam.{key}": value for key, value in edits.items()})
    assert any(found.code == "kappa-range" and "190.8" in found.message for found in station.calculate(file).findings)


def test_a_method_keeps_an_index_and_converts_units():
    units, pressures = pint.UnitRegistry(), pandas.Series([1e6, 2e6], ["a", "b"])
    assert list(EXACT(pressures, 523.15).index) == ["a", "b"]
    assert EXACT(units.Quantity(10, "bar"), units.Quantity(250, "degC")) == pytest.approx(EXACT(1e6, 523.15))


def test_equations_3_80_and_3_81():
    (ChT, as_printed), (mended_ChT, mended) = (
        published.enthalpy_sensitivities(1e6, 350, mended=m) for m in (False, True)
    )
    assert (as_printed, mended) == (printed("-0.317"), printed("0.00287"))
    assert ChT == -mended_ChT == pytest.approx(1.3471 * 3.5**3 - 19.8754 * 3.5**2 + 96.8585 * 3.5 - 158.4162)


def test_each_method_knows_its_range():
    assert "179.89 °C" in refusal(EXACT, 1e6, 400).message
    assert refusal(kappa.METHODS["thesis"], 1e4, 350).code == refusal(EXACT, 60e6, 700).code == "kappa-range"
    assert list(np.isnan(kappa.METHODS["paper-fit"]([1e6, 12e6], 700))) == [False, True]


def test_the_uncertainty_of_kappa():
    def exact(mpa, T):
        return (state := IAPWS97(P=mpa, T=T)).w ** 2 * state.rho / (mpa * 1e6)

    now = exact(10, 620)
    parts = [
        (exact(10.001, 620) / now - 1) * 1e4 * 0.05,
        (exact(10, 620.062) / now - 1) * 1e4 * 0.02,
        1.3 / now - 1,
        0.005,
    ]
    assert kappa.METHODS["constant"].uncertainty(10e6, 620, 0.05, 0.02) == pytest.approx(
        np.linalg.norm(parts), rel=1e-3
    )


def test_a_station_meters_with_its_own_method():
    file = station.example("steam-line").edited({"pipes.steam.meter.kappa_method": "constant"})
    metered = station.calculate(file).result.pipes["steam"].flow
    beta = metered.beta
    assert metered.expansibility == pytest.approx(
        1 - (0.351 + 0.256 * beta**4 + 0.93 * beta**8) * (1 - (1 - 36 / 1300) ** (1 / 1.3))
    )


def test_the_older_orifice_equations():
    older = devices.older_orifice()
    assert older.expansibility(0.5, 0.1, 1.3) == pytest.approx(orifice_expansibility_1989(0.2, 0.1, 1e6, 0.9e6, 1.3))
    # Stolz's equation at β = 0.5 and Re = 10⁶, term by term.
    assert older.discharge(0.5, 0.2)(1e6) == pytest.approx(0.5959 + 0.007278 - 0.000719 + 0.000513, abs=2e-6)
