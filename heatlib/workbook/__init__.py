"""The kit that the notebooks share: a dashboard made from a plain function, and charts.

The same notebook is live in JupyterLab and under Voila, and leaves plain figures when run as a batch job.
"""

from heatlib.tables import Table
from heatlib.workbook._chart import Chart
from heatlib.workbook._dashboard import Dashboard
from heatlib.workbook._editor import StationEditor
from heatlib.workbook._forms import station_form
from heatlib.workbook._page import Page

__all__ = ["Chart", "Dashboard", "Page", "StationEditor", "Table", "station_form"]
