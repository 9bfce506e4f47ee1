//! The thinned-out wake that the summary shows.

use std::f64::consts::PI;
use std::path::Path;

use azimodal::{ComplexField, RealField};
use ndarray::Array2;
use qsa_grid::{RadialGrid, XiGrid};

use super::field_view::both_sides;
use super::phase_space::deposit;
use crate::error::{At, Attempt, Result};
use crate::folder::SNAPSHOT;
use crate::h5::{self, Attributes};
use crate::output::VERSION_ATTRIBUTE;
use crate::quantity::Particle;
use crate::saved::{SavedField, SavedRun, along_ray};
use crate::version::{FORMAT_VERSION, check_version};
use crate::whole::Draft;

/// The most radii and slices that are kept: about what the picture has pixels for.
const MOST: [usize; 2] = [300, 640];
/// Without a plasma density, the first of these that is saved stands for the wake.
pub(super) const WAKE_FIELDS: [&str; 3] = ["rho", "Ez", "psi"];
pub(super) const ELECTRONS: &str = "electrons";
pub(super) const LASERS: &str = "lasers";
/// These start the names of a beam's density, and of its particles as seen from the side.
pub(super) const BEAM: &str = "beam ";
pub(super) const PROJECTED_BEAM: &str = "beam projection ";

/// This starts the name of a beam's spectrum: a row of energies, and one of the charge for each unit of energy.
pub(super) const SPECTRUM: &str = "spectrum ";
const SPECTRUM_BINS: usize = 80;

/// The plane y = 0 of one step, thinned to what a picture can show, for `summary.png`.
///
/// A run fills one during its last sweep in the plasma and [saves](Self::save) it, so the summary does not
/// depend on which quantities the deck asked for. It takes a few megabytes on any grid.
#[derive(Clone, Debug)]
pub struct Snapshot {
    pub(super) step: usize,
    pub(super) s: f64,
    pub(super) xis: Vec<f64>,
    pub(super) xs: Vec<f64>,
    /// Named values at (ξ, x).
    pub(super) planes: Vec<(String, Array2<f32>)>,
    pub(super) axial_field: Vec<f64>,
    strides: [usize; 2],
}

impl Snapshot {
    /// An empty snapshot of `step`, at the distance `s`. Slices are to come on the whole of `grid`.
    pub fn new(step: usize, s: f64, grid: &RadialGrid, xi: &XiGrid) -> Self {
        let grid = grid.whole();
        let strides = [
            grid.nodes().div_ceil(MOST[0]),
            xi.slices().div_ceil(MOST[1]),
        ];
        let radii: Vec<_> = grid.radii().iter().copied().step_by(strides[0]).collect();
        let xis = (0..xi.slices())
            .step_by(strides[1])
            .map(|slice| xi.position(slice))
            .collect();
        Self {
            step,
            s,
            xis,
            xs: both_sides(&radii),
            planes: Vec::new(),
            axial_field: Vec::new(),
            strides,
        }
    }

    /// Keeps x ≥ 0 alone, for a run with no harmonics. The picture mirrors it. Call it before any slice.
    #[must_use]
    pub fn of_one_side(mut self) -> Self {
        self.xs.retain(|x| *x >= 0.0);
        self
    }

    /// Where x = 0 is.
    pub(super) fn axis(&self) -> usize {
        self.xs.partition_point(|x| *x < 0.0)
    }

    /// Whether `slice` is one of those that are kept. Others are ignored.
    pub fn holds(&self, slice: usize) -> bool {
        self.row(slice).is_some()
    }

    /// Adds the charge density of plasma electrons on a slice. The node on the axis has too few
    /// particles to be smooth, so the picture takes the mean of the next one instead.
    pub fn add_electrons(&mut self, slice: usize, density: &RealField) {
        let ray = |phi| {
            let mut values = along_ray(density, phi);
            if let ([axis, ..], [_, next, ..]) = (&mut values[..], density.round()) {
                *axis = *next;
            }
            values
        };
        self.add(ELECTRONS, slice, ray, |sum, density| sum - density);
    }

    /// Sets the charge density of the `beam`-th beam on a slice.
    pub fn set_beam(&mut self, beam: usize, slice: usize, density: &RealField) {
        self.add(
            &format!("{BEAM}{beam}"),
            slice,
            |phi| along_ray(density, phi),
            |_, density| density.abs(),
        );
    }

    /// Sets the spectrum of a beam from the energy, in mₑc², and the charge of each particle.
    pub fn set_spectrum(&mut self, beam: &str, particles: &[[f64; 2]]) {
        let highest = particles
            .iter()
            .map(|[energy, _]| *energy)
            .fold(0.0, f64::max);
        if highest > 0.0 {
            let width = 1.05 * highest / SPECTRUM_BINS as f64;
            let mut rows = Array2::from_shape_fn((2, SPECTRUM_BINS), |(row, bin)| {
                ((1 - row) as f64 * (bin as f64 + 0.5) * width) as f32
            });
            for [energy, charge] in particles {
                rows[(1, ((energy / width) as usize).min(SPECTRUM_BINS - 1))] +=
                    (charge.abs() / width) as f32;
            }
            self.planes.push((format!("{SPECTRUM}{beam}"), rows));
        }
    }

