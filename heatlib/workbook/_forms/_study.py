"""Controls that put the questions of `heatlib.study`. Each method returns arguments for one of its functions."""

import json
import re
import time
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from heatlib import measures, units
from heatlib.findings import InputError, error
from heatlib.study._batch import on_arrays
from heatlib.study._cases import HOLDS, Cases
from heatlib.study._goal import seek
from heatlib.study._keeping import Kept
from heatlib.study._keys import Input, inputs_of, pipes_of
from heatlib.study._point import Point
from heatlib.study._results import results_of
from heatlib.study._values import FILE_LIMIT, read_cases
from heatlib.tables import Table
from heatlib.workbook._forms._editor import StationEditor
from heatlib.workbook._forms._faults import faults_form
from heatlib.workbook._kit._controls import with_unit
from heatlib.workbook._kit._page import Page

_MOST_SCENARIOS = 5
_MOST_CHANGES = 8
_MOST_CHOICES = 9
_NO_UNIT = units.Unit("", 1.0, 0.0, None)
_VALUES_HELP = "A range, as in 50..90 °C, or a list, as in 50; 60; 70 °C. Any unit of its kind will do."
_NUMBER = re.compile(r"(?<=': ')[-\d.]+")
_PROGRESS_SECONDS = 0.25
_HOLD_HELP = "What stays as it is while the input changes. For a new bore or device, hold the flow."
_RESULT_HELP = "The figure to watch. Yearly ones follow the station's load profile and prices."


