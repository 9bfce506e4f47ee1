//! What real particles a species is made of, and how many each macro-particle stands for.

use super::records::Records;
use super::selection::Assumptions;
use super::series::{Iteration, Writer};
use super::species::{self, ELECTRON};
use crate::error::Attempt;
use crate::h5::Attributes;
use crate::scales::{Dimension, ELECTRON_MASS, ELEMENTARY_CHARGE};

/// No nucleus has this many charges, so a "particle" that has is a macro-particle.
const MOST_CHARGES: f64 = 200.0;
/// In mₑ: every charged particle and ion lies between these.
const MASSES: std::ops::Range<f64> = 0.9..1e6;

pub(super) struct Weights {
    /// The real particles in each macro-particle.
    pub counts: Vec<f64>,
    /// Whether the file gives those counts. If not, they are 1.
    pub is_weighted: bool,
    /// Of one real particle, in C.
    pub charge: f64,
    /// Of one real particle, in kg.
    pub mass: f64,
    /// Whether the file says what the particles are.
    pub is_identified: bool,
    /// Whether momenta are the macro-particles' although their record does not say so.
    is_lumped: bool,
}

impl Weights {
    pub fn read(
        records: &Records,
        iteration: &mut Iteration<'_>,
        assumptions: &Assumptions,
    ) -> Attempt<Self> {
        let named = named_particle(records, assumptions)?;
        let (charge, mass) = named.or(assumptions.particle).unwrap_or(ELECTRON);
        let (has_charge, has_mass) = (records.has("charge"), records.has("mass"));
        let mut weights = Self {
            counts: vec![1.0; records.count()],
            is_weighted: false,
            charge: charge * ELEMENTARY_CHARGE,
            mass: mass * ELECTRON_MASS,
            is_identified: named.is_some() || has_charge || has_mass,
            is_lumped: false,
        };
        if named.is_none() && !(has_charge && has_mass) {
            let lacking = ["charge or mass", "charge", "mass"]
                [usize::from(has_mass) + 2 * usize::from(has_charge)];
            let taken = species::name_of(charge, mass).unwrap_or("given particle");
            iteration.remarks.push(format!(
                "the file has no {lacking}, so the {taken}'s is taken"
            ));
        }

        if records.has("weighting") {
            weights.counts = records.component("weighting", None)?;
            weights.is_weighted = !records.is_normalized() || records.has_hipace_unit("weighting");
            if weights.counts.iter().any(|count| *count < 0.0) {
                return Err("a particle has a negative `weighting`".into());
            }
        }
        let is_foreign = iteration.writer()? != Writer::Own;
        if has_charge {
            let mut charges =
                weights.of_real_particle(records, "charge", Dimension::Charge.powers())?;
            let is_macro = |charge: &f64| charge.abs() > MOST_CHARGES * ELEMENTARY_CHARGE;
            let is_flagged = !weights.is_weighted && records.weighting_power("charge")? != 0.0;
            if is_foreign
                && weights.counts.iter().all(|count| *count == 1.0)
                && (is_flagged || charges.iter().any(is_macro))
            {
                weights.count_by_charge(records, &mut charges)?;
                iteration.remarks.push(
                    "there is no weighting, and `charge` is taken as the macro-particle's".into(),
                );
            }
            weights.charge = weights
                .shared("charge", &charges)?
                .unwrap_or(weights.charge);
        }
        if has_mass {
            let masses = weights.masses(records)?;
            weights.mass = weights.shared("mass", &masses)?.unwrap_or(weights.mass);
        }
        if iteration.is_beam_physics && !weights.is_weighted {
            weights.count_by_weight(records)?;
        }

        let (charge, mass) = (
            weights.charge / ELEMENTARY_CHARGE,
            weights.mass / ELECTRON_MASS,
        );
        let is_real = (0.9..=MOST_CHARGES).contains(&charge.abs()) && MASSES.contains(&mass);
        if mass < 0.0 || (is_foreign && (has_charge || has_mass) && !is_real) {
            return Err(format!(
                "no real particle has a `charge` of {charge:.3e} e and a `mass` of {mass:.3e} electron masses; check their `unitSI` and `macroWeighted`"
            )
            .into());
        }
        Ok(weights)
    }

