//! A merged cell stores its value once, at its top left, but means it for all the cells that it
//! covers.

use std::collections::HashMap;

use super::markup::Merge;
use super::sheet::{MAX_CELLS, MAX_TEXT_BYTES, quoted, too_many_cells};
use crate::error::Parsed;
use crate::memory::require_memory;

/// The most rows in a header, and in the title above it.
const TOP_ROWS: usize = 50;

type Rows<'a> = Vec<Vec<&'a str>>;

/// Turns a header of merged rows into one row, and repeats a label that is merged down the rows of
/// the data.
pub fn spread(text: String, merges: &[Merge]) -> Parsed<String> {
    if merges.is_empty() {
        return Ok(text);
    }
    require_memory(
        text.bytes().filter(|byte| b"\t\n".contains(byte)).count(),
        40,
    )?;
    let mut rows: Rows = text
        .split('\n')
        .map(|line| line.split('\t').collect())
        .collect();
    let first_data = rows
        .iter()
        .position(|row| has_number(row) && filled(row) > 1)
        .unwrap_or(rows.len());
    let header = Header::find(&rows, merges, first_data);
    let names = header
        .as_ref()
        .map(|header| header.names(&rows, merges))
        .unwrap_or_default();
    if let Some(Header { top, bottom }) = header {
        rows[top..bottom].fill(Vec::new());
        rows[bottom] = names.iter().map(String::as_str).collect();
    }
    let mut work = 0;
    for merge in merges.iter().filter(|merge| merge.top >= first_data) {
        let value = cell(&rows, merge.top, merge.left);
        for row in rows
            .iter_mut()
            .take(merge.bottom.saturating_add(1))
            .skip(merge.top + 1)
        {
            work += 1 + merge.left.saturating_sub(row.len());
            if work > MAX_CELLS {
                return Err(too_many_cells());
            }
            if row.iter().any(|field| !field.is_empty()) && !value.is_empty() {
                row.resize(row.len().max(merge.left + 1), "");
                row[merge.left] = value;
            }
        }
    }
    let bytes: usize = rows.iter().flatten().map(|field| field.len() + 1).sum();
    if bytes > MAX_TEXT_BYTES {
        return Err(too_many_cells());
    }
    require_memory(bytes, 2)?;
    Ok(rows
        .iter()
        .map(|row| row.join("\t"))
        .collect::<Vec<_>>()
        .join("\n"))
}

/// Its first and last row.
struct Header {
    top: usize,
    bottom: usize,
}

impl Header {
    /// `None` unless a name is merged across columns. A merged cell that is alone in its row is a
    /// title.
    fn find(rows: &Rows, merges: &[Merge], first_data: usize) -> Option<Self> {
        let top = (0..first_data.min(TOP_ROWS)).find(|&i| filled(&rows[i]) > 1)?;
        let starting_in = |row: usize| merges.iter().filter(move |merge| merge.top == row);
        starting_in(top).find(|merge| merge.right > merge.left)?;
        let (mut row, mut bottom) = (top, top);
        while row <= bottom {
            for merge in starting_in(row).filter(|merge| merge.bottom < rows.len().min(TOP_ROWS)) {
                let has_names_below = merge.right > merge.left && merge.bottom + 1 < first_data;
                bottom = bottom.max(merge.bottom + usize::from(has_names_below));
            }
            row += 1;
        }
        Some(Self { top, bottom })
    }

    /// A column takes its lowest name. Where that is not its alone, those above it go in front.
    fn names(&self, rows: &Rows, merges: &[Merge]) -> Vec<String> {
        let width = rows[self.top..].iter().map(Vec::len).max().unwrap_or(0);
        let mut parts = vec![Vec::new(); width];
        for row in self.top..=self.bottom {
            let mut fields: Vec<&str> = (0..width).map(|column| cell(rows, row, column)).collect();
            for merge in merges
                .iter()
                .filter(|merge| merge.top == row && merge.left < width)
                .take(width)
            {
                let value = fields[merge.left];
                fields[merge.left..=merge.right.clamp(merge.left, width - 1)].fill(value);
            }
            let is_name = |field: &str| {
                !field.is_empty() && (row == self.top || !field.starts_with(['(', '[']))
            };
            for (own, field) in parts
                .iter_mut()
                .zip(fields)
                .filter(|(_, field)| is_name(field))
            {
                own.push(unquoted(field));
            }
        }
        let mut names: Vec<String> = parts
            .iter()
            .map(|own| own.last().cloned().unwrap_or_default())
            .collect();
        for j in repeated(&names) {
            names[j] = parts[j].join(" ");
        }
        let mut counts = HashMap::<String, usize>::new();
        for j in repeated(&names) {
            let count = counts.entry(names[j].clone()).or_default();
            *count += 1;
            names[j] += &format!(" {count}");
        }
        names.iter().map(|name| quoted(name)).collect()
    }
}

/// The positions of the names that come more than once.
fn repeated(names: &[String]) -> Vec<usize> {
    let mut counts = HashMap::<&str, usize>::new();
    for name in names.iter() {
        *counts.entry(name).or_default() += 1;
    }
    (0..names.len())
        .filter(|&j| !names[j].is_empty() && counts[names[j].as_str()] > 1)
        .collect()
}

fn cell<'a>(rows: &Rows<'a>, row: usize, column: usize) -> &'a str {
    rows.get(row)
        .and_then(|fields| fields.get(column))
        .copied()
        .unwrap_or_default()
}

fn filled(row: &[&str]) -> usize {
    row.iter().filter(|field| !field.is_empty()).count()
}

fn has_number(row: &[&str]) -> bool {
    row.iter()
        .any(|field| field.replace(',', ".").parse::<f64>().is_ok())
}

fn unquoted(field: &str) -> String {
    let inner = field
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'));
    inner.map_or_else(|| field.to_owned(), |inner| inner.replace("\"\"", "\""))
}