    /// Adds an envelope on a slice. Several add as intensities.
    pub fn add_laser(&mut self, slice: usize, envelope: &ComplexField) {
        let (real, imaginary) = envelope.split();
        let squares = |phi| {
            along_ray(&real, phi)
                .into_iter()
                .zip(along_ray(&imaginary, phi))
                .map(|(re, im)| re * re + im * im)
                .collect()
        };
        self.add(LASERS, slice, squares, |sum, square| {
            (sum * sum + square).sqrt()
        });
    }

    /// Sets E_z on a slice.
    pub fn set_wake(&mut self, slice: usize, ez: &RealField) {
        self.axial_field.resize(self.xis.len(), f64::NAN);
        if let Some(row) = self.row(slice) {
            self.axial_field[row] = ez.round().first().copied().unwrap_or(f64::NAN);
        }
    }

    fn row(&self, slice: usize) -> Option<usize> {
        Some(slice / self.strides[1])
            .filter(|&row| slice.is_multiple_of(self.strides[1]) && row < self.xis.len())
    }

    fn add(
        &mut self,
        name: &str,
        slice: usize,
        ray: impl Fn(f64) -> Vec<f64>,
        join: impl Fn(f32, f32) -> f32,
    ) {
        let Some(row) = self.row(slice) else { return };
        let (stride, axis) = (self.strides[0], self.axis());
        let mut row = self.plane_mut(name).row_mut(row);
        let row = row.as_slice_mut().expect("a plane is stored by rows");
        let (below, above) = row.split_at_mut(axis);
        let add = |(sum, value): (&mut f32, &f64)| *sum = join(*sum, *value as f32);
        above
            .iter_mut()
            .zip(ray(0.0).iter().step_by(stride))
            .for_each(add);
        if axis > 0 {
            below
                .iter_mut()
                .rev()
                .zip(ray(PI).iter().step_by(stride).skip(1))
                .for_each(add);
        }
    }

    fn plane_mut(&mut self, name: &str) -> &mut Array2<f32> {
        let index = self
            .planes
            .iter()
            .position(|plane| plane.0 == name)
            .unwrap_or_else(|| {
                self.planes.push((
                    name.to_owned(),
                    Array2::zeros((self.xis.len(), self.xs.len())),
                ));
                self.planes.len() - 1
            });
        &mut self.planes[index].1
    }

    /// Keeps the snapshot in the run's folder, where [`View::Summary`](super::View::Summary) finds it.
    pub fn save(&self, dir: impl AsRef<Path>) -> Result<()> {
        let draft = Draft::new(&dir.as_ref().join(SNAPSHOT))?;
        let file = h5::create(&draft)?;
        self.write(&file)
            .and_then(|()| h5::close(file))
            .writing(draft.path())?;
        draft.publish()
    }

    /// Removes the snapshot that the run in `dir` has kept, if there is one.
    pub fn remove(dir: impl AsRef<Path>) -> Result<()> {
        let path = dir.as_ref().join(SNAPSHOT);
        if path.exists() {
            std::fs::remove_file(&path).writing(&path)
        } else {
            Ok(())
        }
    }

    fn write(&self, file: &hdf5::File) -> Attempt<()> {
        file.set(VERSION_ATTRIBUTE, FORMAT_VERSION)?;
        file.set("step", self.step)?;
        file.set("s", self.s)?;
        for (name, values) in [
            ("xi", &self.xis),
            ("x", &self.xs),
            ("Ez", &self.axial_field),
        ] {
            file.new_dataset_builder()
                .obj_track_times(false)
                .with_data(values)
                .create(name)?;
        }
        let planes = h5::group(file, "planes")?;
        for (name, values) in &self.planes {
            planes
                .new_dataset_builder()
                .obj_track_times(false)
                .with_data(values)
                .create(name.as_str())?;
        }
        Ok(())
    }

    /// The snapshot that the run in `dir` has kept, if any.
    pub fn load(dir: impl AsRef<Path>) -> Result<Option<Self>> {
        let path = dir.as_ref().join(SNAPSHOT);
        let read = |file: &hdf5::File| {
            check_version(file.number(VERSION_ATTRIBUTE)? as u32)?;
            let list = |name| file.dataset(name)?.read_raw::<f64>();
            let group = file.group("planes")?;
            let plane = |name: String| group.dataset(&name)?.read_2d().map(|values| (name, values));
            let planes = group
                .member_names()?
                .into_iter()
                .map(plane)
                .collect::<hdf5::Result<_>>()?;
            let (step, s) = (file.number("step")? as usize, file.number("s")?);
            Ok(Self {
                step,
                s,
                xis: list("xi")?,
                xs: list("x")?,
                planes,
                axial_field: list("Ez")?,
                strides: [1, 1],
            })
        };
        path.exists().then(|| h5::read(&path, read)).transpose()
    }

