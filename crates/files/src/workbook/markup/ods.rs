use quick_xml::events::{BytesStart, Event};

use super::record::{Look, Markup, Merge};
use crate::archive::Zip;
use crate::workbook::xml::{attribute, number, walk};

/// One for each sheet.
pub fn read(zip: &mut Zip) -> Vec<Markup> {
    let mut sheets: Vec<Scan> = Vec::new();
    walk(zip, "content.xml", |event| {
        let Event::Start(element) = event else { return };
        match (element.local_name().as_ref(), sheets.last_mut()) {
            ("table", _) => sheets.push(Scan::default()),
            ("table-column", Some(sheet)) => sheet.declare_columns(element),
            ("table-row", Some(sheet)) => sheet.start_row(element),
            ("table-cell" | "covered-table-cell", Some(sheet)) => sheet.add_cell(element),
            _ => {}
        }
    });
    sheets.into_iter().map(|sheet| sheet.markup).collect()
}

#[derive(Default)]
struct Scan {
    markup: Markup,
    declared_columns: usize,
    /// The current row, the one after its repeats, and the next column.
    row: usize,
    next_row: usize,
    column: usize,
}

impl Scan {
    fn declare_columns(&mut self, element: &BytesStart) {
        let first = self.declared_columns;
        self.declared_columns += count(element, "number-columns-repeated");
        self.markup
            .hidden_columns
            .extend(is_hidden(element).then_some(first..self.declared_columns));
    }

    fn start_row(&mut self, element: &BytesStart) {
        (self.row, self.column) = (self.next_row, 0);
        self.next_row += count(element, "number-rows-repeated");
        self.markup
            .hidden_rows
            .extend(is_hidden(element).then_some(self.row..self.next_row));
    }

    fn add_cell(&mut self, element: &BytesStart) {
        let (top, left) = (self.row, self.column);
        self.column += count(element, "number-columns-repeated");
        let height = count(element, "number-rows-spanned");
        let width = count(element, "number-columns-spanned");
        if height > 1 || width > 1 {
            self.markup.merges.push(Merge {
                top,
                left,
                bottom: top + height - 1,
                right: left + width - 1,
            });
        }
        let cell = (top as u32, left as u32);
        match attribute(element, "value-type").as_deref() {
            Some("percentage") => self.markup.add_number(cell, Look::Percentage),
            None | Some("float")
                if attribute(element, "formula").is_some()
                    && attribute(element, "value").is_none() =>
            {
                self.markup.unsaved.push(cell);
            }
            _ => {}
        }
    }
}

fn count(element: &BytesStart, name: &str) -> usize {
    number(element, name).map_or(1, |count| count.max(1) as usize)
}

fn is_hidden(element: &BytesStart) -> bool {
    attribute(element, "visibility").is_some_and(|visibility| visibility != "visible")
}
