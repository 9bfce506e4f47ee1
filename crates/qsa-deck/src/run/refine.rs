//! The same run at a finer resolution.

use super::Run;
use crate::build;
use crate::error::Result;
use crate::syntax::{Node, Value};

/// A QPAD particle file counts charge in cells, so this must follow their size.
const RAW_CHARGE: [&str; 3] = ["beam", "raw", "charge_factor"];

/// One way to make a run finer or wider.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Refinement {
    /// Halve Δr.
    Radial,
    /// Halve Δξ, and the plasma's strides with it.
    Xi,
    /// Halve every Δs.
    Step,
    /// Double the particles of plasmas, gases and beams; with M > 0, double the angles too.
    Particles,
    /// Add a harmonic.
    Modes,
    /// Double the radius, and keep the cells that there are.
    Radius,
    /// Lengthen the window by half at the back and a tenth at the front, and keep Δξ.
    Window,
    /// As `Particles`, for plasmas and gases alone.
    PlasmaParticles,
    /// As `Particles`, for beams alone. An injected one gets twice the quanta of its gas.
    BeamParticles,
    /// Take no shortcut that has an error.
    Shortcuts,
}

impl Refinement {
    /// Those that keep the box.
    pub const ALL: [Self; 5] = [
        Self::Radial,
        Self::Xi,
        Self::Step,
        Self::Particles,
        Self::Modes,
    ];
}

impl Run {
    /// This run with one resolution refined and all else, chosen values and seed included, kept.
    /// `None` where that cannot change the result: no steps, no particles, or M = 0 and nothing but
    /// round formulas, with no beam particles to break the symmetry.
    ///
    /// ```
    /// use qsa_deck::Refinement;
    ///
    /// let run = qsa_deck::example("lwfa").unwrap().deck().resolve()?;
    /// assert_eq!(run.refined(Refinement::Step)?.unwrap().steps(), 2 * run.steps());
    /// assert!(run.refined(Refinement::Modes)?.is_none());
    /// # Ok::<(), qsa_deck::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the finer run is past a limit, or the field that is to be refined has been edited.
    pub fn refined(&self, refinement: Refinement) -> Result<Option<Self>> {
        let mut deck = self.provenance.deck.clone();
        match refinement {
            Refinement::Radial => {
                scale(&mut deck, &["grid", "axis_cell"], None, 0.5);
                set_cells(&mut deck, 0, 2.0 * self.grid.cells() as f64);
                scale(&mut deck, &RAW_CHARGE, Some(1.0), 4.0);
            }
            Refinement::Xi => {
                set_cells(&mut deck, 1, 2.0 * self.xi.slices() as f64);
                self.scale_shortcuts(&mut deck, 0.25);
                scale(&mut deck, &RAW_CHARGE, Some(1.0), 2.0);
            }
            Refinement::Step if self.steps() > 0 => {
                scale(&mut deck, &["simulation", "step_divisions"], Some(1.0), 2.0)
            }
            Refinement::Particles => self.double_particles(&mut deck, &["plasma", "gas", "beam"]),
            Refinement::PlasmaParticles => self.double_particles(&mut deck, &["plasma", "gas"]),
            Refinement::BeamParticles => self.double_particles(&mut deck, &["beam"]),
            Refinement::Shortcuts => self.scale_shortcuts(&mut deck, 0.0),
            Refinement::Radius => self.widen(&mut deck),
            Refinement::Window => self.lengthen(&mut deck),
            Refinement::Modes if !self.is_exactly_round() => {
                deck.get_mut("grid")
                    .into_iter()
                    .for_each(|grid| grid.put("max_mode", self.max_mode + 1));
                for species in ["plasma", "gas"] {
                    for entry in deck.get_mut(species).map_or(&mut [][..], Node::items_mut) {
                        let angles = entry.get("angles").and_then(Node::number).unwrap_or(0.0);
                        entry.put("angles", angles.max(4.0 * (self.max_mode + 1) as f64));
                    }
                }
            }
            Refinement::Step | Refinement::Modes => {}
        }
        if deck.to_json() == self.resolved() {
            return Ok(None);
        }
        self.rebuilt(&deck).map(Some)
    }

