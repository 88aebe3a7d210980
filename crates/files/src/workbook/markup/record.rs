use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use crate::array::Array;
use crate::column::counted;
use crate::error::Parsed;

/// A row and a column, from 0.
pub type Cell = (u32, u32);

#[derive(Default)]
pub struct Markup {
    pub merges: Vec<Merge>,
    /// Ascending.
    pub hidden_rows: Vec<Range<usize>>,
    pub hidden_columns: Vec<Range<usize>>,
    /// The formulas that no spreadsheet has computed.
    pub unsaved: Vec<Cell>,
    /// Those in which a cell is shown as a time without a date.
    pub clock_columns: BTreeSet<u32>,
    pub percentages: FirstInColumn,
    pub times: FirstInColumn,
}

/// From 0, with both ends.
pub struct Merge {
    pub top: usize,
    pub left: usize,
    pub bottom: usize,
    pub right: usize,
}

/// The first row of each column that has a cell of some kind.
#[derive(Default)]
pub struct FirstInColumn(BTreeMap<u32, u32>);

impl FirstInColumn {
    pub fn add(&mut self, (row, column): Cell) {
        self.0.entry(column).or_insert(row);
    }

    fn among(&self, columns: &Range<usize>) -> Option<String> {
        let (&column, &row) = self
            .0
            .iter()
            .find(|(column, _)| columns.contains(&(**column as usize)))?;
        Some(name_of((row, column)))
    }
}

/// How a number is shown.
#[derive(Clone, Copy, PartialEq)]
pub enum Look {
    Percentage,
    Clock,
    Other,
}

impl Look {
    /// From Excel's number of a format, and its code unless it is built in.
    pub fn of(id: u32, code: Option<&str>) -> Self {
        let Some(code) = code else {
            return match id {
                9 | 10 => Self::Percentage,
                18..=21 | 32..=35 | 45..=47 => Self::Clock,
                _ => Self::Other,
            };
        };
        let marks = marks_of(code);
        if marks.contains('%') {
            Self::Percentage
        } else if marks.contains(['h', 's']) && !marks.contains(['d', 'y']) {
            Self::Clock
        } else {
            Self::Other
        }
    }
}

/// The letters of a format that mean something: not those in quotes or brackets, or after an
/// escape.
fn marks_of(code: &str) -> String {
    let (mut marks, mut letters) = (String::new(), code.chars());
    while let Some(letter) = letters.next() {
        match letter {
            '"' => drop(letters.find(|&next| next == '"')),
            '[' => drop(letters.find(|&next| next == ']')),
            '\\' | '_' | '*' => drop(letters.next()),
            _ => marks.push(letter.to_ascii_lowercase()),
        }
    }
    marks
}

impl Markup {
    pub fn add_number(&mut self, cell: Cell, look: Look) {
        match look {
            Look::Percentage => self.percentages.add(cell),
            Look::Clock => drop(self.clock_columns.insert(cell.1)),
            Look::Other => {}
        }
    }

    /// Adds to the sheet's table, or to the reason why it has none, what its cells alone do not
    /// tell.
    pub fn annotate(&self, array: Parsed<Array>, notes: &mut Vec<String>) -> Parsed<Array> {
        let mut array = match (array, self.unsaved.first()) {
            (Err(cause), Some(&cell)) => {
                return Err(format!("{cause}; also, {}", no_saved_value(cell)));
            }
            (array, _) => array?,
        };
        self.mark_unsaved(&mut array, notes)?;
        let columns = array.margin..array.margin + array.columns;
        if let Some(cell) = self.percentages.among(&columns) {
            notes.push(format!(
                "read the percent cells, from {cell}, as stored: 20% is 0.2, where in a text \
                 file it is 20"
            ));
        }
        if let Some(cell) = self.times.among(&columns) {
            notes.push(format!(
                "read the times and durations, from {cell}, as numbers of seconds"
            ));
        }
        let hidden: Vec<usize> = array
            .lines
            .iter()
            .copied()
            .filter(|line| is_in(&self.hidden_rows, line - 1))
            .collect();
        if let Some(first) = hidden.first() {
            let count = counted(hidden.len(), "hidden row");
            notes.push(format!(
                "used {count}, from row {first}; delete them to leave them out"
            ));
        }
        for j in (0..array.columns).filter(|&j| is_in(&self.hidden_columns, columns.start + j)) {
            let note = format!(
                "used the hidden column {:?}; the option `drop` would leave it out",
                array.name_of(j)
            );
            array.details.entry(j).or_default().note.get_or_insert(note);
        }
        Ok(array)
    }

    /// Such a formula is a fault only in a column that is used.
    fn mark_unsaved(&self, array: &mut Array, notes: &mut Vec<String>) -> Parsed<()> {
        let mut outside = None;
        for &cell @ (row, column) in self.unsaved.iter().rev() {
            let is_in_data = array.lines.binary_search(&(row as usize + 1)).is_ok();
            match (column as usize)
                .checked_sub(array.margin)
                .filter(|&j| j < array.columns)
            {
                Some(j) if is_in_data => {
                    let detail = array.details.entry(j).or_default();
                    (detail.fault, detail.aside) = (Some(no_saved_value(cell)), None);
                }
                None if is_in_data && array.column_names.is_empty() => {
                    return Err(no_saved_value(cell));
                }
                _ => outside = Some(cell),
            }
        }
        notes.extend(outside.map(|cell| {
            format!(
                "outside the rows and columns that were read, {}",
                no_saved_value(cell)
            )
        }));
        Ok(())
    }
}

fn no_saved_value(cell: Cell) -> String {
    format!(
        "the formulas have no saved values, from {} on; open the workbook in Excel or \
         LibreOffice, recalculate and save it",
        name_of(cell)
    )
}

fn is_in(ranges: &[Range<usize>], place: usize) -> bool {
    ranges
        .get(ranges.partition_point(|range| range.end <= place))
        .is_some_and(|range| range.contains(&place))
}

/// Such as `B2`.
fn name_of((row, column): Cell) -> String {
    let (mut letters, mut rest) = (String::new(), u64::from(column) + 1);
    while rest > 0 {
        letters.insert(0, char::from(b'A' + ((rest - 1) % 26) as u8));
        rest = (rest - 1) / 26;
    }
    format!("{letters}{}", u64::from(row) + 1)
}
