//! Decks in laboratory units such as a user would write, with no numerical setting.

use std::f64::consts::TAU;

use qsa_deck::Units;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

/// A deck, and what kind it is.
#[derive(Clone, Debug)]
pub struct Drawn {
    /// Its drivers and its plasma, in a few words.
    pub kind: String,
    /// The deck.
    pub text: String,
}

const LASER_PLASMAS: [&str; 8] = [
    "uniform", "jet", "channel", "channel", "ramp", "column", "vacuum", "gas",
];
const BEAM_PLASMAS: [&str; 8] = [
    "uniform", "jet", "ramp", "lens", "lens", "column", "vacuum", "gas",
];

/// Sizes are drawn in plasma units, in which the ordinary ranges are the same at every density.
struct Dice {
    random: Pcg64Mcg,
    /// In cm⁻³.
    density: f64,
    /// c/ωp in µm.
    skin_depth: f64,
}

/// The deck of this `number` in the survey of this `seed`. Every sixteen hold each kind.
pub fn draw(seed: u64, number: usize) -> Drawn {
    let mut random =
        Pcg64Mcg::seed_from_u64(seed.wrapping_mul(1_000_003).wrapping_add(number as u64));
    let density = 10f64.powf(random.random_range(16.6..18.6));
    let units = Units::new(1e6 * density).expect("the density is positive");
    let mut dice = Dice {
        random,
        density,
        skin_depth: 1e6 * units.length_si(),
    };

    let (is_laser, has_witness) = (number.is_multiple_of(2), dice.random.random_bool(0.5));
    let plasma = if is_laser {
        LASER_PLASMAS
    } else {
        BEAM_PLASMAS
    }[number / 2 % 8];
    let driver = if is_laser {
        dice.laser()
    } else {
        dice.beam(plasma)
    };
    let mut text = format!(
        "[simulation]\ndensity = \"{density:.3e} cm^-3\"\nlength = {}\n{}",
        dice.um(driver.length),
        driver.text
    );
    if has_witness {
        text += &dice.witness(&driver);
    }
    text += &dice.plasma(plasma, &driver);
    let drivers = [["beam", "two beams"], ["laser", "laser and beam"]][usize::from(is_laser)]
        [usize::from(has_witness)];
    Drawn {
        kind: format!("{drivers}, {plasma}"),
        text,
    }
}

struct Driver {
    text: String,
    /// The length of the run, the width of the wake, and where a witness would sit.
    length: f64,
    width: f64,
    bucket: f64,
    is_laser: bool,
}

impl Dice {
    /// Evenly in the logarithm.
    fn between(&mut self, low: f64, high: f64) -> f64 {
        low * (high / low).powf(self.random.random())
    }

    fn um(&self, length: f64) -> String {
        format!("\"{:.4e} um\"", length * self.skin_depth)
    }

    /// The charge, in pC, of e n₀ (c/ωp)³.
    fn pc(&self, charge: f64) -> String {
        format!(
            "\"{:.3e} pC\"",
            charge * 1.602e-19 * self.density * self.skin_depth.powi(3)
        )
    }

    fn laser(&mut self) -> Driver {
        let (a0, waist, duration) = (
            self.between(0.4, 3.5),
            self.between(2.2, 5.5),
            self.between(0.9, 2.6),
        );
        let wavelength = if self.random.random_bool(0.7) {
            0.8
        } else {
            1.03
        };
        let z_r = 0.5 * TAU * self.skin_depth / wavelength * waist * waist;
        let focus = if self.random.random_bool(0.4) {
            z_r * self.between(0.1, 0.8)
        } else {
            0.0
        };
        let text = format!(
            "[[laser]]\nwavelength = \"{wavelength} um\"\na0 = {a0:.3}\nwaist = {}\nduration = \"{:.1} fs\"\nfocus = {}\n",
            self.um(waist),
            duration * self.skin_depth / 0.2998,
            self.um(focus)
        );
        let bucket = self.between(3.6, 4.4) + 0.25 * a0;
        Driver {
            text,
            length: z_r * self.between(0.5, 4.0),
            width: waist,
            bucket,
            is_laser: true,
        }
    }

