//! MATLAB's level 5, after its header.
#![no_main]

use trustspa_fuzz::read_every_way;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| read_every_way(
    &[
        format!("{:124}\0\x01IM", "MATLAB 5.0 MAT-file").as_bytes(),
        bytes
    ]
    .concat()
));
