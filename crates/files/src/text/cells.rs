//! The body of a table: its plain numbers, and the text of the columns that have anything else.

use std::borrow::Cow;
use std::collections::BTreeMap;

use trustspa_lasso::internal::large_zeros;

use super::amount::amount;
use super::block::{Block, Contents, ragged};
use super::grouping::Grouping;
use super::layout::Layout;
use super::number::Decimal;
use super::records::Record;
use super::texts::{Occurrences, Texts};
use crate::array::{BAND, check_size};
use crate::error::Parsed;
use crate::memory::require_memory;
use crate::threads::{in_parallel, threads_for};

pub struct Cells<'a> {
    pub rows: usize,
    /// Column after column, with NaN for all that is not a number, with or without a unit.
    pub values: Vec<f64>,
    /// Every cell of each column that has more than plain numbers and missing values.
    pub texts: BTreeMap<usize, Texts<'a>>,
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
        // What a block keeps for each column must stay small beside its rows.
        let threads = threads_for(rows * columns * size_of::<f64>()).min(rows.div_ceil(4 * BAND));
        Self::read_in_blocks(body, layout, decimal, threads)
    }

    fn read_in_blocks(
        body: &'a [Record],
        layout: &Layout,
        decimal: Decimal,
        threads: usize,
    ) -> Parsed<Self> {
        let (rows, columns) = (body.len(), layout.width);
        require_memory(
            (rows + threads * BAND.min(rows)) * columns,
            size_of::<f64>(),
        )?;
        let mut values = large_zeros(rows * columns);
        let empty_block = || Block::empty(&body[0], layout, decimal);
        require_room_for_texts(rows, &empty_block().contents)?;

        let length = rows.div_ceil(threads);
        let runs = (0..).step_by(length).zip(body.chunks(length));
        let tasks = runs.zip(split_rows(&mut values, rows, length));
        let mut blocks = in_parallel(threads, tasks, |(run, mut places)| {
            let mut block = empty_block();
            block.read(run, layout, &mut places).map(|()| block)
        });
        let mut whole = blocks.remove(0)?;
        for block in blocks {
            whole.append(block?);
        }

        let mut cells = Self {
            rows,
            values,
            texts: BTreeMap::new(),
            groupings: whole.groupings,
        };
        cells.collect_texts(body, layout, whole.contents)?;
        cells.read_amounts(decimal);
        Ok(cells)
    }

    pub fn column(&self, j: usize) -> &[f64] {
        &self.values[j * self.rows..][..self.rows]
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
        require_room_for_texts(self.rows, &contents)?;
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
}

/// For each run of `length` rows, its part of every column.
fn split_rows(values: &mut [f64], rows: usize, length: usize) -> Vec<Vec<&mut [f64]>> {
    let mut runs: Vec<Vec<&mut [f64]>> = (0..rows.div_ceil(length)).map(|_| Vec::new()).collect();
    for column in values.chunks_exact_mut(rows) {
        for (run, part) in runs.iter_mut().zip(column.chunks_mut(length)) {
            run.push(part);
        }
    }
    runs
}

/// For the cells, and then their levels.
fn require_room_for_texts(rows: usize, contents: &[Contents]) -> Parsed<()> {
    let has_text = |own: &&Contents| !matches!(own, Contents::Numbers);
    match contents.iter().filter(has_text).count() {
        0 => Ok(()),
        columns => require_memory(rows * (columns + 2), 3 * size_of::<Cow<str>>()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::records::{Origin, Records};

    /// All that is known of the cells, in words.
    fn described(text: &str, threads: usize) -> Parsed<String> {
        let body = Records::of(text, Origin::File)?.rows;
        let layout = Layout {
            delimiter: ',',
            body: 0..body.len(),
            margin: 0,
            width: 5,
            names: Vec::new(),
            quotes_first_column: false,
            may_be_short: false,
        };
        let cells = Cells::read_in_blocks(&body, &layout, Decimal::Point, threads)?;
        let mut words = format!("{:?} {:?}", cells.values, cells.groupings[4]);
        for (j, texts) in &cells.texts {
            for (cell, own) in (0..cells.rows).map(|i| texts.at(i)) {
                words += &format!(" {j}:{cell}:{}:{}", own.first_row, own.count);
            }
        }
        Ok(words)
    }

    #[test]
    fn the_cells_and_the_first_fault_do_not_depend_on_the_threads() {
        let row = |i: usize| {
            let late_text = if i == 90 { "few" } else { "1" };
            let grouped = if i % 40 == 39 { "2.090" } else { "850" };
            format!("{i}.5,p{i},level {},{late_text},{grouped}", i * i / 900)
        };
        let mut rows: Vec<String> = (0..100).map(row).collect();
        let sound = rows.join("\n");
        rows[45] += ",7";
        rows[95] += ",7";
        let ragged = rows.join("\n");

        let expected = described(&sound, 1).unwrap();
        for part in [
            "3:few:90:1",
            "2:level 1:30:13",
            "(39, \"2.090\")",
            "marked: 2",
        ] {
            assert!(expected.contains(part), "{part}");
        }
        for threads in [2, 3, 8, 100] {
            assert_eq!(described(&sound, threads).unwrap(), expected);
            let fault = described(&ragged, threads).unwrap_err();
            assert!(fault.starts_with("line 46:"), "{fault}");
        }
    }
}
