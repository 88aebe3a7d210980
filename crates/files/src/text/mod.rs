//! Delimited text, as spreadsheets, pandas, R and MATLAB save it.

mod dialect;
mod encoding;
mod layout;
mod options;
mod records;
mod value;

use trustspa_lasso::internal::large_zeros;

pub use self::encoding::decode_text;
use self::layout::Layout;
pub use self::options::TextOptions;
pub(super) use self::records::lines;
use self::records::{Record, Records};
pub(super) use self::value::{Decimal, parse_value};
use super::array::{Array, BAND, Values, check_size, place_rows};
use super::error::Parsed;
use super::role::Role;

pub(super) fn read(text: &str, role: Role, options: &TextOptions, notes: &mut Vec<String>) -> Parsed<Array> {
    let options = match role {
        Role::Vector { .. } => &TextOptions { decimal_comma: options.decimal_comma, ..TextOptions::default() },
        _ => options,
    };
    let records = Records::of(text, notes);
    if records.rows.is_empty() {
        return Err("the file holds no numbers".into());
    }
    let delimiter = match options.delimiter.or(records.declared_delimiter) {
        Some(delimiter) => delimiter,
        None => dialect::delimiter(&records.rows, role, options.decimal_comma, notes)?,
    };
    let layout = Layout::of(&records, delimiter, role, options, notes)?;
    let body = &records.rows[layout.first_row..];
    let decimal = dialect::decimal(body, delimiter, layout.columns.start, options.decimal_comma, notes)?;

    let (rows, columns) = check_size(body.len() as u64, layout.columns.len() as u64, None)?;
    // A field takes a byte at least, so more fields than bytes means a short row, found below.
    let mut values = large_zeros(if rows * columns <= text.len() { rows * columns } else { 0 });
    let mut band = Vec::new();
    for (first, records) in (0..).step_by(BAND).zip(body.chunks(BAND)) {
        band.clear();
        for (i, record) in (first..).zip(records) {
            read_row(record, delimiter, decimal, &layout, &mut band).map_err(|cause| {
                let may_be_header = i == 0 && options.header.is_none() && matches!(role, Role::Matrix { .. });
                let hint = may_be_header && layout.names.is_empty();
                format!("{cause}{}", if hint { " (if this row is a header, say --header yes)" } else { "" })
            })?;
        }
        if !values.is_empty() {
            place_rows(&mut values, rows, first, &band);
        }
    }
    let mut array = Array::new(rows, columns, Values::Dense(values));
    array.may_start_with_header = columns == 1 && layout.names.is_empty() && body[0].text.trim() == "0";
    array.column_names = layout.names;
    Ok(array)
}

fn read_row(record: &Record, delimiter: char, decimal: Decimal, layout: &Layout, out: &mut Vec<f64>) -> Parsed<()> {
    let (line, wanted) = (record.line, &layout.columns);
    let fields: Vec<_> = record.fields(delimiter).collect();
    let filled = |field: &records::Field| !field.text.is_empty();
    let length = fields.iter().rposition(filled).map_or(0, |last| last + 1);
    if fields.len() < wanted.end || length > wanted.end || fields[..layout.margin].iter().any(filled) {
        return Err(format!(
            "line {line}: this row has {length} fields where the others have {}; \
             mend the ragged row, or start it with # if it is a remark",
            wanted.end
        ));
    }
    for j in wanted.clone() {
        out.push(parse_value(&fields[j].text, decimal).map_err(|cause| {
            let name = layout.names.get(j - wanted.start).map(|name| format!(" ({name:?})")).unwrap_or_default();
            let is_label = j == layout.margin && value::kind(&fields[j].text) == value::Kind::Text;
            let hint = if is_label { ", or say --index yes if this column names the rows" } else { "" };
            format!("line {line}, column {}{name}: {cause}{hint}", j + 1)
        })?);
    }
    Ok(())
}
