//! The body of a table: its plain numbers, and the text of the columns that have anything else.

use std::borrow::Cow;
use std::collections::BTreeMap;

use trustspa_lasso::internal::large_zeros;

use super::amount::amount;
use super::grouping::Grouping;
use super::layout::Layout;
use super::number::{Decimal, number};
use super::records::Record;
use super::value::is_missing;
use crate::array::{BAND, check_size, place_rows};
use crate::error::Parsed;
use crate::memory::require_memory;

pub struct Cells<'a> {
    pub rows: usize,
    /// Column after column, with NaN for all that is not a number, with or without a unit.
    pub values: Vec<f64>,
    /// Every cell of each column that has more than plain numbers and missing values.
    pub texts: BTreeMap<usize, Vec<Cow<'a, str>>>,
    pub groupings: Vec<Grouping>,
}

impl<'a> Cells<'a> {
    pub fn read(body: &'a [Record], layout: &Layout, decimal: Decimal) -> Parsed<Self> {
        let (rows, columns) = check_size(body.len() as u64, layout.width as u64, None)?;
        // A field takes a byte at least, so fewer bytes than fields means a ragged row.
        if let Some(short) = body
            .iter()
            .find(|record| !layout.may_be_short && record.text.len() + 1 < columns)
        {
            return Err(ragged(short, layout));
        }
        require_memory((rows + BAND.min(rows)) * columns, size_of::<f64>())?;
        let mut cells = Self {
            rows,
            values: large_zeros(rows * columns),
            texts: BTreeMap::new(),
            groupings: vec![Grouping::default(); columns],
        };
        let mut has_text = vec![false; columns];
        let mut band = Vec::new();
        for (first, records) in (0..).step_by(BAND).zip(body.chunks(BAND)) {
            band.clear();
            for (i, record) in (first..).zip(records) {
                cells.read_row((i, record), layout, decimal, &mut has_text, &mut band)?;
            }
            place_rows(&mut cells.values, rows, first, &band);
        }
        cells.collect_texts(body, layout, &has_text)?;
        cells.read_amounts(decimal);
        Ok(cells)
    }

    pub fn column(&self, j: usize) -> &[f64] {
        &self.values[j * self.rows..][..self.rows]
    }

    fn read_row(
        &mut self,
        (i, record): (usize, &Record),
        layout: &Layout,
        decimal: Decimal,
        has_text: &mut [bool],
        out: &mut Vec<f64>,
    ) -> Parsed<()> {
        let mut fields = record.fields(layout.delimiter).map(|field| field.text);
        if fields
            .by_ref()
            .take(layout.margin)
            .any(|field| !field.is_empty())
        {
            return Err(ragged(record, layout));
        }
        for (grouping, has_text) in self.groupings.iter_mut().zip(has_text) {
            let field = fields.next().or(layout.may_be_short.then(Cow::default));
            let field = field.ok_or_else(|| ragged(record, layout))?;
            if !grouping.is_cleared {
                grouping.observe(i, &field, decimal);
            }
            let value = number(&field, decimal).filter(|value| value.is_finite());
            *has_text = *has_text || (value.is_none() && !is_missing(&field));
            out.push(value.unwrap_or(f64::NAN));
        }
        if fields.any(|field| !field.is_empty()) {
            Err(ragged(record, layout))
        } else {
            Ok(())
        }
    }

    fn read_amounts(&mut self, decimal: Decimal) {
        for (j, texts) in &self.texts {
            let values = &mut self.values[j * self.rows..][..self.rows];
            for (value, text) in values
                .iter_mut()
                .zip(texts)
                .filter(|(value, _)| value.is_nan())
            {
                *value = amount(text, decimal).map_or(f64::NAN, |amount| amount.value);
            }
        }
    }

    fn collect_texts(
        &mut self,
        body: &'a [Record],
        layout: &Layout,
        has_text: &[bool],
    ) -> Parsed<()> {
        let Some(last) = has_text.iter().rposition(|&has_text| has_text) else {
            return Ok(());
        };
        let columns: Vec<usize> = (0..=last).filter(|&j| has_text[j]).collect();
        // The cells, and then their levels.
        require_memory(self.rows * (columns.len() + 2), 3 * size_of::<Cow<str>>())?;
        let mut texts: Vec<Vec<Cow<str>>> = columns
            .iter()
            .map(|_| Vec::with_capacity(self.rows))
            .collect();
        for record in body {
            let fields = record
                .fields(layout.delimiter)
                .skip(layout.margin)
                .map(|field| field.text);
            let padded = fields.chain(std::iter::repeat(Cow::default()));
            let wanted = has_text[..=last]
                .iter()
                .zip(padded)
                .filter(|(has_text, _)| **has_text);
            for (column, (_, field)) in texts.iter_mut().zip(wanted) {
                column.push(field);
            }
        }
        self.texts = columns.into_iter().zip(texts).collect();
        Ok(())
    }
}

fn ragged(record: &Record, layout: &Layout) -> String {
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
