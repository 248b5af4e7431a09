"""Every case's results and findings.

The numbers come from the model's arrays. The findings come from `calculate`, which is asked about the outermost
cases of each group that lies on the same side of every limit. Where those differ, in their findings or from the
arrays' numbers, the group is halved, down to single cases if need be. So a study has no checks of its own.
"""

from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

import numpy as np

from heatlib.findings import Finding, InputError
from heatlib.station import calculate
from heatlib.study._batch import Batch, batches, grouped
from heatlib.study._cases import Cases
from heatlib.study._point import Point
from heatlib.study._regions import FEW, ranks, uniform_parts
from heatlib.study._results import Result
from heatlib.study._values import check_count

# Cases that cannot share arrays take some milliseconds each.
SEPARATE_LIMIT = 10_000
# Up to so many cases, that is no time worth saving.
SMALL = 100
_BLOCK = 12_000
# Uncertainties rest on finite differences, whose last digits differ between an array and one number.
_AGREEMENT = 1e-6

Progress = Callable[[int, int], object]


class Answer(NamedTuple):
    """What `calculate` says of one case. A `refused` one describes no station."""

    numbers: np.ndarray
    findings: list[Finding]
    refused: bool = False

    @property
    def kinds(self) -> frozenset[Hashable]:
        """The findings without their numbers, but with the side of the limit: too little is not too much."""
        return frozenset(
            (f.severity, f.kind, f.code, f.field, None if f.value is None or f.limit is None else f.value < f.limit)
            for f in self.findings
        )


class Solution:
    """`numbers` has a row for each case. `like` names for each a case in `answers` with the same kinds of finding."""

    def __init__(self, cases: Cases, results: Sequence[Result], progress: Progress | None, one_by_one: bool) -> None:
        self._cases, self._results, self._progress, self._done = cases, results, progress, 0
        self.answers: dict[int, Answer] = {}
        self.numbers, self.like = np.full((len(cases), len(results)), np.nan), np.arange(len(cases))
        groups = list(self.like[:, None].copy()) if one_by_one else batches(cases)
        check_count(len(groups), SEPARATE_LIMIT, "cases or groups of cases that are computed one by one")
        cases.held_flows  # noqa: B018 (a station with no flow to hold is refused once, not in every case)
        self.values = [cases.values(axis) for axis in cases.axes]
        self._places = ranks([column for column in self.values if column.dtype == float], len(cases))
        with np.errstate(all="ignore"):  # a case past a limit is NaN, and its findings say why
            for group in groups:
                for block in np.array_split(group, -(-group.size // _BLOCK)):
                    self._solve(block)

    def answer(self, case: int) -> Answer:
        if case not in self.answers:
            try:
                calculation = calculate(self._cases.file.edited(self._cases.changes(case)))
                point = Point.of(calculation)
                self.answers[case] = Answer(np.array([r.at(point) for r in self._results]), calculation.findings)
            except InputError as refusal:
                self.answers[case] = Answer(np.full(len(self._results), np.nan), refusal.findings, refused=True)
        return self.answers[case]

    def _solve(self, members: np.ndarray) -> None:
        sides = self._on_arrays(members) if members.size > FEW else None
        for group in members[:, None] if sides is None else grouped(members, sides):
            for part, sample in uniform_parts(group, self._places, self._confirmed):
                self.like[part] = sample
                if part.size == 1:
                    self.numbers[part] = self.answer(sample).numbers
                self._done += part.size
                if self._progress:
                    self._progress(self._done, len(self._cases))

    def _on_arrays(self, members: np.ndarray) -> list[np.ndarray] | None:
        for sample in members[np.linspace(0, members.size - 1, 5).astype(int)]:
            try:
                batch = Batch(self._cases, members, int(sample), self.values)
                for column, result in enumerate(self._results):
                    self.numbers[members, column] = result.at(batch.point)
                return [np.asarray(side) for side in batch.sides()]
            except ValueError:  # the sample describes no station, or the cases take different ways through the model
                continue
        return None

    def _confirmed(self, case: int) -> frozenset[Hashable] | None:
        answer = self.answer(case)
        agrees = np.allclose(self.numbers[case], answer.numbers, _AGREEMENT, 0, equal_nan=True)
        return answer.kinds if agrees and not answer.refused else None
