"""Typed answers with a part of their reply, for the marker in Python and the one in the page."""

from heatlib.course import Problem

FLOW = Problem("?", 45.0, "kg/s", "", "", slips={"You left out C.": 75.0})
PRESSURE = Problem("?", 601325.0, "MPa", "", "", slips={"That is the gauge pressure.": 5e5})
HOT = Problem("?", 403.15, "°C", "", "", margin=0.5)
COOLING = Problem("?", 60.0, "K", "", "", difference=True)
LOSS = Problem("?", 9806.65, "kPa", "", "", difference=True)
HEAT = Problem("?", 1.163e6, "MW", "", "")
CAPACITY = Problem("?", 4186.8, "kJ/(kg·K)", "", "")
SHARE = Problem("?", -0.012, "%", "", "")
RATIO = Problem("?", 0.6, "", "", "")
LENGTH = Problem("?", 22000.0, "D", "", "")

_REPLIES = [
    (
        FLOW,
        "Right",
        ["45 kg/s", "162 t/h", "162,0 т/год", " 45.4KG/S ", "1.62e5 kg/h", "1.62×10^5 kg·h-1", "162 000 kg/h"],
    ),
    (FLOW, "left out C", ["75 kg/s", "270 t/h"]),
    (FLOW, "close", ["46 kg/s"]),
    (FLOW, "not it", ["50 kg/s", "0 kg/s"]),
    (FLOW, "1000", ["45 t/s", "0.045 kg/s"]),
    (FLOW, "hours against seconds", ["45 t/h", "45 kg/h"]),
    (FLOW, "Add the unit", ["45"]),
    (FLOW, "does not fit", ["45 kg", "45 m3/s", "45 bananas", "45 <img src=x>", "45 constructor"]),
    (FLOW, "Type a number", ["", "much", "1e999 kg/s", "4.5.6 kg/s"]),
    (FLOW, "comma", ["162,000 kg/h"]),
    (PRESSURE, "Right", ["0.6 MPa", "5 barg", "5 bar (g)", "6.01 bara", "72.5 psig", "6.13 kgf/cm²", "0,6 МПа"]),
    (PRESSURE, "gauge", ["5 bar", "0.5 MPa"]),
    (PRESSURE, "does not fit", ["0.6 mPa"]),
    (HOT, "Right", ["130 °C", "130C", "130 ºC", "403.15 K", "266 °F", "130 deg C"]),
    (HOT, "not it", ["130 K"]),
    (COOLING, "Right", ["60 K", "60 °C", "108 °F"]),
    (LOSS, "Right", ["1000 kgf/m2", "1000 mm H2O", "98 mbar"]),
    (HEAT, "Right", ["1 Gcal/h", "1163 kW", "1,163.0 kW", "4.187 GJ/h"]),
    (CAPACITY, "Right", ["4.19 kJ/kg/K", "4.19 kJ/(kg °C)", "1 kcal/(kg*K)", "4187 J kg^-1 K^-1"]),
    (SHARE, "Right", ["−1.2 %", "-1,2%"]),
    (SHARE, "sign", ["1.2 %"]),
    (SHARE, "factor of 100.", ["-0.012 %"]),
    (RATIO, "Right", ["0.6", ".6", "60 %"]),
    (RATIO, "plain number", ["0.6 m"]),
    (LENGTH, "Right", ["22000", "22 000 D", "22000d"]),
    (LENGTH, "Give this answer in D", ["22000 m"]),
]
TYPED = [(problem, typed, reply) for problem, reply, answers in _REPLIES for typed in answers]
