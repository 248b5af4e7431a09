"""The kit that the notebooks share: a dashboard made from a plain function, charts, and forms for a station.

The same notebook is live in JupyterLab and under Voila, and leaves plain figures when run as a batch job.
"""

from heatlib.tables import Table
from heatlib.workbook._archive_form import archive_form
from heatlib.workbook._chart import Chart
from heatlib.workbook._dashboard import Dashboard
from heatlib.workbook._design_forms import duty_form, run_form
from heatlib.workbook._editor import StationEditor
from heatlib.workbook._forms import station_form
from heatlib.workbook._html import link
from heatlib.workbook._instrument_forms import pipe_instruments_form, shared_instruments_form
from heatlib.workbook._page import Page

__all__ = [
    "Chart",
    "Dashboard",
    "Page",
    "StationEditor",
    "Table",
    "archive_form",
    "duty_form",
    "link",
    "pipe_instruments_form",
    "run_form",
    "shared_instruments_form",
    "station_form",
]
