"""The questions of "New station", with the meters that their answers lead to."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from heatlib import station
from heatlib.findings import Finding, InputError, listed
from heatlib.station._designed import Designs
from heatlib.station._pipe_sizes import usual_bores
from heatlib.station._starter import QUESTIONS, Question, faults_of
from heatlib.workbook._kit._page import Page

_OPEN = "new-station"
_GROUPS = {"fluid": "Supply pipe", "max_flow": "Range", "returns": "Return", "transmitter": "More, if you know it"}


def start(page: Page) -> None:
    page.kept[_OPEN] = "1"


def is_open(page: Page) -> bool:
    return _OPEN in page.kept


def starter_form(page: Page, take: Callable[[station.StationFile], None]) -> None:
    """Ask the questions, show the design as soon as they are answered, and hand the new file to `take`."""
    page._outputs.clear()  # the tabs of the view, which have nothing to show meanwhile
    page._tabs, page._tab = (), ""
    answers: dict[str, str] = {}
    groups: dict[str, list[str]] = {}
    for key in QUESTIONS:
        groups.setdefault(_GROUPS.get(key) or next(reversed(groups)), []).append(key)
    for position, (title, keys) in enumerate(groups.items(), 1):
        with page.group(title, folded=position == len(groups)):
            for key in keys:
                if QUESTIONS[key].asked(answers) and (text := _ask(page, key, QUESTIONS[key])):
                    answers[key] = text
    page._apply_fix = lambda fix: page._session.values.update({_control(key): text for key, text in fix.items()})

    def close(file: station.StationFile | None = None) -> None:
        del page.kept[_OPEN]
        if file:
            for key in [key for key in page._session.values if key.startswith(_OPEN)]:
                del page._session.values[key]
            take(file)

    if file := _preview(page, answers):
        page.button("Create the station", lambda: close(file), help="Put this station in place of the page's own.")
    page.button("Cancel", close, help="Go back to the station that the page had.")


def _control(key: str) -> str:
    return f"{_OPEN}-{key}"


def _ask(page: Page, key: str, question: Question) -> str:
    if question.options:
        options = ({} if question.blank else {"": "choose one"}) | dict(question.options)
        return page.choice(question.label, options, question.blank, _control(key), help=question.help)
    hint = f"{question.blank} (if blank)" if question.blank else f"like {question.example}"
    text = page.text(question.label, "", hint, _control(key), help=question.help)
    if key.endswith("bore") and (usual := usual_bores(text)):
        options = {"": "choose one, or type the measured size"} | {b: f"{b} ({pipe})" for b, pipe in usual.items()}
        help = "Pipes of one nominal size differ inside. Each is given as outside diameter × wall, in mm."
        return page.choice(f"Which pipe is {text}?", options, "", _control(f"{key}-usual"), help=help) or text
    return text


def _preview(page: Page, answers: Mapping[str, str]) -> station.StationFile | None:
    """Show what is still missing or wrong, or else the design; return the file if there is one."""
    faults = faults_of(answers)
    page.findings(_beside(found) for found in faults if found.code not in ("missing-key", "nominal-size"))
    if faults:
        open_ = [QUESTIONS[f.field].label for f in faults if f.code in ("missing-key", "nominal-size")]
        page.show(
            "A new station. Answer the questions among the inputs, each number with its unit, and a meter is designed "
            "for every pipe that needs one."
        )
        page.show(
            f"Still open: {listed([label[0].lower() + label[1:].rstrip('?') for label in open_])}." if open_ else ""
        )
        return None
    try:
        file = station.new(**answers)
    except InputError as refusal:
        page.findings(map(_beside, refusal.findings))
        return None
    page.show(file._summary())
    designs = page.cached("new station", file, lambda: _designed(file))
    page.findings(replace(found, field="", fix=None) for found in designs.findings)
    if isinstance(designs, InputError):
        return None
    page.show(designs._summary())
    page.show("If these meters suit you, press “Create the station”. Everything can still be changed afterwards.")
    for solution in designs.solutions.values():
        page.chart(solution.meter.chart(), half=True)
    return designs.file


def _designed(file: station.StationFile) -> Designs | InputError:
    try:
        return station.design_all(file)
    except InputError as refusal:
        return refusal


def _beside(found: Finding) -> Finding:
    return replace(found, field=_control(found.field) if found.field in QUESTIONS else "")