    /// The steps at which a run has saved its wake or, failing that, a laser.
    pub(super) fn steps(run: &SavedRun) -> Vec<usize> {
        let wake = WAKE_FIELDS
            .iter()
            .find_map(|name| run.field_steps(name).ok());
        wake.or_else(|| run.lasers().next().map(|laser| laser.1))
            .unwrap_or_default()
            .to_vec()
    }

    /// Those of the steps at which everything else that a snapshot shows is saved too.
    pub(super) fn full_steps(run: &SavedRun) -> Vec<usize> {
        let others = run
            .lasers()
            .chain(run.sources())
            .map(|other| other.1)
            .chain(run.field_steps("Ez"));
        others.fold(Self::steps(run), |steps, saved| {
            steps
                .into_iter()
                .filter(|step| saved.contains(step))
                .collect()
        })
    }

    /// Makes do with what the run has saved at `step`.
    pub(super) fn from_output(run: &SavedRun, step: usize) -> Result<Self> {
        let is_saved = |name: &&str| {
            run.field_steps(name)
                .is_ok_and(|steps| steps.contains(&step))
        };
        let wake = WAKE_FIELDS.into_iter().find(is_saved);
        let lasers: Vec<_> = run.lasers().map(|laser| laser.0).filter(is_saved).collect();
        let Some(first) = wake.or(lasers.first().copied()) else {
            let steps = crate::import::selection::listing(&Self::steps(run));
            return Err(run.lacks(format!(
                "step {step} has no wake or laser saved; the steps that do are {steps}"
            )));
        };
        let first = run.thinned_field(first, step, MOST)?;
        let (xis, xs) = (first.xis.clone(), both_sides(&first.radii));
        let mut snapshot = Self {
            step,
            s: first.s,
            xis,
            xs,
            planes: Vec::new(),
            axial_field: Vec::new(),
            strides: [1, 1],
        };

        let slices = |field: &SavedField| 0..field.xis.len();
        if let Some(name) = wake {
            slices(&first).for_each(|slice| {
                snapshot.add(
                    name,
                    slice,
                    |phi| along_ray(&first.real[slice], phi),
                    |_, value| value,
                )
            });
        }
        if is_saved(&"Ez") {
            let field = run.thinned_field("Ez", step, MOST)?;
            slices(&field).for_each(|slice| snapshot.set_wake(slice, &field.real[slice]));
        }
        for laser in lasers {
            let field = run.thinned_field(laser, step, MOST)?;
            for (slice, xi) in first.xis.iter().enumerate() {
                // An envelope may have other radii and more slices than the wake.
                let after = field.xis.partition_point(|own| own <= xi).max(1);
                let around = after - 1..field.xis.len().min(after + 1);
                let squares = |phi| {
                    let square = |slice| {
                        field
                            .ray(slice, phi)
                            .map(|value| value.norm_sqr())
                            .collect()
                    };
                    let own: Vec<Vec<f64>> = around.clone().map(square).collect();
                    let at = |r: &f64| {
                        let values: Vec<_> = own
                            .iter()
                            .map(|own| between(&field.radii, own, *r))
                            .collect();
                        between(&field.xis[around.clone()], &values, *xi)
                    };
                    first.radii.iter().map(at).collect()
                };
                snapshot.add(LASERS, slice, squares, |sum, square| {
                    (sum * sum + square).sqrt()
                });
            }
        }
        for (name, _) in run.sources().filter(|(_, steps)| steps.contains(&step)) {
            let particles = run.particles(name, step)?;
            if is_beam(&particles.beam.particles) {
                snapshot.project(name, &particles.beam.particles);
            }
        }
        Ok(snapshot)
    }

    /// Adds particles as seen from the side.
    fn project(&mut self, name: &str, particles: &[Particle]) {
        let (&[front, next, ..], &[lowest, above, ..]) = (&self.xis[..], &self.xs[..]) else {
            return;
        };
        let mut charge = Array2::zeros((self.xis.len(), self.xs.len()));
        for Particle {
            position: [x, _, xi],
            charge: amount,
            ..
        } in particles
        {
            deposit(
                &mut charge,
                [
                    (xi - front) / (next - front),
                    (x - lowest) / (above - lowest),
                ],
                amount.abs(),
            );
        }
        self.planes.push((
            format!("{PROJECTED_BEAM}{name}"),
            charge.mapv(|value| value as f32),
        ));
    }
}

/// The files do not say, but only a beam is relativistic as a whole.
fn is_beam(particles: &[Particle]) -> bool {
    particles
        .iter()
        .map(|particle| particle.charge.abs() * (particle.momentum[2] - 1.0))
        .sum::<f64>()
        >= 0.0
}

/// The straight line through the two points on either side of `x`; the last value past them all.
fn between(points: &[f64], values: &[f64], x: f64) -> f64 {
    let after = points.partition_point(|point| *point <= x).max(1);
    match (points.get(after - 1..=after), values.get(after - 1..=after)) {
        (Some(&[from, to]), Some(&[low, high])) => low + (high - low) * (x - from) / (to - from),
        _ => values.last().copied().unwrap_or(0.0),
    }
}
