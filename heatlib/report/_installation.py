"""Tables of a meter run and of a device's sizes."""

from dataclasses import replace

from heatlib.installation import Layout
from heatlib.station import Calculation
from heatlib.tables import Table


def length_table(layout: Layout) -> Table:
    """Return each straight length against columns A and B. A star marks a computed one."""
    return replace(layout._summary(), title="")


def dimension_table(calculation: Calculation, pipe: str) -> Table:
    """Return the sizes of a pipe's device, with what is allowed. A star marks a computed one."""
    return calculation.profile(pipe)._summary()
