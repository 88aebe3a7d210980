//! The body of a table: its plain numbers, and the text of the columns that have anything else.

use std::borrow::Cow;
use std::collections::BTreeMap;

use trustspa_lasso::internal::large_zeros;

use super::amount::amount;
use super::fields::Field;
use super::grouping::Grouping;
use super::layout::Layout;
use super::number::{Decimal, number};
use super::records::Record;
use super::texts::{Occurrences, Texts};
use super::value::is_missing;
use crate::array::{BAND, check_size, place_rows};
use crate::error::Parsed;
use crate::memory::require_memory;

pub struct Cells<'a> {
    pub rows: usize,
    /// Column after column, with NaN for all that is not a number, with or without a unit.
    pub values: Vec<f64>,
    /// Every cell of each column that has more than plain numbers and missing values.
    pub texts: BTreeMap<usize, Texts<'a>>,
    pub groupings: Vec<Grouping>,
}

/// What is known of a column while the rows are read.
enum Contents<'a> {
    Numbers,
    /// Its first row showed it, so its cells are collected at once.
    Text(Texts<'a>),
    /// A later row showed it, so they are collected afterwards.
    LateText,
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
        let mut contents: Vec<Contents> = (0..columns).map(|_| Contents::Numbers).collect();
        let mut band = Vec::new();
        for (first, records) in (0..).step_by(BAND).zip(body.chunks(BAND)) {
            band.clear();
            for (i, record) in (first..).zip(records) {
                cells.read_row((i, record), layout, decimal, &mut contents, &mut band)?;
            }
            place_rows(&mut cells.values, rows, first, &band);
        }
        cells.collect_texts(body, layout, contents)?;
        cells.read_amounts(decimal);
        Ok(cells)
    }

    pub fn column(&self, j: usize) -> &[f64] {
        &self.values[j * self.rows..][..self.rows]
    }

    fn read_row(
        &mut self,
        (i, record): (usize, &'a Record),
        layout: &Layout,
        decimal: Decimal,
        contents: &mut [Contents<'a>],
        out: &mut Vec<f64>,
    ) -> Parsed<()> {
        let mut fields = record.fields(layout.delimiter);
        let is_filled = |field: Field| !field.text.is_empty();
        if fields.by_ref().take(layout.margin).any(is_filled) {
            return Err(ragged(record, layout));
        }
        for (grouping, contents) in self.groupings.iter_mut().zip(&mut *contents) {
            let may_be_plain = decimal != Decimal::Comma && !matches!(contents, Contents::Text(_));
            if may_be_plain && let Some((field, value)) = fields.next_number() {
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
            let value = number(&field, decimal).filter(|value| value.is_finite());
            out.push(value.unwrap_or(f64::NAN));
            if value.is_none() && !is_missing(&field) {
                *contents = Contents::shown_to_be_text(i, field);
            }
        }
        if fields.any(is_filled) {
            return Err(ragged(record, layout));
        }
        if i == 0 {
            self.require_room_for_texts(contents)?;
        }
        Ok(())
    }

    /// Fills in the numbers and the evidence of grouping, for the columns with text.
    fn read_amounts(&mut self, decimal: Decimal) {
        for (&j, texts) in &self.texts {
            let mut grouping = Grouping::default();
            let mut amounts = Vec::new();
            for (cell, Occurrences { first_row, count }) in texts.distinct() {
                (0..count.min(Grouping::ENOUGH_REPEATS))
                    .for_each(|_| grouping.observe(first_row, cell, decimal));
                amounts.push(amount(cell, decimal).map_or(f64::NAN, |amount| amount.value));
            }
            texts.write(amounts, &mut self.values[j * self.rows..][..self.rows]);
            self.groupings[j] = grouping;
        }
    }

    fn collect_texts(
        &mut self,
        body: &'a [Record],
        layout: &Layout,
        contents: Vec<Contents<'a>>,
    ) -> Parsed<()> {
        self.require_room_for_texts(&contents)?;
        let mut late = Vec::new();
        for (j, contents) in contents.into_iter().enumerate() {
            match contents {
                Contents::Numbers => {}
                Contents::Text(texts) => self.texts.extend([(j, texts)]),
                Contents::LateText => late.push((j, Texts::default())),
            }
        }
        if late.is_empty() {
            return Ok(());
        }
        for record in body {
            let mut fields = record.fields(layout.delimiter).skip(layout.margin);
            let mut passed = 0;
            for (j, texts) in &mut late {
                let field = fields.nth(*j - passed);
                texts.push(field.map(|field| field.text).unwrap_or_default());
                passed = *j + 1;
            }
        }
        self.texts.extend(late);
        Ok(())
    }

    /// For the cells, and then their levels.
    fn require_room_for_texts(&self, contents: &[Contents]) -> Parsed<()> {
        let has_text = |own: &&Contents| !matches!(own, Contents::Numbers);
        match contents.iter().filter(has_text).count() {
            0 => Ok(()),
            columns => require_memory(self.rows * (columns + 2), 3 * size_of::<Cow<str>>()),
        }
    }
}

impl<'a> Contents<'a> {
    fn shown_to_be_text(row: usize, cell: Cow<'a, str>) -> Self {
        if row > 0 {
            return Self::LateText;
        }
        let mut texts = Texts::default();
        texts.push(cell);
        Self::Text(texts)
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
