"""How findings are parted for a reader: errors and warnings in full, the rest folded into one quiet line."""

from collections.abc import Iterable, Sequence

from heatlib.findings import Finding

_STANDINGS = {"warning": "Warning", "assumption": "Assumed", "unverified": "Unverified"}


def standing(found: Finding) -> str:
    """Return the word that leads a finding."""
    return "Error" if found.severity == "error" else _STANDINGS[found.kind]


def parted(findings: Iterable[Finding]) -> tuple[list[Finding], list[Finding]]:
    """Return the errors and then the warnings; and the assumptions and then the unverified rules. Each comes once."""
    once = list({(found.message, found.effect): found for found in findings}.values())
    errors, warnings, assumed, unverified = (
        [found for found in once if standing(found) == word] for word in ("Error", *_STANDINGS.values())
    )
    return errors + warnings, assumed + unverified


def counted(quiet: Sequence[Finding]) -> str:
    """Count the quiet findings, as in "2 assumptions and 1 unverified rule"."""
    nouns = {"assumption": "assumption", "unverified": "unverified rule"}
    counts = {noun: sum(found.kind == kind for found in quiet) for kind, noun in nouns.items()}
    return " and ".join(f"{count} {noun}{'s' * (count > 1)}" for noun, count in counts.items() if count)
