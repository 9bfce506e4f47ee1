//! The fields that act on particles, on the grid and at the particles.

use azimodal::{ComplexField, Field, RealField};
use pulp::Arch;
use qsa_grid::{Error, Harmonic, RadialGrid};

use super::{Cells, NodeTable, Place, RoundTable};
use azimodal::lanes::{Isa, Kernel, LANES, Lanes, Line, dispatch};

/// A laser as particles feel it: |a|² for linear polarization, and its transverse gradient.
#[derive(Clone, Debug)]
pub struct Ponderomotive {
    grid: RadialGrid,
    intensity: RealField,
    gradient: ComplexField,
    /// The gradient again, if M = 0.
    radial: RealField,
    scratch: ComplexField,
}

impl Ponderomotive {
    /// No laser yet, with harmonics up to `max_mode`.
    pub fn new(grid: &RadialGrid, max_mode: usize) -> Self {
        let gradient = ComplexField::zeros(max_mode, grid.nodes());
        let intensity = RealField::zeros(max_mode, grid.nodes());
        Self {
            grid: grid.clone(),
            radial: intensity.clone(),
            intensity,
            scratch: gradient.clone(),
            gradient,
        }
    }

    /// Takes a new |a|² and works out its gradient.
    ///
    /// # Errors
    /// If the field has other harmonics or nodes.
    pub fn set(&mut self, intensity: &RealField) -> Result<(), Error> {
        self.intensity.assign(intensity)?;
        if intensity.max_mode() == 0 {
            self.radial.clear();
            self.grid
                .add_gradient(1.0, intensity, 0, &mut self.radial)?;
            return f64::widen(&self.radial, false, &mut self.gradient);
        }
        self.scratch.assign_real(intensity)?;
        self.gradient.clear();
        self.grid
            .add_gradient(1.0, &self.scratch, 0, &mut self.gradient)
    }

    /// |a|².
    pub fn intensity(&self) -> &RealField {
        &self.intensity
    }

    /// ∇⊥|a|², as V_r + iV_φ.
    pub fn gradient(&self) -> &ComplexField {
        &self.gradient
    }

    pub(crate) fn gradient_as<T: Harmonic>(&self) -> &Field<T> {
        T::pick(&self.radial, &self.gradient)
    }
}

/// The fields on one slice, in plasma units. Vectors are V_r + iV_φ.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Forces<'a> {
    /// W = E⊥ + ẑ×B⊥, the transverse force on a unit charge that moves at c.
    pub wake: &'a ComplexField,
    /// B⊥.
    pub b_perp: &'a ComplexField,
    /// E_z.
    pub e_z: &'a RealField,
    /// B_z.
    pub b_z: &'a RealField,
    /// The laser, where there is one.
    pub laser: Option<&'a Ponderomotive>,
    pub(crate) round_parts: Option<[&'a RealField; 2]>,
}

impl<'a> Forces<'a> {
    /// Fields with no laser.
    pub fn new(
        wake: &'a ComplexField,
        b_perp: &'a ComplexField,
        e_z: &'a RealField,
        b_z: &'a RealField,
    ) -> Self {
        Self {
            wake,
            b_perp,
            e_z,
            b_z,
            laser: None,
            round_parts: None,
        }
    }

