"""[archive]: answers to what a logger's files leave open, kept so that the next file needs none."""

from typing import Annotated

from pydantic import StrictBool, StrictInt

from heatlib.station._fields import Choice, Duration, Percentage, Section, key

CHOICES = {
    "flow_side": {"supply": "In the supply", "return": "In the return"},
    "date_order": {"day-first": "Day first", "month-first": "Month first", "year-first": "Year first"},
    "decimal": {"point": "A point", "comma": "A comma"},
    "method": {"rectangles": "Rectangles", "trapezoids": "Trapezoids"},
    "stamp": {"end": "Its end", "start": "Its start"},
    "readings": {"spot": "Regular samples", "means": "Means of their intervals", "on-change": "Logged on change"},
    "system": {
        "closed": "Closed water loop",
        "open": "Open hot-water loop",
        "cooling": "Cooling",
        "steam": "Superheated steam",
        "saturated-steam": "Saturated steam",
    },
}


class ArchiveSection(Section):
    """The keys are those of `archive.Options`."""

    columns: dict[str, str] = key("Columns by role", {})
    flow_side: Annotated[str, Choice(CHOICES["flow_side"])] | None = key("Side of a lone flow sensor", None)
    meter: str | None = key("Meter", None, coerce_numbers_to_str=True)
    sheet: str | None = key("Sheet", None, coerce_numbers_to_str=True)
    date_order: Annotated[str, Choice(CHOICES["date_order"])] | None = key("Order of dates", None)
    decimal: Annotated[str, Choice(CHOICES["decimal"])] | None = key("Decimal mark", None)
    timezone: str | None = key("Time zone", None)
    method: Annotated[str, Choice(CHOICES["method"])] | None = key("Integration of rates", None)
    stamp: Annotated[str, Choice(CHOICES["stamp"])] | None = key("A row is dated by", None)
    day_start: StrictInt | None = key("Hour at which a contract day starts", None, ge=0, le=23)
    bridge: Duration | None = key("Longest gap to bridge", None)
    cutoff: Percentage | None = key("Low-flow cut-off", None)
    drop_reversed: StrictBool | None = key("Leave out a reversed ΔT", None)
    readings: Annotated[str, Choice(CHOICES["readings"])] | None = key("The rows are", None)
    system: Annotated[str, Choice(CHOICES["system"])] | None = key("System", None)
