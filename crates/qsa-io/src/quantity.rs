//! What can be saved, and what each layout calls it.

use crate::paths::FIELDS;
use crate::scales::Dimension;

/// The kinds of thing that a deck lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// A laser pulse.
    Laser,
    /// A plasma species.
    Plasma,
    /// A particle beam.
    Beam,
    /// A gas that can be ionized.
    Gas,
}

impl Kind {
    /// QPAD's folders are these, with a number from 1.
    fn prefix(self) -> &'static str {
        match self {
            Self::Laser => "Lasers",
            Self::Plasma => "Species",
            Self::Beam => "Beam",
            Self::Gas => "Neutral",
        }
    }

    /// The kind and index that a folder such as `Beam2` stands for.
    pub(crate) fn of_folder(name: &str) -> Option<(Self, usize)> {
        [Self::Laser, Self::Plasma, Self::Beam, Self::Gas]
            .into_iter()
            .find_map(|kind| {
                Some((
                    kind,
                    name.strip_prefix(kind.prefix())?
                        .parse::<usize>()
                        .ok()?
                        .checked_sub(1)?,
                ))
            })
    }
}

/// One laser, species, beam or gas. QPAD's layout knows it by number, and openPMD by name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    pub(crate) kind: Kind,
    pub(crate) index: usize,
    pub(crate) name: String,
}

impl Source {
    /// The `index`-th of its kind, from 0. What openPMD does not allow in `name` becomes `_`.
    pub fn new(kind: Kind, index: usize, name: &str) -> Self {
        Self {
            kind,
            index,
            name: file_safe(name),
        }
    }

    pub(crate) fn folder(&self) -> String {
        format!("{}{}", self.kind.prefix(), self.index + 1)
    }

    /// The openPMD record of a laser's envelope.
    pub(crate) fn envelope_record(&self) -> String {
        if self.index == 0 {
            ENVELOPE.into()
        } else {
            format!("{ENVELOPE}_{}", self.name)
        }
    }
}

pub(crate) fn file_safe(name: &str) -> String {
    name.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_")
}

pub(crate) const ENVELOPE: &str = "laserEnvelope";

/// A cylindrical component of a vector.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Component {
    /// Radial.
    R,
    /// Azimuthal.
    Phi,
    /// Along the axis.
    Z,
}

impl Component {
    /// r, φ and z.
    pub const ALL: [Self; 3] = [Self::R, Self::Phi, Self::Z];

    pub(crate) fn name(self) -> &'static str {
        ["r", "phi", "z"][self as usize]
    }

    pub(crate) fn openpmd_name(self) -> &'static str {
        ["r", "t", "z"][self as usize]
    }
}

/// A vector field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Vector {
    /// The electric field of the wake and the beams.
    E,
    /// The magnetic field of the wake and the beams.
    B,
    /// The plasma's current density.
    J,
    /// The plasma's vector potential.
    A,
    /// The plasma's part of E.
    PlasmaE,
    /// The plasma's part of B.
    PlasmaB,
}

impl Vector {
    pub(crate) const ALL: [Self; 6] = [
        Self::E,
        Self::B,
        Self::J,
        Self::A,
        Self::PlasmaE,
        Self::PlasmaB,
    ];

    pub(crate) fn letter(self) -> &'static str {
        ["E", "B", "J", "A", "E", "B"][self as usize]
    }

    /// `tag` for the plasma's part of a field, else nothing.
    pub(crate) fn tagged(self, tag: &str) -> &str {
        if matches!(self, Self::PlasmaE | Self::PlasmaB) {
            tag
        } else {
            ""
        }
    }
}

/// A real field on the grid.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// One component of a vector.
    Vector(Vector, Component),
    /// The wake potential ψ.
    Psi,
    /// The plasma's charge density, ions included and beams not.
    Rho,
    /// The susceptibility χ that a laser sees.
    Chi,
    /// The charge density of a species, a beam, or a gas's electrons.
    Density(Source),
    /// The charge density of a gas's ions.
    IonDensity(Source),
}

impl Quantity {
    /// Every quantity that belongs to no source.
    pub(crate) fn fields() -> impl Iterator<Item = Self> {
        let vectors = Vector::ALL
            .into_iter()
            .flat_map(|vector| Component::ALL.map(|part| Self::Vector(vector, part)));
        vectors.chain([Self::Psi, Self::Rho, Self::Chi])
    }

    /// What it measures.
    pub fn dimension(&self) -> Dimension {
        match self {
            Self::Vector(Vector::E | Vector::PlasmaE, _) => Dimension::ElectricField,
            Self::Vector(Vector::B | Vector::PlasmaB, _) => Dimension::MagneticField,
            Self::Vector(Vector::J, _) => Dimension::CurrentDensity,
            Self::Vector(Vector::A, _) => Dimension::VectorPotential,
            Self::Psi => Dimension::Potential,
            Self::Chi => Dimension::Susceptibility,
            Self::Rho | Self::Density(_) | Self::IonDensity(_) => Dimension::ChargeDensity,
        }
    }

    /// The openPMD record, and the component in it.
    pub(crate) fn record(&self) -> (String, Option<&'static str>) {
        match self {
            Self::Vector(vector, part) => (
                format!("{}{}", vector.letter(), vector.tagged("_plasma")),
                Some(part.openpmd_name()),
            ),
            Self::Psi => ("psi".into(), None),
            Self::Rho => ("rho".into(), None),
            Self::Chi => ("chi".into(), None),
            Self::Density(source) => (format!("rho_{}", source.name), None),
            Self::IonDensity(source) => (format!("rho_{}_ions", source.name), None),
        }
    }

    /// QPAD's folder, and its name for the files and the dataset.
    pub(crate) fn qpad_place(&self) -> (String, String) {
        let (owner, name, tag) = match self {
            Self::Vector(vector, part) => (
                FIELDS.into(),
                format!("{}{}", vector.letter(), part.name()),
                vector.tagged("_spec"),
            ),
            Self::Psi => (FIELDS.into(), "Psi".into(), ""),
            Self::Rho => (FIELDS.into(), "Charge".into(), ""),
            Self::Chi => (FIELDS.into(), "Chi".into(), ""),
            Self::Density(source) => (source.folder(), "Charge".into(), ""),
            Self::IonDensity(source) => (source.folder(), "Ion_charge".into(), ""),
        };
        (format!("{owner}/{name}{tag}"), name.to_lowercase())
    }
}

/// A macro-particle in plasma units.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Particle {
    /// x, y and ξ.
    pub position: [f64; 3],
    /// p/mc in x, y and z, where m is the mass of the species.
    pub momentum: [f64; 3],
    /// The charge that it stands for, in e n₀ (c/ωp)³.
    pub charge: f64,
    /// Its spin; zero if it has none.
    pub spin: [f64; 3],
}

impl Particle {
    /// γ = √(1 + u²).
    pub fn gamma(&self) -> f64 {
        self.momentum.iter().fold(1.0, |sum, u| sum + u * u).sqrt()
    }
}
