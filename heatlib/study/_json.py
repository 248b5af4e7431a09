"""The cases of a sweep as plain data, with the keys of `heatlib calc --json`."""

from collections.abc import Callable
from typing import Any

from heatlib.findings import InputError, finite_or_none
from heatlib.station import Calculation, calculate
from heatlib.study._cases import Cases
from heatlib.study._keys import pipes_of
from heatlib.study._reasons import in_a_few_words
from heatlib.study._results import PIPE_KEYS, results_of
from heatlib.study._solve import Progress, Solution

FULL_LIMIT = 1000
_PIPE_KEYS = [key for key in PIPE_KEYS if key != "straight_length"]


def in_full(cases: Cases, describe: Callable[[Calculation], dict[str, Any]], progress: Progress | None) -> list[Any]:
    """Calculate and describe every case."""
    described = []
    for case in range(len(cases)):
        try:
            described.append(describe(calculate(cases.file.edited(cases.changes(case)))))
        except InputError as refusal:
            described.append({"heat_flow": None, "pipes": None, "findings": [f.to_json() for f in refusal.findings]})
        if progress:
            progress(case + 1, len(cases))
    return described


def in_brief(cases: Cases, progress: Progress | None) -> list[Any]:
    """Take the main keys from the arrays. The findings lose their numbers, which are those of another case."""
    file = cases.file.edited(cases.first())
    results = [own for own in results_of(file) if not own.name.startswith("yearly") and "length" not in own.name]
    solution, pipes = Solution(cases, results, progress, one_by_one=False), pipes_of(file)
    findings = {
        sample: [
            {"severity": f.severity, "kind": f.kind, "code": f.code, "field": f.field, "message": in_a_few_words(f)}
            for f in solution.answer(sample).findings
        ]
        for sample in set(solution.like.tolist())
    }
    described = []
    for numbers, sample in zip(solution.numbers.tolist(), solution.like.tolist(), strict=True):
        flat = {result.name: finite_or_none(number) for result, number in zip(results, numbers, strict=True)}
        of_pipes = {name: {key: flat.pop(f"pipes.{name}.{key}", None) for key in _PIPE_KEYS} for name in pipes}
        described.append(flat | {"pipes": of_pipes, "findings": findings[sample]})
    return described
