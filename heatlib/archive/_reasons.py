"""What can become of a row."""

import numpy as np

from heatlib._arrays import Values

REASONS = {
    "used": "Used",
    "bridged": "Used, across a gap before it",
    "reversed": "Used, though the return is hotter than the supply",
    "below-cut-off": "Below the cut-off, or just below zero: counted as no flow",
    "extrapolated": "Used, by extrapolation past a limit of the device",
    "gap": "After a gap that was not bridged",
    "reset": "A register was reset or jumped",
    "duplicate": "Repeats an earlier time",
    "dropout": "A reading is missing, unreadable or zeroed",
    "fault": "A reading is a fault code or a lone spike",
    "out-of-range": "Outside an instrument's range or a limit of use",
    "wrong-phase": "On the wrong side of saturation",
    "reversed-dropped": "Left out, because the return is hotter than the supply",
    "no-time": "Has no readable time: a total, a note or a damaged line",
    "other-meter": "Belongs to another meter",
    "other-series": "Holds only readings that are not used",
    "empty": "Empty",
}
CODES = {reason: np.int8(code) for code, reason in enumerate(REASONS)}
# Rows up to this code are in the sum.
LAST_COUNTED = CODES["extrapolated"]
# How a chart labels a stretch that is in the sum, but in doubt.
SPANS = {"bridged": "bridged", "reversed": "return hotter", "extrapolated": "extrapolated", "gap": "gap"}


def account_of(fate: Values) -> dict[str, int]:
    """Return how many rows have each reason that occurs."""
    counts = np.bincount(fate[fate != CODES["used"]], minlength=len(CODES))  # nearly all are used, and counting is slow
    counts[CODES["used"]] = fate.size - counts.sum()
    return {reason: count for reason, count in zip(CODES, counts.tolist(), strict=True) if count}
