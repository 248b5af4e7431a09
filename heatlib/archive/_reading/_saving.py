"""An archive's answers, written into its station's file."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np

from heatlib import station, units
from heatlib._arrays import Array
from heatlib.archive._options import Options
from heatlib.archive._reading._roles._columns import Column
from heatlib.archive._reading._roles._systems import is_stand_in
from heatlib.station._archive_schema import ArchiveSection


def with_answers(
    calculation: station.Calculation, columns: list[Column], options: Options, readings: Mapping[str, Array]
) -> station.StationFile:
    """Return the station's file with an [archive] table that holds the whole mapping, and every option that is set."""
    switched_off = {role: text for role, text in options.columns.items() if not text}
    saved: dict[str, Any] = {
        own.name: value
        for own in fields(options)
        if own.name in ArchiveSection.model_fields and (value := getattr(options, own.name)) != own.default
    }
    saved["columns"] = switched_off | {column.role: column.text for column in columns}
    if "bridge" in saved:
        saved["bridge"] = units.unit("min").spell(saved["bridge"], 9)
    if "cutoff" in saved:
        saved["cutoff"] = units.unit("%").spell(saved["cutoff"], 9)
    if saved.get("system") == "closed" and not is_stand_in(calculation):
        del saved["system"]  # the station says what the system is
    changes: dict[str, Any] = {"archive": saved}
    for variable, values in readings.items() if is_stand_in(calculation) else ():
        # The stand-in's own operating point is a placeholder, which the log can better.
        unit = {"pressure": "MPa", "temperature": "°C"}.get(variable.rpartition(".")[2])
        if unit and calculation.file.get(f"pipes.{variable}"):
            changes[f"pipes.{variable}"] = units.unit(unit).spell(float(np.nanmedian(values)), 4)
    return calculation.file.edited(changes)
