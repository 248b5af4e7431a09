"""Archives from CSV to totals with their uncertainty: minute data beside the last release, and a city's meters.

python run.py bench archive [RELEASE] [--small]. RELEASE is a commit or a folder of its code; --small only tries it out.
"""

import io
import statistics
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from tqdm import tqdm

from tests.benchmarks._timing import alone, show

ROOT, RELEASE = Path(__file__).parents[2], "d02bc3d"


def write_minutes(path, years, rows):
    """Two Δp meters, with `rows` minutes to a year."""
    random = np.random.default_rng(0)
    with path.open("w", encoding="utf-8") as file:
        for year in range(years):
            minutes = np.arange(year * rows, (year + 1) * rows)
            load = 0.65 + 0.25 * np.cos(2 * np.pi * minutes / rows) + random.normal(0, 0.02, rows)
            columns = {"time": np.datetime_as_string(np.datetime64("2015-01-01T00:00:00") + 60 * minutes)}
            for name, kpa, celsius, mpa in (("supply", 60, 120, 0.83), ("return", 58, 65, 0.54)):
                columns[f"{name} dp [kPa]"] = (kpa * load**2).round(3)
                columns[f"{name} temperature [°C]"] = (celsius * (0.5 + load / 2)).round(2)
                columns[f"{name} pressure [MPa abs]"] = random.normal(mpa, 0.01, rows).round(4)
            pd.DataFrame(columns).to_csv(file, index=False, header=not year)


def write_meters(path, count, lost=0.0):
    """A year of hourly registers and temperatures for each meter, of which a share is `lost`."""
    random, hours = np.random.default_rng(0), np.arange(8760)
    times = np.datetime_as_string(np.datetime64("2023-01-01T00:00:00") + 3600 * hours)
    with path.open("w", encoding="utf-8") as file:
        for meter in range(count):
            load = 0.6 + 0.3 * np.cos(2 * np.pi * hours / hours.size) + random.normal(0, 0.03, hours.size)
            volume, supply, back = random.uniform(1, 9) * load, 60 + 30 * load, 35 + 15 * load
            columns = {"meter id": 70_000_000 + meter, "time": times}
            columns["energy [kWh]"] = (4e4 + (1.135 * volume * (supply - back)).cumsum()).round()
            columns["volume [m3]"] = (900 + volume.cumsum()).round(2)
            columns |= {"supply temperature [°C]": supply.round(2), "return temperature [°C]": back.round(2)}
            kept = np.random.default_rng(meter).random(hours.size) >= lost
            pd.DataFrame(columns)[kept].to_csv(file, index=False, header=not meter)


def code_of(release, folder):
    """Return the folder that holds a release's code, taking it from git if it is a commit."""
    if Path(release, "heatlib").is_dir():
        return Path(release).resolve()
    packed = subprocess.check_output(["git", "-C", ROOT, "archive", release, "heatlib", "data"])
    with tarfile.open(fileobj=io.BytesIO(packed)) as files:
        files.extractall(folder, filter="data")
    return folder


def setup_for(code):
    """Import this copy of heatlib, whichever is installed, and warm it up."""
    return (
        f"sys.path.insert(0, {str(code)!r}); import pandas; from heatlib import archive\n"
        f"assert archive.__file__.startswith({str(code)!r}); archive.integrate('two-pipe-week', 'thesis')"
    )


def main():
    small = "--small" in sys.argv
    release = next((word for word in sys.argv[1:] if word != "--small"), RELEASE)
    days, meters, repeats = (20, 20, 1) if small else (365, 500, 5)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name).resolve()
        ours, theirs = setup_for(ROOT), setup_for(code_of(release, folder))
        write_minutes(folder / "1.csv", 1, 1440 * days)
        write_minutes(folder / "10.csv", 10, 1440 * days)
        write_meters(city := folder / "city.csv", meters)
        write_meters(holed := folder / "holed.csv", meters, lost=0.01)

        def totals(years):
            path = str(folder / f"{years}.csv")
            return f"assert len(archive.integrate({path!r}, 'thesis').totals('day')) == {days * years}"

        every_meter = (
            "shares = []\n"
            f"total = archive.integrate({str(city)!r}, None, archive.Options(meter='all'), shares.append)\n"
            f"assert len(archive.meters_table(total).rows) == {meters + 1} < len(shares)"
        )
        jobs = [(theirs, totals(1)), (ours, totals(1)), (ours, totals(10))]
        jobs += [(ours, f"pandas.read_csv({str(city)!r})"), (ours, every_meter)]
        jobs += [(ours, every_meter.replace(city.name, holed.name))]
        runs = [alone(*job) for job in tqdm(jobs * repeats, leave=False, disable=None)]
    (released, _), (one, one_peak), (ten, ten_peak), (reading, _), (city_time, city_peak), (holed_time, _) = (
        [statistics.median(run[item] for run in runs[job :: len(jobs)]) for item in (0, 2)] for job in range(len(jobs))
    )
    rows = [
        (f"{days} days of minute data, s", one, "< 3"),
        (f"  over the time of {release}", one / released, "<= 1"),
        ("  peak of the process, MB", one_peak, ""),
        ("ten times the data, s", ten, ""),
        ("  times as long", ten / one, "<= 12"),
        ("  peak of the process, MB", ten_peak, "< 2000"),
        (f"{meters} meters with a year of hourly rows, s", city_time, ""),
        ("  over the time that pandas takes to read the file", city_time / reading, "<= 5"),
        ("  peak of the process, MB", city_peak, ""),
        ("  if each meter has lost 1 % of its rows, over the same time", holed_time / reading, ""),
    ]
    show("Archive", rows)


if __name__ == "__main__":
    main()
