//! Splits text into rows.

use std::borrow::Cow;

use trustspa_lasso::internal::large_vec;

use super::fields::Fields;
use super::survey::Survey;
use super::value::{Kind, kind};
use crate::array::MAX_LENGTH;
use crate::error::Parsed;
use crate::memory::require_memory;

/// Lines that a quoted field may span. A quote that stays open longer is taken as plain text.
const MAX_QUOTED_LINES: usize = 20;
/// What the reader keeps for each line, and for each field of the rows from which it judges the
/// layout.
const BYTES_PER_LINE: usize = 96;
const BYTES_PER_SAMPLED_FIELD: usize = 72;
/// The fields of a shorter line are not worth counting.
const LONG_LINE: usize = 1 << 16;

/// Each line with its number, whichever line ends the text uses.
pub fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    lines_knowing(text, memchr::memchr(b'\r', text.as_bytes()).is_some())
}

/// One search of the whole text for a carriage return is faster than one of each line.
fn lines_knowing(text: &str, has_returns: bool) -> impl Iterator<Item = (usize, &str)> + Clone {
    let whole_lines = split(text, Some(b'\n')).map(|line| line.trim_end_matches('\r'));
    let other_end = has_returns.then_some(b'\r');
    (1..).zip(whole_lines.flat_map(move |line| split(line, other_end)))
}

/// As `str::split` at an ASCII `byte`, if there is one, but with the CPU's vector instructions.
fn split(text: &str, byte: Option<u8>) -> impl Iterator<Item = &str> + Clone {
    let mut rest = Some(text);
    std::iter::from_fn(move || {
        let text = rest?;
        let end = byte.and_then(|byte| memchr::memchr(byte, text.as_bytes()));
        rest = end.map(|end| &text[end + 1..]);
        Some(&text[..end.unwrap_or(text.len())])
    })
}

pub struct Record<'a> {
    pub line: usize,
    pub text: Cow<'a, str>,
}

/// Where a text comes from.
#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    File,
    /// A workbook's cells between tabs. It has no comments, and its rows end with their last value.
    Sheet,
}

#[derive(Default)]
pub struct Records<'a> {
    /// Without marked lines and empty rows.
    pub rows: Vec<Record<'a>>,
    /// The lines that start like a comment, with their mark.
    pub marked: Vec<Record<'a>>,
    /// From Excel's `sep=;` line.
    pub declared_delimiter: Option<char>,
    pub is_sheet: bool,
}

/// The last rows, which lie below any title and header.
pub fn sample<'r, 'a>(rows: &'r [Record<'a>]) -> &'r [Record<'a>] {
    &rows[rows.len().saturating_sub(15)..]
}

impl<'a> Records<'a> {
    pub fn of(text: &'a str, origin: Origin) -> Parsed<Self> {
        let survey = Survey::of(text);
        let line_count = survey.line_feeds.max(survey.carriage_returns);
        check_extent(text, line_count)?;
        let mut records = Self {
            rows: large_vec(line_count + 1),
            is_sheet: origin == Origin::Sheet,
            ..Self::default()
        };
        let is_bare = !survey.has_hash_or_quote;
        let mut lines = lines_knowing(text.trim_end_matches('\x1A'), survey.carriage_returns > 0);
        while let Some((line, text)) = lines.next() {
            if starts_plainly(text) && (is_bare || !needs_care_within(text)) {
                records.rows.push(Record {
                    line,
                    text: text.into(),
                });
                continue;
            }
            let text = text.trim_start_matches('\u{FEFF}');
            if text
                .chars()
                .all(|letter| letter.is_whitespace() || ",;|".contains(letter))
            {
                continue;
            } else if records.is_sheet {
                records.rows.push(Record {
                    line,
                    text: text.into(),
                });
            } else if without_mark(text).is_some() {
                records.marked.push(Record {
                    line,
                    text: text.into(),
                });
            } else if let Some(rest) = text
                .trim_matches('"')
                .strip_prefix("sep=")
                .filter(|_| records.rows.is_empty())
            {
                records.declared_delimiter = rest.chars().next();
            } else {
                let mut text = Cow::from(without_remark(text));
                if has_open_quote(&text)
                    && let Some(extra) = lines_to_closing_quote(lines.clone())
                {
                    for (_, next) in lines.by_ref().take(extra) {
                        *text.to_mut() += &format!(" {next}");
                    }
                }
                records.rows.push(Record { line, text });
            }
        }
        Ok(records)
    }

