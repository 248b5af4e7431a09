"""From the picks to columns in their roles, with the assumptions and the questions that they leave."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from heatlib import units
from heatlib._tabular import Sheet, as_numbers
from heatlib.archive._options import Answer, ask
from heatlib.archive._reading import _registers
from heatlib.archive._reading._roles._candidates import UNIT_ONLY, Pick
from heatlib.archive._reading._roles._columns import FLOW_SOURCES, OWN_COUNTS, Column
from heatlib.archive._reading._roles._mapping import Mapping
from heatlib.archive._reading._roles._units import QUANTITIES, kind_of, multiplier, scaled
from heatlib.archive._reading._rows._times import described, listed
from heatlib.findings import Finding, assumption, error, quoted, remark

_USUAL_UNITS = {
    "flow": ("m3/h", "l/h", "l/min", "l/s", "t/h", "kg/h", "kg/s", "gpm"),
    "volume": ("m3", "l", "ml", "gal"),
    "amount": ("m3", "l", "t", "kg"),
    "pressure": ("MPa abs", "MPa g", "kPa abs", "kPa g", "bar abs", "bar g", "psi g"),
}


class Outcome:
    """The `columns` in their roles, and the `findings` about them. `complete` says that no column is asked about."""

    def __init__(self, mapping: Mapping, sheet: Sheet, metric: bool | None) -> None:
        self._mapping, self._sheet, self._metric = mapping, sheet, metric
        self._evidence, self._meanings = mapping.headings.evidence, mapping.headings.meanings
        self._inverse = False
        self.findings: list[Finding] = []
        needed = [*mapping.flows, *mapping.temperatures.values(), *(p for p in mapping.pressures.values() if p.best)]
        open_ = [pick for pick in needed if not pick.settled and pick.role.role not in mapping.optional]
        self.findings += [self._which(pick, not n) for n, pick in enumerate(open_)]
        kept = [pick for pick in mapping.picks if pick.column and (pick.settled or pick in open_)]
        # Temperatures come first, since they show how the file means its multipliers.
        with_units = {
            id(pick): self._with_unit(pick.column, pick.settled)
            for pick in sorted(kept, key=lambda pick: pick.role.quantity != "temperature")
            if pick.column
        }
        self.columns = [self._settled(column, pick.settled) for pick in kept if (column := with_units[id(pick)])]
        self.findings += self._assumptions([pick for pick in kept if pick.settled])
        self.complete = not any(finding.severity == "error" for finding in self.findings)

    def _which(self, pick: Pick, first: bool) -> Finding:
        role, contenders = pick.role, pick.contenders[:6]
        answers = [
            Answer(described(self._sheet, c.column.heading), {"columns": {self._role(c.column): c.column.heading}})
            for c in contenders
        ]
        if self._mapping.steam and role.role == "return_temperature":
            answers.append(Answer("no condensate comes back", {"columns": {role.role: ""}}))
        what = "flow" if role.quantity in FLOW_SOURCES else role.quantity
        what += f" in {role.pipe}" * bool(role.pipe)
        otherwise = f"name its column, as in {role.role}=HEADER:UNIT"
        if contenders and (contenders[0].rank > UNIT_ONLY or pick.rivals or what.startswith("flow")):
            problem = f"Several columns could be the {what}" if len(contenders) > 1 else f"Is this the {what}?"
            flat = [c.column.heading for c in pick.rivals if c.column.quantity == "temperature"]
            problem += f" The column {listed(flat)} is flat, like a setpoint." * bool(flat and len(contenders) == 1)
            return ask("which-column", problem, f"columns.{role.role}", answers, otherwise * (len(contenders) == 1))
        answers = answers or list(self._bare_numbers(role))
        otherwise += f"; the file has {listed(self._sheet.headings)}" * (first and not answers)
        if role.quantity not in FLOW_SOURCES:
            return ask("missing-column", f"No heading names the {what}", f"columns.{role.role}", answers, otherwise)
        problem = f"No column gives the {what}, and heat cannot be computed without it"
        if not self._mapping.headings.system and (found := self._mapping.headings.of("dp")):
            otherwise = (
                f"give a station file, whose device turns {quoted(found[0].heading)} into a flow; or {otherwise}"
            )
        return ask("missing-flow", problem, f"columns.{role.role}", answers, otherwise)

    def _role(self, column: Column) -> str:
        """An answer must not turn amounts into a register."""
        if column.quantity in ("volume", "mass") and self._evidence.behaviour(column) == "amounts":
            return replace(column, quantity="amount").role
        return column.role

    def _bare_numbers(self, role: Column) -> Iterator[Answer]:
        """Offer the columns that say nothing at all about themselves, if their first values could be temperatures."""
        taken = {column.heading for column in self._mapping.headings.given.values() if column}
        for heading, said in list(self._meanings.items())[:40] if role.quantity == "temperature" else ():
            if not (said.quantity or said.unit or said.tags - {"inlet", "outlet", "plant"} or heading in taken):
                values = as_numbers(self._sheet.sample(heading)[:50], "point")
                if np.isfinite(values).any() and 15 < np.nanmedian(values) < 150 and np.nanstd(values) > 0:
                    yield Answer(described(self._sheet, heading), {"columns": {role.role: f"{heading}:°C"}})

    def _with_unit(self, column: Column, settled: bool) -> Column | None:
        """Return the column with a unit that its values fit, asking for one if need be; None if it is given up."""
        known, said = kind_of(column.unit, column.quantity), self._meanings[column.heading]
        factor, bare = multiplier(column.unit)
        if known and not (said.times and column.unit == said.unit and factor != 1):
            return column
        name, field = described(self._sheet, column.heading), f"columns.{column.role}"
        if known:
            inverse = replace(column, unit=scaled(1 / factor, bare))
            if column.quantity == "temperature" and self._evidence.level(column) > 700:
                self._inverse, column = True, inverse
            elif self._inverse and column.quantity in FLOW_SOURCES and settled:
                problem = f"The multiplier of the column {name} could be meant either way"
                answers = [
                    Answer(f"a 1 that stands for {c.unit}", {"columns": {c.role: c.text}}) for c in (inverse, column)
                ]
                self.findings.append(ask("wrong-unit", problem, field, answers))
                return column
            problem = f"A 1 in the column {quoted(column.heading)} is read as {column.unit}"
            self.findings.append(
                assumption("multiplier-assumed", problem, field, "give its unit if the inverse is meant")
            )
            return column
        fitting = self._fitting_units(column)
        degrees = "K" if column.quantity == "temperature_difference" else "°C"
        if not column.unit and self._metric and column.quantity.startswith("temperature") and degrees in fitting:
            problem = f"The column {quoted(column.heading)} has no unit; it is read in {degrees}, as the file is metric"
            self.findings.append(assumption("unit-assumed", problem, field, "give its unit if it is another"))
            return replace(column, unit=degrees, basis="assumed" if column.basis != "given" else "given")
        fault = (
            f"has the unit {quoted(column.unit)}, which does not suit a {column.title}"
            if column.unit
            else "has no unit"
        )
        code, mend = "wrong-unit" if column.unit else "missing-unit", f"give it as {column.role}={column.heading}:UNIT"
        if column.quantity in OWN_COUNTS and column.basis != "given":
            problem = f"The column {quoted(column.heading)} {fault}, so the meter's own energy is not compared"
            self.findings.append(remark(code, problem, field, f"give it one, such as {', '.join(fitting)}"))
            return None
        if settled:
            role = self._role(column)
            answers = [Answer(units.pretty(unit), {"columns": {role: f"{column.heading}:{unit}"}}) for unit in fitting]
            self.findings.append(
                ask(code, f"The column {name} {fault}", field, answers, mend * bool(column.unit or not answers))
            )
        return column

    def _fitting_units(self, column: Column) -> list[str]:
        """Return the usual units of a column, but for those that its values, or the meter's own count, rule out."""
        evidence, mapping = self._evidence, self._mapping
        kinds, (bare, _, scale) = QUANTITIES[column.quantity], column.unit.partition(", ")
        if kind_of(bare, column.quantity):  # only its multiplier is in doubt
            number = float(found[0]) if (found := re.search(r"\d+(\.\d+)?", scale.replace(",", "."))) else 1e3
            return list(
                dict.fromkeys(f"{factor:g} {bare}".removeprefix("1 ") for factor in (number, 1 / (number or 1), 1))
            )
        if re.match("[Mm](lb|btu|gal)", bare, re.I) and kind_of(bare[1:], column.quantity):
            return [f"1000 {bare[1:]}", f"1000000 {bare[1:]}"]
        usual = list(_USUAL_UNITS.get(column.quantity) or (unit for kind in kinds for unit in units.KINDS[kind][:4]))
        if column.quantity == "temperature":
            steam = mapping.steam or mapping.headings.system is not None
            back = mapping.headings.pipes.get(column.pipe) == "return"
            most = (180 if back else 650) if steam else 95 if back else 155
            return [unit for unit in usual if 1 < evidence.level(replace(column, unit=unit)) < most]
        own = mapping.own_count.best
        ends = [pick.column for pick in mapping.temperatures.values() if pick.column and pick.settled]
        if column.quantity in FLOW_SOURCES[1:] and own and own.said.has_unit and len(ends) == 2 and not mapping.steam:
            heats = {unit: evidence.heat(replace(column, unit=unit), *ends) for unit in usual}
            theirs = evidence.rate(own.column)
            return [unit for unit, heat in heats.items() if not evidence.agreement(heat, theirs).beyond(1.5)] or usual
        return usual

    def _settled(self, column: Column, settled: bool) -> Column:
        """Return the column as a register or as amounts, whichever its values show; ask if they do not."""
        evidence, said = self._evidence, self._meanings[column.heading]
        if evidence.is_empty(column.heading) or not settled or column.quantity not in ("flow", *_registers.REGISTERS):
            return column
        terse = not said.tags & {"volume", "mass", "energy", "flow"}
        if column.quantity != "flow" and evidence.behaviour(column, terse) == "register":
            return column
        name, field = described(self._sheet, column.heading), f"columns.{column.role}"
        if column.quantity == "flow" and column.basis != "given":
            values = evidence.clean(column)
            rising, falling = _registers.rises_and_falls(values)
            if not falling and (
                (rising > 50 and np.nanmax(values) > 3 * np.nanmin(values) > 0)
                or (rising > 5 and "cumulative" in said.tags)
            ):
                answers = [
                    Answer("a rate", {"columns": {column.role: column.heading}}),
                    Answer(
                        "a register in m³",
                        {"columns": {replace(column, quantity="volume").role: f"{column.heading}:m3"}},
                    ),
                ]
                problem = f"The column {name} is named like a rate, but only ever rises"
                self.findings.append(ask("rate-or-register", problem, field, answers))
        if column.quantity == "flow":
            return column
        amounts = replace(column, quantity="energy_amount" if column.quantity == "energy" else "amount")
        stated = column.basis == "given" or column.quantity == "temperature_register" or "cumulative" in said.tags
        shown = evidence.behaviour(column, terse)
        rising, falling = _registers.rises_and_falls(evidence.clean(column))
        if shown in ("amounts", "doubtful") and (count := _registers.interleaved(evidence.clean(column))):
            problem = (
                f"The column {name} looks like {count} registers that take turns, so the file holds several meters"
            )
            self.findings.append(error("which-meter", problem, "meter", "add a column that tells them apart"))
            return column
        if column.quantity == "energy" and not stated:
            # It is only compared, so it follows the flow instead of raising a question.
            flow = self._mapping.flows[0].column
            by_row = flow and (
                flow.quantity == "amount" or (flow.quantity != "flow" and evidence.behaviour(flow) == "amounts")
            )
            return amounts if shown in ("amounts", "doubtful") or by_row else column
        if shown in ("rising", "dead") and (stated or self._is_confirmed(column)):
            return column
        if shown == "amounts" and not stated:
            return (
                amounts if column.basis == "assumed" else replace(amounts, basis="recognised: its values rise and fall")
            )
        answers = [Answer("each row's own amount", {"columns": {amounts.role: column.text}})]
        answers += [Answer("a cumulative register", {"columns": {column.role: column.text}})] * (not stated)
        verdict = "is no register" if stated else "could be a register or an amount for each row"
        problem = f"The column {name} falls {falling} times and rises {rising} times, so it {verdict}"
        self.findings.append(ask("rate-or-register", problem, field, answers))
        return column

    def _is_confirmed(self, register: Column) -> bool:
        """Return whether another column shows that this one is a register."""
        headings, evidence = self._mapping.headings, self._evidence
        rates = (headings.column(said) for said in headings.of("flow") if said.has_unit)
        return bool(headings.of("temperature_register")) or any(
            not evidence.is_dead(register)
            and evidence.agreement(evidence.rate(rate), evidence.rate(register)).within(0.15)
            for rate in rates
        )

    def _assumptions(self, picks: list[Pick]) -> Iterator[Finding]:
        by_reason: dict[str, list[str]] = {}
        for pick in picks:
            if pick.reason and pick.column:
                by_reason.setdefault(pick.reason, []).append(
                    f"{quoted(pick.column.heading)} as the {pick.column.title}"
                )
        for reason, taken in by_reason.items():
            problem = f"Took {', '.join(taken)}: {reason}"
            yield assumption("column-assumed", problem, "columns", "name another column if that is wrong")
        for column in self.columns:
            if column.basis == "given" and "foreign" in self._meanings[column.heading].tags:
                problem = f"The heading {quoted(column.heading)} does not sound like a measured {column.title}"
                yield remark("unlikely-column", problem, f"columns.{column.role}", "check that it is the one you mean")
        ends = [column for column in self.columns if column.quantity == "temperature" and column.pipe != "cold-water"]
        flat = [column for column in ends if self._evidence.is_flat(column) and column.basis != "given"]
        if 0 < len(flat) < len(ends):
            problem = (
                f"The column {listed([c.heading for c in flat])} hardly changes, like a setpoint or a stuck sensor"
            )
            yield remark("flat-column", problem, f"columns.{flat[0].role}", "check that it is a measured temperature")
