"""Tables of a meter run and of a device's sizes."""

from heatlib.installation import Layout
from heatlib.station import Calculation
from heatlib.tables import Table

_STATUS = {"A": "enough", "B": "shortened", "short": "too short"}


def length_table(layout: Layout) -> Table:
    """Return each straight length against columns A and B. A star marks a computed one."""
    rows = [
        [
            length.title,
            f"{length.actual:.3f}{'*' * length.computed}",
            f"{length.a:.3f}",
            f"{length.b:.3f}",
            _STATUS[length.status],
            length.reason,
        ]
        for length in layout.lengths
    ]
    return Table(["Straight length", "Actual, m", "Column A, m", "Column B, m", "Verdict", "A is set by"], rows)


def dimension_table(calculation: Calculation, pipe: str) -> Table:
    """Return the sizes of a pipe's device, with what is allowed. A star marks a computed one."""
    rows = [
        [size.name, size.size, size.allowed + ("" if size.verified else " (unverified)")]
        for size in calculation.profile(pipe).dimensions
    ]
    return Table(["Dimension", "Size", "Allowed"], rows)
