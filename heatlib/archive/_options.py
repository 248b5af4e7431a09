"""What the user can say about an archive."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from heatlib.findings import InputError, error, quoted, suggestion

_CHOICES = {
    "flow_side": ("supply", "return"),
    "date_order": ("day-first", "month-first"),
    "decimal": ("point", "comma"),
    "method": ("rectangles", "trapezoids"),
    "stamp": ("end", "start"),
}


@dataclass(frozen=True)
class Options:
    """Answers to what a file leaves open, and choices of method. None leaves a question to the file.

    Attributes
    ----------
    columns : {role: "HEADER" or "HEADER:UNIT"}
        Overrides what was recognised; an empty heading switches a role off.
    flow_side : "supply" or "return"
        Where a lone flow sensor sits.
    meter, sheet
        Which one to read, of several in the file.
    date_order : "day-first" or "month-first"
    decimal : "point" or "comma"
    timezone
        An IANA name. It is the zone of times that have none, and the one in which days are counted.
    method : "rectangles" or "trapezoids"
        How rates are integrated. A rectangle holds each reading until the next.
    stamp : "end" or "start"
        Which end of its interval a row of amounts is dated by.
    day_start
        The hour at which a contract day, and so a month, begins.
    bridge
        Gaps up to this many seconds are bridged. By default rates are never bridged, and registers, which
        know what passed meanwhile, are bridged for up to a day.
    cutoff
        Flows below this share of the archive's largest count as none.
    drop_reversed
        Leave out intervals in which the return is the hotter, instead of counting their negative heat.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    flow_side: str | None = None
    meter: str | None = None
    sheet: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    timezone: str | None = None
    method: str = "rectangles"
    stamp: str | None = None
    day_start: int = 0
    bridge: float | None = None
    cutoff: float = 0.0
    drop_reversed: bool = False

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) not in (None, *choices):
                raise InputError(
                    error("unknown-choice", f"{quoted(value)} is not known here", name, suggestion(value, choices))
                )
        for name, holds, mend in (
            ("day_start", self.day_start in range(24), "give a whole hour from 0 to 23"),
            ("cutoff", 0 <= self.cutoff < 1, "give a share from 0 to under 100 %"),
            ("bridge", self.bridge is None or self.bridge >= 0, "give a time of zero or more"),
        ):
            if not holds:
                raise InputError(error("bad-value", f"{getattr(self, name):g} is out of range", name, mend))
