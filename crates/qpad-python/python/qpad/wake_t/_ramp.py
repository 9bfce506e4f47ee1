"""A stage whose density rises or falls."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._errors import at_key
from ._stage import PlasmaStage, TimeStep

# The density over that at the top, u decay lengths from there, and the inverse of that.
_SHAPES: dict[str, tuple[Callable[[Any], Any], Callable[[float], float]]] = {
    "inverse_square": (lambda u: (1 + u) ** -2.0, lambda share: share**-0.5 - 1),
    "exponential": (lambda u: np.exp(-u), lambda share: -math.log(share)),
    "gaussian": (lambda u: np.exp(-(u**2) / 2), lambda share: math.sqrt(-2 * math.log(share))),
}


class PlasmaRamp(PlasmaStage):
    """Wake-T's `PlasmaRamp` with its `quasistatic_2d` model, computed by qpad.

    Args:
        length: In m.
        profile: `"inverse_square"`, `"exponential"` or `"gaussian"`, or a function of the distance from
            the top and of `decay_length`, `density_top`, `density_down` and `position_down`.
        ramp_type: `"upramp"` or `"downramp"`.
        wakefield_model: Must be `"quasistatic_2d"`.
        decay_length: In m. Without it, it follows from the next three.
        plasma_dens_top: The density at the top, in m⁻³.
        plasma_dens_down: The density at `position_down`.
        position_down: A distance from the top; the length by default.
        model_params: As for `PlasmaStage`, as are the other arguments.
    """

    def __init__(
        self,
        length: float,
        profile: str | Callable[..., Any] = "inverse_square",
        ramp_type: str = "upramp",
        wakefield_model: str = "focusing_blowout",
        decay_length: float | None = None,
        plasma_dens_top: float | None = None,
        plasma_dens_down: float | None = None,
        position_down: float | None = None,
        bunch_pusher: str = "boris",
        dt_bunch: TimeStep | Sequence[TimeStep] = "auto",
        push_bunches_before_diags: bool = True,
        n_out: int = 1,
        name: str = "Plasma ramp",
        **model_params: Any,
    ) -> None:
        if ramp_type not in ("upramp", "downramp"):
            raise at_key("ramp_type", f"must be 'upramp' or 'downramp', not {ramp_type!r}")
        position_down = length if position_down is None else position_down
        if not callable(profile):
            profile = profile.replace(" ", "_")
            if profile not in _SHAPES:
                raise at_key("profile", f"must be a function or one of {', '.join(_SHAPES)}, not {profile!r}")
            if plasma_dens_top is None or not plasma_dens_top > 0:
                raise at_key("plasma_dens_top", f"must be positive, but is {plasma_dens_top}")
            if decay_length is None:
                if plasma_dens_down is None or not 0 < plasma_dens_down < plasma_dens_top:
                    raise at_key("plasma_dens_down", "must lie between 0 and `plasma_dens_top`")
                decay_length = position_down / _SHAPES[profile][1](plasma_dens_down / plasma_dens_top)
            if not decay_length > 0:
                raise at_key("decay_length", f"must be positive, but is {decay_length}")
        self.profile, self.ramp_type = profile, ramp_type
        self._shape: dict[str, Any] = {
            "decay_length": decay_length,
            "density_top": plasma_dens_top,
            "density_down": plasma_dens_down,
            "position_down": position_down,
        }
        super().__init__(
            length,
            self._density,
            wakefield_model,
            bunch_pusher,
            dt_bunch,
            push_bunches_before_diags=push_bunches_before_diags,
            n_out=n_out,
            name=name,
            **model_params,
        )

    def _density(self, z: Any) -> Any:
        distance = self.length - z if self.ramp_type == "upramp" else z
        if callable(self.profile):
            return self.profile(distance, **self._shape)
        return self._shape["density_top"] * _SHAPES[self.profile][0](distance / self._shape["decay_length"])
