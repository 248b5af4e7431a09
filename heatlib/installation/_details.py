"""The small things near a device: its thermowell, steps in the pipe, and eccentricity."""

from dataclasses import replace

from heatlib.installation._run import Run, Step, Thermowell
from heatlib.installation._site import Site, metres, millimetres
from heatlib.installation._tables import required_diameters

# Columns A and B of an upstream thermowell, in diameters: ISO 5167-2:2003, table 3, and Byts 2020, table 4.7.
_SLIM_WELL, _SLIM_COLUMNS, _THICK_COLUMNS = 0.03, (5, 3), (20, 10)
_WELL = "thermowell.distance"


def well_span(site: Site, well: Thermowell) -> tuple[float, float]:
    """Return columns A and B of an upstream well, or the least and greatest distance of a downstream one."""
    if well.side == "upstream":
        a, b = _SLIM_COLUMNS if well.diameter <= _SLIM_WELL * site.bore else _THICK_COLUMNS
        return a * site.bore, b * site.bore
    rule = site.rules["thermowell-downstream"]
    return rule["least"] * site.bore, rule["greatest"] * site.bore


def placed_well(site: Site, well: Thermowell) -> Thermowell:
    """Audit the thermowell, and return it with its distance filled in."""
    greatest = site.rules.peek("thermowell-diameter") * site.bore
    if well.diameter > greatest:
        site.rules.note("thermowell-diameter")
        thinner = millimetres(greatest, "down")
        problem = f"The thermowell is {millimetres(well.diameter)} across, over the limit of {greatest / site.bore:g} D"
        site.refuse(
            "thermowell-diameter",
            problem,
            "thermowell.diameter",
            f"use one of at most {thinner}",
            thinner,
            value=well.diameter,
            limit=greatest,
        )
    best, other = well_span(site, well)
    if well.distance is None:
        return replace(well, distance=best)
    stands, full = f"The thermowell stands {site.spelled(well.distance)} {well.side} of the device", metres(best, "up")
    details = {"value": well.distance, "limit": best}
    if well.side == "downstream":
        if not best - site.slack <= well.distance <= other + site.slack:
            details["limit"] = best if well.distance < best else other
            site.refuse(
                "thermowell-position",
                stands,
                _WELL,
                f"move it to between {full} and {metres(other, 'down')}",
                full,
                **details,
            )
    elif well.distance < other - site.slack:
        mend = f"move it to {full}, or to {metres(other, 'up')} at +{_well_addition(site, 1):g} %"
        site.refuse("thermowell-position", stands, _WELL, mend, full, **details)
    elif well.distance < best - site.slack:
        cost = site.add("the thermowell", _well_addition(site, min((best - well.distance) / (best - other), 1)))
        site.warn(
            "thermowell-addition",
            f"{stands}, which puts {cost} on the uncertainty of C",
            _WELL,
            f"move it to {full}",
            full,
            **details,
        )
    return well


def _well_addition(site: Site, shortfall: float) -> float:
    """Return what a well adds, in %, when it stands `shortfall` of the way from column A to column B."""
    return float(
        site.rules["thermowell-addition"] * shortfall if site.is_gost else site.rules["iso-thermowell-addition"]
    )


def step_zones(site: Site) -> list[tuple[float, float]]:
    """Return where each zone ends, and the step that is free within it, both in m."""
    limits = site.rules["step-limits"]
    after_expander = max(required_diameters(site.device, "expander", site.beta, site.rules)[0], 10)
    zones = (2, 0), (10, limits["near"]), (after_expander, limits["middle"]), (float("inf"), limits["far"])
    return [(end * site.bore, height * site.bore) for end, height in zones]


def audit_step(site: Site, step: Step, path: str) -> None:
    zones = step_zones(site)
    zone = next(n for n, (end, _) in enumerate(zones) if step.distance < end - site.slack)
    if zone == 0:
        problem = (
            f"The pipe has a joint {site.spelled(step.distance)} from the device, and its first 2 D must be one section"
        )
        clear = metres(zones[0][0], "up")
        site.refuse(
            "step-too-near",
            problem,
            f"{path}.distance",
            f"move the joint to {clear} or further",
            clear,
            value=step.distance,
            limit=zones[0][0],
        )
        return
    free = tolerated = zones[zone][1]
    if step.height <= free + 1e-5:
        return
    if zone == 2:
        rule = site.rules["step-allowance"]
        free = max(free, rule["wider_upstream"] * site.bore) if step.wider_upstream else free
        tolerated = min(rule["slope"] * (step.distance / site.bore + 0.4) / site.k, rule["greatest"]) * site.bore
    if step.height <= free:
        return
    problem = (
        f"The step of {millimetres(step.height)} at {site.spelled(step.distance)} is over the {millimetres(free)} "
        "allowed there"
    )
    smaller, details = millimetres(free, "down"), {"value": step.height, "limit": free}
    if step.height <= tolerated:
        cost = site.add("a step", site.rules["step-allowance"]["addition"])
        site.warn(
            "step-addition",
            f"{problem}, which puts {cost} on the uncertainty of C",
            f"{path}.height",
            f"dress it to {smaller}",
            smaller,
            **details,
        )
    else:
        site.refuse(
            "step-too-high",
            problem,
            f"{path}.height",
            f"dress it to {smaller}, or move the joint upstream",
            smaller,
            **details,
        )


def free_eccentricity(site: Site) -> float:
    return float(site.rules["eccentricity"]["limit"] * site.bore / site.k)


def audit_eccentricity(site: Site, run: Run) -> None:
    for key, offset in (("eccentricity", run.eccentricity), ("eccentricity_across", run.eccentricity_across)):
        if not offset or offset <= (free := free_eccentricity(site)) + 1e-5:
            continue
        greatest = site.rules["eccentricity-limit"] * site.bore / site.k
        problem, centred = f"The device is {millimetres(offset)} off the pipe's axis", millimetres(free, "down")
        if offset > greatest:
            site.refuse(
                "eccentricity-limit",
                f"{problem}, over the limit of {millimetres(greatest)}",
                key,
                f"centre it within {centred}",
                centred,
                value=offset,
                limit=greatest,
            )
        elif key == "eccentricity":
            cost = site.add("eccentricity", site.rules["eccentricity"]["addition"])
            site.warn(
                "eccentricity-addition",
                f"{problem}, which puts {cost} on the uncertainty of C",
                key,
                f"centre it within {centred}",
                centred,
                value=offset,
                limit=free,
            )
