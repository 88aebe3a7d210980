//! Splits a row into fields. The `csv` crate cannot split on runs of blanks.

use std::borrow::Cow;

use super::number::{Decimal, leading_number};

pub struct Field<'a> {
    pub text: Cow<'a, str>,
    pub is_quoted: bool,
}

/// The trimmed fields of a row. The delimiter `' '` stands for any run of blanks.
pub struct Fields<'a> {
    /// `None` after the last field.
    rest: Option<&'a str>,
    delimiter: char,
}

impl<'a> Fields<'a> {
    #[inline(always)]
    pub fn new(row: &'a str, delimiter: char) -> Self {
        let mut fields = Self {
            rest: Some(row),
            delimiter,
        };
        if !row.as_bytes().last().is_some_and(u8::is_ascii_alphanumeric) {
            let is_padding = |letter| fields.is_padding(letter);
            let row = row.trim_end_matches(is_padding);
            // MATLAB's syntax ends a row with a semicolon.
            let is_syntax = |letter| letter == ';' && delimiter != ';';
            fields.rest = Some(row.trim_end_matches(is_syntax).trim_end_matches(is_padding));
        }
        fields
    }

    /// The next field and its value, if it is a plain, finite number. Otherwise it takes nothing.
    /// Reading the number finds the end of the field, so most cells are read once.
    #[inline]
    pub fn next_number(&mut self, decimal: Decimal) -> Option<(&'a str, f64)> {
        let text = self.without_padding(self.rest?);
        let in_quotes = text.strip_prefix('"');
        let text = in_quotes.unwrap_or(text);
        let (value, length) = leading_number(text, decimal)?;
        let (field, after) = text.split_at(length);
        let after = match in_quotes {
            Some(_) => after.strip_prefix('"')?,
            None => after,
        };
        let next = after.as_bytes().first();
        let is_whole_field = next.is_none_or(|&byte| self.is_delimiter(byte));
        // A delimiter that a user names may be a letter of a number.
        let is_apart = match self.delimiter {
            ',' => decimal != Decimal::Comma || in_quotes.is_some(),
            other => matches!(other, ';' | '\t' | ' ' | '|'),
        };
        if !(is_whole_field && is_apart) {
            return None;
        }
        self.rest = after.get(1..);
        Some((field, value))
    }

    fn is_padding(&self, letter: char) -> bool {
        letter.is_whitespace() && (letter != self.delimiter || self.delimiter == ' ')
    }

    /// For a delimiter in ASCII.
    #[inline]
    fn is_delimiter(&self, byte: u8) -> bool {
        char::from(byte) == self.delimiter || (self.delimiter == ' ' && byte == b'\t')
    }

    #[inline]
    fn without_padding(&self, text: &'a str) -> &'a str {
        if text.as_bytes().first().is_some_and(u8::is_ascii_graphic) {
            return text;
        }
        text.trim_start_matches(|letter| self.is_padding(letter))
    }

    #[inline]
    fn find_end(&self, text: &str) -> Option<usize> {
        if self.delimiter.is_ascii() {
            text.bytes().position(|byte| self.is_delimiter(byte))
        } else {
            text.find(self.delimiter)
        }
    }
}

impl<'a> Iterator for Fields<'a> {
    type Item = Field<'a>;

    #[inline]
    fn next(&mut self) -> Option<Field<'a>> {
        let text = self.without_padding(self.rest?);
        let closing = closing_quote(text);
        let skipped = closing.unwrap_or(0);
        let end = self.find_end(&text[skipped..]).map(|end| skipped + end);
        self.rest = end.map(|end| &text[end + self.delimiter.len_utf8()..]);
        let text = text[..end.unwrap_or(text.len())].trim_end();
        let Some(closing) = closing.filter(|closing| closing + 1 == text.len()) else {
            return Some(Field {
                text: text.into(),
                is_quoted: false,
            });
        };
        let inner = text[1..closing].trim();
        let text = if inner.bytes().any(|byte| byte == b'"') {
            inner.replace("\"\"", "\"").into()
        } else {
            inner.into()
        };
        Some(Field {
            text,
            is_quoted: true,
        })
    }
}

/// The position of the quote that closes one at the very start. Two in a row stand for one.
#[inline]
fn closing_quote(text: &str) -> Option<usize> {
    let mut rest = text.as_bytes().strip_prefix(b"\"")?;
    loop {
        rest = &rest[rest.iter().position(|&byte| byte == b'"')? + 1..];
        match rest.strip_prefix(b"\"") {
            Some(after) => rest = after,
            None => return Some(text.len() - rest.len() - 1),
        }
    }
}