    fn beam(&mut self, plasma: &str) -> Driver {
        let (gamma, length, size) = (
            self.between(400.0, 2e4),
            self.between(0.3, 1.2),
            self.between(0.1, 0.6),
        );
        // A gas needs a beam that is strong enough to ionize it.
        let line_charge = self.between(if plasma == "gas" { 0.6 } else { 0.03 }, 1.5);
        let matched = (2.0 * gamma).sqrt();
        let emittance = gamma * size * size / (matched * self.between(0.7, 6.0));
        let alpha = if self.random.random_bool(0.3) {
            self.between(0.3, 2.0)
        } else {
            0.0
        };
        let text = format!(
            "[[beam]]\nname = \"driver\"\ncharge = {}\nenergy = \"{:.1} MeV\"\nenergy_spread = {:.4}\nemittance = {}\nsize = {}\nalpha = {alpha:.2}\nlength = {}\n",
            self.pc(line_charge * TAU.powf(1.5) * length),
            0.511 * gamma,
            self.between(1e-3, 2e-2),
            self.um(emittance),
            self.um(size),
            self.um(length)
        );
        // A few betatron periods, short of the distance in which the driver is spent.
        let way = (TAU * matched * self.between(0.5, 5.0)).min(0.7 * gamma / line_charge.sqrt());
        let bucket = self.between(3.2, 4.0) + line_charge.sqrt();
        Driver {
            text,
            length: way,
            width: (2.0 * line_charge.sqrt()).max(1.0),
            bucket,
            is_laser: false,
        }
    }

    fn witness(&mut self, driver: &Driver) -> String {
        // No more than a few betatron periods, as for the drivers.
        let least = (0.5 * (driver.length / (4.0 * TAU)).powi(2)).max(100.0);
        let (gamma, size) = (least * self.between(1.0, 20.0), self.between(0.05, 0.25));
        let (charge, length) = (self.between(0.02, 1.0), self.between(0.12, 0.3));
        let emittance = size * size * (gamma / 2.0).sqrt() * self.between(0.2, 1.5);
        format!(
            "[[beam]]\nname = \"witness\"\ncharge = {}\nenergy = \"{:.1} MeV\"\nemittance = {}\nsize = {}\nlength = {}\ncenter = {}\n",
            self.pc(charge),
            0.511 * gamma,
            self.um(emittance),
            self.um(size),
            self.um(length),
            self.um(driver.bucket)
        )
    }

    fn plasma(&mut self, kind: &str, driver: &Driver) -> String {
        let mut share = |low, high| driver.length * self.between(low, high);
        let (start, ramp, end, thickness) = (
            share(0.02, 0.2),
            share(0.03, 0.15),
            share(0.55, 0.95),
            share(1e-3, 3e-2),
        );
        let jet = format!(
            "ramp_up = {0}\nramp_down = {0}\nend = {1}\n",
            self.um(ramp),
            self.um(end)
        );
        let width = driver.width * self.between(0.85, 1.3);
        match kind {
            "vacuum" => String::new(),
            "jet" => format!("[[plasma]]\n{jet}"),
            "channel" => format!(
                "[[plasma]]\nchannel = {{ matched_waist = {} }}\n",
                self.um(width)
            ),
            "ramp" => format!(
                "[[plasma]]\nstart = {}\nramp_up = {}\n",
                self.um(start),
                self.um(3.0 * ramp)
            ),
            "lens" if self.random.random_bool(0.5) => {
                format!(
                    "[[plasma]]\nstart = {}\nend = {}\n",
                    self.um(start),
                    self.um(start + thickness)
                )
            }
            "lens" => {
                let [middle, sigma] =
                    [2.0 * start, thickness / 2.0].map(|length| length * self.skin_depth);
                format!(
                    "[[plasma]]\nformula = \"exp(-((s - {middle:.1})/{sigma:.3})^2/2)\"\nformula_unit = \"um\"\n"
                )
            }
            "column" => format!("[[plasma]]\nouter_radius = {}\n", self.um(1.6 * width)),
            "gas" if !driver.is_laser => "[[gas]]\nelement = \"Li\"\nmax_level = 1\n".into(),
            "gas" if self.random.random_bool(0.5) => {
                format!("[[gas]]\nelement = \"He\"\ndensity = 0.5\n{jet}")
            }
            "gas" => format!("[[gas]]\nelement = \"H\"\n{jet}"),
            _ => "[[plasma]]\n".into(),
        }
    }
}
