"""Species and their ionization, as a deck's beams, plasmas and gases."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from .._constants import e, m_e, m_p
from ._arguments import listed, refusal, take_only
from ._distributions import Source

_PARTICLES = {"electron": (-e, m_e), "positron": (e, m_e), "proton": (e, m_p), "anti-proton": (-e, m_p)}
_DALTON = 1.660_539_068_92e-27
_ATOMIC_WEIGHTS = {"H": 1.008, "He": 4.0026, "Li": 6.94, "C": 12.011, "N": 14.007, "O": 15.999, "Ne": 20.18}
_ATOMIC_WEIGHTS |= {
    "Na": 22.99,
    "Ar": 39.95,
    "K": 39.098,
    "Kr": 83.798,
    "Rb": 85.468,
    "Xe": 131.29,
    "Cs": 132.91,
}


@dataclass(frozen=True)
class Entry:
    """One entry of a deck's `section`, with the keys that do not depend on its distribution."""

    section: str
    keys: dict[str, Any]
    source: Source
    # Its own, and for a gas the one that receives its electrons.
    species: tuple[Any, ...]


def members(species: Any) -> list[Any]:
    """A species, or those of a `MultiSpecies`."""
    return list(getattr(species, "species_instances_list", [species]))


def entries(simulation: Any) -> Iterator[Entry]:
    """An entry for each distribution of each species."""
    pairs = zip(simulation.species, simulation.layouts, strict=True)
    added = [(one, layout) for group, layout in pairs for one in members(group)]
    interactions = [*simulation.interactions, *(own for one, _ in added for own in one.interactions)]
    for ionization in interactions:
        if getattr(ionization, "model", None) != "ADK":
            raise refusal(ionization, "model", "only FieldIonization by ADK is supported")
        if not any(one is ionization.ionized_species and one.initial_distribution for one, _ in added):
            raise refusal(ionization, "ionized_species", "must be added, with an initial distribution")
    products = {one.ionized_species: one.product_species for one in interactions}

    names: set[str] = set()
    for species, layouts in added:
        take_only(
            species,
            "particle_type name method charge_state charge mass initial_distribution density_scale "
            "interactions",
            "particle_shape",
        )
        if species.method not in (None, "Boris"):
            raise refusal(species, "method", "must be Boris")
        distributions = listed(species.initial_distribution)
        if not distributions and species not in products.values():
            raise refusal(species, "initial_distribution", "is missing")
        layouts = layouts if isinstance(layouts, list) else [layouts] * len(distributions)
        for distribution, layout in zip(distributions, layouts, strict=True):
            name = re.sub(r"\W", "_", species.name or species.particle_type or "species")
            while name in names:
                name += "_"
            names.add(name)
            scale = 1.0 if species.density_scale is None else species.density_scale
            if species in products:
                source = Source(distribution, layout, -e, m_e, scale)
                if source.is_beam:
                    raise refusal(species, "initial_distribution", "must be a density at rest, to be ionized")
                keys = {
                    "name": name,
                    "element": species.particle_type,
                    "initial_level": species.charge_state or 0,
                }
                yield Entry("gas", keys, source, (species, products[species]))
            else:
                charge, mass = _particle(species)
                source = Source(distribution, layout, charge, mass, scale)
                keys = {"name": name, "particle": {"charge": charge / e, "mass": mass / m_e}}
                yield Entry("beam" if source.is_beam else "plasma", keys, source, (species,))


def _particle(species: Any) -> tuple[float, float]:
    charge, mass = _PARTICLES.get(species.particle_type, (0.0, 0.0))
    if species.particle_type in _ATOMIC_WEIGHTS:
        charge, mass = e * (species.charge_state or 0), _DALTON * _ATOMIC_WEIGHTS[species.particle_type]
    charge, mass = species.charge or charge, species.mass or mass
    if not mass:
        raise refusal(
            species, "particle_type", f"{species.particle_type!r} is not known; give `charge` and `mass`"
        )
    if not charge:
        raise refusal(species, "charge_state", "is 0, and nothing ionizes the species")
    return charge, mass
