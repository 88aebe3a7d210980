//! The sketch's two loops. Their integers are the same on every CPU.

use std::array::from_fn;

use trustspa_lasso::internal::{dot, norm_max};

/// The level of a column's largest magnitude.
pub const COLUMN_LEVELS: f64 = 127.0;
/// An entry is first rounded to so many fine levels in each level, which shows its error.
pub const FINE_LEVELS: f64 = (1 << FINE_BITS) as f64;
const FINE_BITS: i32 = 8;
/// The rows in one vector of levels.
pub const BLOCK: usize = 16;
/// The columns whose products are taken at once.
const GROUP: usize = 4;
/// Rows whose products can be summed in 32 bits.
const SAFE_ROWS: usize = 2048;
/// With fewer, adding up its wider vectors takes what they save.
#[cfg(target_arch = "x86_64")]
const LEAST_ROWS_FOR_AVX512: usize = 128;

/// What a column's first reading finds.
pub struct Scan {
    pub correlation: f64,
    /// The largest magnitude.
    pub peak: f64,
}

impl Scan {
    pub fn of(column: &[f64], r: &[f64]) -> Self {
        Self {
            correlation: dot(column, r),
            peak: norm_max(column),
        }
    }
}

/// Sums of squares over a column that was rounded.
#[derive(Default)]
pub struct Squares {
    /// It can wrap around in a column of over two million rows.
    pub of_levels: u64,
    /// Of the fine levels that were left over.
    pub of_remainders: u64,
}

/// For a value within the range of the result. Ties go to the even one.
#[inline(always)]
pub fn nearest_integer(value: f64) -> i32 {
    // Adding this leaves the nearest integer in the low bits of the sum.
    const ROUNDER: f64 = 1.5 / f64::EPSILON;
    (value + ROUNDER).to_bits() as i32
}

/// Rounds `column` into `levels`, from the cache, while `next` arrives from memory. `scale` turns an
/// entry into fine levels. Returns the squares of `column`, and the scan of `next`.
#[inline]
pub fn round_beside_scan(
    column: &[f64],
    scale: f64,
    levels: &mut [i8],
    next: &[f64],
    r: &[f64],
) -> (Squares, Scan) {
    let (mut done, mut squares) = (0, Squares::default());
    let mut scan = Scan {
        correlation: 0.0,
        peak: 0.0,
    };
    #[cfg(target_arch = "x86_64")]
    if let Some(simd) = pulp::x86::V3::try_new() {
        (
            [squares.of_levels, squares.of_remainders],
            scan.correlation,
            scan.peak,
        ) = super::avx2::round_beside_scan::<FINE_BITS>(simd, column, scale, levels, next, r);
        done = column.len() / BLOCK * BLOCK;
    }
    if done < column.len() {
        for (level, value) in levels[done..].iter_mut().zip(&column[done..]) {
            let fine = i64::from(nearest_integer(value * scale) as i16);
            let whole = (fine + (1 << (FINE_BITS - 1))) >> FINE_BITS;
            squares.of_levels += whole.pow(2) as u64;
            squares.of_remainders += (fine - (whole << FINE_BITS)).pow(2) as u64;
            *level = whole as i8;
        }
        let rest = Scan::of(&next[done..], &r[done..]);
        scan = Scan {
            correlation: scan.correlation + rest.correlation,
            peak: scan.peak.max(rest.peak),
        };
    }
    (squares, scan)
}

/// Writes the product of `r`, which has whole blocks, with these `columns` of `levels`, or with all.
pub fn products(levels: &[i8], r: &[i16], columns: Option<&[usize]>, out: &mut [f64]) {
    #[cfg(target_arch = "x86_64")]
    if let Some(simd) = pulp::x86::V4::try_new().filter(|_| r.len() >= LEAST_ROWS_FOR_AVX512) {
        return simd.vectorize(
            #[inline(always)]
            || {
                in_groups(
                    levels,
                    r,
                    columns,
                    out,
                    #[inline(always)]
                    |group, r| super::avx512::dots(simd, group, r),
                )
            },
        );
    }
    #[cfg(target_arch = "x86_64")]
    if let Some(simd) = pulp::x86::V3::try_new() {
        return simd.vectorize(
            #[inline(always)]
            || {
                in_groups(
                    levels,
                    r,
                    columns,
                    out,
                    #[inline(always)]
                    |group, r| super::avx2::dots(simd, group, r),
                )
            },
        );
    }
    in_groups(levels, r, columns, out, |group, r| {
        group.map(|column| plain_dot(column, r))
    });
}

#[inline(always)]
fn in_groups(
    levels: &[i8],
    r: &[i16],
    columns: Option<&[usize]>,
    out: &mut [f64],
    dots: impl Fn([&[i8]; GROUP], &[i16]) -> [i32; GROUP],
) {
    // Each column of a group comes from its own part of the matrix, so that all parts are read in
    // order.
    let count = columns.map_or(out.len(), <[usize]>::len);
    let part = count.div_ceil(GROUP);
    for first in 0..part {
        let places: [usize; GROUP] = from_fn(|k| (first + k * part).min(count - 1));
        let group = columns.map_or(places, |columns| from_fn(|k| columns[places[k]]));
        let mut totals = [0.0; GROUP];
        for (band, rows) in r.chunks(SAFE_ROWS).enumerate() {
            let column = |k: usize| &levels[group[k] * r.len() + band * SAFE_ROWS..][..rows.len()];
            let sums = dots([column(0), column(1), column(2), column(3)], rows);
            for (total, sum) in totals.iter_mut().zip(sums) {
                *total += f64::from(sum);
            }
        }
        for (j, total) in group.into_iter().zip(totals) {
            out[j] = total;
        }
    }
}

fn plain_dot(column: &[i8], r: &[i16]) -> i32 {
    column.iter().zip(r).fold(0, |sum, (&a, &r)| {
        sum.wrapping_add(i32::from(a) * i32::from(r))
    })
}

#[test]
fn the_vector_loops_give_the_integers_of_the_plain_ones() {
    let column: Vec<f64> = (-254..=254).map(|i| f64::from(i) / 4.0).collect();
    let mut levels = vec![0; 512];
    let scale = 2.0 * FINE_LEVELS;
    let (squares, _) = round_beside_scan(&column, scale, &mut levels, &column, &column);
    let expected = column.iter().map(|value| (2.0 * value + 0.5).floor() as i8);
    assert!(expected.eq(levels[..column.len()].iter().copied()));
    // Every other entry lies half a level from its own.
    assert_eq!(squares.of_remainders, 254 * 128 * 128);
    let of_levels: i64 = levels.iter().map(|&own| i64::from(own).pow(2)).sum();
    assert_eq!(squares.of_levels, of_levels as u64);

    for rows in [96, 128, 144] {
        let r: Vec<i16> = (0..rows as i16).map(|i| 8191 - 111 * i).collect();
        let mut found = vec![0.0; levels.len() / rows];
        products(&levels, &r, None, &mut found);
        let mut some = vec![f64::NAN; found.len()];
        products(&levels, &r, Some(&[0, 2]), &mut some);
        assert!(some[0] == found[0] && some[1].is_nan() && some[2] == found[2]);
        let expected = levels.chunks_exact(rows).map(|own| plain_dot(own, &r));
        assert!(expected.map(f64::from).eq(found));
    }
}
