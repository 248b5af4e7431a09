"""heatlib fit"""

import argparse
from pathlib import Path
from typing import Any

from heatlib import _text, units
from heatlib.cli._output import Block, Outcome, add_command, refuse_overwriting
from heatlib.findings import Finding, InputError, error, finite_or_none, has_error, quoted, remark

_FORMATS = ("c", "python", "structured-text", "spreadsheet", "xlsx", "latex", "csv")
_PICTURES = (".svg", ".png", ".pdf")
_TABLE_FLAGS = ("inputs", "value", "uncertainty", "sheet", "decimal")


def register(commands: Any) -> None:
    summary = "fit a formula to your table or to IF97, or judge one that you type"
    parser = add_command(commands, "fit", summary, _run, ("coefficients", "worst"))
    add = parser.add_argument
    add(
        "table",
        metavar="TABLE",
        help="a table of one or two inputs and a value; the example kappa-table; or a property of IF97: "
        "kappa, density-water, density-steam, enthalpy-water, enthalpy-steam",
    )
    add = parser.add_argument_group("what to do (one of them)").add_argument
    add(
        "--degrees",
        nargs="+",
        type=int,
        metavar="N",
        help="fit, with a degree for each input: temperature, then pressure",
    )
    add("--formula", metavar="TEXT", help='judge a formula, such as "1.33 - 1e-4*t - 0.005*p"')
    add("--front", nargs="?", type=int, const=14, metavar="N", help="give the least error for 1 to N coefficients")
    add = parser.add_argument_group("the fit").add_argument
    add("--method", choices=("least-squares", "minimax"), help="by default least squares, and minimax for --front")
    add("--denominator", nargs="+", type=int, metavar="N", help="divide by a polynomial of these degrees")
    add("--keep", type=int, metavar="N", help="keep only the N terms that matter most")
    add(
        "--weights",
        choices=("absolute", "relative", "uncertainty"),
        help="which deviations from a table are made least",
    )
    add(
        "--unit",
        action="append",
        default=[],
        metavar="NAME=UNIT",
        help="the formula's units, as in p=bar or value=kJ/kg",
    )
    add("--at", nargs="+", metavar="VALUE", help="give the fit's value at these inputs, in the order of --degrees")
    add = parser.add_argument_group("reading a table").add_argument
    add("--inputs", nargs="+", metavar="HEADING", help="the columns of the inputs, in the order of --degrees")
    add("--value", metavar="HEADING", help="the column to fit")
    add("--uncertainty", metavar="HEADING", help='the column of its uncertainties, or "" for none')
    add("--sheet", help="the sheet of a workbook")
    add("--decimal", choices=("point", "comma"), help="the decimal mark, where the file leaves it in doubt")
    add = parser.add_argument_group("the range of a property").add_argument
    add("--temperature", metavar="FROM..TO", help='as in "200..320 °C"')
    add("--pressure", metavar="FROM..TO", help='as in "0.3..1.5 MPa"')
    add = parser.add_argument_group("export").add_argument
    add("--export", choices=_FORMATS, help="print the formula in this form")
    add(
        "-o",
        "--output",
        action="append",
        default=[],
        metavar="FILE",
        help="write the formula (.c .py .st .txt .xlsx .tex .csv) or the figure (.svg .png .pdf); may be repeated",
    )
    add("--scaled", action="store_true", help="use variables scaled to the range, and for steam to saturation")
    add("--single", action="store_true", help="write C or structured text in single precision")
    add("--name", default="", help="the function's name")


