//! One bunch as openPMD with the BeamPhysics extension, which lattice and FEL codes read.

use std::path::Path;

use hdf5::{File, Group};

use crate::error::{At, Attempt, Result};
use crate::h5::{self, Attributes};
use crate::import::ImportedBeam;
use crate::import::species::name_of;
use crate::output::NAME_ATTRIBUTE;
use crate::quantity::Particle;
use crate::scales::{Dimension, ELECTRON_MASS, ELEMENTARY_CHARGE, LIGHT_SPEED, Scales};
use crate::units::{MASS, MOMENTUM, TIME};
use crate::version::SOFTWARE;
use crate::whole::Draft;

/// Writes `beam`, whose `particle` has a charge in e and a mass in mₑ, as it is at t = `s`/c.
pub(super) fn write(
    path: &Path,
    beam: &ImportedBeam,
    particle: (f64, f64),
    s: f64,
    scales: Scales,
) -> Result<()> {
    let draft = Draft::new(path)?;
    let file = h5::create(&draft)?;
    fill(&file, beam, particle, s, scales)
        .and_then(|()| h5::close(file))
        .writing(path)?;
    draft.publish()
}

fn fill(
    file: &File,
    beam: &ImportedBeam,
    (charge, mass): (f64, f64),
    s: f64,
    scales: Scales,
) -> Attempt<()> {
    for (name, value) in [
        ("openPMD", "2.0.0"),
        ("openPMDextension", "BeamPhysics;SpeciesType"),
        ("basePath", "/"),
        ("particlesPath", "particles"),
        ("software", SOFTWARE),
    ] {
        file.set_text(name, value)?;
    }
    let (particles, species) = (&beam.particles, name_of(charge, mass).unwrap_or("other"));
    let (metres, coulombs) = (scales.si(Dimension::Length), scales.si(Dimension::Charge));
    let group = h5::group(&h5::group(file, "particles")?, species)?;
    group.set_text("speciesType", species)?;
    group.set("numParticles", particles.len() as u64)?;
    group.set(
        "totalCharge",
        particles.iter().map(|p| p.charge.abs()).sum::<f64>() * coulombs,
    )?;
    group.set("chargeUnitSI", 1.0)?;
    if let Some(name) = &beam.name {
        group.set_text(NAME_ATTRIBUTE, name)?;
    }

    let column =
        |parent: &Group, name: &str, powers: [f64; 7], value: &dyn Fn(&Particle) -> f64| {
            let values: Vec<f64> = particles.iter().map(value).collect();
            let builder = parent.new_dataset_builder().obj_track_times(false);
            let dataset = builder.with_data(&values).create(name)?;
            dataset.set("unitSI", 1.0)?;
            dataset.set_list("unitDimension", &powers)
        };
    let vector = |record, powers, value: &dyn Fn(&Particle, usize) -> f64| {
        let record = h5::group(&group, record)?;
        let mut axes = ["x", "y", "z"].into_iter().enumerate();
        axes.try_for_each(|(axis, name)| column(&record, name, powers, &|p| value(p, axis)))
    };
    vector("position", Dimension::Length.powers(), &|p, axis| {
        let [x, y, xi] = p.position;
        [x, y, s - xi][axis] * metres
    })?;
    vector("momentum", MOMENTUM, &|p, axis| {
        p.momentum[axis] * mass * ELECTRON_MASS * LIGHT_SPEED
    })?;
    if beam.has_spin {
        vector("spin", Dimension::One.powers(), &|p, axis| p.spin[axis])?;
    }
    column(&group, "weight", Dimension::Charge.powers(), &|p| {
        p.charge.abs() * coulombs
    })?;
    if let Some(ids) = &beam.ids {
        let builder = group.new_dataset_builder().obj_track_times(false);
        let dataset = builder.with_data(ids).create("id")?;
        dataset.set("unitSI", 1.0)?;
        dataset.set_list("unitDimension", &Dimension::One.powers())?;
    }
    for (name, value, powers) in [
        ("time", s / scales.frequency(), TIME),
        ("particleStatus", 1.0, Dimension::One.powers()),
        (
            "charge",
            charge * ELEMENTARY_CHARGE,
            Dimension::Charge.powers(),
        ),
        ("mass", mass * ELECTRON_MASS, MASS),
    ] {
        h5::constant(&group, name, value, 1.0, particles.len())?
            .set_list("unitDimension", &powers)?;
    }
    Ok(())
}
