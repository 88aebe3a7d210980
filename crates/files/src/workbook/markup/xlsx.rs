use std::collections::HashMap;

use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use super::record::{Cell, Look, Markup, Merge};
use crate::archive::Zip;
use crate::workbook::xml::{attribute, is_set, number, walk};

/// One for each sheet.
pub fn read(zip: &mut Zip) -> Vec<Markup> {
    let (mut sheets, mut awaits_calculation) = (Vec::new(), false);
    each_element(zip, "xl/workbook.xml", |name, element| match name {
        "sheet" => sheets.push(attribute(element, "id").unwrap_or_default().into_owned()),
        "calcPr" => awaits_calculation = is_set(element, "fullCalcOnLoad"),
        _ => {}
    });
    let mut members = HashMap::new();
    each_element(zip, "xl/_rels/workbook.xml.rels", |_, element| {
        if let Some((id, target)) = attribute(element, "Id").zip(attribute(element, "Target")) {
            members.insert(
                id.into_owned(),
                target
                    .strip_prefix('/')
                    .map_or(format!("xl/{target}"), str::to_owned),
            );
        }
    });
    let looks = looks_of_styles(zip);
    // Each part is scanned once, however many sheets name it.
    let mut visited = std::collections::HashSet::new();
    let mut markup_of = |id: String| {
        let mut scan = Scan {
            looks: &looks,
            ..Scan::default()
        };
        if let Some(member) = members.get(&id).filter(|&member| visited.insert(member)) {
            walk(zip, member, |event| scan.visit(event));
        }
        // Some libraries save a zero for every formula, and ask for them to be computed on opening.
        if awaits_calculation && !scan.has_result {
            scan.markup.unsaved.append(&mut scan.zeros);
            scan.markup.unsaved.sort_unstable();
        }
        scan.markup
    };
    sheets.into_iter().map(&mut markup_of).collect()
}

fn each_element(zip: &mut Zip, member: &str, mut visit: impl FnMut(&str, &BytesStart)) {
    walk(zip, member, |event| {
        if let Event::Start(element) = event {
            visit(element.local_name().as_ref(), element);
        }
    });
}

fn looks_of_styles(zip: &mut Zip) -> Vec<Look> {
    let (mut codes, mut looks, mut is_of_cells) = (HashMap::new(), Vec::new(), false);
    each_element(zip, "xl/styles.xml", |name, element| {
        let id = number(element, "numFmtId").unwrap_or(0);
        match name {
            "numFmt" => {
                let code = attribute(element, "formatCode").unwrap_or_default();
                codes.insert(id, Look::of(id, unescape(&code).ok().as_deref()));
            }
            "cellXfs" | "cellStyleXfs" => is_of_cells = name == "cellXfs",
            "xf" if is_of_cells => {
                looks.push(codes.get(&id).copied().unwrap_or(Look::of(id, None)))
            }
            _ => {}
        }
    });
    looks
}

#[derive(Default)]
struct Scan<'a> {
    looks: &'a [Look],
    markup: Markup,
    /// The formulas whose saved value is 0, and whether any has another.
    zeros: Vec<Cell>,
    has_result: bool,
    /// The rows so far, and the cells so far in this one.
    rows: u32,
    columns: u32,
    cell: OpenCell,
}

#[derive(Default)]
struct OpenCell {
    style: usize,
    is_number: bool,
    /// A formula may give an empty text.
    may_be_empty: bool,
    has_formula: bool,
    is_in_value: bool,
    has_value: bool,
    is_zero: bool,
}

impl Scan<'_> {
    fn visit(&mut self, event: &Event) {
        match event {
            Event::Start(element) => self.start(element),
            Event::Text(text) if self.cell.is_in_value => {
                (self.cell.has_value, self.cell.is_zero) = (true, &**text == "0")
            }
            Event::End(element) if element.local_name().as_ref() == "c" => self.end_cell(),
            Event::End(_) => self.cell.is_in_value = false,
            _ => {}
        }
    }

    fn start(&mut self, element: &BytesStart) {
        match element.local_name().as_ref() {
            "c" => {
                let named = attribute(element, "r").and_then(|name| cell_named(&name));
                let (row, column) = named.unwrap_or((self.rows.saturating_sub(1), self.columns));
                (self.rows, self.columns) = (row.saturating_add(1), column.saturating_add(1));
                let kind = attribute(element, "t");
                let style = number(element, "s").unwrap_or(0) as usize;
                let is_number = kind.as_deref().is_none_or(|kind| kind == "n");
                let may_be_empty = matches!(kind.as_deref(), Some("str" | "inlineStr"));
                self.cell = OpenCell {
                    style,
                    is_number,
                    may_be_empty,
                    ..OpenCell::default()
                };
            }
            "f" => self.cell.has_formula = true,
            "v" => self.cell.is_in_value = true,
            "row" => {
                (self.rows, self.columns) = (
                    number(element, "r").unwrap_or(self.rows.saturating_add(1)),
                    0,
                );
                let row = self.rows as usize;
                self.markup
                    .hidden_rows
                    .extend(is_set(element, "hidden").then_some(row.saturating_sub(1)..row));
            }
            "col" if is_set(element, "hidden") => {
                let [first, last] =
                    ["min", "max"].map(|end| number(element, end).unwrap_or(0) as usize);
                self.markup
                    .hidden_columns
                    .push(first.saturating_sub(1)..last);
            }
            "mergeCell" => self
                .markup
                .merges
                .extend(attribute(element, "ref").and_then(|name| merge_named(&name))),
            _ => {}
        }
    }

    fn end_cell(&mut self) {
        let place = (self.rows.saturating_sub(1), self.columns.saturating_sub(1));
        let cell = std::mem::take(&mut self.cell);
        if cell.has_value && cell.is_number {
            self.markup.add_number(
                place,
                self.looks.get(cell.style).copied().unwrap_or(Look::Other),
            );
        }
        match cell {
            OpenCell {
                has_formula: false, ..
            } => {}
            OpenCell {
                has_value: false,
                may_be_empty: false,
                ..
            } => self.markup.unsaved.push(place),
            OpenCell { is_zero: true, .. } => self.zeros.push(place),
            _ => self.has_result = true,
        }
    }
}

/// From a name such as `B2`.
fn cell_named(name: &str) -> Option<Cell> {
    let (letters, digits) = name.split_at(name.find(|letter: char| !letter.is_ascii_uppercase())?);
    let column = letters.bytes().try_fold(0u32, |sum, letter| {
        sum.checked_mul(26)?.checked_add(u32::from(letter - b'@'))
    })?;
    Some((
        digits.parse::<u32>().ok()?.checked_sub(1)?,
        column.checked_sub(1)?,
    ))
}

fn merge_named(name: &str) -> Option<Merge> {
    let (first, last) = name.split_once(':')?;
    let ((top, left), (bottom, right)) = (cell_named(first)?, cell_named(last)?);
    Some(Merge {
        top: top as usize,
        left: left as usize,
        bottom: bottom as usize,
        right: right as usize,
    })
}
