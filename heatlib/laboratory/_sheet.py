"""Reading a laboratory sheet, as people type or save it."""

import re
from collections.abc import Iterator, Mapping
from itertools import permutations
from typing import Any

import numpy as np

from heatlib._arrays import Array
from heatlib.findings import Finding, InputError, assumption, error, listed, quoted, remark, suggestion
from heatlib.laboratory._columns import UNUSED, Column, QuestionError, chosen, column_of, has_power_of_ten
from heatlib.laboratory._readings import MANOMETERS, MOST_RUNS, Readings
from heatlib.laboratory._rig import GRAVITY
from heatlib.tables import Table

SIZE_LIMIT = 2_000_000
_SIGNALS, _AMOUNTS, _FLOWS = ("length", "pressure difference"), ("mass", "volume"), ("mass flow", "volume flow")
_PAIRS = {
    "signal": [("1", "2"), (r"\bh?a\b", r"\bh?b\b"), ("left", "right"), ("up|inlet|high", "down|throat|low|outlet")],
    "reference": [("final|end|after|gross|full", "initial|start|before|tare|empty")],
}
_SUMMARY = re.compile(r"(mean|average|avg|total|sum|std|середн|средн|разом|итого|mittel|summe)", re.I)
_EMPTY = ("", "-", "–", "—", "n/a", "na", "nan", "#n/a")
_CONVENTIONAL = {"mercury": 13595.1 * GRAVITY, "water": 1000 * GRAVITY}  # Pa for a metre, as in mmHg and mmH2O


def blank_sheet(signal: str = "height", reference: str = "mass") -> Table:
    """Return a sheet to fill in, whose `to_csv` a spreadsheet opens. Its run 0 is for the reading with no flow.

    `signal` is "height" or "dp", and `reference` is "mass", "volume", "mass_flow" or "volume_flow".
    """
    signals = {"height": ["h1 [mm]", "h2 [mm]"], "dp": ["Δp [kPa]"]}
    references = {"mass": ["Mass [kg]", "Time [s]"], "volume": ["Volume [l]", "Time [s]"]}
    references |= {"mass_flow": ["Flow [kg/s]"], "volume_flow": ["Flow [l/min]"]}
    first = signals[chosen("signal", signal, "What gives Δp?", dict.fromkeys(signals, ""))]
    second = references[chosen("reference", reference, "What gives the flow?", dict.fromkeys(references, ""))]
    headings = ["Run", *first, *second, "Temperature [°C]"]
    rows: list[list[Any]] = [[run, *[""] * (len(headings) - 1)] for run in range(11)]
    rows[0][1 + len(first)] = 0
    return Table(headings, rows)


