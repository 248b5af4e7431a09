"""What kind of system a log belongs to, and the station that stands in for it where the user gives none."""

import re
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from heatlib import station, units, water
from heatlib.archive._options import Answer, Options, ask, choices
from heatlib.archive._reading._roles._columns import FLOW_SOURCES, Column
from heatlib.archive._reading._roles._mapping import Mapping
from heatlib.archive._reading._roles._units import column_unit, kind_of
from heatlib.archive._reading._rows._times import listed
from heatlib.findings import Finding, assumption, quoted, remark

# What EN 1434 assumes, and the winter value of the metering rules.
_PRESSURE, _COLD_WATER = "1.6 MPa", "5 °C"
_STAND_IN = "# Made for an archive that came without a station. Its readings take the place of the values here.\n"
_GLYCOL, _STEAM = r"\w*(gl[yi][ck]ol|гл[иі]кол|antifreeze|антифриз)\w*", r"\b(steam|dampf|vapeur|stoom|пар)\b"
_HOTTEST_WATER, _NEAR_SATURATION = 155.0, 3.0


class Recognition:
    """The `system`, a choice of `Options.system`, that a meter's `columns` show, with the `findings` about it.

    `notes` are the file's title and its other text.
    """

    def __init__(self, columns: list[Column], mapping: Mapping, options: Options, notes: str) -> None:
        self.columns, self._mapping, self._options = columns, mapping, options
        self._evidence, self._station = mapping.headings.evidence, mapping.headings.system
        self.findings: list[Finding] = []
        self._notes = notes
        self._roles = mapping.headings.pipes
        self._flows = [column for column in columns if column.quantity in FLOW_SOURCES]
        sides = [column.pipe for column in self._flows]
        if not self._station and len(sides) == 1 and {*sides, options.flow_side} == {"supply", "return"}:
            lone = replace(self._flows[0], pipe="")  # the user knows better than the heading
            columns[columns.index(self._flows[0])], self._flows = lone, [lone]
        self._tags = {tag for column in columns for tag in mapping.headings.meanings[column.heading].tags}
        self.system = options.system or "closed"
        if not options.system:
            self._refuse_glycol()
        if mapping.steam:
            self._steam()
        elif self._station is None or all(pipe.phase == "water" for pipe in self._station.pipes.values()):
            self._water()

    def _column(self, role: str, quantity: str) -> Column | None:
        return next((c for c in self.columns if c.quantity == quantity and self._roles.get(c.pipe) == role), None)

    def _level(self, role: str, quantity: str = "temperature") -> float:
        column = self._column(role, quantity)
        return self._evidence.level(column) if column and kind_of(column.unit, quantity) else np.nan

    def _refuse_glycol(self) -> None:
        meanings, used = self._mapping.headings.meanings, {column.heading for column in self.columns}
        # A concentration, as against the readings of a heat pump's brine side.
        named = [h for h, said in meanings.items() if "glycol" in said.tags and (h in used or not said.has_unit)]
        noted = _noted(_GLYCOL, self._notes)
        if named or noted or (min(ends := (self._level("supply"), self._level("return"))) < -1 and max(ends) < 20):
            source = f"The column {listed(named[:1])}" if named else f"The file's {quoted(noted)}" if noted else ""
            cause = f"{source} speaks of glycol" if source else "The flow is below 0 °C, as glycol can be"
            problem = f"{cause}. heatlib computes water and steam only, and glycol carries up to a fifth less heat"
            answers = choices("system", {"closed": "plain water after all"}) if source else []
            self.findings.append(ask("glycol", problem, "system", answers, "use the meter's own energy"))

    def _water(self) -> None:
        supply, back = self._level("supply"), self._level("return")
        asked, noted = not self._options.system, _noted(_STEAM, self._notes)
        boiling = _boiling(self._level("supply", "pressure")) - 1
        unplaced = [
            c.column for pick in self._mapping.temperatures.values() if not pick.settled for c in pick.contenders
        ]
        # No NaN is greater than the 0 that comes first.
        hottest = max(0, supply, *(self._evidence.level(c) for c in unplaced if c.quantity == "temperature"))
        if (
            asked
            and not self._station
            and (hottest > boiling or (hottest > (99 if noted else _HOTTEST_WATER) and np.isnan(boiling)))
        ):
            pressure = self._column("supply", "pressure")
            answers = choices("system", {"steam": "superheated steam", "saturated-steam": "saturated steam"})
            if pressure and _is_unmarked(pressure) and hottest < _boiling(self._level("supply", "pressure") + 101325):
                answers.append(Answer("water, at a gauge pressure", {"columns": {pressure.role: f"{pressure.text} g"}}))
            answers += choices("system", {"closed": "water"}) * bool(hottest < 201 and np.isnan(boiling))
            problem = f"At {hottest:.0f} °C the supply {'would boil' if hottest > boiling else 'is more likely steam'}"
            self.findings.append(
                ask("which-system", f"{problem}, but no heading says that it is steam", "system", answers)
            )
        elif asked and self._column("supply", "temperature") and self._flows:
            self._direction(supply, back)
        if not self._station:
            self._balance(supply, back)
            self._one_pressure()

    def _direction(self, supply: float, back: float) -> None:
        """Tell cooling from heating, and both from a mix-up."""
        out, into = self._column("supply", "temperature"), self._column("return", "temperature")
        if out and into:
            backwards = self._evidence.total(self._evidence.heat(self._flows[0], out, into)) < 0
        else:  # a logged ΔT has no sign
            backwards = any(c.quantity == "temperature_difference" for c in self.columns) and (
                supply < 15 or "chilled" in self._tags
            )
        if not backwards or np.isnan(supply):
            return
        cold = not max(supply, back) > 30
        worded = out and self._mapping.headings.side(self._mapping.headings.meanings[out.heading])[1] == "word"
        if cold and ("chilled" in self._tags or (worded and supply < 16)):
            self.system = "cooling"
            problem = f"The supply, at {supply:.0f} °C, is the colder pipe, so this is cooling, and the cold is counted"
            self.findings.append(assumption("cooling-assumed", problem, "system"))
        elif out and into:
            swapped = {out.role: into.text, into.role: out.text}
            answers = choices("system", {"cooling": "cooling, counted as a positive energy"}) * bool(
                min(supply, back) < 35
            )
            answers += [Answer("two columns that are swapped", {"columns": swapped})]
            answers += choices("system", {"closed": "heat that really is negative"})
            problem = (
                f"The heat is mostly negative: the supply {quoted(out.heading)} is at {supply:.0f} °C, and the return "
                f"{quoted(into.heading)} at {back:.0f} °C"
            )
            self.findings.append(ask("negative-heat", problem, "system", answers))

    def _balance(self, supply: float, back: float) -> None:
        """Less water coming back than went out is an open loop."""
        meanings = self._mapping.headings.meanings
        if len(self._flows) < 2 and "dhw" in self._tags and "cold-water" not in self._tags and self.system == "closed":
            problem = "This looks like a hot-water loop, but with one flow it is computed as closed"
            mend = "log the return flow too, if water is drawn off"
            self.findings += [remark("draw-off-unknown", problem, "system", mend)] * (not self._options.system)
        if len(self._flows) == 2 and not self._options.system and all(kind_of(c.unit, c.quantity) for c in self._flows):
            out, into = sorted(self._flows, key=lambda column: ("supply", "", "return").index(column.pipe))
            share = self._evidence.agreement(self._evidence.rate(into, back), self._evidence.rate(out, supply)).ratio
            sides = [self._mapping.headings.side(meanings[c.heading]) for c in self.columns if c.pipe]
            clear = out.pipe and len({how for _, how in sides}) == 1
            if self._evidence.is_dead(into) and "dhw" not in self._tags:
                share = 1.0  # more likely a sensor that is not fitted, which the balance of masses reports
            problem = f"{100 * (1 - share):.0f} % less water comes back in {quoted(into.heading)} than goes out"
            if share < 0.96 and ("dhw" in self._tags or (clear and share < 0.9)):
                self.system = "open"
                self.findings.append(assumption("open-assumed", f"{problem}, so the loop is taken as open", "system"))
            elif share < 0.96:
                labels = {"open": "water that is drawn off", "closed": "a closed loop, by the first flow alone"}
                self.findings.append(ask("which-system", problem, "system", choices("system", labels)))
        if self.system != "open":
            self.columns[:] = [column for column in self.columns if column.pipe != "cold-water"]
        elif self._options.cold_water is None and not any(column.pipe == "cold-water" for column in self.columns):
            problem, effect = (
                f"The cold water is taken at {_COLD_WATER}",
                "At 15 °C, what is drawn off counts a fifth less.",
            )
            self.findings.append(
                assumption("cold-water-assumed", problem, "cold_water", "give your own", effect=effect)
            )

    def _one_pressure(self) -> None:
        """Beside a constant in the other pipe, one logged pressure would bias Δh by up to 1.5 kJ/kg."""
        logged = [column for column in self.columns if column.quantity == "pressure"]
        if len(logged) == 1:
            other = "return" if logged[0].pipe == "supply" else "supply"
            boils = other == "supply" and self._level("supply") > _boiling(self._level("return", "pressure")) - 20
            if (other, "pressure") not in self._mapping.headings.given and not boils:
                self.columns.append(replace(logged[0], pipe=other, basis="assumed"))

    def _steam(self) -> None:
        celsius, column = self._level("supply"), self._column("supply", "pressure")
        pressure = self._options.pressure or self._level("supply", "pressure")
        above = celsius - _boiling(pressure)
        chosen = self._options.system
        self.system = chosen or ("steam" if above > _NEAR_SATURATION else "saturated-steam")
        saturated = choices("system", {"saturated-steam": "saturated steam"})
        if column and _is_unmarked(column):
            as_gauge = abs(celsius - _boiling(pressure + 101325))
            by_volume = any(str(kind_of(c.unit, c.quantity)).startswith("volume") for c in self._flows[:1])
            if (by_volume and not abs(above) < 1) or (as_gauge < 1.5 < abs(above)):
                marks = {"g": "a gauge pressure", "abs": "an absolute one"}
                answers = [
                    Answer(label, {"columns": {column.role: f"{column.text} {m}"}}) for m, label in marks.items()
                ]
                problem = f"The steam's state depends on whether {quoted(column.heading)} is gauge or absolute"
                self.findings.append(ask("gauge-or-absolute", problem, f"columns.{column.role}", answers))
        if not column and self._options.pressure is None:
            if not self._column("supply", "temperature") or chosen != "saturated-steam":
                problem = "This is steam, and no column gives its pressure"
                otherwise = "give it, as in pressure=0.9 MPa, or name its column, as in supply_pressure=HEADER:UNIT"
                self.findings.append(
                    ask("missing-pressure", problem, "pressure", saturated * (celsius < 373), otherwise)
                )
        elif chosen == "steam" and not self._column("supply", "temperature"):
            mend = "name its column, as in supply_temperature=HEADER:UNIT"
            problem = "Superheated steam needs its temperature, and no column gives it"
            self.findings.append(ask("missing-column", problem, "columns.supply_temperature", saturated, mend))
        elif not chosen and above < -2 * _NEAR_SATURATION:
            problem = f"At {celsius:.0f} °C the steam is {-above:.0f} K below the boiling point of its pressure"
            self.findings.append(
                ask("which-system", problem, "system", saturated, "check both columns and their units")
            )
        elif not chosen and self.system == "saturated-steam":
            problem = "The steam is taken as dry and saturated at its pressure"
            effect = "Each 1 % of moisture lowers the energy by about 0.8 %, and each 10 K of superheat adds 1 %."
            self.findings.append(assumption("saturated-assumed", problem, "system", effect=effect))
        if not self._column("return", "temperature"):
            self.columns[:] = [column for column in self.columns if column.role != "return_pressure"]
            problem = "No condensate is logged, so the steam's whole enthalpy above 0 °C is counted"
            effect = "If it all came back at 80 °C, the heat used would be 12 % less."
            self.findings.append(remark("no-condensate", problem, "columns.return_temperature", effect=effect))
        elif [column.pipe for column in self._flows] == ["return"] and self._flows[0].basis != "given":
            flow, devices = self._flows[0], self._mapping.headings.of("dp")
            problem = (
                f"Only the condensate's flow, {quoted(flow.heading)}, is logged, and lost condensate would go uncounted"
            )
            answers = [Answer("the steam's flow too", {"columns": {flow.role: flow.text}})]
            mend = (
                f"give a station file, whose device turns {quoted(devices[0].heading)} into a flow" if devices else ""
            )
            self.findings.append(ask("missing-flow", problem, "columns.supply_flow", answers, mend))
        elif len(self._flows) == 1:
            problem, effect = (
                "All the steam is taken to come back as condensate",
                "Any that is lost adds to the energy.",
            )
            self.findings.append(assumption("condensate-assumed", problem, "columns.return_flow", effect=effect))


