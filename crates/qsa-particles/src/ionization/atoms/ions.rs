//! Ions that move as particles of a plasma, and are ionized further wherever they are.

use azimodal::Complex64;

use super::{Atoms, Birth, GOLDEN};
use crate::Forces;
use crate::ionization::error::{GasError, positive};
use crate::ionization::exposure::Lighting;
use crate::ionization::gas::Gas;
use crate::ionization::levels::{Exposed, Freed, Levels};
use crate::ionization::quanta::Quanta;
use crate::plasma::{Ion, Plasma, Tally};

/// An ion's stagger is its parent's times this, so that the two are all but independent.
const SCRAMBLE: f64 = 69.0;

/// The charge states of a gas whose ions move. Each is a species of the plasma.
#[derive(Debug, Clone)]
pub(super) struct Ions {
    /// The species of the lowest charge, which the others follow.
    first_species: usize,
    /// The rate out of each but the last.
    levels: Vec<Levels>,
    /// Whether those that the gas starts with are in the plasma.
    is_loaded: bool,
    /// Those that have just lost an electron, on their way to the next species.
    pub arriving: Vec<Ion>,
    tolerance: f64,
}

impl Atoms {
    /// Lets the ions move, as the species of a plasma that [`Gas::ion_species`] lists, from
    /// `first_species` on. The atoms must then be exposed by [`ionize_in`](Self::ionize_in), and
    /// their electrons be given no background.
    ///
    /// Neutral atoms stay where they are. Each quantum of electrons that one frees leaves an ion at
    /// rest, which is pushed, and ionized by the field where it then is. It keeps its velocity as its
    /// charge rises. Those of the highest charge are merged as in
    /// [`Plasma::give_birth`], within `tolerance`.
    ///
    /// # Errors
    /// If `gas` cannot be ionized.
    pub fn with_moving_ions(
        mut self,
        gas: &Gas,
        first_species: usize,
        tolerance: f64,
    ) -> Result<Self, GasError> {
        let spacing = self.levels.spacing;
        let alone = |level| Levels::new(&gas.clone().with_levels(level..level + 1)?, spacing);
        let starts_charged = gas.levels().start > 0;
        self.ions = Some(Ions {
            first_species,
            levels: (gas.levels().filter(|level| *level > 0).map(alone))
                .collect::<Result<_, _>>()?,
            is_loaded: !starts_charged,
            arriving: Vec::new(),
            tolerance,
        });
        self.levels = alone(gas.levels().start)?;
        self.populations = vec![f64::from(!starts_charged); self.losses.len()];
        if starts_charged {
            self.thresholds.fill(f64::INFINITY);
        }
        Ok(self)
    }

    /// Exposes the ions to the field that has been set, from the lowest charge up.
    pub(super) fn ionize_ions(
        &mut self,
        ions: &mut Ions,
        plasma: &mut Plasma,
        (forces, light): (&Forces, Lighting),
        density: impl Fn(f64, f64) -> f64,
    ) -> Result<(), GasError> {
        let first = ions.first_species;
        if !std::mem::replace(&mut ions.is_loaded, true) {
            plasma.load_ions(first, self.first_ions(density)?)?;
        }
        for (species, levels) in (first..).zip(&mut ions.levels) {
            let settled = match self.exposure.reach(&self.grid, levels.threshold(&[1.0])) {
                Some(radius) => plasma.ions_within(species, radius)?,
                None => Vec::new(),
            };
            let arrived = ions
                .arriving
                .drain(..)
                .map(|ion| plasma.add_ion(species, ion));
            let arrived = arrived.collect::<Result<Vec<_>, _>>()?;
            let mut stripped = Vec::new();
            // The newcomers arrived evenly over the slice, and so have half of it left.
            for (slots, share) in [(settled, 1.0), (arrived, 0.5)] {
                levels.spacing = share * self.levels.spacing;
                stripped.extend(self.expose_ions(levels, plasma, species, &slots, light));
            }
            // Slots depend on how the grid is split, and the order of merging must not.
            let order = |tally: Tally| (tally.site as usize, tally.serial as usize);
            stripped.sort_by_key(|one| order(plasma.ion(species, one.atom).tally));
            for one in stripped {
                ions.arriving
                    .push(self.split(plasma, species, &one, forces));
            }
        }
        for ion in ions.arriving.drain(..) {
            plasma.add_last_ion(first + ions.levels.len(), ion, ions.tolerance)?;
        }
        Ok(())
    }

