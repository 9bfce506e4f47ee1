//! `[[element]]`.

use qsa_particles::beam::Element;

use super::{Builder, refused};
use crate::error::{ErrorKind, Result};
use crate::keys::{ELEMENT_VARIABLES, Reader};

impl Builder<'_> {
    pub(super) fn element(&self, keys: &Reader<'_>) -> Result<Element> {
        let (start, length) = (keys.get("start")?, keys.get("length")?);
        match keys.get::<String>("kind")?.as_str() {
            "plasma-lens" => Element::plasma_lens(start, length, keys.get("gradient")?),
            "quadrupole" => Element::quadrupole(start, length, keys.get("gradient")?),
            "solenoid" => Element::solenoid(start, length, keys.get("field")?),
            _ => return self.given_field(keys, start, length),
        }
        .map_err(refused(keys.origin.clone()))
    }

    fn given_field(&self, keys: &Reader<'_>, start: f64, length: f64) -> Result<Element> {
        let (mut terms, mut scale) = (Vec::new(), 1.0);
        for (index, key) in ["Ex", "Ey", "Ez", "Bx", "By", "Bz"].into_iter().enumerate() {
            if let Some(node) = keys.node(key) {
                let unit: f64 = keys.get(["electric_unit", "magnetic_unit"][index / 3])?;
                let formula;
                (formula, scale) = self.formula(keys, node, ELEMENT_VARIABLES)?;
                terms.push((index, unit, formula));
            }
        }
        if terms.is_empty() {
            return Err(keys
                .origin
                .error(ErrorKind::MissingKey, "has no field")
                .with_hint("add one of Ex, Ey, Ez, Bx, By, Bz"));
        }
        let field = move |[x, y, xi]: [f64; 3], s: f64| {
            let (values, mut fields) = (
                [x, y, (x * x + y * y).sqrt(), xi, s, s].map(|value| value * scale),
                [[0.0; 3]; 2],
            );
            for (index, unit, formula) in &terms {
                fields[index / 3][index % 3] = unit * formula.at(&values);
            }
            fields
        };
        let beams = &self.scales.beams;
        let reach = beams
            .iter()
            .map(|beam| beam.reach)
            .filter(|reach| *reach > 0.0)
            .reduce(f64::max);
        let probe = [
            reach.unwrap_or(1.0),
            beams.last().map_or(0.0, |beam| beam.center),
        ];
        Element::given(start, length, probe, field).map_err(|cause| {
            keys.origin
                .invalid(cause, "guard roots, logarithms and divisions with if(…)")
        })
    }
}
