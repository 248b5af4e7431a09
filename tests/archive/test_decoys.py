"""A clean log among decoys, shuffled and in other forms, gives its own energy or a question. Expected value: iapws."""

import gzip

import numpy as np
import pandas as pd
import pytest

from heatlib import archive
from heatlib.findings import InputError
from tests.archive.logs import FLOW, HOURS, RETURN, SUPPLY, TIMES, VOLUME, counted, hourly

NAMES = [
    ("Supply temperature", "Return temperature", "Flow", "Volume"),
    ("Vorlauftemperatur", "Rücklauftemperatur", "Durchfluss", "Volumen"),
    ("Temperatura zasilania", "Temperatura powrotu", "Przepływ", "Objętość"),
    ("HWS temp", "HWR temp", "HW flow", "HW volume"),
    ("Inlet temp", "Outlet temp", "Water flow", "Water volume"),
    ("t1", "t2", "G1", "V1"),
    None,  # made-up names for the real columns too
]
TIME_FORMS = ["%Y-%m-%d %H:%M", "%d.%m.%Y %H:%M:%S", "%m/%d/%y %I:%M %p CST", "%Y%m%d%H", "%Y-%m-%dT%H:%M:%SZ"]


def made_up(random):
    syllables = [random.choice(list("bdfgjklmnpstvz")) + random.choice(list("aeiou")) for _ in range(4)]
    return "".join(syllables).capitalize()


def decoy(random):
    """Yield the headings and values of gas, the weather, a setpoint or another circuit."""
    word, size, wave = (
        made_up(random),
        random.uniform(1.3, 4) ** random.choice([-1, 1]),
        np.sin(HOURS / 3 + random.random()),
    )

    def name(*known):
        return random.choice([word, *(form.format(word) for form in known)])

    match random.integers(5):
        case 0:
            yield f"{name('{} volume', '{} meter', '{} total')} (m3)", 5000 + (size * FLOW).cumsum()
            yield f"{name('{} pressure', '{} 2 pressure', '{} supply pressure')} (kPa)", 130 + wave
        case 1:
            yield f"{name('{} flow', '{} flow 1', '{} supply flow', '{} return flow')} (m3/h)", size * FLOW
        case 2:
            yield f"{name('{} temp', 'Temp {} out', 'T {} 2')} (°C)", random.uniform(-10, 28) + 3 * wave
        case 3:
            yield f"{name('{} supply temp', 'Vorlauf {}', '{} flow temp')} (°C)", 82 + random.integers(2) * wave
        case 4:
            for n, (side, values) in enumerate((("supply", SUPPLY), ("return", RETURN)), 1):
                yield (
                    random.choice([f"{word} {side} temp (°C)", f"{word} {n} (°C)", f"{made_up(random)} (°C)"]),
                    values - 20 / n + wave,
                )
            if random.random() < 0.5:
                yield f"{word} flow (m3/h)", size * FLOW


def disguised(random):
    supply, back, flow, volume = NAMES[random.integers(len(NAMES))] or [made_up(random) for _ in range(4)]
    unit, scale, zero = [("°C", 1, 0), ("°F", 1.8, 32), ("K", 1, 273.15)][random.integers(3)]
    columns = {f"{supply} [{unit}]": SUPPLY * scale + zero, f"{back} [{unit}]": RETURN * scale + zero}
    if by_register := random.random() < 0.4:
        columns[f"{volume} [m3]"] = VOLUME
    else:
        unit, scale = [("m3/h", 1), ("l/min", 1e3 / 60), ("0.01 m3/h", 100), ("1000 l/h", 1)][random.integers(4)]
        columns[f"{flow} [{unit}]"] = FLOW * scale
    for _ in range(random.integers(1, 5)):
        columns |= dict(decoy(random))
    frame = pd.DataFrame(columns).round(7).assign(Time=TIMES.strftime(str(random.choice(TIME_FORMS))))
    frame = frame[random.permutation(frame.columns)][:: random.choice([1, -1])]
    forms = [
        lambda: frame,
        lambda: frame.to_csv(index=False).encode(),
        lambda: frame.to_csv(index=False, sep=";", decimal=",").encode("utf-16"),
        lambda: gzip.compress(frame.to_csv(index=False, sep="\t").encode()),
        lambda: frame.to_json(orient="records", lines=True).encode(),
        lambda: frame.melt("Time", var_name="name").to_csv(index=False).encode(),
    ]
    return frame, forms[random.integers(len(forms))](), (counted() if by_register else hourly()[:-1]).sum()


def test_the_result_is_the_clean_one_or_a_question():
    random, answered = np.random.default_rng(12), 0
    for _ in range(TRIALS := 200):
        frame, source, energy = disguised(random)
        try:
            result = archive.integrate(source)
        except InputError as refusal:
            errors = [found for found in refusal.findings if found.severity == "error"]
            assert all(isinstance(found, archive.Question) for found in errors), list(frame)
        else:
            answered += 1
            assert result.energy == pytest.approx(energy, rel=1e-6), (list(frame), result.columns)
    assert answered > TRIALS / 2
