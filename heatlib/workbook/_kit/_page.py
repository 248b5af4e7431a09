"""One run of a view function: the controls that it asked for and the results that it showed."""

import contextlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from markupsafe import Markup, escape

from heatlib import _text, units
from heatlib.charts import Chart
from heatlib.findings import Finding, InputError, error
from heatlib.tables import Table
from heatlib.workbook._kit import _html

Kept = TypeVar("Kept")
Spec = dict[str, Any]


@dataclass
class Session:
    """What outlives a run: control values, the view's own memory, and what is carried to other dashboards."""

    carried: dict[str, str] = field(default_factory=dict)
    values: dict[str, Any] = field(default_factory=dict)
    memory: dict[str, Any] = field(default_factory=dict)
    report_progress: Callable[[str], None] = lambda text: None


@dataclass(frozen=True)
class Download:
    name: str
    data: bytes


class Page:
    """What a view function draws on. A control returns its present value; a change runs the view again.

    Controls go to the left and results to the right, each in the order asked for. Ask for every control
    before computing, so that they all stay when bad input stops the view with an `InputError`.
    """

    def __init__(self, session: Session) -> None:
        self._session = session
        self._controls: list[Spec] = []
        self._open_groups: list[Spec] = []
        self._outputs: list[Spec] = []
        self._handlers: dict[str, Callable[[Any], Download | None]] = {}
        self._findings: list[Finding] = []
        self._refused: list[Finding] = []
        self._units: dict[str, str] = {}
        self._tabs: tuple[str, ...] = ()
        self._apply_fix: Callable[[Mapping[str, Any]], None] | None = None

    # Controls

    @contextlib.contextmanager
    def group(self, title: str, *, folded: bool = False, key: str | None = None) -> Iterator[None]:
        """Gather the controls of a `with` block under a heading that folds."""
        self._open_groups.append(self._control("group", title, key, open=not folded, controls=[]))
        try:
            yield
        finally:
            self._open_groups.pop()

    def slider(self, label: str, least: float, greatest: float, default: float, step: float | None = None) -> float:
        """Ask for a number in a range, by a slider or by typing."""
        return self._number(label, default, least, greatest, range=[least, greatest, step or (greatest - least) / 100])

    def number(self, label: str, default: float, least: float = -1e15, greatest: float = 1e15) -> float:
        """Ask for a typed number."""
        return self._number(label, default, least, greatest)

    def text(self, label: str, default: str = "", placeholder: str = "", key: str | None = None) -> str:
        """Ask for a line of text."""
        spec = self._control("entry", label, key, placeholder=placeholder)
        spec["value"] = str(self._stored(spec, default))
        return str(spec["value"]).strip()

    def choice(
        self, label: str, options: Iterable[str] | Mapping[str, str], default: str | None = None, key: str | None = None
    ) -> str:
        """Ask for one of `options`; a mapping gives each its title. Findings about the field `key` show beside it."""
        titles = dict(options) if isinstance(options, Mapping) else {option: option for option in options}
        spec = self._control("choice", label, key, options=list(titles.items()))
        chosen = self._stored(spec, default)
        spec["value"] = next(option for option in (chosen, default, *titles) if option in titles)
        return str(spec["value"])

    def picker(
        self, label: str, options: Mapping[str, str], value: str, pick: Callable[[str], object], key: str | None = None
    ) -> None:
        """Offer a choice whose present `value` the view keeps itself; a change calls `pick` with the new one."""

        def choose(chosen: str) -> None:
            if chosen in options:
                pick(chosen)

        self._handlers[self._control("choice", label, key, options=list(options.items()), value=value)["key"]] = choose

    def toggle(self, label: str, default: bool = False) -> bool:
        """Ask for yes or no."""
        spec = self._control("toggle", label)
        spec["value"] = bool(self._stored(spec, default))
        return bool(spec["value"])

    def button(self, label: str, action: Callable[[], object]) -> None:
        """Offer a button that calls `action`, after which the view runs again."""

        def press(_: Any) -> None:
            action()

        self._handlers[self._control("button", label)["key"]] = press

    def download(self, label: str, file_name: str, make: Callable[[], bytes | str]) -> None:
        """Offer a file that `make` writes when it is asked for."""
        self._offer(self._control("button", label)["key"], file_name, make)

    def upload(self, label: str, take: Callable[[str, bytes], object], *, accept: str, limit: int) -> None:
        """Offer to open a file of at most `limit` bytes, whose name and contents go to `take`."""

        def receive(file: Mapping[str, Any]) -> None:
            try:
                _text.check_size(file["size"], limit)
                if len(file["data"]) != file["size"]:
                    raise InputError(error("unreadable-file", "The file did not arrive whole", mend="open it again"))
                take(file["name"], file["data"])
            except InputError as refusal:
                lead = error("file-not-opened", f"{file['name']} was not opened; the page still shows what it had")
                raise InputError(lead, *refusal.findings) from None

        self._handlers[self._control("upload", label, accept=accept, limit=limit)["key"]] = receive

    def unit(self, kind: str) -> str:
        """Return the user's unit for results of `kind`, such as "power". It is the same in every dashboard."""
        chosen = self._session.carried.get(kind.replace(" ", "_"))
        self._units[kind] = chosen if chosen in units.KINDS[kind] else units.KINDS[kind][0]
        return self._units[kind]

    def tabs(self, *titles: str) -> str:
        """Show a row of tabs and return the chosen title, so that only its results need computing."""
        self._tabs = titles
        chosen = self._session.values.get("tab")
        chosen = chosen if chosen in titles else titles[0]
        for title in titles:
            self._handlers[f"tab:{title}"] = lambda _, title=title: self._session.values.update(tab=title)  # type: ignore[misc]
        self._outputs.append({"kind": "tabs", "key": "tabs", "html": _html.tabs(titles, chosen)})
        return str(chosen)

    # Results

    def metric(self, label: str, value: str, note: str = "") -> None:
        """Show a headline figure."""
        if not (self._outputs and self._outputs[-1]["kind"] == "metrics"):
            self._output("metrics", entries=[])
        cards = self._outputs[-1]
        cards["entries"].append((label, value, note))
        cards["html"] = _html.metrics(cards["entries"])

    def uncertain(self, value: float, expanded: float, kind: str) -> str:
        """Write an SI value with its expanded uncertainty, in the user's unit for `kind`."""
        return units.with_uncertainty(value, expanded, self.unit(kind))

    def amount(self, value: float, kind: str, digits: int = 6) -> str:
        """Write an SI value in the user's unit for `kind`."""
        unit = units.unit(self.unit(kind), kind)
        return units.pretty(unit.spell(value, digits)) if value == value else "no result"

    def chart(self, chart: Chart, *, half: bool = False) -> None:
        """Show a chart, with a button for its data. Two `half` charts share a row where there is room."""
        spec = self._output("chart", title=chart.title, height=chart.height, half=half, source=chart)
        spec["download"] = f"data:{spec['key']}"
        self._offer(spec["download"], "chart-data.csv", lambda: chart.to_table().to_csv())

    def show(self, content: Any) -> None:
        """Show a `Table`, a `Drawing`, or a paragraph of plain text."""
        self._output("html", html=Markup("<p>{}</p>").format(content) if type(content) is str else escape(content))

    def table(self, table: Table, *, most: int | None = None) -> None:
        """Show a table, or its first `most` rows, with a button for all its data."""
        if most and len(table.rows) > most:
            title = f"{table.title} (the first {most} of {len(table.rows)} rows)"
            spec = self._output("html", html=escape(replace(table, rows=table.rows[:most], title=title)))
        else:
            spec = self._output("html", html=escape(table))
        self._offer(action := f"table:{spec['key']}", "table.csv", table.to_csv)
        spec["html"] += Markup('<button type="button" class="hl-save" data-action="{}">Table (CSV)</button>').format(
            action
        )

    def code(self, source: str) -> None:
        """Show source code."""
        self._output("html", html=Markup("<pre>{}</pre>").format(source))

    def findings(self, findings: Iterable[Finding]) -> None:
        """Show findings: errors above the results, remarks below, and each beside the input that it concerns."""
        self._findings += [finding for finding in findings if finding not in self._findings]

    # Memory

    @property
    def memory(self) -> dict[str, Any]:
        """A dictionary that the view keeps between runs, until Reset."""
        return self._session.memory

    def cached(self, name: str, inputs: Any, compute: Callable[[], Kept]) -> Kept:
        """Return `compute()`, calling it again only when `inputs` differ from the last run's."""
        slot = f"cached:{name}"
        if slot not in self.memory or self.memory[slot][0] != inputs:
            self.memory.pop(slot, None)  # free the old result first: it may be large
            self.memory[slot] = inputs, compute()
        kept: Kept = self.memory[slot][1]
        return kept

    def progress(self, text: str) -> None:
        """Tell the user what a long run is doing."""
        self._session.report_progress(text)

    def _control(self, kind: str, label: str, key: str | None = None, **details: Any) -> Spec:
        key = key or "/".join([*(group["label"] for group in self._open_groups), label])
        spec = {"kind": kind, "key": key, "label": label, "notes": "", **details}
        (self._open_groups[-1]["controls"] if self._open_groups else self._controls).append(spec)
        return spec

    def _stored(self, spec: Spec, default: Any) -> Any:
        self._handlers[spec["key"]] = lambda value: self._session.values.update({spec["key"]: value})
        return self._session.values.get(spec["key"], default)

    def _number(self, label: str, default: float, least: float, greatest: float, **details: Any) -> float:
        spec = self._control("entry", label, position=None, **details)
        spec["value"] = str(self._stored(spec, units.significant(default, 8)))
        try:
            number = units.read_number(spec["value"].strip().replace("−", "-"))
            if not least <= number <= greatest:
                raise units.UnitError(
                    "bad-value", f"{spec['value']} is out of range", f"give {least:g} to {greatest:g}"
                )
        except units.UnitError as fault:
            # The view runs on, so that its other controls appear, but its results are not shown.
            self._refused.append(error(fault.code, fault.problem, spec["key"], fault.mend))
            return float(min(max(default, least), greatest))
        spec["position"] = number
        return number

    def _output(self, kind: str, **details: Any) -> Spec:
        position = sum(spec["kind"] == kind for spec in self._outputs)
        self._outputs.append({"kind": kind, "key": f"{self._session.values.get('tab', '')}:{position}", **details})
        return self._outputs[-1]

    def _offer(self, key: str, file_name: str, make: Callable[[], bytes | str]) -> None:
        def write(_: Any) -> Download:
            data = make()
            return Download(file_name, data.encode() if isinstance(data, str) else data)

        self._handlers[key] = write
