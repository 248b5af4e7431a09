"""Charts away from any page: their numbers, and their pictures."""

import json
from xml.etree import ElementTree

import numpy as np
import pytest

from heatlib import measures
from heatlib.charts import Chart
from heatlib.findings import InputError
from tests.charts import gallery


def words(chart):
    return " ".join("".join(node.itertext()) for node in ElementTree.fromstring(chart.to_svg()).findall(".//{*}text"))


@pytest.mark.parametrize("make", gallery.CHARTS)
def test_every_kind_of_chart_is_a_valid_plotly_figure_and_a_picture_with_its_title_and_axes(make):
    chart = make()
    assert chart.to_plotly().data and json.loads(chart.to_json(), parse_constant=pytest.fail)
    written = words(chart)
    assert chart.title in written and chart.to_table().columns[1] in written


def test_text_is_drawn_as_typed():
    assert "<b>$x$</b> & co" in words(gallery.bars())


def test_the_file_is_of_the_kind_that_its_name_says(tmp_path):
    for name, start in (("a.PNG", b"\x89PNG"), ("a.pdf", b"%PDF")):
        gallery.whiskers().save(tmp_path / name)
        assert (tmp_path / name).read_bytes().startswith(start)
    with pytest.raises(InputError, match=r"\.svg, \.png or \.pdf"):
        gallery.whiskers().save(tmp_path / "a.doc")


def test_all_that_stands_on_an_axis_is_converted():
    """0 °C and 100 °C are 32 °F and 212 °F, and a whisker of 5 K is 9 °F."""
    with measures.using("us"):
        chart = Chart("t", "x", ("Temperature", "temperature"), y_range=(273.15, 373.15))
        chart.points(1, 373.15, error=5).rule(y=273.15).note(1, 273.15, "ice").band([1], [273.15], [373.15], "b")
    figure = chart.to_plotly()
    layout = figure.layout
    assert layout.yaxis.title.text == "Temperature, °F"
    seen = [*layout.yaxis.range, layout.shapes[0].y0, layout.annotations[0].y, figure.data[0].error_y.array[0]]
    assert [*seen, *(trace.y[0] for trace in figure.data)] == pytest.approx([32, 212, 32, 32, 9, 212, 32, 212])


def test_small_parts_are_folded_so_that_the_total_stays():
    parts = {"large": 100, "three": 3, "four": 4, "nothing": 0}
    for combine, rest in (("quadrature", 5), ("sum", 7)):
        rows = Chart("", "", "").parts([0], parts, combine=combine).to_table().rows
        assert rows == [["large", 0, 100], ["others", 0, rest]]


@pytest.mark.parametrize("value", [np.nan, 0, 7])
def test_a_map_with_nothing_to_contour_still_draws(value):
    chart = Chart("Flat", "x", "y").contour([0, 1], [0, 1], np.full((2, 2), value), "z")
    assert chart.to_plotly().data and "Flat" in words(chart)


def test_a_log_axis_with_nothing_on_it_still_draws():
    chart = Chart("Empty", "x", "y", log_x=True, log_y=True).line([1, 2], np.nan, "none").line([], [], "nothing")
    assert json.loads(chart.to_json(), parse_constant=pytest.fail) and "Empty" in words(chart)
