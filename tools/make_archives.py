"""Write the synthetic example archives of data/archives. No meter logged them: they come from seeded formulas."""

from pathlib import Path

import numpy as np
import pandas as pd

from heatlib import station, water

FOLDER = Path(__file__).resolve().parents[1] / "data" / "archives"
TITLE = "SYNTHETIC data made by heatlib for teaching. No real meter logged it.\n"


def save(name: str, frame: pd.DataFrame, **style: str) -> None:
    (FOLDER / f"{name}.csv").write_text(
        TITLE + frame.to_csv(index=False, lineterminator="\n", **style), encoding="utf-8"
    )


def two_pipe_week(noise: np.random.Generator) -> None:
    """Δp of the thesis station every 15 minutes, as a Ukrainian logger writes it, with a gap and a dropout."""
    time = pd.date_range("2025-01-13", "2025-01-20", freq="15min")
    days = np.arange(len(time)) / 96
    cold = 0.5 + 0.3 * np.sin(2 * np.pi * days / 8) + 0.15 * np.cos(2 * np.pi * (days - 0.2))
    hot, back = 85 + 45 * cold + noise.normal(0, 0.3, days.size), 48 + 22 * cold + noise.normal(0, 0.2, days.size)
    flow = 45 * (0.6 + 0.35 * cold + noise.normal(0, 0.008, days.size))
    temperatures = {"supply.temperature": hot + 273.15, "return.temperature": back + 273.15}
    system = (
        station.calculate("thesis")
        .system.with_values(temperatures)
        .with_flows({"supply": flow, "return": 0.996 * flow})
    )
    columns = {"Дата": time.strftime("%d.%m.%Y"), "Час": time.strftime("%H:%M")}
    for index, name, celsius in ((1, "supply", hot), (2, "return", back)):
        columns[f"Перепад {index}, кгс/м2"] = np.round(system[f"{name}.dp"] / 9.80665, 1)
        columns[f"Температура {index}, °C"] = celsius.round(2)
    frame = pd.DataFrame(columns)
    frame.iloc[450:453, 2:] = 0
    save("two-pipe-week", frame.drop(range(230, 254)), sep=";", decimal=",")


def district_week(noise: np.random.Generator) -> None:
    """A faultless week of the thesis station, from a control system that logs the weather and its setpoint too."""
    time = pd.date_range("2025-01-06", "2025-01-13", freq="15min")
    days = np.arange(len(time)) / 96
    outdoor = -4 - 6 * np.sin(2 * np.pi * (days - 1) / 9) - 3 * np.cos(2 * np.pi * (days - 0.2))
    setpoint = np.round(100 - 1.6 * outdoor)
    hot = 100 - 1.6 * outdoor + noise.normal(0, 0.4, days.size)
    back = 56 - 0.7 * outdoor + noise.normal(0, 0.2, days.size)
    flow = 33 - 0.6 * outdoor + noise.normal(0, 0.35, days.size)
    system = station.calculate("thesis").system
    system = system.with_values({"supply.temperature": hot + 273.15, "return.temperature": back + 273.15})
    system = system.with_flows({"supply": flow, "return": 0.998 * flow})
    columns = {"Date": time.strftime("%Y-%m-%d"), "Time": time.strftime("%H:%M"), "Outdoor temp [°C]": outdoor.round(1)}
    columns["Supply setpoint [°C]"] = setpoint.astype(int)
    for name, celsius in (("supply", hot), ("return", back)):
        columns[f"{name.capitalize()} dp [kPa]"] = np.round(system[f"{name}.dp"] / 1e3, 2)
        columns[f"{name.capitalize()} temp [°C]"] = celsius.round(1)
    save("district-week", pd.DataFrame(columns))


def steam_log(noise: np.random.Generator) -> None:
    """Three days of a works whose batches draw steam in bursts, every 3 minutes."""
    time = pd.date_range("2025-02-03", "2025-02-06", freq="3min")
    hours = np.arange(len(time)) / 20
    working = (hours % 24 > 6) & (hours % 24 < 20)
    load = (
        0.25
        + working * (0.1 + 0.6 / (1 + np.exp(-6 * np.sin(2 * np.pi * hours / 1.7))))
        + noise.normal(0, 0.008, hours.size)
    )
    pressure, celsius = (
        1.38 - 0.1 * load + noise.normal(0, 0.004, hours.size),
        238 + 14 * load + noise.normal(0, 0.4, hours.size),
    )
    states = {"steam.pressure": pressure * 1e6, "steam.temperature": celsius + 273.15}
    system = station.calculate("steam-line").system.with_values(states).with_flows({"steam": 2.3 * load})
    columns = {
        "Time": time.strftime("%Y-%m-%d %H:%M"),
        "Steam dp [kPa]": np.round(system["steam.dp"] / 1e3, 2),
        "Steam pressure [MPa abs]": pressure.round(3),
        "Steam temperature [°C]": celsius.round(1),
        "Condensate flow [m3/h]": np.round(6.9 * pd.Series(load).ewm(span=10).mean().to_numpy(), 2),
        "Condensate temperature [°C]": np.round(78 + 8 * load, 1),
    }
    save("steam-log", pd.DataFrame(columns))


def flats_month(noise: np.random.Generator) -> None:
    """Hourly registers of a block of flats in German, newest first, with a dropout and a change of meter."""
    time = pd.date_range("2025-01-20", "2025-02-19", freq="h")
    days = np.arange(len(time)) / 24
    cold = 0.5 + 0.3 * np.sin(2 * np.pi * days / 13) + 0.12 * np.cos(2 * np.pi * (days - 0.25))
    hot, back = 62 + 22 * cold + noise.normal(0, 0.4, days.size), 40 + 11 * cold + noise.normal(0, 0.3, days.size)
    volume = 3 + 3 * cold + noise.normal(0, 0.1, days.size)
    supply, returned = water.properties(0.7e6, hot + 273.15), water.properties(0.5e6, back + 273.15)
    energy = 1.004 * volume * returned.density * (supply.enthalpy - returned.enthalpy) / 3.6e9
    registers = np.cumsum([energy, volume], axis=1) + np.array([[1480], [45210]])
    registers[:, 520:] -= registers[:, [520]]
    registers[:, 200:202] = 0
    columns = {
        "Zeitpunkt": time.strftime("%d.%m.%Y %H:%M"),
        "Energie (MWh)": registers[0].round(4),
        "Volumen (m³)": registers[1].round(2),
        "Vorlauftemperatur (°C)": hot.round(1),
        "Rücklauftemperatur (°C)": back.round(1),
    }
    save("flats-month", pd.DataFrame(columns)[::-1], sep=";", decimal=",")


if __name__ == "__main__":
    for make in (district_week, two_pipe_week, steam_log, flats_month):
        make(np.random.default_rng(0))
