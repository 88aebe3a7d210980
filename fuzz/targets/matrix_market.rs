//! Matrix Market text.
#![no_main]

use trustspa_fuzz::read_every_way;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| read_every_way(
    &[b"%%MatrixMarket matrix ", bytes].concat()
));
