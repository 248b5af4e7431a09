"""One small table in every container. Expected values: the numbers that were written."""

import bz2
import gzip
import io
import json
import lzma
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from heatlib import _tabular
from tests.support import refusal

FRAME = pd.DataFrame({"p": [1.5, 2.25, 1000.0], "t": [120, 130, 140]})
TEXT = FRAME.to_csv(index=False).encode()


def zipped(**members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as packed:
        for name, data in members.items():
            packed.writestr(name, data)
    return file.getvalue()


def workbook(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def excel_xml():
    def row(kind, cells):
        return f"<Row>{''.join(f'<Cell><Data ss:Type={kind!r}>{cell}</Data></Cell>' for cell in cells)}</Row>"

    rows = row("String", FRAME.columns) + "".join(row("Number", cells) for cells in FRAME.to_numpy())
    return f'<?xml version="1.0"?><Workbook><Worksheet><Table>{rows}</Table></Worksheet></Workbook>'.encode()


CONTAINERS = {
    "text": TEXT,
    "blanks": b"  p    t\n1.5  120\n2.25 130\n1000 140\n",
    "dashes under the headings": TEXT.replace(b"t\n", b"t\n-,-\n"),
    "gz": gzip.compress(TEXT),
    "bz2": bz2.compress(TEXT),
    "xz": lzma.compress(TEXT),
    "zip": zipped(README="About", log=TEXT),
    "open file": io.BytesIO(TEXT),
    "xlsx": workbook([["p", "t"], *FRAME.to_numpy().tolist()]),
    "xlsx of text": workbook([["p", "t"], ["1,5", 120], ["2,25", 130], ["1.000", 140]]),
    "DataFrame of text": pd.DataFrame({"p": ["1,500", "2,25", 1000.0], "t": [120, 130, 140]}),
    "Parquet": FRAME.to_parquet(),
    "JSON lines": FRAME.to_json(orient="records", lines=True).encode(),
    "JSON list": json.dumps({"data": FRAME.to_dict("records")}).encode(),
    "JSON columns": json.dumps(FRAME.to_dict("list")).encode(),
    "HTML": FRAME.to_html(index=False).encode("utf-16"),
    "Excel's XML": excel_xml(),
    "units in cells": b"p;t\n1,5 bar;120\n225 kPa;130\n1000 bar;140\n",
}


@pytest.mark.parametrize("container", CONTAINERS)
def test_every_container_gives_the_same_numbers(container):
    found = pd.DataFrame(_tabular.open_table(CONTAINERS[container]).numbers(["p", "t"])).dropna()
    assert found.to_numpy() == pytest.approx(FRAME.to_numpy())


@pytest.mark.parametrize(
    "source",
    [b"q;t;firmware\n10.500;80;1.2\n10.600;81;1.2\n", workbook([["q", "t"], ["10,500", 80.5], ["10,600", 81.5]])],
    ids=["an unused column", "a workbook's own numbers"],
)
def test_only_the_text_of_used_columns_is_evidence_of_the_decimal_mark(source):
    assert refusal(_tabular.open_table(source).numbers, ["q", "t"]).code == "ambiguous-number"


def test_the_last_row_can_decide_the_decimal_mark():
    late = b"q;t\n" + b"1.234;80\n" * 500 + b"987,5;80\n"
    assert _tabular.open_table(late).numbers(["q"])["q"][[0, -1]] == pytest.approx([1234, 987.5])
    against = b"q;t\n" + b"1.234;80.5\n" * 500 + b"987,5;80.5\n"
    assert _tabular.open_table(against).numbers(["q", "t"])["q"][[0, -1]] == pytest.approx([1234, 987.5])


def test_a_table_of_text_and_a_bare_grid():
    assert _tabular.open_table(b"device\norifice\nnozzle\n").texts("device") == ["orifice", "nozzle"]
    cells = _tabular.cells_of(b"# note\n\n,100,200\n1,1.300,\n")
    assert (cells.rows[1:], cells.lines) == ([["", "100", "200"], ["1", "1.300", ""]], [1, 3, 4])
    assert _tabular.as_numbers(cells.rows[2], cells.decimal) == pytest.approx([1, 1.3, np.nan], nan_ok=True)


def scratched(data, at):
    return data[:at] + bytes(40) + data[at + 40 :]


@pytest.mark.parametrize("container", ["gz", "xz", "zip", "xlsx", "Parquet"])
def test_damage_anywhere_is_a_finding_or_does_no_harm(container):
    data, refused = CONTAINERS[container], 0
    for at in range(6, len(data), len(data) // 25):
        try:
            _tabular.open_table(scratched(data, at))
        except ValueError as fault:
            refused += fault.findings[0].code == "unreadable-file"
    assert refused


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped(log=data)], ids=["gz", "zip"])
def test_the_size_limit_holds_for_what_is_unpacked(pack):
    assert refusal(_tabular.open_table, pack(TEXT * 10_000), limit=100_000).code == "file-too-large"
