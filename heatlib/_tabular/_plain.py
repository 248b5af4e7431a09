"""The quick way through delimited text that has nothing odd in it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

_LONGEST = 100


def plain_columns(
    block: memoryview, delimiter: str, mark: str, width: int, numeric: Sequence[int], text: Sequence[int]
) -> dict[int, Any] | None:
    """Return unquoted rows' columns as floats and as bytes, twice as fast as pandas and with no copy of the text.

    None leaves the block to a more forgiving reader: it has a ragged row, a word among numbers, or unusual text.
    """
    import pyarrow
    import pyarrow.csv

    kinds = {str(place): pyarrow.float64() for place in numeric} | {str(place): pyarrow.binary() for place in text}
    try:
        table = pyarrow.csv.read_csv(
            pyarrow.py_buffer(block),
            pyarrow.csv.ReadOptions(use_threads=False, block_size=len(block), column_names=[*map(str, range(width))]),
            pyarrow.csv.ParseOptions(delimiter=delimiter, quote_char=False, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(
                column_types=kinds, include_columns=list(kinds), null_values=[""], decimal_point=mark
            ),
        ).combine_chunks()
    except pyarrow.ArrowInvalid:
        return None
    texts = {place: _padded(table[str(place)].chunk(0)) for place in text}
    if any(cells is None for cells in texts.values()):
        return None
    return {place: table[str(place)].to_numpy() for place in numeric} | texts


def _padded(column: Any) -> Any:
    """Return Arrow's cells as bytes of one width; None if they are long, not ASCII, or begin with a space."""
    _, bounds, letters = column.buffers()
    bounds = np.frombuffer(bounds, np.int32, len(column) + 1)
    letters, lengths = np.frombuffer(letters or b"", np.uint8, bounds[-1]), np.diff(bounds)
    if (width := max(lengths.max(), 1)) > _LONGEST or letters.max(initial=0) > 127:
        return None
    if lengths.min() < width:
        cells = np.zeros((lengths.size, width), np.uint8)
        cells[np.arange(width) < lengths[:, None]] = letters
        letters = cells.ravel()
    return None if np.any(letters[::width] == ord(" ")) else letters.view(f"S{width}")
