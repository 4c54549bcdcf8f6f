"""Materials and their curves."""

from critplane.materials._fields import STRESSES as STRESSES
from critplane.materials._material import Material
from critplane.materials._ssf import AMPLITUDE_POWERS as AMPLITUDE_POWERS
from critplane.materials._ssf import ANGLE_POWERS as ANGLE_POWERS
from critplane.materials._ssf import StressScaleFactor
from critplane.materials._ssf import polynomial_terms as polynomial_terms
from critplane.materials._strain_curves import CoffinManson, RambergOsgood
from critplane.materials._stress_curves import BAND_PROBABILITY as BAND_PROBABILITY
from critplane.materials._stress_curves import Basquin, SNTable

__all__ = ["Basquin", "CoffinManson", "Material", "RambergOsgood", "SNTable", "StressScaleFactor"]
