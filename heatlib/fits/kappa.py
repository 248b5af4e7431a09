"""The isentropic exponent κ of steam, by each method that a flow computer might use. p is in Pa and T in K.

>>> [round(float(METHODS[name](1e6, 523.15)), 4) for name in ("exact", "refit", "cp-cv")]
[1.3002, 1.3..., 1.3517]
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from heatlib import water
from heatlib._arrays import Values, floats, index_of, where
from heatlib._resources import read_toml
from heatlib.findings import InputError, error
from heatlib.fits import _kappa_paper, _kappa_table, published
from heatlib.fits._kappa_paper import paper_equation, paper_poles, paper_spoiled
from heatlib.fits._kappa_table import table
from heatlib.fits._polynomial import Fit
from heatlib.fits._ranges import StateRange
from heatlib.fits._targets import steam, target
from heatlib.water._gibbs import scaled_derivatives

__all__ = ["METHODS", "Method", "paper_equation", "paper_poles", "paper_spoiled", "rational_fits", "refits", "table"]

_REGION_2 = StateRange("steam", (273.15, 1073.15))
_WHOLE = "IF97 region 2: 0 to 800 °C, up to saturation, the boundary of region 3 or 100 MPa"
_THESIS = "97 to 800 °C, up to saturation, the boundary of region 3 or 100 MPa"


@dataclass(frozen=True)
class Method:
    """A way to get κ. Calling it gives NaN outside its range for arrays, and an `InputError` for one state.

    `note` is what its user should know before trusting it.
    """

    name: str
    title: str
    range: str
    _formula: Callable[[Values, Values], Values]
    note: str = ""
    _why_spoiled: Callable[[float, float], str] = lambda p, T: ""

    def __repr__(self) -> str:
        return f"<Method {self.name}: {self.title}>"

    def __call__(self, p: Values, T: Values) -> Values:
        kappa = self.where_valid(p, T)
        if np.ndim(kappa) or np.isfinite(kappa):
            return kappa
        p, T = floats(p, "Pa"), floats(T, "K")
        state = f"{p / 1e6:.6g} MPa and {T - water.ZERO_CELSIUS:.6g} °C"
        if (boiling := water.saturation_temperature(p)) > T >= water.ZERO_CELSIUS:
            problem = f"At {state} water is liquid, and κ is for steam"
            mend = f"raise the temperature above {boiling - water.ZERO_CELSIUS:.2f} °C"
            raise InputError(error("wrong-phase", problem, mend=mend, value=float(T), limit=float(boiling)))
        problem, mend = f"“{self.title}” has no value at {state}", f"it covers {self.range}"
        if reason := self._why_spoiled(p, T):
            problem, mend = f"{problem}: {reason}", "use the method exact, or paper-fit, which has no poles"
        raise InputError(error("kappa-range", problem, mend=mend))

    def where_valid(self, p: Values, T: Values) -> Values:
        """Return κ, or NaN outside the method's range."""
        index, p, T = index_of(p, T), floats(p, "Pa"), floats(T, "K")
        with np.errstate(all="ignore"):
            kappa = where(_REGION_2.contains(p, T), self._formula(p, T), np.nan)
        if index is None or np.shape(kappa) != index.shape:
            return kappa
        import pandas

        return pandas.Series(kappa, index, name="kappa")

    def deviation(self, p: Values, T: Values) -> Values:
        """Return the relative deviation from the exact κ."""
        return self.where_valid(p, T) / METHODS["exact"].where_valid(p, T) - 1

    def uncertainty(
        self, p: Values, T: Values, pressure_error: Values = 0.0, temperature_error: Values = 0.0
    ) -> Values:
        """Return δκ = √((kp·δp)² + (kT·δT)² + δM²), the κ paper's (15). All are fractions, δT of kelvins.

        δM joins the method's deviation at this state with the 0.5 % that Byts 2020 allows the exact κ.
        """
        p, T = floats(p, "Pa"), floats(T, "K")
        exact, step = self(p, T) / (1 + self.deviation(p, T)), 1e-6
        by_pressure = (1 - steam(p * (1 - step), T).isentropic_exponent / exact) / step
        by_temperature = (steam(p, T * (1 + step)).isentropic_exponent / exact - 1) / step
        of_state = np.hypot(by_pressure * pressure_error, by_temperature * temperature_error)
        return np.hypot(of_state, np.hypot(self.deviation(p, T), target("kappa").reference_error))