class StudyForm:
    """The controls of a study of the editor's station. Whatever is typed is kept in the page's address."""

    def __init__(self, page: Page, editor: StationEditor) -> None:
        self._page, self._editor = page, editor
        # Which inputs there are does not depend on the numbers, which a slider changes.
        offered = page.cached("inputs", _NUMBER.sub("", repr(editor.file.data)), lambda: inputs_of(editor.file))
        self._inputs = {own.path: replace(own, _file=editor.file) for own in offered}
        self._suggested: dict[str, str] = {}

    def sweep(self, path: str | None = None) -> dict[str, Any]:
        """Ask for one or two inputs and their values: arguments for `study.run`."""
        first = self._input("Input", path if path in self._inputs else self._first())
        vary = {first.path: self._values("Values", first)}
        others = [
            other
            for other, varied in self._inputs.items()
            if not set(varied.paths or [other]) & set(first.paths or [first.path])
        ]
        if second := self._optional("Second input", "", others):
            vary[second.path] = self._values("Its values", second)
        arguments = {"vary": vary, "results": [self.result()], "hold": self.hold()}
        if not any(".." in values for values in vary.values()):
            return arguments
        # Inputs that cannot share arrays cost a whole calculation for each value.
        quick = all(on_arrays(self._inputs[own]) or ".." not in values for own, values in vary.items())
        help = "How many values each range takes."
        return arguments | {"points": round(self._page.slider("Points", 2, 100, 41 if quick else 11, 1, help=help))}

    def cases(self) -> dict[str, Any]:
        """Offer to open a table of cases: arguments for `study.run`. Until one is opened, an example stands in."""
        page, file = self._page, self._editor.file

        def take(_: str, data: bytes) -> None:
            columns = read_cases(data).to_dict("list")
            Cases.of(file, {}, _as_typed(columns))
            page.kept["cases"] = json.dumps(columns, ensure_ascii=False)

        varied = self._inputs[self._first()]
        example = {
            "case": ["full load", "part load", "low load"],
            varied.path: [_typed(varied, v) for v in _around(varied)],
            "load": ["100 %", "70 %", "40 %"],
        }
        help = "A spreadsheet with an input's path over each column and a case in each row. Save this one as a start."
        page.upload("Open a table of cases", take, accept=".xlsx,.xls,.ods,.csv,.tsv,.txt", limit=FILE_LIMIT, help=help)
        try:
            columns = _as_typed(json.loads(page.kept["cases"])) if "cases" in page.kept else example
        except (ValueError, AttributeError, TypeError):
            del page.kept["cases"]
            raise InputError(
                error("bad-link", "The cases in this page's address are damaged", mend="open the table again")
            ) from None
        table = Table(list(columns), list(zip(*columns.values(), strict=True)))
        page.download("Save the cases", "cases.csv", table.to_csv)
        return {"cases": columns, "results": [self.result()], "hold": self.hold()}

    def scenarios(self) -> dict[str, Any]:
        """Ask for named scenarios, each a few changes to the station: arguments for `study.compare`."""
        found: dict[str, dict[str, str]] = {}
        for number in range(1, _MOST_SCENARIOS + 1):
            with self._page.group(f"Scenario {number}", folded=number > 2):
                help = "What the tables call this scenario."
                name = self._page.text("Name", "", f"Scenario {number}", help=help) or f"Scenario {number}"
                changes = self._changes(number)
            if changes:
                found[name if name not in found else f"{name} ({number})"] = changes
            elif number > 1:
                break
        return {"scenarios": found, "hold": self.hold()}

    def goal(self) -> dict[str, Any]:
        """Ask which input is to bring which result to what value: arguments for `study.seek`."""
        numbers = [path for path, varied in self._inputs.items() if varied.is_number]
        varied = self._input("Input to find", self._first(), numbers)
        (result,) = results_of(self._editor.file, [self.result()])
        calculation = self._editor.peek()
        now = float(result.at(Point.of(calculation))) if calculation else float("nan")
        unit = measures.converter(result.kind) if result.has_unit else _NO_UNIT
        suggestion = unit.spell(1.1 * now, 3).strip() if now == now else ""
        help = "The value that the result is to have, with its unit."
        target = self._text("Goal", f"goal/{result.name}", suggestion, help)
        self._page._with_slider(unit.text, *sorted(unit.from_si(share * now) for share in (0.5, 1.5)))
        help = "A range such as 40..80 °C. Left blank, every plausible value is searched."
        between = self._page.text("Search between", "", "anywhere", f"between/{varied.path}", help=help)
        return {
            "vary": varied.path,
            "result": result.name,
            "target": with_unit(target, unit.text).strip(),
            "between": _with_its_unit(varied, between) or None,
            "hold": self.hold(),
        }

    def faults(self) -> dict[str, Any]:
        """Ask how the plant differs from what the flow computer is set for: arguments for `study.bias`."""
        return faults_form(self._page, self._editor)

    def result(self, label: str = "Result") -> str:
        """Ask which result to watch."""
        titles = {own.name: own.title for own in results_of(self._editor.file)}
        return self._page.choice(label, titles, groups=self._by_pipe(titles), help=_RESULT_HELP)

    def hold(self, default: str = "flow") -> str:
        """Ask whether Δp or the flow stays as it is."""
        return self._page.choice("Hold", HOLDS, default, help=_HOLD_HELP)

    def answer(self, ask: Any, arguments: Mapping[str, Any], *, files: bool = True) -> Any:
        """Return `ask(station, **arguments)`, computed once, and show its findings.

        With `files`, which is for a tab's main study, also offer the station's own keys and the downloads.
        """
        page, file, said = self._page, self._editor.file, time.monotonic()

        def progress(done: int, total: int) -> None:
            nonlocal said
            if time.monotonic() - said > _PROGRESS_SECONDS:
                said = time.monotonic()
                page.progress(f"{done} of {total} cases")

        if files:
            watched = arguments.get("results", [arguments.get("result", "yearly")])[0]
            self._station(prices=watched.startswith("yearly"))
        more = {"progress": progress, "one_by_one": False} if ask.__name__ == "run" else {}

        def compute() -> Any:
            if ask is not seek:
                return ask(self._editor.peek() or file, **arguments, **more)  # a calculation is not made twice
            first = page.cached("scan", (file, {**arguments, "target": ""}), lambda: seek(file, **arguments))
            return first._moved_to(arguments["target"])

        answer: Kept = page.cached(ask.__name__, (file, arguments), compute)
        page.findings(answer.findings)
        if files:
            page.download("Save as a workbook", "study.xlsx", answer.to_xlsx)
            page.download("Save as a notebook", "study.ipynb", answer.to_notebook)
        return answer

    @staticmethod
    def money(amount: float) -> str:
        """Write a sum of money to three digits."""
        return units.significant(round(amount, 2), 3) if amount == amount else "no result"

    def adopt(self, changes: Mapping[str, Any]) -> None:
        """Make a case the station. The ranges and goals that were suggested for the old one stay as they are."""
        self._page._session.values.update(self._suggested)
        self._editor.edit(changes)

    def _station(self, *, prices: bool) -> None:
        with self._page.group("Change the station", folded=True):
            own = [path for path, varied in self._inputs.items() if varied.paths == (path,) and "duty." not in path]
            varied = self._input("Input to change", self._first(), own)
            opened = self._page.cached("opened", (self._page.memory["station-origin"], varied.path), lambda: varied)
            low, _, high = _around(opened) if varied.is_number else (0, 0, 0)  # the scale stays under the user's hand
            self._editor.field(varied.path, slider=low < high and (low, high))
        if prices:
            with self._page.group("Prices", folded=True):
                self._editor.fields("duty", "heat_price", "electricity_price", "pump_efficiency")

    def _first(self) -> str:
        pipes = pipes_of(self._editor.file)
        back = [name for name, pipe in pipes.items() if pipe.get("role", name) == "return"]
        paths = (f"pipes.{name}.{key}" for name in (*back, *pipes) for key in ("temperature", "pressure"))
        return next((path for path in paths if path in self._inputs), "load")

    def _by_pipe(self, paths: Iterable[str]) -> dict[str, list[str]]:
        groups: dict[str, list[str]] = {}
        for path in paths:
            pipe = next((name for name in self._editor.pipes if path.startswith(f"pipes.{name}.")), None)
            groups.setdefault(f"Pipe: {pipe}" if pipe else "The whole station", []).append(path)
        return groups

    def _input(self, label: str, default: str | None, among: Iterable[str] | None = None) -> Input:
        varied = self._optional(label, default, among, none=False)
        assert varied
        return varied

    def _optional(
        self, label: str, default: str | None, among: Iterable[str] | None = None, *, none: bool = True
    ) -> Input | None:
        groups = self._by_pipe(self._inputs if among is None else among)
        titles = {path: self._inputs[path].title for paths in groups.values() for path in paths}
        help = "Any number or choice of the station. The load scales all its flows together."
        return self._inputs.get(
            self._page.choice(label, ({"": "none"} if none else {}) | titles, default, groups=groups, help=help)
        )

    def _text(self, label: str, key: str, suggestion: str, help: str) -> str:
        self._suggested[key] = text = self._page.text(label, suggestion, key=key, help=help)
        return text

    def _values(self, label: str, varied: Input) -> str:
        if not varied.is_number:
            names = "; ".join(list(varied.options)[:_MOST_CHOICES])
            return self._text(label, f"values/{varied.path}", names, "The choices to try, parted by semicolons.")
        low, _, high = (_typed(varied, value) for value in _around(varied))
        suggestion = f"{units.split(low)[0]}..{high}"
        return _with_its_unit(varied, self._text(label, f"values/{varied.path}", suggestion, _VALUES_HELP))

    def _changes(self, number: int) -> dict[str, str]:
        changes: dict[str, str] = {}
        while len(changes) < _MOST_CHANGES:
            label = f"Input {len(changes) + 1}" if changes else "Input"
            default = self._first() if number == 1 and not changes else ""
            if not (varied := self._optional(label, default, [path for path in self._inputs if path not in changes])):
                break
            key, help = f"scenario-{number}/{varied.path}", "What this input is in the scenario."
            if varied.is_number:
                low, middle, high = _around(varied)
                text = self._text("Value", key, _typed(varied, (low + middle) / 2 if default else middle), help)
                unit = varied.shown_in() or _NO_UNIT
                self._page._with_slider(unit.text, unit.from_si(low), unit.from_si(high))
                changes[varied.path] = _with_its_unit(varied, text)
            else:
                now = str(varied.present.value)
                changes[varied.path] = self._page.choice("Value", varied.options, now, key, help=help)
        return changes


