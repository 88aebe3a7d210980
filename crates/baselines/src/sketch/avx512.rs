//! The sketch's products in AVX-512, over pairs of blocks. They keep up with the third cache level.

use std::arch::x86_64::__m512i;

use pulp::cast;
use pulp::x86::V4;

/// The caller enables the instructions.
#[inline(always)]
pub fn dots(simd: V4, columns: [&[i8]; 4], r: &[i16]) -> [i32; 4] {
    let V4 {
        avx512f, avx512bw, ..
    } = simd;
    let [a, b, c, d] = columns;
    let (pairs_of_blocks, last_block) = r.as_chunks::<32>();
    let mut sums = [avx512f._mm512_setzero_si512(); 4];
    let first_two = a.as_chunks::<32>().0.iter().zip(b.as_chunks::<32>().0);
    let last_two = c.as_chunks::<32>().0.iter().zip(d.as_chunks::<32>().0);
    for (((a, b), (c, d)), &r) in first_two.zip(last_two).zip(pairs_of_blocks) {
        let r: __m512i = cast(r);
        for (sum, &levels) in sums.iter_mut().zip([a, b, c, d]) {
            let widened = avx512bw._mm512_cvtepi8_epi16(cast(levels));
            *sum = avx512f._mm512_add_epi32(*sum, avx512bw._mm512_madd_epi16(widened, r));
        }
    }
    let done = r.len() - last_block.len();
    let ends = [&a[done..], &b[done..], &c[done..], &d[done..]];
    let mut totals = super::avx2::dots(*simd, ends, last_block);
    for (total, sum) in totals.iter_mut().zip(sums) {
        *total += avx512f._mm512_reduce_add_epi32(sum);
    }
    totals
}
