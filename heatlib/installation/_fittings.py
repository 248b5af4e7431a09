"""From the fittings as declared to the disturbances that the tables know: cones classified, bends merged."""

from dataclasses import dataclass, replace

from heatlib.installation._run import Fitting
from heatlib.installation._site import Site, metres, millimetres
from heatlib.installation._tables import FITTINGS, KINDS, UNDEFINED, columns

# Bends no more than this many diameters apart are one group.
GROUP_SPACER = 30


@dataclass(frozen=True)
class Disturbance:
    """One fitting, or several merged, starting at `index` of the run's list.

    `straight_before` is pipe downstream of it that counts as straight but is not in its own distance. `bore`
    and `upstream_bore` are those of the pipe on each side.
    """

    index: int
    fitting: Fitting
    rows: tuple[str, ...]
    length: float
    bore: float
    upstream_bore: float
    straight_before: float = 0.0

    @property
    def title(self) -> str:
        return FITTINGS[self.fitting.kind]

    @property
    def plane(self) -> str | None:
        return KINDS[self.fitting.kind].get("plane")

    def columns(self, site: Site, beta: float) -> tuple[float, float]:
        a, b = self.fitting.column_a, self.fitting.column_b
        if a is None:
            a, tabulated = columns(site.device, list(self.rows), beta, site.rules)
            b = tabulated if b is None else b
        return a, a if b is None else min(a, b)


def disturbances(site: Site, fittings: tuple[Fitting, ...]) -> list[Disturbance]:
    """Classify the upstream fittings, nearest first."""
    found: list[Disturbance] = []
    bore, straight = site.bore, 0.0
    for index, fitting in enumerate(fittings):
        kind, path = KINDS[fitting.kind], f"upstream.{index}"
        upstream_bore = fitting.bore or bore * {True: 0.5, False: 2, None: 1}[kind.get("widens")]
        length = _usual_length(fitting, bore, upstream_bore) if fitting.length is None else fitting.length
        rows = _rows(site, fitting, path, bore, upstream_bore, length)
        part = Disturbance(index, fitting, rows, length, bore, upstream_bore, straight)
        if not rows:
            straight += (2 * bore if fitting.distance is None else fitting.distance) + length
        elif (
            found
            and found[-1].plane
            and part.plane
            and fitting.distance is not None
            and straight + fitting.distance <= GROUP_SPACER * bore
        ):
            found[-1], straight = _merged(site, found[-1], part, straight + fitting.distance), 0.0
        else:
            found.append(part)
            straight = 0.0
        bore = upstream_bore
    return found


def _usual_length(fitting: Fitting, bore: float, upstream_bore: float) -> float:
    """A cone of no stated length is taken as the tabulated one. Other fittings get none, which is the safe side."""
    if "cone" in KINDS[fitting.kind]:
        return abs(upstream_bore - bore) / (1 / 3 if fitting.kind == "expander" else 0.5)
    return fitting.spacer or 0.0


def _rows(site: Site, fitting: Fitting, path: str, bore: float, upstream_bore: float, length: float) -> tuple[str, ...]:
    kind = KINDS[fitting.kind]
    rows = tuple(kind.get(site.device.family, ()))
    if not rows and fitting.kind != UNDEFINED and fitting.column_a is None:
        site.assume(
            "no-table-row",
            f"The table for this device has no row for “{kind['title']}”, so it counts as a fitting of undefined type",
            f"{path}.fitting",
            "if your copy of the standard has a length for it, give that as the fitting's own",
            effect="That is the longest length of all, so the run is on the safe side.",
        )
    if rows and "rule" in kind and fitting.column_a is None:
        site.rules.note(kind["rule"])
    rows = rows or (UNDEFINED,)
    if "widens" in kind:
        return _cone_rows(site, fitting, path, rows, upstream_bore / bore, abs(upstream_bore - bore), length)
    mild = site.rules.peek("mild-cone")["ratio"]
    if not 1 / mild <= upstream_bore / bore <= mild and fitting.kind != UNDEFINED:
        site.rules.note("mild-cone")
        site.refuse(
            "misclassified-fitting",
            f"“{kind['title']}” also changes the bore, from {millimetres(upstream_bore)} to {millimetres(bore)}",
            f"{path}.fitting",
            "declare it undefined, or list the reducer or expander by itself",
            UNDEFINED,
        )
    if "spacer" in kind and fitting.spacer is not None:
        if fitting.spacer > GROUP_SPACER * bore:
            site.refuse(
                "misclassified-fitting",
                f"Bends {metres(fitting.spacer)} apart, over {GROUP_SPACER} D, are not a group",
                f"{path}.fitting",
                "declare a single bend",
                "bend",
                value=fitting.spacer,
                limit=GROUP_SPACER * bore,
            )
        return _by_spacer(fitting.kind, rows, fitting.spacer / bore)
    return rows


