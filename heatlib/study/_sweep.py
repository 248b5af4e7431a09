"""A sweep: the station's results over a grid or a table of cases."""

import contextlib
import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from heatlib._display import Findings
from heatlib.charts import Chart
from heatlib.findings import Finding, InputError, error, has_error, remark
from heatlib.station import Calculation, StationFile
from heatlib.station._design import year_of
from heatlib.station._schema import validate
from heatlib.study import _pictures
from heatlib.study._cases import Cases, Source, calculation_of, file_of
from heatlib.study._json import FULL_LIMIT, in_brief, in_full
from heatlib.study._keeping import Call, Kept
from heatlib.study._keys import pipes_of
from heatlib.study._point import Point
from heatlib.study._reasons import reason, warnings
from heatlib.study._results import Result, results_of
from heatlib.study._solve import SMALL, Progress, Solution
from heatlib.tables import Table


def sweep(
    source: Source,
    vary: Any = None,
    *,
    cases: Any = None,
    results: str | Iterable[str] | None = None,
    hold: str = "dp",
    points: int = 11,
    progress: Progress | bool = True,
    one_by_one: bool | None = None,
) -> Any:
    """Return a DataFrame, in SI, with a row for each case of a station. `run` takes the same and gives a `Sweep`.

    Parameters
    ----------
    source
        A station file, its path, or an example's name.
    vary : mapping of path to values
        Every combination is a case, the first path changing slowest. Values are a list, or text like
        "60 °C..80 °C" or "A;B;C". Each is written as in the file, or is a pint quantity or a bare number in SI.
        "pipes.*.KEY" sets a key in every pipe, and "load" scales every flow.
    cases : path, DataFrame or list of mappings
        A table with a path over each column and a case in each row. It may stand in the place of `vary`.
    results : names, or "all"
        By default the heat flow and each pipe's flow, with their uncertainties, and Δp, the loss, β and Re.
    hold : "dp" or "flow"
        What stays as it is in the station: the meters' readings, or the mass flows.
    points
        How many values a range has.
    progress
        A function of the cases done and their total. By default a long sweep shows a bar.
    one_by_one
        Whether to `calculate` every case, as is done up to 100 of them. Otherwise the numbers come from the model's
        arrays, and `calculate` gives the findings of the outermost cases of each region between limits.

    Returns
    -------
    DataFrame
        The inputs by their paths, the results, and then `allowed` (no error finding), `reason` (the errors in a few
        words) and `findings` (the codes of all). A result that a broken limit rules out is NaN.
    """
    return run(
        source, vary, cases=cases, results=results, hold=hold, points=points, progress=progress, one_by_one=one_by_one
    ).to_frame()


def run(
    source: Source,
    vary: Any = None,
    *,
    cases: Any = None,
    results: str | Iterable[str] | None = None,
    hold: str = "dp",
    points: int = 11,
    progress: Progress | bool = True,
    one_by_one: bool | None = None,
) -> "Sweep":
    """Like `sweep`, but return a `Sweep`, which can also draw and save itself and give any case in full."""
    if cases is None and vary is not None and not isinstance(vary, Mapping):
        vary, cases = None, vary
    if not vary and cases is None:
        mend = "name a key and its values, such as pipes.return.temperature from 50 °C to 70 °C"
        raise InputError(error("no-cases", "The study varies nothing", mend=mend))
    planned = Cases.of(file_of(source), vary or {}, cases, hold, points)
    wanted = results_of(planned.file.edited(planned.first()), results)
    with _reporting(progress, len(planned)) as report:
        solution = Solution(planned, wanted, report, len(planned) <= SMALL if one_by_one is None else one_by_one)
    tabled = len(planned.axes) - len(vary or {})
    arguments = {
        "vary": {
            axis.input.path: given if isinstance(given, str) else [setting.typed for setting in axis.settings]
            for axis, given in zip(planned.axes[tabled:], (vary or {}).values(), strict=True)
        },
        "cases": planned.rows(tabled),
        "points": any(isinstance(given, str) and ".." in given for given in (vary or {}).values()) and points,
        "hold": hold,
        "results": results and [result.name for result in wanted],
    }
    sweep = Sweep(planned, wanted, solution, Call("run", planned.file, {k: v for k, v in arguments.items() if v}))
    sweep._source = source if isinstance(source, Calculation) else planned.file
    return sweep


