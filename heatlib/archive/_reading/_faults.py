"""Readings that no sensor measured: fault codes and lone spikes."""

import numpy as np

from heatlib import units, water
from heatlib._arrays import Array, Values
from heatlib.archive._reading._registers import REGISTERS

SPIKE, CODE = 1, 2
# All nines, and the ends of the integer types, wherever the decimal point is put.
_CODES = np.unique(
    [
        round(whole / 10**places, 3)
        for whole in (
            *(10**n - 1 for n in range(3, 11)),
            *(2**n - less for n in (15, 16, 24, 31, 32) for less in (0, 1, 2)),
        )
        for places in range(4)
        if whole / 10**places > 30
    ]
)
_THOUSANDTHS = frozenset(round(1000 * float(code)) for code in _CODES)
_POWER_ON = water.ZERO_CELSIUS + 85  # what a DS18B20 probe gives before it has measured
_FAR, _JUMP = 25.0, 8.0  # K


def faults_in(written: Array, quantity: str, unit: units.Unit | None) -> Values:
    """Return `CODE`, `SPIKE` or 0 for each value as it is written. Without a `unit`, it is taken for °C or SI."""
    found = np.zeros(written.size, np.int8)
    if written.size < 2 or _is_plainly_sound(written, quantity, unit):
        return found
    finite = np.isfinite(written)
    rows = slice(None) if finite.all() else np.flatnonzero(finite)
    values = written[rows].clip(-1e30, 1e30)
    if values.size > 1:
        hot = quantity == "temperature"
        si = unit.to_si(values) if unit else values + hot * water.ZERO_CELSIUS
        coded = _coded(values, si, quantity) | (_probe_faults(si) if hot else False)
        own = CODE * coded.astype(np.int8)
        if quantity not in REGISTERS:
            skipped = coded | (hot & (values == 0))  # a zeroed sensor is a dropout
            good = ~skipped if skipped.any() else slice(None)
            own[good] = _spikes(si[good], quantity)
        found[rows] = own
    return found


def _is_plainly_sound(written: Array, quantity: str, unit: units.Unit | None) -> bool:
    """A register with no code at either extreme has no fault, and nor has a temperature that never jumps."""
    if quantity in REGISTERS:
        ends = abs(float(written.min())), abs(float(written.max()))
        return all(end < 1e30 and round(1000 * end) not in _THOUSANDTHS for end in ends)
    if quantity != "temperature" or not unit or not (unit.to_si(written.min()) >= 200 and written.max() < 999):
        return False
    return bool(np.abs(written[1:] - written[:-1]).max() * unit.factor < _JUMP)


def _is_code(values: Array) -> Values:
    size = np.round(np.abs(values), 3)
    return (_CODES[np.minimum(np.searchsorted(_CODES, size), _CODES.size - 1)] == size) | (size >= 1e30)


def _coded(values: Array, si: Array, quantity: str) -> Values:
    """A code is one only where it lies far from the column's other values."""
    every = 1 if quantity in REGISTERS else 1 + values.size // 1000
    ordinary = si[::every][~_is_code(values[::every])]
    if not ordinary.size:
        return _is_code(values) & (np.abs(values) > 999)
    if quantity in REGISTERS:
        margin = 100 * np.abs(np.diff(ordinary[:: 1 + ordinary.size // 1000])).mean() if ordinary.size > 1 else 0.0
        low, high = ordinary.min() - margin, ordinary.max() + margin
    else:
        low, high = np.sort(ordinary)[[ordinary.size // 100, -1 - ordinary.size // 100]]
        hot = quantity.startswith("temperature")
        low, high = (low - _FAR, high + _FAR) if hot else (min(2 * low, 0), 1.5 * high)
    far = (si < low) | (si > high)
    if far.any():
        far[far] = _is_code(values[far])
    return far


def _probe_faults(kelvin: Array) -> Values:
    exact = np.abs(kelvin - _POWER_ON) < 1e-6
    if exact.any() and not exact.all():
        others = np.flatnonzero(~exact)
        after = np.searchsorted(others, np.flatnonzero(exact))
        before, after = others[np.maximum(after - 1, 0)], others[np.minimum(after, others.size - 1)]
        apart = np.minimum(np.abs(kelvin[before] - _POWER_ON), np.abs(kelvin[after] - _POWER_ON)) > _JUMP
        # A longer run is a code only in a pipe that never comes near it.
        alien = exact.mean() < 0.3 and not np.any(np.abs(kelvin[others] - _POWER_ON) < 15)
        exact[exact] = apart & (alien | (after - before <= 3) & (after > before))
    else:
        exact[:] = False
    return exact | (kelvin < 200)


def _spikes(si: Array, quantity: str) -> Values:
    """A spike lies far beyond every level that lasts for two rows, and is rare."""
    if si.size < 8:
        return False
    high = np.minimum(si[:-1], si[1:]).max()
    if quantity.startswith("temperature"):
        far = (si > high + _FAR) | (si < np.maximum(si[:-1], si[1:]).min() - _FAR)
    else:
        far = (si > {"dp": 5, "pressure": 3}.get(quantity, 6) * high) & (high > 0)
    return far if np.count_nonzero(far) <= max(2, si.size // 100) else False
