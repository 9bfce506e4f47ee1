//! `history.csv`: a row a step, in lab units that the column names state.

use std::fs::{File, OpenOptions};
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::error::{At, Result};
use crate::folder::{HISTORY, TRACKS};
use crate::scales::{Dimension, LIGHT_SPEED, Scales};
use crate::table::{Table, csv_line};

/// Something measured once a step. Its column is `OWNER_NAME`, or `NAME` for the run as a whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Measure {
    /// The distance travelled.
    Distance,
    /// A laser's peak |a|.
    A0,
    /// A laser's spot size.
    Spot,
    /// A laser's energy.
    LaserEnergy,
    /// A laser's mean frequency over its carrier's.
    Frequency,
    /// The peak |E_z|.
    PeakEz,
    /// A beam's charge.
    Charge,
    /// A beam's mean energy a particle, γmc².
    Energy,
    /// A beam's rms energy spread over its mean energy.
    Spread,
    /// A beam's rms size in x.
    SizeX,
    /// A beam's rms size in y.
    SizeY,
    /// A beam's rms length.
    SizeXi,
    /// A beam's normalized emittance in x.
    EmittanceX,
    /// A beam's normalized emittance in y.
    EmittanceY,
    /// A beam's or a laser's mean x.
    CentroidX,
    /// A beam's or a laser's mean y.
    CentroidY,
    /// A beam's or a laser's mean ξ.
    CentroidXi,
    /// The charge that a beam has lost so far.
    LostCharge,
    /// The plasma charge, for each unit of distance, that was removed as nearly trapped.
    PlasmaRemoved,
    /// The plasma charge, for each unit of distance, that left through the wall.
    PlasmaLost,
    /// The mean corrector passes a slice.
    Passes,
    /// The most corrector passes in one slice.
    MostPasses,
    /// A laser's rms length, as the full width at half maximum of a Gaussian that has it.
    LaserDuration,
    /// The share of a laser's photons that is still in the box.
    Photons,
    /// The share of a laser's photons that has reached the wall.
    LightAtWall,
    /// The share of a laser's photons that has left by the back of the window.
    LightAtBack,
    /// The charge that a beam has lost at the wall.
    LostAtWall,
    /// The charge that a beam has lost at the back of the window.
    LostAtBack,
    /// The charge that a beam still has past an open wall.
    BeyondWall,
    /// The energy left in the wake so far.
    WakeEnergy,
    /// The wake's energy less what the drivers have spent, over the energy exchanged.
    EnergyError,
    /// The ripple of E_z from node to node at the back of the window, over E_z.
    Noise,
    /// The slices on which the corrector ran out of passes.
    Unconverged,
    /// The slices that the plasma strode over.
    Skipped,
    /// The share of a laser's photons that ionization has taken.
    LightIonizing,
    /// The charge that a gas has freed so far.
    FreedCharge,
    /// The part of it that was not trapped.
    UntrappedCharge,
    /// A beam's Twiss β in x.
    BetaX,
    /// A beam's Twiss β in y.
    BetaY,
    /// A beam's Twiss α in x.
    AlphaX,
    /// A beam's Twiss α in y.
    AlphaY,
    /// A beam's rms angle in x.
    DivergenceX,
    /// A beam's rms angle in y.
    DivergenceY,
    /// The normalized emittance in x of a beam's core.
    CoreEmittanceX,
    /// The normalized emittance in y of a beam's core.
    CoreEmittanceY,
    /// The share of a beam's charge that is outside its core.
    Halo,
    /// A beam's peak current.
    PeakCurrent,
    /// The mean E_z that a beam feels, positive if it accelerates.
    Gradient,
    /// That field over the peak decelerating field in the beams that drive.
    TransformerRatio,
    /// The power that a beam gains, over what the drivers spend.
    Efficiency,
    /// The middle of a slice of a beam.
    Xi,
    /// The current in a slice of a beam.
    Current,
    /// The energy that a beam has radiated.
    Radiated,
    /// The number of its photons.
    RadiatedPhotons,
    /// Their mean critical energy.
    CriticalEnergy,
}

