//! NumPy's array format.

use std::io::{Result, Write};

use npyz::{AutoSerialize, Order, WriteOptions, WriterBuilder};

/// A matrix comes column by column.
pub fn write<T: AutoSerialize>(mut out: impl Write, shape: &[usize], values: impl Iterator<Item = T>) -> Result<()> {
    let order = if shape.len() > 1 { Order::Fortran } else { Order::C };
    let shape: Vec<u64> = shape.iter().map(|&length| length as u64).collect();
    let mut writer = WriteOptions::new().default_dtype().order(order).shape(&shape).writer(&mut out).begin_nd()?;
    writer.extend(values)?;
    writer.finish()?;
    out.flush()
}
