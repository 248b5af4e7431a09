"""Users' tables as they really save them: any usual container, encoding, delimiter and form of numbers.

>>> sheet = open_table("Run 7\\np [bar];t\\n;°C\\n1,5;120\\n2,25;130\\n".encode())
>>> sheet.headings, sheet.units, sheet.numbers(["p [bar]"])
(['p [bar]', 't'], ['', '°C'], {'p [bar]': array([1.5 , 2.25])})
"""

from heatlib._tabular._files import SIZE_LIMIT
from heatlib._tabular._numbers import NUMBER, as_numbers
from heatlib._tabular._sheet import Cells, Progress, Sheet, cells_of, open_table, open_tables

__all__ = ["NUMBER", "SIZE_LIMIT", "Cells", "Progress", "Sheet", "as_numbers", "cells_of", "open_table", "open_tables"]
