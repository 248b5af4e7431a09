"""Finding where an answer that is dear to get stays the same, from few questions."""

from collections.abc import Callable, Hashable, Iterator

import numpy as np

# A part this small is asked about point by point.
FEW = 4


def uniform_parts(
    members: np.ndarray, places: np.ndarray, ask: Callable[[int], Hashable | None]
) -> Iterator[tuple[np.ndarray, int]]:
    """Split `members` into parts whose outermost points all give one answer; yield each with one such point.

    `places` has a row of coordinates for every point. A limit cuts the corners off a part before it reaches the
    inside, so the corners speak for it. An answer of None speaks for its own point alone.
    """
    waiting = [members]
    while waiting:
        part = waiting.pop()
        if part.size <= 1:
            yield from ((part, int(point)) for point in part)
            continue
        own = places[part]
        first, *others = (part if part.size <= FEW else part[_outermost(own)]).tolist()
        if (answer := ask(first)) is not None and all(ask(point) == answer for point in others):
            yield part, first
            continue
        along = own[:, np.argmax(np.ptp(own, axis=0))] if own.shape[1] else np.zeros(part.size)
        lower = along <= (along.min() + along.max()) / 2 if np.ptp(along) else np.arange(part.size) < part.size // 2
        waiting += [part[~lower], part[lower]]


def ranks(columns: list[np.ndarray], count: int) -> np.ndarray:
    """Return coordinates from 0 to 1 that keep the order of each column's values."""
    places = np.zeros((count, len(columns)))
    for n, values in enumerate(columns):
        distinct, position = np.unique(np.broadcast_to(values, count), return_inverse=True)
        places[:, n] = position / max(distinct.size - 1, 1)
    return places


def _outermost(places: np.ndarray) -> np.ndarray:
    """The points that lie furthest along the axes and the diagonals. In a rectangle they are its four corners."""
    count = places.shape[1]
    if not count:
        return np.zeros(1, int)
    axes = np.eye(count)
    directions = np.concatenate([axes + lean * (1 - axes) for lean in (1e-6, -1e-6, 1, -1)])
    reach = places @ directions.T
    return np.unique(np.r_[reach.argmin(0), reach.argmax(0)])
