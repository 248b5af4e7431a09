"""What the sources print, beside what the library computes: their numbers, their fits and their figures.

>>> next(claim.verdict for claim in claims() if claim.item == "Table 2.3, U′W, %")
'not reproduced'
>>> recipes()["loss-orifice"].outcome
'every printed digit agrees'
>>> figures()["3.11c"].label
'Byts 2020, figure 3.11c'
"""

from heatlib.ledger._bundle import versions, write
from heatlib.ledger._claims import VERDICTS, Claim, Claims, claims, table, tally
from heatlib.ledger._gallery import Figure, Gallery, figures
from heatlib.ledger._printed import agreeing_digits, last_place
from heatlib.ledger._recipes import Coefficient, Recipe, Recipes, recipes
from heatlib.ledger._search import Reading, Search

__all__ = [
    "VERDICTS",
    "Claim",
    "Claims",
    "Coefficient",
    "Figure",
    "Gallery",
    "Reading",
    "Recipe",
    "Recipes",
    "Search",
    "agreeing_digits",
    "claims",
    "figures",
    "last_place",
    "recipes",
    "table",
    "tally",
    "versions",
    "write",
]
