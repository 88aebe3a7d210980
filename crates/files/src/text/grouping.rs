//! Notices a column in which the decimal mark may group thousands: `2.090` beside `850`.

use super::number::{Decimal, lead_of_group, small_whole};

/// The evidence in one column.
#[derive(Clone, Debug, Default)]
pub struct Grouping {
    /// Set by a field whose mark cannot group thousands.
    is_cleared: bool,
    marked: usize,
    first_marked: Option<(usize, String)>,
    largest_lead: u32,
    /// A writer that keeps the zero of `2.090` would not write a bare `850`.
    has_final_zero: bool,
    largest_bare: u32,
}

impl Grouping {
    /// To observe one field more often than this changes nothing.
    pub const ENOUGH_REPEATS: usize = 3;

    #[inline]
    pub fn observe(&mut self, row: usize, field: &str, decimal: Decimal) {
        if !self.is_cleared {
            self.observe_in_doubt(row, field, decimal);
        }
    }

    fn observe_in_doubt(&mut self, row: usize, field: &str, decimal: Decimal) {
        // Plain files have these two forms in every cell, so they go first.
        if let Some(bare) = small_whole(field.as_bytes()) {
            self.largest_bare = self.largest_bare.max(bare);
        } else if let Some(lead) = lead_of_group(field, decimal.mark()) {
            self.count_marked(row, field, lead, field);
        } else {
            self.observe_any(row, field, decimal);
        }
    }

    /// Adds the evidence of the rows that follow.
    pub fn append(&mut self, next: Self) {
        self.is_cleared |= next.is_cleared;
        self.marked += next.marked;
        self.first_marked = self.first_marked.take().or(next.first_marked);
        self.largest_lead = self.largest_lead.max(next.largest_lead);
        self.has_final_zero |= next.has_final_zero;
        self.largest_bare = self.largest_bare.max(next.largest_bare);
    }

    fn count_marked(&mut self, row: usize, field: &str, lead: u32, digits: &str) {
        self.marked += 1;
        self.first_marked
            .get_or_insert_with(|| (row, field.to_owned()));
        self.largest_lead = self.largest_lead.max(lead);
        self.has_final_zero |= digits.ends_with('0');
    }

    fn observe_any(&mut self, row: usize, field: &str, decimal: Decimal) {
        let digits =
            field.trim_matches(|letter: char| !letter.is_ascii_digit() && letter != decimal.mark());
        if digits.is_empty() || field == "." {
            return;
        }
        let Some((lead, group)) = digits.split_once(decimal.mark()) else {
            match digits.parse::<u32>() {
                Ok(bare @ 0..1000) => self.largest_bare = self.largest_bare.max(bare),
                _ => self.is_cleared = true,
            }
            return;
        };
        let are_groups = group
            .split(decimal.mark())
            .all(|group| group.len() == 3 && group.parse::<u16>().is_ok());
        match lead.parse::<u32>() {
            Ok(value @ 1..1000) if are_groups && !lead.starts_with('0') => {
                self.count_marked(row, field, value, digits)
            }
            _ => self.is_cleared = true,
        }
    }

    /// The first field that could be grouped, if all those with the mark could.
    pub fn candidate(&self) -> Option<&(usize, String)> {
        self.first_marked.as_ref().filter(|_| !self.is_cleared)
    }

    /// Whether the doubt is too great to go on. `is_mark_proven` if another number shows it to be
    /// the decimal one.
    pub fn is_doubtful(&self, is_mark_proven: bool, delimiter: char) -> bool {
        let is_odd_as_decimals = self.has_final_zero
            || (self.largest_bare >= 100 && self.largest_bare > self.largest_lead);
        self.largest_bare > 0
            && match is_mark_proven {
                true => {
                    self.has_final_zero && self.largest_bare >= 100
                        || self.marked >= Self::ENOUGH_REPEATS && is_odd_as_decimals
                }
                false => delimiter != ',' || is_odd_as_decimals,
            }
    }
}
