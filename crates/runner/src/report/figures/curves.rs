//! Some measure against one key: a curve for each solver, and a panel for each problem that the key
//! leaves.

use std::collections::HashMap;

use trustspa_charts::{Axis, MOST_SERIES, Panel, Spread};

use super::quantity::{AxisValues, dodge, rows_by};
use super::wording::{MOST_PANELS, omitted};
use crate::summary::{Row, Summary};

pub struct Curves<'a, 'r> {
    pub summary: &'r Summary<'a>,
    pub across: &'r AxisValues<'a>,
    pub up: Axis,
    /// Low, centre and high, for the rows at one point.
    pub measure: &'r dyn Fn(&[&Row<'a>]) -> Option<[f64; 3]>,
    pub range_meaning: &'r str,
    /// Whether problems that differ only in their `seed` make one point.
    pub pools_seeds: bool,
}

/// Each panel with one of its rows, and a caption's sentences on what did not fit.
pub struct Drawn<'a, 'r> {
    pub panels: Vec<(Panel, &'r Row<'a>)>,
    pub omissions: String,
}

impl<'a, 'r> Curves<'a, 'r> {
    pub fn draw(&self, rows: &[&'r Row<'a>]) -> Drawn<'a, 'r> {
        let spec = &self.summary.results.plan.spec;
        let key = self.across.quantity.key.as_str();
        let mut problems = group(rows, |row| {
            let problem = &spec.problems[row.problem];
            let block = &spec.problem_blocks[problem.block];
            let is_pooled = |own: &str| self.pools_seeds && block.is_repetition(own);
            block.name_of(&problem.settings, |own| {
                own != key && Some(own) != block.source_of(key) && !is_pooled(own)
            })
        });
        problems.retain(|(_, rows)| rows.iter().any(|row| self.across.position(row).is_some()));

        let (mut panels, mut most_solvers) = (Vec::new(), 0);
        for (title, rows) in evenly_picked(&problems) {
            let solvers = group(rows, |row| self.summary.title_without(row.solver, &[key]));
            most_solvers = most_solvers.max(solvers.len());
            panels.push((
                self.panel(title, &solvers[..solvers.len().min(MOST_SERIES)]),
                rows[0],
            ));
        }
        let mut omissions = omitted(MOST_SERIES, most_solvers, "solvers");
        if problems.len() > MOST_PANELS {
            omissions += &format!(
                " The panels are an even sample of {MOST_PANELS} from {}.",
                problems.len()
            );
        }
        Drawn { panels, omissions }
    }

    fn panel(&self, title: &str, solvers: &[(String, Vec<&Row<'a>>)]) -> Panel {
        let (axis, places) = self.across.line();
        let mut panel = Panel::new(title, axis, self.up.clone());
        for (index, (name, rows)) in solvers.iter().enumerate() {
            let series = self.summary.series(rows[0].solver);
            let mut by_position = rows_by(rows, |row| self.across.position(row));
            // A solver that lacks the setting, or τ, is the same at all its values.
            let lacks_tau = self.across.quantity.is_tau() && rows[0].best.tau.is_none();
            if by_position.is_empty() && (self.across.quantity.is_key() || lacks_tau) {
                by_position.extend((0..places.len()).map(|position| (position, rows.clone())));
            }
            let shift = dodge(&panel.x, index, solvers.len());
            let point = |(&position, rows): (&usize, &Vec<&Row<'a>>)| {
                Some((places[position] + shift, (self.measure)(rows)?))
            };
            let points: Vec<Spread> = by_position.iter().filter_map(point).collect();
            if self.across.quantity.is_key() || self.across.quantity.is_tau() {
                panel.add_spread(series, name, self.range_meaning, &points);
            } else {
                panel.add_bars(series, name, self.range_meaning, &points);
            }
        }
        panel
    }
}

/// In the order in which the names first appear.
fn group<'a, 'r>(
    rows: &[&'r Row<'a>],
    name: impl Fn(&Row) -> String,
) -> Vec<(String, Vec<&'r Row<'a>>)> {
    let mut groups = Vec::<(String, Vec<_>)>::new();
    let mut positions = HashMap::new();
    for &row in rows {
        let position = *positions.entry(name(row)).or_insert_with_key(|name| {
            groups.push((name.clone(), Vec::new()));
            groups.len() - 1
        });
        groups[position].1.push(row);
    }
    groups
}

/// As many as there is room for, from the first to the last.
fn evenly_picked<T>(all: &[T]) -> impl Iterator<Item = &T> {
    let count = all.len().min(MOST_PANELS);
    (0..count).map(move |pick| &all[pick * (all.len() - 1) / (count - 1).max(1)])
}
