//! What the plasma gives the field solver and the diagnostics.

use azimodal::{ComplexField, Field, RealField};
use qsa_grid::Harmonic;

use super::moments::Moment::*;
use super::moments::Moments;
use super::{Plasma, PlasmaError};
use crate::Ponderomotive;

/// The sources of one slice, summed over species. Vectors are V_r + iV_φ.
///
/// On the axis the flux is divided by the volume that the field stencil has, so a uniform lattice
/// reads high there. The others, and [`Densities`], are corrected for that.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Deposits<'a> {
    /// ρ − J_z = Σ Q S, with the backgrounds.
    pub flux: &'a RealField,
    /// J⊥ = Σ Q v S.
    pub current: &'a ComplexField,
    /// J_z = Σ Q (γ/h − 1) S.
    pub current_z: &'a RealField,
    /// χ = −Σ κ Q S / h.
    pub chi: &'a RealField,
}

/// One species' densities on the current slice, to be shown to people.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Densities {
    /// ρ of the particles.
    pub charge: RealField,
    /// ρ of the fixed background.
    pub background: RealField,
    /// J⊥, as J_r + iJ_φ.
    pub current: ComplexField,
    /// J_z.
    pub current_z: RealField,
}

impl Densities {
    /// Adds those of another species.
    ///
    /// # Errors
    /// If the shapes differ.
    pub fn add(&mut self, other: &Self) -> Result<(), PlasmaError> {
        self.charge.add_scaled(1.0, &other.charge)?;
        self.background.add_scaled(1.0, &other.background)?;
        self.current.add_scaled(1.0, &other.current)?;
        Ok(self.current_z.add_scaled(1.0, &other.current_z)?)
    }

    /// The densities `share` of the way from these to `other`.
    ///
    /// # Errors
    /// If the shapes differ.
    pub fn towards(&self, other: &Self, share: f64) -> Result<Self, PlasmaError> {
        Ok(Self {
            charge: self.charge.towards(&other.charge, share)?,
            background: self.background.towards(&other.background, share)?,
            current: self.current.towards(&other.current, share)?,
            current_z: self.current_z.towards(&other.current_z, share)?,
        })
    }
}