impl Measure {
    /// The column's name, what it measures, and how many of its unit make one SI unit.
    pub(crate) fn column(self) -> (&'static str, Dimension, f64) {
        use Dimension::{
            Charge, Current, ElectricField, FieldEnergy, Length, LineCharge, One, ParticleEnergy,
        };
        match self {
            Self::Radiated => ("radiated_J", FieldEnergy, 1.0),
            Self::RadiatedPhotons => ("radiated_photons", One, 1.0),
            Self::CriticalEnergy => ("critical_keV", ParticleEnergy, 1e-3),
            Self::Distance => ("distance_mm", Length, 1e3),
            Self::A0 => ("a0", One, 1.0),
            Self::Spot => ("spot_um", Length, 1e6),
            Self::LaserEnergy => ("energy_J", FieldEnergy, 1.0),
            Self::Frequency => ("frequency_ratio", One, 1.0),
            Self::PeakEz => ("peak_ez_GV_per_m", ElectricField, 1e-9),
            Self::Charge => ("charge_pC", Charge, 1e12),
            Self::Energy => ("energy_MeV", ParticleEnergy, 1e-6),
            Self::Spread => ("spread_percent", One, 100.0),
            Self::SizeX => ("size_x_um", Length, 1e6),
            Self::SizeY => ("size_y_um", Length, 1e6),
            Self::SizeXi => ("size_xi_um", Length, 1e6),
            Self::EmittanceX => ("emittance_x_um", Length, 1e6),
            Self::EmittanceY => ("emittance_y_um", Length, 1e6),
            Self::CentroidX => ("centroid_x_um", Length, 1e6),
            Self::CentroidY => ("centroid_y_um", Length, 1e6),
            Self::CentroidXi => ("centroid_xi_um", Length, 1e6),
            Self::LostCharge => ("lost_pC", Charge, 1e12),
            Self::PlasmaRemoved => ("plasma_removed_pC_per_mm", LineCharge, 1e9),
            Self::PlasmaLost => ("plasma_lost_pC_per_mm", LineCharge, 1e9),
            Self::Passes => ("mean_passes", One, 1.0),
            Self::MostPasses => ("most_passes", One, 1.0),
            Self::LaserDuration => ("duration_fs", Length, 1e15 / LIGHT_SPEED),
            Self::Photons => ("photons_percent", One, 100.0),
            Self::LightAtWall => ("at_wall_percent", One, 100.0),
            Self::LightAtBack => ("through_back_percent", One, 100.0),
            Self::LostAtWall => ("lost_wall_pC", Charge, 1e12),
            Self::LostAtBack => ("lost_back_pC", Charge, 1e12),
            Self::BeyondWall => ("beyond_wall_pC", Charge, 1e12),
            Self::WakeEnergy => ("left_in_wake_J", FieldEnergy, 1.0),
            Self::EnergyError => ("energy_error_percent", One, 100.0),
            Self::Noise => ("noise_percent", One, 100.0),
            Self::Unconverged => ("unconverged_slices", One, 1.0),
            Self::Skipped => ("skipped_slices", One, 1.0),
            Self::LightIonizing => ("ionizing_percent", One, 100.0),
            Self::FreedCharge => ("freed_pC", Charge, 1e12),
            Self::UntrappedCharge => ("untrapped_pC", Charge, 1e12),
            Self::BetaX => ("beta_x_mm", Length, 1e3),
            Self::BetaY => ("beta_y_mm", Length, 1e3),
            Self::AlphaX => ("alpha_x", One, 1.0),
            Self::AlphaY => ("alpha_y", One, 1.0),
            Self::DivergenceX => ("divergence_x_mrad", One, 1e3),
            Self::DivergenceY => ("divergence_y_mrad", One, 1e3),
            Self::CoreEmittanceX => ("emittance_x_core_um", Length, 1e6),
            Self::CoreEmittanceY => ("emittance_y_core_um", Length, 1e6),
            Self::Halo => ("halo_percent", One, 100.0),
            Self::PeakCurrent => ("peak_current_kA", Current, 1e-3),
            Self::Gradient => ("gradient_GV_per_m", ElectricField, 1e-9),
            Self::TransformerRatio => ("transformer_ratio", One, 1.0),
            Self::Efficiency => ("efficiency_percent", One, 100.0),
            Self::Xi => ("xi_um", Length, 1e6),
            Self::Current => ("current_kA", Current, 1e-3),
        }
    }

    /// The column's value for one plasma unit.
    pub(crate) fn factor(self, scales: Scales) -> f64 {
        let (_, dimension, per_si) = self.column();
        scales.si(dimension) * per_si
    }

    /// Each owner's values in `table`, in plasma units.
    #[cfg(feature = "plot")]
    pub(crate) fn series(self, table: &Table, scales: Scales) -> Vec<(String, Vec<f64>)> {
        let of_column = |column: &String| {
            let owner = column.strip_suffix(self.column().0)?;
            let owner = if owner.is_empty() {
                owner
            } else {
                owner.strip_suffix('_')?
            };
            Some((
                owner.to_owned(),
                table
                    .column(column)?
                    .iter()
                    .map(|value| value / self.factor(scales))
                    .collect(),
            ))
        };
        table.columns().iter().filter_map(of_column).collect()
    }
}

