"""Minute data of two Δp meters, from CSV to daily totals with their uncertainty."""

import statistics
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from tests.benchmarks._timing import alone, show

YEAR = 525_600


def write(path, years):
    random = np.random.default_rng(0)
    with path.open("w", encoding="utf-8") as file:
        for year in range(years):
            minutes = np.arange(year * YEAR, (year + 1) * YEAR)
            load = 0.65 + 0.25 * np.cos(2 * np.pi * minutes / YEAR) + random.normal(0, 0.02, YEAR)
            columns = {"time": np.datetime_as_string(np.datetime64("2015-01-01T00:00:00") + 60 * minutes)}
            for name, kpa, celsius, mpa in (("supply", 60, 120, 0.83), ("return", 58, 65, 0.54)):
                columns[f"{name} dp [kPa]"] = (kpa * load**2).round(3)
                columns[f"{name} temperature [°C]"] = (celsius * (0.5 + load / 2)).round(2)
                columns[f"{name} pressure [MPa abs]"] = random.normal(mpa, 0.01, YEAR).round(4)
            pd.DataFrame(columns).to_csv(file, index=False, header=not year)


def main():
    runs = {1: [], 10: []}
    with tempfile.TemporaryDirectory() as folder:
        for years in runs:
            write(Path(folder, f"{years}.csv"), years)
        for years in (1, 10) * 3:
            path = str(Path(folder, f"{years}.csv"))
            job = f"assert len(archive.integrate({path!r}, 'thesis').totals('day')) == {365 * years}"
            runs[years].append(alone("from heatlib import archive; archive.integrate('two-pipe-week', 'thesis')", job))
    (one, _, one_peak), (ten, _, ten_peak) = (map(statistics.median, zip(*own, strict=True)) for own in runs.values())
    rows = [
        ("a year, s", one, "< 3"),
        ("a year, peak of the process, MB", one_peak, ""),
        ("ten years, s", ten, ""),
        ("times as long", ten / one, "<= 12"),
        ("ten years, peak of the process, MB", ten_peak, "< 2000"),
    ]
    show("Archive", rows)


if __name__ == "__main__":
    main()
