"""Charts in one look, for dashboards, lessons and papers."""

from heatlib.charts._chart import Chart

__all__ = ["Chart"]
