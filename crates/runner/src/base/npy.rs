//! NumPy's array format.

use std::io::{Result, Write};

use npyz::{AutoSerialize, Order, WriteOptions, WriterBuilder};

/// A matrix comes column by column.
pub fn write<T: AutoSerialize>(
    mut out: impl Write,
    shape: &[usize],
    values: impl Iterator<Item = T>,
) -> Result<()> {
    let order = if shape.len() > 1 {
        Order::Fortran
    } else {
        Order::C
    };
    let shape: Vec<u64> = shape.iter().map(|&length| length as u64).collect();
    let mut writer = WriteOptions::new()
        .default_dtype()
        .order(order)
        .shape(&shape)
        .writer(&mut out)
        .begin_nd()?;
    writer.extend(values)?;
    writer.finish()?;
    out.flush()
}

/// Whether [`write`] made this file of a vector. NumPy spells the shape otherwise, as `(3,)`.
pub fn is_our_vector(file: &[u8]) -> bool {
    let header = String::from_utf8_lossy(&file[..file.len().min(128)]);
    let rest = header
        .split_once("{'descr': '<f8', 'fortran_order': False, 'shape': (")
        .map(|(_, rest)| rest);
    rest.is_some_and(|rest| {
        rest.trim_start_matches(|letter: char| letter.is_ascii_digit())
            .starts_with(", ), }")
    })
}
