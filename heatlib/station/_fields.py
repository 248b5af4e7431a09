"""The kinds of value that a station file holds, and how a fault in one becomes a finding."""

import types
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Annotated, Any, TypeVar, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, ValidationError
from pydantic_core import core_schema

from heatlib import materials, units
from heatlib.findings import Finding, InputError, error, nearest, quoted, suggestion
from heatlib.units import Quantity

SectionType = TypeVar("SectionType", bound="Section")
_MOST_FAULTS = 50  # a file with more is no station, and a suggestion for each would take minutes


class Section(BaseModel):
    """A table of the station file."""

    model_config = ConfigDict(extra="forbid", frozen=True, validate_default=True, defer_build=True)

    def defaulted(self, key: str) -> bool:
        """Return whether `key` has a value that the file did not give."""
        return key not in self.model_fields_set and getattr(self, key) is not None


def key(title: str, default: Any = ..., **options: Any) -> Any:
    """Declare a key, with its label in dashboards and the protocol, and its default as it would be typed."""
    return Field(default, title=title, **options)


def refuse(code: str, problem: str, mend: str, field: str = "", **details: Any) -> InputError:
    """Return an error for a validator to raise. `field` and a `fix` are relative to what is being validated."""
    return InputError(error(code, problem, field, mend, **details))


class Reader:
    """An annotation that reads one typed value."""

    def read(self, value: Any, context: Mapping[str, Any]) -> Any:
        raise NotImplementedError

    def __get_pydantic_core_schema__(self, *_: Any) -> core_schema.CoreSchema:
        return core_schema.with_info_plain_validator_function(lambda value, info: self.read(value, info.context or {}))


@dataclass(frozen=True)
class Measured(Reader):
    """A number with a unit of `kind`; `sign` is "positive", "not negative" or "any"."""

    kind: str
    sign: str = "positive"
    code: str = "impossible-value"

    def read(self, value: Any, context: Mapping[str, Any]) -> Quantity:
        quantity = read_quantity(value, self.kind, context)
        if self.sign == "any" or quantity > 0 or (quantity == 0 and self.sign == "not negative"):
            return quantity
        problem = f"{quantity.text} is impossible: this {self.kind} must be {self.sign}"
        mend, fix = ("check its sign and its unit", {"": quantity.text[1:]} if quantity.text[0] == "-" else None)
        if self.kind == "temperature":
            problem = f"{quantity.text} is not above absolute zero"
        elif self.kind == "pressure":
            problem, fix = f"{quantity.text} is not above a perfect vacuum", None
            mend = "pressures are absolute unless marked gauge, as in “-0.2 barg”"
        raise refuse(self.code, problem, mend, value=float(quantity), limit=0.0, fix=fix)


@dataclass(frozen=True)
class Share(Reader):
    """A part of a whole, from 0 to 1, as a plain number or in %."""

    what: str
    example: float

    def read(self, value: Any, context: Mapping[str, Any]) -> float:
        mend = f"write it like {self.example:g} or “{100 * self.example:g} %”"
        digits, unit = units.split(value)
        if isinstance(value, bool) or not digits or unit not in ("", "%"):
            raise refuse("bad-value", f"{quoted(value)} is not a {self.what}", mend)
        share = float(read_quantity(f"{digits} %", "percentage", context)) if unit else _number(digits)
        if not 0 <= share <= 1:
            meant = f"{digits} %" if not unit and 1 < share <= 100 else None
            problem = f"A {self.what} of {quoted(value)} is impossible: it lies between 0 and 1"
            raise refuse("impossible-value", problem, mend, value=share, limit=1.0, fix=meant and {"": meant})
        return share


def _number(digits: str) -> float:
    try:
        return units.read_number(digits)
    except units.UnitError as fault:
        raise refuse(fault.code, fault.problem, fault.mend) from None


@dataclass(frozen=True, eq=False)
class Choice(Reader):
    """One of the keys of `options`, whose values are their titles."""

    options: Mapping[str, str]

    def read(self, value: Any, context: Mapping[str, Any]) -> str:
        word = str(value).strip()
        match = next((option for option in self.options if option.casefold() == word.casefold()), None)
        if match is None:
            guess = nearest(word, self.options)
            raise refuse(
                "unknown-choice",
                f"{quoted(word)} is not known here",
                suggestion(word, self.options),
                fix={"": guess} if guess else None,
            )
        return match


