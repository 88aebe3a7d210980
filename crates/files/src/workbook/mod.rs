//! Excel and OpenDocument workbooks.

mod bounds;
mod markup;
mod merges;
mod sheet;
mod xml;

use std::fmt::Display;

use calamine::{Data, DataRef, Ods, Range, Reader, SheetType, SheetVisible, Xls, XlsOptions, Xlsx};

use self::markup::Markup;
use self::sheet::SheetText;
use crate::archive::Zip;
use crate::error::Parsed;
use crate::input::Input;
use crate::panics::caught;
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

pub struct Sheet {
    pub name: String,
    /// Its cells, with tabs between them.
    pub text: String,
    pub markup: Markup,
}

impl Workbook {
    pub fn sheet(self, role: Role, options: &TextOptions, wanted: &mut Wanted) -> Parsed<Sheet> {
        let read = || {
            self.open(options.decimal_comma == Some(true))?
                .pick(role, wanted)
        };
        caught(read).unwrap_or_else(|| Err(unreadable("a record is cut short")))
    }

    fn open(self, decimal_comma: bool) -> Parsed<Book> {
        let rewound =
            |mut input: Box<dyn Input>| input.rewind().map(|()| input).map_err(unreadable);
        let (markups, opened) = match self {
            Self::Xlsx(mut zip) => {
                bounds::check_unpacked_size(&mut zip)?;
                let markups = markup::of_xlsx(&mut zip);
                (
                    markups,
                    Opened::Xlsx(Box::new(
                        Xlsx::new(rewound(zip.into_inner())?).map_err(unreadable)?,
                    )),
                )
            }
            Self::Ods(mut zip) => {
                bounds::check_unpacked_size(&mut zip)?;
                bounds::check_repeats(&mut zip)?;
                let markups = markup::of_ods(&mut zip);
                (
                    markups,
                    Opened::Ods(Box::new(
                        Ods::new(rewound(zip.into_inner())?).map_err(unreadable)?,
                    )),
                )
            }
            Self::Xls(mut input) => {
                let markups = markup::of_xls(&mut input);
                let mut options = XlsOptions::default();
                options.max_cells = bounds::affordable_xls_cells();
                (
                    markups,
                    Opened::Xls(Box::new(
                        Xls::new_with_options(rewound(input)?, options).map_err(unreadable)?,
                    )),
                )
            }
        };
        Ok(Book {
            opened,
            markups,
            decimal_comma,
        })
    }
}

struct Book {
    opened: Opened,
    /// In the order of the sheets.
    markups: Vec<Markup>,
    decimal_comma: bool,
}

impl Book {
    fn pick(&mut self, role: Role, wanted: &mut Wanted) -> Parsed<Sheet> {
        if let Some(name) = wanted.name {
            let names = self.names(true);
            let exact = names.iter().find(|own| *own == name);
            let found = exact.or_else(|| {
                names
                    .iter()
                    .find(|own| own.to_lowercase() == name.to_lowercase())
            });
            let found = found.ok_or(format!(
                "there is no sheet `{name}`; the workbook holds {}",
                listing(&names)
            ))?;
            return self.read(found.clone());
        }
        let mut sheets: Vec<Sheet> = self
            .names(false)
            .into_iter()
            .map(|name| self.read(name))
            .collect::<Parsed<_>>()?;
        let has_values = sheets.iter().any(|sheet| !sheet.text.is_empty());
        sheets.retain(|sheet| {
            if has_values {
                !sheet.text.is_empty()
            } else {
                !sheet.markup.unsaved.is_empty()
            }
        });
        let names: Vec<String> = sheets.iter().map(|sheet| sheet.name.clone()).collect();
        if names.len() > 1 {
            sheets.retain(|sheet| match role {
                Role::Table {
                    target: Some(target),
                } => has_heading(&sheet.text, target),
                _ => wanted.usual_names.contains(&sheet.name.as_str()),
            });
        }
        match (sheets.pop(), sheets.is_empty()) {
            (Some(sheet), true) => {
                wanted
                    .notes
                    .push(format!("took the sheet `{}`", sheet.name));
                Ok(sheet)
            }
            _ if names.is_empty() => Err("every visible sheet is empty".into()),
            _ => Err(format!(
                "the workbook holds the sheets {}; name one as FILE:NAME",
                listing(&names)
            )),
        }
    }

    fn metadata(&self) -> &[calamine::Sheet] {
        match &self.opened {
            Opened::Xlsx(book) => book.sheets_metadata(),
            Opened::Ods(book) => book.sheets_metadata(),
            Opened::Xls(book) => book.sheets_metadata(),
        }
    }

    fn names(&self, with_hidden: bool) -> Vec<String> {
        let with_cells = self
            .metadata()
            .iter()
            .filter(|sheet| sheet.typ == SheetType::WorkSheet);
        let offered =
            with_cells.filter(|sheet| with_hidden || sheet.visible == SheetVisible::Visible);
        offered.map(|sheet| sheet.name.clone()).collect()
    }

    fn read(&mut self, name: String) -> Parsed<Sheet> {
        let position = self.metadata().iter().position(|sheet| sheet.name == name);
        let mut markup = position
            .and_then(|i| self.markups.get_mut(i))
            .map(std::mem::take)
            .unwrap_or_default();
        let mut sheet = SheetText::new(self.decimal_comma, &mut markup);
        match &mut self.opened {
            Opened::Xlsx(book) => {
                let mut cells = book.worksheet_cells_reader(&name).map_err(unreadable)?;
                while let Some(cell) = cells.next_cell().map_err(unreadable)? {
                    sheet.push(cell.get_position(), cell.get_value())?;
                }
            }
            Opened::Ods(book) => push_range(
                &book.worksheet_range(&name).map_err(unreadable)?,
                &mut sheet,
            )?,
            Opened::Xls(book) => push_range(
                &book.worksheet_range(&name).map_err(unreadable)?,
                &mut sheet,
            )?,
        }
        let text = merges::spread(sheet.text, &markup.merges)?;
        Ok(Sheet { name, text, markup })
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
            Data::String(text) | Data::DateTimeIso(text) => DataRef::SharedString(text),
            Data::DurationIso(text) => DataRef::DurationIso(text.clone()),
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
    format!(
        "the workbook is damaged, locked by a password or of another kind ({cause}); save it \
         again as .xlsx or CSV"
    )
}
