//! Excel and OpenDocument workbooks.

mod bounds;
mod sheet;

use std::fmt::Display;
use std::panic::{self, AssertUnwindSafe, catch_unwind};

use calamine::{Data, DataRef, Ods, Range, Reader, SheetType, SheetVisible, Xls, XlsOptions, Xlsx};

use self::sheet::SheetText;
use crate::archive::Zip;
use crate::error::Parsed;
use crate::input::Input;
use crate::role::Role;
use crate::source::{Wanted, listing};
use crate::text::TextOptions;

/// The rows in which a sheet's header is looked for, to choose among sheets.
const TOP_ROWS: usize = 50;

pub enum Workbook {
    Xlsx(Zip),
    Ods(Zip),
    Xls(Box<dyn Input>),
}

enum Opened {
    Xlsx(Box<Xlsx<Box<dyn Input>>>),
    Ods(Box<Ods<Box<dyn Input>>>),
    Xls(Box<Xls<Box<dyn Input>>>),
}

/// Some damaged workbooks make their parser panic, which the [`Reader`](crate::Reader) turns into an error. A program
/// calls this once, to keep those panics from the panic hook, which would print them.
pub fn silence_caught_panics() {
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        if !info.location().is_some_and(|place| place.file().contains("calamine")) {
            report(info);
        }
    }));
}

impl Workbook {
    /// The name of the wanted sheet, and its cells.
    pub fn sheet_as_text(self, role: Role, options: &TextOptions, wanted: &mut Wanted) -> Parsed<(String, String)> {
        // calamine indexes some damaged records without a check.
        let read = AssertUnwindSafe(|| self.open()?.pick(role, options.decimal_comma == Some(true), wanted));
        catch_unwind(read).unwrap_or_else(|_| Err(unreadable("a record is cut short")))
    }

    fn open(self) -> Parsed<Opened> {
        let unzipped = |zip: Zip| {
            let mut input = zip.into_inner();
            input.rewind().map(|()| input).map_err(unreadable)
        };
        Ok(match self {
            Self::Xlsx(mut zip) => {
                bounds::check_unpacked_size(&mut zip)?;
                Opened::Xlsx(Box::new(Xlsx::new(unzipped(zip)?).map_err(unreadable)?))
            }
            Self::Ods(mut zip) => {
                bounds::check_unpacked_size(&mut zip)?;
                bounds::check_repeats(&mut zip)?;
                Opened::Ods(Box::new(Ods::new(unzipped(zip)?).map_err(unreadable)?))
            }
            Self::Xls(input) => {
                let mut options = XlsOptions::default();
                options.max_cells = bounds::affordable_xls_cells();
                Opened::Xls(Box::new(Xls::new_with_options(input, options).map_err(unreadable)?))
            }
        })
    }
}

impl Opened {
    fn pick(&mut self, role: Role, decimal_comma: bool, wanted: &mut Wanted) -> Parsed<(String, String)> {
        if let Some(name) = wanted.name {
            let names = self.names(true);
            let exact = names.iter().find(|own| *own == name);
            let found = exact.or_else(|| names.iter().find(|own| own.to_lowercase() == name.to_lowercase()));
            let found = found.ok_or(format!("there is no sheet `{name}`; the workbook holds {}", listing(&names)))?;
            return Ok((found.clone(), self.text_of(found, decimal_comma)?));
        }
        let mut sheets = Vec::new();
        for name in self.names(false) {
            let text = self.text_of(&name, decimal_comma)?;
            sheets.extend((!text.is_empty()).then_some((name, text)));
        }
        let names: Vec<String> = sheets.iter().map(|(name, _)| name.clone()).collect();
        if names.len() > 1 {
            sheets.retain(|(name, text)| match role {
                Role::Table { target: Some(target) } => has_heading(text, target),
                _ => wanted.usual_names.contains(&name.as_str()),
            });
        }
        match (sheets.pop(), sheets.is_empty()) {
            (Some(sheet), true) => {
                wanted.notes.push(format!("took the sheet `{}`", sheet.0));
                Ok(sheet)
            }
            _ if names.is_empty() => Err("every visible sheet is empty".into()),
            _ => Err(format!("the workbook holds the sheets {}; name one as FILE:NAME", listing(&names))),
        }
    }

    fn names(&self, with_hidden: bool) -> Vec<String> {
        let sheets = match self {
            Self::Xlsx(book) => book.sheets_metadata(),
            Self::Ods(book) => book.sheets_metadata(),
            Self::Xls(book) => book.sheets_metadata(),
        };
        let with_cells = sheets.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
        let offered = with_cells.filter(|sheet| with_hidden || sheet.visible == SheetVisible::Visible);
        offered.map(|sheet| sheet.name.clone()).collect()
    }

    fn text_of(&mut self, name: &str, decimal_comma: bool) -> Parsed<String> {
        let mut sheet = SheetText::new(decimal_comma);
        match self {
            Self::Xlsx(book) => {
                let mut cells = book.worksheet_cells_reader(name).map_err(unreadable)?;
                while let Some(cell) = cells.next_cell().map_err(unreadable)? {
                    sheet.push(cell.get_position(), cell.get_value())?;
                }
            }
            Self::Ods(book) => push_range(&book.worksheet_range(name).map_err(unreadable)?, &mut sheet)?,
            Self::Xls(book) => push_range(&book.worksheet_range(name).map_err(unreadable)?, &mut sheet)?,
        }
        Ok(sheet.text)
    }
}

fn push_range(range: &Range<Data>, sheet: &mut SheetText) -> Parsed<()> {
    let (top, left) = range.start().unwrap_or_default();
    for (row, column, value) in range.used_cells() {
        let cell = match value {
            Data::Empty => DataRef::Empty,
            Data::Int(whole) => DataRef::Int(*whole),
            Data::Float(number) => DataRef::Float(*number),
            Data::Bool(truth) => DataRef::Bool(*truth),
            Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => DataRef::SharedString(text),
            Data::DateTime(time) => DataRef::DateTime(*time),
            Data::Error(error) => DataRef::Error(error.clone()),
        };
        sheet.push((top + row as u32, left + column as u32), &cell)?;
    }
    Ok(())
}

fn has_heading(text: &str, target: &str) -> bool {
    let mut top = text.lines().filter(|line| !line.is_empty()).take(TOP_ROWS);
    let is_target = |cell: &str| cell.trim().to_lowercase() == target.trim().to_lowercase();
    top.any(|line| line.contains('\t') && line.split('\t').any(is_target))
}

fn unreadable(cause: impl Display) -> String {
    format!("the workbook is damaged, locked by a password or of another kind ({cause}); save it again as .xlsx or CSV")
}
