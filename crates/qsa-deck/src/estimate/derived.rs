//! The quantities that `qpad check` prints.

use std::f64::consts::{PI, TAU};

use qsa_engine::Laser;

use super::{BeamScales, LaserScales};
use crate::run::Run;
use crate::units::Dimension::{
    self, Charge, Density, Duration, Energy, Field, Length, Number, ParticleEnergy, Power,
};

/// A quantity that follows from a deck.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Derived {
    /// `plasma`, `grid`, or the name of a laser or a beam.
    pub subject: String,
    /// What it is.
    pub name: &'static str,
    /// Its value in plasma units.
    pub value: f64,
    /// Its value with a laboratory unit, unless it is a pure number.
    pub lab: Option<String>,
}

impl Derived {
    /// The value in plasma units, to four significant digits.
    pub fn rounded(&self) -> String {
        crate::syntax::shown(self.value)
    }
}

type Row = (&'static str, f64, Dimension);

impl Run {
    /// What a physicist would work out by hand, at the peak density on the way. Dephasing and
    /// depletion follow linear theory up to a₀ = 2, and Lu et al. (2007) above it.
    ///
    /// ```
    /// let run = qsa_deck::example("vacuum").unwrap().deck().resolve()?;
    /// let z_r = run.derived().into_iter().find(|row| row.name.starts_with("Rayleigh")).unwrap();
    /// assert_eq!(z_r.value, 200.0);
    /// # Ok::<(), qsa_deck::Error>(())
    /// ```
    pub fn derived(&self) -> Vec<Derived> {
        let scales = &self.provenance.scales;
        let mut groups = vec![("plasma", self.plasma_rows())];
        groups.extend(
            self.lasers
                .iter()
                .zip(&scales.lasers)
                .map(|(laser, scales)| (laser.name.as_str(), self.laser_rows(laser, scales))),
        );
        groups.extend(
            self.beams.iter().zip(&scales.beams).map(|(beam, scales)| {
                (beam.name.as_str(), self.beam_rows(beam.beam.mass(), scales))
            }),
        );
        groups.push(("grid", self.grid_rows()));
        let derived = |subject: &str, (name, value, dimension): Row| {
            let lab = (dimension != Number).then(|| self.units.lab(value, dimension));
            Derived {
                subject: subject.to_owned(),
                name,
                value,
                lab,
            }
        };
        let rows = groups
            .into_iter()
            .flat_map(|(subject, rows)| rows.into_iter().map(move |row| derived(subject, row)));
        rows.filter(|row| row.value.is_finite()).collect()
    }

    fn plasma_rows(&self) -> Vec<Row> {
        let scales = &self.provenance.scales;
        let mut rows = vec![
            ("reference density n0", 1.0, Density),
            ("unit of length c/wp", 1.0, Length),
        ];
        if let Some(k) = scales.wavenumber() {
            rows.extend([
                ("peak density", k * k, Density),
                ("plasma wavenumber k_p", k, Dimension::Wavenumber),
                ("plasma wavelength", TAU / k, Length),
                ("wave-breaking field", k, Field),
            ]);
            rows.extend(
                Some(("blowout radius", scales.blowout_radius(), Length))
                    .filter(|row| row.1 > 1.0 / k),
            );
        }
        rows
    }

    fn laser_rows(&self, laser: &Laser, scales: &LaserScales) -> Vec<Row> {
        let (optics, [front, back]) = (scales.optics, scales.span.ends);
        // Summing very many pulselets over the whole pulse would take minutes.
        let content = (optics.overlap < 100.0)
            .then(|| laser.pulse.content(front..back).ok())
            .flatten();
        let mut rows = vec![
            ("wavelength", TAU / scales.k0, Length),
            ("k0", scales.k0, Number),
            ("peak a0", optics.a0, Number),
            ("waist", optics.waist, Length),
            ("duration (FWHM)", scales.span.duration, Duration),
            ("Rayleigh length z_R", scales.rayleigh_length(), Length),
        ];
        rows.extend(content.iter().flat_map(|content| {
            [
                ("energy", content.energy, Energy),
                ("peak power P", content.peak_power, Power),
            ]
        }));
        let all = &self.provenance.scales;
        let Some(k) = all.wavenumber() else {
            return rows;
        };
        let (a0, ratio) = (scales.strength(), (scales.k0 / k).powi(2));
        rows.extend(
            content.map(|content| ("P/P_c", content.peak_power / (8.0 * PI * ratio), Number)),
        );
        let curvature = all.curvature(optics.waist, all.peak_position);
        rows.push((
            "matched spot of the channel",
            (4.0 / curvature).powf(0.25),
            Length,
        ));
        rows.push(("matched spot for self-guiding", 2.0 * a0.sqrt() / k, Length));
        let dephasing = ratio / k * if a0 > 2.0 { 4.0 / 3.0 * a0.sqrt() } else { PI };
        rows.extend([
            ("dephasing length", dephasing, Length),
            ("depletion length", scales.depletion_length(k), Length),
        ]);
        rows
    }

    fn beam_rows(&self, mass: f64, beam: &BeamScales) -> Vec<Row> {
        let period = beam.betatron_period(self.provenance.scales.peak_density);
        vec![
            ("charge", beam.charge, Charge),
            ("energy", beam.gamma * mass, ParticleEnergy),
            ("rms size", beam.size, Length),
            ("rms length", beam.length, Length),
            ("peak density", beam.peak_density(), Density),
            ("betatron period", period, Length),
            ("matched beta function", period / TAU, Length),
        ]
    }

    fn grid_rows(&self) -> Vec<Row> {
        vec![
            ("radius", self.grid.radius(), Length),
            ("dr at the axis", self.grid.axis_spacing(), Length),
            ("dxi", self.xi.spacing(), Length),
            ("longest step ds", self.longest_step(), Length),
            ("length", self.provenance.scales.length, Length),
        ]
    }

    pub(super) fn longest_step(&self) -> f64 {
        self.positions
            .windows(2)
            .map(|pair| pair[1] - pair[0])
            .fold(0.0, f64::max)
    }
}
