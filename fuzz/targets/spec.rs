//! A spec's keys and values.
#![no_main]

use std::path::Path;

use trustspa::Harness;

libfuzzer_sys::fuzz_target!(|text: &str| {
    Harness::new().accepts_spec(text, Path::new("spec.toml"));
});
