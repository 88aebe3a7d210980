//! A sheet as tab-separated text, so that one reader finds the header, the index and the categories
//! of every table.

use calamine::DataRef;

use super::markup::Markup;
use crate::error::Parsed;
use crate::memory::out_of_memory;

/// The most cells that a sheet's values may span.
pub const MAX_CELLS: usize = 50_000_000;
pub const MAX_TEXT_BYTES: usize = 2 << 30;
const SECONDS_PER_DAY: f64 = 86_400.0;

pub fn too_many_cells() -> String {
    format!(
        "the values of a sheet span more than the limit of {MAX_CELLS} cells; save the table as CSV"
    )
}

/// Line n of the text is row n of the sheet.
pub struct SheetText<'a> {
    pub text: String,
    decimal_comma: bool,
    markup: &'a mut Markup,
    /// The row and the column that the text has reached, from 0.
    place: (u32, u32),
    filled_rows: usize,
    width: usize,
}

impl<'a> SheetText<'a> {
    pub fn new(decimal_comma: bool, markup: &'a mut Markup) -> Self {
        Self {
            text: String::new(),
            decimal_comma,
            markup,
            place: (0, 0),
            filled_rows: 1,
            width: 0,
        }
    }

    /// Cells must come row by row.
    pub fn push(&mut self, (row, column): (u32, u32), cell: &DataRef) -> Parsed<()> {
        let field = match self.seconds_in(cell, column) {
            Some(seconds) => {
                self.markup.times.add((row, column));
                // A day's fraction is not exact, and no workbook keeps microseconds.
                self.number((seconds * 1e6).round() / 1e6)
            }
            None => self.field(cell),
        };
        if field.is_empty() {
            return Ok(());
        }
        if (row, column) <= self.place && !self.text.is_empty() {
            return Err(format!(
                "the cells of row {} are out of order; save the workbook again",
                u64::from(row) + 1
            ));
        }
        let new_rows = (row - self.place.0) as usize;
        let tabs = (column - if new_rows > 0 { 0 } else { self.place.1 }) as usize;
        self.filled_rows += new_rows.min(1);
        self.width = self.width.max(column as usize + 1);
        let more = new_rows + tabs + field.len();
        if self.filled_rows.saturating_mul(self.width) > MAX_CELLS
            || self.text.len() + more > MAX_TEXT_BYTES
        {
            return Err(too_many_cells());
        }
        self.text
            .try_reserve(more)
            .map_err(|_| out_of_memory(self.text.len() + more))?;
        self.text.extend(std::iter::repeat_n('\n', new_rows));
        self.text.extend(std::iter::repeat_n('\t', tabs));
        self.text += &field;
        self.place = (row, column);
        Ok(())
    }

    /// `None` unless the cell is a duration, or a time without a date.
    fn seconds_in(&self, cell: &DataRef, column: u32) -> Option<f64> {
        match cell {
            DataRef::DateTime(time) => {
                let is_time = time.is_duration() || self.markup.clock_columns.contains(&column);
                is_time.then(|| time.as_f64() * SECONDS_PER_DAY)
            }
            DataRef::DurationIso(text) => seconds_of_iso(text),
            _ => None,
        }
    }

    fn field(&self, cell: &DataRef) -> String {
        match cell {
            DataRef::Empty => String::new(),
            DataRef::Int(whole) => whole.to_string(),
            DataRef::Float(number) => self.number(*number),
            DataRef::Bool(truth) => truth.to_string(),
            DataRef::SharedString(text) => quoted(text),
            DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
                quoted(text)
            }
            DataRef::Error(error) => error.to_string(),
            DataRef::DateTime(time) => match time.to_ymd_hms_milli() {
                (year, month, day, 0, 0, 0, _) => format!("{year}-{month:02}-{day:02}"),
                (year, month, day, hour, minute, second, _) => {
                    format!("{year}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}")
                }
            },
        }
    }

    fn number(&self, number: f64) -> String {
        let mut text = number.to_string();
        // Three decimals could be mistaken for a group of thousands.
        if text
            .split_once('.')
            .is_some_and(|(_, decimals)| decimals.len() == 3)
        {
            text.push('0');
        }
        if self.decimal_comma {
            text.replace('.', ",")
        } else {
            text
        }
    }
}

/// From a duration such as `PT01H02M03.5S` or `-P2DT3H`.
fn seconds_of_iso(text: &str) -> Option<f64> {
    let sign = if text.starts_with('-') { -1.0 } else { 1.0 };
    let duration = text.trim_start_matches('-').strip_prefix('P')?;
    let (days, clock) = duration.split_once('T').unwrap_or((duration, ""));
    let mut seconds = if days.is_empty() {
        0.0
    } else {
        days.strip_suffix('D')?.parse::<f64>().ok()? * SECONDS_PER_DAY
    };
    for part in clock.split_inclusive(['H', 'M', 'S']) {
        let units = [('H', 3600.0), ('M', 60.0), ('S', 1.0)];
        let (digits, unit) = units
            .into_iter()
            .find_map(|(mark, unit)| Some((part.strip_suffix(mark)?, unit)))?;
        seconds += digits.parse::<f64>().ok()? * unit;
    }
    Some(sign * seconds)
}

pub fn quoted(text: &str) -> String {
    let line = text.replace("\r\n", " ").replace(['\n', '\r', '\t'], " ");
    if line.contains('"') || line.ends_with(';') {
        format!("\"{}\"", line.replace('"', "\"\""))
    } else {
        line
    }
}
