//! A beam that is given by its density profile.

use qsa_particles::beam::{Distribution, Geometry, Offset, Profile, Sampling, Shape};

use super::beam::{blamed, gamma};
use super::{Builder, Entry};
use crate::error::Result;
use crate::keys::Reader;

impl Builder<'_> {
    pub(super) fn distribution(
        &mut self,
        entry: &Entry<'_>,
        charge: f64,
        mass: f64,
    ) -> Result<Distribution> {
        let keys = &entry.keys;
        let sampling = match keys.one_of(&["density", "charge"])? {
            "density" => Sampling::Lattice {
                density: charge.abs() * keys.get::<f64>("density")?,
                per_cell: keys.get("lattice")?,
                sectors: keys.get("angles")?,
                min_density: charge.abs() * keys.get::<f64>("min_density")?,
            },
            _ => Sampling::Random {
                count: self.particle_count(entry),
                charge: keys.get("charge")?,
            },
        };
        let offset = |key| {
            let list: Vec<f64> = keys.get(key)?;
            Ok(list
                .split_first()
                .map_or_else(Offset::default, |(origin, rest)| Offset {
                    origin: *origin,
                    coefficients: rest.to_vec(),
                }))
        };
        let mut distribution = Distribution::new(self.profile(keys)?, sampling, gamma(keys, mass)?);
        distribution.spread = keys.get("momentum_spread")?;
        distribution.alpha = keys.get("alpha")?;
        distribution.offset = [offset("offset_x")?, offset("offset_y")?];
        distribution.quiet_start = keys.get("quiet_start")?;
        Ok(distribution)
    }

    fn profile(&self, keys: &Reader<'_>) -> Result<Profile> {
        let Ok([first, second, third]) = <[Reader<'_>; 3]>::try_from(keys.tables("axis")) else {
            return Err(keys.at("axis").invalid(
                "must be given three times",
                "give one [[beam.axis]] for each coordinate, with ξ last",
            ));
        };
        let ranges = [
            first.range("range")?,
            second.range("range")?,
            third.range("range")?,
        ];
        let geometry = if keys.get::<String>("geometry")? == "cylindrical" {
            Geometry::Cylindrical
        } else {
            Geometry::Cartesian
        };
        let profile = match keys.node("formula") {
            Some(node) => {
                let (formula, scale) = self.formula(keys, node, &["x", "y", "z", "xi"])?;
                let second_scale = if geometry == Geometry::Cylindrical {
                    1.0
                } else {
                    scale
                };
                Profile::formula(
                    geometry,
                    move |x, y, xi| {
                        formula.at(&[x * scale, y * second_scale, xi * scale, xi * scale])
                    },
                    ranges,
                )
            }
            None => Profile::separable(
                geometry,
                [shape(&first)?, shape(&second)?, shape(&third)?],
                ranges,
            ),
        };
        profile.map_err(|cause| blamed(keys, cause))
    }
}

fn shape(axis: &Reader<'_>) -> Result<Shape> {
    let center = || axis.get("center");
    Ok(match axis.get::<String>("shape")?.as_str() {
        "gaussian" => Shape::Gaussian {
            center: center()?,
            sigma: axis.get("sigma")?,
        },
        "super-gaussian" => Shape::SuperGaussian {
            center: center()?,
            sigma: axis.get("sigma")?,
            order: axis.get("order")?,
        },
        "parabolic" => Shape::Parabolic {
            center: center()?,
            radius: axis.get("radius")?,
        },
        "rational" => Shape::Rational {
            center: center()?,
            numerator: axis.get("numerator")?,
            denominator: axis.get("denominator")?,
        },
        "table" => {
            let (positions, values) = axis.points("points", 2)?;
            Shape::PiecewiseLinear { positions, values }
        }
        _ => Shape::Uniform,
    })
}
