"""A form for a calibration: a virtual rig, or the user's own readings with the questions that they raise."""

import contextlib
import re
from typing import Any

from heatlib import devices, laboratory, units
from heatlib.findings import InputError, error, listed, quoted
from heatlib.laboratory import Calibration, QuestionError, Readings, VirtualRig
from heatlib.laboratory._rig import COMMON, RANDOM, SOURCES, defaults_for, spelled
from heatlib.laboratory._sheet import SIZE_LIMIT
from heatlib.workbook._kit._page import Page

_SOURCES = {"virtual": "A virtual rig", "own": "My own rig"}
_PIPES = {"usual": "52.5 mm", "small": "26.6 mm, below the standard's limit"}
_KINDS = {"mm": "length", "Pa": "pressure difference", "s": "time", "K": "temperature difference", "%": "percentage"}
_EXAMPLE = "h [mm], mass [kg], time [s]\n60, 80, 62.6\n200, 140, 60.2"
_HOW = (
    "Type or paste your readings among the inputs, or open the file that holds them: a row for each run, under "
    "headings with units. They need Δp or a manometer's heights, and a mass or a volume with its time, or else a "
    "flow. A row with a flow of 0 gives the manometer's zero. “Blank sheet” saves one to fill in."
)


def laboratory_form(page: Page, seed: int = 1, runs: int = 10) -> tuple[Calibration, VirtualRig | None]:
    """Offer a virtual rig or the user's own, and return the calibration, with the virtual rig if it is one.

    While something is missing, it says what and stops the view.
    """
    virtual = None
    if (
        page.choice("Readings from", _SOURCES, help="A simulated rig with a hidden fault, or what you measured.")
        == "own"
    ):
        readings, rig = _own(page)
    else:
        virtual, readings = _virtual(page, seed, runs)
        rig = virtual.rig
    typed = page.text("Leave out runs", "", "like 3, 7", help="The numbers of runs that you know to be spoilt.")
    if not re.fullmatch(r"(\d{1,4}([\s,;]+|$))*", typed):
        raise InputError(
            error("bad-value", f"{quoted(typed)} is no list of runs", "Leave out runs", "write it like 3, 7")
        )
    calibration = laboratory.calibrate(readings, rig, map(int, re.findall(r"\d+", typed)))
    page.findings(calibration.findings)
    return calibration, virtual


def _virtual(page: Page, seed: int, runs: int) -> tuple[VirtualRig, Readings]:
    number = page.number("Rig number", seed, 0, 1e9, help="Each number gives another plate, other noise and a fault.")
    small = page.choice("The rig's pipe", _PIPES, help="pipe bore") == "small"
    runs = round(page.slider("Number of runs", 3, 100, runs, 1, help="How many flows are set and weighed."))
    rig = laboratory.virtual_rig(round(number), small=small)
    if page.toggle("Repair the rig", help="Mend a fault of the scale, the tank or the manometer. The plate stays."):
        rig = rig.repaired()
    return rig, rig.readings(runs)


def _own(page: Page) -> tuple[Readings, laboratory.Rig]:
    def take(name: str, data: bytes) -> None:
        with contextlib.suppress(QuestionError):
            laboratory.read(data)
        page.memory["laboratory-file"] = name, data

    page.upload("Open readings", take, accept=".csv,.tsv,.txt,.xlsx,.xls,.ods", limit=SIZE_LIMIT)
    page.download("Blank sheet", "laboratory-sheet.csv", lambda: laboratory.blank_sheet().to_csv())
    if "laboratory-file" in page.memory:
        name, source = page.memory["laboratory-file"]
        page.button("Close the file", lambda: page.memory.pop("laboratory-file"), help=f"Stop using {name}.")
    else:
        typed = page.text("Or type them", "", _EXAMPLE, lines=6, help="A row for each run, under headings with units.")
        source = typed and f"{typed}\n"
    titles = {"": "choose one"} | devices.TITLES
    device = page.choice("Device", titles, help="primary device")
    sizes = {
        "bore": _typed(page, "Bore d", "length", "like 26.05 mm", "bore"),
        "pipe_bore": _typed(page, "Pipe bore D", "length", "like 52.5 mm", "pipe bore"),
    }
    state = {
        "temperature": _typed(page, "Water temperature", "temperature", "from the sheet, or 20 °C", "temperature"),
        "pressure": _typed(page, "Pressure at the device", "pressure", "0.15 MPa (if blank)", "pressure"),
    }
    if not source:
        page.show(_HOW)
        raise InputError
    readings = _answered(page, source)
    uncertainties = _uncertainties(page, readings)
    given = {"the device": device or None, "its bore": sizes["bore"], "the pipe's bore": sizes["pipe_bore"]}
    if missing := [what for what, value in given.items() if value is None]:
        page.show(f"The readings are in. Now give {listed(missing)}.")
        page.show(readings.table())
        raise InputError
    return readings, laboratory.Rig(device, **sizes, **state, uncertainties=uncertainties)


def _answered(page: Page, source: str | bytes) -> Readings:
    """Put each question as a choice, and read again with its answer."""
    answers: dict[str, Any] = {"units": {}}
    while True:
        try:
            return page.cached(
                f"readings {len(page._controls)}", (source, str(answers)), lambda: laboratory.read(source, **answers)
            )
        except QuestionError as asked:
            key, options = f"answer-{asked.key}-{asked.heading}", {"": "choose one"} | asked.options
            if not (answer := page.choice(asked.question, options, "", key, help="The sheet itself does not say.")):
                page.findings([error("question", asked.question, key, "answer among the inputs")])
                raise InputError from None
            (answers["units"] if asked.heading else answers)[asked.heading or asked.key] = answer


def _uncertainties(page: Page, readings: Readings) -> laboratory.Uncertainties:
    given, defaults = {}, defaults_for(readings)
    for title, sources, help in (
        ("Random standard uncertainties", RANDOM, "One standard deviation of an error that is new in each run."),
        ("Common standard uncertainties", COMMON, "One standard deviation of an error that all runs share."),
    ):
        with page.group(title, folded=True):
            for name in (name for name in sources if name in defaults):
                blank = f"{spelled(name, defaults[name])} (if blank)"
                given[name] = _typed(page, SOURCES[name].title, _KINDS[SOURCES[name].unit], blank, help, f"u-{name}")
    return laboratory.Uncertainties(**given)


def _typed(page: Page, label: str, kind: str, placeholder: str, help: str, key: str | None = None) -> Any:
    """Ask for a quantity with its unit, which has no default: None while it is blank."""
    text = page.text(label, "", placeholder, key, help=help)
    try:
        return units.to_si(text, kind) if text else None
    except units.UnitError as fault:
        page._refused.append(error(fault.code, fault.problem, key or label, fault.mend))
        return None
