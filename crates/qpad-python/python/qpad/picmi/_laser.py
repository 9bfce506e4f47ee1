"""The Gaussian laser."""

import math
from typing import Any

from picmistandard import PICMI_GaussianLaser

from .._constants import c
from .._units import metres
from ._arguments import refusal, take_only

# PICMI's field goes as exp(−t²/τ²), and a deck gives the full width at half the intensity.
FWHM_OVER_TAU = math.sqrt(2 * math.log(2))


def laser_keys(laser: Any, antenna: Any, grid: Any) -> dict[str, Any]:
    """`[[laser]]`."""
    if not isinstance(laser, PICMI_GaussianLaser):
        raise refusal(laser, "laser", "only a GaussianLaser is supported")
    take_only(
        laser,
        "wavelength waist duration propagation_direction polarization_direction focal_position "
        "centroid_position a0 E0 phi0 name fill_in",
    )
    (x, y, z), (*focus_across, focus) = laser.centroid_position, laser.focal_position
    for owner, name in ((laser, "propagation_direction"), (antenna, "normal_vector")):
        *across, along = getattr(owner, name, None) or [1]
        if any(across) or along <= 0:
            raise refusal(owner, name, "must be along +z")
    if laser.polarization_direction[2]:
        raise refusal(laser, "polarization_direction", "must be across z")
    if focus_across != [x, y]:
        raise refusal(laser, "focal_position", "must have the x and y of `centroid_position`")
    if not grid.lower_bound[1] < z < grid.upper_bound[1]:
        raise refusal(laser, "centroid_position", "must lie in the grid: the pulse is there from the start")
    lengths = {"wavelength": laser.wavelength, "waist": laser.waist, "focus": focus - z, "center": -z}
    lengths["duration"] = FWHM_OVER_TAU * c * laser.duration
    keys = {"a0": laser.a0, "phase": laser.phi0 or 0, "polarization": laser.polarization_direction[:2]}
    keys |= {key: metres(length) for key, length in lengths.items()} | {"offset": [metres(x), metres(y)]}
    return keys | ({"name": laser.name} if laser.name else {})
