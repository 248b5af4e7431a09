"""Every notebook as a papermill job. Expected values: Byts 2020, figure 4.6."""

import os

import papermill
import pytest

from heatlib._resources import NOTEBOOKS
from heatlib.workbook._server._system import use_own_kernel
from tests.notebooks.lessons import NAMES


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.setenv("JUPYTER_PATH", os.environ.get("JUPYTER_PATH", ""))  # so that it is put back
    use_own_kernel()

    def outputs(name, **parameters):
        done = papermill.execute_notebook(NOTEBOOKS / name, None, parameters, cwd=tmp_path, progress_bar=False)
        return [output.get("data", {}) for cell in done.cells for output in cell.get("outputs", [])]

    return outputs


@pytest.mark.parametrize("name", NAMES)
def test_a_batch_run_leaves_figures_that_need_no_kernel(run, name):
    kinds = {kind for output in run(name) for kind in output}
    assert "application/vnd.plotly.v1+json" in kinds
    assert any("widget" in kind for kind in kinds) == ("own-study" in name)  # that lesson is about plain ipywidgets


def test_a_station_file_is_a_parameter_and_a_bad_one_stops_the_job(run, thesis, tmp_path):
    thesis.edited({"scheme": "single-pipe"}).save(tmp_path / "one.toml")
    shown = "".join(output.get("text/plain", "") for output in run("02-station.ipynb", station_file="one.toml"))
    assert f"Heat flow: {162.188 / 3.6 * 0.546767:.3f}" in shown
    with pytest.raises(papermill.PapermillExecutionError, match=r"Cannot read absent\.toml"):
        run("02-station.ipynb", station_file="absent.toml")
