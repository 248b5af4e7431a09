"""The words of a heading, and what each means."""

import re
import unicodedata
from functools import cache, lru_cache

from heatlib._resources import read_toml

Word = tuple[str, frozenset[str]]
# One letter stands for a quantity only where no word does, and may lead a word, as in tsup.
SYMBOLS = {"temperature": "tтθ", "pressure": "pр", "flow": "g", "volume": "v", "mass": "mм", "energy": "eq"}
_LETTERS = str.maketrans({"ø": "o", "ł": "l", "æ": "ae", "∆": "δ", "'": "", "’": "", "`": "", "ʼ": ""})
_LONGEST_ENDING = 5
_VOCABULARY = read_toml("archive_words.toml")


@lru_cache(maxsize=4096)
def plain(heading: str) -> str:
    """Return a heading as lower-case words with no accents, with digits parted from letters.

    >>> plain("HWSTemp_2 (Départ)")
    'hws temp 2 depart'
    """
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", heading[:300])
    return " ".join(re.findall(r"\d+|[^\W\d_]+", _folded(text)))


def is_heading_of(kind: str, heading: str) -> bool:
    """Return whether the whole heading is one of the vocabulary's `headings` of this kind."""
    return bool(re.fullmatch(_VOCABULARY["headings"][kind], plain(heading)))


@lru_cache(maxsize=4096)
def words_of(heading: str) -> tuple[Word, ...]:
    """Return each word with its meanings, which are none if it is not understood."""
    tokens, found = plain(heading).split(), list[Word]()
    while tokens:
        if len(tokens) > 1 and (tags := _vocabulary()[0].get(tokens[0] + tokens[1])) and len(tokens[1]) > 1:
            found.append((tokens.pop(0) + tokens.pop(0), tags))
        else:
            token = tokens.pop(0)
            found += _split(token, whole=True) or _peeled(token)
    return tuple(found)


def tags_of(heading: str) -> frozenset[str]:
    return frozenset(tag for _, tags in words_of(heading) for tag in tags)


def _folded(text: str) -> str:
    # A Polish ł saved in its own code page is read as ³.
    text = unicodedata.normalize("NFKD", re.sub(r"(?<=[^\W\dmMмМ])³(?=[a-z])", "l", text)).casefold()
    return "".join(letter for letter in text if not unicodedata.combining(letter)).translate(_LETTERS)


@cache
def _vocabulary() -> tuple[dict[str, frozenset[str]], dict[str, frozenset[str]]]:
    """Return the meanings of whole words, and of stems."""
    words: dict[str, frozenset[str]] = {}
    stems: dict[str, frozenset[str]] = {}
    for tag, entries in _VOCABULARY.items():
        for entry in _folded(entries).split() if isinstance(entries, str) else ():
            table, word = (stems, entry[:-1]) if entry.endswith("*") else (words, entry)
            table[word] = table.get(word, frozenset()) | {tag}
    return words, stems


@lru_cache(maxsize=16384)
def _split(token: str, whole: bool = False) -> tuple[Word, ...]:
    """Split a compound into known words, or return nothing."""
    words, stems = _vocabulary()
    if token in words and (whole or len(token) > 2 or token in ("vl", "rl")):
        return ((token, words[token]),)
    if len(token) > 40:
        return ()
    for cut in range(len(token) - 1, 1, -1):
        head, rest = token[:cut], token[cut:]
        if head in words and (cut > 2 or head in ("vl", "rl")):
            # Germanic compounds are joined by an s or an n.
            tail = _split(rest) or (_split(rest[1:]) if rest[0] in "sn" else ())
            if tail or (rest == "s" and cut > 4):
                return ((head, words[head]), *tail)
    for cut in range(len(token), max(len(token) - _LONGEST_ENDING, 3) - 1, -1):
        if token[:cut] in stems:
            return ((token, stems[token[:cut]]),)
    if whole and len(token) > 2 and any(token[0] in letters for letters in SYMBOLS.values()):
        rest = token[1:]
        if tail := ((rest, words[rest]),) if rest in words else _split(rest):
            return ((token[0], frozenset()), *tail)
    return ()


def _peeled(token: str) -> tuple[Word, ...]:
    """Find a long known word at either end of an unknown one, which stays unknown."""
    words = _vocabulary()[0]
    for size in range(min(len(token) - 1, 20), 3, -1):
        if token[-size:] in words:
            return (*_rest(token[:-size]), (token[-size:], words[token[-size:]]))
        if token[:size] in words:
            return ((token[:size], words[token[:size]]), *_rest(token[size:]))
    return ((token, frozenset()),)


def _rest(part: str) -> tuple[Word, ...]:
    return _peeled(part) if 4 < len(part) < 40 else ((f"{part}…", frozenset()),)
