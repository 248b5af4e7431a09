"""Any key that a file gives either changes what is computed or checked, or gets a remark that it does not."""

import pytest

from heatlib import station
from heatlib.findings import InputError
from heatlib.station._instrument_schema import PipeInstruments, StationInstruments
from heatlib.station._schema import MeterSection, PipeSection

S, M, OWN = "pipes.supply", "pipes.supply.meter", "pipes.supply.instruments"
WIDE = "0.001 %", "9 %"


def errors(key, unit):
    return [{key: f"{size} {unit}"} for size in (0.1, 0.2)]


# Two values of each key, far enough apart to move a figure or to break a limit.
VALUES = {
    "standard": ("gost-8.586", "iso-5167"),
    "atmospheric_pressure": ("90 kPa", "100 kPa"),
    f"{S}.circuit": ("a", "b"),
    f"{S}.dryness": (0.9, 1),
    f"{S}.temperature_side": ("upstream", "downstream"),
    f"{S}.bore": ("200 mm", "210 mm"),
    f"{S}.material": ("20", "12Х18Н10Т"),
    f"{S}.expansion_coefficient": ("10 ppm/K", "20 ppm/K"),
    f"{S}.roughness": ("0.01 mm", "3 mm"),
    f"{S}.surface": ("steel-cold-drawn", "steel-heavily-scaled"),
    f"{M}.material": ("20", "12Х18Н10Т"),
    f"{M}.expansion_coefficient": ("10 ppm/K", "20 ppm/K"),
    f"{M}.edge_radius": ("0.01 mm", "1 mm"),
    f"{M}.inspection_interval": ("1 year", "9 year"),
    f"{M}.service_time": ("1 year", "9 year"),
    f"{M}.discharge_coefficient": (0.6, 0.7),
    f"{M}.discharge_uncertainty": ("0.2 %", "0.3 %"),
    f"{M}.thickness": ("0.1 mm", "8 mm"),
    f"{M}.kappa_method": ("exact", "constant"),
    f"{M}.wet_steam_model": ("chisholm", "homogeneous"),
    **{f"{OWN}.{key}": errors("relative", "%") for key in ("dp", "mass_flow", "volume_flow", "pressure", "complex")},
    f"{OWN}.temperature": errors("absolute", "K"),
    **{f"{OWN}.{key}_uncertainty": WIDE for key in ("bore", "pipe_bore", "dryness", "required")},
    f"{OWN}.computer": WIDE,
    **{f"instruments.{key}": WIDE for key in ("computer", "clock", "required_uncertainty")},
    "instruments.error_limits": ("normal", "rectangular"),
    "instruments.barometer": ("0.1 kPa", "1 kPa"),
    "instruments.discharge_correlation": (0.2, 0.7),
    "instruments.temperature_pair": ({"absolute": "0.4 K"}, {"absolute": "0.45 K"}),
    "instruments.heat_meter": errors("relative", "%"),
    "rules.edge-radius-limit-steam": (0.1, 0.3),
    "rules.gost-venturi-bands": (True, False),
    "rules.venturi-loss-low-reynolds": (1, 2),
}
# These are required, are the subject of a station below, or serve a design.
ALWAYS_USED = {"fluid", "role", "pressure", "temperature", "mass_flow", "volume_flow", "meter", "instruments", "run"}
ALWAYS_USED |= {"device", "dp", "bore", "calibration", "calibrated_reynolds", "correlations", "duty"}
PLAIN = dict.fromkeys([f"{S}.roughness", f"{S}.material", f"{S}.run", f"{M}.edge_radius", f"{M}.inspection_interval"])
TABLE = [{"reynolds": Re, "discharge_coefficient": 0.6} for Re in (1e4, 1e7)]
STATIONS = {
    "gost": {},
    "iso": {"standard": "iso-5167"},
    "nozzle": {f"{M}.device": "nozzle-long-radius"},
    "tube": {f"{M}.device": "venturi-cast", f"{M}.dp": "0.1 kPa"},
    "sensor": {M: None, f"{S}.volume_flow": "200 m3/h", "pipes.return.meter": None, "pipes.return.mass_flow": "1 t/h"},
    "unmetered": {M: None, "scheme": "closed-return"},
    "steam": {f"{S}.fluid": "steam", f"{S}.pressure": "7 barg", f"{S}.temperature": "250 °C"},
    "wet": {f"{S}.fluid": "saturated-steam", f"{S}.temperature": None, f"{S}.dryness": 0.9},
    "calibrated": {f"{M}.calibration": TABLE, f"{M}.discharge_uncertainty": "0.3 %"},
    "heat meter": {"instruments.heat_meter": {"relative": "2 %"}},
    "overridden": {f"{S}.roughness": "1 mm", f"{M}.expansion_coefficient": "9 ppm/K", f"{M}.service_time": "1 year"}
    | {f"{OWN}.complex": {"relative": "1 %"}},
}


def test_every_key_is_tried():
    tables = {S: PipeSection, M: MeterSection, OWN: PipeInstruments, "instruments": StationInstruments}
    keys = {(path, key) for path, table in tables.items() for key in table.model_fields}
    assert [(path, key) for path, key in keys if f"{path}.{key}" not in VALUES and key not in ALWAYS_USED] == []


def outcome(file, path):
    """Return all that is computed or found, and whether the key is said to be idle."""
    try:
        plain = station.calculate(file).to_json()
    except InputError as refusal:
        return [finding.message for finding in refusal.findings], None
    found = plain.pop("findings")
    idle = any(f["code"].startswith("unused-") and f["field"] == path for f in found)
    loud = [f["message"] for f in found if f["kind"] == "warning" and not f["code"].startswith("unused-")]
    return ({**plain, "standard": None}, loud), idle


@pytest.mark.parametrize("name", STATIONS)
def test_a_key_has_an_effect_or_a_remark_and_never_both(thesis, name):
    base, wrong = thesis.edited(PLAIN).edited(STATIONS[name]), []
    for path, values in VALUES.items():
        (first, idle), (second, also_idle) = (outcome(base.edited({path: value}), path) for value in values)
        if None not in (idle, also_idle) and (first == second) != (idle and also_idle):
            wrong.append((path, "has no effect" if first == second else "is called idle"))
    assert wrong == []


@pytest.mark.parametrize(
    ("path", "changes"),
    [
        (f"{S}.run.upstream.0.plane", {f"{S}.run.upstream.0.plane": "same"}),
        (f"{S}.run.upstream.0.column_a", {f"{S}.run.upstream.0.column_a": 5, f"{S}.run.conditioner.kind": "zanker"}),
        (f"{OWN}.pressure.reduced", {f"{OWN}.pressure": {"constant_within": "1 bar", "reduced": "1 %"}}),
        ("instruments.heat_meter.rated_flow", {"instruments.heat_meter": {"relative": "2 %", "rated_flow": "9 m3/h"}}),
        (f"{S}.role", {"scheme": "single-pipe", "pipes.return": None, f"{S}.role": "return"}),
    ],
)
def test_an_idle_key_in_a_smaller_table_can_be_removed(thesis, path, changes):
    before = station.calculate(thesis.edited(changes))
    (finding,) = (f for f in before.findings if f.code == "unused-key")
    assert finding.field == path
    assert station.calculate(before.file.edited(finding.fix)).budget.expanded == before.budget.expanded
