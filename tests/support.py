"""Helpers that several test files share."""

import json
import os
from decimal import Decimal

import pytest

from heatlib import cli, station
from heatlib.findings import InputError


def printed(text, digits_off=1):
    """A printed figure, give or take `digits_off` in its last digit."""
    return pytest.approx(float(text), abs=(digits_off + 0.0001) * 10.0 ** Decimal(text).as_tuple().exponent)


def findings_of(file):
    """A station's findings by code, whether or not it can be computed."""
    try:
        found = station.calculate(file).findings
    except InputError as refusal:
        found = refusal.findings
    return {finding.code: finding for finding in reversed(found)}


def refusal(call, *arguments, **options):
    """The first finding of the `InputError` that a call must raise."""
    with pytest.raises(InputError) as caught:
        call(*arguments, **options)
    return caught.value.findings[0]


def run_json(capsys, *arguments):
    status = cli.main([*map(str, arguments), "--json"])
    return status, json.loads(capsys.readouterr().out, parse_constant=pytest.fail)


def missing_tool(how_to_get_it):
    """Skip on a user's machine; fail in CI, where everything must run."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(how_to_get_it)
