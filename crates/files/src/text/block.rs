//! Reads a run of a table's rows. Each thread has a block of its own.

use std::borrow::Cow;

use super::fields::Field;
use super::grouping::Grouping;
use super::layout::Layout;
use super::number::{Decimal, number};
use super::records::Record;
use super::texts::Texts;
use super::value::is_missing;
use crate::array::{BAND, place_rows};
use crate::error::Parsed;

/// A column in which so many rows differ is likely to name the rows.
const TELLING_ROWS: usize = 128 * BAND;

/// What is known of a column while the rows are read.
pub enum Contents<'a> {
    Numbers,
    /// The table's first row showed it, so its cells are collected at once.
    Text(Texts<'a>),
    /// A later row showed it, so they are collected afterwards.
    LateText,
}

/// What the rows of a block show of each column.
pub struct Block<'a> {
    pub contents: Vec<Contents<'a>>,
    pub groupings: Vec<Grouping>,
    decimal: Decimal,
}

impl<'a> Block<'a> {
    /// A block of no rows, in the table that starts with `first_row`.
    pub fn empty(first_row: &'a Record, layout: &Layout, decimal: Decimal) -> Self {
        let mut fields = first_row.fields(layout.delimiter).skip(layout.margin);
        let contents_of_next = |_| match fields.next() {
            Some(field) if value_of(&field.text, decimal).is_none() => {
                Contents::Text(Texts::default())
            }
            _ => Contents::Numbers,
        };
        Self {
            contents: (0..layout.width).map(contents_of_next).collect(),
            groupings: vec![Grouping::default(); layout.width],
            decimal,
        }
    }

    /// `records` start at row `first` of the table, and `columns` are their places in it.
    pub fn read(
        &mut self,
        (first, records): (usize, &'a [Record]),
        layout: &Layout,
        columns: &mut [&mut [f64]],
    ) -> Parsed<()> {
        let (mut band, count) = (Vec::new(), records.len());
        for (start, records) in (0..).step_by(BAND).zip(records.chunks(BAND)) {
            band.clear();
            for (i, record) in (first + start..).zip(records) {
                self.read_row(i, record, layout, &mut band)?;
            }
            place_rows(columns.iter_mut().map(|own| &mut **own), start, &band);
            if start == TELLING_ROWS {
                // The first block will take in the others.
                self.expect(if first == 0 { layout.body.len() } else { count });
            }
        }
        Ok(())
    }

    fn expect(&mut self, more_rows: usize) {
        for contents in &mut self.contents {
            if let Contents::Text(texts) = contents {
                texts.expect(more_rows);
            }
        }
    }

    fn read_row(
        &mut self,
        i: usize,
        record: &'a Record,
        layout: &Layout,
        out: &mut Vec<f64>,
    ) -> Parsed<()> {
        let decimal = self.decimal;
        let mut fields = record.fields(layout.delimiter);
        let is_filled = |field: Field| !field.text.is_empty();
        if fields.by_ref().take(layout.margin).any(is_filled) {
            return Err(ragged(record, layout));
        }
        for (grouping, contents) in self.groupings.iter_mut().zip(&mut self.contents) {
            let may_be_plain = !matches!(contents, Contents::Text(_));
            if may_be_plain && let Some((field, value)) = fields.next_number(decimal) {
                grouping.observe(i, field, decimal);
                out.push(value);
                continue;
            }
            let field = fields.next().map(|field| field.text);
            let field = field.or(layout.may_be_short.then(Cow::default));
            let field = field.ok_or_else(|| ragged(record, layout))?;
            if let Contents::Text(texts) = contents {
                texts.push(field);
                out.push(f64::NAN);
                continue;
            }
            grouping.observe(i, &field, decimal);
            let value = value_of(&field, decimal);
            out.push(value.unwrap_or(f64::NAN));
            if value.is_none() {
                *contents = Contents::LateText;
            }
        }
        if fields.any(is_filled) {
            return Err(ragged(record, layout));
        }
        Ok(())
    }

    /// Adds the block that follows this one.
    pub fn append(&mut self, next: Self) {
        for (own, next) in self.groupings.iter_mut().zip(next.groupings) {
            own.append(next);
        }
        for (own, next) in self.contents.iter_mut().zip(next.contents) {
            match (own, next) {
                (Contents::Text(own), Contents::Text(next)) => own.append(next),
                (own, Contents::LateText) => *own = Contents::LateText,
                _ => {}
            }
        }
    }
}

/// A plain, finite number, or NaN for a missing one. Anything else makes its column one of text.
fn value_of(field: &str, decimal: Decimal) -> Option<f64> {
    let finite = number(field, decimal).filter(|value| value.is_finite());
    finite.or_else(|| is_missing(field).then_some(f64::NAN))
}

pub fn ragged(record: &Record, layout: &Layout) -> String {
    let filled = record
        .fields(layout.delimiter)
        .zip(1..)
        .filter(|(field, _)| !field.text.is_empty());
    format!(
        "line {}: this row has {} fields where the others have {}; mend the ragged row, or start \
         it with # if it is a remark",
        record.line,
        filled.last().map_or(0, |(_, count)| count),
        layout.margin + layout.width
    )
}
