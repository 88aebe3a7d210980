//! Lists of files belong together by position: the second y goes with the second A and the second
//! truth.

use anyhow::Result;

use super::keys::{MATRIX_FILE, MEASUREMENTS_FILE, SIGNAL_FILE, TABLE_FILE, TARGET};
use crate::base::settings::Key;
use crate::spec::table::Table;

/// The keys whose lists advance together; none unless there are two. A single file serves every
/// position.
pub fn paired_keys(table: &Table) -> Result<Vec<&'static str>> {
    let length_of = |key: Key| {
        table
            .list(key)
            .map(|values| values.map_or(0, |values| values.len()))
    };
    let has_several_truths = length_of(SIGNAL_FILE)? > 1;
    // Any table may be tried with any target, until each has a truth of its own.
    let target = has_several_truths.then_some(TARGET);
    let mut lists = Vec::new();
    for key in [MATRIX_FILE, MEASUREMENTS_FILE, TABLE_FILE]
        .into_iter()
        .chain(target)
        .chain([SIGNAL_FILE])
    {
        let length = length_of(key)?;
        lists.extend((length > 1).then_some((key.name, length)));
    }
    if let [(name, length)] = lists[..] {
        let cause = format!(
            "`{name}` lists {length} files, but there is one y; list the measurements of \
             each beside it"
        );
        return if has_several_truths {
            Err(table.error(name, cause))
        } else {
            Ok(Vec::new())
        };
    }
    if let Some(&[(first, expected), (name, length)]) =
        lists.windows(2).find(|pair| pair[0].1 != pair[1].1)
    {
        let cause = format!("`{name}` lists {length} and `{first}` lists {expected}");
        return Err(table.error(
            name,
            format!("{cause}, but lists of files pair up, so they must be equally long"),
        ));
    }
    Ok(lists.into_iter().map(|(name, _)| name).collect())
}
