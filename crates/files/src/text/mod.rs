//! Delimited text, as spreadsheets, pandas, R and MATLAB save it.

mod amount;
mod block;
mod cells;
mod columns;
mod comments;
mod dialect;
mod digits;
mod disguise;
mod encoding;
mod fields;
mod grouping;
mod header;
mod identifiers;
mod layout;
mod meaning;
mod number;
mod options;
mod records;
mod row;
mod shape;
mod survey;
mod texts;
mod totals;
mod units;
mod value;

use trustspa_lasso::internal::large_vec;

use self::cells::Cells;
use self::columns::Columns;
pub use self::encoding::decode_text;
use self::layout::Layout;
pub(super) use self::number::{Decimal, counts_from};
pub use self::options::TextOptions;
pub(super) use self::records::{Origin, lines};
use self::records::{Record, Records};
pub(super) use self::value::{parse_value, shown};
use crate::array::{Array, NEEDS_TARGET};
use crate::column::counted;
use crate::error::Parsed;
use crate::role::Role;

pub(super) fn read(
    text: &str,
    origin: Origin,
    role: Role,
    options: &TextOptions,
    notes: &mut Vec<String>,
) -> Parsed<Array> {
    let options = match role {
        Role::Table { target: None } => return Err(NEEDS_TARGET.into()),
        Role::Vector { .. } => &TextOptions {
            header: None,
            index: None,
            delimiter: None,
            ..options.clone()
        },
        _ => options,
    };
    let mut records = Records::of(text, origin)?;
    let declared = if records.is_sheet {
        Some('\t')
    } else {
        options.delimiter.or(records.declared_delimiter)
    };
    let delimiter = match declared {
        Some(delimiter) => delimiter,
        None => dialect::delimiter(&records, role, options.decimal_comma, notes)?,
    };
    let struck_out = comments::restore_rows(&mut records, delimiter, role, options.comments)?;
    let first_line = records
        .rows
        .first()
        .ok_or("the file holds no numbers")?
        .line;
    let inner = &records.marked[records
        .marked
        .partition_point(|comment| comment.line < first_line)..];
    if let Some(first) = inner.first() {
        notes.push(format!(
            "skipped {} comment line(s) among the rows, from line {}",
            inner.len(),
            first.line
        ));
    }

    let layout = Layout::of(&records, delimiter, role, options, notes)?;
    let body = &records.rows[layout.body.clone()];
    let has_index = options
        .index
        .unwrap_or(layout.names.first().is_some_and(String::is_empty));
    let marks = dialect::marks(
        body,
        delimiter,
        layout.margin + usize::from(has_index),
        options.decimal_comma,
        notes,
    )?;

    let mut cells = Cells::read(body, &layout, marks.decimal)?;
    let is_table = !layout.names.is_empty() || matches!(role, Role::Table { .. });
    let mut totals = match options.drop_totals {
        Some(false) => Vec::new(),
        drops => totals::find(&cells, body, is_table, drops.is_some())?,
    };
    if is_table
        && totals.is_empty()
        && options.drop_totals != Some(false)
        && totals::ends_with_means(&cells)
    {
        let last = body.len() - 1;
        if options.drop_totals == Some(true) {
            totals.push(last);
        } else {
            let line = body[last].line;
            notes.push(format!(
                "used line {line}, which holds the means of the other rows; `totals \
                 = \"drop\"` would not"
            ));
        }
    }
    let rest: Vec<Record>;
    let mut rows = body;
    if let Some(&first) = totals.first() {
        let count = counted(totals.len(), "row");
        notes.push(format!(
            "left out {count} of totals, from line {}; `totals = \"keep\"` would not",
            body[first].line
        ));
        let kept = body
            .iter()
            .enumerate()
            .filter(|(i, _)| totals.binary_search(i).is_err());
        rest = kept
            .map(|(_, row)| Record {
                line: row.line,
                text: row.text.as_ref().into(),
            })
            .collect();
        rows = &rest;
        drop(cells);
        cells = Cells::read(rows, &layout, marks.decimal)?;
    }

    let mut lines = large_vec(rows.len());
    lines.extend(rows.iter().map(|row| row.line));
    let mut array = Columns {
        layout: &layout,
        marks,
        role,
        options,
        lines,
    }
    .into_array(cells)?;
    array.may_start_with_header =
        layout.width == 1 && layout.names.is_empty() && rows[0].text.trim() == "0";
    array.skipped_rows = struck_out + totals.len();
    Ok(array)
}
