"""The form for an archive: its file, its station, the mapping of its columns, and the questions it leaves open."""

import os
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from heatlib import station
from heatlib.findings import InputError, has_error
from heatlib.workbook._forms._editor import StationEditor
from heatlib.workbook._kit._page import Page

if TYPE_CHECKING:
    from heatlib import archive

_MORE_UNITS = {"volume": ("ml",), "energy": ("Wh", "MJ")}


def archive_form(
    page: Page,
    source: str | os.PathLike[str],
    station_file: Any = None,
    columns: dict[str, str] | None = None,
    **settings: Any,
) -> tuple["archive.Energy", StationEditor]:
    """Offer an archive and all that can be said about it, and return its energy with the page's station.

    `source`, `station_file`, `columns` and `settings` (fields of `archive.Options`) are what the page starts from.
    """
    from heatlib import archive  # pandas is slow to import, and the other lessons do without it

    memory, carried = page.memory, "station" in page._session.carried
    with page.group("Station", folded=True, key="pipes"):
        editor = StationEditor(page, station_file or archive.EXAMPLES.get(str(source), "thesis"))
    if "archive" not in memory:
        if carried and source in archive.EXAMPLES:
            source = _example_for(editor)
        memory.update({"archive": (Path(source).name, source), "archive-columns": dict(columns or {})})
        memory["archive-own-station"] = carried or station_file is not None or source in archive.EXAMPLES
    name, content = memory["archive"]

    def take(title: str, data: Any) -> None:
        memory.update({"archive": (title, data), "archive-columns": {}, "archive-added": []})
        for key in ("meter", "sheet"):
            page._session.values.pop(key, None)

    def take_example(example: str) -> None:
        if example in archive.EXAMPLES:
            take(example, example)
            memory["archive-own-station"] = True
            editor.open(archive.EXAMPLES[example], station.example(archive.EXAMPLES[example]))

    def take_upload(title: str, data: bytes) -> None:
        # The station that came with an example archive says nothing about the user's own file.
        if name in archive.EXAMPLES and editor.file.data == station.example(archive.EXAMPLES[name]).data:
            memory["archive-own-station"] = _needs_device(data)
        take(f"{title} ({len(data)} bytes)", data)

    examples = {example: f"Synthetic: {example}" for example in archive.EXAMPLES}
    page.picker("Archive", examples | {name: examples.get(name, name)}, name, take_example)
    page.upload("Open an archive", take_upload, accept=".csv,.tsv,.txt,.xlsx,.xls,.ods", limit=archive.UPLOAD_LIMIT)
    systems = {"": "Closed, at 1.6 MPa", "station": f"Station: {editor.file.get('name', 'as opened')}"}
    page.picker(
        "System",
        systems,
        "station" * memory["archive-own-station"],
        lambda own: memory.update({"archive-own-station": bool(own)}),
    )
    page._controls.append(page._controls.pop(0))  # the station was needed first, but belongs here
    options = _options(page, settings)
    file = editor.file if memory["archive-own-station"] else None
    own = file and (editor.peek() or file)  # computed once, however the options change
    sheet = page.cached("sheet", (name, id(content), options.sheet), lambda: archive.open_sheet(content, options.sheet))
    hour, options = options.day_start, replace(options, columns=dict(memory["archive-columns"]), day_start=0)
    try:
        calculation, mapped, findings = page.cached(
            "mapping", (sheet, file, options), lambda: archive.prepare(sheet, own, options)
        )
    except InputError:
        page.button("Forget my mapping", memory["archive-columns"].clear)
        raise
    _mapping_form(
        page,
        sheet,
        mapped,
        list(calculation.system.pipes),
        [finding.field for finding in findings if finding.severity == "error"],
    )
    if has_error(findings):
        raise InputError(*findings)

    def compute() -> "archive.Energy":
        return archive.integrate(
            sheet, own, options, lambda share: page.progress(f"Reading and computing… {100 * share:.0f} %")
        )

    whole = page.cached("energy", (sheet, file, options), compute)
    result = page.cached("days", (whole, hour), lambda: whole.with_day_start(hour))
    page.findings(result.findings)
    return result, editor