def stand_in(columns: list[Column], system: str, options: Options) -> tuple[station.Calculation, list[Finding]]:
    """Return the station for a log that comes without one, and what is assumed about its flow sensor."""
    flows = [column for column in columns if column.quantity in FLOW_SOURCES]
    sides = {column.pipe for column in flows}
    side = options.flow_side or ("return" if sides == {"return"} else "supply")
    steam, found = system.endswith("steam"), []
    pressure = _PRESSURE if options.pressure is None else units.unit("MPa").spell(options.pressure, 9)
    pipes: dict[str, dict[str, Any]] = {
        "supply": {"fluid": "water", "pressure": pressure, "temperature": "80 °C"},
        "return": {"fluid": "water", "pressure": _PRESSURE if steam else pressure, "temperature": "50 °C"},
    }
    scheme = f"closed-{side}"
    name = f"{ {'cooling': 'Cooling', 'open': 'Open'}.get(system, 'Closed') } system at {pressure}"
    if system == "open":
        cold = _COLD_WATER if options.cold_water is None else units.unit("°C").spell(options.cold_water)
        scheme, pipes["cold-water"] = "open", {"fluid": "water", "pressure": pressure, "temperature": cold}
    elif steam:
        name = "Superheated steam" if system == "steam" else "Saturated steam"
        pipes["supply"] = {"fluid": system, "pressure": pressure} | (
            {"temperature": "400 °C"} if system == "steam" else {}
        )
        if not any(column.pipe == "return" for column in columns):
            scheme = "single-pipe"
            del pipes["return"]
        else:
            name, scheme = f"{name}, with its condensate", "supply-return" if len(flows) > 1 else scheme
    for pipe in [pipe for pipe in ("supply", "return") if pipe in pipes and (pipe == side or "closed" not in scheme)]:
        own = next((column for column in flows if (column.pipe or side) == pipe), None)
        by_mass = steam and own and str(kind_of(own.unit, own.quantity)).startswith("mass")
        pipes[pipe] |= {"mass_flow": "1 t/h"} if by_mass else {"volume_flow": "1 m3/h"}
    lone = next((column for column in flows if not column.pipe), None)
    if lone and not (options.flow_side or steam) and str(kind_of(lone.unit, lone.quantity)).startswith("volume"):
        problem, effect = (
            "The flow sensor is taken to sit in the supply",
            "In the return, the energy would be 1 to 4 % more.",
        )
        effect = "In chilled water the side changes the energy by 0.1 %." if system == "cooling" else effect
        found.append(assumption("flow-side-assumed", problem, "flow_side", "say which side it is on", effect=effect))
    tables = "".join(
        f"\n[pipes.{pipe}]\n" + "".join(f'{k} = "{v}"\n' for k, v in own.items()) for pipe, own in pipes.items()
    )
    return _calculated(f'{_STAND_IN}format = 1\nname = "{name}"\nscheme = "{scheme}"\n{tables}'), found


def is_stand_in(calculation: station.Calculation) -> bool:
    return calculation.file.text.startswith(_STAND_IN) and "archive" not in calculation.file.data


@lru_cache(maxsize=16)
def _calculated(text: str) -> station.Calculation:
    return station.calculate(station.loads(text))


@lru_cache(maxsize=4)
def _noted(pattern: str, notes: str) -> str:
    found = re.search(pattern, notes, re.IGNORECASE)
    return found[0] if found else ""


def _boiling(pressure: float) -> float:
    """Return the saturation temperature [°C], or NaN."""
    return float(water.saturation_temperature(pressure)) - water.ZERO_CELSIUS if 700 < pressure < 22e6 else np.nan


def _is_unmarked(pressure: Column) -> bool:
    return bool(kind_of(pressure.unit, "dp")) and not column_unit(pressure.unit).gauge
