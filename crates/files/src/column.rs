//! What a column of a table holds, where that is more than plain numbers.

use indexmap::IndexSet;

/// Why a column is no predictor, unless the user asks for it.
#[derive(Clone, Copy, PartialEq)]
pub enum Aside {
    Index,
    Identifiers,
    Empty,
}

#[derive(Default)]
pub struct Detail {
    /// Unless this is empty, the column's values are positions in it.
    pub levels: Vec<String>,
    pub aside: Option<Aside>,
    /// What is wrong with it, if it is to be used as numbers.
    pub fault: Option<String>,
    /// What the user should be told, if it is used.
    pub note: Option<String>,
}

/// The distinct labels in order, and the position of each label among them; NaN where it is
/// missing.
pub fn encode_levels<'a>(
    labels: impl Iterator<Item = Option<&'a str>> + Clone,
) -> (Vec<String>, Vec<f64>) {
    let distinct: IndexSet<Option<&str>> = labels.clone().collect();
    let (levels, codes) = rank_levels(distinct.iter().copied());
    let code_of = |label| distinct.get_index_of(&label).map_or(f64::NAN, |i| codes[i]);
    (levels, labels.map(code_of).collect())
}

/// The same for labels of which none comes twice.
pub fn rank_levels<'a>(labels: impl Iterator<Item = Option<&'a str>>) -> (Vec<String>, Vec<f64>) {
    let (mut levels, mut codes) = (Vec::new(), Vec::new());
    for (i, label) in labels.enumerate() {
        levels.extend(label.map(|label| (label.parse().unwrap_or(f64::INFINITY), label, i)));
        codes.push(f64::NAN);
    }
    levels.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(b.1)));
    for (position, &(_, _, i)) in levels.iter().enumerate() {
        codes[i] = position as f64;
    }
    let names = levels.into_iter().map(|(_, label, _)| label.to_owned());
    (names.collect(), codes)
}

/// A value as the file had it; empty if it is missing.
pub fn label_of(value: f64, levels: &[String]) -> String {
    match levels.get(value as usize) {
        _ if value.is_nan() => String::new(),
        Some(level) => level.clone(),
        None => (value + 0.0).to_string(),
    }
}

/// The first three, for a note.
pub fn preview(mut items: impl Iterator<Item = impl AsRef<str>>) -> String {
    let short = |item: &str| format!("{:?}", item.chars().take(20).collect::<String>());
    let shown: Vec<String> = items
        .by_ref()
        .take(3)
        .map(|item| short(item.as_ref()))
        .collect();
    shown.join(", ") + if items.next().is_some() { ", …" } else { "" }
}

/// Such as "1 row" and "2 rows".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
