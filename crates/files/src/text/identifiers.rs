//! Columns of numbers that only name the rows.

use std::collections::HashSet;

use super::layout::Layout;
use crate::column::Aside;
use crate::error::Parsed;
use crate::role::Role;

/// What R, pandas and databases call the row names that they write.
const ROW_NAMES: [&str; 10] = [
    "#",
    "...1",
    "id",
    "level_0",
    "row names",
    "row.names",
    "row_names",
    "rowid",
    "rowname",
    "rownames",
];
/// These name an index if it numbers the rows, and otherwise may be data.
const NUMBERINGS: [&str; 24] = [
    "_n_",
    "_row",
    "case",
    "idx",
    "index",
    "name",
    "no",
    "no.",
    "nr",
    "nr.",
    "number",
    "obs",
    "observation",
    "rn",
    "row",
    "row_number",
    "rownum",
    "rownumber",
    "s.no",
    "s.no.",
    "sample",
    "serial no.",
    "sno",
    "subject",
];

pub enum Verdict {
    Data,
    /// Data, with a note.
    Doubtful(String),
    LeftOut(Aside),
}

/// Judges column `j`, which is all numbers. `first_line` is that of its first row.
pub fn judge(
    values: &[f64],
    j: usize,
    layout: &Layout,
    role: Role,
    first_line: usize,
) -> Parsed<Verdict> {
    let name = layout.names.get(j).map(String::as_str);
    let folded = name.unwrap_or_default().trim_matches('\'').to_lowercase();
    let is_row_name = ROW_NAMES.contains(&folded.as_str())
        || folded.starts_with("unnamed: 0")
        || name.is_some_and(ends_in_id);
    let is_numbering = NUMBERINGS.contains(&folded.as_str()) || is_second_hand_row_name(j, layout);
    if layout.width == 1 || (j > 0 && !is_row_name && !is_numbering) {
        return Ok(Verdict::Data);
    }
    let rows = values.len();
    let least = values.iter().copied().fold(f64::INFINITY, f64::min);
    let are_distinct = are_distinct_whole_numbers(values);
    let is_permutation = are_distinct
        && (least == 0.0 || least == 1.0)
        && values.iter().all(|value| value - least < rows as f64);
    let counts_rows = is_permutation && values.is_sorted();
    let aside = if j == 0 {
        Aside::Index
    } else {
        Aside::Identifiers
    };
    let keeps = |why: &str| {
        let remedy = if j == 0 {
            "`index = true`"
        } else {
            "the option `drop`"
        };
        Verdict::Doubtful(format!(
            "kept the column {:?} as data{why}; {remedy} would leave it out",
            name.unwrap_or_default()
        ))
    };
    Ok(match role {
        Role::Vector { .. } if j > 0 => Verdict::Data,
        _ if (is_row_name && are_distinct) || (is_numbering && is_permutation) => {
            Verdict::LeftOut(aside)
        }
        _ if j == 0 && layout.quotes_first_column && are_distinct => Verdict::LeftOut(aside),
        Role::Vector { .. } if layout.width == 2 && rows > 1 && (counts_rows || is_numbering) => {
            Verdict::LeftOut(aside)
        }
        Role::Vector { .. } => Verdict::Data,
        _ if is_row_name || (is_numbering && (j == 0 || are_distinct)) => keeps(""),
        _ if j > 0 || !counts_rows || rows < 3 => Verdict::Data,
        _ if name.is_some() => keeps(", though it counts the rows"),
        _ => {
            return Err(format!(
                "from line {first_line}: the first column counts the rows, so it may be an \
                 index or data; say `index = true` or `index = false`"
            ));
        }
    })
}

/// `patient_id` and `PassengerId`, but not `acid`.
fn ends_in_id(name: &str) -> bool {
    let after_small_letter = |ending| {
        name.strip_suffix(ending)
            .is_some_and(|rest| rest.ends_with(char::is_lowercase))
    };
    let folded = name.to_lowercase();
    ["_id", " id", ".id", "-id"]
        .iter()
        .any(|ending| folded.ends_with(ending))
        || ["Id", "ID"].into_iter().any(after_small_letter)
}

/// R reads its own unnamed row names back as `X`, `X1` or `V1`. Beside a `Y` or an `X2` that is a
/// variable.
fn is_second_hand_row_name(j: usize, layout: &Layout) -> bool {
    let names = &layout.names;
    let is_such = |name: &String| matches!(name.as_str(), "X" | "X.1" | "X.2" | "X1" | "V1");
    let leads = j < 3
        && names.len() > j + 2
        && names[..j]
            .iter()
            .all(|name| name.is_empty() || is_such(name));
    leads
        && is_such(&names[j])
        && !names
            .iter()
            .any(|name| matches!(name.as_str(), "Y" | "Z" | "X2" | "V2"))
}

fn are_distinct_whole_numbers(values: &[f64]) -> bool {
    let mut seen = HashSet::new();
    values
        .iter()
        .all(|value| *value >= 0.0 && value.fract() == 0.0 && seen.insert(value.to_bits()))
}
