//! MATLAB's version 7.3, after its header.
#![no_main]

use trustspa_fuzz::read_every_way;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| read_every_way(
    &[format!("{:512}", "MATLAB 7.3 MAT-file").as_bytes(), bytes].concat()
));
