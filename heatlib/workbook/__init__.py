"""The kit that the notebooks share: a dashboard made from a plain function, charts, and forms for a station.

The same notebook is live in JupyterLab and under Voila, and leaves plain figures when run as a batch job.
"""

from heatlib.charts import Chart
from heatlib.tables import Table
from heatlib.workbook._forms._archive import archive_form
from heatlib.workbook._forms._design import duty_form, run_form
from heatlib.workbook._forms._editor import StationEditor
from heatlib.workbook._forms._fit import FitForm
from heatlib.workbook._forms._instruments import pipe_instruments_form, shared_instruments_form
from heatlib.workbook._forms._laboratory import laboratory_form
from heatlib.workbook._forms._project import project_form
from heatlib.workbook._forms._pumping import pumping_form
from heatlib.workbook._forms._station import station_form
from heatlib.workbook._forms._study import StudyForm
from heatlib.workbook._kit._dashboard import Dashboard
from heatlib.workbook._kit._html import link
from heatlib.workbook._kit._page import Page

__all__ = [
    "Chart",
    "Dashboard",
    "FitForm",
    "Page",
    "StationEditor",
    "StudyForm",
    "Table",
    "archive_form",
    "duty_form",
    "laboratory_form",
    "link",
    "pipe_instruments_form",
    "project_form",
    "pumping_form",
    "run_form",
    "shared_instruments_form",
    "station_form",
]
