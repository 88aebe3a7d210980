//! The format of LIBSVM and SVMlight: on each line a target, and then `feature:value` pairs.

use crate::array::{Array, BYTES_PER_SPARSE_ENTRY, MAX_LENGTH, Values, check_size};
use crate::error::Parsed;
use crate::memory::require_memory;
use crate::role::Role;
use crate::text::{Decimal, lines, parse_value, shown};

/// Past this, the names would outweigh the data.
const MAX_NAMED_FEATURES: usize = 1 << 22;

/// Each line that has any, without its comment.
fn rows(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let bare = lines(text.trim_end_matches('\x1A'))
        .map(|(number, line)| (number, line.split('#').next().unwrap_or(line)));
    bare.map(|(number, line)| (number, line.trim()))
        .filter(|(_, line)| !line.is_empty())
}

/// Rows of zeros have no pairs, so the first row with more than a target decides.
pub fn recognises(text: &str) -> bool {
    if memchr::memchr(b':', &text.as_bytes()[..text.len().min(1 << 20)]).is_none() {
        return false;
    }
    let Some((target, pairs)) = rows(text)
        .take(1000)
        .find_map(|(_, line)| line.split_once([' ', '\t']))
    else {
        return false;
    };
    let is_number = |word: &str| word.parse::<f64>().is_ok();
    let is_pair = |word: &str| {
        word.split_once(':')
            .is_some_and(|(key, _)| key == "qid" || key.parse::<u64>().is_ok())
    };
    target.split(',').all(is_number) && pairs.split_whitespace().take(3).all(is_pair)
}

/// The target is the last column.
pub fn read(text: &str, role: Role, notes: &mut Vec<String>) -> Parsed<Array> {
    if !matches!(role, Role::Table { target: None }) {
        return Err(
            "this is a LIBSVM file, which names its own target; give it with the option \
            `table_file`, without the option `target`"
                .into(),
        );
    }
    let row_count = rows(text).count();
    let stored = memchr::memchr_iter(b':', text.as_bytes()).count() + row_count;
    check_size(row_count as u64, 1, Some(stored as u64))?;
    require_memory(stored, BYTES_PER_SPARSE_ENTRY)?;

    let mut entries = Vec::with_capacity(stored);
    let (mut targets, mut line_numbers) = (Vec::new(), Vec::new());
    for (i, (number, line)) in (0..).zip(rows(text)) {
        targets.push(
            read_row(line, i, &mut entries).map_err(|cause| format!("line {number}: {cause}"))?,
        );
        line_numbers.push(number);
    }
    let first = u32::from(entries.iter().all(|entry| entry.1 > 0));
    let last = entries
        .iter()
        .map(|entry| entry.1)
        .max()
        .ok_or("no row has a feature")?;
    let features = last + 1 - first;
    entries.iter_mut().for_each(|entry| entry.1 -= first);
    entries.extend((0..).zip(targets).map(|(i, target)| (i, features, target)));

    let mut array = Array::new(row_count, features as usize + 1, Values::Sparse(entries));
    (array.own_target, array.lines) = (Some(features as usize), line_numbers);
    let ignored = if text.contains("qid:") {
        ", and without its qid"
    } else {
        ""
    };
    notes.push(format!(
        "read as LIBSVM, with the features {first} to {last}{ignored}"
    ));
    if array.columns <= MAX_NAMED_FEATURES {
        require_memory(array.columns, 64)?;
        array.column_names = (first..=last)
            .map(|feature| feature.to_string())
            .chain(["target".into()])
            .collect();
    } else {
        notes.push(format!("the column numbered 0 here is the feature {first}"));
    }
    Ok(array)
}

/// Returns the target.
fn read_row(line: &str, row: u32, entries: &mut Vec<(u32, u32, f64)>) -> Parsed<f64> {
    let mut words = line.split_whitespace();
    let target = words.next().unwrap_or_default();
    if target.contains([',', ':']) {
        return Err(format!(
            "the row starts with {}, but must start with one target",
            shown(target)
        ));
    }
    let start = entries.len();
    for word in words.filter(|word| !word.starts_with("qid:")) {
        let (feature, value) = word
            .split_once(':')
            .ok_or_else(|| format!("{} is not feature:value", shown(word)))?;
        let index = feature
            .parse::<u32>()
            .ok()
            .filter(|&index| (index as usize) < MAX_LENGTH);
        let index = index.ok_or_else(|| {
            format!(
                "the feature {} is not a count below the limit of {MAX_LENGTH}",
                shown(feature)
            )
        })?;
        entries.push((row, index, parse_value(value, Decimal::Plain)?));
    }
    let added = &mut entries[start..];
    added.sort_by_key(|entry| entry.1);
    if let Some(pair) = added.windows(2).find(|pair| pair[0].1 == pair[1].1) {
        return Err(format!("the feature {} is given twice", pair[0].1));
    }
    parse_value(target, Decimal::Plain)
}
