"""Systems of units. The factors are those of NIST SP 811, appendix B, with the international table Btu and calorie."""

import pytest

from heatlib import measures
from heatlib.findings import InputError
from heatlib.tables import Table

SI_VALUE_OF_ONE = {
    "us": {
        "pressure": 6894.757,
        "pressure difference": 249.0889,
        "temperature": 255.92778,
        "temperature difference": 5 / 9,
        "length": 0.0254,
        "distance": 0.3048,
        "mass flow": 1e3 * 1.259979e-4,
        "volume flow": 6.309020e-5,
        "power": 1e6 * 0.2930711,
        "small power": 1e3 * 0.2930711,
        "energy": 1.055056e9,
        "mass": 453.5924,
        "volume": 3.785412e-3,
        "density": 16.01846,
        "enthalpy": 2326,
        "entropy": 4186.8,
        "viscosity": 1e-3,
        "speed": 0.3048,
    },
    "gost": {"pressure": 98066.5, "pressure difference": 9.80665, "power": 1.163e6, "enthalpy": 4186.8},
    "metric": {"viscosity": 1e-6, "entropy": 1e3, "percentage": 0.01},
}


@pytest.mark.parametrize("system", SI_VALUE_OF_ONE)
def test_the_factors(system):
    with measures.using(system):
        for kind, si in SI_VALUE_OF_ONE[system].items():
            assert measures.value(si, kind) == pytest.approx(1, rel=1e-5), kind


def test_a_difference_has_no_offset_and_the_choice_ends_with_its_block():
    with measures.using("US"):
        assert measures.uncertain(10, 1, "temperature difference") == "18.0 ± 1.8 °F"
        assert measures.uncertain(373.15, 1, "temperature") == "212.0 ± 1.8 °F"
    assert measures.amount(373.15, "temperature") == "100 °C"


def test_a_table_converts_its_numbers_and_leaves_its_words():
    with measures.using("gost"):
        table = Table(["Pipe", ("Pressure", "pressure")], [["a", 196133], ["b", None], ["c", "not given"]])
    assert table.to_csv().decode("utf-8-sig").split("\r\n")[:4] == [
        'Pipe,"Pressure, kgf/cm²"',
        "a,2.0",
        "b,",
        "c,not given",
    ]


def test_an_unknown_system_or_kind_is_named():
    with pytest.raises(InputError, match="Did you mean gost"), measures.using("ghost"):
        pass
    with pytest.raises(KeyError, match="did you mean pressure"):
        measures.unit("presure")
