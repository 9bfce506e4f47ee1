//! A field as M and its numbers, row after row. Binary formats get the numbers as one run of
//! little-endian bytes, which is many times quicker than one by one.

use std::borrow::Cow;

use pulp::bytemuck;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Field, Scalar};

#[derive(Serialize, Deserialize)]
#[serde(rename = "Field")]
struct Stored<Values> {
    max_mode: usize,
    values: Values,
}

/// Borrowed where it can be: every slice that crosses between ranks passes through here.
#[derive(Serialize, Deserialize)]
#[serde(transparent)]
struct Bytes<'a>(#[serde(borrow, with = "serde_bytes")] Cow<'a, [u8]>);

impl<T: Scalar> Serialize for Field<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (max_mode, values): (_, &[f64]) =
            (self.max_mode(), bytemuck::cast_slice(self.as_slice()));
        if serializer.is_human_readable() {
            return Stored { max_mode, values }.serialize(serializer);
        }
        let bytes = if cfg!(target_endian = "little") {
            Cow::Borrowed(bytemuck::cast_slice(values))
        } else {
            values
                .iter()
                .flat_map(|value| value.to_le_bytes())
                .collect()
        };
        Stored {
            max_mode,
            values: Bytes(bytes),
        }
        .serialize(serializer)
    }
}

impl<'de, T: Scalar> Deserialize<'de> for Field<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if deserializer.is_human_readable() {
            let stored = Stored::<Vec<f64>>::deserialize(deserializer)?;
            return fill(
                stored.max_mode,
                size_of_val(&stored.values[..]),
                stored.values.into_iter(),
            );
        }
        let Stored {
            max_mode,
            values: Bytes(bytes),
        } = Stored::deserialize(deserializer)?;
        let values = bytes
            .as_chunks()
            .0
            .iter()
            .map(|&word| f64::from_le_bytes(word));
        fill(max_mode, bytes.len(), values)
    }
}

fn fill<T: Scalar, E: Error>(
    max_mode: usize,
    bytes: usize,
    values: impl Iterator<Item = f64>,
) -> Result<Field<T>, E> {
    let a_node = max_mode
        .checked_mul(2)
        .and_then(|twice| (twice + 1).checked_mul(size_of::<T>()));
    let Some(a_node) = a_node.filter(|&a_node| bytes.is_multiple_of(a_node)) else {
        return Err(E::custom("the values do not fill 2M+1 equal rows"));
    };
    let mut field = Field::zeros(max_mode, bytes / a_node);
    let slots: &mut [f64] = bytemuck::cast_slice_mut(field.as_mut_slice());
    slots
        .iter_mut()
        .zip(values)
        .for_each(|(slot, value)| *slot = value);
    Ok(field)
}
