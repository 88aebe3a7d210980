//! What one reading of a whole text shows, before it is split into rows.

use memchr::{memchr_iter, memchr2};

use crate::threads::{in_parallel, threads_for};

/// So many bytes stay in the cache from one search to the next.
const STRETCH: usize = 1 << 18;

#[derive(Default)]
pub struct Survey {
    pub line_feeds: usize,
    pub carriage_returns: usize,
    pub has_hash_or_quote: bool,
}

impl Survey {
    pub fn of(text: &str) -> Self {
        let stretches = text.as_bytes().chunks(STRETCH);
        let mut whole = Self::default();
        for part in in_parallel(threads_for(text.len()), stretches, Self::of_stretch) {
            whole.line_feeds += part.line_feeds;
            whole.carriage_returns += part.carriage_returns;
            whole.has_hash_or_quote |= part.has_hash_or_quote;
        }
        whole
    }

    fn of_stretch(bytes: &[u8]) -> Self {
        Self {
            line_feeds: memchr_iter(b'\n', bytes).count(),
            carriage_returns: memchr_iter(b'\r', bytes).count(),
            has_hash_or_quote: memchr2(b'#', b'"', bytes).is_some(),
        }
    }
}

#[test]
fn every_stretch_counts() {
    let plain = "1,2\r\n3,4\n".repeat(STRETCH / 3);
    assert!(!Survey::of(&plain).has_hash_or_quote);
    let survey = Survey::of(&format!("{plain}#\n{plain}"));
    assert!(survey.has_hash_or_quote);
    assert_eq!(survey.line_feeds, 4 * (STRETCH / 3) + 1);
    assert_eq!(survey.carriage_returns, 2 * (STRETCH / 3));
}
