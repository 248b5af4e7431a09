"""The form for an archive: its file, its station, the mapping of its columns, and the questions it leaves open."""

import os
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from heatlib import station
from heatlib.findings import Finding, InputError, has_error
from heatlib.workbook._forms._archive_options import ANSWERS, options_form
from heatlib.workbook._forms._editor import StationEditor
from heatlib.workbook._kit._page import Page

if TYPE_CHECKING:
    from heatlib import archive

_MORE_UNITS = {"volume": ("ml", "gal"), "flow": ("gpm", "klb/h"), "energy": ("Wh", "MJ")}
_EXAMPLE_TITLES = {
    "district-week": "Example: a district's week",
    "two-pipe-week": "Example: a week with gaps",
    "steam-log": "Example: a works' steam",
    "flats-month": "Example: registers, with a reset",
}
_ACCEPTED = ".csv,.tsv,.txt,.xlsx,.xls,.ods,.gz,.bz2,.xz,.zip,.parquet,.json,.jsonl,.ndjson,.html,.htm,.xml"
_COLUMN = "column."


def archive_form(
    page: Page,
    source: str | os.PathLike[str] | Sequence[str | os.PathLike[str]],
    station_file: Any = None,
    columns: dict[str, str] | None = None,
    *,
    days_on: Sequence[str] = (),
    **settings: Any,
) -> tuple["archive.Energy", StationEditor]:
    """Offer an archive and all that can be said about it, and return its energy with the page's station.

    `source`, `station_file`, `columns` and `settings` (fields of `archive.Options`) are what the page starts from.
    The start of the contract day is offered on the tabs `days_on`, or on all. While the file leaves questions open,
    they and its first rows stand in place of the rest of the view.
    """
    from heatlib import archive  # pandas is slow to import, and the other lessons do without it
    from heatlib.archive._integration._meters import total_of
    from heatlib.archive._reading import Reader

    name, content, editor, file = _sources(page, source, station_file)
    before_options = len(page._controls)
    options = options_form(page, settings, days_on)
    given = (columns or {}) if content is source else {}
    given = given | {key.removeprefix(_COLUMN): text for key, text in page.kept.items() if key.startswith(_COLUMN)}
    hour, options = options.day_start, replace(options, columns=given, day_start=0)
    own = file and (editor.peek() or file)  # computed once, however the options change
    wanted = options.sheet or (file.get("archive.sheet") if file else None)

    def progress(begin: float, share: float) -> None:
        page.progress(f"Reading and computing… {100 * (begin + share / 2):.0f} %")

    def survey() -> tuple[Reader, "archive.Readings"]:
        reader = Reader(sheet, own, options, partial(progress, 0))
        return reader, reader.one()

    try:
        sheet = page.cached("sheet", (name, id(content), wanted), lambda: archive.open_sheet(content, wanted))
        reader, readings = page.cached("readings", (sheet, file, options), survey)
    except InputError as refusal:
        if given:
            page.button("Forget my mapping", partial(_forget, page), help="Let the columns be found afresh.")
        _ask(page, refusal.findings, before_options)
    asked = [found.field for found in readings.findings if found.severity == "error"]
    _mapping_form(page, name, sheet, readings, [*given, *(field.removeprefix("columns.") for field in asked)])
    if has_error(readings.findings) and not reader.has_several:
        page.table(archive.preview_table(readings))
        _ask(page, readings.findings, before_options)

    def compute() -> "archive.Energy":
        several = reader.has_several
        return total_of(reader, partial(progress, 0.5)) if several else archive.integrate(readings)

    try:
        whole = page.cached("energy", (sheet, file, options), compute)
    except InputError as refusal:
        page.table(archive.preview_table(readings))
        _ask(page, refusal.findings, before_options)
    result = page.cached("days", (whole, hour), lambda: whole.with_day_start(hour or whole.options.day_start))
    page.findings(result.findings)
    return result, editor


def _sources(page: Page, source: Any, station_file: Any) -> tuple[str, Any, StationEditor, station.StationFile | None]:
    """Return the archive's name and content, the page's station, and its file if the archive is to use it."""
    from heatlib import archive

    memory, kept, carried = page.memory, page.kept, "station" in page._session.carried
    linked = kept.get("archive") if kept.get("archive") in archive.EXAMPLES else None
    is_example = isinstance(source, str) and source in archive.EXAMPLES
    with page.group("Station", folded=True, key="pipes"):
        editor = StationEditor(page, station_file or archive.EXAMPLES.get(linked or str(source), "thesis"))
    if "archive" not in memory:
        first = linked or (_example_for(editor) if carried and is_example else source)
        title = f"{len(first)} files" if isinstance(first, list | tuple) else Path(first).name
        memory["archive"] = title, source if first == source else first
        memory["archive-own-station"] = bool(carried or station_file is not None or is_example or linked)
    name, content = memory["archive"]

    def take(title: str, data: Any, own_station: bool) -> None:
        memory.update({"archive": (title, data), "archive-own-station": own_station, "archive-added": []})
        _forget(page)
        for key in (*ANSWERS, "archive", "archive-system"):
            page._session.values.pop(key, None)
            kept.pop(key, None)

    def take_example(example: str) -> None:
        if example in archive.EXAMPLES:
            take(example, example, True)
            kept["archive"] = example
            editor.open(archive.EXAMPLES[example], station.example(archive.EXAMPLES[example]))

    def take_upload(title: str, data: bytes) -> None:
        # The station that came with an example archive says nothing about the user's own file.
        untouched = name in archive.EXAMPLES and editor.file.data == station.example(archive.EXAMPLES[name]).data
        take(f"{title} ({len(data)} bytes)", data, _needs_device(data) if untouched else uses_station)

    uses_station = kept.get("archive-system", "station" * memory["archive-own-station"]) == "station"
    about = "A logger's file. The examples are synthetic: no real meter logged them."
    page.picker("Archive", _EXAMPLE_TITLES | {name: _EXAMPLE_TITLES.get(name, name)}, name, take_example, help=about)
    about = "CSV, a workbook, Parquet, JSON or HTML, of up to 100 MB. Pack several files into one zip."
    page.upload("Open an archive", take_upload, accept=_ACCEPTED, limit=archive.UPLOAD_LIMIT, help=about)
    page.picker(
        "System",
        {"": "As the log shows, with no station", "station": f"Station: {editor.file.get('name', 'as opened')}"},
        "station" * uses_station,
        lambda own: kept.update({"archive-system": own or "none"}),
        help="A station gives the devices, the instruments and the scheme. A log of Δp needs one.",
    )
    page._controls.append(page._controls.pop(0))  # the station was needed first, but belongs here
    return name, content, editor, editor.file if uses_station else None