def _typed(varied: Input, value: float) -> str:
    unit = varied.shown_in()
    return unit.spell(value, 4) if unit else units.significant(value, 4)


def _with_its_unit(varied: Input, text: str) -> str:
    """Give "50..90" the input's own unit."""
    unit = varied.shown_in()
    return (
        f"{text} {unit.text}"
        if unit and text[-1:].isdigit() and not any(map(str.isalpha, text.replace("e", "")))
        else text
    )


def _around(varied: Input) -> tuple[float, float, float]:
    """A low value, the present one and a high one, which together make a first range to try."""
    now = varied.present.value
    if varied.path.endswith(("dryness", "correlation", "efficiency")):
        return (0.8 if "dryness" in varied.path else 0.5 if "efficiency" in varied.path else 0.0), now or 1.0, 1.0
    if not (isinstance(now, float) and now):
        usual = {"percentage": 0.0025, "time": 5 * 365.25 * 86400}.get(
            varied.kind, varied.unit.factor if varied.unit else 1.0
        )
        return usual / 5, usual, 2 * usual
    if varied.kind == "temperature":
        return max(now - 20, 274.15), now, now + 20
    if varied.path == "load":
        return 0.1, 1.0, 1.2
    spread = 0.1 if varied.path == "atmospheric_pressure" else 0.8 if varied.path.endswith("meter.bore") else 0.5
    return now * (1 - min(spread, 0.5)), now, now * (1 + spread)


def _as_typed(columns: Mapping[str, list[Any]]) -> dict[str, list[str]]:
    """Cells as text, so that a bare number is asked for its unit and is not taken to be in SI."""
    if len({len(cells) for cells in columns.values()}) > 1:
        raise ValueError("ragged")
    return {heading: [str(cell) for cell in cells] for heading, cells in columns.items()}
