"""Phrases that the findings about a station share."""

from heatlib.units import percent


def moved(ratio: float, up: str = "higher", down: str = "lower") -> str:
    """Say what a factor does to a figure, as in "1.5 % higher"."""
    if abs(ratio - 1) < 5e-5:
        return "the same within 0.005 %"
    return f"{percent(abs(ratio - 1))} {up if ratio > 1 else down}"


def small(fraction: float) -> str:
    """Write the size of a relative change, without digits that mean nothing."""
    return "less than 0.005 %" if abs(fraction) < 5e-5 else percent(abs(fraction))


def share_of_variance(share: float, of: str = "the heat flow") -> str:
    return f"{'under 1' if abs(share) < 0.01 else f'{100 * abs(share):.0f}'} % of the variance of {of}"
