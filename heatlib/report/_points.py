"""Reference points for checking a flow computer, and the check itself."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from heatlib import energy, units
from heatlib._arrays import Array
from heatlib.findings import Finding, InputError, error, quoted, remark
from heatlib.station import Calculation
from heatlib.tables import Table
from heatlib.uncertainty import thesis

_SYMBOLS = {"dp": "Δp", "mass_flow": "reading", "volume_flow": "reading", "pressure": "p abs", "temperature": "t"}
_UNITS = {"pressure": "MPa", "temperature": "°C"}
# Each point's share of the present flow, and how far it moves p and t away from saturation.
_POINTS = ((1.0, 0), (0.75, 0), (0.5, 0), (0.25, 0), (1.0, 1), (0.5, 1), (0.75, 2))
_HEAT, _COMPUTER = "heat flow [kW]", "computer: "
POINTS_LIMIT = 1_000_000


def reference_points(calculation: Calculation, *, blanks: bool = False) -> Table:
    """Return inputs to give a flow computer, and what it should show. `blanks` adds columns for what it does show."""
    loads, shifts = np.array(_POINTS).T
    moved = {}
    for name, pipe in calculation.system.pipes.items():
        liquid = pipe.phase == "water"
        if pipe.pressure is not None:
            moved[f"{name}.pressure"] = pipe.pressure * (1 + (0.1 if liquid else -0.1) * shifts)
        if pipe.temperature is not None:
            moved[f"{name}.temperature"] = (
                pipe.temperature + (-0.15 * (pipe.temperature - 273.15) if liquid else 10) * shifts
            )
    moved |= {
        v: values for v, values in _readings(calculation.system.at_load(loads), calculation).items() if v not in moved
    }
    # Rounded first, so that what is printed is exactly what is computed.
    inputs = {
        heading: np.array([float(f"{number:.5g}") for number in unit.from_si(moved[variable])])
        for heading, (variable, unit) in _input_columns(calculation).items()
    }
    outputs = _outputs(calculation, inputs)[0]
    valid = np.isfinite(outputs[_HEAT])
    columns = {"point": list(range(1, valid.sum() + 1))} | {
        heading: values[valid].tolist() for heading, values in (inputs | outputs).items()
    }
    columns |= {_COMPUTER + heading: [""] * int(valid.sum()) for heading in outputs if blanks}
    return Table(list(columns), list(zip(*columns.values(), strict=True)))


@dataclass(frozen=True)
class Check:
    """A flow computer's readings against the reference. `table` has a row for each reading."""

    table: Table
    findings: list[Finding]

    @property
    def passed(self) -> bool:
        return all(row[-1] == "pass" for row in self.table.rows)


