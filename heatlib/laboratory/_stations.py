"""From a calibration to a station file."""

import math
import os
from typing import Any

from heatlib import devices, flow, station, units, water
from heatlib.findings import InputError, error, quoted, suggestion
from heatlib.laboratory._calibration import Calibration
from heatlib.station import StationFile
from heatlib.station._design import pipe_names
from heatlib.station._wall_checks import EDGE_KEYS

_MM = units.unit("mm")


def station_for(calibration: Calibration) -> StationFile:
    """Return a closed heating circuit at 70 and 50 °C round the rig's device, with the standard's C still.

    Its flow is that of the middle of the calibrated range of Re.
    """
    rig, hot, middle = calibration.rig, water.properties(0.5e6, 343.15), calibration.middle
    mass_flow = middle.reynolds / flow.reynolds_for(rig.meter, hot, 1.0)
    d, D = rig.meter.working_bores(hot.temperature)
    dp = (mass_flow / (middle.coefficient * math.pi / 4 * d**2)) ** 2 * (1 - (d / D) ** 4) / (2 * hot.density)
    meter = {"device": rig.device, "bore": _MM.spell(rig.bore), "dp": units.unit("kPa").spell(dp, 3)}
    supply = {"fluid": "water", "pressure": "0.5 MPa", "temperature": "70 °C", "bore": _MM.spell(rig.pipe_bore)}
    back = {"fluid": "water", "pressure": "0.4 MPa", "temperature": "50 °C"}
    pipes = {"supply": supply | {"roughness": "0.03 mm", "meter": meter}, "return": back}
    head = {"format": 1, "name": "Heating circuit", "standard": "iso-5167", "scheme": "closed-supply"}
    return station.loads(StationFile(head | {"pipes": pipes}).text)


def put_into(calibration: Calibration, source: StationFile | str | os.PathLike[str], pipe: str) -> StationFile:
    """Return the station with the calibration as that of the meter in `pipe`.

    Raises `InputError` if that meter is not the device that was calibrated; the finding's `fix` makes it so.
    """
    file = source if isinstance(source, StationFile) else station.load(source)
    if pipe not in (names := pipe_names(file)):
        raise InputError(error("unknown-pipe", f"The station has no pipe {quoted(pipe)}", mend=suggestion(pipe, names)))
    rig, path = calibration.rig, f"pipes.{pipe}"
    sizes = {f"{path}.meter.bore": rig.bore, f"{path}.bore": rig.pipe_bore}
    if file.get(f"{path}.meter.device") != rig.device or not all(_is(file.get(key), sizes[key]) for key in sizes):
        problem = (
            f"The meter in {pipe} is not the one that was calibrated ({devices.TITLES[rig.device]}, a bore of "
            f"{_MM.spell(rig.bore)} in a pipe of {_MM.spell(rig.pipe_bore)}), and a calibration holds for no other"
        )
        fix: dict[str, Any] = {key: _MM.spell(size, 9) for key, size in sizes.items()}
        fix |= {f"{path}.meter.device": rig.device, f"{path}.mass_flow": None, f"{path}.volume_flow": None}
        fix[f"{path}.meter.dp"] = station_for(calibration).get("pipes.supply.meter.dp")
        raise InputError(error("other-device", problem, f"{path}.meter", "fit the calibrated device there", fix=fix))
    table = [{"reynolds": reynolds, "discharge_coefficient": c} for reynolds, c in calibration.points()]
    try:
        calibration.device()
    except ValueError as fault:
        raise InputError(error("bad-calibration", str(fault), mend="check the runs")) from None
    changes: dict[str, Any] = dict.fromkeys([*EDGE_KEYS, "discharge_coefficient", "calibrated_reynolds"])
    changes |= {"discharge_uncertainty": units.unit("%").spell(calibration.expanded, 2, "up"), "calibration": table}
    wall = {f"{path}.roughness": None, f"{path}.surface": None}  # the measured C holds what the wall does
    return file.edited({f"{path}.meter.{key}": value for key, value in changes.items()} | wall)


def _is(typed: Any, size: float) -> bool:
    """An error of the bore cancels only if the station takes the very figure that the calibration did."""
    try:
        return math.isclose(units.to_si(typed, "length"), size, rel_tol=2e-5)
    except units.UnitError:
        return False
