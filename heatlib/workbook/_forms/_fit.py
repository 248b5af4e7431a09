"""The controls of a fit: what is fitted, over what range or from which columns, in what form, and how it is saved."""

import itertools
import re
from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from typing import Any, cast

from heatlib import devices, fits, units
from heatlib.findings import InputError, error
from heatlib.fits import _columns, _files
from heatlib.fits._data import data_of
from heatlib.fits._errors import percent
from heatlib.fits._program import AnyFit
from heatlib.fits._table_fitting import TABLE_METHODS, WEIGHTS
from heatlib.fits._variables import Variable
from heatlib.workbook._kit._page import Page

_TABLES = {"typed": "A table that you type or paste", "kappa-table": "Example: a published table of κ"}
_TYPED = "p [bar]; t [°C]\n1; 99.6\n2; 120.2\n3; 133.5\n4; 143.6\n6; 158.8\n8; 170.4\n10; 179.9\n13; 191.6"
_BUTTONS = {"c": "C", "python": "Python", "structured-text": "structured text", "spreadsheet": "the formula"}
_BUTTONS |= {"xlsx": "the workbook", "latex": "LaTeX", "csv": "CSV"}
_UPLOADS = itertools.count()


class FitForm:
    """Asks what to fit: a table, or a property of IF97. For steam the range starts as `celsius` and `megapascals`.

    `fit`, `judge` and `front` each add their own controls, and return the library's result.
    """

    def __init__(self, page: Page, celsius: Sequence[float], megapascals: Sequence[float]) -> None:
        self._page, self._refusal = page, InputError()
        self._inputs: Sequence[Variable] = ()
        self._key: Any = None
        uploaded = page.memory.get("table")
        tables = ({"uploaded": uploaded[0]} if uploaded else {}) | _TABLES
        chosen = page.kept.get("fit", "kappa")
        self._source = chosen if chosen in (options := fits.TARGETS | tables) else "kappa"
        self.is_table = self._source in tables
        about = "A property that heatlib computes exactly, or a table of one or two inputs and a value."
        page.picker("Data", options, self._source, partial(page.kept.__setitem__, "fit"), help=about, was="Fit")
        about = "CSV, text or a workbook: a row for each point, or a grid. Put the units in the headings."
        page.upload("Open your table", self._take, accept="", limit=_files.TABLE_LIMIT, help=about)
        try:
            self._read = self._table() if self.is_table else self._property(celsius, megapascals)
        except InputError as refusal:  # the other controls are still to come
            self._refusal = refusal

    @property
    def subject(self) -> tuple[Any, Any]:
        """The target and its range, or the table and None. Raises `InputError` if they cannot be used."""
        if self._refusal.findings:
            raise self._refusal
        return self._read

    def fit(self) -> AnyFit:
        """Ask for the formula's form and for its export, and return the fit."""
        page, table = self._page, self.is_table
        with page.group("The formula"):
            methods = TABLE_METHODS if table else _RETITLED
            how = page.choice("Fitting method", methods, "least-squares", was="By", help=_HELP["method"])
            degrees = self._degrees("Degree in {}", 2, 8)
        with page.group("More choices", folded=True):
            below = self._degrees("Degree of the denominator in {}", 0, 4, _HELP["denominator"])
            keep = round(page.number("Terms to keep (0: all)", 0, 0, 81, help=_HELP["keep"])) or None
            if table:
                weights = page.choice("Weights", {"": "Automatic"} | WEIGHTS, help=_HELP["weights"]) or None
            else:
                digits = round(page.slider("Digits kept", 2, 12, 7, 1, help=_HELP["digits"]))
                counts = ("Temperatures fitted at", "Isotherms"), ("Pressures on each", "Points on each")
                rows, columns = (round(page.number(new, 15, was=old, help=_HELP["grid"])) for new, old in counts)
        self._ask_for_export()
        subject, over = self.subject
        shape: dict[str, Any] = {"method": how, "keep": keep}
        if table:
            shape |= {"denominator": below, "weights": weights, "units": self._form["units"]}
            self._fit: AnyFit = page.cached(
                "fit", (self._key, degrees, shape), lambda: fits.fit_table(subject, degrees, **shape)
            )
            self._form["units"] = None
        else:
            shape |= {
                "denominator": (below[0], below[-1]),
                "grid": (rows, columns),
                "by_boundary": not self._form["plain"],
            }
            self.unrounded = fits.fit(subject, over, (degrees[0], degrees[-1]), **shape)
            self._fit = self.unrounded.rounded(digits)
        page.findings(self._fit.findings)
        return self._fit

    def show_formula(self) -> None:
        """Show the last fit's coefficients, what single precision does to it, and its export."""
        page, fit = self._page, self._fit
        if isinstance(fit, fits.TableFit):
            page.show(fit.table(scaled=not self._form["plain"]))
        page.show(fits.single_precision(fit, **self._form).advice)
        text = self._written("spreadsheet" if self._language == "xlsx" else self._language)
        if self._language in ("spreadsheet", "xlsx"):
            variables = fit.data.inputs if isinstance(fit, fits.TableFit) else fit.target.variables[:-1]
            cells = " and ".join(
                f"{v.name or v.symbol} in {column}2" for v, column in zip(variables, "AB", strict=False)
            )
            page.show(f"Put {cells}, and paste this into the next cell. The workbook does it for you, in any language.")
        page.code(text if isinstance(text, str) else text.decode("utf-8-sig"))

    def judge(self) -> fits.Judgement:
        """Ask for a formula and its units, and return the verdict."""
        symbols = ", ".join(variable.symbol for variable in self._inputs)
        start = "1.335 - 0.0001*t - 0.008*p" if self._source in ("kappa", "kappa-table") else ""
        about = f"Numbers, {symbols}, + - * / ^ and brackets. Definitions such as x = T/100 go on lines of their own."
        text = self._page.text(
            "Your formula", start, f"a + b*{self._inputs[0].symbol}" if self._inputs else "", lines=4, help=about
        )
        chosen = self._units("in your formula", "As the table has it" if self.is_table else "")
        verdict = fits.judge(text, *self.subject, units=chosen)
        self._page.findings(verdict.findings)
        return verdict

    def front(self) -> fits.Front:
        """Ask how far to search, and return the front. Its shortest good formula is the one to save."""
        page = self._page
        most = round(page.number("Most coefficients", 14, 2, 24, help="The longest formula that is tried."))
        rational = page.toggle("Try ratios too", True, help=_HELP["denominator"])
        wanted = page.number("Deviation allowed, %", 0.1, 0, 100, help="The shortest formula within it is written out.")
        page._with_slider("", 0.005, 0.5)
        self._ask_for_export()
        subject, over = self.subject

        def search() -> fits.Front:
            page.progress("Searching for the best terms…")
            return fits.front(subject, over, most=most, rational=rational)

        found = page.cached("front", (self._key, most, rational), search)
        best = min((*found.polynomials, *found.rational), key=lambda entry: entry.worst)
        self._fit = (within := found.within(wanted / 100)) or cast(AnyFit, best.fit)
        note = f"worst deviation {percent(self._fit.errors().worst)}" + ("" if within else ", the least that was found")
        about = "The number of coefficients of the shortest formula within the allowed deviation."
        page.metric("Coefficients needed", str(self._fit.size) if within else f"over {most}", note, help=about)
        page.findings(self._fit.findings)
        return found

    def _take(self, name: str, data: bytes) -> None:
        self._page.memory["table"] = name, data, next(_UPLOADS)
        self._page.kept["fit"] = "uploaded"

    def _property(self, celsius: Sequence[float], megapascals: Sequence[float]) -> tuple[fits.Target, Any]:
        page, flat = self._page, self._source == "loss-ratio"
        device = page.choice("Device", devices.TITLES) if flat else "orifice-corner"
        target = fits.target(self._source, device)
        usual: Any = target.usual_range
        self._inputs = target.variables[-2::-1]
        with page.group("Its range"):
            if flat:
                ends = page.number("β from", usual.least), page.number("β to", usual.greatest)
                self._key = device, ends
                return target, fits.BetaRange(*ends)
            spans, phase = [], usual.phase.capitalize()
            starts = (celsius, megapascals) if usual.phase == "steam" else ((40, 150), (0.5, 2.5))
            for kind, unit, top, start in zip(
                ("temperature", "pressure"), ("°C", "MPa"), (2000, 1000), starts, strict=True
            ):
                low, high = (
                    page.quantity(f"{phase} {kind} {end}", kind, 0, top, at, slider=False, was=f"{phase} {end}, {unit}")
                    for end, at in zip(("from", "to"), start, strict=True)
                )
                spans.append((low, high))
        self._key = self._source, spans
        return target, fits.StateRange(usual.phase, *spans)

    def _table(self) -> tuple[fits.Data, None]:
        page, sheet, decimal = self._page, "", ""
        with page.group("Its columns"):
            source: Any = self._source
            if source == "typed":
                about = "A row of headings, then a row for each point. Cells copied from a spreadsheet paste here."
                source = identity = page.text("Table", _TYPED, lines=9, help=about).encode()
            elif source == "uploaded":
                name, source, identity = page.memory["table"]
                if re.search(r"\.(xls\w?|ods)$", name, re.I):
                    sheet = page.text("Sheet", help="The sheet of the workbook, if it has several.")
            else:
                identity = source
            if self._source != "kappa-table":
                marks = {"": "Automatic", "point": "Point", "comma": "Comma"}
                decimal = page.choice(
                    "Decimal mark", marks, key="decimal", help="Needed only if 1,234 could mean two things."
                )
            key = identity, sheet, decimal
            columns, lines, found = page.cached(
                "columns", key, lambda: _files.columns_of(source, sheet or None, decimal or None)
            )
            headings = {column.heading: column.heading for column in columns}
            guess, question = ["", "", "", ""], None
            try:
                (*inputs, value), spread, _ = _columns.choose(columns, None, (), None, None)
                guess = [
                    inputs[0].heading,
                    inputs[1].heading if inputs[1:] else "",
                    value.heading,
                    spread.heading if spread else "",
                ]
            except InputError as refusal:
                question = refusal
            first, second, result, uncertainty = (
                # Choices made for one table do not carry over to a table with other headings.
                page.choice(label, {"": blank} | headings, start, f"{label}/{'/'.join(headings)[:60]}", help=about)
                for (label, blank, about), start in zip(_ROLES, guess, strict=True)
            )
        if not (first and result):
            raise question or InputError(error("which-column", "A fit needs an input and a value", mend="choose them"))
        self._key = key, first, second, result, uncertainty
        read = partial(data_of, columns, lines, found, [first, *filter(None, [second])], result, uncertainty)
        data = page.cached("data", self._key, read)
        self._inputs = data.inputs
        return data, None

    def _degrees(self, label: str, start: int, greatest: int, about: str = "degree") -> list[int]:
        names = [v.symbol if self.is_table else v.symbol.replace("beta", "β") for v in self._inputs] or ["T", "p"]
        old = ("Degree in T or β", "Degree in p") if label == "Degree in {}" else ((), ())
        pairs = zip(names, old, strict=False)
        return [
            round(self._page.slider(label.format(n), 0, greatest, start, 1, help=about, was=was)) for n, was in pairs
        ]

    def _units(self, where: str, own: str) -> dict[str, str]:
        """Ask for the units of the inputs and of the value; return those that were chosen."""
        chosen = {}
        for variable in self._inputs:
            if variable.kind in ("temperature", "pressure") and variable.unit:
                usual = own or {"temperature": "T in K, t in °C", "pressure": "MPa"}[variable.kind]
                options = {"": usual} | {unit: units.pretty(unit) for unit in _UNITS[variable.kind]}
                label = f"Unit of {variable.symbol if self.is_table else variable.kind} {where}"
                chosen[variable.symbol] = self._page.choice(label, options, help=variable.kind)
        if value := self._value_unit:
            usual = value if own else value.replace("J/kg", "kJ/kg")
            about = "Any unit of the same quantity, such as kJ/kg or kcal/kg."
            chosen["value"] = self._page.text(f"Unit of the value {where}", "", units.pretty(usual), help=about)
        return {key: unit for key, unit in chosen.items() if unit}

    @cached_property
    def _value_unit(self) -> str:
        return "" if self._refusal.findings else str(self._read[0].variables[-1].unit)

    def _ask_for_export(self) -> None:
        page = self._page
        with page.group("Export"):
            titles = {key: export.title for key, export in fits.FORMATS.items()}
            self._language = page.choice("Language", titles, help="The form in which the formula is shown and saved.")
            forms = {"scaled": "Scaled to the range", "plain": "Plain"}
            kind, start = ("of the table", "plain") if self.is_table else ("", "scaled")
            plain = (
                page.choice("Variables", forms, start, f"Variables {kind}".strip(), help=_HELP["variables"]) == "plain"
            )
            chosen = self._units("to export", "As the table has it" if self.is_table else "SI")
            self._form: dict[str, Any] = {"plain": plain, "units": chosen}
            self._options: dict[str, Any] = {}
            export = fits.FORMATS[self._language]
            if "single" in export.options:
                self._options["single"] = page.toggle("Single precision", help=_HELP["single"])
            if "name" in export.options:
                self._options["name"] = page.text("Function's name", help="What the exported function is called.")
            stem = "fit" if self.is_table else self._source
            label, others = f"Save {_BUTTONS[self._language]}", [f"Save {word}" for word in ("C", "Python", "CSV")]
            page.download(
                label, stem + export.suffix, partial(self._written, self._language), help="fit", was=tuple(others)
            )

    def _written(self, language: str) -> str | bytes:
        if not hasattr(self, "_fit"):
            raise InputError(error("no-data", "There is no fit to save", mend="correct the inputs first"))
        return fits.FORMATS[language].write(self._fit, **self._form, **self._options)


