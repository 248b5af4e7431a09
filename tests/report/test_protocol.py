"""The protocol and its drawings. Expected values: Byts 2020, figure 4.6 and tables 4.5 to 4.8."""

import re
from xml.etree import ElementTree

import pytest

from heatlib import cli, devices, drawing, report, station
from heatlib.drawing._chamber import chamber_of

MARKUP = '</pre><script>alert("x")</script>&amp;'


def test_the_protocol_has_every_part_and_needs_no_network():
    page = report.protocol(station.calculate("thesis"))
    for words in (
        "162.188",
        "0.602307",
        "3.931*",
        "Instruments",
        "over the range",
        "budget",
        "Reference points",
        "Sources",
        "not a certificate",
        "Assumptions and unverified rules",
    ):
        assert words in page
    assert page.count("<svg") == 7
    assert not re.search(r"<script|(src|href)=\"(?!data:)|url\(", page)


@pytest.mark.parametrize("name", station.EXAMPLES)
def test_a_protocol_can_be_run_again(name):
    calculation = station.calculate(name)
    assert station.loads(report.protocol(calculation)).text == calculation.file.text


def test_a_station_with_errors_still_gets_a_protocol_that_says_so(thesis):
    for change in ({"pipes.supply.meter.bore": "300 mm"}, {"pipes.supply.temperature": "300 °C"}):
        page = report.protocol(station.calculate(thesis.edited(change)))
        assert "No heat flow could be computed" in page and "Errors were found" in page


def test_a_user_s_text_stays_text(thesis):
    pipes = {
        MARKUP: thesis.get("pipes.supply") | {"role": "supply"},
        "=1+1": thesis.get("pipes.return") | {"role": "return"},
    }
    file = thesis.edited({"name": MARKUP, "notes": MARKUP, "pipes": pipes})
    calculation = station.calculate(
        file.edited({f"pipes.{MARKUP}.instruments.dp": {"name": MARKUP, "relative": "1 %"}})
    )
    page = report.protocol(calculation)
    assert "<script" not in page
    assert station.loads(page).data == calculation.file.data
    assert any(
        text.startswith("</pre><script>")
        for text in ElementTree.fromstring(str(drawing.schematic(calculation))).itertext()
    )
    assert ",'=1+1 flow [t/h]" in report.reference_points(calculation).to_csv().decode()


@pytest.mark.parametrize("device", devices.TITLES)
def test_a_section_is_drawn_to_scale(thesis, device):
    picture = ElementTree.fromstring(
        str(drawing.section(station.calculate(thesis.edited({"pipes.supply.meter.device": device})), "supply"))
    )
    assert {"D = 206.9", "d = 92.8"} <= set(picture.itertext())
    lines = [list(map(float, re.split("[ ,]", line.get("points")))) for line in picture.findall("{*}polyline")]
    axis = next(line[1] for line in lines if line[1] == line[3])
    pipe, bore = (
        abs(line[3] - line[1]) for line in lines if abs(line[1] + line[3] - 2 * axis) < 0.02 and line[0] == line[2]
    )
    assert bore / pipe == pytest.approx(92.8 / 206.9, rel=1e-3)


def test_the_run_shows_required_against_actual(thesis):
    layout = station.calculate(thesis.edited({"pipes.supply.run.upstream.0.distance": "2 m"})).layouts["supply"]
    picture = ElementTree.fromstring(str(drawing.meter_run(layout)))
    assert "2.000 m = 9.67 D, shortened; A is 3.931 m, B 1.241 m" in "".join(picture.itertext())
    upstream, downstream = (float(bar.get("width")) for bar in picture.findall("{*}rect[@stroke='none']"))
    assert upstream / downstream == pytest.approx(2 / 1.414, rel=1e-3)


def test_the_annular_chamber_keeps_its_rules_in_every_pipe_size(thesis):
    for pipe, beta in ((50, 0.3), (50, 0.74), (206.9, 0.45), (1000, 0.5), (1000, 0.74)):
        file = thesis.edited({"pipes.supply.bore": f"{pipe} mm", "pipes.supply.meter.bore": f"{beta * pipe} mm"})
        ring, D = chamber_of(station.calculate(file), "supply"), pipe / 1e3
        assert max(0.001, (0.005 if beta < 0.65 else 0.01) * D) <= ring.slot * (1 + 1e-9) <= 0.0101
        assert ring.side**2 >= 3.14159 * D * ring.slot / 2
        assert ring.depth >= 2 * ring.slot and ring.side < ring.length <= D / 2


def test_the_error_limit_of_an_open_system_is_printed(capsys):
    calculation = station.calculate("full-station")
    table = report.error_limit_table(calculation)
    assert str(table.__html__()) in report.protocol(calculation)
    cli.main(["calc", "full-station"])
    assert str(table) in capsys.readouterr().out