    /// The same fields, known to be round with no W_φ, B_r or B_z. `parts` are their W_r and B_φ,
    /// which are quicker to read.
    #[must_use]
    pub fn with_round_parts(self, parts: [&'a RealField; 2]) -> Self {
        Self {
            round_parts: Some(parts),
            ..self
        }
    }

    /// The same fields with a laser, or without.
    #[must_use]
    pub fn with_laser(self, laser: Option<&'a Ponderomotive>) -> Self {
        Self { laser, ..self }
    }

    /// W_r, B_φ, E_z and ∂r|a|², which is empty in the dark, if the fields are known to be round.
    pub(super) fn round_rows(
        &self,
        nodes: usize,
    ) -> Result<Option<[&'a [f64]; 4]>, azimodal::Error> {
        let Some([wake, b_phi]) = self.round_parts else {
            return Ok(None);
        };
        let laser = self.laser.map(|laser| &laser.radial);
        for field in [wake, b_phi, self.e_z].into_iter().chain(laser) {
            field.expect_shape(0, nodes)?;
        }
        Ok(Some([
            wake.round(),
            b_phi.round(),
            self.e_z.round(),
            laser.map_or(&[], RealField::round),
        ]))
    }
}

/// The fields at eight particles. Vectors are [x, y].
#[derive(Clone, Copy)]
pub(crate) struct LocalForces<S: Isa> {
    pub wake: [Lanes<S>; 2],
    pub b_perp: [Lanes<S>; 2],
    pub e_z: Lanes<S>,
    pub b_z: Lanes<S>,
    /// ∇⊥|a|².
    pub laser_gradient: [Lanes<S>; 2],
}

impl<S: Isa> LocalForces<S> {
    /// From the quantities of a [`ForceTable`].
    #[inline(always)]
    fn of<const PLANAR: bool>(place: &Place<S>, gathered: [Lanes<S>; LANES]) -> Self {
        let [wake_r, wake_phi, b_r, b_phi, e_z, b_z, laser_r, laser_phi] = gathered;
        Self {
            wake: place.cartesian::<PLANAR>(wake_r, wake_phi),
            b_perp: place.cartesian::<PLANAR>(b_r, b_phi),
            e_z,
            b_z,
            laser_gradient: place.cartesian::<PLANAR>(laser_r, laser_phi),
        }
    }

    /// Copies what moves a particle: with `PLANAR`, only what acts along x and z.
    #[inline(always)]
    pub fn store<const PLANAR: bool>(self, to: &mut Self) {
        if PLANAR {
            (to.wake[0], to.b_perp[1]) = (self.wake[0], self.b_perp[1]);
            (to.e_z, to.laser_gradient[0]) = (self.e_z, self.laser_gradient[0]);
        } else {
            *to = self;
        }
    }
}

/// [`Forces`] laid out for gathering.
#[derive(Clone, Debug)]
pub(crate) struct ForceTable {
    table: NodeTable,
    /// The r and φ parts of the three vectors.
    vectors: [[RealField; 2]; 3],
    has_laser: bool,
}

impl ForceTable {
    pub fn new(max_mode: usize, nodes: usize) -> Self {
        let vectors = [(); 3].map(|()| [(); 2].map(|()| RealField::zeros(max_mode, nodes)));
        Self {
            table: NodeTable::new(nodes, 2 * max_mode + 1),
            vectors,
            has_laser: false,
        }
    }

    pub fn fill(&mut self, arch: Arch, forces: &Forces) -> Result<(), azimodal::Error> {
        self.has_laser = forces.laser.is_some();
        let [[wake_r, wake_phi], [b_r, b_phi], [laser_r, laser_phi]] = &mut self.vectors;
        forces.e_z.expect_shape(wake_r.max_mode(), wake_r.nodes())?;
        forces.b_z.expect_shape(wake_r.max_mode(), wake_r.nodes())?;
        if let Some(rows) = forces.round_rows(wake_r.nodes())? {
            self.fill_rows(arch, rows);
            return Ok(());
        }
        forces.wake.split_into(wake_r, wake_phi)?;
        forces.b_perp.split_into(b_r, b_phi)?;
        match forces.laser {
            Some(laser) => laser.gradient().split_into(laser_r, laser_phi)?,
            None => [&mut *laser_r, &mut *laser_phi]
                .into_iter()
                .for_each(RealField::clear),
        }
        let fields = [
            &*wake_r, wake_phi, b_r, b_phi, forces.e_z, forces.b_z, laser_r, laser_phi,
        ];
        for part in 0..wake_r.shape().0 {
            let rows = fields.map(|field| field.rows().nth(part).unwrap_or_default());
            let scales = [series_weight(part); LANES];
            dispatch(
                arch,
                Interleave {
                    table: &mut self.table,
                    column: part,
                    rows,
                    scales,
                },
            );
        }
        Ok(())
    }

    /// Takes the same fields from their other layout.
    pub fn fill_round(&mut self, arch: Arch, RoundTable(nodes): &RoundTable) {
        let rows = [0, 1, 2, 3].map(|k| nodes.iter().map(|node| node[k]).collect::<Vec<_>>());
        self.has_laser = true;
        self.fill_rows(arch, rows.each_ref().map(Vec::as_slice));
    }