_RETITLED = TABLE_METHODS | {"two-stage": "Each isotherm first, then across them"}
_UNITS = {"temperature": ("°C", "K", "°F"), "pressure": ("Pa", *units.KINDS["pressure"])}
_ROLES = (
    ("First input", "Choose…", "The column that the value is fitted against."),
    ("Second input", "None", "A second column to fit against, if there is one."),
    ("Value", "Choose…", "The column that the formula is to give."),
    (
        "Its uncertainty",
        "None",
        "Standard uncertainties, in the value's unit or in %. Surer points then count for more.",
    ),
)
_HELP: Mapping[str, str] = {
    "method": "Least squares makes the sum of the squared deviations least, and minimax the worst deviation.",
    "denominator": "A ratio of polynomials can follow a steep bend with fewer coefficients, but may have poles.",
    "keep": "Drops the terms that matter least, until so many are left.",
    "weights": "Automatic goes by the uncertainties. With none, least squares is absolute and minimax relative.",
    "digits": "The coefficients are rounded to so many significant digits before the fit is measured.",
    "grid": "The fit is made on this grid of states, and then measured on a much finer one.",
    "variables": "Plain variables are easier to read. Scaled ones lose fewer digits, and for steam follow saturation.",
    "single": "32-bit numbers, with about seven digits, as small controllers use.",
}