def _example_for(editor: StationEditor) -> str:
    """Return the example archive that suits a station brought from another dashboard."""
    metered = [name for name in editor.pipes if editor.file.get(f"pipes.{name}.meter")]
    if any(editor.file.get(f"pipes.{name}.fluid") != "water" for name in metered):
        return "steam-log"
    return "two-pipe-week" if metered else "flats-month"


def _needs_device(data: bytes) -> bool:
    from heatlib import archive
    from heatlib.archive._reading._headings import meaning

    try:
        sheet = archive.open_sheet(data)
    except InputError:
        return False  # the page says why, when it opens the file itself
    return any(
        meaning(heading, unit).quantity == "dp" for heading, unit in zip(sheet.headings, sheet.units, strict=True)
    )


def _options(page: Page, start: dict[str, Any]) -> "archive.Options":
    from heatlib import archive

    def choice(label: str, key: str, blank: str, *options: str) -> Any:
        return page.choice(label, {"": blank} | {option: option for option in options}, start.get(key), key) or None

    def text(label: str, key: str, hint: str) -> Any:
        return page.text(label, start.get(key) or "", hint, key) or None

    given: dict[str, Any] = {
        "day_start": round(page.slider("Contract day starts at hour", 0, 23, start.get("day_start", 0), 1))
    }
    with page.group("Method", folded=True):
        given["method"] = page.choice("Integrate rates by", ("rectangles", "trapezoids"), start.get("method"))
        bridge = page.number("Bridge gaps up to, min (0: usual)", start.get("bridge", 0) / 60, 0, 1e6)
        given |= {
            "bridge": 60 * bridge or None,
            "cutoff": page.slider("Cut-off, % of the largest flow", 0, 20, 100 * start.get("cutoff", 0), 0.5) / 100,
        }
        given["drop_reversed"] = page.toggle("Leave out a reversed ΔT", start.get("drop_reversed", False))
    with page.group("About the file", folded=True):
        given["flow_side"] = choice("A lone flow sensor is in the", "flow_side", "not said", "supply", "return")
        given["date_order"] = choice("Dates are", "date_order", "as the file shows", "day-first", "month-first")
        given["decimal"] = choice("The decimal mark is a", "decimal", "as the file shows", "point", "comma")
        given["stamp"] = choice("Amounts are dated by their", "stamp", "end; whole days by their start", "end", "start")
        given["timezone"] = text("Time zone", "timezone", "like Europe/Kyiv")
        given |= {
            "meter": text("Meter", "meter", "if there are several"),
            "sheet": text("Sheet", "sheet", "if there are several"),
        }
    return archive.Options(**given)


def _mapping_form(
    page: Page, sheet: "archive.Sheet", mapped: list["archive.Column"], pipes: list[str], asked: list[str]
) -> None:
    from heatlib import archive, units
    from heatlib.archive._reading._units import QUANTITIES

    name = page.memory["archive"][0]
    given, by_role = page.memory["archive-columns"], {column.role: column for column in mapped}
    roles = archive.roles_for({name: name for name in pipes})
    shown = dict.fromkeys(
        [
            *by_role,
            *(field.removeprefix("columns.") for field in asked if field.startswith("columns.")),
            *given,
            *page.memory.get("archive-added", ()),
        ]
    )
    headings = {"": "no column"} | {heading: heading for heading in sheet.headings}

    def set_unit(column: "archive.Column", unit: str) -> None:
        given[column.role] = f"{column.heading}:{unit}"

    with page.group("Columns", folded=name in archive.EXAMPLES, key=f"columns of {name}"):
        for role in (role for role in shown if role in roles):
            column, label = by_role.get(role), role.replace("_", " ").capitalize()
            page.picker(
                label,
                headings,
                column.heading if column else "",
                partial(given.__setitem__, role),
                f"columns.{role}",
            )
            if column and column.quantity in QUANTITIES:
                offered = [
                    column.unit,
                    *(unit for kind in QUANTITIES[column.quantity] for unit in units.KINDS[kind]),
                    *_MORE_UNITS.get(column.quantity, ()),
                ]
                choices = {unit: units.pretty(unit) or "choose its unit" for unit in offered}
                page.picker(
                    f"Unit of {label.lower()}",
                    choices,
                    column.unit,
                    partial(set_unit, column),
                )
        others = {"": "choose its role"} | {role: role.replace("_", " ") for role in sorted(roles) if role not in shown}
        page.picker("Map another column", others, "", page.memory.setdefault("archive-added", []).append)
