"""Expected values: the program's figures in Byts 2020, tables 4.5 to 4.8, and ISO 5167's tables applied by hand."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from heatlib import devices, installation, ledger, station
from heatlib.findings import has_error
from heatlib.installation import Conditioner, Fitting, Run, Step, Thermowell, lay_out
from heatlib.rules import Rules
from tests.support import refusal

ORIFICE, BETA, D = devices.get("orifice-corner", "gost-8.586"), 92.9742 / 207.174, 0.2069
BEND, FAR_BEND = (Fitting("bend"),), (Fitting("bend", 50 * D),)


def diameters(*upstream, beta=0.5, device=ORIFICE, **more):
    layout = lay_out(Run(upstream, **more), device, beta, 1.0)
    assert not has_error(layout.findings)
    return [round(length.actual, 2) for length in layout.lengths]


def limit(**run):
    """The limit that the one finding of a run at the thesis's orifice names."""
    (finding,) = lay_out(Run(**{"upstream": FAR_BEND} | run), ORIFICE, BETA, D).findings
    return finding.limit


def test_the_program_s_lengths():
    bend, downstream = lay_out(Run(BEND), ORIFICE, BETA, D).lengths
    assert [bend.a, bend.b, downstream.a, downstream.b] == pytest.approx([3.932, 1.242, 1.242, 0.621], abs=1e-3)


@pytest.mark.parametrize(
    ("run", "figure"),
    [
        ({"thermowell": Thermowell(0.014, "upstream", 3)}, 4.138),
        ({"thermowell": Thermowell(0.014, distance=0.5)}, 1.034),
        ({"thermowell": Thermowell(0.014, distance=4)}, 3.103),
        ({"conditioner": Conditioner("tube-bundle", length=0.1)}, 0.414),
        ({"conditioner": Conditioner("tube-bundle", length=1)}, 0.621),
        ({"conditioner": Conditioner("tube-bundle", 0.5)}, 2.638),
        ({"conditioner": Conditioner("tube-bundle", 8)}, 2.741),
        ({"steps": (Step(0.3, 0),)}, 0.414),
    ],
)
def test_the_program_s_distances(run, figure):
    assert limit(**run) == pytest.approx(figure, abs=1e-3)


def test_the_program_s_steps_eccentricity_and_thermowell():
    heights = [1e3 * limit(steps=(Step(distance, 0.02),)) for distance in (0.414, 2.06, 2.069, 3.30, 3.311)]
    assert heights == pytest.approx([0.62, 0.62, 4.14, 4.14, 12.42], abs=0.01)
    assert 1e3 * limit(eccentricity=0.004) == pytest.approx(2.68, abs=0.01)
    additions = [
        lay_out(Run(FAR_BEND, thermowell=Thermowell(0.014, "upstream", at)), ORIFICE, BETA, D).addition
        for at in (2.069, 2.40)
    ]
    assert additions == pytest.approx([0.005, 0.0042], abs=1e-5)


def test_the_program_s_unexplained_figures_are_listed_as_such():
    unexplained = {c.as_printed: c.verdict for c in ledger.claims() if "unexplained" in c.note}
    assert unexplained == dict.fromkeys(["4.133", "2.071", "3.308"], "not reproduced")


@pytest.mark.parametrize(
    ("device", "fitting", "beta", "columns"),
    [
        ("orifice-flange", "bend", 0.1, (6, 3)),
        ("orifice-flange", "bend", 0.55, (32, 11)),
        ("orifice-flange", "reducer", 0.51, (9, 5)),  # 8.1, rounded up
        ("orifice-flange", "downstream", 0.63, (7, 3.5)),
        ("nozzle-isa1932", "bends-perpendicular", 0.6, (48, 24)),
        ("venturi-cast", "gate-valve", 0.5, (3.5, 2.5)),
        ("venturi-cast", "downstream", 0.55, (2.2, 2.2)),  # four throat diameters
    ],
)
def test_interpolation(device, fitting, beta, columns):
    assert installation.required_diameters(devices.get(device), fitting, beta) == pytest.approx(columns)


def test_a_second_fitting_needs_half_its_length_at_0_67_and_all_of_it_from_the_plate():
    assert diameters(Fitting("gate-valve"), Fitting("bend")) == [12, 44 / 2, 6]
    assert diameters(Fitting("gate-valve", length=1), Fitting("bends-perpendicular", spacer=2)) == [12, 75 - 13, 6]
    # Behind a reducer from 2 D, those diameters are the wider pipe's.
    assert diameters(Fitting("reducer", bore=2, length=2), Fitting("bend")) == [8, 44, 6]
    assert diameters(Fitting("bend"), Fitting("gate-valve"), device=devices.get("nozzle-isa1932")) == [14, 20 / 2, 6]


