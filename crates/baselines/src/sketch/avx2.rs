//! The sketch's loops in AVX2, over blocks of 16 rows. The compiler's own versions take twice as
//! long.

use std::arch::x86_64::{__m256d, __m256i};

use pulp::x86::V3;
use pulp::{Simd, cast};
use trustspa_lasso::internal::prefetch;

/// Entries are asked for this far ahead, so that memory keeps busy between one column and the next.
const AHEAD: usize = 1024;

/// Returns the squared levels and remainders of `column`, the product of `next` with `r`, and its
/// largest magnitude.
#[inline]
pub fn round_beside_scan<const FINE_BITS: i32>(
    simd: V3,
    column: &[f64],
    scale: f64,
    levels: &mut [i8],
    next: &[f64],
    r: &[f64],
) -> ([u64; 2], f64, f64) {
    simd.vectorize(
        #[inline(always)]
        || {
            let V3 {
                sse2,
                avx,
                avx2,
                fma,
                ..
            } = simd;
            let half_a_level = avx._mm256_set1_epi16(1 << (FINE_BITS - 1));
            let low_halves = avx._mm256_set1_epi64x(u32::MAX.into());
            let mut squared_levels = avx._mm256_setzero_si256();
            let mut squared_remainders = avx._mm256_setzero_si256();
            let (scale, sign) = (avx._mm256_set1_pd(scale), avx._mm256_set1_pd(-0.0));
            let mut sums = [avx._mm256_setzero_pd(); 4];
            let mut peaks = [avx._mm256_setzero_pd(); 4];
            let height = levels.len();
            let rounding = levels
                .as_chunks_mut::<16>()
                .0
                .iter_mut()
                .zip(column.as_chunks::<16>().0);
            let scanning = next.as_chunks::<16>().0.iter().zip(r.as_chunks::<16>().0);
            for ((levels, &column), (next, &r)) in rounding.zip(scanning) {
                for line in [0, 8] {
                    prefetch(next, AHEAD + line);
                }
                // The next column's levels are about to be zeroed.
                prefetch(levels, height);
                let (column, next, r): ([__m256d; 4], [__m256d; 4], [__m256d; 4]) =
                    (cast(column), cast(*next), cast(r));
                let mut integers = [sse2._mm_setzero_si128(); 4];
                for k in 0..4 {
                    sums[k] = fma._mm256_fmadd_pd(next[k], r[k], sums[k]);
                    peaks[k] = avx._mm256_max_pd(peaks[k], avx._mm256_andnot_pd(sign, next[k]));
                    integers[k] = avx._mm256_cvtpd_epi32(avx._mm256_mul_pd(column[k], scale));
                }
                let first_half = sse2._mm_packs_epi32(integers[0], integers[1]);
                let second_half = sse2._mm_packs_epi32(integers[2], integers[3]);
                let fine = avx._mm256_set_m128i(second_half, first_half);
                let whole = avx2._mm256_add_epi16(fine, half_a_level);
                let whole = avx2._mm256_srai_epi16::<FINE_BITS>(whole);
                let [first_half, second_half] = cast(whole);
                *levels = cast(sse2._mm_packs_epi16(first_half, second_half));
                let squares = avx2._mm256_madd_epi16(whole, whole);
                squared_levels = avx2._mm256_add_epi32(squared_levels, squares);

                let taken = avx2._mm256_slli_epi16::<FINE_BITS>(whole);
                let remainders = avx2._mm256_sub_epi16(fine, taken);
                let squares = avx2._mm256_madd_epi16(remainders, remainders);
                // Sums of 32 bits would overflow in a long column.
                let widened = avx2._mm256_add_epi64(
                    avx2._mm256_and_si256(squares, low_halves),
                    avx2._mm256_srli_epi64::<32>(squares),
                );
                squared_remainders = avx2._mm256_add_epi64(squared_remainders, widened);
            }
            let sum = avx._mm256_add_pd(
                avx._mm256_add_pd(sums[0], sums[1]),
                avx._mm256_add_pd(sums[2], sums[3]),
            );
            let peak = avx._mm256_max_pd(
                avx._mm256_max_pd(peaks[0], peaks[1]),
                avx._mm256_max_pd(peaks[2], peaks[3]),
            );
            let squared_levels = cast::<_, [u32; 8]>(squared_levels).map(u64::from);
            let squared_remainders: [u64; 4] = cast(squared_remainders);
            (
                [squared_levels.iter().sum(), squared_remainders.iter().sum()],
                simd.reduce_sum_f64s(cast(sum)),
                simd.reduce_max_f64s(cast(peak)),
            )
        },
    )
}

/// The caller enables the instructions.
#[inline(always)]
pub fn dots(simd: V3, [a, b, c, d]: [&[i8]; 4], r: &[i16]) -> [i32; 4] {
    let V3 {
        sse2, avx, avx2, ..
    } = simd;
    let mut sums = [avx._mm256_setzero_si256(); 4];
    let first_pair = a.as_chunks::<16>().0.iter().zip(b.as_chunks::<16>().0);
    let second_pair = c.as_chunks::<16>().0.iter().zip(d.as_chunks::<16>().0);
    for (((a, b), (c, d)), &r) in first_pair.zip(second_pair).zip(r.as_chunks::<16>().0) {
        let r: __m256i = cast(r);
        for (sum, &levels) in sums.iter_mut().zip([a, b, c, d]) {
            let products = avx2._mm256_madd_epi16(avx2._mm256_cvtepi8_epi16(cast(levels)), r);
            *sum = avx2._mm256_add_epi32(*sum, products);
        }
    }
    let pairs = [
        avx2._mm256_hadd_epi32(sums[0], sums[1]),
        avx2._mm256_hadd_epi32(sums[2], sums[3]),
    ];
    let [low, high] = cast(avx2._mm256_hadd_epi32(pairs[0], pairs[1]));
    cast(sse2._mm_add_epi32(low, high))
}
