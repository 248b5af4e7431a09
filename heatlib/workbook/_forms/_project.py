"""A form for the closing project: the brief's number, and the choices that it leaves open."""

import contextlib
import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from heatlib import course, installation
from heatlib.findings import InputError, quoted, remark
from heatlib.workbook._forms._editor import StationEditor
from heatlib.workbook._kit._page import Page

# The examples are on other sites, and "Design both meters" does the last one's work.
_NOT_HERE = ("Station", "New station", "Design the missing meters")


def project_form(page: Page, seed: int = 1, *, on: Sequence[str] = ()) -> tuple["course.Brief", StationEditor]:
    """Offer a brief and the choices of its station, and return both. With `on`, the choices show on those tabs only.

    A station that comes back from another lesson brings its brief's number, in its name.
    """
    top = len(page._controls)
    with page.only(*on):
        editor = StationEditor(page, course.brief(seed).start)
    named = re.match(r"Brief (\d{1,9})\b", str(editor.file.get("name")))
    own = int(named[1]) if named else None
    seed = page.memory.setdefault("brief-number", seed if own is None else own)
    seed = round(page.number("Brief number", seed, 0, 1e9, help="Your own number, which gives your own site."))
    page._controls.insert(top, page._controls.pop())
    brief = course.brief(seed)
    restart = partial(editor.open, f"Brief {seed}", brief.start)
    # A bare site gives way to that of another number. Work that was done is never dropped unasked.
    if own not in (None, seed) and editor.file.data == course.brief(own or 0).start.data:
        restart()
    elif own != seed and (not on or page._tab in on):
        problem = f"The station on this page, {quoted(editor.file.get('name', ''))}, was not begun from brief {seed}"
        page.findings([remark("other-brief", problem, mend="give its own number, or press “Start from the brief”")])
    page._controls[top:] = [spec for spec in page._controls[top:] if spec["label"] not in _NOT_HERE]
    with page.only(*on):
        page.button("Start from the brief", restart, help="Put the brief's bare site in place of the page's station.")
        _station(page, editor, brief)
    return brief, editor


def _station(page: Page, editor: StationEditor, brief: "course.Brief") -> None:
    if {"supply", "return"} <= {*editor.pipes}:
        for pipe in ("supply", "return"):
            with page.group(f"Choices for the {pipe}", key=f"pipes.{pipe}"):
                _choices(page, editor, f"pipes.{pipe}")
            for key in (f"pipes.{pipe}.meter.bore", f"pipes.{pipe}.meter.device"):
                page._handlers[key] = partial(_change_meter, editor, brief, pipe, page._handlers[key])
        page.button(
            "Design both meters",
            lambda: editor.open(f"Brief {brief.seed}", brief.designed(editor.file)),
            help="Choose the bores and the ranges anew for these instruments, as lesson 6 does.",
        )
    help = "The heat flow at the largest flows, its uncertainty in %, and why you chose as you did."
    page._control(
        "area",
        "Your justification",
        "notes",
        help=help,
        value=str(editor.file.get("notes", "")),
        lines=5,
        placeholder="",
    )
    page._handlers["notes"] = lambda text: editor.edit({"notes": str(text).strip() or None})


def _change_meter(
    editor: StationEditor, brief: "course.Brief", pipe: str, change: Callable[[Any], Any], value: Any
) -> None:
    """A meter that is set by hand gets the reading that it gives at the largest flow, as a designed one does."""
    change(value)
    meter = f"pipes.{pipe}.meter"
    if editor.file.get(f"{meter}.bore") is not None:
        editor.edit({meter: {"device": "orifice-corner", "dp": "1 kPa"} | editor.file.get(meter)})
    with contextlib.suppress(InputError):  # the checklist says what is wrong
        built = brief.built(editor.file).file
        editor.edit({key: built.get(key) for key in ("pipes.supply.meter.dp", "pipes.return.meter.dp")})


def _choices(page: Page, editor: StationEditor, path: str) -> None:
    dp, meter = f"{path}.instruments.dp", f"{path}.meter"

    def pick(label: str, key: str, options: dict[str, str], help: str, blank: str = "choose one") -> None:
        typed = str(editor.file.get(key, ""))
        titles = {"": blank} | options
        titles.setdefault(typed, typed)
        page.picker(label, titles, typed, lambda value: editor.edit({key: value or None}), key, help=help)

    errors = {text: text for text in ("0.5 %", "0.25 %", "0.1 %")}
    pick("Δp transmitter's error", f"{dp}.reduced", errors, "Its error limit, as a share of its span.")
    grades = {grade: f"class {grade}" for grade in ("B", "A", "AA")}
    pick("Thermometer", f"{path}.instruments.temperature.tolerance_class", grades, "Class AA is the best of IEC 60751.")
    with page.group("Device and ranges, by hand", folded=True, key=meter):
        editor.field(f"{meter}.device", otherwise="orifice-corner")
        editor.field(f"{meter}.bore")
        editor.field(f"{dp}.upper", "Upper limit of the transmitter")
        if editor.file.get(f"{dp}.ranges"):
            editor.field(f"{dp}.ranges.0.upper", "Upper limit of the second")
            pick("Error of the second", f"{dp}.ranges.0.reduced", errors, "Its error limit, as a share of its span.")
            page.button("Remove the second transmitter", lambda: editor.edit({f"{dp}.ranges": None}))
        else:
            second = {"upper": "4 kPa", "reduced": editor.file.get(f"{dp}.reduced", "0.25 %")}
            page.button("Add a second transmitter", lambda: editor.edit({f"{dp}.ranges": [second]}))
        conditioner = f"{path}.run.conditioner"
        page.picker(
            "Conditioner",
            {"": "None", **installation.CONDITIONERS},
            str(editor.file.get(f"{conditioner}.kind", "")),
            lambda kind: editor.edit({conditioner: {"kind": kind} if kind else None}),
            help="flow conditioner",
        )