@cache
def refits() -> tuple[Fit, ...]:
    """Return our three fits, over the thesis's ranges and with as many coefficients."""
    return tuple(
        Fit(
            target("kappa"),
            over,
            tuple((i, j) for i, j, _ in e["terms"]),
            tuple(c for *_, c in e["terms"]),
            over.follows_boundary,
        )
        for over, e in zip(published.KAPPA_RANGES, read_toml("fits/kappa.toml")["ranges"], strict=True)
    )


@cache
def rational_fits() -> tuple[Fit, ...]:
    """Return our three rational formulas, again over the thesis's ranges and with as many coefficients."""
    return tuple(
        Fit(
            target("kappa"),
            over,
            tuple((i, j) for i, j, _ in e["numerator"] + e["denominator"]),
            tuple(c for *_, c in e["numerator"] + e["denominator"]),
            e["by_boundary"],
            len(e["denominator"]),
            e["stretch"],
            e["roots"],
            e["temperature_power"],
        )
        for over, e in zip(published.KAPPA_RANGES, read_toml("fits/kappa_rational.toml")["ranges"], strict=True)
    )


def _exact(p: Values, T: Values) -> Values:
    """Byts 2020, 3.62: κ = τ²·γπ·γττ / (π·[(γπ − τ·γπτ)² − τ²·γππ·γττ])."""
    shape = np.broadcast_shapes(p.shape, T.shape)
    # Each derivative comes multiplied by its own π and τ, and then the remaining ones cancel.
    g_p, _, g_pp, g_tt, g_pt = scaled_derivatives(2, *(np.broadcast_to(values, shape).ravel() for values in (p, T)))
    return (g_p * g_tt / ((g_p - g_pt) ** 2 - g_pp * g_tt)).reshape(shape)


def _heat_capacity_ratio(p: Values, T: Values) -> Values:
    state = steam(p, T)
    return state.isentropic_exponent * state.pressure * state.density_by_pressure / state.density


def _first_that_holds(parts: Sequence[Callable[[Values, Values], Values]], p: Values, T: Values) -> Values:
    kappa = np.nan
    for part in parts:
        kappa = where(np.isnan(kappa), part(p, T), kappa)
    return kappa


METHODS = {
    method.name: method
    for method in (
        Method("exact", "Exact, IF97", _WHOLE, _exact),
        Method(
            "thesis",
            "Thesis polynomials",
            _THESIS,
            partial(_first_that_holds, [partial(published.kappa, n) for n in range(3)]),
        ),
        Method("refit", "Our refit", _THESIS, lambda p, T: _first_that_holds(refits(), p, T)),
        Method("rational", "Our rational formulas", _THESIS, lambda p, T: _first_that_holds(rational_fits(), p, T)),
        Method(
            "paper",
            "κ paper's equation (form inferred)",
            "0 to 650 °C, up to saturation or 10 MPa, except near its poles at 190.8, 198.3 and 362.8 °C",
            _kappa_paper.guarded,
            "Our copy of the paper has the coefficients but not the equation. Its form is inferred from them, "
            "and gives all 273 values of the paper's table within 0.048 %.",
            _kappa_paper.why_spoiled,
        ),
        Method(
            "paper-table",
            "κ paper's table",
            "200 to 650 °C, as far up in pressure as its isotherms go",
            _kappa_table.interpolated,
        ),
        Method(
            "paper-fit", "Our fit to that table", "0 to 650 °C, up to saturation or 100 kgf/cm²", _kappa_table.fitted
        ),
        Method("cp-cv", "cp/cv (a mistake)", _WHOLE, _heat_capacity_ratio),
        Method("constant", "Constant 1.3", _WHOLE, lambda p, T: 1.3),
    )
}
