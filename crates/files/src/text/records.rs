//! Splits text into rows and fields. The `csv` crate cannot split on runs of blanks.

use std::borrow::Cow;

use super::value::{Kind, kind};

/// Lines that a quoted field may span. A quote that stays open longer is taken as plain text.
const MAX_QUOTED_LINES: usize = 20;

/// Each line with its number, whichever line ends the text uses.
pub fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    (1..).zip(text.split('\n').flat_map(|line| line.trim_end_matches('\r').split('\r')))
}

pub struct Record<'a> {
    pub line: usize,
    pub text: Cow<'a, str>,
}

pub struct Field<'a> {
    pub text: Cow<'a, str>,
    pub is_quoted: bool,
}

#[derive(Default)]
pub struct Records<'a> {
    /// Without comments and empty rows.
    pub rows: Vec<Record<'a>>,
    /// The last comment above the rows, where `numpy.savetxt` puts a header.
    pub top_comment: Option<Record<'a>>,
    /// From Excel's `sep=;` line.
    pub declared_delimiter: Option<char>,
}

impl<'a> Records<'a> {
    pub fn of(text: &'a str, notes: &mut Vec<String>) -> Self {
        let mut records = Self::default();
        let mut inner_comments = Vec::new();
        let mut lines = lines(text.trim_end_matches('\x1A'));
        while let Some((line, text)) = lines.next() {
            let text = text.trim_start_matches('\u{FEFF}');
            if text.chars().all(|letter| letter.is_whitespace() || ",;|".contains(letter)) {
                continue;
            } else if let Some(comment) = comment(text) {
                if records.rows.is_empty() {
                    records.top_comment = Some(Record { line, text: comment.into() });
                } else {
                    inner_comments.push(line);
                }
            } else if let Some(rest) = text.trim_matches('"').strip_prefix("sep=").filter(|_| records.rows.is_empty()) {
                records.declared_delimiter = rest.chars().next();
            } else {
                let mut text = Cow::from(without_remark(text));
                if has_open_quote(&text)
                    && let Some(extra) = lines.clone().take(MAX_QUOTED_LINES).position(|(_, next)| next.contains('"'))
                {
                    lines.by_ref().take(extra + 1).for_each(|(_, next)| *text.to_mut() += &format!(" {next}"));
                }
                records.rows.push(Record { line, text });
            }
        }
        if let Some(first) = inner_comments.first() {
            notes.push(format!("skipped {} comment line(s) among the rows, from line {first}", inner_comments.len()));
        }
        records
    }
}

/// The text of a comment line. A spreadsheet's `#N/A` is a value.
fn comment(line: &str) -> Option<&str> {
    let line = line.trim_start();
    let rest = ["#", "%", "//"].iter().find_map(|mark| line.strip_prefix(mark))?;
    let first_field = line.split([',', ';', '\t', ' ']).next().unwrap_or_default();
    let names_the_index = first_field == "#" && rest.starts_with([',', ';']);
    (kind(first_field) != Kind::Missing && !names_the_index).then_some(rest.trim_start())
}

/// Cuts `# remark` from the end of a row of numbers.
fn without_remark(line: &str) -> &str {
    let Some((before, after)) = line.split_once('#') else { return line };
    let is_numbers = before.chars().all(|letter| !letter.is_alphabetic() || "eE".contains(letter));
    if is_numbers && before.ends_with([' ', '\t']) && after.starts_with(' ') { before.trim_end() } else { line }
}

fn has_open_quote(line: &str) -> bool {
    line.contains('"')
        && line.matches('"').count() % 2 == 1
        && line.rsplit_once('"').is_some_and(|(before, _)| before.is_empty() || before.ends_with([',', ';', '\t']))
}

impl Record<'_> {
    /// The trimmed fields. The delimiter `' '` stands for any run of blanks.
    pub fn fields(&self, delimiter: char) -> impl Iterator<Item = Field<'_>> {
        let is_padding = move |letter: char| letter.is_whitespace() && (letter != delimiter || delimiter == ' ');
        let ends_field = move |letter: char| letter == delimiter || (delimiter == ' ' && letter == '\t');
        // MATLAB's syntax ends a row with a semicolon.
        let text = self.text.trim_matches(is_padding);
        let mut rest =
            Some(if delimiter == ';' { text } else { text.trim_end_matches(';').trim_end_matches(is_padding) });
        std::iter::from_fn(move || {
            let text = rest?.trim_start_matches(is_padding);
            let closing = closing_quote(text);
            let skipped = closing.unwrap_or(0);
            let end = text[skipped..].find(ends_field).map(|end| skipped + end);
            rest = end.map(|end| &text[end + delimiter.len_utf8()..]);
            let text = text[..end.unwrap_or(text.len())].trim_end();
            Some(match closing {
                Some(closing) if closing + 1 == text.len() => {
                    let inner = text[1..closing].trim();
                    let text = if inner.contains('"') { inner.replace("\"\"", "\"").into() } else { inner.into() };
                    Field { text, is_quoted: true }
                }
                _ => Field { text: text.into(), is_quoted: false },
            })
        })
    }
}

/// The position of the quote that closes one at the very start. Two in a row stand for one.
fn closing_quote(text: &str) -> Option<usize> {
    let mut rest = text.strip_prefix('"')?;
    loop {
        rest = rest.split_once('"')?.1;
        match rest.strip_prefix('"') {
            Some(after) => rest = after,
            None => return Some(text.len() - rest.len() - 1),
        }
    }
}