    /// The ions of a gas that starts charged: one on each site, or for each whole ring.
    fn first_ions(&mut self, density: impl Fn(f64, f64) -> f64) -> Result<Vec<Ion>, GasError> {
        let around = if self.exposure.is_round() {
            1
        } else {
            self.sites.len()
        };
        let mut ions = Vec::with_capacity(self.rings.len() * around);
        for index in 0..self.rings.len() {
            let ring = self.rings[index].ring;
            for site in 0..around {
                let here = self.site_density(index, site, &density);
                if here != 0.0 {
                    let atoms = positive("density", here)? * ring.area / around as f64;
                    let (number, position) =
                        (ring.index * around + site, ring.radius * self.sites[site]);
                    let tally =
                        Tally::new(atoms, number, self.quanta.a_level, self.stagger_of(ring));
                    ions.push(Ion::at_rest([position.re, position.im], tally));
                }
            }
        }
        Ok(ions)
    }

    /// Advances the ions in some `slots`, and lists those that are due to lose a quantum.
    fn expose_ions(
        &mut self,
        levels: &Levels,
        plasma: &mut Plasma,
        species: usize,
        slots: &[usize],
        light: Lighting,
    ) -> Vec<Exposed> {
        let (mut exposed, mut shares) = (
            Vec::with_capacity(slots.len()),
            Vec::with_capacity(slots.len()),
        );
        for (atom, &slot) in slots.iter().enumerate() {
            let ([x, y], tally) = plasma.ion_tally(species, slot);
            let radius = (x * x + y * y).sqrt();
            let direction = if radius > 0.0 {
                Complex64::new(x, y) / radius
            } else {
                Complex64::ONE
            };
            let ([node], [fraction]) = self.grid.locate_clamped([radius]);
            self.exposure.choose_ring(node, fraction);
            shares.push(tally.share);
            exposed.push(Exposed {
                atom,
                local: self.exposure.at(direction, light),
                freed: Freed::default(),
            });
        }
        levels.advance(&mut exposed, &mut shares, self.exposure.is_round());
        exposed.retain_mut(|one| {
            let share = shares[one.atom];
            one.atom = slots[one.atom];
            one.freed.electrons > 0.0 && {
                let (_, tally) = plasma.ion_tally(species, one.atom);
                tally.share = share;
                1.0 - share
                    >= self
                        .quanta_of(tally)
                        .due(tally.gone as usize, tally.stagger)
            }
        });
        exposed
    }

    /// Frees the quanta that are due from an ion, and gives the part of it that has lost them.
    fn split(
        &mut self,
        plasma: &mut Plasma,
        species: usize,
        one: &Exposed,
        forces: &Forces,
    ) -> Ion {
        let mut ion = plasma.ion(species, one.atom);
        let (tally, quanta) = (ion.tally, self.quanta_of(&ion.tally));
        let before = tally.gone as usize;
        let gone = quanta
            .gone(before, 1.0 - tally.share, tally.stagger)
            .min(quanta.a_level);
        let atoms = tally.atoms * (quanta.sum(gone) - quanta.sum(before));
        plasma.ion_tally(species, one.atom).1.gone = gone as f64;
        plasma.reweigh_ion(species, one.atom, tally.atoms * (1.0 - quanta.sum(gone)));
        let mut birth = Birth::new(
            ion.position(),
            atoms,
            tally.site as usize,
            gone - before,
            one,
            forces,
        );
        // Each charge has its own run of numbers, which follow those of a neutral atom's quanta.
        let serial = tally.serial as usize + before + self.quanta.a_level;
        birth.serial = Some(serial);
        self.births.push(birth);
        // The light pays by the quantum, since the last one leaves before all of its share is due.
        let each = Exposed {
            freed: one.freed.for_one_electron(),
            ..*one
        };
        self.toll.take(&self.grid, forces, &each, || atoms);
        ion.tally = tally_after(&birth, serial, tally.stagger);
        ion
    }

    fn quanta_of(&self, tally: &Tally) -> Quanta {
        Quanta {
            a_level: tally.quanta as usize,
            ..self.quanta
        }
    }
}

/// The tally of the ion that a `birth` leaves, which was from quantum `serial` on. Its parent has this `stagger`.
pub(super) fn tally_after(birth: &Birth, serial: usize, stagger: f64) -> Tally {
    let stagger = (SCRAMBLE * stagger + GOLDEN * (serial + 1) as f64).fract();
    Tally {
        serial: serial as f64,
        ..Tally::new(birth.electrons, birth.site, birth.quanta, stagger)
    }
}
