"""The arguments of Wake-T's quasi-static model, as sections of a deck."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np

from .._arrays import Floats
from .._constants import m_e, m_p
from .._errors import at_key
from .._inputs import positional_parameters
from .._units import metres, per_cubic_metre

Density = float | Callable[..., Any]

_STRETCHED = "leave out `n_r` and `n_xi` instead, and the grid is stretched to fit the bunches"
# The values that can be honoured, and why no other.
_LIMITED: dict[str, tuple[list[Any], str]] = {
    "wakefield_model": (["quasistatic_2d", "quasistatic_2d_ion"], "give 'quasistatic_2d'"),
    "bunch_pusher": (["boris"], "bunches get Boris's push"),
    "auto_dt_bunch": ([None], "each particle takes the sub-steps that it needs"),
    "push_bunches_before_diags": ([True], "steps end at each output"),
    "external_fields": ([None, [], ()], "put Wake-T's own elements between the stages"),
    "p_shape": (["linear", "cubic"], "give 'linear'"),
    "plasma_pusher": (["ab2"], "the plasma has one pusher, of second order"),
    "laser_evolution": ([True], "a laser always evolves"),
    "particle_diags": ([None, [], ()], "list `plasma1.particles` in `output.quantities`, through `set`"),
    "use_adaptive_grids": ([False], _STRETCHED),
    "adaptive_grid_nr": ([16], _STRETCHED),
    "adaptive_grid_r_max": ([None], _STRETCHED),
    "adaptive_grid_r_lim": ([None], _STRETCHED),
    "adaptive_grid_diags": ([["E", "B"]], _STRETCHED),
}
_QUANTITIES = {"rho": "rho", "E": "E", "B": "B", "a": "lasers", "a_mod": "lasers", "a_phase": "lasers"}


def refuse_unsupported(arguments: Mapping[str, Any]) -> None:
    """Name the first argument whose value cannot be honoured."""
    for name, value in arguments.items():
        if name in _LIMITED and value not in _LIMITED[name][0]:
            raise at_key(name, f"{value!r} is not supported: {_LIMITED[name][1]}")


@dataclass(frozen=True)
class Model:
    """Wake-T's `model_params`. What is None is left for the deck to choose."""

    r_max: float | None = None
    xi_min: float | None = None
    xi_max: float | None = None
    n_r: int | None = None
    n_xi: int | None = None
    ppc: int | None = None
    dz_fields: float | None = None
    r_max_plasma: float | None = None
    parabolic_coefficient: Density | None = None
    max_gamma: float | None = None
    ion_motion: bool = False
    ion_mass: float = m_p
    free_electrons_per_ion: int = 1
    laser: Any = None
    laser_envelope_substeps: int = 1
    laser_envelope_nxi: int | None = None
    laser_envelope_nr: int | None = None
    laser_envelope_use_phase: bool = True
    field_diags: Sequence[str] = ("rho", "E", "B", "a")

    @classmethod
    def of(cls, arguments: Mapping[str, Any]) -> Self:
        """Check the arguments, and keep those that have a choice of values."""
        refuse_unsupported(arguments)
        own = {name: value for name, value in arguments.items() if name not in _LIMITED}
        for name in own.keys() - {field.name for field in fields(cls)}:
            raise at_key(name, "is not an argument of the quasi-static model")
        return cls(**own)

    def __post_init__(self) -> None:
        if np.ndim(self.ppc or 0):
            raise at_key("ppc", f"must be one number: {_STRETCHED}")
        for name in set(self.field_diags) - _QUANTITIES.keys():
            raise at_key("field_diags", f"{name!r} is not one of {', '.join(_QUANTITIES)}")
        for name in ("r_max", "n_r", "n_xi", "ppc", "dz_fields", "r_max_plasma", "max_gamma", "ion_mass"):
            if (value := getattr(self, name)) is not None and not 0 < value < math.inf:
                raise at_key(name, f"must be positive and finite, but is {value}")
        needs = {
            "xi_min": ["xi_max"],
            "xi_max": ["xi_min"],
            "n_r": ["n_xi", "r_max"],
            "n_xi": ["n_r", "xi_min"],
            "laser_envelope_nr": ["n_r"],
            "laser_envelope_nxi": ["n_xi"],
        }
        for name, others in needs.items():
            for other in others:
                if getattr(self, name) is not None and getattr(self, other) is None:
                    raise at_key(name, f"needs `{other}` too")

    def grid(self) -> dict[str, Any]:
        """`[grid]`. Particles pass Wake-T's wall, and light fills its whole box."""
        grid: dict[str, Any] = {"wall": "open"}
        room = 1.25 if self.laser is not None and self.laser_envelope_use_phase else 1
        if self.r_max:
            grid["radius"] = metres(room * self.r_max)
        if self.xi_min is not None and self.xi_max is not None:
            back = -self.xi_min
            if self.n_r and self.n_xi:
                slices = max(self.n_xi, self.laser_envelope_nxi or 0, 2)
                grid["cells"] = [math.ceil(room * max(self.n_r, self.laser_envelope_nr or 0)), slices]
                # Wake-T has a slice at either end.
                back += (self.xi_max - self.xi_min) / (slices - 1)
            grid["xi"] = [metres(-self.xi_max), metres(back)]
        return grid

    def steps(self) -> dict[str, Any]:
        """The keys of `[simulation]` that set the step."""
        step = metres(self.dz_fields) if self.dz_fields else "auto"
        return {"step": step, "step_divisions": self.laser_envelope_substeps}

    def quantities(self) -> list[str]:
        """`output.quantities`."""
        return sorted({_QUANTITIES[name] for name in self.field_diags})

    def plasmas(self, density: Density, length: float) -> tuple[float, list[dict[str, Any]]]:
        """The reference density, and each `[[plasma]]`."""
        profile = _of_arrays(density, length, "density")
        curvature = _of_arrays(self.parabolic_coefficient or 0, length, "parabolic_coefficient")
        along = np.linspace(0, length, 101)
        peak = float(np.max(profile(0 * along, along)))
        if not callable(density) and not 0 <= peak < math.inf:
            raise at_key("density", f"must be finite and not negative, but is {density}")

        def species(share: float) -> dict[str, Any]:
            keys: dict[str, Any] = {}
            if self.parabolic_coefficient:
                keys["function"] = lambda r, s: share * profile(r, s) * (1 + curvature(r, s) * r**2)
            elif callable(density):
                keys["function"] = lambda r, s: share * profile(r, s)
            else:
                keys["density"] = per_cubic_metre(share * density)
            if self.r_max_plasma and self.r_max_plasma != self.r_max:
                keys["outer_radius"] = metres(self.r_max_plasma)
            if self.ppc or self.n_r:
                keys["particles"] = self.ppc or 2
            if self.max_gamma:
                # γ/(γ − u_z) < 2γ², so only particles that Wake-T would stop are removed.
                keys["max_weighting"] = 2 * self.max_gamma**2
            return keys | {"neutralized": not self.ion_motion}

        # Wake-T's density is that of the ions, whether or not they move.
        plasmas, peak = [species(self.free_electrons_per_ion)], self.free_electrons_per_ion * peak
        if self.ion_motion:
            ion = {"charge": self.free_electrons_per_ion, "mass": self.ion_mass / m_e}
            plasmas.append(species(1) | {"particle": ion})
        # Any reference serves where the axis has no plasma.
        return peak if 1 <= peak < math.inf else 1e23, plasmas


def _of_arrays(given: Density, length: float, name: str) -> Callable[[Floats, Floats], Any]:
    """A number, or a function of z or of (z, r), as a function of arrays of r and s."""
    if not callable(given):
        return lambda r, s: np.full(len(s), given)
    parameters = positional_parameters(given)
    if len(parameters) > 2:
        raise at_key(name, "must be a function of z, or of z and r")

    def at_once(r: Floats, s: Any) -> Any:
        return given(s, r) if len(parameters) == 2 else given(s)

    def plane_by_plane(r: Floats, s: Floats) -> Floats:
        values, order = np.empty(len(s)), np.argsort(s)
        for plane in np.split(order, np.flatnonzero(np.diff(s[order])) + 1):
            values[plane] = at_once(r[plane], float(s[plane[0]]))
        return values

    # A function that was written for one z at a time may not take more.
    s = np.linspace(0, length, 7)
    expected = plane_by_plane(0 * s, s)
    try:
        takes_arrays = np.allclose(at_once(0 * s, s), expected, rtol=1e-12, atol=0)
    except (TypeError, ValueError):
        takes_arrays = False
    return at_once if takes_arrays else plane_by_plane
