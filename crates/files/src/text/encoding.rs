use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Decodes UTF-8, UTF-16 or Windows-1252, with or without a byte-order mark. `None` if it is not
/// text.
pub fn decode_text(bytes: &[u8]) -> Option<Cow<'_, str>> {
    let head = &bytes[..bytes.len().min(256)];
    let mostly_zero = |parity: usize| {
        4 * head
            .iter()
            .skip(parity)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
            > head.len()
    };
    let text = match Encoding::for_bom(bytes) {
        Some((encoding, mark)) => encoding.decode_without_bom_handling(&bytes[mark..]).0,
        None if mostly_zero(1) => UTF_16LE.decode_without_bom_handling(bytes).0,
        None if mostly_zero(0) => UTF_16BE.decode_without_bom_handling(bytes).0,
        None => UTF_8
            .decode_without_bom_handling_and_without_replacement(bytes)
            .unwrap_or_else(|| WINDOWS_1252.decode_without_bom_handling(bytes).0),
    };
    memchr::memchr(0, text.as_bytes()).is_none().then_some(text)
}
