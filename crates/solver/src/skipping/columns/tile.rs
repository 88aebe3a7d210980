//! Matrices stored as bands of four rows, each a run of 4 × 4 tiles, so that a product reads one
//! stream.

use std::array::from_fn;

use trustspa_lasso::internal::{large_zeros, vectorised};

pub const SIDE: usize = 4;
/// Row by row.
pub type Tile = [[f64; SIDE]; SIDE];

/// Room for tiles, from the start of a cache line. Pages that are never touched cost nothing.
pub struct Tiles(Vec<f64>);

impl Tiles {
    pub fn new(count: usize) -> Self {
        Self(large_zeros((count + 1) * SIDE * SIDE))
    }

    pub fn all(&mut self) -> &mut [Tile] {
        let first = self.0.as_ptr().align_offset(64).min(SIDE * SIDE);
        self.0[first..].as_chunks_mut().0.as_chunks_mut().0
    }
}

/// Zeros stand in past the end.
#[inline(always)]
pub fn four_from(values: &[f64], first: usize) -> [f64; SIDE] {
    let rest = values.get(first..).unwrap_or_default();
    rest.first_chunk()
        .copied()
        .unwrap_or_else(|| from_fn(|i| rest.get(i).copied().unwrap_or(0.0)))
}

/// Returns `band · f`, and adds `otherᵀ · r` to `correlation`. In one loop, the arithmetic on the
/// cached band hides behind the wait for the new one.
pub fn apply_one_correlate_another(
    band: &[Tile],
    f: &[[f64; SIDE]],
    other: &[Tile],
    r: [f64; SIDE],
    correlation: &mut [[f64; SIDE]],
) -> [f64; SIDE] {
    vectorised(
        #[inline(always)]
        move || {
            let mut lanes = [[0.0; SIDE]; SIDE];
            for (((tile, f), [a, b, c, d]), out) in band.iter().zip(f).zip(other).zip(correlation) {
                for (lanes, row) in lanes.iter_mut().zip(tile) {
                    *lanes = from_fn(|k| lanes[k] + row[k] * f[k]);
                }
                *out = from_fn(|k| {
                    out[k] + ((r[0] * a[k] + r[1] * b[k]) + (r[2] * c[k] + r[3] * d[k]))
                });
            }
            // Hiding the lanes stops the optimiser from vectorising across the rows instead.
            std::hint::black_box(lanes).map(|[a, b, c, d]| (a + b) + (c + d))
        },
    )
}
