//! NumPy's .npy.

use std::io::Read;

use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};
use trustspa_lasso::internal::large_zeros;

use super::array::{
    Array, BAND, MAX_ENTRIES, Parts, Pixels, check_size, fold_channels, place_rows,
};
use super::binary::{Kind, Number, damaged};
use super::error::Parsed;
use super::memory::require_memory;

/// NumPy itself refuses headers above 10,000 bytes.
const MAX_HEADER_BYTES: usize = 10_000;

pub fn read(input: &mut dyn Read, size: u64) -> Parsed<Array> {
    let (header, available) = read_header(input, size)?;
    let number = number_of(&header)?;
    let shape = header.shape();
    let long_sides: Vec<u64> = shape.iter().copied().filter(|&side| side != 1).collect();
    let sides = match if shape.len() > 2 { &long_sides } else { shape } {
        [] => Some((1, 1, None)),
        &[length] => Some((length, 1, None)),
        sides => fold_channels(sides),
    };
    let (rows, columns, channels) = sides.ok_or(format!(
        "the array has the shape {shape:?}; reshape it to one or two dimensions"
    ))?;
    let (rows, columns) = check_size(rows, columns, None)?;
    let is_by_rows = header.order() == Order::C;
    let is_complex = is_complex(&header);
    let width = if is_complex { 2 * columns } else { columns };
    let parts = if is_by_rows && rows.min(columns) > 1 {
        let numbers = read_by_rows(input, number, (rows, width), available)?;
        Parts::split(numbers, is_complex, rows)?
    } else {
        Parts::split(number.read(input, rows * width, available)?, is_complex, 1)?
    };
    let is_boolean =
        matches!(header.dtype(), DType::Plain(plain) if plain.type_char() == TypeChar::Bool);
    let white = if is_boolean {
        Some(1.0)
    } else {
        number.white()
    };
    let pixels = Pixels {
        white,
        channels,
        are_interleaved: is_by_rows,
    };
    Ok(Array {
        pixels,
        ..Array::dense(rows, columns, parts)
    })
}

fn read_by_rows(
    input: &mut dyn Read,
    number: Number,
    size: (usize, usize),
    available: u64,
) -> Parsed<Vec<f64>> {
    let (rows, columns) = size;
    number.check_fits(rows * columns, available)?;
    require_memory(rows * columns, size_of::<f64>())?;
    let mut values = large_zeros(rows * columns);
    for first in (0..rows).step_by(BAND) {
        place_rows(
            values.chunks_exact_mut(rows),
            first,
            &number.read(input, BAND.min(rows - first) * columns, available)?,
        );
    }
    Ok(values)
}

/// All values in stored order, for the parts of a sparse matrix. There may be none.
pub fn read_flat_parts(input: &mut dyn Read, size: u64) -> Parsed<Parts> {
    let (header, available) = read_header(input, size)?;
    check_size(1, 1, Some(header.len()))?;
    let count = header.len() as usize * if is_complex(&header) { 2 } else { 1 };
    let numbers = number_of(&header)?.read(input, count, available)?;
    Parts::split(numbers, is_complex(&header), 1)
}

/// The same for indices.
pub fn read_flat(input: &mut dyn Read, size: u64) -> Parsed<Vec<f64>> {
    Ok(read_flat_parts(input, size)?.real)
}

fn is_complex(header: &NpyHeader) -> bool {
    matches!(header.dtype(), DType::Plain(plain) if plain.type_char() == TypeChar::Complex)
}

/// A short ASCII string, stored as bytes or as UTF-32.
pub fn read_word(input: &mut dyn Read, size: u64) -> Parsed<String> {
    read_header(input, size)?;
    let mut bytes = Vec::new();
    input.take(64).read_to_end(&mut bytes).map_err(damaged)?;
    Ok(bytes
        .into_iter()
        .filter(u8::is_ascii_alphabetic)
        .map(char::from)
        .collect())
}

/// The header, and the number of bytes after it.
fn read_header(input: &mut dyn Read, size: u64) -> Parsed<(NpyHeader, u64)> {
    let mut bytes = vec![0; 12];
    input.read_exact(&mut bytes).map_err(damaged)?;
    let length = match bytes[6] {
        1 => 10 + usize::from(u16::from_le_bytes([bytes[8], bytes[9]])),
        _ => 12 + u32::from_le_bytes([bytes[8], bytes[9], bytes[10], bytes[11]]) as usize,
    };
    if !(12..=MAX_HEADER_BYTES).contains(&length) {
        return Err(format!(
            "the .npy header declares {length} bytes of its own; the file is damaged"
        ));
    }
    bytes.resize(length, 0);
    input.read_exact(&mut bytes[12..]).map_err(damaged)?;

    // npyz backtracks through nested brackets, and multiplies the sides without a check.
    let text = String::from_utf8_lossy(&bytes[10..]);
    if text.matches(['(', '[', '{']).count() > 2 {
        return Err("the array has named fields; save a plain array of numbers".into());
    }
    let shape = text
        .split_once('(')
        .and_then(|(_, rest)| rest.split_once(')'))
        .unwrap_or_default()
        .0;
    let sides = shape
        .split(',')
        .map(|side| side.trim().trim_end_matches('L'))
        .filter(|side| !side.is_empty());
    if sides
        .map(|side| {
            side.parse::<f64>()
                .map_or(f64::INFINITY, |side| side.max(1.0))
        })
        .product::<f64>()
        > 1e18
    {
        return Err(format!(
            "the declared shape ({shape}) is past the limit of {} entries",
            MAX_ENTRIES
        ));
    }
    let header = NpyHeader::from_reader(bytes.as_slice());
    let header = header.map_err(|_| {
        format!(
            "the .npy header {:?} is not that of an array of numbers",
            text.trim()
        )
    })?;
    Ok((header, size.saturating_sub(length as u64)))
}

/// The type of its values, or of each part of complex ones.
fn number_of(header: &NpyHeader) -> Parsed<Number> {
    let dtype = header.dtype();
    let unsupported = || {
        format!(
            "the type {} is not supported; save the array with .astype(float), or complex",
            dtype.descr()
        )
    };
    let DType::Plain(plain) = &dtype else {
        return Err(unsupported());
    };
    let kind = match plain.type_char() {
        TypeChar::Float | TypeChar::Complex => Kind::Float,
        TypeChar::Int => Kind::Signed,
        TypeChar::Uint | TypeChar::Bool => Kind::Unsigned,
        _ => return Err(unsupported()),
    };
    let width = plain
        .num_bytes()
        .map(|bytes| if is_complex(header) { bytes / 2 } else { bytes })
        .filter(|width| [1, 2, 4, 8].contains(width))
        .ok_or_else(unsupported)?;
    Ok(Number {
        kind,
        width,
        big_endian: plain.endianness() == Endianness::Big,
    })
}
