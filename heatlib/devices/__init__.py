"""The nine standard primary devices, under GOST 8.586 and ISO 5167.

>>> plate = get("orifice-corner")
>>> round(float(plate.discharge(0.5, 0.1)(1e6)), 4)
0.6038
"""

from dataclasses import replace
from typing import Any

from heatlib._arrays import Values
from heatlib.devices._nozzles import nozzles, venturi_tubes
from heatlib.devices._orifices import SHARP_EDGE, edge_factor, older_orifice, orifices, worn_edge_radius
from heatlib.devices._record import Device
from heatlib.findings import quoted, suggestion
from heatlib.rules import Rules

__all__ = ["SHARP_EDGE", "STANDARDS", "TITLES", "Device", "edge_factor", "get", "older_orifice", "worn_edge_radius"]

STANDARDS = {"gost-8.586": "GOST 8.586", "iso-5167": "ISO 5167"}


_FAMILIES = {"orifice": orifices, "nozzle": nozzles, "venturi": venturi_tubes}
_PLAIN = {device.name: device for family in _FAMILIES.values() for device in family(False, Rules())}
TITLES = {name: device.title for name, device in _PLAIN.items()}


def get(name: str, standard: str = "iso-5167", rules: Rules | None = None) -> Device:
    """Return the device `name` (a key of `TITLES`) under `standard`, and note in `rules` what it rests on."""
    for word, known in ((name, TITLES), (standard, STANDARDS)):
        if word not in known:
            raise ValueError(f"{quoted(word)} is not known; {suggestion(word, known)}")
    rules = rules or Rules()
    gost = standard == "gost-8.586"
    device = next(device for device in _FAMILIES[_PLAIN[name].family](gost, rules) if device.name == name)
    if gost:
        device = _with_limits(device, rules["gost-limits-of-use"])
    rules.note(*device.rests_on)
    return device


def _with_limits(device: Device, limits: dict[str, float]) -> Device:
    def limit(key: str, own: Any, scale: float = 1) -> Any:
        return own if limits[key] < 0 else limits[key] * scale

    def span(key: str, own: tuple[Values, Values], scale: float = 1) -> tuple[Values, Values]:
        return limit(f"{key}_min", own[0], scale), limit(f"{key}_max", own[1], scale)

    return replace(
        device,
        pipe_bore_range=span("pipe_bore", device.pipe_bore_range, 1e-3),
        least_bore=limit("bore_min", device.least_bore, 1e-3),
        beta_range=span("beta", device.beta_range),
        reynolds_range=lambda beta, D: span("reynolds", device.reynolds_range(beta, D)),
    )
