"""A beam's particles, and other codes' forms of them."""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, column, real
from ._constants import c, e, m_e, m_p
from ._errors import PhysicsWarning, warn

COLUMNS = ("x", "y", "xi", "ux", "uy", "uz", "weight")
_SPECIES = {"electron": (-e, m_e), "positron": (e, m_e), "proton": (e, m_p)}


class Bunch:
    """Macro-particles in SI. A single number stands for the same value in every particle.

    Attributes:
        x, y, xi: The position in m. ξ = ct − z grows towards the tail.
        ux, uy, uz: The momentum over mc.
        weight: How many real particles each stands for.
        id: A whole number that each keeps from stage to stage. A result is sorted by it.
        spin: The spin in the rest frame, of shape (3, particles), or None.
        particle_charge, particle_mass: Those of one real particle, in C and kg; an electron's by default.
        name: What a deck calls it if it gives no `name` itself.
    """

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        xi: ArrayLike,
        ux: ArrayLike,
        uy: ArrayLike,
        uz: ArrayLike,
        weight: ArrayLike,
        id: ArrayLike | None = None,
        spin: ArrayLike | None = None,
        particle_charge: float = -e,
        particle_mass: float = m_e,
        name: str | None = None,
    ) -> None:
        given = (x, y, xi, ux, uy, uz, weight)
        count = next((np.size(values) for values in given if np.ndim(values)), 1)
        columns = [column(*named, count) for named in zip(COLUMNS, given, strict=True)]
        self.x, self.y, self.xi, self.ux, self.uy, self.uz, self.weight = columns
        ids = np.arange(count) if id is None else np.asarray(id)
        if ids.ndim != 1 or ids.dtype.kind not in "iu" or (ids < 0).any():
            raise ValueError("`id` must be an array of whole numbers, none negative")
        self.id = ids.astype(np.uint64)
        self.spin = None if spin is None else real("spin", spin)
        if self.spin is not None and (self.spin.ndim != 2 or len(self.spin) != 3):
            raise ValueError(f"`spin` must have the shape (3, particles), not {self.spin.shape}")
        self.particle_charge, self.particle_mass = float(particle_charge), float(particle_mass)
        self.name = name

    @property
    def gamma(self) -> Floats:
        """Each particle's Lorentz factor."""
        return np.sqrt(1 + self.ux**2 + self.uy**2 + self.uz**2)

    @property
    def charge(self) -> float:
        """The whole charge in C, with its sign."""
        return float(self.particle_charge * self.weight.sum())

    def __len__(self) -> int:
        return len(self.x)

    def __getitem__(self, which: slice | ArrayLike) -> Self:
        """The particles that a mask, a slice or some indices pick."""
        index = np.atleast_1d(np.arange(len(self))[which])  # type: ignore[index]
        picked = {name: getattr(self, name)[index] for name in (*COLUMNS, "id")}
        picked["spin"] = None if self.spin is None else self.spin[:, index]
        return type(self)(**vars(self) | picked)

    def __repr__(self) -> str:
        return f"<Bunch of {len(self)} particles and {1e12 * self.charge:.4g} pC>"

    @classmethod
    def from_wake_t(cls, bunch: Any) -> Self:
        """From Wake-T's `ParticleBunch`, whose `xi` runs the other way. The ids count its particles."""
        if bunch.z_injection is not None:
            raise ValueError("`z_injection` is not supported: a beam feels the wake from the start")
        return cls(
            *(bunch.x, bunch.y, -bunch.xi, bunch.px, bunch.py, bunch.pz, bunch.w),
            particle_charge=bunch.q_species,
            particle_mass=bunch.m_species,
        )

    def to_wake_t(self) -> Any:
        """As Wake-T's `ParticleBunch`, with the ids as tags."""
        from wake_t import ParticleBunch

        columns = (self.weight, self.x, self.y, -self.xi, self.ux, self.uy, self.uz)
        return ParticleBunch(
            *(values.copy() for values in columns),
            tags=self.id.astype(np.int64),
            name=self.name,
            q_species=self.particle_charge,
            m_species=self.particle_mass,
        )

    def to_particle_group(self) -> Any:
        """As a `ParticleGroup` of openPMD-beamphysics, at t = 0 and so with z = −ξ."""
        from beamphysics import ParticleGroup

        own = (self.particle_charge, self.particle_mass)
        names = [name for name, kind in _SPECIES.items() if np.allclose(own, kind, rtol=1e-5, atol=0)]
        if not names:
            raise ValueError(f"only these can become a ParticleGroup: {', '.join(_SPECIES)}")
        rest = self.particle_mass * c**2 / e
        data = {"x": self.x.copy(), "y": self.y.copy(), "z": -self.xi, "t": np.zeros(len(self))}
        data |= {"px": rest * self.ux, "py": rest * self.uy, "pz": rest * self.uz}
        data |= {"weight": abs(self.particle_charge) * self.weight}
        labels = {"id": self.id.astype(np.int64), "status": np.ones(len(self), int), "species": names[0]}
        return ParticleGroup(data={**data, **labels})


def parts_of(given: Any) -> dict[str, Any]:
    """What the native module reads, from any form of a bunch."""
    if hasattr(given, "species_charge"):
        return _parts_of_particle_group(given)
    if hasattr(given, "q_species"):
        bunch = Bunch.from_wake_t(given)
    elif isinstance(given, Bunch | Mapping):
        # Made anew, since its attributes may have been replaced.
        bunch = Bunch(**(vars(given) if isinstance(given, Bunch) else given))
    else:
        kinds = "a qpad.Bunch, a dict of its arrays, a ParticleGroup or Wake-T's ParticleBunch"
        raise ValueError(f"takes {kinds}, not {type(given).__name__}")
    spins = {} if bunch.spin is None else dict(zip(("sx", "sy", "sz"), bunch.spin, strict=True))
    return vars(bunch) | spins


def _parts_of_particle_group(group: Any) -> dict[str, Any]:
    alive = group.status == 1
    if not alive.all():
        warn(PhysicsWarning(f"{(~alive).sum()} particles whose status is not 1 are left out"))
    rest, charge = group.mass, group.species_charge
    bunch = Bunch(
        *(group.x, group.y, -group.z, group.px / rest, group.py / rest, group.pz / rest),
        weight=group.weight / abs(charge),
        # Asking a group for ids that it lacks would add them to it.
        id=group.data.get("id"),
        particle_charge=charge,
        particle_mass=rest * e / c**2,
    )
    return vars(bunch[alive]) | {"t": column("t", group.t)[alive]}
