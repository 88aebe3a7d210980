//! Every format of picture, and what we do with their samples.
#![no_main]

use trustspa_fuzz::saved;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| drop(trustspa_files::Picture::read(&saved(bytes))));
