//! Tells comments from rows whose label starts with a comment's mark, such as `#1`.

use super::records::{Record, Records, sample, without_mark};
use super::value::{Kind, kind};
use crate::error::Parsed;
use crate::role::Role;

/// Moves the marked lines that are rows among the others. `declared` is whether marks start
/// comments. Returns how many of those that stay comments have the shape of a row.
pub fn restore_rows(
    records: &mut Records,
    delimiter: char,
    role: Role,
    declared: Option<bool>,
) -> Parsed<usize> {
    let first_field = |record: &Record| {
        record
            .fields(delimiter)
            .next()
            .map(|field| field.text.into_owned())
            .unwrap_or_default()
    };
    let has_numbers = |record: &Record| {
        record
            .fields(delimiter)
            .skip(1)
            .any(|field| kind(&field.text) == Kind::Number)
    };
    let unmarked: Vec<&Record> = sample(&records.rows)
        .iter()
        .filter(|row| has_numbers(row))
        .collect();
    let model = unmarked
        .last()
        .copied()
        .or(records.rows.last())
        .or(records.marked.last());
    let width = model.map_or(0, |row| row.fields(delimiter).count());
    let labels: Vec<String> = unmarked.into_iter().map(first_field).collect();
    let are_labelled = labels.iter().any(|label| kind(label) == Kind::Text);
    let has_shape = |line: &Record| has_numbers(line) && line.fields(delimiter).count() == width;
    let shaped = records.marked.iter().filter(|line| has_shape(line)).count();
    let are_most = shaped >= records.rows.len().max(2);

    let (mut restored, mut comments) = (Vec::new(), Vec::new());
    let mut skipped = 0;
    for line in std::mem::take(&mut records.marked) {
        let label = first_field(&line);
        let bare = without_mark(&label).unwrap_or_default();
        let is_row = if matches!(role, Role::Table { target: Some(target) } if target == label) {
            true
        } else if !has_shape(&line) || declared == Some(true) {
            false
        } else if declared == Some(false) || (are_most && labels.is_empty()) {
            true
        } else if !are_labelled {
            // Its first field would be a number but for the mark: someone struck the row out.
            false
        } else if is_label_with_mark(bare, &labels) {
            true
        } else if bare.is_empty() || !label.ends_with(&format!("{}{bare}", &label[..1])) {
            false
        } else {
            return Err(format!(
                "line {}: {label:?} starts a comment, or labels a row; say `comments = true` or \
                 `comments = false`",
                line.line
            ));
        };
        skipped += usize::from(
            !is_row
                && has_shape(&line)
                && records.rows.first().is_some_and(|row| row.line < line.line),
        );
        if is_row {
            restored.push(line)
        } else {
            comments.push(line)
        }
    }
    records.marked = comments;
    if !restored.is_empty() {
        records.rows.append(&mut restored);
        records.rows.sort_by_key(|row| row.line);
    }
    Ok(skipped)
}

/// `#1` among labels that start with letters cannot be one of them struck out.
fn is_label_with_mark(bare: &str, others: &[String]) -> bool {
    let starts_with_digit = |text: &str| text.starts_with(|letter: char| letter.is_ascii_digit());
    starts_with_digit(bare) && !others.iter().any(|label| starts_with_digit(label))
}
