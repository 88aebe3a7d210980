//! MATLAB's level 4, which has no mark to start with.
#![no_main]

use trustspa_fuzz::read_every_way;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| read_every_way(bytes));
