"""A laser's envelope, and LASY's form of it."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Complexes, column


class Pulse:
    """A laser's envelope in SI: the normalized vector potential is Re(a e^{ik₀ξ} p).

    Attributes:
        harmonics: a at [M + m, r, xi], for e^{imφ} with m from −M to M. A round pulse may be given
            as [r, xi].
        r: The radii in m. They rise evenly from 0, or are those of a run.
        xi: ξ = ct − z in m, rising evenly.
        wavelength: That of the carrier, in m.
        polarization: The direction of p. Its major semi-axis is taken as 1.
        name: What a deck calls it if it gives no `name` itself.
    """

    def __init__(
        self,
        harmonics: ArrayLike,
        r: ArrayLike,
        xi: ArrayLike,
        wavelength: float,
        polarization: tuple[complex, complex] = (1, 0),
        name: str | None = None,
    ) -> None:
        self.r, self.xi = column("r", r), column("xi", xi)
        values = np.asarray(harmonics, dtype=np.complex128)
        self.harmonics: Complexes = values[np.newaxis] if values.ndim == 2 else values
        if self.harmonics.shape[1:] != (len(self.r), len(self.xi)) or len(self.harmonics) % 2 == 0:
            wanted = f"(2M + 1, {len(self.r)}, {len(self.xi)})"
            raise ValueError(f"`harmonics` must have the shape {wanted}, not {values.shape}")
        x, y = polarization
        self.wavelength, self.polarization, self.name = float(wavelength), (complex(x), complex(y)), name

    @property
    def values(self) -> Complexes:
        """a at [r, xi], on the side of positive x."""
        return self.at(0.0)

    def at(self, phi: float) -> Complexes:
        """a at [r, xi], at an angle from x."""
        modes = np.arange(len(self.harmonics)) - len(self.harmonics) // 2
        return np.einsum("m,mrx->rx", np.exp(1j * modes * phi), self.harmonics)

    def __repr__(self) -> str:
        return f"<Pulse at {1e9 * self.wavelength:.4g} nm, with |a| up to {abs(self.values).max():.4g}>"


def parts_of(given: Any) -> tuple[str, dict[str, Any]]:
    """The kind of a pulse, and what the native module reads of it."""
    if isinstance(given, Pulse):
        # Made anew, since its attributes may have been replaced.
        pulse = Pulse(**vars(given))
        return "pulse", vars(pulse) | {"harmonics": np.ascontiguousarray(pulse.harmonics.transpose(2, 0, 1))}
    if hasattr(given, "grid") and hasattr(given, "profile"):
        return "lasy", _parts_of_lasy(given)
    raise ValueError(f"takes a qpad.Pulse or a LASY Laser, not {type(given).__name__}")


def _parts_of_lasy(laser: Any) -> dict[str, Any]:
    grid, is_round = laser.grid, laser.dim == "rt"
    if not grid.is_envelope:
        raise ValueError("its grid must hold an envelope, not the whole field")
    field = np.asarray(grid.get_temporal_field(), dtype=np.complex128)
    if is_round:
        # LASY's harmonics go as e^{−imθ}.
        rows = [field[0]]
        for m in range(1, len(field) // 2 + 1):
            rows += [field[m] + field[-m], 1j * (field[-m] - field[m])]
        field = np.array(rows).transpose(2, 0, 1)
    ends = [(float(axis[0]), float(axis[-1])) for axis in grid.axes]
    return {
        "field": np.ascontiguousarray(field if is_round else field.T),
        "times": ends[-1],
        "across": ends[0],
        "upward": None if is_round else ends[1],
        "wavelength": float(laser.profile.lambda0),
        "polarization": [complex(part) for part in laser.profile.pol],
    }
