"""The fitting tool. Expected values: a polynomial that is known beforehand, Chebyshev's theorem, and a C compiler."""

import csv
import io
import shutil
import subprocess

import numpy as np
import pytest

from heatlib import fits
from tests.support import missing_tool, refusal

KAPPA = fits.target("kappa")
PLANT = fits.StateRange("steam", (473.15, 573.15), (0.2e6, 1.4e6))


@pytest.mark.parametrize("method", fits.METHODS)
def test_a_polynomial_is_found_again(method):
    known = fits.Target("known", "", lambda p, T: 2 + (T - 523.15) / 50 * 0.3 - 0.1 * (p / 1.4e6) ** 2, PLANT)
    found = fits.fit(known, degrees=(1, 2), method=method)
    terms = dict(zip(found.powers, found.coefficients, strict=True))
    assert terms == pytest.approx(dict.fromkeys(terms, 0) | {(0, 0): 2, (1, 0): 0.3, (0, 2): -0.1}, abs=1e-9)
    if method != "two-stage":
        assert set(fits.fit(known, degrees=(3, 3), method=method, keep=3).powers) == {(0, 0), (1, 0), (0, 2)}


def test_minimax_reaches_chebyshev_s_bound():
    # The best quadratic misses β³ on an interval of half-width 0.3 by 0.3³/4.
    cubic = fits.Target("cubic", "", lambda beta: 1000 + beta**3, fits.BetaRange(0.2, 0.8))
    assert fits.fit(cubic, degrees=(2, 0), method="minimax").errors().worst == pytest.approx(
        0.3**3 / 4 / 1000, rel=2e-3
    )


def test_errors_are_measured_off_the_fitted_grid_and_rounding_shows():
    through_every_point = fits.fit(KAPPA, PLANT, (2, 2), method="two-stage", grid=(3, 3))
    assert through_every_point.errors((3, 3)).worst < 1e-12 < 1e-4 < through_every_point.errors().worst
    assert through_every_point.rounded(2).errors().worst > through_every_point.rounded(7).errors().worst


def test_the_shipped_refit_comes_from_the_recipe_in_its_file():
    shipped = fits.kappa.refits()[2]
    again = fits.fit(KAPPA, shipped.range, (6, 8), method="minimax", grid=(45, 45), keep=11)
    assert again.errors().worst == pytest.approx(shipped.errors().worst, rel=1e-3)


EXPORTS = {
    **{f"range {n + 1}": lambda n=n: fits.kappa.refits()[n] for n in range(3)},
    **{name: lambda name=name: fits.fit(fits.target(name)) for name in fits.TARGETS if name != "kappa"},
    "one term": lambda: fits.fit(KAPPA, PLANT, (0, 0)),
}


@pytest.mark.parametrize("name", EXPORTS)
def test_exported_c_and_python_agree_with_the_fit_inside_and_outside_its_range(name, tmp_path):
    if not (compiler := shutil.which("cc")):
        missing_tool("no C compiler found: install one (Debian: apt install gcc)")
    fit, random = EXPORTS[name](), np.random.default_rng(8)
    inside = [values.ravel() for values in fit.range.grid(np.linspace(0, 1, 9), np.linspace(0.01, 1, 9))]
    points = np.column_stack([np.r_[values, values * random.uniform(0.6, 1.6, values.size)] for values in inside])
    expected = fit(*points.T)
    assert np.isnan(expected).any() and np.isfinite(expected[: len(points) // 2]).all()

    calls = "".join(f'printf("%.17g\\n", f({", ".join(map(repr, point))}));' for point in points.tolist())
    (tmp_path / "fit.c").write_text(
        f"{fits.to_c(fit, 'f')}#include <stdio.h>\nint main(void) {{ {calls} return 0; }}\n"
    )
    subprocess.run([compiler, "-std=c99", "-Wall", "-Werror", "fit.c", "-o", "fit", "-lm"], cwd=tmp_path, check=True)
    from_c = [float(line) for line in subprocess.check_output([tmp_path / "fit"]).split()]
    exec(fits.to_python(fit, "f"), scope := {})
    for values in (from_c, [scope["f"](*point) for point in points.tolist()]):
        np.testing.assert_allclose(values, expected, rtol=1e-9, atol=1e-14)


def test_the_csv_keeps_every_digit():
    fit = fits.fit(KAPPA, PLANT)
    rows = list(csv.DictReader(io.StringIO(fits.to_csv(fit).decode("utf-8-sig"))))
    assert tuple(float(row["coefficient"]) for row in rows) == fit.coefficients


@pytest.mark.parametrize(
    ("code", "attempt"),
    [
        ("too-few-points", lambda: fits.fit(KAPPA, PLANT, (4, 2), grid=(3, 9))),
        ("ill-conditioned", lambda: fits.fit(KAPPA, fits.StateRange("steam", (600, 700), (1e6, 1.001e6)), (2, 8))),
        ("fit-size", lambda: fits.fit(KAPPA, PLANT, (40, 2))),
        ("fit-size", lambda: fits.fit(KAPPA, PLANT, grid=(10**6, 9))),
        ("fit-range", lambda: fits.StateRange("steam", (350, 400), (1e6, 2e6))),
        ("fit-range", lambda: fits.StateRange("steam", (600, 500))),
        ("fit-range", lambda: fits.fit(KAPPA, fits.BetaRange(0.2, 0.7))),
        ("bad-value", lambda: fits.to_c(fits.kappa.refits()[0], "f(); g")),
    ],
)
def test_bad_fits_are_refused(code, attempt):
    assert refusal(attempt).code == code
