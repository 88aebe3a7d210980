//! Tells the body of a table from the title, the header, the units and the footnotes around it.

use std::ops::Range;

use super::header::HeaderSearch;
use super::options::TextOptions;
use super::records::Records;
use super::row::Row;
use super::shape::Shape;
use super::value::Kind;
use crate::column::preview;
use crate::error::Parsed;
use crate::role::Role;

/// The most rows of units, rules and the like under a header.
const MOST_SUBHEADINGS: usize = 3;

pub struct Layout {
    pub delimiter: char,
    pub body: Range<usize>,
    /// Columns at the left that are empty throughout.
    pub margin: usize,
    pub width: usize,
    /// One for each column, or none.
    pub names: Vec<String>,
    /// As R does with row names, even if they are numbers.
    pub quotes_first_column: bool,
    /// Whether a row may leave out the empty fields at its end.
    pub may_be_short: bool,
}

impl Layout {
    pub fn of(
        records: &Records,
        delimiter: char,
        role: Role,
        options: &TextOptions,
        notes: &mut Vec<String>,
    ) -> Parsed<Self> {
        let shape = Shape::measure(&records.rows, delimiter);
        let comment = records
            .top_comment()
            .filter(|_| matches!(role, Role::Table { .. }));
        let (header, below) = match (role, &comment) {
            (
                Role::Table {
                    target: Some(target),
                },
                Some(comment),
            ) if shape.is_all_words()
                && Row::of(comment, delimiter, shape.margin).names(target)
                && !shape.row(0).names(target) =>
            {
                (None, 0)
            }
            _ => HeaderSearch {
                shape: &shape,
                role,
                options,
            }
            .run(notes)?,
        };
        if let Some(lines) = span(&shape, (0..below).filter(|&i| Some(i) != header)) {
            notes.push(format!("skipped the text on {lines} as a title"));
        }
        let comment = comment.filter(|_| options.header != Some(false) && below == 0);
        let header = header.map(|i| &shape.rows[i]).or(comment.as_ref());
        let mut names = Vec::new();
        let mut first = below;
        if let Some(header) = header {
            names.extend(
                Row::of(header, delimiter, shape.margin)
                    .fields
                    .into_iter()
                    .map(|field| field.text.into_owned()),
            );
            notes.push(format!(
                "took line {} as the header ({})",
                header.line,
                preview(names.iter())
            ));
            first = skip_subheadings(&shape, below, notes);
        }
        let Some(first_record) = shape.rows.get(first) else {
            return Err("the file holds no row of numbers".into());
        };
        // R leaves the corner out of its header.
        if header.is_some()
            && names.len() + 1 == shape.width
            && (options.index == Some(true) || shape.is_labelled(first))
        {
            names.insert(0, String::new());
        }
        let width = shape.width.max(names.len());
        if header.is_some() && names.len() < width {
            let hint = if names.len() + 1 == width {
                "; if the first field names the row, say `index = true`"
            } else {
                ""
            };
            let line = first_record.line;
            return Err(format!(
                "line {line}: the rows have {width} fields, but the header has {} names{hint}",
                names.len()
            ));
        }

        let row = shape.row(first);
        let is_bare_number = |j: usize| row.kinds[j] == Kind::Number && !row.fields[j].is_quoted;
        let quotes_first_column = row.fields.first().is_some_and(|field| field.is_quoted)
            && (1..row.len()).any(is_bare_number);
        let body = first..skip_footnotes(&shape, first, notes);
        Ok(Self {
            delimiter,
            body,
            margin: shape.margin,
            width,
            names,
            quotes_first_column,
            may_be_short: records.is_sheet,
        })
    }
}

/// The first row of data, from `below` on.
fn skip_subheadings(shape: &Shape, below: usize, notes: &mut Vec<String>) -> usize {
    let mut first = below;
    while first < shape.rows.len().min(below + MOST_SUBHEADINGS) {
        let (row, line) = (shape.row(first), shape.rows[first].line);
        let is_dashes = row.len() > 1 && row.fields.iter().all(|field| field.text == "-");
        let is_rule = is_dashes
            || (row.count(Kind::Text) > 0
                && !shape.rows[first].text.contains(char::is_alphanumeric));
        if shape.is_units(first) {
            let units = row
                .fields
                .iter()
                .map(|field| &field.text)
                .filter(|unit| !unit.is_empty());
            notes.push(format!("took line {line} as units ({})", preview(units)));
        } else if (is_rule && !shape.recurs(first)) || is_remark(shape, first) {
            notes.push(format!("skipped the text on line {line} as a title"));
        } else {
            break;
        }
        first += 1;
    }
    first
}

/// The end of the data.
fn skip_footnotes(shape: &Shape, first: usize, notes: &mut Vec<String>) -> usize {
    let count = shape.rows.len();
    let is_prose = |i: usize| is_remark(shape, i) && shape.row(i).text(0).contains([' ', ':']);
    let end = (first + 1..count)
        .rev()
        .find(|&i| !is_prose(i))
        .unwrap_or(first)
        + 1;
    if let Some(lines) = span(shape, end..count) {
        notes.push(format!("skipped the text on {lines} as a footnote"));
    }
    end
}

/// Whether the row is one field of words, in a table of several columns.
fn is_remark(shape: &Shape, i: usize) -> bool {
    let row = shape.row(i);
    // Numbers with another delimiter are a faulty row.
    let letters = row
        .text(0)
        .chars()
        .filter(|letter| letter.is_alphabetic())
        .count();
    let digits = row.text(0).chars().filter(char::is_ascii_digit).count();
    shape.width > 2 && row.kinds == [Kind::Text] && letters > digits
}

fn span(shape: &Shape, rows: impl DoubleEndedIterator<Item = usize>) -> Option<String> {
    let mut lines = rows.map(|i| shape.rows[i].line);
    let first = lines.next()?;
    Some(lines.next_back().map_or(format!("line {first}"), |last| {
        format!("lines {first} to {last}")
    }))
}
