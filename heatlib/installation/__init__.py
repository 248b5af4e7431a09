"""The meter run: straight lengths, conditioners, thermowells, steps and eccentricity. Lengths are in m.

Lengths left out are computed, and lengths given are audited.

>>> from heatlib import devices
>>> layout = lay_out(Run(upstream=(Fitting("bend"),)), devices.get("orifice-corner"), 0.4488, 0.2069)
>>> [round(length.actual, 3) for length in layout.lengths]
[3.931, 1.241]
"""

from heatlib.installation._layout import Layout, lay_out
from heatlib.installation._lengths import Length
from heatlib.installation._plate import Plate, plate_for
from heatlib.installation._profile import Profile, profile_of
from heatlib.installation._run import CONDITIONERS, Conditioner, Fitting, Run, Step, Thermowell
from heatlib.installation._tables import FITTINGS, required_diameters

__all__ = [
    "CONDITIONERS",
    "FITTINGS",
    "Conditioner",
    "Fitting",
    "Layout",
    "Length",
    "Plate",
    "Profile",
    "Run",
    "Step",
    "Thermowell",
    "lay_out",
    "plate_for",
    "profile_of",
    "required_diameters",
]
