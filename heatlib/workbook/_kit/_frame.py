"""Running a view function, and finishing its page: units, Reset, and findings in their places."""

import logging
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from markupsafe import Markup

from heatlib import units
from heatlib.findings import Finding, InputError, error
from heatlib.workbook._kit import _html
from heatlib.workbook._kit._page import Page, Session, Spec

View = Callable[[Page], object]
_log = logging.getLogger("heatlib")


def run(view: View, session: Session, notices: Sequence[Finding] = ()) -> Page:
    """Run `view`. If it fails, the page keeps its controls and shows why, with no result at all."""
    page = Page(session)
    page.findings(notices)
    try:
        view(page)
    except Exception as fault:  # a dashboard never shows a traceback
        page._refused = page._refused or explained(fault)
    if page._refused:
        page._outputs = []
        page.findings(page._refused)
    if page._controls:
        _add_standard_controls(page, session)
    _place_findings(page)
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


def all_controls(controls: list[Spec]) -> Iterator[Spec]:
    for spec in controls:
        yield spec
        yield from all_controls(spec.get("controls", []))


def _add_standard_controls(page: Page, session: Session) -> None:
    if page._units:
        with page.group("Units of results", folded=True):
            for kind, chosen in page._units.items():
                options = [(unit, units.pretty(unit)) for unit in units.KINDS[kind]]
                spec = page._control("choice", f"Unit of {kind}", options=options, value=chosen)
                page._handlers[spec["key"]] = partial(session.carried.__setitem__, kind.replace(" ", "_"))

    def reset() -> None:
        session.values.clear()
        session.memory.clear()
        if page._apply_fix:
            session.carried.pop("station", None)

    page.button("Reset", reset)


def _place_findings(page: Page) -> None:
    controls = {spec["key"]: spec for spec in all_controls(page._controls)}
    listed: dict[str, Markup] = {"error": Markup(), "remark": Markup()}
    for found in page._findings:
        action = None
        if found.fix and page._apply_fix:
            action = f"fix:{found.code}:{found.field}"
            page._handlers[action] = partial(lambda apply, fix, _: apply(fix), page._apply_fix, found.fix)
        listed[found.severity] += _html.finding(found, action)
        owner = found.field
        while owner and owner not in controls:
            owner = owner.rpartition(".")[0]
        if owner:
            controls[owner]["notes"] += str(_html.finding(found, action, beside_field=owner == found.field))
    for severity, position in (("error", 0), ("remark", len(page._outputs) + 1)):
        if listed[severity]:
            page._outputs.insert(position, {"kind": "findings", "key": severity, "html": listed[severity]})