    /// The run of a changed copy of the resolved deck, with this one's edits.
    pub(super) fn rebuilt(&self, deck: &Node) -> Result<Self> {
        let mut run = build::run(deck, &self.provenance.setting, Vec::new())?;
        self.carry_edits(&mut run)?;
        (run.dialect, run.nodes) = (self.dialect, self.nodes);
        (run.output, run.checkpoint) = (self.output.clone(), self.checkpoint.clone());
        Ok(run)
    }

    fn scale_shortcuts(&self, deck: &mut Node, factor: f64) {
        if self.species.is_empty() && self.gases.is_empty() {
            return;
        }
        if deck.get("solver").is_none() {
            deck.put("solver", Value::Table(Vec::new()));
        }
        scale(
            deck,
            &["solver", "shortcuts"],
            Some(self.wake.shortcut_error()),
            factor,
        );
    }

    fn is_exactly_round(&self) -> bool {
        let scales = &self.provenance.scales;
        self.max_mode == 0
            && scales.modes_needed() == 0
            && scales.beams.iter().all(|beam| beam.is_frozen)
            && scales.lasers.iter().all(|laser| laser.file.is_none())
            && scales
                .plasmas
                .iter()
                .all(|plasma| plasma.density.is_round())
    }

    fn widen(&self, deck: &mut Node) {
        let (cells, radii) = (self.grid.cells() as f64, self.grid.radii());
        // The nodes of a stretched grid are at a sinh(εi)/sinh ε, so the second is at 2a cosh ε.
        let growth = (0.5 * radii[2] / radii[1]).max(1.0).acosh();
        let factor = match self.grid.uniform_spacing() {
            None if growth > 0.0 => {
                ((2.0 * (growth * cells).sinh()).asinh() / growth).floor() / cells
            }
            _ => 2.0,
        };
        scale(deck, &["grid", "radius"], None, 2.0);
        set_cells(deck, 0, (factor * cells).round());
        scale(deck, &RAW_CHARGE, Some(1.0), (factor / 2.0).powi(2));
    }

    fn lengthen(&self, deck: &mut Node) {
        let (xi, slices) = (self.xi, self.xi.slices());
        let [ahead, behind] = [slices.div_ceil(10), slices.div_ceil(2)].map(|count| count as f64);
        let ends = [
            xi.front() - ahead * xi.spacing(),
            xi.back() + behind * xi.spacing(),
        ];
        deck.get_mut("grid")
            .into_iter()
            .for_each(|grid| grid.put("xi", ends));
        set_cells(deck, 1, ahead + slices as f64 + behind);
    }

    fn double_particles(&self, deck: &mut Node, sections: &[&str]) {
        for &section in sections {
            scale(deck, &[section, "particles"], None, 2.0);
            if self.max_mode > 0 {
                scale(deck, &[section, "angles"], None, 2.0);
            }
        }
        for gas in deck.get_mut("gas").map_or(&mut [][..], Node::items_mut) {
            if sections.contains(&"beam") && gas.get("injects").is_some() {
                scale(gas, &["quanta"], None, 2.0);
            }
        }
        for beam in deck.get_mut("beam").map_or(&mut [][..], Node::items_mut) {
            if sections.contains(&"beam")
                && beam.get("axis").is_some()
                && beam.get("density").is_some()
            {
                let given = |k: usize, default| {
                    beam.get("lattice")
                        .and_then(|lattice| lattice.items()[k].number())
                        .unwrap_or(default)
                };
                beam.put(
                    "lattice",
                    [2.0 * given(0, 2.0), given(1, 1.0), given(2, 2.0)],
                );
            }
        }
    }
}

fn set_cells(deck: &mut Node, direction: usize, count: f64) {
    if let Some(cells) = deck.get_mut("grid").and_then(|grid| grid.get_mut("cells")) {
        cells.items_mut()[direction].value = count.into();
    }
}

/// Multiplies the number at `path`, in every entry of the lists on the way.
fn scale(node: &mut Node, path: &[&str], default: Option<f64>, factor: f64) {
    let Some((&name, rest)) = path.split_first() else {
        node.value = (node.number().unwrap_or(0.0) * factor).into();
        return;
    };
    node.items_mut()
        .iter_mut()
        .for_each(|item| scale(item, path, default, factor));
    match (node.get_mut(name), default) {
        (Some(member), _) => scale(member, rest, default, factor),
        (None, Some(default)) if rest.is_empty() => node.put(name, default * factor),
        (None, _) => {}
    }
}
