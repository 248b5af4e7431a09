"""Running a view function, and finishing its page: units, Reset, tabs and findings in their places."""

import logging
import re
from collections.abc import Callable, Sequence
from functools import partial

from markupsafe import Markup

from heatlib import glossary, measures, units
from heatlib.findings import Finding, InputError, error, remark
from heatlib.workbook._kit import _html
from heatlib.workbook._kit._controls import all_controls
from heatlib.workbook._kit._page import Page, Session, Spec

__all__ = ["View", "all_controls", "explained", "run"]

View = Callable[[Page], object]
_log = logging.getLogger("heatlib")
_UNITS_HELP = (
    "The units of every input and result, here and in the other lessons. "
    "Metric has MPa and MW, GOST has kgf/cm² and Gcal/h, and US has psi and Btu."
)


def run(view: View, session: Session, notices: Sequence[Finding] = ()) -> Page:
    """Run `view`. If it fails, the page keeps its controls and shows why, with no result at all."""
    page = Page(session)
    page.findings(notices)
    with session.in_units() as choice:
        try:
            view(page)
        except Exception as fault:  # a dashboard never shows a traceback
            page._refused = page._refused or explained(fault)
        if page._controls:
            _add_standard_controls(page, session, list(dict.fromkeys(choice.asked)))
    tabs = [spec for spec in page._outputs if spec["kind"] == "tabs"][-1:]
    page._outputs = tabs + [spec for spec in page._outputs if spec["kind"] != "tabs" and not page._refused]
    if page._refused:
        page._unshown_metrics.clear()
        page.findings(page._refused)
    page.findings(_about_the_address(session))
    _place_findings(page)
    _hide_for_other_tabs(page._controls, page._tab)
    return page


def explained(fault: Exception) -> list[Finding]:
    if isinstance(fault, InputError):
        return fault.findings
    _log.error("a dashboard failed", exc_info=fault)
    return [
        error(
            "internal-error",
            f"The calculation failed: {type(fault).__name__}: {fault}",
            mend="undo the last change, or press Reset",
        )
    ]


def _about_the_address(session: Session) -> list[Finding]:
    if session.damaged:
        session.damaged = False
        problem = "A part of this page's address is damaged, so an input from it is missing"
        return [error("bad-link", problem, mend="copy the whole address")]
    problem = "An input is too long for the page's address, so a link to this page will not hold it"
    return [] if session.query()[1] else [remark("not-carried", problem, mend="keep it in a file")]


def _add_standard_controls(page: Page, session: Session, kinds: list[str]) -> None:
    # Once there, the switch stays, so that the other controls do not jump from tab to tab.
    session.uses_units |= bool(kinds)
    page._handlers |= dict.fromkeys(("units", "Units"), session.choose_system)
    for kind in (*measures.KINDS, *units.KINDS):  # for `Dashboard.set`, whichever kinds this tab shows
        page._handlers[f"Unit of {kind}"] = partial(session.choose_unit, kind)
    if session.uses_units:
        systems = list(measures.SYSTEMS.items())
        page._control("switch", "Units", "units", help=_UNITS_HELP, options=systems, value=session.system)
        page._controls.insert(0, page._controls.pop())
    if kinds := [kind for kind in kinds if len(measures.offered(kind)) > 1]:
        with page.group("Units of results", folded=True):
            for kind in sorted(kinds):
                page.picker(
                    f"Unit of {kind}",
                    {unit: measures.printed(unit) for unit in measures.offered(kind)},
                    measures.spelling(kind),
                    partial(session.choose_unit, kind),
                    help="A unit of your own for this kind of quantity, until you next use the switch at the top.",
                )

    def reset() -> None:
        session.reset()
        if page._apply_fix:
            session.carried.pop("station", None)

    page.button("Reset", reset, help="Return every input of this page to its start. The units stay.")


def _hide_for_other_tabs(controls: list[Spec], tab: str) -> None:
    for spec in controls:
        elsewhere = bool(tab) and tab not in spec.pop("only", [tab])
        if members := spec.get("controls"):
            _hide_for_other_tabs(members, tab)
            elsewhere = all(member.get("hidden") for member in members)
        if elsewhere and "hl-finding error" not in spec["notes"]:  # what stops the view must be there to mend
            spec["hidden"] = True


def _place_findings(page: Page) -> None:
    controls = {spec["key"]: spec for spec in all_controls(page._controls)}
    loud: dict[str, list[Markup]] = {"error": [], "remark": []}
    quiet = []
    for found in page._findings:
        action = None
        if found.fix and page._apply_fix:
            action = f"fix:{found.code}:{found.field}"
            page._handlers[action] = partial(lambda apply, fix, _: apply(fix), page._apply_fix, found.fix)
        place = _in_words(found, controls)
        if not _html.is_loud(found):
            quiet.append((found, action, place))
            continue
        loud[found.severity].append(_html.finding(found, action, place))
        owner = found.field
        while owner and owner not in controls:
            owner = owner.rpartition(".")[0]
        if owner:
            controls[owner]["notes"] += str(_html.finding(found, action, "" if owner == found.field else place))
    outputs = page._outputs
    below_tabs = int(bool(page._tabs))
    headline = outputs[below_tabs : below_tabs + 1]
    below_headline = below_tabs + sum(spec["kind"] == "metrics" for spec in headline)
    for key, html, position in (
        ("quiet", _html.quiet(quiet), len(outputs)),
        ("remark", _html.warnings(loud["remark"]), below_headline),
        ("error", Markup("").join(loud["error"]), below_headline),
    ):
        if html:
            outputs.insert(position, {"kind": "findings", "key": key, "html": html})


def _in_words(found: Finding, controls: dict[str, Spec]) -> str:
    """Name a finding's input as a person would. A key that is refused as unknown is shown as it was typed."""
    field, parts = found.field, found.field.split(".")
    pipe = f"Pipe “{parts[1]}”" if parts[0] == "pipes" and len(parts) > 1 else ""
    if pipe and len(parts) == 2:
        return pipe
    term = glossary.of_key(field)
    if field in controls:
        name = controls[field]["label"]
    elif term:
        name = term.name + "".join(f" (no. {int(part) + 1})" for part in parts if part.isdecimal())
    else:
        return field if "." in field and found.severity == "error" else pipe
    if pipe and parts[2] == "instruments" and len(parts) > 4 and (owner := glossary.of_key(".".join(parts[:4]))):
        pipe += f", {owner.name}"
    if pipe:
        return f"{pipe}, {name[0].lower() + name[1:] if re.match('[A-Z][a-z]', name) else name}"
    return str(name[0].upper() + name[1:] if name[0].isascii() else name)
