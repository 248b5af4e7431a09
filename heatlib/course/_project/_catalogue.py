"""What a brief offers. The prices are made up, and are in no currency."""

from collections.abc import Iterator
from typing import NamedTuple

from heatlib import devices, installation
from heatlib.station import Station
from heatlib.tables import Table

FAMILIES = {"orifice": ("Orifice plate, any taps", 400), "nozzle": ("Nozzle", 1500), "venturi": ("Venturi tube", 3000)}
TRANSMITTERS = {0.005: 300, 0.0025: 500, 0.001: 900}  # by their error, as a share of the span
THERMOMETERS = {"B": 100, "A": 250, "AA": 600}
CONDITIONER = 700
MOST_TRANSMITTERS = 2


class Purchase(NamedTuple):
    pipe: str
    part: str
    price: int


def catalogue() -> Table:
    rows = [
        *FAMILIES.values(),
        *((f"Δp transmitter, {100 * error:g} % of its span", price) for error, price in TRANSMITTERS.items()),
        *((f"Thermometer, class {grade}", price) for grade, price in THERMOMETERS.items()),
        ("Flow conditioner", CONDITIONER),
    ]
    return Table(["On offer", "Price"], rows)


def offered_for(error: float) -> float:
    """Return the error of the cheapest transmitter that is as good as `error`, or else of the best."""
    return next((offered for offered in TRANSMITTERS if offered <= error * (1 + 1e-9)), min(TRANSMITTERS))


def purchases(station: Station) -> Iterator[Purchase]:
    """Yield what a station buys. One whose instruments are not stated pays for those that are assumed."""
    for name, pipe in station.pipes.items():
        dp, thermometer = pipe.instruments.dp, pipe.instruments.temperature
        if pipe.meter:
            device = devices.get(pipe.meter.device)
            yield Purchase(name, device.title, FAMILIES[device.family][1])
        for part in (dp, *dp.ranges) if dp else (None,):
            error = offered_for(part.reduced if part and part.reduced is not None else 0.0025)
            yield Purchase(name, f"Δp transmitter, {100 * error:g} %", TRANSMITTERS[error])
        grade = (thermometer and thermometer.tolerance_class) or "A"
        yield Purchase(name, f"Thermometer, class {grade}", THERMOMETERS.get(grade, THERMOMETERS["B"]))
        if pipe.run and pipe.run.conditioner:
            yield Purchase(name, installation.CONDITIONERS[pipe.run.conditioner.kind], CONDITIONER)


def cost(station: Station) -> int:
    return sum(purchase.price for purchase in purchases(station))
