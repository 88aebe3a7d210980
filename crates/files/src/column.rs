//! What a column of a table holds, where that is more than plain numbers.

use std::collections::HashMap;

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
    let mut positions: HashMap<&str, usize> =
        labels.clone().flatten().map(|label| (label, 0)).collect();
    let as_number = |label: &str| label.parse().unwrap_or(f64::INFINITY);
    let mut levels: Vec<(f64, &str)> = positions
        .keys()
        .map(|&label| (as_number(label), label))
        .collect();
    levels.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(b.1)));
    positions.extend(
        levels
            .iter()
            .zip(0..)
            .map(|(level, position)| (level.1, position)),
    );
    let codes = labels
        .map(|label| label.map_or(f64::NAN, |label| positions[label] as f64))
        .collect();
    (
        levels.into_iter().map(|level| level.1.to_owned()).collect(),
        codes,
    )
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
