"""The workbook's terms and symbols. Dashboards take their help from here, and so does the glossary's page.

>>> explain("Diameter ratio β")
'Diameter ratio β: the bore of the device divided by the bore of the pipe, d/D. ...'
"""

import re
from dataclasses import dataclass
from functools import cache, lru_cache

from heatlib._resources import read_toml

__all__ = ["Term", "explain", "terms"]


@dataclass(frozen=True)
class Term:
    """One entry. `labels` are its other names on a page, and `keys` the ends of its paths in a station file."""

    name: str
    meaning: str
    topic: str
    symbols: tuple[str, ...] = ()
    unit: str = ""
    ukrainian: str = ""
    library: str = ""
    labels: tuple[str, ...] = ()
    keys: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f"{' '.join([self.name[0].upper() + self.name[1:], *self.symbols[:1]])}: {self.meaning}"


@cache
def terms() -> tuple[Term, ...]:
    """Return every entry, topic by topic."""
    return tuple(
        Term(name, topic=topic, **entry | {key: tuple(entry.get(key, ())) for key in ("symbols", "labels", "keys")})
        for topic, entries in read_toml("glossary.toml").items()
        for name, entry in entries.items()
    )


@lru_cache(maxsize=4096)
def explain(label: str, key: str = "") -> str:
    """Return help for a label, or for the `key` of a station file; it is empty if the glossary has none.

    A label that is no term itself is explained by the one or two terms or symbols that stand in it.
    """
    term = of_key(key) or named(label)
    return "\n".join(map(str, [term] if term else _within(label)[:2]))


def named(label: str) -> Term | None:
    """Return the term that `label` is, with or without its symbol and its unit."""
    names, symbols = _index()
    for text in (label.strip(), label.rpartition(", ")[0]):
        words, _, last = text.rpartition(" ")
        term = symbols.get(text) or names.get(text.casefold())
        if term or ((term := names.get(words.casefold())) and last in term.symbols):
            return term
    return None


def of_key(path: str) -> Term | None:
    """Return the term for a path in a station file. The longest matching end of the path wins."""
    parts = [part for part in path.split(".") if not part.isdigit()]
    if parts[:1] == ["pipes"]:
        del parts[1:2]
    ends = (".".join(parts[start:]) for start in range(len(parts)))
    return next((_keys()[end] for end in ends if end in _keys()), None)


def _within(label: str) -> list[Term]:
    names, symbols = _index()
    words = re.findall(r"[\w′'-]+", label)
    found: list[tuple[int, Term]] = []
    start = 0
    while start < len(words):
        for length in range(min(5, len(words) - start), 0, -1):
            phrase = " ".join(words[start : start + length])
            term = names.get(phrase.casefold()) or names.get(phrase.casefold().removesuffix("s"))
            # A lone Latin letter may as well be a unit, a class or an article.
            if term := term or (None if re.fullmatch("[A-Za-z]", phrase) else symbols.get(phrase)):
                found.append((length, term))
                break
        start += length
    return list(dict.fromkeys(term for _, term in sorted(found, key=lambda pair: -pair[0])))


@cache
def _index() -> tuple[dict[str, Term], dict[str, Term]]:
    names = {name.casefold(): term for term in terms() for name in term.labels}
    names |= {term.name.casefold(): term for term in terms()}
    return names, {symbol: term for term in reversed(terms()) for symbol in term.symbols}


@cache
def _keys() -> dict[str, Term]:
    return {key: term for term in terms() for key in term.keys}
