"""A client's brief. Its limits lie a little beyond what one sound station achieves, so it can always be met."""

import contextlib
import math
import os
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from heatlib import installation, station, units
from heatlib._display import Shown
from heatlib.course._project import _catalogue, _marking
from heatlib.course._project._checklist import Checklist
from heatlib.course._project._site import PIPES, brief_site, equipped, largest_flows
from heatlib.station import StationFile
from heatlib.tables import Table


@dataclass(frozen=True)
class Brief(Shown):
    """`start` is a station file with the site and the requirements, and no meters. `budget` is in catalogue prices."""

    seed: int | str
    start: StationFile
    budget: int
    _sound: StationFile

    def table(self) -> Table:
        """Return the site and the requirements."""

        def both(key: str) -> list[str]:
            return [self.start.get(f"pipes.{pipe}.{key}") or self.start.get(key) for pipe in PIPES]

        rows = [
            ["Pressure", *both("pressure")],
            ["Temperature", *both("temperature")],
            ["Pipe bore", *both("bore")],
            ["Roughness", *both("roughness")],
            ["Largest flow", *both("duty.max_flow")],
            ["Least flow", *both("duty.min_flow")],
            ["Fitting upstream", *(installation.FITTINGS[name] for name in both("run.upstream.0.fitting"))],
            ["Straight pipe from it to the next bend", *both("run.available_length")],
            ["Pressure loss, at most", *both("duty.max_loss")],
            ["Uncertainty of the flow, at most", *both("instruments.required_uncertainty")],
        ]
        return Table(["", "Supply", "Return"], rows, self._headline())

    def catalogue(self) -> Table:
        """Return what may be bought, with its prices."""
        return _catalogue.catalogue()

    def designed(self, file: StationFile) -> StationFile:
        """Return `file` with its bores and ranges chosen anew by `station.design_all`. Raises `InputError`.

        A second transmitter that was added by hand stays, unless the design brings its own or it is no longer narrower.
        """
        old = "meter.bore", "meter.dp", "instruments.dp.upper", "instruments.dp.ranges"
        new = station.design_all(file.edited({f"pipes.{pipe}.{key}": None for pipe in PIPES for key in old})).file
        for dp in (f"pipes.{pipe}.instruments.dp" for pipe in PIPES):
            by_hand = file.get(f"{dp}.ranges.0.name") is None and not new.get(f"{dp}.ranges")
            with contextlib.suppress(units.UnitError):  # there is none, or it has no range
                if by_hand and units.to_si(file.get(f"{dp}.ranges.0.upper")) < units.to_si(new.get(f"{dp}.upper")):
                    new = new.edited({f"{dp}.ranges": file.get(f"{dp}.ranges")})
        return new

    def fitted(self, transmitter: str, thermometer: str) -> StationFile:
        """Return the site with orifices designed for these instruments, such as "0.25 %" and "A", in both pipes."""
        choices = {"dp.reduced": transmitter, "temperature.tolerance_class": thermometer}
        return self.designed(
            self.start.edited({f"pipes.{p}.instruments.{k}": v for p in PIPES for k, v in choices.items()})
        )

    def mark(self, source: StationFile | str | os.PathLike[str]) -> Checklist:
        """Mark a station file. Raises `InputError` only if it cannot be opened."""
        file = source if isinstance(source, StationFile) else station.load(source)
        return Checklist(f"Brief {self.seed}", tuple(_marking.items(self.start, self.budget, file)))

    def built(self, file: StationFile) -> station.Calculation:
        """Compute the choices of `file` on the brief's own site, at its largest flows. Raises `InputError`."""
        return _marking.built(self.start, file)

    def bill(self, file: StationFile) -> Table:
        """Return what `file` buys. Raises `InputError`."""
        bought = list(_catalogue.purchases(self.built(file).station))
        return Table(["Pipe", "Part", "Price"], [*bought, ["", "In all", sum(part.price for part in bought)]])

    def _headline(self) -> str:
        required = self.start.get("instruments.required_uncertainty")
        return f"Brief {self.seed}: the heat flow within {required}, for a budget of {self.budget}"

    def _summary(self) -> Table:
        return self.table()


@lru_cache(maxsize=16)
def brief(seed: int | str = 1) -> Brief:
    """Return the brief that `seed` gives, such as a student's number."""
    draw, bare = brief_site(seed)
    while True:
        sound = equipped(draw, bare)
        now = station.calculate(sound)
        worst = max(span.worst for span in now.ranges.pipes.values())
        if worst < 0.025:
            break
    loss = max(float(pipe.flow.pressure_loss) for pipe in now.result.pipes.values() if pipe.flow)
    heat = _marking.heat_uncertainty(now, largest_flows(bare))
    limits: dict[str, Any] = {
        "duty.max_loss": f"{math.ceil(1.1 * loss / 1e3)} kPa",
        "instruments.required_uncertainty": _eased(1.1 * heat),
    }
    for pipe in PIPES:
        limits[f"pipes.{pipe}.instruments.required_uncertainty"] = _eased(max(1.1 * worst, 0.012))
        limits[f"pipes.{pipe}.run.available_length"] = f"{math.ceil(10.5 * now.layouts[pipe].straight_length) / 10} m"
    start = station.loads(bare.edited(limits).text)
    return Brief(seed, start, _catalogue.cost(now.station) + 200, sound.edited(limits))


def _eased(uncertainty: float) -> str:
    return units.unit("%").spell(math.ceil(uncertainty * 2e3) / 2e3)
