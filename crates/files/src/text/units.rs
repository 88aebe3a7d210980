//! Recognises a row of units under a header.

use super::amount::is_known_unit;

/// Whether the text could name a unit: it is no number, even with a slip in it.
pub fn may_be_unit(text: &str) -> bool {
    text == "1"
        || !text.starts_with(|letter: char| letter.is_ascii_digit())
        || text.contains(['/', '^'])
}

/// Whether it is more likely a unit than a name or a value.
pub fn looks_like_unit(text: &str) -> bool {
    let is_bracketed = text.starts_with(['(', '[']) && text.ends_with([')', ']']);
    is_bracketed || text.contains(['/', '°', '²', '³', '^']) || is_known_unit(text)
}