def check_points(calculation: Calculation, source: Any, tolerance: float | None = None) -> Check:
    """Check a file of reference points whose "computer:" columns are filled in. Its inputs may be the user's own.

    The relative `tolerance` defaults to the computers' errors in the station file. Raises `InputError`.
    """
    from heatlib import _text, archive  # pandas is slow to import, and only this needs it

    data = source if isinstance(source, bytes) else _text.read_bytes(source, POINTS_LIMIT)
    _text.check_size(len(data), POINTS_LIMIT)
    sheet = archive.open_sheet(data)
    found = {heading.removeprefix("'").casefold(): heading for heading in sheet.headings}

    def column(heading: str) -> Array:
        if not (own := found.get(" ".join(heading.split()).casefold())):
            raise InputError(
                error(
                    "unknown-column",
                    f"The file has no column {quoted(heading)}",
                    mend="start from this station's own table of points, and save it as UTF-8 CSV or xlsx",
                )
            )
        return np.asarray(sheet.read([own], [], "point" if sheet.decimal_mark is None else None)[own])

    inputs = {heading: column(heading) for heading in _input_columns(calculation)}
    outputs, allowed = _outputs(calculation, inputs)
    rows: list[list[Any]] = []
    findings = []
    for heading, reference in outputs.items():
        shown = (
            column(_COMPUTER + heading) if (_COMPUTER + " ".join(heading.split())).casefold() in found else np.empty(0)
        )
        for n in np.flatnonzero(np.isfinite(shown)):
            limit = float(np.broadcast_to(allowed[heading], shown.shape)[n]) if tolerance is None else tolerance
            deviation = float(shown[n] / reference[n] - 1) if reference[n] else 0.0 if shown[n] == 0 else np.inf
            verdict = "no reference" if np.isnan(reference[n]) else "pass" if abs(deviation) <= limit else "fail"
            rows.append(
                [
                    sheet.first_line + int(n),
                    heading,
                    float(reference[n]),
                    float(shown[n]),
                    f"{100 * deviation:+.4f}" if np.isfinite(deviation) else None,
                    f"{100 * limit:.3f}" if np.isfinite(limit) else None,
                    verdict,
                ]
            )
    if not rows:
        raise InputError(
            error(
                "no-data",
                "The file has no readings of the computer",
                mend=f"fill in the columns that begin with “{_COMPUTER.strip()}”",
            )
        )
    for verdict, problem, mend in (
        (
            "fail",
            "readings are outside the tolerance",
            "check the computer's bores, steels, edge wear, roughness and method for κ",
        ),
        ("no reference", "readings have inputs that are missing or outside a limit of use", "check those lines"),
    ):
        if lines := [row[0] for row in rows if row[-1] == verdict]:
            findings.append(
                error(
                    "computer-fails" if verdict == "fail" else "bad-point",
                    f"{len(lines)} of {len(rows)} {problem}, the first on line {min(lines)}",
                    mend=mend,
                )
            )
    if (
        unread := len(outputs) * np.count_nonzero(np.isfinite(outputs[_HEAT]))
        - sum(row[-1] != "no reference" for row in rows)
    ) > 0:
        findings.append(remark("points-unread", f"{unread} readings are blank or unreadable, and are not checked"))
    return Check(
        Table(
            ["Line", "Quantity", "Reference", "Computer", "Deviation, %", "Allowed, %", "Verdict"],
            sorted(rows, key=lambda row: row[0]),
        ),
        findings,
    )


def _readings(system: energy.System, calculation: Calculation) -> dict[str, Array]:
    return {variable: system[variable] for variable, _ in _input_columns(calculation).values()}


def _input_columns(calculation: Calculation) -> dict[str, tuple[str, units.Unit]]:
    columns = {}
    for name, pipe in calculation.system.pipes.items():
        for field, symbol in _SYMBOLS.items():
            if (typed := getattr(pipe, field)) is not None:
                unit = units.unit(_UNITS[field]) if field in _UNITS else typed.unit
                columns[f"{name} {symbol} [{unit.text}]"] = f"{name}.{field}", unit
    return columns


def _outputs(calculation: Calculation, inputs: dict[str, Array]) -> tuple[dict[str, Array], dict[str, Any]]:
    """Return the results by heading, and the relative error that the computers are allowed in each."""
    values = {
        variable: unit.to_si(inputs[heading]) for heading, (variable, unit) in _input_columns(calculation).items()
    }
    result, equipment = energy.evaluate(calculation.system.with_values(values)), calculation.equipment
    flows = {name: pipe.mass_flow for name, pipe in result.pipes.items() if pipe.mass_flow is not None}
    weights = thesis.influences(
        calculation.system.terms, flows, {name: pipe.enthalpy for name, pipe in result.pipes.items()}
    )[0]
    of_heat = equipment.computer + sum(
        np.abs(weight) * equipment.pipes[name].computer for name, weight in weights.items()
    )
    outputs = {f"{name} flow [t/h]": flow * 3.6 for name, flow in flows.items()} | {_HEAT: result.heat_flow / 1e3}
    return outputs, dict(zip(outputs, [*(equipment.pipes[name].computer for name in flows), of_heat], strict=True))