    /// The component at `path` for one real particle, where the file holds the macro-particle's.
    pub fn of_real_particle(
        &self,
        records: &Records,
        path: &str,
        powers: [f64; 7],
    ) -> Attempt<Vec<f64>> {
        self.divided(records, path, records.component(path, Some(powers))?)
    }

    /// The dimension of a mass is not checked, since FBPIC gives that of a length.
    fn masses(&self, records: &Records) -> Attempt<Vec<f64>> {
        self.divided(records, "mass", records.component("mass", None)?)
    }

    fn divided(&self, records: &Records, path: &str, mut values: Vec<f64>) -> Attempt<Vec<f64>> {
        let power = if self.is_lumped {
            1.0
        } else {
            records.weighting_power(path)?
        };
        for (value, count) in values.iter_mut().zip(&self.counts) {
            if *count > 0.0 {
                *value /= count.powf(power);
            }
        }
        Ok(values)
    }

    /// Takes the counts from the macro-particles' `charges`, which become the real particles'.
    /// Mass and momentum are the macro-particles' too, unless the mass is plainly one particle's.
    fn count_by_charge(&mut self, records: &Records, charges: &mut [f64]) -> Attempt<()> {
        let unit = self.charge.abs();
        let masses = records.has("mass").then(|| self.masses(records));
        for (count, charge) in self.counts.iter_mut().zip(charges) {
            *count = charge.abs() / unit;
            *charge = unit.copysign(*charge);
        }
        let is_lump = |(mass, count): (&f64, &f64)| {
            let mass = mass / ELECTRON_MASS;
            *count > 0.0 && mass / count > MASSES.start && species::name_of(1.0, mass).is_none()
        };
        self.is_lumped = masses
            .transpose()?
            .is_some_and(|masses| masses.iter().zip(&self.counts).any(is_lump));
        self.is_weighted = true;
        Ok(())
    }

    /// BeamPhysics has a `weight`, usually in coulombs, and the `totalCharge` of dead and living.
    fn count_by_weight(&mut self, records: &Records) -> Attempt<()> {
        let total = records.group.optional_number("totalCharge")?;
        let total = total
            .map(|total| Attempt::Ok(total.abs() * records.group.number("chargeUnitSI")?))
            .transpose()?;
        let charges = if records.has("weight") {
            let weights = records.component("weight", Some(Dimension::Charge.powers()))?;
            let sum: f64 = weights.iter().map(|weight| weight.abs()).sum();
            // Without a dimension, a weight may as well be a count or a share.
            let dimension = records.location("weight")?.list::<f64>("unitDimension");
            let is_charge = dimension.is_ok_and(|powers| powers == Dimension::Charge.powers());
            if !is_charge && total.is_none_or(|total| sum > 1.001 * total) {
                return Err("the `weight` is not in coulombs by its `unitDimension` or by the `totalCharge`".into());
            }
            weights
        } else if let Some(total) = total {
            vec![total / records.stored() as f64; records.count()]
        } else {
            return Ok(());
        };
        self.counts = charges.iter().map(|q| (q / self.charge).abs()).collect();
        self.is_weighted = true;
        Ok(())
    }

    /// The charge or mass that all the particles share; `None` if none has any weight.
    fn shared(&self, name: &str, values: &[f64]) -> Attempt<Option<f64>> {
        let weighed = values.iter().zip(&self.counts);
        let mut values = weighed.filter_map(|(value, count)| (*count > 0.0).then_some(*value));
        let first = values.next();
        if first.is_some_and(|first| {
            first == 0.0 || values.any(|value| (value / first - 1.0).abs() > 1e-5)
        }) {
            return Err(format!(
                "the particles of a beam must share one `{name}` that is not zero"
            )
            .into());
        }
        Ok(first)
    }
}

/// The charge and mass of the `speciesType`. An unknown one needs them from elsewhere.
fn named_particle(records: &Records, assumptions: &Assumptions) -> Attempt<Option<(f64, f64)>> {
    let Some(name) = records.group.optional_text("speciesType")? else {
        return Ok(None);
    };
    let is_told = assumptions.particle.is_some() || records.has("charge") && records.has("mass");
    match species::of_name(&name) {
        None if !is_told => Err(format!(
            "the charge and mass of the `speciesType` `{name}` are unknown; give its `particle`"
        )
        .into()),
        particle => Ok(particle),
    }
}
