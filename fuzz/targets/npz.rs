//! SciPy's sparse .npz. Zipping the arrays here gets the mutations past the checksums.
#![no_main]

use trustspa_fuzz::{read_every_way, zipped};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let names = [
        "format.npy",
        "shape.npy",
        "data.npy",
        "indices.npy",
        "indptr.npy",
        "coords.npy",
    ];
    let members = names.into_iter().zip(bytes.split(|&byte| byte == b'~'));
    read_every_way(&zipped(members));
});