def _run(options: argparse.Namespace) -> Outcome:
    from heatlib import fits

    _check_call(options)
    is_target = options.table in fits.TARGETS and not Path(options.table).is_file()
    for output in options.output:
        refuse_overwriting(output, options.table)
    misplaced = (*_TABLE_FLAGS, "weights") if is_target else ("temperature", "pressure")
    if flag := next((flag for flag in misplaced if getattr(options, flag) is not None), None):
        options.parser.error(f"--{flag} does not go with {'a property of IF97' if is_target else 'a table'}")
    chosen = dict(_pair(text) for text in options.unit)
    over = None
    if is_target:
        source: Any = fits.target(options.table)
        over = _range(source.usual_range, options)
    else:
        reading = {flag: getattr(options, flag) for flag in _TABLE_FLAGS if getattr(options, flag) is not None}
        source = _asking(lambda: fits.read_table(options.table, count=_count(options), **reading))

    if options.formula is not None:
        verdict = fits.judge(options.formula, source, over, units=chosen)
        data, answer = {"coefficients": None} | verdict.to_json(), _deviation(verdict.errors(), verdict.against)
        return Outcome(data, [f"Read as: {verdict.reading}", _saved(options, verdict, {})], verdict.findings, answer)
    if options.front is not None:
        found = fits.front(source, over, most=options.front, method=options.method or "minimax", units=chosen)
        data = {"coefficients": None, "worst": None, "front": found.to_json()}
        return Outcome(data, [found.table(), _saved(options, found, {})], () if is_target else source.findings)
    shape = {"method": options.method or "least-squares", "keep": options.keep}
    if not is_target:
        fit = fits.fit_table(
            source,
            options.degrees,
            denominator=options.denominator or 0,
            weights=options.weights,
            units=chosen,
            **shape,
        )
        return _reported(fit, options, {})
    degrees, below = ([*given, *given][:2] for given in (options.degrees, options.denominator or [0]))
    own = fits.fit(
        source, over, (degrees[0], degrees[1]), denominator=(below[0], below[1]), by_boundary=options.scaled, **shape
    )
    return _reported(own, options, chosen)


def _reported(fit: Any, options: argparse.Namespace, chosen: dict[str, str]) -> Outcome:
    from heatlib import fits
    from heatlib.fits._errors import percent
    from heatlib.fits._program import program_of

    form: dict[str, Any] = {"plain": not options.scaled, "units": chosen}
    precision, findings = fits.single_precision(fit, **form), list(fit.findings)
    if isinstance(fit, fits.TableFit):
        data, table = fit.to_json(), fit.table(scaled=options.scaled)
        answer = _deviation(fit.errors(), "the table")
        if checked := fit.cross_validated:
            answer.append(f"Cross-validated: worst {percent(checked.worst)}, root mean square {percent(checked.rms)}")
        answer += [f"Reduced χ²: {fit.reduced_chi_square:.3g}"] if fit.reduced_chi_square is not None else []
        if any(finding.code == "passes-zero" for finding in findings):
            answer.append(f"Worst absolute deviation: {fit.data.value.spell(data['worst_absolute'], 3)}")
    else:
        table, answer = fits.coefficient_table(fit, **form), _deviation(fit.errors(), "IF97")
        terms, coefficients = (
            [row[0] for row in table.rows],
            program_of(fit, not options.scaled, chosen).terms.coefficients,
        )
        data = {"coefficients": coefficients, "terms": terms, "variables": table.title, "worst": fit.errors().worst}
    data["worst_in_single_precision"] = finite_or_none(precision.single)
    findings += _lost_digits(fit.errors().worst, precision, options.single)
    if options.at:
        data["at"], line = _value_at(fit, options.at, chosen)
        answer.append(line)
    blocks: list[Block] = [table, precision.advice]
    if has_error(findings):  # no file is made from a table that is in doubt
        return Outcome(data, blocks, findings, answer)
    if options.export and options.export != "xlsx":
        data["formula"] = _written(fit, options.export, options, form).decode("utf-8-sig")
        blocks.append(data["formula"].splitlines() if options.export != "spreadsheet" else data["formula"].split("\t"))
    return Outcome(data, [*blocks, _saved(options, fit, form)], findings, answer)


def _check_call(options: argparse.Namespace) -> None:
    refuse = options.parser.error
    if sum(getattr(options, flag) is not None for flag in ("degrees", "formula", "front")) != 1:
        refuse("give one of --degrees, --formula and --front")
    if max(len(options.degrees or ()), len(options.denominator or ()), len(options.inputs or ())) > 2:
        refuse("a fit has one or two inputs")
    for flag in ("denominator", "keep", "weights", "at", "export", "scaled", "single", "name"):
        if getattr(options, flag) and not options.degrees:
            refuse(f"--{flag} goes with --degrees")
    if options.export == "xlsx" and not options.output:
        refuse("--export xlsx needs -o FILE")


def _count(options: argparse.Namespace) -> int | None:
    return len(options.degrees) if options.degrees and all(options.degrees) else None


def _asking(read: Any) -> Any:
    """Name the flags that answer the reader's questions."""
    from dataclasses import replace

    flags = {"which-column": "with --inputs, --value and --uncertainty", "ambiguous-number": "with --decimal"}
    flags |= {"which-sheet": "with --sheet"}
    try:
        return read()
    except InputError as refusal:
        told = (
            replace(f, field="", mend=f"{f.mend}, {flags[f.code]}") if f.code in flags else f for f in refusal.findings
        )
        raise InputError(*told) from None


