"""A meter run as it is described. Lengths are in m; one that is None is left to be computed."""

from dataclasses import dataclass

from heatlib._records import convert_fields

CONDITIONERS = {"tube-bundle": "19-tube bundle", "zanker": "Zanker plate"}


@dataclass(frozen=True)
class Fitting:
    """An upstream fitting: a key of `FITTINGS`.

    `distance` is the straight pipe between it and the next part downstream, which for the first fitting is
    the device. `length` is its own, and `bore` that of the pipe upstream of it. `spacer` parts the bends of a
    group. `plane` says how a bend lies to the bend downstream of it: "same" or "perpendicular".
    `column_a` and `column_b`, in diameters, replace its row of the table.
    """

    kind: str
    distance: float | None = None
    length: float | None = None
    bore: float | None = None
    spacer: float | None = None
    plane: str = "perpendicular"
    column_a: float | None = None
    column_b: float | None = None

    def __post_init__(self) -> None:
        convert_fields(self, distance="meter", length="meter", bore="meter", spacer="meter", column_a="", column_b="")


@dataclass(frozen=True)
class Conditioner:
    """A key of `CONDITIONERS`. `distance` runs from the plate to its downstream end."""

    kind: str
    distance: float | None = None
    length: float | None = None

    def __post_init__(self) -> None:
        convert_fields(self, distance="meter", length="meter")


@dataclass(frozen=True)
class Thermowell:
    """A thermowell on the "upstream" or "downstream" `side` of the device."""

    diameter: float
    side: str = "downstream"
    distance: float | None = None

    def __post_init__(self) -> None:
        convert_fields(self, diameter="meter", distance="meter")


@dataclass(frozen=True)
class Step:
    """A ledge, or a difference of bores, at a joint `distance` upstream of the device."""

    distance: float
    height: float
    wider_upstream: bool = False

    def __post_init__(self) -> None:
        convert_fields(self, distance="meter", height="meter")


@dataclass(frozen=True)
class Run:
    """The pipework around a device. `upstream` lists fittings from the device outwards.

    `available_length` is the straight pipe from the first upstream fitting to the downstream one. One computed
    length is cut to column B if the run would not fit otherwise, or if `shorten` asks for it.
    """

    upstream: tuple[Fitting, ...] = ()
    downstream: Fitting = Fitting("bend")
    conditioner: Conditioner | None = None
    thermowell: Thermowell | None = None
    steps: tuple[Step, ...] = ()
    eccentricity: float = 0.0
    eccentricity_across: float = 0.0
    available_length: float | None = None
    shorten: bool = False

    def __post_init__(self) -> None:
        convert_fields(self, eccentricity="meter", eccentricity_across="meter", available_length="meter")
