//! Finds the header, below any title.

use super::options::TextOptions;
use super::shape::Shape;
use super::units::looks_like_unit;
use super::value::Kind;
use crate::error::Parsed;
use crate::role::Role;

/// The most rows above a header that has only words below it.
const LONGEST_TITLE: usize = 50;

pub struct HeaderSearch<'a> {
    pub shape: &'a Shape<'a>,
    pub role: Role<'a>,
    pub options: &'a TextOptions,
}

impl HeaderSearch<'_> {
    /// The row of the header, if any, and the first row below it that may be data.
    pub fn run(&self, notes: &mut Vec<String>) -> Parsed<(Option<usize>, usize)> {
        let (shape, count) = (self.shape, self.shape.rows.len());
        if shape.is_all_words() {
            return Ok(self.above_words());
        }
        let first = (0..count).find(|&i| shape.is_data(i)).unwrap_or(count);
        if let Some(header) = self.naming_the_target(first) {
            return Ok((Some(header), header + 1));
        }
        let named = (0..first).rev().take(5).find(|&i| self.spans(i, first));
        if let Some(units) =
            named.filter(|&i| i > 0 && self.spans(i - 1, first) && self.is_mostly_units(i))
        {
            return Ok((Some(units - 1), units));
        }
        if first == count {
            return Ok((named, first));
        }
        // A title can look like a labelled row, but no row of names stands below data.
        if named.is_none() && first + 2 < count && shape.row(first).count(Kind::Text) > 0 {
            let next = shape.row(first + 1);
            if next.len() == shape.width && next.values() == 0 {
                return Ok((Some(first + 1), first + 2));
            }
        }
        Ok(match (self.options.header, named) {
            (Some(false), _) => (None, named.unwrap_or(first)),
            (Some(true), Some(header)) => (Some(header), header + 1),
            (Some(true), None) => (Some(first), first + 1),
            (None, Some(header)) if shape.row(first).kinds.first() != Some(&Kind::Empty) => {
                (Some(header), header + 1)
            }
            (None, _) if self.is_header_of_numbers(first, notes)? => (Some(first), first + 1),
            (None, named) => (named, named.map_or(first, |header| header + 1)),
        })
    }

    /// Whether row `i` has a name for each column, or for all but the labels of the rows from
    /// `first`.
    fn spans(&self, i: usize, first: usize) -> bool {
        let (shape, row) = (self.shape, self.shape.row(i));
        let is_short_by_one =
            row.len() + 1 == shape.width && (shape.width > 2 || row.is_all_quoted());
        let is_prose = shape.delimiter == ' ' && row.len() > shape.width;
        let has_labels = || {
            self.options.index == Some(true)
                || (first < shape.rows.len() && shape.is_labelled(first))
        };
        (row.len() >= shape.width && !is_prose) || (is_short_by_one && has_labels())
    }

    fn is_mostly_units(&self, i: usize) -> bool {
        let row = self.shape.row(i);
        let units = row
            .fields
            .iter()
            .filter(|field| looks_like_unit(&field.text))
            .count();
        2 * units > row.count(Kind::Text) && self.shape.row(i - 1).count(Kind::Empty) <= 1
    }

    fn naming_the_target(&self, first: usize) -> Option<usize> {
        let Role::Table {
            target: Some(target),
        } = self.role
        else {
            return None;
        };
        let shape = self.shape;
        let is_number = target.parse::<usize>().is_ok();
        if is_number && self.options.header == Some(false) {
            return None;
        }
        let is_header = |&i: &usize| shape.row(i).names(target) && self.spans(i, first);
        let above = (0..first).rev().find(is_header);
        // Years or wavelengths as names make a header look like data.
        let may_be_names = |&i: &usize| {
            let row = shape.row(i);
            let has_words = row.count(Kind::Text) > 0 && !shape.recurs(i);
            (has_words || row.counts_from().is_some())
                && (!is_number
                    || row
                        .fields
                        .iter()
                        .filter(|field| field.text == target)
                        .count()
                        == 1)
        };
        let below = (first..shape.rows.len()).take(if is_number { 1 } else { 5 });
        above.or_else(|| below.filter(may_be_names).find(is_header))
    }

    /// Where no column is numbers, a header is a row whose words do not come again.
    fn above_words(&self) -> (Option<usize>, usize) {
        let (shape, count) = (self.shape, self.shape.rows.len());
        let mut spanning = (0..count.min(LONGEST_TITLE)).filter(|&i| self.spans(i, count - 1));
        let first = spanning.clone().next().unwrap_or(0);
        let named = match self.role {
            Role::Table {
                target: Some(target),
            } => spanning.find(|&i| shape.row(i).names(target)),
            _ => None,
        };
        let has_header = self.options.header.unwrap_or_else(|| match self.role {
            Role::Matrix { rows: Some(rows) } => rows != count - first,
            _ => named.is_some() || !shape.recurs(first),
        });
        let header = named.unwrap_or(first);
        if has_header {
            (Some(header), header + 1)
        } else {
            (None, first)
        }
    }

    /// Whether a first row that could be data, such as pandas' `0,1,2`, names the columns.
    fn is_header_of_numbers(&self, first: usize, notes: &mut Vec<String>) -> Parsed<bool> {
        let below = self.shape.rows.len() - first - 1;
        if below == 0 {
            return Ok(false);
        }
        let row = self.shape.row(first);
        let next = self.shape.row(first + 1);
        let line = self.shape.rows[first].line;
        // Quotes mark names, unless a comma in the number called for them.
        if row.is_all_quoted()
            && !next.is_all_quoted()
            && !row.fields.iter().any(|field| field.text.contains(','))
            && !row.fields.is_empty()
        {
            return Ok(true);
        }
        // An empty corner above an index, as pandas writes with wavelengths or years for names.
        let has_corner = row.kinds.first() == Some(&Kind::Empty) && row.count(Kind::Empty) == 1;
        if has_corner && below > 1 && self.shape.is_labelled(first + 1) && !next.is_all_quoted() {
            return Ok(true);
        }
        let Some(start) = row.counts_from() else {
            return Ok(false);
        };
        let is_plain = row.count(Kind::Number) == row.len();
        let has_decimals_below = next
            .fields
            .iter()
            .any(|field| field.text.contains(['.', ',', 'e', 'E']));
        match self.role {
            Role::Matrix { rows: Some(rows) } if rows == below + 1 => Ok(false),
            Role::Matrix { rows: Some(rows) } if rows == below && !is_plain => Ok(true),
            _ if !is_plain => Ok(!self.shape.recurs(first)),
            _ if start > 1 => Ok(false),
            Role::Matrix { rows: Some(rows) } if rows == below => Ok(true),
            Role::Vector { .. } => Ok(below == 1 && self.shape.width > 2),
            _ if start == 0 && has_decimals_below => Ok(true),
            _ if start == 0 => Err(format!(
                "line {line}: this row counts from 0, so it may be pandas' header or data; say \
                 `header = true` or `header = false`"
            )),
            _ => {
                notes.push(format!(
                    "kept line {line} as data, though it counts from 1; `header = \
                    true` would skip it"
                ));
                Ok(false)
            }
        }
    }
}