    fn fill_rows(&mut self, arch: Arch, [wake, b_phi, e_z, laser]: [&[f64]; 4]) {
        let rows = [wake, &[], &[], b_phi, e_z, &[], laser, &[]];
        dispatch(
            arch,
            Interleave {
                table: &mut self.table,
                column: 0,
                rows,
                scales: [1.0; LANES],
            },
        );
    }

    /// Whether the `forces` just filled in have a W_φ, B_r or B_z.
    pub fn turns_rings(&self, forces: &Forces) -> bool {
        let [[_, wake_phi], [b_r, _], _] = &self.vectors;
        forces.round_parts.is_none()
            && [wake_phi, b_r, forces.b_z]
                .iter()
                .any(|field| field.max_abs() > 0.0)
    }

    #[inline(always)]
    pub fn gather<S: Isa, const PLANAR: bool>(
        &self,
        place: &Place<S>,
        phases: &[Line],
    ) -> LocalForces<S> {
        let gathered = match self.has_laser {
            true => self.table.gather::<S, LANES>(place, 0, phases),
            false => self.table.gather::<S, 6>(place, 0, phases),
        };
        LocalForces::of::<PLANAR>(place, gathered)
    }

    /// The fields between two slices.
    #[inline(always)]
    pub fn gather_between<S: Isa>(
        [front, rear]: [&Self; 2],
        cells: &Cells<S>,
        phases: &[Line],
    ) -> LocalForces<S> {
        LocalForces::of::<false>(
            &cells.place,
            NodeTable::gather_between([&front.table, &rear.table], cells, phases),
        )
    }
}

/// One real field laid out for gathering, with its parts side by side in a line.
#[derive(Clone, Debug)]
pub(crate) struct ScalarTable {
    table: NodeTable,
    /// In place of the table if there is only one part, and with its spare node.
    round: Vec<f64>,
    max_mode: usize,
    nodes: usize,
}

impl ScalarTable {
    pub fn new(max_mode: usize, nodes: usize) -> Self {
        Self {
            table: NodeTable::new(nodes, (2 * max_mode + 1).div_ceil(LANES)),
            round: vec![0.0; nodes + 1],
            max_mode,
            nodes,
        }
    }

    pub fn fill(&mut self, arch: Arch, field: &RealField) -> Result<(), azimodal::Error> {
        field.expect_shape(self.max_mode, self.nodes)?;
        if self.max_mode == 0 {
            self.round[..self.nodes].copy_from_slice(field.round());
            return Ok(());
        }
        let mut parts = field.rows();
        for column in 0..field.shape().0.div_ceil(LANES) {
            let rows = std::array::from_fn(|_| parts.next().unwrap_or_default());
            let scales = std::array::from_fn(|lane| series_weight(column * LANES + lane));
            dispatch(
                arch,
                Interleave {
                    table: &mut self.table,
                    column,
                    rows,
                    scales,
                },
            );
        }
        Ok(())
    }

    #[inline(always)]
    pub fn gather<S: Isa>(&self, place: &Place<S>, phases: &[Line]) -> Lanes<S> {
        let isa = place.radius.isa();
        if phases.is_empty() {
            return place.interpolate(&self.round);
        }
        let first = self.table.gather::<S, LANES>(place, 0, &[]);
        let (early, late) = phases.split_at(phases.len().min(LANES - 1));
        let mut sum = first[0];
        for (part, phase) in first[1..].iter().zip(early) {
            sum = part.mul_add(Lanes::load(isa, &phase.0), sum);
        }
        for (index, phases) in late.chunks(LANES).enumerate() {
            for (part, phase) in self
                .table
                .gather::<S, LANES>(place, index + 1, &[])
                .iter()
                .zip(phases)
            {
                sum = part.mul_add(Lanes::load(isa, &phase.0), sum);
            }
        }
        sum
    }
}

/// Harmonic m > 0 stands for −m too.
fn series_weight(part: usize) -> f64 {
    if part == 0 { 1.0 } else { 2.0 }
}

struct Interleave<'a> {
    table: &'a mut NodeTable,
    column: usize,
    rows: [&'a [f64]; LANES],
    scales: [f64; LANES],
}

impl Kernel for Interleave<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        self.table
            .interleave(isa, self.column, self.rows, self.scales);
    }
}
