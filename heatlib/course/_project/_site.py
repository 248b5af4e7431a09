"""A seeded two-pipe substation, and a sound station on it from which a brief takes its limits."""

import math
from typing import Any

from heatlib import units
from heatlib.course._exercise import Draw
from heatlib.rules import Rules
from heatlib.station import StationFile
from heatlib.station._schema import validate
from heatlib.station._system import build_system

PIPES = ("supply", "return")
# The inside diameters of steel pipes in mm, with the outside diameter and the wall.
TUBES = {107.1: (114.3, 3.6), 131.7: (139.7, 4.0), 159.3: (168.3, 4.5), 206.5: (219.1, 6.3)}
_RANGES = (16, 25, 40, 63, 100)  # kPa
_FITTINGS = ("bend", "bends-same-plane", "tee", "bend-45")


def site(draw: Draw, name: str) -> StationFile:
    """Return the pipes and their flows, with no meters."""
    bore = draw.one_of(list(TUBES))
    flow = round(draw(1.1, 1.6, 0.05) * 3.5 * math.pi / 4 * bore**2 / 1e3)  # t/h, from a speed in m/s
    flows = {"supply": flow, "return": round(flow * draw(0.88, 0.96, 0.01))}
    turndown, roughness = draw(4, 8), draw.one_of([0.1, 0.15, 0.2])
    states = {"supply": (draw(7, 11, 0.5), draw(100, 135, 5)), "return": (draw(3, 5, 0.5), draw(50, 70, 5))}
    spans = {pipe: {"max_flow": f"{q} t/h", "min_flow": f"{q / turndown:.1f} t/h"} for pipe, q in flows.items()}
    pipes: dict[str, Any] = {
        pipe: {
            "fluid": "water",
            "pressure": f"{gauge:g} barg",
            "temperature": f"{celsius:g} °C",
            "bore": f"{bore} mm",
            "roughness": f"{roughness} mm",
            "run": {"upstream": [{"fitting": draw.one_of(_FITTINGS)}]},
        }
        for pipe, (gauge, celsius) in states.items()
    }
    pipes["return"]["duty"] = spans["return"]
    head = {"format": 1, "name": name, "standard": "gost-8.586", "scheme": "supply-return"}
    return StationFile(head | {"duty": spans["supply"], "pipes": pipes})


def brief_site(seed: int | str) -> tuple[Draw, StationFile]:
    """Return a brief's site, and the draw that goes on from it."""
    draw = Draw(f"brief {seed}")
    return draw, site(draw, f"Brief {seed}")


def largest_flows(file: StationFile) -> dict[str, float]:
    paths = {"supply": "duty.max_flow", "return": "pipes.return.duty.max_flow"}
    return {pipe: units.to_si(file.get(path)) for pipe, path in paths.items()}


def running_at(file: StationFile, flows: dict[str, float]) -> StationFile:
    """Return `file` with the readings that its meters give at these mass flows."""
    checked = validate(file.data)
    system = build_system(checked, Rules(checked.rules)).with_flows(flows)
    readings = {name: float(system[f"{name}.dp"]) for name in flows}
    return file.edited(
        {f"pipes.{n}.meter.dp": f"{dp / 1e3:.9g} kPa" for n, dp in readings.items() if math.isfinite(dp)}
    )


def equipped(draw: Draw, bare: StationFile) -> StationFile:
    """Return the site with plates and instruments from the catalogue, running at its largest flows."""
    error, grade, second = draw.one_of(["0.25 %", "0.1 %"]), draw.one_of(["A", "A", "AA"]), draw.one_of([0, 1, 1])
    changes: dict[str, Any] = {}
    for pipe in PIPES:
        bore = draw(0.47, 0.57, 0.01) * units.to_si(bare.get(f"pipes.{pipe}.bore"))
        changes[f"pipes.{pipe}.meter"] = {"device": "orifice-corner", "bore": f"{1e3 * bore:.1f} mm", "dp": "1 kPa"}
        changes[f"pipes.{pipe}.instruments.temperature.tolerance_class"] = grade
    file = running_at(bare.edited(changes), largest_flows(bare))
    for pipe in PIPES:
        upper = next(top for top in _RANGES if 1e3 * top >= units.to_si(file.get(f"pipes.{pipe}.meter.dp")))
        narrower = {"ranges": [{"upper": f"{upper / 10:g} kPa", "reduced": error}]} if second else {}
        file = file.edited({f"pipes.{pipe}.instruments.dp": {"upper": f"{upper} kPa", "reduced": error, **narrower}})
    return file