@contextlib.contextmanager
def _reporting(progress: Progress | bool, total: int) -> Iterator[Progress | None]:
    if not isinstance(progress, bool) or not progress:
        yield progress or None
        return
    from tqdm import tqdm

    with tqdm(total=total, unit=" cases", delay=2, mininterval=1, leave=not sys.stderr.isatty()) as bar:
        yield lambda done, _: bar.update(done - bar.n)


class Sweep(Kept):
    """The cases of a sweep with their results. Cases are numbered from 0, as the rows of `to_frame`."""

    def __init__(self, cases: Cases, results: list[Result], solution: Solution, call: Call) -> None:
        self._cases, self._results, self._solution, self._call = cases, results, solution, call
        self._source: StationFile | Calculation = cases.file
        self._samples, self._like = np.unique(solution.like, return_inverse=True)

    def __len__(self) -> int:
        return len(self._cases)

    @cached_property
    def allowed(self) -> np.ndarray:
        """Which cases have no error finding."""
        return ~self._by_findings(has_error, bool)

    @cached_property
    def reasons(self) -> np.ndarray:
        """Each case's errors in a few words."""
        return self._by_findings(lambda found: reason(found, pipes_of(self._cases.file)), object)

    def values(self, name: str) -> np.ndarray:
        """Return an input or a result in every case, in SI."""
        columns = self._columns()
        return columns[name] if name in columns else self._solution.numbers[:, self._results.index(self._result(name))]

    def text(self, result: str, value: float) -> str:
        """Write an SI value of a result with its unit."""
        return self._result(result).text(value)

    def changes(self, case: int) -> dict[str, Any]:
        """Return what makes the station into a case, as an argument for `StationFile.edited`."""
        return self._cases.changes(case)

    def station(self, case: int) -> StationFile:
        """Return a case as a station file of its own."""
        return self._cases.file.edited(self.changes(case))

    def findings_of(self, case: int) -> Findings:
        """Return a case's findings in full, with their numbers and what to change."""
        return Findings(self._solution.answer(range(len(self))[case]).findings)

    def nearest(self, x: Any, y: Any, result: str | None = None) -> int:
        """Return the case nearest to a point of `chart(result)`."""
        return _pictures.nearest(self._picture(result), x, y)

    @cached_property
    def findings(self) -> Findings:  # type: ignore[override]
        """What holds for the study as a whole: how many cases break limits or have warnings, and what is assumed."""
        found, counts = Findings(self._cases.findings()), np.bincount(self._like)
        answers = [self._solution.answer(int(sample)) for sample in self._samples]
        if not self.allowed.any():
            found.append(error("no-allowed-case", "Every case breaks a limit. The first has these faults"))
            if any(axis.input.path.endswith("_flow") for axis in self._cases.axes) and "conflict" in self.reasons[0]:
                found.append(remark("flow-of-a-meter", "To vary the flow through a Δp meter, vary the load or its Δp"))
            found += (own for own in self.findings_of(0) if own.severity == "error")
        elif not self.allowed.all():
            listed = "; ".join(f"{words} ({n})" for words, n in Counter(self.reasons[~self.allowed]).most_common(5))
            found.append(
                remark("cases-outside-limits", f"{self._share((~self.allowed).sum())} break a limit: {listed}")
            )
        seen: dict[tuple[Any, ...], tuple[Finding, int]] = {}
        for answer, count in zip(answers, counts, strict=True):
            alike: Counter[tuple[str, str]] = Counter()
            for own in (own for own in answer.findings if own.severity == "remark"):
                alike[own.code, own.field] += 1
                key = own.code, own.field, own.kind, alike[own.code, own.field]
                first, total = seen.get(key, (own, 0))
                seen[key] = first, total + count
        for own, total in seen.values():
            lead = f"In {self._share(total)}, for example: " if own.kind == "warning" or total < len(self) else ""
            effect = own.effect if lead or not own.effect else f"In one of the cases: {own.effect}"
            found.append(replace(own, problem=lead + own.problem, effect=effect, fix=None))
        if any("uncertainty" in result.name or result.name == "yearly_cost" for result in self._results):
            found += self._cases.ranged_anew()
        if any(result.name.startswith("yearly") for result in self._results):
            with contextlib.suppress(InputError):
                found += year_of(validate(self._cases.file.edited(self._cases.first()).data))[2]
        return found

    def to_frame(self) -> Any:
        """Return the DataFrame that `sweep` describes."""
        import pandas

        codes = self._by_findings(lambda found: " ".join(sorted({own.code for own in found})), object)
        notes = {"allowed": self.allowed, "reason": self.reasons, "findings": codes}
        return pandas.DataFrame(self._columns() | notes, self._cases.names, copy=True)

    def tables(self) -> dict[str, Table]:
        return {"Cases": self._table(self._results)}

    def to_json(self, progress: Progress | bool = False, describe: Any = Calculation.to_json) -> dict[str, Any]:
        """Return each case's inputs with what `describe` makes of its calculation.

        Past 1000 cases that would take minutes. Each then has the main keys alone, and its findings in a few words.
        """
        paths, columns = [axis.input.path for axis in self._cases.axes], self._columns()
        columns = {name: columns[name].tolist() for name in columns if name in paths or name.startswith("yearly")}
        with _reporting(progress, len(self)) as report:
            whole = in_full(self._cases, describe, report) if len(self) <= FULL_LIMIT else in_brief(self._cases, report)
        cases = []
        for case, own in enumerate(whole):
            plain = {name: None if values[case] != values[case] else values[case] for name, values in columns.items()}
            named = {} if self._cases.names is None else {"case": str(self._cases.names[case])}
            cases.append({"inputs": {path: plain.pop(path) for path in paths}, **named, **plain, **own})
        return {"cases": cases}

    def chart(self, result: str | None = None) -> Chart:
        """Return curves, bars or a contour map of a result, by default the first."""
        return _pictures.chart(self._picture(result))

    def _picture(self, name: str | None) -> _pictures.Picture:
        result = self._results[0] if name is None else self._result(name)
        values = self._solution.numbers[:, self._results.index(result)]
        return _pictures.Picture(
            self._cases, result, values, self.reasons, lambda: float(result.at(self._now)) if self._now else np.nan
        )

    @cached_property
    def _now(self) -> Point | None:
        with contextlib.suppress(InputError):
            return Point.of(calculation_of(self._source))
        return None

    def _result(self, name: str) -> Result:
        known = {result.name: result for result in self._results}
        if name not in known:
            mend = f"ask for it among the results, or use one of: {', '.join(known)}"
            raise InputError(error("unknown-result", f"This sweep has not computed {name}", mend=mend))
        return known[name]

    def _headline(self) -> str:
        varied = " and ".join(axis.input.path for axis in self._cases.axes[:3])
        return f"{len(self)} cases of {varied}{' and more' * (len(self._cases.axes) > 3)}, {self.allowed.sum()} allowed"

    def _summary(self) -> Table:
        shown = self._results if "results" in self._call.arguments else [r for r in self._results if _brief(r)]
        return self._table(shown)

    def _table(self, results: list[Result]) -> Table:
        columns: list[tuple[Any, Any]] = [] if self._cases.names is None else [("Case", self._cases.names.astype(str))]
        columns += [(_pictures.heading(axis), _pictures.cells(self._cases, axis)) for axis in self._cases.axes]
        columns += [(result.heading, self._solution.numbers[:, self._results.index(result)]) for result in results]
        warned = self._by_findings(lambda found: warnings(found, pipes_of(self._cases.file)), object)
        columns += [
            (title, words) for title, words in (("Not allowed", self.reasons), ("Warnings", warned)) if any(words)
        ]
        cells = list(zip(*(values.tolist() for _, values in columns), strict=True))
        return Table([title for title, _ in columns], cells, "The cases")

    def _columns(self) -> dict[str, np.ndarray]:
        inputs = {axis.input.path: values for axis, values in zip(self._cases.axes, self._solution.values, strict=True)}
        return inputs | {
            r.name: self._solution.numbers[:, n] for n, r in enumerate(self._results) if r.name not in inputs
        }

    def _by_findings(self, read: Any, dtype: type) -> np.ndarray:
        return np.array([read(self._solution.answer(int(sample)).findings) for sample in self._samples], dtype)[
            self._like
        ]

    def _share(self, count: int) -> str:
        return "all cases" if count == len(self) else f"{count} of {len(self)} cases"


def _brief(result: Result) -> bool:
    return result.name.startswith("heat_flow") or result.name.endswith("mass_flow")