def read(
    source: Any,
    *,
    manometer: str | None = None,
    units: Mapping[str, str] | None = None,
    signal: str | None = None,
    signal_less: str | None = None,
    reference: str | None = None,
    reference_less: str | None = None,
    time: str | None = None,
    temperature: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Readings:
    """Read runs from a path, bytes, a DataFrame, or text of several lines: a row for each, under headings with units.

    A row with a flow of 0 gives the zero of the gauge. Raises `InputError`; a `QuestionError` names the argument
    that settles it.

    Parameters
    ----------
    manometer : str
        A key of `MANOMETERS`; or "gauge", if a unit such as mm Hg is meant as one of pressure.
    units : mapping
        The unit of a column, by its heading; "none" leaves the column out.
    signal, reference, time, temperature : str
        The headings of Δp or the height, of the mass, volume or flow, of the time, and of the water's temperature.
    signal_less, reference_less : str
        The heading of a column to subtract, such as the second level or the tare; or "none".
    decimal, sheet : str
        "point" or "comma"; and which sheet of a workbook.
    """
    answers = {"signal": signal, "signal_less": signal_less, "reference": reference, "reference_less": reference_less}
    answers |= {"time": time, "temperature": temperature, "manometer": manometer}
    if decimal is not None:
        chosen("decimal", decimal, "Which mark parts the decimals?", {"point": "", "comma": ""})
    try:
        return _Sheet(source, sheet, decimal, units or {}, answers).readings()
    except InputError as refusal:
        if names := getattr(refusal, "names", None):
            raise QuestionError("Which sheet holds the runs?", "sheet", {name: name for name in names}) from None
        if (found := refusal.findings[0]).code == "ambiguous-number":
            options = {"point": "A point", "comma": "A comma"}
            raise QuestionError(f"{found.problem}. Which is the decimal mark?", "decimal", options) from None
        raise


class _Sheet:
    def __init__(
        self, source: Any, sheet: str | None, decimal: str | None, units: Mapping[str, str], answers: Mapping[str, Any]
    ) -> None:
        from heatlib import _tabular  # it brings pandas

        typed = isinstance(source, str) and "\n" in source
        self._table = table = _tabular.open_table(
            source.encode(errors="replace") if typed else source, sheet, SIZE_LIMIT
        )
        if len(table.headings) > 60 or len(table.texts(table.headings[0])) > 10 * MOST_RUNS:
            problem = f"The sheet is larger than the limit of 60 columns and {MOST_RUNS} runs"
            raise InputError(error("file-too-large", problem, mend="give one row for each steady flow"))
        for heading in units.keys() - set(table.headings):
            problem = f"The sheet has no column {quoted(heading)}"
            raise InputError(error("unknown-column", problem, mend=suggestion(heading, table.headings)))
        self._texts = {heading: [text.strip() for text in table.texts(heading)] for heading in table.headings}
        self._decimal, self._answers, self._findings = decimal, answers, list(table.findings)
        self._used: dict[str, Array] = {}
        filled = [
            pair
            for pair in zip(table.headings, table.units, strict=True)
            if re.search(r"\d", "".join(self._texts[pair[0]]))
        ]
        for insist in (False, True):
            found = (column_of(h, unit, units.get(h), insist=insist and not _is_count(h)) for h, unit in filled)
            self._columns = [column for column in found if column]
            if self._of(_SIGNALS) and (self._of(_FLOWS) or (self._of(_AMOUNTS) and self._of(("time",)))):
                return
        raise InputError(*self._missing())

    def _of(self, kinds: tuple[str, ...]) -> list[Column]:
        return [column for column in self._columns if column.kind in kinds]

    def _missing(self) -> Iterator[Finding]:
        for heading in filter(has_power_of_ten, self._texts):
            problem = f"The power of ten in the heading {quoted(heading)} can be read in two ways"
            yield error("ambiguous-unit", problem, mend="write that column in a plain unit, such as l/s")
        if not self._of(_SIGNALS):
            yield error(
                "missing-column",
                "No column holds readings of Δp or of a manometer",
                mend="fill in one like “h [mm]” or “Δp [kPa]”",
            )
        if not (self._of(_FLOWS) or (self._of(_AMOUNTS) and self._of(("time",)))):
            mend = "fill in “Mass [kg]” or “Volume [l]” with “Time [s]”, or one like “Flow [l/min]”"
            yield error("missing-column", "No columns give the flow", mend=mend)

    def readings(self) -> Readings:
        timed = self._of(_AMOUNTS) if self._of(("time",)) else []
        flows = self._of(_FLOWS) if self._answers["reference"] or not timed else []
        meter, reference = self._difference("reference", timed + flows, "the mass, the volume or the flow")
        gauge, signal = self._difference("signal", self._of(_SIGNALS), "Δp, or the level at the upstream tap")
        manometer = self._manometer(gauge)
        if gauge.liquid and manometer is None:
            signal = signal * _CONVENTIONAL[gauge.liquid]
        columns = {"dp" if manometer is None else "height": signal, meter.kind.replace(" ", "_"): reference}
        columns |= {"time": self._time()} if meter.kind in _AMOUNTS else {}
        columns |= self._temperature()
        still, running = self._rows(signal, reference, columns.get("time", reference))
        given = {name: values[running] for name, values in columns.items()}
        if "temperature" in given:
            given |= self._filled(given.pop("temperature"))
        if unused := [
            quoted(h) for h, texts in self._texts.items() if h not in self._used and any(texts) and not _is_count(h)
        ]:
            self._findings.append(assumption("unused-column", f"These columns are not used: {listed(unused)}"))
        zero = float(signal[still].mean()) if still.any() else 0.0
        if zero:
            self._findings.append(assumption("zero-corrected", "The reading with no flow is taken off every other"))
        if (bad := np.flatnonzero(running & ((signal <= zero) | (reference < 0)))).size:
            problem = f"On {self._table.place(bad[0])}, Δp or the flow is not above its zero"
            raise InputError(error("bad-reading", problem, mend="check its sign, and that no two readings are swapped"))
        return Readings(**given, manometer=manometer, zero=zero, findings=tuple(self._findings))

    def _values(self, column: Column) -> Array:
        numbers = self._table.numbers([each.heading for each in self._columns], self._decimal)[column.heading]
        values = np.array(column.unit.to_si(numbers))
        for row, text in enumerate(self._texts[column.heading] if column.kind == "time" else ()):
            if clock := re.fullmatch(r"(\d{1,2}):([0-5]\d(?:[.,]\d+)?)", text):
                values[row] = 60 * int(clock[1]) + float(clock[2].replace(",", "."))
        return values

    def _use(self, column: Column) -> Array:
        return self._used.setdefault(column.heading, self._values(column))

    def _pick(self, key: str, columns: list[Column], question: str, **more: str) -> Column | str:
        named = {column.heading: column for column in columns}
        only = columns[0].heading if len(columns) == 1 and not more else None
        answer = chosen(key, self._answers[key] or only, question, {heading: heading for heading in named} | more)
        return named.get(answer, answer)

    def _difference(self, key: str, columns: list[Column], what: str) -> tuple[Column, Array]:
        """Return one column, or one less another, as two levels or a full and an empty tank are."""
        pair = None if self._answers[key] or self._answers[f"{key}_less"] else self._pair(key, columns)
        first: Any = pair[0] if pair else self._pick(key, columns, f"Which column holds {what}?")
        alike = [c for c in columns if c is not first and (c.kind, c.liquid) == (first.kind, first.liquid)]
        second: Any = pair[1] if pair else UNUSED
        if not pair and (alike or self._answers[f"{key}_less"]) and first.kind not in _FLOWS:
            question = f"Which column is to be subtracted from {quoted(first.heading)}?"
            second = self._pick(f"{key}_less", alike, question, none="None: it is the whole reading")
        if second == UNUSED:
            return first, self._use(first) - (first.unit.offset if key == "signal" else 0)
        one, other = self._use(first), self._use(second)
        if key == "signal" and self._manometer(first) == "mercury" and _rise_together(one, other):
            problem = "The two levels are taken as read up and down from the middle of the U-tube, and are added"
            self._findings.append(remark("levels-added", problem, mend="if they are not, give their difference alone"))
            return first, one + other
        return first, (one - other) * (-1 if np.nansum(one - other) < 0 else 1)

    def _pair(self, key: str, columns: list[Column]) -> tuple[Column, Column] | None:
        """Two columns whose names make a pair, if any other is merely their difference."""
        for one, other in permutations(columns if len(columns) < 5 else (), 2):
            named = any(re.search(a, one.name) and re.search(b, other.name) for a, b in _PAIRS[key])
            if named and (one.kind, one.liquid) == (other.kind, other.liquid) and one.kind not in _FLOWS:
                gap = np.abs(self._values(one) - self._values(other))
                rest = [self._values(column) for column in columns if column not in (one, other)]
                if not any(np.any(np.abs(np.abs(values) - gap) > 0.01 * gap) for values in rest):
                    return one, other
        return None

    def _manometer(self, gauge: Column) -> str | None:
        """None where the column is a pressure."""
        if gauge.kind != "length":
            return None
        options = {
            k: t for k, t in MANOMETERS.items() if gauge.liquid in ("", "mercury" if k == "mercury" else "water")
        }
        options |= {"gauge": "None: it is a pressure, in that unit"} if gauge.liquid else {}
        question = f"On what kind of manometer was {quoted(gauge.heading)} read?"
        answer = chosen("manometer", self._answers["manometer"], question, options)
        return None if answer == "gauge" else answer

    def _time(self) -> Array:
        columns = self._of(("time",))
        more = {"mean": "The mean of them all"} if len(columns) > 1 else {}
        more |= {"difference": "The second less the first"} if len(columns) == 2 else {}
        picked = self._pick("time", columns, "Which column holds the time that a run took?", **more)
        if isinstance(picked, Column):
            return self._use(picked)
        times = np.array([self._use(column) for column in columns])
        joined: Array = times.mean(axis=0) if picked == "mean" else times[1] - times[0]
        return joined

    def _temperature(self) -> dict[str, Array]:
        if not (columns := self._of(("temperature",))):
            return {}
        picked: Any = self._pick("temperature", columns, "Which column holds the water's temperature?")
        return {"temperature": self._use(picked)}

    def _filled(self, temperatures: Array) -> dict[str, Array]:
        """A temperature is often noted only now and then."""
        known = np.flatnonzero(np.isfinite(temperatures))
        if not known.size:
            return {"temperature": np.full(len(temperatures), np.nanmean(self._temperature()["temperature"]))}
        if known.size < len(temperatures):
            self._findings.append(assumption("temperature-filled", "A run with no temperature takes its neighbours'"))
        return {"temperature": np.interp(np.arange(len(temperatures)), known, temperatures[known])}

    def _rows(self, signal: Array, reference: Array, time: Array) -> tuple[Any, Any]:
        """Return the rows with no flow and those with one. A cell that is no number is an error."""
        rows = list(zip(*self._texts.values(), strict=True))
        first_cells = [next(filter(None, row), "") for row in rows]
        counted = np.array([not (_SUMMARY.match(cell) or cell.startswith("#")) for cell in first_cells])
        counted &= np.isfinite(list(self._used.values())).any(axis=0)
        for heading, values in self._used.items():
            for row in np.flatnonzero(counted & ~np.isfinite(values)):
                if (text := self._texts[heading][row]).casefold() not in _EMPTY:
                    problem = (
                        f"{quoted(text)}, under {quoted(heading)} on {self._table.place(int(row))}, is not a number"
                    )
                    raise InputError(error("bad-reading", problem, mend="correct it, or clear the row"))
        still = counted & (reference == 0)
        running = counted & ~still & np.isfinite(signal + reference + time)
        if not running.any():
            raise InputError(error("no-data", "The sheet holds no complete run", mend="fill in a row for each flow"))
        blank = np.array([sum(map(bool, row)) > 1 and not re.search(r"[^\W\d_]", "".join(row)) for row in rows])
        if (partial := np.flatnonzero((counted | blank) & ~still & ~running)).size:
            places = listed([*map(self._table.place, partial[:8]), *["more"] * (partial.size > 8)])
            problem = f"A run with a reading missing or in excess is left out: {places}"
            self._findings.append(remark("incomplete-run", problem, mend="give it one value under each heading"))
        return still & np.isfinite(signal), running


def _is_count(heading: str) -> bool:
    return bool(re.match(r"(run|no|nr|n|test|trial|point|index|column 1|дослід|опыт)\b|[#№]", heading, re.I))


def _rise_together(one: Array, other: Array) -> bool:
    """The levels of a U-tube move apart, so two that rise together were each measured from the middle."""
    both = np.isfinite(one + other)
    one, other = one[both], other[both]
    return bool(both.any() and one.max() > 1.5 * one.min() and other[one.argmax()] > 1.5 * other[one.argmin()] >= 0)
