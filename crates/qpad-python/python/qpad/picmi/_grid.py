"""The grid. At t = 0 a point at z has ξ = −z, so the files have PICMI's own z."""

from typing import Any

from picmistandard import PICMI_CylindricalGrid
from pydantic import Field

from .._constants import c
from .._units import metres
from ._arguments import refusal, take_only


class CylindricalGrid(PICMI_CylindricalGrid):
    """The window moves at c. `n_azimuthal_modes` counts from m = 0, as in FBPIC, so 1 is a round run."""

    max_mode: int | None = Field(
        default=None,
        alias="qpad_max_mode",
        description="The highest harmonic, which QPAD's own bindings call n_azimuthal_modes",
    )


def grid_keys(grid: Any) -> dict[str, Any]:
    """`[grid]`."""
    if not isinstance(grid, CylindricalGrid):
        raise refusal(grid, "grid", "must be a CylindricalGrid of qpad.picmi")
    take_only(
        grid,
        "number_of_cells lower_bound upper_bound nr nz rmin rmax zmin zmax n_azimuthal_modes max_mode "
        "lower_boundary_conditions upper_boundary_conditions bc_rmin bc_rmax bc_zmin bc_zmax "
        "moving_window_velocity",
        "guard_cells pml_cells lower_boundary_conditions_particles upper_boundary_conditions_particles "
        "bc_rmin_particles bc_rmax_particles bc_zmin_particles bc_zmax_particles",
    )
    (inner, back), (radius, front) = grid.lower_bound, grid.upper_bound
    if inner != 0:
        raise refusal(grid, "rmin", "must be 0")
    if "periodic" in [*grid.lower_boundary_conditions, *grid.upper_boundary_conditions]:
        raise refusal(grid, "bc_zmin", "cannot be periodic in a window that moves")
    *across, along = grid.moving_window_velocity or [c]
    if any(across) or abs(along / c - 1) > 1e-3:
        raise refusal(grid, "moving_window_velocity", "must be c, along z")
    keys = {"radius": metres(radius), "xi": [metres(-front), metres(-back)], "cells": grid.number_of_cells}
    if grid.n_azimuthal_modes is None:
        return keys if grid.max_mode is None else keys | {"max_mode": grid.max_mode}
    if grid.n_azimuthal_modes < 1 or grid.max_mode is not None:
        meaning = (
            "counts the modes from m = 0, so it is at least 1; or give only `qpad_max_mode`, the highest m"
        )
        raise refusal(grid, "n_azimuthal_modes", meaning)
    return keys | {"max_mode": grid.n_azimuthal_modes - 1}
