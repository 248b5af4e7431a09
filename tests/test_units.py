"""Expected values: the units' definitions, by hand."""

import pytest

from heatlib import units


@pytest.mark.parametrize(
    ("kind", "value", "spellings"),
    [
        (
            "pressure",
            830e3,
            ["0.83 MPa", "0,83 МПа", "830kPa", "8.3 bar(a)", "8,3 бар абс.", "0.83 mpa", "830 000 Pa", "8.3e5 N/m²"],
        ),
        ("pressure", 601325, ["5 barg", "5 bar(g)", "5 bar g", "0.5 MPa gauge", "0,5 МПа изб.", "500 кПа надл."]),
        ("pressure", 196133, ["2 kgf/cm2", "2 кгс/см²", "2 kgf/cm^2", "2 ата"]),
        (
            "pressure difference",
            61781.895,
            ["6300 kgf/m2", "6\u00a0300 кгс/м2", "6300 mmH2O", "6300 мм вод. ст.", "6,300.0 kgf/m**2"],
        ),
        ("temperature", 403.15, ["130 °C", "130°С", "130 degC", "130 ℃", "130 ºC", "403.15 K", "266 °F", " 130  C "]),
        ("temperature", 263.15, ["−10 °C"]),
        ("temperature difference", 5, ["5 K", "5 °C", "9 °F"]),
        ("mass flow", 10, ["36 t/h", "36 т/год", "36 т/ч", "10 kg/s"]),
        ("volume flow", 0.01, ["36 m3/h", "36 м³/год", "10 l/s", "36 куб.м/ч"]),
        (
            "volume flow",
            6 / 3600,
            ["0.144 ML/d", "0.144 Ml/day", "0.144 Мл/сут", "144e6 mL/d", "144e6 ml/d", "100 LPM"],
        ),
        ("volume flow", 6.30901964e-5, ["1 GPM", "1 US gal/min", "60 gallons per hour", "0.00144 MGD"]),
        ("mass flow", 453.59237 / 3600, ["1 klb/h", "1 KPPH", "1000 lbs/hr"]),
        ("power", 1055.05585262 / 3.6, ["1 MBH", "1000 Btu/h", "0.001 MMBtu/h"]),
        ("length", 0.005, ["5 mm", "5 MM", "5 ММ"]),
        ("energy", 4.1868e9, ["1 Gcal", "1 Гкал", "1.163 MWh", "1163 кВт·год", "1163 кВт*ч"]),
        ("time", 63115200, ["2 year", "2 years", "24 month", "2 роки"]),
        ("expansion coefficient", 16e-6, ["16e-6 1/K", "16e-6 /K", "16 ppm/K", "16e-6 1/°C"]),
    ],
)
def test_forms_that_engineers_type(kind, value, spellings):
    assert {text: units.to_si(text, kind) for text in spellings} == pytest.approx(
        dict.fromkeys(spellings, value), rel=1e-12
    )


@pytest.mark.parametrize(
    ("text", "kind", "code"),
    [
        (130, "temperature", "missing-unit"),
        ("5 kg", "pressure", "wrong-unit"),
        ("5 kg/cm2", "pressure", "wrong-unit"),
        ("5 mPa", "pressure", "unknown-unit"),
        ("5 mPag", "pressure", "unknown-unit"),
        ("5 Mm³/d", "volume flow", "unknown-unit"),
        ("5 MM3", "volume", "unknown-unit"),
        ("5 G/min", "mass flow", "unknown-unit"),
        ("5 Mlb/h", "mass flow", "unknown-unit"),
        ("5 мДж", "energy", "unknown-unit"),
        ("5 kgs", "mass", "unknown-unit"),
        ("5 m**9**9**9", "length", "unknown-unit"),
        ("6,300 kgf/m2", "pressure difference", "ambiguous-number"),
        ("1 barg", "pressure difference", "gauge-difference"),
        ("1 год", "time", "wrong-unit"),
        ("nan Pa", "pressure", "bad-value"),
        ("1e999 Pa", "pressure", "bad-value"),
        ("1.2.3 Pa", "pressure", "bad-value"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(text, kind, code):
    with pytest.raises(units.UnitError) as caught:
        units.parse(text, kind)
    assert caught.value.code == code


def test_every_offered_unit_reads_back_what_it_writes():
    for kind, names in units.KINDS.items():
        for name in names:
            assert units.to_si(units.unit(name, kind).spell(123.456, 12), kind) == pytest.approx(123.456, rel=1e-7)


def test_rounding_goes_the_way_it_is_told():
    assert [units.significant(1234.56, 3, way) for way in ("down", "nearest", "up")] == ["1230", "1230", "1240"]
    assert units.significant(0.1 + 0.2, 3, "up") == "0.3"
