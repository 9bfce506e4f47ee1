"""Distributions and their layouts, as the keys of a beam or of a plasma."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import picmistandard as standard

from .._bunch import Bunch
from .._constants import c
from .._units import metres
from ._arguments import refusal, take_only
from ._formula import formula


@dataclass(frozen=True)
class Source:
    """One distribution of a species. `charge` and `mass` are in SI, and `scale` is its `density_scale`."""

    distribution: Any
    layout: Any
    charge: float
    mass: float
    scale: float

    @property
    def is_beam(self) -> bool:
        """Whether it moves with the window."""
        return not self._is_density or any(self.distribution.directed_velocity)

    @property
    def _is_density(self) -> bool:
        kinds = (standard.PICMI_UniformDistribution, standard.PICMI_AnalyticDistribution)
        return isinstance(self.distribution, kinds)

    def beam_keys(self, grid: Any, reference: float) -> dict[str, Any]:
        """`[[beam]]`, in a deck whose reference density is `reference`."""
        if isinstance(self.distribution, standard.PICMI_GaussianBunchDistribution):
            return self._gaussian()
        if isinstance(self.distribution, standard.PICMI_ParticleListDistribution):
            return self._listed()
        if not self._is_density:
            raise refusal(self.distribution, "initial_distribution", "is not supported")
        given = self.distribution
        *across, along = given.directed_velocity
        if any(across) or along < 0:
            raise refusal(given, "directed_velocity", "must be along +z")
        radius, gamma = grid.upper_bound[0], math.hypot(1, along / c)
        low, high = self._bounds(
            [-radius, -radius, grid.lower_bound[1]], [radius, radius, grid.upper_bound[1]]
        )
        ranges = [(low[0], high[0]), (low[1], high[1]), (-high[2], -low[2])]
        keys = {"formula": self._formula("-xi", reference), "formula_unit": "m", "density": 1, "gamma": gamma}
        keys["axis"] = [{"range": [metres(end) for end in ends]} for ends in ranges]
        keys["momentum_spread"] = np.array(given.rms_velocity) / c * [1, 1, along / c / gamma]
        if counts := self._counts():
            keys["lattice"] = [counts[0], 1, counts[-1]]
            keys["angles"] = max([16, *counts[1:-1]])
        return keys

    def plasma_keys(self, grid: Any, reference: float, driver: float, is_gas: bool) -> dict[str, Any]:
        """`[[plasma]]` or `[[gas]]`. The window has the density at its driver, first at z = `driver`."""
        given, radius = self.distribution, grid.upper_bound[0]
        low, high = self._bounds([-radius, -radius, driver], [radius, radius, math.inf])
        if high[2] <= low[2]:
            raise refusal(given, "upper_bound", "leaves no plasma ahead of the driver")
        factors = [self._formula(f"s + ({driver!r})", reference)]
        for axis, lower, upper in zip("xy", low, high, strict=False):
            factors += [f"({axis} >= {lower!r})"] * (lower > -radius) + [f"({axis} <= {upper!r})"] * (
                upper < radius
            )
        keys: dict[str, Any] = {"formula": " * ".join(factors), "formula_unit": "m"}
        keys["start"] = metres(low[2] - driver)
        if high[2] < math.inf:
            keys["end"] = metres(high[2] - driver)
        if any(given.rms_velocity):
            if is_gas:
                raise refusal(given, "rms_velocity", "is not supported for a gas")
            keys["thermal_momentum"] = np.array(given.rms_velocity) / c
        if counts := self._counts():
            keys["particles"] = counts[0]
            modes = grid.max_mode if grid.n_azimuthal_modes is None else grid.n_azimuthal_modes - 1
            # Fewer angles than the deck chooses would not hold the harmonics.
            if len(counts) == 3 and modes is not None and counts[1] > 4 * modes + 4:
                keys["angles"] = counts[1]
        return keys

    def _bounds(self, least: list[float], most: list[float]) -> tuple[list[float], list[float]]:
        lower, upper = self.distribution.lower_bound, self.distribution.upper_bound
        return (
            [limit if own is None else max(own, limit) for own, limit in zip(lower, least, strict=True)],
            [limit if own is None else min(own, limit) for own, limit in zip(upper, most, strict=True)],
        )

    def _formula(self, z: str, reference: float) -> str:
        given = self.distribution
        shared = "lower_bound upper_bound rms_velocity directed_velocity fill_in"
        take_only(given, f"density density_expression user_defined_kw {shared}")
        if given.fill_in is False and not self.is_beam:
            raise refusal(given, "fill_in", "cannot be False: the plasma lies all along the way")
        if isinstance(given, standard.PICMI_UniformDistribution):
            return repr(given.density * self.scale / reference)
        try:
            density = formula(given.density_expression, given.user_defined_kw | {"x": "x", "y": "y", "z": z})
        except ValueError as error:
            raise refusal(given, "density_expression", str(error)) from None
        return f"{self.scale / reference!r} * {density}"

    def _counts(self) -> list[int]:
        if self.layout is None:
            return []
        if not isinstance(self.layout, standard.PICMI_GriddedLayout):
            raise refusal(self.layout, "layout", "a density needs a GriddedLayout, or None")
        return list(self.layout.n_macroparticles_per_cell)

    def _gaussian(self) -> dict[str, Any]:
        given = self.distribution
        size, spread = np.array(given.rms_bunch_size), np.array(given.rms_velocity) / c
        u, slope = np.array(given.centroid_velocity) / c, np.array(given.velocity_divergence) / c
        if not u[2] > 0:
            raise refusal(given, "centroid_velocity", "must be along +z")
        if any(slope[:2] * (spread[:2] == 0)):
            raise refusal(given, "velocity_divergence", "needs an `rms_velocity` along the same axis")
        gamma, (x, y, z) = math.hypot(1, *u), given.centroid_position
        keys = {
            "charge": f"{1e12 * abs(self.charge) * given.n_physical_particles * self.scale!r} pC",
            "gamma": gamma,
            "size": [metres(one) for one in size[:2]],
            "length": metres(size[2]),
            "emittance": [metres(one) for one in (size * spread)[:2]],
            "alpha": [-slope[k] * size[k] / spread[k] if slope[k] else 0 for k in (0, 1)],
            "energy_spread": spread[2] * u[2] / gamma**2,
            "chirp": -slope[2] * size[2] * u[2] / gamma**2,
            "center": metres(-z),
            "offset": [metres(x), metres(y)],
            "angle": u[:2] / u[2],
        }
        if self.layout is None:
            return keys
        if getattr(self.layout, "n_macroparticles", None) is None:
            raise refusal(
                self.layout, "n_macroparticles", "a Gaussian bunch needs it, in a PseudoRandomLayout"
            )
        return keys | {"particles": self.layout.n_macroparticles}

    def _listed(self) -> dict[str, Any]:
        given = self.distribution
        if self.layout is not None:
            raise refusal(self.layout, "layout", "must be None for a list of particles")
        x, y, z, ux, uy, uz, weight = np.broadcast_arrays(
            given.x, given.y, given.z, given.ux, given.uy, given.uz, given.weight
        )
        columns = (x, y, -z, ux / c, uy / c, uz / c, self.scale * weight)
        return {"bunch": Bunch(*columns, particle_charge=self.charge, particle_mass=self.mass)}

    def centroid(self, grid: Any) -> float:
        """The z of a beam's middle at the start."""
        given = self.distribution
        if self._is_density:
            low, high = self._bounds([0, 0, grid.lower_bound[1]], [0, 0, grid.upper_bound[1]])
            return (low[2] + high[2]) / 2
        return float(given.centroid_position[2] if hasattr(given, "centroid_position") else np.mean(given.z))
