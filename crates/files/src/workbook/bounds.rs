//! Measures a workbook before calamine opens it, since that allocates whatever the file asks for.

use std::io::{self, Read};

use quick_xml::events::{BytesStart, Event};

use super::sheet::{MAX_CELLS, too_many_cells};
use super::xml::try_walk;
use crate::archive::Zip;
use crate::binary::damaged;
use crate::error::Parsed;
use crate::memory::{affordable, require_memory};

const MAX_XML_BYTES: u64 = 2 << 30;
/// A value and a formula, each twice while the sheet is laid out.
const BYTES_PER_ODS_CELL: usize = 112;

/// The most cells that the sheets of an .xls file may span, since calamine lays them all out at
/// once.
pub fn affordable_xls_cells() -> usize {
    affordable(MAX_CELLS, 2 * size_of::<calamine::Data>())
}

/// The declared sizes are checked first, since that is quick, and then not believed.
pub fn check_unpacked_size(zip: &mut Zip) -> Parsed<()> {
    let mut total = 0u64;
    for i in 0..zip.len() {
        let member = zip.by_index(i).map_err(|error| damaged(error.into()))?;
        let declared = member.size();
        total = total.saturating_add(declared);
        if total > MAX_XML_BYTES {
            return Err(format!(
                "the workbook unpacks past the limit of {} GiB; save it as CSV",
                MAX_XML_BYTES >> 30
            ));
        }
        require_memory(total as usize, 3)?;
        if io::copy(&mut member.take(declared + 1), &mut io::sink()).map_err(damaged)? > declared {
            return Err(
                "a part of the workbook is longer than it declares; the file is damaged".into(),
            );
        }
    }
    Ok(())
}

/// OpenDocument lets a few bytes repeat a cell a billion times.
pub fn check_repeats(zip: &mut Zip) -> Parsed<()> {
    let (mut extent, mut earlier_cells, mut repeated_text) = (Extent::default(), 0usize, 0usize);
    try_walk(zip, "content.xml", |event| {
        match event {
            Event::Start(element) => {
                match element.local_name().as_ref() {
                    "table" => earlier_cells += std::mem::take(&mut extent).cells(),
                    "table-row" => extent.start_row(count(element, "table:number-rows-repeated")),
                    "table-cell" | "covered-table-cell" => extent.add_cell(element),
                    _ => {}
                }
                repeated_text =
                    repeated_text.saturating_add(extent.extra_copies.saturating_mul(element.len()));
            }
            Event::Text(text) => {
                repeated_text =
                    repeated_text.saturating_add(extent.extra_copies.saturating_mul(text.len()));
            }
            _ => {}
        }
        if extent.cells().saturating_add(earlier_cells) > MAX_CELLS
            || repeated_text as u64 > 4 * MAX_XML_BYTES
        {
            return Err(too_many_cells());
        }
        Ok(())
    })?;
    require_memory(
        (earlier_cells + extent.cells()) * BYTES_PER_ODS_CELL + repeated_text / 4,
        1,
    )
}

/// How far the values of a sheet reach.
#[derive(Default)]
struct Extent {
    /// The rows so far, the current one's repeats among them, and the columns so far in it.
    rows: usize,
    row_repeats: usize,
    columns: usize,
    height: usize,
    width: usize,
    /// The repeats of the current cell, if it has a value.
    extra_copies: usize,
}

impl Extent {
    fn cells(&self) -> usize {
        self.height.saturating_mul(self.width)
    }

    fn start_row(&mut self, repeats: usize) {
        (self.rows, self.row_repeats, self.columns) =
            (self.rows.saturating_add(repeats), repeats, 0);
    }

    fn add_cell(&mut self, cell: &BytesStart) {
        let repeats = count(cell, "table:number-columns-repeated");
        self.columns = self.columns.saturating_add(repeats);
        self.extra_copies = 0;
        if cell.contains("value") || cell.contains("formula") {
            (self.height, self.width) = (self.rows, self.width.max(self.columns));
            self.extra_copies = repeats.saturating_mul(self.row_repeats).saturating_sub(1);
        }
    }
}

fn count(element: &BytesStart, attribute: &str) -> usize {
    let found = element.try_get_attribute(attribute).ok().flatten();
    found
        .and_then(|found| found.value.parse().ok())
        .unwrap_or(1)
}
