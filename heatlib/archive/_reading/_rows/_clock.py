"""From times as written to instants, through time zones and clock changes."""

from dataclasses import dataclass
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd

from heatlib import units
from heatlib._arrays import Array, Values
from heatlib.findings import Finding, InputError, assumption, error, nearest, quoted

HOUR, DAY = 3600.0, 86400.0


@dataclass(frozen=True)
class Clock:
    """Tells the local time of an instant: `offsets` are added from each of `changes` on, or `zone` decides."""

    changes: Array
    offsets: Array
    zone: ZoneInfo | None = None

    def local(self, instant: Values) -> Values:
        """Return seconds since 1970 on the local clock."""
        if self.zone:
            times = pd.DatetimeIndex(as_datetime(np.atleast_1d(instant)), tz="UTC").tz_convert(self.zone)
            return _seconds(times.tz_localize(None)).reshape(np.shape(instant))[()]
        return instant + self.offsets[np.maximum(np.searchsorted(self.changes, instant, "right") - 1, 0)]

    def text(self, instant: float) -> str:
        return written(self.local(instant))


def as_datetime(seconds: Values) -> Values:
    with np.errstate(invalid="ignore"):
        return np.round(seconds * 1e3).astype("M8[ms]")


def written(seconds: float) -> str:
    return str(np.datetime64(round(seconds), "s")).replace("T", " ").removesuffix(":00")


def spelled_time(seconds: float) -> str:
    unit, size = next((u, s) for u, s in (("days", DAY), ("h", HOUR), ("min", 60), ("s", 0)) if seconds >= 2 * s)
    return f"{units.significant(seconds / (size or 1), 3)} {unit}"


def instants(wall: Array, offset: Array, timezone: str | None) -> tuple[Array, Clock, list[Finding]]:
    """Return the instant of each time. The times are in the order in which they were logged."""
    zone = _zone(timezone)
    findings: list[Finding] = []
    steps = np.abs(np.diff(wall))
    step = float(np.median(steps[steps > 0])) if np.any(steps > 0) else HOUR
    marked = np.isfinite(offset)
    if marked.any() and not marked.all() and not zone:
        raise InputError(
            error(
                "mixed-zones",
                "Some times have a time zone and some have none",
                "timezone",
                "name the zone of those without",
            )
        )
    if marked.all():
        instant = wall - offset
    elif zone:
        first_pass = ~pd.Series(np.round(wall / min(step, HOUR))).duplicated().to_numpy()
        local = pd.DatetimeIndex(as_datetime(wall)).tz_localize(zone, ambiguous=first_pass, nonexistent="NaT")
        instant = np.where(marked, wall - offset, _seconds(local.tz_convert(None)))
    else:
        instant, findings = _through_clock_changes(wall, step)
    order = np.argsort(instant, kind="stable") if np.any(np.diff(instant) < 0) else slice(None)
    ahead = np.nan_to_num(np.round((wall - instant)[order]))
    changed = np.r_[True, np.diff(ahead) != 0]
    return instant, Clock(instant[order][changed], ahead[changed], zone), findings


def _through_clock_changes(wall: Array, step: float) -> tuple[Array, list[Finding]]:
    """Find an hour that is missing or doubled in the small hours of a Sunday on which Europe or the USA changes."""
    instant, findings = wall.copy(), []
    for year in range(int(written(wall.min())[:4]), int(written(wall.max())[:4]) + 1):
        for earliest, forward in (("03-08", True), ("03-25", True), ("10-25", False), ("11-01", False)):
            sunday = np.busday_offset(f"{year}-{earliest}", 0, "forward", weekmask="Sun").astype("M8[s]").astype(float)
            night = np.flatnonzero((wall >= sunday + HOUR - 60) & (wall <= sunday + 5 * HOUR + 60))
            later = (
                (_after_missing_hour if forward else _after_doubled_hour)(wall, night, step)
                if step < 1.1 * HOUR
                else None
            )
            if later is not None:
                instant[later] += -HOUR if forward else HOUR
                what = "missing" if forward else "logged twice"
                problem = (
                    f"An hour is {what} at {written(wall[later].min())}, and is taken for the change of the clocks"
                )
                findings.append(
                    assumption(
                        "clock-change",
                        problem,
                        "timezone",
                        "name the time zone to be sure, or UTC if this clock never changes",
                    )
                )
    return instant, findings


def _after_missing_hour(wall: Array, night: Values, step: float) -> Values:
    times = np.unique(wall[night])
    jumps = np.flatnonzero(np.abs(np.diff(times) - HOUR - step) < step / 2)
    return wall > times[jumps[0]] if len(jumps) == 1 else None


def _after_doubled_hour(wall: Array, night: Values, step: float) -> Values:
    again = night[pd.Series(np.round(wall[night] / step)).duplicated().to_numpy()]
    if not again.size or np.ptp(wall[again]) > HOUR - step / 2 or again.size < 0.75 * HOUR / step:
        return None
    later = wall > wall[again].max() + step / 2
    later[again] = True
    return later


@cache
def _zone(name: str | None) -> ZoneInfo | None:
    if not name:
        return None
    known = available_timezones()
    if name not in known:
        guess = nearest(name, known)
        raise InputError(
            error(
                "unknown-choice",
                f"{quoted(name)} is not a time zone",
                "timezone",
                f"give a name like {guess or 'Europe/Kyiv'}",
            )
        )
    return ZoneInfo(name)


def _seconds(times: pd.DatetimeIndex) -> Array:
    return np.asarray((times.to_numpy() - np.datetime64(0, "s")) / np.timedelta64(1, "s"))
