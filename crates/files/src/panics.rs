//! Some parsers index a damaged file without a check.

use std::panic::{self, AssertUnwindSafe, catch_unwind};

const PARSERS: [&str; 6] = ["calamine", "cfb-", "hdf5-", "image-", "tiff-", "weezl-"];

/// Some damaged files make their parser panic, which the [`Reader`](crate::Reader) turns into an
/// error. A program calls this once, to keep those panics from the panic hook, which would print
/// them.
pub fn silence_caught_panics() {
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        let file = info.location().map_or("", |place| place.file());
        let is_a_parsers = file
            .split(['/', '\\'])
            .any(|folder| PARSERS.iter().any(|name| folder.starts_with(name)));
        if !is_a_parsers {
            report(info);
        }
    }));
}

/// `None` if `parse` panics.
pub fn caught<T>(parse: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(parse)).ok()
}
