//! Takes one real field out of a slice.

use std::borrow::Cow;

use azimodal::{ComplexField, RealField};
use qsa_deck::{Field, Quantity, Run, Source};
use qsa_engine::{ForeignError, Slice, Wants};
use qsa_fields::VectorPotential;
use qsa_io::{Component, Kind, Vector};

/// A real field, as the files know it and as a slice holds it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Probe {
    Vector(Vector, Component),
    Psi,
    Rho,
    Chi,
    Density(Source),
    Ions(usize),
}

impl Probe {
    /// `None` for what is not a real field.
    pub fn of(quantity: Quantity) -> Option<Self> {
        use Component::{Phi, R, Z};
        Some(match quantity {
            Quantity::Field(field) => match field {
                Field::Er => Self::Vector(Vector::E, R),
                Field::Ephi => Self::Vector(Vector::E, Phi),
                Field::Ez => Self::Vector(Vector::E, Z),
                Field::Br => Self::Vector(Vector::B, R),
                Field::Bphi => Self::Vector(Vector::B, Phi),
                Field::Bz => Self::Vector(Vector::B, Z),
                Field::Jr => Self::Vector(Vector::J, R),
                Field::Jphi => Self::Vector(Vector::J, Phi),
                Field::Jz => Self::Vector(Vector::J, Z),
                Field::Ar => Self::Vector(Vector::A, R),
                Field::Aphi => Self::Vector(Vector::A, Phi),
                Field::Az => Self::Vector(Vector::A, Z),
                Field::PlasmaEr => Self::Vector(Vector::PlasmaE, R),
                Field::PlasmaEphi => Self::Vector(Vector::PlasmaE, Phi),
                Field::PlasmaBr => Self::Vector(Vector::PlasmaB, R),
                Field::PlasmaBphi => Self::Vector(Vector::PlasmaB, Phi),
                Field::PlasmaBz => Self::Vector(Vector::PlasmaB, Z),
                Field::Psi => Self::Psi,
                Field::Rho => Self::Rho,
                Field::Chi => Self::Chi,
                _ => return None,
            },
            Quantity::Density(source) => Self::Density(source),
            Quantity::IonDensity(gas) => Self::Ions(gas),
            _ => return None,
        })
    }

    /// Every component of the vector that this belongs to, which openPMD's readers expect.
    pub fn with_siblings(self) -> Vec<Self> {
        match self {
            Self::Vector(vector, _) => Component::ALL
                .map(|part| Self::Vector(vector, part))
                .to_vec(),
            scalar => vec![scalar],
        }
    }

    pub fn quantity(self, run: &Run) -> qsa_io::Quantity {
        match self {
            Self::Vector(vector, part) => qsa_io::Quantity::Vector(vector, part),
            Self::Psi => qsa_io::Quantity::Psi,
            Self::Rho => qsa_io::Quantity::Rho,
            Self::Chi => qsa_io::Quantity::Chi,
            Self::Density(source) => qsa_io::Quantity::Density(named(run, source)),
            Self::Ions(gas) => qsa_io::Quantity::IonDensity(named(run, Source::Gas(gas))),
        }
    }

    pub fn wants(self) -> Wants {
        match self {
            Self::Vector(Vector::J | Vector::A, _)
            | Self::Rho
            | Self::Density(_)
            | Self::Ions(_) => Wants::DENSITIES,
            Self::Vector(..) | Self::Psi | Self::Chi => Wants::FIELDS,
        }
    }
}

pub(super) fn named(run: &Run, source: Source) -> qsa_io::Source {
    let (kind, index) = match source {
        Source::Plasma(index) => (Kind::Plasma, index),
        Source::Beam(index) => (Kind::Beam, index),
        Source::Gas(index) => (Kind::Gas, index),
    };
    qsa_io::Source::new(kind, index, run.name(source))
}

const NO_WAKE: &str = "a field of the wake is due at a step that has none";

/// A slice, and the last vector that was worked out on it: its components are asked for in turn.
pub struct Sampler<'a> {
    slice: &'a Slice<'a>,
    max_mode: usize,
    vector: Option<(Vector, [Option<RealField>; 3])>,
}

impl<'a> Sampler<'a> {
    pub fn new(slice: &'a Slice<'a>, max_mode: usize) -> Self {
        Self {
            slice,
            max_mode,
            vector: None,
        }
    }

    pub fn field(&mut self, probe: Probe) -> Result<Cow<'_, RealField>, ForeignError> {
        let slice = self.slice;
        let held = match probe {
            Probe::Vector(Vector::E | Vector::PlasmaE, Component::Z) => {
                slice.fields.map(|fields| &fields.e_z)
            }
            Probe::Vector(Vector::B | Vector::PlasmaB, Component::Z) => {
                slice.fields.map(|fields| &fields.b_z)
            }
            Probe::Vector(vector, part) => {
                let known = self.vector.take().filter(|(known, _)| *known == vector);
                let parts =
                    known.map_or_else(|| self.components(vector), |(_, parts)| Ok(parts))?;
                self.vector.insert((vector, parts)).1[part as usize].as_ref()
            }
            Probe::Psi => slice.fields.map(|fields| &fields.psi),
            Probe::Chi => slice.chi,
            Probe::Rho => {
                let mut total = RealField::zeros(self.max_mode, slice.grid.nodes());
                for densities in slice.species.iter().chain(slice.gases) {
                    total.add_scaled(1.0, &densities.charge)?;
                    total.add_scaled(1.0, &densities.background)?;
                }
                return Ok(Cow::Owned(total));
            }
            Probe::Density(Source::Plasma(index)) => {
                slice.species.get(index).map(|densities| &densities.charge)
            }
            Probe::Density(Source::Gas(index)) => {
                slice.gases.get(index).map(|densities| &densities.charge)
            }
            Probe::Density(Source::Beam(index)) => slice.beams.get(index),
            Probe::Ions(index) => slice
                .gases
                .get(index)
                .map(|densities| &densities.background),
        };
        Ok(Cow::Borrowed(held.ok_or(NO_WAKE)?))
    }

    /// Those that the slice does not hold as they are.
    fn components(&self, vector: Vector) -> Result<[Option<RealField>; 3], ForeignError> {
        let fields = || self.slice.fields.ok_or(NO_WAKE);
        let ((radial, around), along) = match vector {
            Vector::E => (fields()?.e_perp()?.split(), None),
            Vector::PlasmaE => (fields()?.plasma_e_perp()?.split(), None),
            Vector::B => (fields()?.b_perp.split(), None),
            Vector::PlasmaB => (fields()?.plasma_b_perp.split(), None),
            Vector::J => self
                .current()
                .map(|(across, along)| (across.split(), Some(along)))?,
            Vector::A => {
                let (across, along) = self.current()?;
                let potential = VectorPotential::of(self.slice.grid, &across, &along)?;
                (potential.perp.split(), Some(potential.z))
            }
            other => return Err(format!("{other:?} is not computed").into()),
        };
        Ok([Some(radial), Some(around), along])
    }

    fn current(&self) -> Result<(ComplexField, RealField), ForeignError> {
        let nodes = self.slice.grid.nodes();
        let (mut across, mut along) = (
            ComplexField::zeros(self.max_mode, nodes),
            RealField::zeros(self.max_mode, nodes),
        );
        for densities in self.slice.species.iter().chain(self.slice.gases) {
            across.add_scaled(1.0, &densities.current)?;
            along.add_scaled(1.0, &densities.current_z)?;
        }
        Ok((across, along))
    }
}