    /// The last comment above the rows, where `numpy.savetxt` puts a header.
    pub fn top_comment(&self) -> Option<Record<'_>> {
        let above = self
            .marked
            .iter()
            .rfind(|comment| comment.line < self.rows[0].line)?;
        Some(Record {
            line: above.line,
            text: without_mark(&above.text)?.into(),
        })
    }
}

/// Whether it is sure to be no comment, no empty row and no `sep=` line.
fn starts_plainly(line: &str) -> bool {
    let start = line.strip_prefix('"').unwrap_or(line).as_bytes();
    let is_plain = |byte: &u8| byte.is_ascii_alphanumeric() | (*byte == b'-');
    start.first().is_some_and(is_plain) && !start.starts_with(b"sep=")
}

/// Whether it may end with a remark, or within quotes.
fn needs_care_within(line: &str) -> bool {
    // Without an early exit, this runs in vector instructions.
    let (mut has_mark, mut has_open_quote) = (false, false);
    for byte in line.bytes() {
        has_mark |= byte == b'#';
        has_open_quote ^= byte == b'"';
    }
    has_mark || has_open_quote
}

/// Refuses too many lines, or fields in a line, before any is kept.
fn check_extent(text: &str, line_count: usize) -> Parsed<()> {
    if line_count > MAX_LENGTH + MAX_LENGTH / 100 {
        return Err(format!(
            "its {line_count} lines are past the limit of {MAX_LENGTH} rows"
        ));
    }
    require_memory(line_count, BYTES_PER_LINE)?;
    let mut stretches = text.as_bytes().chunks_exact(LONG_LINE / 2);
    if stretches.all(|stretch| memchr::memchr(b'\n', stretch).is_some()) {
        return Ok(());
    }
    let longest = split(text, Some(b'\n'))
        .filter(|line| line.len() > LONG_LINE)
        .flat_map(|line| line.split('\r'))
        .max_by_key(|line| line.len());
    let is_separator = |pair: &&[u8]| {
        b",;|\t".contains(&pair[1]) || (pair[1] == b' ' && pair[0].is_ascii_alphanumeric())
    };
    let fields = longest
        .unwrap_or_default()
        .as_bytes()
        .windows(2)
        .filter(is_separator)
        .count();
    if fields > MAX_LENGTH {
        return Err(format!(
            "a line of {fields} fields is past the limit of {MAX_LENGTH} columns"
        ));
    }
    require_memory(fields * (line_count + 2).min(20), BYTES_PER_SAMPLED_FIELD)
}

/// The text of a line that starts like a comment. A spreadsheet's `#N/A` is a value.
pub fn without_mark(line: &str) -> Option<&str> {
    let line = line.trim_start();
    let rest = ["#", "%", "//"]
        .iter()
        .find_map(|mark| line.strip_prefix(mark))?;
    let first_field = line.split([',', ';', '\t', ' ']).next().unwrap_or_default();
    // The name of an index, or a unit.
    let is_whole_field = first_field.len() == 1 && rest.starts_with([',', ';']);
    (kind(first_field) != Kind::Missing && !is_whole_field).then_some(rest.trim_start())
}

/// How many of the next lines belong to a field whose quote is open. Two quotes in a row stand for
/// one.
fn lines_to_closing_quote<'a>(next: impl Iterator<Item = (usize, &'a str)>) -> Option<usize> {
    next.take(MAX_QUOTED_LINES)
        .position(|(_, line)| line.matches('"').count() % 2 == 1)
        .map(|position| position + 1)
}

/// Cuts `# remark` from the end of a row of numbers.
fn without_remark(line: &str) -> &str {
    let Some(mark) = memchr::memchr(b'#', line.as_bytes()) else {
        return line;
    };
    let (before, after) = (&line[..mark], &line[mark + 1..]);
    let is_numbers = before
        .chars()
        .all(|letter| !letter.is_alphabetic() || "eE".contains(letter));
    if is_numbers && before.ends_with([' ', '\t']) && after.starts_with(' ') {
        before.trim_end()
    } else {
        line
    }
}

fn has_open_quote(line: &str) -> bool {
    if memchr::memchr_iter(b'"', line.as_bytes())
        .count()
        .is_multiple_of(2)
    {
        return false;
    }
    let without_doubled = line.replace("\"\"", "");
    without_doubled
        .rsplit_once('"')
        .is_some_and(|(before, _)| before.is_empty() || before.ends_with([',', ';', '\t']))
}

impl Record<'_> {
    #[inline]
    pub fn fields(&self, delimiter: char) -> Fields<'_> {
        Fields::new(&self.text, delimiter)
    }
}
