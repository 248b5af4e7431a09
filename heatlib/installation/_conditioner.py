"""Flow conditioners before an orifice: the 19-tube bundle (1998) and the Zanker plate."""

from dataclasses import replace

from heatlib._resources import read_table
from heatlib.installation._fittings import Disturbance
from heatlib.installation._run import CONDITIONERS, Conditioner
from heatlib.installation._site import Site, metres

_BUNDLE = read_table("installation/tube_bundle.csv")
# Each kind's own length, least and greatest, in diameters.
_OWN_LENGTH = {"tube-bundle": (2.0, 3.0), "zanker": (0.12, 0.15)}
_NEAREST_FITTING = 18.0
_POSITION = "conditioner.distance"
Span = tuple[float, float]


def usable(site: Site, conditioner: Conditioner | None) -> Conditioner | None:
    """Return the conditioner with its own length filled in, or None if this device cannot have it."""
    if conditioner is None:
        return None
    title, greatest = CONDITIONERS[conditioner.kind], site.rules.peek("zanker-position")["beta"]
    if site.device.family != "orifice":
        site.refuse(
            "conditioner-device",
            f"The rules for a {title} are known for orifices only",
            "conditioner",
            "remove it",
            None,
        )
        return None
    if conditioner.kind == "zanker" and site.beta > greatest:
        site.rules.note("zanker-position")
        problem = f"A Zanker plate serves up to β = {greatest:g}, and β is {site.beta:.4g}"
        site.refuse(
            "conditioner-device",
            problem,
            "conditioner.kind",
            "use a tube bundle, or a smaller bore",
            "tube-bundle",
            value=site.beta,
            limit=greatest,
        )
    low, high = (n * site.bore for n in _OWN_LENGTH[conditioner.kind])
    if conditioner.length is None:
        return replace(conditioner, length=low)
    if not low - site.slack <= conditioner.length <= high + site.slack:
        mend = f"make it {metres(low, 'up')} to {metres(high, 'down')}"
        problem = f"The {title} is {site.spelled(conditioner.length)} long"
        limit = low if conditioner.length < low else high
        site.refuse(
            "conditioner-length",
            problem,
            "conditioner.length",
            mend,
            metres(low, "up"),
            value=conditioner.length,
            limit=limit,
        )
    return conditioner


def fitting_distances(site: Site, conditioner: Conditioner, parts: list[Disturbance]) -> tuple[float, float]:
    """Return the least distance of the first fitting, and the one to build to so that nothing is added."""
    at = None if conditioner.distance is None else conditioner.distance / site.bore
    if conditioner.kind == "zanker":
        rule = site.rules["zanker-position"]
        return rule["fitting"] * site.bore, max(rule["fitting"], (at or 0) + rule["from_fitting"]) * site.bore
    free = _spans(site, conditioner, parts, _NEAREST_FITTING)[0]
    near_enough = any(at is None or low <= at <= high for low, high in free)
    return _NEAREST_FITTING * site.bore, (_NEAREST_FITTING if near_enough else 30) * site.bore


def place(site: Site, conditioner: Conditioner, parts: list[Disturbance], fitting: float) -> tuple[Conditioner, bool]:
    """Position the conditioner or audit its position; also return whether that takes up the one shortening."""
    free, costly = (
        [(low * site.bore, high * site.bore) for low, high in spans]
        for spans in _spans(site, conditioner, parts, fitting / site.bore)
    )
    title, best = CONDITIONERS[conditioner.kind], (free or costly)[0]
    distance = sum(best) / 2 if conditioner.distance is None else conditioner.distance
    given, target = conditioner.distance is not None, metres(sum(best) / 2)
    move = f"move it to between {metres(best[0], 'up')} and {metres(best[1], 'down')}"
    stands = f"The {title} stands {site.spelled(distance)} from the plate"

    def within(spans: list[Span]) -> bool:
        return any(low - site.slack <= distance <= high + site.slack for low, high in spans)

    details = {"value": distance, "limit": min(max(distance, best[0]), best[1])}
    if distance + (conditioner.length or 0) > fitting:
        problem = f"{stands}, and so reaches into or past the first fitting at {metres(fitting)}"
        if given:
            site.refuse("impossible-geometry", problem, _POSITION, move, target, value=distance, limit=fitting)
    elif within(costly) and not within(free):
        cost = site.add("a shortened length", site.rules["shortening"])
        mend = move if free else "no position avoids that with this fitting so near, at this β"
        site.warn(
            "conditioner-addition",
            f"{stands}, which puts {cost} on the uncertainty of C",
            _POSITION,
            mend,
            target if free else ...,
            **details,
        )
    elif not within(free):
        site.refuse("conditioner-position", f"{stands}, where it may not", _POSITION, move, target, **details)
    return replace(conditioner, distance=distance), within(costly) and not within(free)


def _spans(
    site: Site, conditioner: Conditioner, parts: list[Disturbance], fitting: float
) -> tuple[list[Span], list[Span]]:
    """Return, in diameters, the positions that add nothing and those that add 0.5 %."""
    if conditioner.kind == "zanker":
        rule = site.rules["zanker-position"]
        return [(rule["from_device"], max(fitting, rule["fitting"]) - rule["from_fitting"])], []
    rule, fitting = site.rules["bundle-position"], max(fitting + site.slack / site.bore, _NEAREST_FITTING)
    free = []
    if fitting >= rule["fitting"] and site.beta <= rule["beta"]:
        free.append((rule["position"] - rule["within"], rule["position"] + rule["within"]))
    rows = [
        row
        for row in _BUNDLE
        if row["fitting"] == _row_name(parts) and int(row["fitting_from"]) == (30 if fitting >= 30 else 18)
    ]
    # Ranges cannot be interpolated, so the next β up holds.
    row = next((row for row in rows if float(row["beta"]) >= site.beta - 1e-9), rows[-1])
    if row["a_from"]:
        free.append((float(row["a_from"]), float(row["a_to"])))
    end = float(row["b_to"]) if row["b_to"] else fitting - float(row["b_gap"]) - (conditioner.length or 0) / site.bore
    return free, [(float(row["b_from"]), end)]


def _row_name(parts: list[Disturbance]) -> str:
    if len(parts) != 1:
        return "any"
    fitting = parts[0].fitting
    if fitting.kind == "bends-perpendicular" and fitting.spacer is not None and fitting.spacer <= 2 * parts[0].bore:
        return "bends_perp_le2"
    return {"bend": "bend_90", "tee": "tee"}.get(fitting.kind, "any")