@dataclass(frozen=True)
class Parsed(Reader):
    """Text that `parse` turns into an object, or refuses with a ValueError."""

    parse: Callable[[str], Any]
    code: str
    mend: str

    def read(self, value: Any, context: Mapping[str, Any]) -> Any:
        try:
            return self.parse(str(value))
        except ValueError as fault:
            raise refuse(self.code, str(fault), self.mend) from None


def read_quantity(value: Any, kind: str | None, context: Mapping[str, Any]) -> Quantity:
    try:
        parse = _parsed if type(value) is str and len(value) < 100 else units.parse
        return parse(value, kind, context.get("atmosphere", units.STANDARD_ATMOSPHERE))
    except units.UnitError as fault:
        raise refuse(fault.code, fault.problem, fault.mend) from None


_parsed = lru_cache(maxsize=1024)(units.parse)  # under a slider all of a file's values but one stay as they are


Pressure = Annotated[Quantity, Measured("pressure")]
Temperature = Annotated[Quantity, Measured("temperature")]
Length = Annotated[Quantity, Measured("length")]
LengthOrZero = Annotated[Quantity, Measured("length", "not negative")]
Duration = Annotated[Quantity, Measured("time", "not negative")]
Percentage = Annotated[Quantity, Measured("percentage", "not negative", "negative-error")]
Expansion = Annotated[Quantity, Measured("expansion coefficient", "not negative")]
Steel = Annotated[
    materials.Material,
    Parsed(materials.steel, "unknown-material", "for any other material, give expansion_coefficient instead"),
]


def parts_of(annotation: Any) -> Iterator[Any]:
    """Yield an annotation and all that it is made of."""
    yield annotation
    if get_origin(annotation) in (Annotated, Union, types.UnionType, list, dict):
        for part in get_args(annotation):
            yield from parts_of(part)


def _section_of(annotation: Any) -> type[Section] | None:
    sections = (
        part
        for part in parts_of(annotation)
        if isinstance(part, type) and not get_origin(part) and issubclass(part, Section)
    )
    return next(sections, None)


section_of: Callable[[Any], type[Section] | None] = cache(_section_of)


@lru_cache(maxsize=1024)
def section_at(root: type[Section], keys: tuple[Any, ...]) -> type[Section]:
    """Return the kind of table at a location, stepping over pipe names and list positions."""
    section, skip = root, False
    for name in keys:
        if skip or isinstance(name, int):
            skip = False
            continue
        annotation = section.model_fields[name].annotation
        section, skip = section_of(annotation) or section, get_origin(annotation) is dict
    return section


def validated(root: type[SectionType], data: Mapping[str, Any], context: Mapping[str, Any]) -> SectionType:
    """Validate `data`, or raise `InputError` with a finding for every fault."""
    try:
        return root.model_validate(data, context=context)
    except ValidationError as faults:
        raise InputError(*(_finding(root, fault) for fault in faults.errors()[:_MOST_FAULTS])) from None


def _finding(root: type[Section], fault: Any) -> Finding:
    location = fault["loc"]

    def path(*tail: str, base: tuple[Any, ...] = location) -> str:
        return ".".join(str(part) for part in (*base, *tail) if part != "")

    if isinstance(cause := fault.get("ctx", {}).get("error"), InputError):
        found = cause.findings[0]
        fix = found.fix and {path(relative): value for relative, value in found.fix.items()}
        return replace(found, field=path(found.field), fix=fix)
    if fault["type"] == "extra_forbidden":
        known = section_at(root, location[:-1]).model_fields
        guess = nearest(str(location[-1]), known)
        fix = {path(): None} | ({path(guess, base=location[:-1]): fault["input"]} if guess else {})
        return error(
            "unknown-key",
            f"The key {quoted(location[-1])} is not known",
            path(),
            suggestion(str(location[-1]), known),
            fix=fix,
        )
    if fault["type"] == "missing":
        title = section_at(root, location[:-1]).model_fields[location[-1]].title
        return error("missing-key", f"“{title}” is missing", path(), f"give {location[-1]}")
    expected = "Input should be a table" if fault["type"] in ("model_type", "dict_type") else fault["msg"]
    return error("bad-value", f"{quoted(fault['input'])} does not fit here", path(), expected.replace("Input", "it"))
