"""Results as people read them: the tables of a calculation, and the printed protocol."""

from heatlib.report._results import pipe_table

__all__ = ["pipe_table"]