def _forget(page: Page) -> None:
    for key in [key for key in page.kept if key.startswith(_COLUMN)]:
        del page.kept[key]


def _example_for(editor: StationEditor) -> str:
    """Return the example archive that suits a station brought from another dashboard."""
    metered = [name for name in editor.pipes if editor.file.get(f"pipes.{name}.meter")]
    if any(editor.file.get(f"pipes.{name}.fluid") != "water" for name in metered):
        return "steam-log"
    return "district-week" if metered else "flats-month"


def _needs_device(data: bytes) -> bool:
    from heatlib import archive
    from heatlib.archive._reading._roles._columns import meanings_of

    try:
        quantities = {said.quantity for said in meanings_of(archive.open_sheet(data), {}).values()}
    except InputError:
        return False  # the page says why, when it opens the file itself
    return "dp" in quantities


def _ask(page: Page, findings: Sequence[Finding], position: int) -> NoReturn:
    """Offer each question's answers, near the top of the controls, and end the view."""
    from heatlib import archive

    def take(question: "archive.Question", chosen: str) -> None:
        for option, value in question.answers[int(chosen)].options.items() if chosen else ():
            if option == "columns":
                page.kept.update({_COLUMN + role: text for role, text in value.items()})
            else:
                page._session.values[option] = value

    shown = []
    with page.group("Questions"):
        for found in (found for found in findings if found.severity == "error"):
            if not isinstance(found, archive.Question):
                shown.append(found)
            elif found.answers:
                key, label = f"answer.{found.field}", found.field.rpartition(".")[2].replace("_", " ").capitalize()
                labels = {"": "Choose an answer"} | {str(n): answer.label for n, answer in enumerate(found.answers)}
                page.picker(label, labels, "", partial(take, found), key, help="What the file itself does not settle.")
                other = f", or {_elsewhere(found)}" * bool(found.otherwise)
                shown.append(replace(found, field=key, mend=f"choose the answer under Questions{other}"))
            else:
                shown.append(replace(found, mend=_elsewhere(found)))
    if (group := page._controls.pop())["controls"]:
        page._controls.insert(position - 1, group)
    page.findings(shown)
    raise InputError


def _elsewhere(question: "archive.Question") -> str:
    """Say how to give an answer that is not on offer."""
    if "station file" in question.otherwise:
        return "choose a station with the device under System, or a flow under Columns"
    where = {"columns": "choose it under Columns", "pressure": "give it under About the file"}
    return where.get(question.field.partition(".")[0], question.otherwise)


def _mapping_form(
    page: Page, name: str, sheet: "archive.Sheet", readings: "archive.Readings", wanted: list[str]
) -> None:
    from heatlib import archive, units
    from heatlib.archive._reading._roles._units import QUANTITIES

    by_role = {column.role: column for column in readings.columns}
    roles = archive.roles_for({name: name for name in readings.calculation.system.pipes})
    shown = [
        role for role in dict.fromkeys([*by_role, *wanted, *page.memory.get("archive-added", ())]) if role in roles
    ]
    headings = {"": "no column"} | {heading: heading for heading in sheet.headings}

    def title(role: str) -> str:
        words = archive.Column(roles[role][1], "", pipe=roles[role][0]).title
        return words[0].upper() + words[1:]

    def give(role: str, lead: str, text: str) -> None:
        page.kept[_COLUMN + role] = lead + text

    with page.group("Columns", folded=name in archive.EXAMPLES, key=f"columns of {name}"):
        for role in shown:
            column, label, old = by_role.get(role), title(role), role.replace("_", " ")
            about = f"The file's column that holds the {label[0].lower()}{label[1:]}."
            heading, key = column.heading if column else "", f"columns.{role}"
            page.picker(label, headings, heading, partial(give, role, ""), key, help=about, was=old.capitalize())
            if column and column.quantity in QUANTITIES:
                usual = (unit for kind in QUANTITIES[column.quantity] for unit in units.KINDS[kind])
                offered = [column.unit, *usual, *_MORE_UNITS.get(column.quantity, ())]
                choices = {unit: units.pretty(unit) or "choose its unit" for unit in offered}
                pick = partial(give, role, f"{heading}:")
                page.picker(f"Unit of {old}", choices, column.unit, pick, help="The unit of that column's numbers.")
        others = {"": "choose its role"} | {role: title(role) for role in sorted(roles) if role not in shown}
        added = page.memory.setdefault("archive-added", []).append
        page.picker("Map another column", others, "", added, help="Give a role to a column that has none yet.")