def _by_spacer(kind: str, rows: tuple[str, ...], spacer: float) -> tuple[str, ...]:
    spans = KINDS[kind]["spacer"]
    # The tables put a spacer of exactly 10 D in the lower row, and one of exactly 5 D in the upper.
    spacer = round(spacer, 9) + (1e-10 if kind == "bends-perpendicular" else 0)
    return (
        tuple(row for row in rows if row in spans and spacer <= spans[row][1] + 1e-10 * (row == rows[-1]))[:1] or rows
    )


def _cone_rows(
    site: Site, fitting: Fitting, path: str, rows: tuple[str, ...], narrowing: float, change: float, length: float
) -> tuple[str, ...]:
    kind, ratio = KINDS[fitting.kind], max(narrowing, 1 / narrowing)
    if narrowing != 1 and kind["widens"] == (narrowing > 1):
        other = next(
            n for n, k in KINDS.items() if k.get("widens") is (narrowing < 1) and ("cone" in k) == ("cone" in kind)
        )
        site.refuse(
            "impossible-geometry",
            f"This {kind['title'].lower()} {'narrows' if narrowing > 1 else 'widens'} the pipe: the bore "
            f"upstream of it is {narrowing:.3g} times that downstream",
            f"{path}.fitting",
            f"check its bore, or declare it as {other}",
            other,
        )
        return rows
    if "cone" not in kind or fitting.bore is None or fitting.column_a is not None:
        return rows
    mild, taper = site.rules["mild-cone"], change / length if length else float("inf") if change else 0.0
    shape = f"bore ratio {ratio:.3g}, taper {taper:.2g}"
    if ratio <= mild["ratio"] and taper <= mild["taper"]:
        site.assume(
            "counts-as-straight",
            f"This {fitting.kind} is so mild ({shape}) that it counts as straight pipe",
            f"{path}.fitting",
            effect="It needs no straight length of its own.",
        )
        return ()
    covering = [row for row in rows if ratio <= kind["cone"][row][0] * 1.001 and taper <= kind["cone"][row][1] * 1.001]
    if not covering:
        too_wide = all(ratio > kind["cone"][row][0] * 1.001 for row in rows)
        better = UNDEFINED if too_wide else kind["steeper"]
        site.refuse(
            "misclassified-fitting",
            f"This {fitting.kind} ({shape}) is {'larger' if too_wide else 'steeper'} than the tabulated one",
            f"{path}.fitting",
            f"declare it as {better}, or use a gentler cone",
            better,
        )
    return tuple(covering[:1]) or rows


def _merged(site: Site, near: Disturbance, far: Disturbance, spacer: float) -> Disturbance:
    skew = "perpendicular" in (near.plane, far.plane, far.fitting.plane)
    kind = "bends-perpendicular" if skew else "bends-same-plane"
    rows = _by_spacer(kind, tuple(KINDS[kind][site.device.family]), spacer / far.bore)
    rows += tuple(row for part in (near, far) if part.plane != "single" for row in part.rows)
    site.warn(
        "bends-merged",
        f"These bends are {site.spelled(spacer)} apart, so they count as one fitting: {FITTINGS[kind].lower()}",
        f"upstream.{far.index}.distance",
        f"more than {metres(GROUP_SPACER * far.bore, 'up')} apart they would count singly",
        metres((GROUP_SPACER + 0.01) * far.bore, "up"),
        value=spacer,
        limit=GROUP_SPACER * far.bore,
    )
    group = replace(near.fitting, kind=kind, spacer=spacer)
    return replace(
        near, fitting=group, rows=rows, length=near.length + spacer + far.length, upstream_bore=far.upstream_bore
    )
