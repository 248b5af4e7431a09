"""The controls for an archive's options: its method, and what the user can say about its file."""

import contextlib
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from heatlib import units
from heatlib.findings import InputError, error
from heatlib.station._archive_schema import CHOICES
from heatlib.workbook._kit._page import Page

if TYPE_CHECKING:
    from heatlib import archive

_AS_SHOWN = "As the file shows"
# Each choice's label, what stands for no answer, and its help.
_CHOICES = {
    "system": ("What is metered", _AS_SHOWN, "With a station, only cooling changes the result."),
    "flow_side": ("A lone flow sensor is", "Not known", "A volume holds more mass in the colder pipe."),
    "readings": ("The rows are", _AS_SHOWN, "This decides for how long each rate counts."),
    "stamp": ("An interval is dated by", "Its end; a day by its start", "For rows of amounts or of means."),
    "date_order": ("Order of dates", _AS_SHOWN, "How to read a date such as 01/02/24."),
    "decimal": ("The decimal mark is", _AS_SHOWN, "How to read 1,234 and 1.234."),
}
_OLD_LABELS = {
    "A lone flow sensor is in the": "A lone flow sensor is",
    "Dates are": "Order of dates",
    "The decimal mark is a": "The decimal mark is",
    "Amounts are dated by their": "An interval is dated by",
}
_TEXTS = {
    "timezone": ("Time zone", "like Europe/Kyiv", "The zone of the file's times, in which days are counted."),
    "meter": ("Meter", "its name, or all", "Which meter to read, where the file holds several."),
    "sheet": ("Sheet", "if there are several", "Which sheet of a workbook to read."),
    "pressure": ("Pressure, if not logged", "like 8 barg", "For a log with no station. Water is taken at 1.6 MPa."),
    "cold_water": ("Cold water, if not logged", "like 5 °C", "For an open loop with no station."),
}
# What belongs to one file, and is forgotten when another is opened.
ANSWERS = ("meter", "sheet", "system", "readings", "date_order", "decimal", "pressure")


def options_form(page: Page, start: Mapping[str, Any], days_on: Sequence[str]) -> "archive.Options":
    from heatlib import archive

    page.renamed(_OLD_LABELS)
    with page.only(*days_on) if days_on else contextlib.nullcontext():
        about = "Days and months are counted from this hour, as the contract says."
        given: dict[str, Any] = {
            "day_start": round(
                page.slider("Contract day starts at hour", 0, 23, start.get("day_start", 0), 1, help=about)
            )
        }
    with page.group("Method", folded=True):
        about = "A rectangle holds each reading until the next. A trapezoid takes the mean of both ends."
        given["method"] = page.choice("Integrate rates by", CHOICES["method"], start.get("method"), help=about)
        about = "The last reading stands in for a gap up to this long. At 0, only registers are bridged, for a day."
        old, minutes = "Bridge gaps up to, min (0: usual)", (start.get("bridge") or 0) / 60
        given["bridge"] = 60 * page.number("Longest gap to bridge, min", minutes, 0, 1e6, help=about, was=old) or None
        about, percent = (
            "Flows below this count as none, as a flow computer can be set to do.",
            100 * start.get("cutoff", 0),
        )
        given["cutoff"] = page.slider("Cut-off, % of the largest flow", 0, 20, percent, 0.5, help=about) / 100
        given["drop_reversed"] = page.toggle(
            "Leave out negative heat",
            start.get("drop_reversed", False),
            help="Leave out the rows in which the return is hotter than the supply.",
            was="Leave out a reversed ΔT",
        )
    with page.group("About the file", folded=True):
        for key, (label, blank, about) in _CHOICES.items():
            given[key] = page.choice(label, {"": blank} | CHOICES[key], start.get(key), key, help=about) or None
        for key, (label, hint, about) in _TEXTS.items():
            first = start.get(key) or ""
            first = (
                f"{first} {'Pa' if key == 'pressure' else 'K'}"
                if first and key in ("pressure", "cold_water")
                else first
            )
            given[key] = page.text(label, first, hint, key, help=about) or None
    for key, kind in (("pressure", "pressure"), ("cold_water", "temperature")):
        try:
            given[key] = given[key] and units.to_si(given[key], kind)
        except units.UnitError as fault:
            raise InputError(error(fault.code, fault.problem, key, fault.mend)) from None
    return archive.Options(**given)
