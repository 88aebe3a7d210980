//! The content of an OpenDocument workbook.
#![no_main]

use trustspa_fuzz::{read_every_way, zipped};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    read_every_way(&zipped([
        (
            "mimetype",
            &b"application/vnd.oasis.opendocument.spreadsheet"[..],
        ),
        ("META-INF/manifest.xml", b"<manifest:manifest/>"),
        ("content.xml", bytes),
    ]));
});