impl Plasma {
    /// Deposits every species with its predicted momenta, in the given laser.
    ///
    /// # Errors
    /// If the laser has other harmonics or nodes.
    pub fn deposit(&mut self, laser: Option<&Ponderomotive>) -> Result<Deposits<'_>, PlasmaError> {
        if let Some(laser) = laser {
            self.intensity.fill(self.setting.arch, laser.intensity())?;
        }
        let intensity = laser.map(|_| &self.intensity);
        for (number, group) in self.groups.iter().enumerate() {
            let setting = &self.setting;
            let moments = match number {
                0 => &mut self.moments,
                _ => &mut self.scratch,
            };
            for &index in group {
                let (population, is_first) = (&mut self.populations[index], index == group[0]);
                if !is_first && population.is_idle(setting) {
                    continue;
                }
                population.scatter(setting, intensity);
                match is_first {
                    true => moments.read(population.sums(setting)),
                    false => moments.add_sums(population.sums(setting)),
                }
                population.add_fixed(moments)?;
            }
            moments.finish(&setting.grid, self.populations[group[0]].finishing())?;
            if number > 0 {
                self.moments.add(&self.scratch)?;
            }
        }
        self.current
            .assign_parts(&self.moments[CurrentR], &self.moments[CurrentPhi])?;
        self.setting.grid.regularize_axis(&mut self.current, 1);
        Ok(self.deposits())
    }

    /// What the last [`deposit`](Self::deposit) gave.
    pub fn deposits(&self) -> Deposits<'_> {
        let moments = &self.moments;
        Deposits {
            flux: &moments[Flux],
            current: &self.current,
            current_z: &moments[CurrentZ],
            chi: &moments[Chi],
        }
    }

    /// Writes the part of ∂ξ J⊥ that does not depend on B⊥ into `rate`:
    ///
    /// G = Σ Q S (F − v dh/dξ)/h − ∇⊥·Σ Q S v v, where F is du⊥/dξ without B⊥.
    ///
    /// It is built on the grid from the moments of the last deposit, so no particle is visited. Real
    /// vectors are for [rings](Self::using_rings).
    ///
    /// # Errors
    /// If a field has other harmonics or nodes.
    pub fn current_rate<T: Harmonic>(
        &mut self,
        wake: &Field<T>,
        e_z: &RealField,
        b_z: &RealField,
        laser: Option<&Ponderomotive>,
        rate: &mut Field<T>,
    ) -> Result<(), PlasmaError> {
        let (grid, moments) = (&self.setting.grid, &self.moments);
        let [room, other_room] = &mut self.products;
        let parts = |along, around| [&moments[along], &moments[around]];
        rate.clear();

        T::add_real_product(rate, 1.0, &moments[WakeResponse], wake)?;
        if moments.has_shear() {
            let shear = T::joined(grid, parts(ShearAligned, ShearCrossed), 2, room)?;
            T::add_conjugate_product(rate, -0.5, shear, wake)?;
        }
        let drift = T::joined(grid, parts(DriftR, DriftPhi), 1, room)?;
        T::add_conjugate_product(
            rate,
            1.0,
            drift,
            T::joined(grid, [e_z, b_z], 0, other_room)?,
        )?;
        if let Some(laser) = laser {
            T::add_real_product(rate, -0.25, &moments[LaserResponse], laser.gradient_as())?;
        }

        // v v is half its trace, plus a traceless part of spin 2.
        let traceless = T::joined(grid, parts(StressAligned, StressCrossed), 2, room)?;
        grid.add_divergence(-0.5, traceless, 2, rate)?;
        Ok(grid.add_gradient(-0.5, T::of_scalar(&moments[StressTrace], room)?, 0, rate)?)
    }

    /// J⊥ of the last deposit, in either kind of number.
    pub fn current<T: Harmonic>(&self) -> &Field<T> {
        T::pick(&self.moments[CurrentR], &self.current)
    }

    /// One species' densities at the last deposit. Every member of a team must call it.
    ///
    /// # Errors
    /// If there is no such species.
    pub fn densities(&self, species: usize) -> Result<Densities, PlasmaError> {
        self.densities_in(
            &mut Moments::new(&self.setting.grid, self.setting.max_mode),
            species,
        )
    }

    /// The same as [`densities`](Self::densities), in half the time: it works in the plasma's own room.
    ///
    /// # Errors
    /// If there is no such species.
    pub fn quick_densities(&mut self, species: usize) -> Result<Densities, PlasmaError> {
        let mut room = std::mem::take(&mut self.scratch);
        let densities = self.densities_in(&mut room, species);
        self.scratch = room;
        densities
    }

    fn densities_in(
        &self,
        moments: &mut Moments,
        species: usize,
    ) -> Result<Densities, PlasmaError> {
        let (setting, population) = (&self.setting, self.population(species)?);
        moments.read(population.sums(setting));
        population.add_sleepers(moments)?;
        // These two places are free here, and get the axis of a value at a point.
        moments.swap(Chi, Flux);
        moments[LaserResponse].assign(&population.background)?;
        moments.finish(&setting.grid, population.finishing())?;

        let (mut charge, mut current) = (moments[Chi].clone(), self.current.clone());
        charge.add_scaled(1.0, &moments[CurrentZ])?;
        current.assign_parts(&moments[CurrentR], &moments[CurrentPhi])?;
        setting.grid.regularize_axis(&mut current, 1);
        Ok(Densities {
            charge,
            background: moments[LaserResponse].clone(),
            current,
            current_z: moments[CurrentZ].clone(),
        })
    }
}
