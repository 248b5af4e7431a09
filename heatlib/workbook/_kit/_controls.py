"""The inputs of a page."""

import contextlib
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from heatlib import _text, glossary, measures, units
from heatlib.findings import Finding, InputError, error
from heatlib.workbook._kit._session import Session

Spec = dict[str, Any]
Labels = str | Iterable[str]
_UNLIMITED = 1e15


@dataclass(frozen=True)
class Download:
    name: str
    data: bytes


class Controls:
    """The half of a `Page` that asks for input.

    A control's help comes from the glossary, unless `help` gives a sentence or names an entry. `was` gives the labels
    that it had before, which go on working in `Dashboard.set`.
    """

    def __init__(self, session: Session) -> None:
        self._session = session
        self._controls: list[Spec] = []
        self._open_groups: list[Spec] = []
        self._only: tuple[str, ...] = ()
        self._handlers: dict[str, Callable[[Any], Download | None]] = {}
        self._refused: list[Finding] = []
        self._renamed: dict[str, str] = {}

    @contextlib.contextmanager
    def group(self, title: str, *, folded: bool = False, key: str | None = None) -> Iterator[None]:
        """Gather the controls of a `with` block under a heading that folds."""
        self._open_groups.append(self._control("group", title, key, open=not folded, controls=[]))
        try:
            yield
        finally:
            self._open_groups.pop()

    @contextlib.contextmanager
    def only(self, *tabs: str) -> Iterator[None]:
        """Show the controls of a `with` block on these tabs alone. They keep and return their values on every tab."""
        outer, self._only = self._only, tabs
        try:
            yield
        finally:
            self._only = outer

    def renamed(self, labels: Mapping[str, str]) -> None:
        """Let the old labels of controls, tabs and headline figures go on working; `labels` maps old to new."""
        self._renamed |= labels

    def slider(
        self,
        label: str,
        least: float,
        greatest: float,
        default: float,
        step: float | None = None,
        *,
        help: str = "",
        was: Labels = (),
    ) -> float:
        """Ask for a number in a range, by a slider or by typing."""
        span = [least, greatest, step or (greatest - least) / 100]
        return self._number(self._control("entry", label, help=help, was=was, range=span), default, least, greatest)

    def number(
        self,
        label: str,
        default: float,
        least: float = -_UNLIMITED,
        greatest: float = _UNLIMITED,
        *,
        help: str = "",
        was: Labels = (),
    ) -> float:
        """Ask for a typed number."""
        return self._number(self._control("entry", label, help=help, was=was), default, least, greatest)

    def quantity(
        self,
        label: str,
        kind: str,
        least: float,
        greatest: float,
        default: float,
        step: float | None = None,
        *,
        unit: str | None = None,
        slider: bool = True,
        help: str = "",
        was: Labels = (),
    ) -> float:
        """Ask for a quantity of `kind` in the user's units, and return it in SI.

        The range, the default and the step are in `unit`, which is by default the kind's metric one.
        """
        own, shown = measures.converter(kind, unit or measures.offered(kind)[0]), measures.converter(kind)
        spec = self._control("entry", label, help=help, was=was, position=None, own_unit=own.text)
        spec |= {"label": f"{label}, {measures.unit(kind)}", "bare_label": label}
        self.renamed(dict.fromkeys([f"{label}, {own.text}", f"{label}, {measures.printed(own.text)}"], label))
        # The value is stored with its unit, so that it outlives a change of units unrounded.
        self._handlers[spec["key"]] = lambda text: self._store(spec, with_unit(text, shown.text))
        typed = str(self._session.values.get(spec["key"], f"{default!s} {own.text}"))
        low, high = (shown.from_si(own.to_si(end)) for end in (least, greatest))
        if slider:
            step = step or (greatest - least) / 100
            spec["range"] = (
                [least, greatest, step] if shown == own else _notches(low, high, step * own.factor / shown.factor)
            )
        digits, typed_unit = units.split(typed)
        spec["value"] = digits if typed_unit == shown.text else typed
        try:
            given = measures.converter(kind, typed_unit or own.text) if digits else own
            if given.dimensions != own.dimensions:
                raise units.UnitError("wrong-unit", f"{typed} is not a {kind}", f"give it in {measures.unit(kind)}")
            value = given.to_si(units.read_number(digits or typed))
            spec["value"] = units.significant(position := shown.from_si(value), 8 if given == shown else 5)
            slack = 1e-9 * (abs(low) + abs(position))
            if not low - slack <= position <= high + slack:
                ends = f"{units.significant(low, 5, 'up')} to {units.significant(high, 5, 'down')}"
                raise units.UnitError("bad-value", f"{spec['value']} is out of range", f"give {ends}")
        except units.UnitError as fault:
            return float(own.to_si(self._refuse(spec, fault, default, least, greatest)))
        spec["position"] = position
        return float(value)

    def text(
        self,
        label: str,
        default: str = "",
        placeholder: str = "",
        key: str | None = None,
        *,
        lines: int = 1,
        help: str = "",
        was: Labels = (),
    ) -> str:
        """Ask for text, in a box of so many `lines`."""
        kind = "area" if lines > 1 else "entry"
        spec = self._control(kind, label, key, help=help, was=was, placeholder=placeholder, lines=lines)
        spec["value"] = str(self._stored(spec, default))
        return str(spec["value"]).strip()

    def _with_slider(self, unit: str, low: float, high: float) -> None:
        """Put a slider under the box of text that was last asked for. It runs in `unit`, and the box takes any."""
        spec = (self._open_groups[-1]["controls"] if self._open_groups else self._controls)[-1]
        if not (math.isfinite(high - low) and high > low):
            return
        digits, typed_unit = units.split(spec["value"] or "0")
        position = None
        with contextlib.suppress(units.UnitError):
            position = units.read_number(digits) if units.pretty(typed_unit) in ("", units.pretty(unit)) else None
        spec |= {"range": _notches(low, high, (high - low) / 100), "position": position, "slider_unit": unit}

    def choice(
        self,
        label: str,
        options: Iterable[str] | Mapping[str, str],
        default: str | None = None,
        key: str | None = None,
        *,
        groups: Mapping[str, Iterable[str]] | None = None,
        help: str = "",
        was: Labels = (),
    ) -> str:
        """Ask for one of `options`; a mapping gives each its title, and `groups` gathers them under headings.

        Findings about the field `key` show beside it.
        """
        titles = dict(options) if isinstance(options, Mapping) else {option: option for option in options}
        spec = self._control("choice", label, key, help=help, was=was, options=list(titles.items()))
        if groups:
            spec["groups"] = {option: heading for heading, members in groups.items() for option in members}
        chosen = self._stored(spec, default)
        spec["value"] = next(option for option in (chosen, default, *titles) if option in titles)
        return str(spec["value"])

    def picker(
        self,
        label: str,
        options: Mapping[str, str],
        value: str,
        pick: Callable[[str], object],
        key: str | None = None,
        *,
        help: str = "",
        was: Labels = (),
    ) -> None:
        """Offer a choice whose present `value` the view keeps itself; a change calls `pick` with the new one."""

        def choose(chosen: str) -> None:
            if chosen in options:
                pick(chosen)

        spec = self._control("choice", label, key, help=help, was=was, options=list(options.items()), value=value)
        self._handlers[spec["key"]] = choose

    def toggle(self, label: str, default: bool = False, *, help: str = "", was: Labels = ()) -> bool:
        """Ask for yes or no."""
        spec = self._control("toggle", label, help=help, was=was)
        stored = self._stored(spec, default)
        spec["value"] = bool(stored) and str(stored).casefold() not in ("0", "false", "no", "off")
        return bool(spec["value"])

    def button(self, label: str, action: Callable[[], object], *, help: str = "", was: Labels = ()) -> None:
        """Offer a button that calls `action`, after which the view runs again."""

        def press(_: Any) -> None:
            action()

        self._handlers[self._control("button", label, help=help, was=was)["key"]] = press

    def download(
        self, label: str, file_name: str, make: Callable[[], bytes | str], *, help: str = "", was: Labels = ()
    ) -> None:
        """Offer a file that `make` writes when it is asked for."""
        self._offer(self._control("button", label, help=help, was=was)["key"], file_name, make)

    def upload(
        self,
        label: str,
        take: Callable[[str, bytes], object],
        *,
        accept: str,
        limit: int,
        help: str = "",
        was: Labels = (),
    ) -> None:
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

        self._handlers[self._control("upload", label, help=help, was=was, accept=accept, limit=limit)["key"]] = receive

    def _control(
        self, kind: str, label: str, key: str | None = None, *, help: str = "", was: Labels = (), **details: Any
    ) -> Spec:
        spec = {"kind": kind, "label": label, "notes": "", "help": self._describe(label, help, was, key), **details}
        spec["key"] = key or "/".join([*(group["label"] for group in self._open_groups), label])
        if self._only:
            spec["only"] = self._only
        (self._open_groups[-1]["controls"] if self._open_groups else self._controls).append(spec)
        return spec

    def _describe(self, label: str, help: str, was: Labels, key: str | None = None) -> str:
        """Note the old labels of `label`, and return its help."""
        self.renamed(dict.fromkeys([was] if isinstance(was, str) else was, label))
        return str(glossary.named(help) or help) if help else glossary.explain(label, key or "")

    def _store(self, spec: Spec, value: Any) -> None:
        self._session.values[spec["key"]] = value

    def _stored(self, spec: Spec, default: Any) -> Any:
        self._handlers[spec["key"]] = lambda value: self._store(spec, value)
        return self._session.values.get(spec["key"], default)

    def _number(self, spec: Spec, default: float, least: float, greatest: float) -> float:
        spec |= {"value": str(self._stored(spec, units.significant(default, 8))), "position": None}
        try:
            number = units.read_number(spec["value"].strip().replace("−", "-"))
            if not least <= number <= greatest:
                raise units.UnitError(
                    "bad-value", f"{spec['value']} is out of range", f"give {least:g} to {greatest:g}"
                )
        except units.UnitError as fault:
            return self._refuse(spec, fault, default, least, greatest)
        spec["position"] = number
        return number

    def _refuse(self, spec: Spec, fault: units.UnitError, default: float, least: float, greatest: float) -> float:
        # The view runs on with the default, so that its other controls appear, but its results are not shown.
        self._refused.append(error(fault.code, fault.problem, spec["key"], fault.mend))
        return float(min(max(default, least), greatest))

    def _offer(self, key: str, file_name: str, make: Callable[[], bytes | str]) -> None:
        def write(_: Any) -> Download:
            data = make()
            return Download(file_name, data.encode() if isinstance(data, str) else data)

        self._handlers[key] = write


def all_controls(controls: list[Spec]) -> Iterator[Spec]:
    for spec in controls:
        yield spec
        yield from all_controls(spec.get("controls", []))


def with_unit(value: Any, unit: str) -> str:
    """Give a bare number `unit`."""
    digits, typed_unit = units.split(value)
    return f"{digits} {unit}" if digits and not typed_unit else str(value)


def _notches(low: float, high: float, rough_step: float) -> list[float]:
    """A slider's ends and step as round numbers, inside a range that was converted from another unit."""
    decade = 10 ** math.floor(math.log10(rough_step))
    step = decade * max(factor for factor in (1, 2, 5) if factor == 1 or factor * decade <= rough_step)
    ends = math.ceil(low / step - 1e-9) * step, math.floor(high / step + 1e-9) * step
    return [float(f"{number:.10g}") for number in (*ends, step)]