def _pair(text: str) -> tuple[str, str]:
    name, _, unit = text.partition("=")
    if not (name.strip() and unit.strip()):
        raise InputError(error("bad-value", f"{quoted(text)} does not name a unit", "--unit", "write it like p=bar"))
    return name.strip(), unit.strip()


def _range(usual: Any, options: argparse.Namespace) -> Any:
    from dataclasses import replace

    ends = {}
    for kind in ("temperature", "pressure"):
        if (text := getattr(options, kind)) is not None:
            low, _, high = text.partition("..")
            try:
                if not (high and hasattr(usual, kind)):
                    raise units.UnitError("bad-value", f"{quoted(text)} is no range of this property", "write FROM..TO")
                low += "" if units.split(low)[1] else f" {units.split(high)[1]}"
                ends[kind] = units.to_si(low, kind), units.to_si(high, kind)
            except units.UnitError as fault:
                raise InputError(error(fault.code, fault.problem, f"--{kind}", fault.mend)) from None
    return replace(usual, **ends)


def _deviation(errors: Any, against: str) -> list[str]:
    from heatlib.fits._errors import percent

    return [
        f"Worst deviation from {against}: {percent(errors.worst)}, at {errors.worst_place}",
        f"Root mean square: {percent(errors.rms)}, over {errors.deviations.size} points",
    ]


def _lost_digits(worst: float, precision: Any, single: bool) -> list[Finding]:
    if single and not precision.is_enough:
        return [remark("digits-lost", precision.advice, mend="try --scaled, or leave out --single")]
    if precision.double > 1.1 * worst + 1e-9:
        problem = "In plain variables the terms cancel so far that even double precision spoils the fit"
        return [remark("digits-lost", problem, mend="use --scaled")]
    return []


def _value_at(fit: Any, texts: list[str], chosen: dict[str, str]) -> tuple[float, str]:
    from heatlib import fits
    from heatlib.fits._variables import chosen_units

    variables = fit.data.variables if isinstance(fit, fits.TableFit) else fit.target.variables
    *inputs, (value, unit) = zip(variables, chosen_units(variables, chosen), strict=True)
    order = 1 if isinstance(fit, fits.TableFit) else -1  # a property is called with p first
    if len(texts) != len(inputs):
        wanted = " and ".join(variable.symbol for variable, _ in inputs[::order])
        raise InputError(error("bad-value", f"The fit needs {wanted}", "--at", "give one value for each"))
    point = []
    for (variable, usual), text in zip(inputs, texts[::order], strict=True):
        digits, typed = units.split(text)
        try:
            number = units.read_number(digits or text)
        except units.UnitError as fault:
            raise InputError(error(fault.code, fault.problem, "--at", fault.mend)) from None
        slope, intercept = variable.line_to(typed or usual)
        point.append((number - intercept) / slope)
    result = value.numbers_in(unit, fit.at(*point))
    return result, f"At {' and '.join(texts)}: {value.symbol} = {value.measured_in(unit).spell(result, 8)}"


def _written(fit: Any, key: str, options: argparse.Namespace, form: dict[str, Any]) -> bytes:
    from heatlib import fits

    export = fits.FORMATS[key]
    text = export.write(fit, **form, **{option: getattr(options, option) for option in export.options})
    return text.encode() if isinstance(text, str) else text


def _saved(options: argparse.Namespace, result: Any, form: dict[str, Any]) -> list[str]:
    from heatlib import fits

    by_suffix = {export.suffix: key for key, export in fits.FORMATS.items()} | {".h": "c"} if form else {}
    formulas = {}
    for output in options.output:  # all are made before any is written
        if (suffix := Path(output).suffix.lower()) not in _PICTURES:
            if not (key := by_suffix.get(suffix, options.export)):
                mend = f"end it in one of {', '.join([*by_suffix, *_PICTURES])}"
                raise InputError(
                    error("unknown-choice", f"The name {output} does not say what to write", "--output", mend)
                )
            formulas[output] = _written(result, key, options, form)
    for output in options.output:
        if output in formulas:
            _text.write_bytes(output, formulas[output])
        else:
            result.chart().save(output)
    return [f"Wrote {output}" for output in options.output]
