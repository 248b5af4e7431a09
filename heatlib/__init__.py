"""Thermal energy of water and steam, metered with differential-pressure flowmeters.

Import the module you need, as in ``from heatlib import water``. Numbers are in SI units throughout.
"""

__version__ = "0.1.0"
