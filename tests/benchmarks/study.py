"""A 100 × 100 map of heat flow with its uncertainty, beside a loop over `calculate`. Add --whole to loop over all."""

import sys

from heatlib import station, study
from tests.benchmarks._timing import show, side_by_side

MAPS = [
    ("thesis", "dp", {"pipes.return.temperature": "40..90 °C", "pipes.supply.meter.dp": "30..90 kPa"}),
    ("thesis", "flow", {"pipes.supply.meter.bore": "60..170 mm", "pipes.return.temperature": "40..90 °C"}),
    ("steam-line", "dp", {"pipes.steam.pressure": "0.6..2 MPa", "pipes.steam.temperature": "150..350 °C"}),
    ("full-station", "dp", {"pipes.return.temperature": "40..90 °C", "pipes.supply.meter.dp": "20..45 kPa"}),
]


def main(every):
    rows = []
    for name, hold, vary in MAPS:
        file = station.load(name)
        sweep = study.run(file, vary, hold=hold, points=100)
        # The loop is given each case's changes ready made, with the Δp that holds its flow.
        changes = [sweep.changes(case) for case in range(0, len(sweep), every)]

        def mapped(file=file, vary=vary, hold=hold):
            return study.sweep(file, vary, hold=hold, points=100)

        def looped(file=file, changes=changes):
            return [
                (own.heat_flow, own.budget and own.budget.relative)
                for own in map(station.calculate, map(file.edited, changes))
            ]

        ours, loop = side_by_side([mapped, looped], 3)
        title = (
            f"{name}, {' × '.join(path.removeprefix('pipes.') for path in vary)}, {(~sweep.allowed).sum()} forbidden"
        )
        rows += [
            (f"{title}: s", ours, ""),
            ("  times faster than the loop", loop * len(sweep) / len(changes) / ours, ">= 100"),
        ]
    show(f"Sweeps; the loop is timed on one case in {every}", rows)


if __name__ == "__main__":
    main(1 if "--whole" in sys.argv else 37)
