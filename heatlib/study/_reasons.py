"""Findings in a few words and without their numbers, for a table's row or a region of a map."""

from collections.abc import Iterable

from heatlib.findings import Finding

_WORDS = {
    "beta-limit": "β too {low/high}",
    "reynolds-limit": "Re too {low/high}",
    "pipe-bore-limit": "pipe too {narrow/wide}",
    "bore-limit": "bore too small",
    "dp-ratio-limit": "Δp/p too high",
    "negative-dp": "Δp is negative",
    "flashing": "water boils in the device",
    "wrong-phase": "too {cold for steam/hot for water}",
    "on-saturation": "on the saturation line",
    "state-out-of-range": "outside the steam tables",
    "saturated-twice": "saturated steam has both p and t",
    "kappa-range": "outside the range of the method for κ",
    "instrument-range": "outside an instrument's range",
    "uncertainty-not-met": "uncertainty above the required",
    "flow-unreachable": "no Δp passes this flow",
    "plate-thickness": "plate too {thin/thick}",
    "run-too-long": "too little straight pipe",
    "no-result": "the equations have no solution",
    "material-range": "steel outside its table",
    "near-zero-heat-flow": "heat flow near zero",
    "conflicting-keys": "two inputs conflict",
    "unused-key": "a key has no effect",
    "high-loss": "high pressure loss",
    "bad-value": "a value does not fit",
}


def reason(findings: Iterable[Finding], pipes: Iterable[str]) -> str:
    return _joined((found for found in findings if found.severity == "error"), pipes)


def warnings(findings: Iterable[Finding], pipes: Iterable[str]) -> str:
    return _joined((found for found in findings if found.severity == "remark" and found.kind == "warning"), pipes)


def _joined(findings: Iterable[Finding], pipes: Iterable[str]) -> str:
    places: dict[str, dict[str, None]] = {}
    for found in findings:
        own = [name for name in pipes if f"{found.field}.".startswith(f"pipes.{name}.")]
        places.setdefault(in_a_few_words(found), {}).update(dict.fromkeys(own))
    return "; ".join(f"{' and '.join(names)}: {words}" if names else words for words, names in places.items())


def in_a_few_words(found: Finding) -> str:
    words = _WORDS.get(found.code, found.code.replace("-", " "))
    lead, _, sides = words.rstrip("}").partition("{")
    if not sides:
        return words
    return lead + sides.split("/")[not (found.value or 0) < (found.limit or 0)]