def test_a_worse_third_fitting_stands_in_for_the_second_unless_it_is_over_5_d_away():
    valve = Fitting("gate-valve")
    assert diameters(valve, valve, Fitting("bend"))[1:3] == [18 / 2, 5.01]
    assert diameters(valve, valve, Fitting("bend", 3))[1] == 44 / 2


def test_bends_merge_within_30_d():
    assert diameters(Fitting("bend"), Fitting("bend", 3)) == [75, 6]
    assert diameters(Fitting("bend"), Fitting("bend", 12)) == [44, 6]
    assert diameters(Fitting("bend"), Fitting("bend", 12, plane="same")) == [18, 6]
    assert diameters(Fitting("bend"), Fitting("bend", 31)) == [22, 31, 6]


def test_the_one_shortening_goes_where_it_saves_most():
    assert diameters(Fitting("bend"), shorten=True) == [9, 6]
    assert diameters(Fitting("reducer", bore=2, length=2), Fitting("bend"), shorten=True) == [8, 20, 6]
    assert diameters(Fitting("expander", bore=0.5, length=1.5), Fitting("bend"), shorten=True) == [9, 11.5, 6]
    assert diameters(Fitting("bend"), available_length=20) == [9, 6]


@given(
    st.lists(st.sampled_from(list(installation.FITTINGS)), min_size=1, max_size=3),
    st.sampled_from(["orifice-corner", "nozzle-isa1932", "venturi-cast"]),
    st.floats(0.3, 0.75),
    st.booleans(),
)
def test_computed_lengths_pass_their_own_audit(kinds, name, beta, shorten):
    device = devices.get(name)
    computed = lay_out(Run(tuple(map(Fitting, kinds)), shorten=shorten), device, beta, 0.1)
    *upstream, downstream = (length.actual for length in computed.lengths)
    run = Run(tuple(map(Fitting, kinds, upstream)), Fitting("bend", downstream))
    audited = lay_out(run, device, beta, 0.1)
    assert not has_error(audited.findings)
    assert audited.addition == computed.addition <= 0.005 * shorten


def test_additions_go_arithmetically_onto_c_and_reach_the_energy(thesis):
    changes = {"pipes.supply.run.upstream.0.distance": "2 m", "pipes.supply.run.eccentricity": "4 mm"}
    before, after = station.calculate(thesis), station.calculate(thesis.edited(changes))
    of_c = next(source for source in after.uncertainty().inputs if source.name == "supply.discharge_coefficient")
    assert 200 * of_c.uncertainty == pytest.approx(0.5 + 0.5 + 0.3)
    weight = 162.188 / 3.6 * 546.767 / 11414.2
    assert after.budget.relative**2 - before.budget.relative**2 == pytest.approx(
        weight**2 * (0.013**2 - 0.005**2), rel=0.005
    )


def test_a_recalled_row_is_named_until_the_user_replaces_it():
    for fitting, named in ((Fitting("globe-valve"), True), (Fitting("globe-valve", column_a=30), False)):
        layout = lay_out(Run((fitting,)), ORIFICE, 0.5, 1.0, rules := Rules())
        assert ("gost-only-fittings" in [rule.name for rule in rules.unverified]) == named
        assert layout.lengths[0].a == (22 if named else 30)


def test_a_plate_is_thick_enough_neither_to_yield_nor_to_bend():
    # ISO/TR 9464 by hand. Yielding: 0.2069·√(61782/10⁸·(0.681 − 0.651·0.45)) m.
    assert installation.plate_for(0.45, 0.2069, 61782).least > 0.003203
    plate = installation.plate_for(0.45, 0.2069, 61782, thickness=0.2069 / 50)
    assert 100 * plate.flow_error == pytest.approx(61782 / 193e9 * 50**2 * (2.93625 * 50 - 79.461), rel=1e-4)


def test_a_negative_length_is_refused_by_name():
    finding = refusal(lay_out, Run((Fitting("bend"), Fitting("tee", -1.0))), ORIFICE, 0.5, 0.1)
    assert (finding.code, finding.field) == ("impossible-geometry", "upstream.1.distance")
