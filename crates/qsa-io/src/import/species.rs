//! The particles that openPMD's SpeciesType extension names.

/// The charge in e and the mass in mₑ.
pub(super) const ELECTRON: (f64, f64) = (-1.0, 1.0);
const MUON_MASS: f64 = 206.768_282_7;
const PROTON_MASS: f64 = 1_836.152_673_426;

/// Spelled as openPMD-beamphysics does.
const SPECIES: [(&str, (f64, f64)); 8] = [
    ("electron", ELECTRON),
    ("positron", (1.0, 1.0)),
    ("muon", (-1.0, MUON_MASS)),
    ("antimuon", (1.0, MUON_MASS)),
    ("proton", (1.0, PROTON_MASS)),
    ("antiproton", (-1.0, PROTON_MASS)),
    ("H-", (-1.0, PROTON_MASS + 2.0)),
    ("H2+", (1.0, 2.0 * PROTON_MASS + 1.0)),
];

/// The charge and mass of a `speciesType`.
pub(super) fn of_name(name: &str) -> Option<(f64, f64)> {
    let name = name.to_lowercase().replace("anti-", "anti");
    let (_, particle) = SPECIES
        .iter()
        .find(|(known, _)| known.eq_ignore_ascii_case(&name))?;
    Some(*particle)
}

/// The `speciesType` of a charge and mass.
pub(crate) fn name_of(charge: f64, mass: f64) -> Option<&'static str> {
    let close = |a: f64, b: f64| (a / b - 1.0).abs() < 2e-4;
    let (name, _) = SPECIES
        .iter()
        .find(|(_, known)| close(charge, known.0) && close(mass, known.1))?;
    Some(name)
}