/// One row of the history.
///
/// ```
/// use qsa_io::{HistoryRow, Measure, Scales};
/// let scales = Scales::new(1e24)?;
/// let mut row = HistoryRow::new(3, 30.0, scales);
/// row.add("witness", Measure::Energy, 2000.0, scales);
/// let (name, value) = &row.cells()[3];
/// assert_eq!((name.as_str(), value.round()), ("witness_energy_MeV", 1022.0));
/// # Ok::<(), qsa_io::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct HistoryRow {
    cells: Vec<(String, f64)>,
}

impl HistoryRow {
    /// A row with the columns `step`, `s` (in c/ωp) and `distance_mm`.
    pub fn new(step: usize, s: f64, scales: Scales) -> Self {
        let mut row = Self {
            cells: vec![("step".into(), step as f64), ("s".into(), s)],
        };
        row.add("", Measure::Distance, s, scales);
        row
    }

    /// Adds `value`, given in plasma units; NaN stands for "not measured". `owner` names a laser
    /// or a beam, and is empty for the run as a whole.
    pub fn add(&mut self, owner: &str, measure: Measure, value: f64, scales: Scales) {
        let name = measure.column().0;
        let name = if owner.is_empty() {
            name.to_owned()
        } else {
            format!("{owner}_{name}")
        };
        self.cells.push((name, value * measure.factor(scales)));
    }

    /// The columns' names and values.
    pub fn cells(&self) -> &[(String, f64)] {
        &self.cells
    }
}

/// The history file of a run. It holds nothing open, so processes may take turns to append.
#[derive(Clone, Debug)]
pub struct History {
    path: PathBuf,
}

impl History {
    /// The history of the run in `dir`. Touches no file.
    pub fn of_run(dir: impl AsRef<Path>) -> Self {
        Self {
            path: dir.as_ref().join(HISTORY),
        }
    }

    /// The tracks of a beam in `dir`, whose rows also start with their step.
    pub fn of_tracks(dir: impl AsRef<Path>, beam: &str) -> Self {
        Self {
            path: dir.as_ref().join(format!("{TRACKS}{beam}.csv")),
        }
    }

    /// Those of all beams.
    pub fn all_tracks(dir: impl AsRef<Path>) -> Result<Vec<Self>> {
        let names = crate::paths::names(dir.as_ref())?;
        let beams = names
            .iter()
            .filter_map(|name| name.strip_prefix(TRACKS)?.strip_suffix(".csv"));
        Ok(beams.map(|beam| Self::of_tracks(&dir, beam)).collect())
    }

    /// The rows so far; none if there is no file yet.
    pub fn read(&self) -> Result<Table> {
        if self.path.exists() {
            Table::read(&self.path)
        } else {
            Ok(Table::default())
        }
    }

    /// Drops the rows from `step` on, and any half-written line, so that a run can resume there.
    pub fn truncate(&self, step: usize) -> Result<()> {
        if !self.path.exists() {
            return Ok(());
        }
        let mut table = if step == 0 {
            Table::default()
        } else {
            self.read()?
        };
        table.retain(|row| row[0] < step as f64);
        if table.rows().is_empty() {
            std::fs::remove_file(&self.path).writing(&self.path)
        } else {
            table.write(&self.path)
        }
    }

    /// Adds a row, and the header before the first. A failed write leaves the file as it was.
    ///
    /// A file that an earlier release began keeps its own columns, which are the first of today's.
    pub fn append(&self, row: &HistoryRow) -> Result<()> {
        let mut table = Table::new(row.cells.iter().map(|cell| &cell.0));
        table.push(row.cells.iter().map(|cell| cell.1).collect())?;
        self.extend(&table)
    }

    /// Likewise adds several rows.
    pub fn extend(&self, rows: &Table) -> Result<()> {
        if !self.path.exists() {
            return rows.write(&self.path);
        }
        let mut file = OpenOptions::new()
            .read(true)
            .append(true)
            .open(&self.path)
            .writing(&self.path)?;
        let mut header = String::new();
        BufReader::new(&file)
            .read_line(&mut header)
            .reading(&self.path)?;
        let columns = header.split(',').count().min(rows.columns().len());
        let lines: String = rows
            .rows()
            .iter()
            .map(|row| csv_line(&row[..columns]))
            .collect();
        let length = file.metadata().writing(&self.path)?.len();
        file.write_all(lines.as_bytes())
            .inspect_err(|_| drop(file.set_len(length)))
            .writing(&self.path)
    }

    /// Forces the rows to disk, as a checkpoint that relies on them should first.
    pub fn sync(&self) -> Result<()> {
        if self.path.exists() {
            File::open(&self.path)
                .and_then(|file| file.sync_data())
                .writing(&self.path)
        } else {
            Ok(())
        }
    }
}
