//! The shape of a table, judged from its last rows, and what a row is by that measure.

use std::borrow::Cow;
use std::collections::HashSet;

use super::number::counts_from;
use super::records::{Record, sample};
use super::row::Row;
use super::units::{looks_like_unit, may_be_unit};
use super::value::Kind;

pub struct Shape<'a> {
    pub rows: &'a [Record<'a>],
    pub delimiter: char,
    /// Columns at the left that are empty throughout.
    pub margin: usize,
    pub width: usize,
    /// Whether each column mostly holds words.
    is_worded: Vec<bool>,
}

impl<'a> Shape<'a> {
    pub fn measure(rows: &'a [Record<'a>], delimiter: char) -> Self {
        let indent = |row: &Record| {
            row.fields(delimiter)
                .take_while(|field| field.text.is_empty())
                .count()
        };
        let margin = sample(rows)
            .iter()
            .chain(&rows[..1])
            .map(indent)
            .min()
            .unwrap_or(0);
        let mut sampled: Vec<Row> = sample(rows)
            .iter()
            .map(|row| Row::of(row, delimiter, margin))
            .collect();
        // Titles and headers have no say, unless the whole table is words.
        let with_numbers = sampled
            .iter()
            .filter(|row| row.count(Kind::Number) > 0)
            .count();
        if with_numbers > 0 && (with_numbers > 1 || sampled.len() < 6) {
            sampled.retain(|row| row.count(Kind::Number) > 0 || row.count(Kind::Text) == 0);
        }
        let frequency = |width: usize| sampled.iter().filter(|row| row.len() == width).count();
        let width = sampled
            .iter()
            .map(Row::len)
            .max_by_key(|&width| (frequency(width), width))
            .unwrap_or(1)
            .max(1);
        let rows_with = |j: usize, kind: Kind| {
            sampled
                .iter()
                .filter(|row| row.kinds.get(j) == Some(&kind))
                .count()
        };
        let is_worded = (0..width)
            .map(|j| rows_with(j, Kind::Text) > rows_with(j, Kind::Number))
            .collect();
        Self {
            rows,
            delimiter,
            margin,
            width,
            is_worded,
        }
    }

    pub fn row(&self, i: usize) -> Row<'a> {
        Row::of(&self.rows[i], self.delimiter, self.margin)
    }

    pub fn is_all_words(&self) -> bool {
        self.is_worded.iter().all(|&is_worded| is_worded)
    }

    /// The columns of numbers in which this row has words.
    pub fn misplaced_words(&self, row: &Row) -> Vec<usize> {
        (0..row.len().min(self.width))
            .filter(|&j| row.kinds[j] == Kind::Text && !self.is_worded[j])
            .collect()
    }

    /// Whether this is a row of the data, faulty or not, rather than a title or a row of names.
    pub fn is_data(&self, i: usize) -> bool {
        let row = self.row(i);
        let fits =
            row.len() >= self.width && row.values() > 0 && self.misplaced_words(&row).is_empty();
        row.is_numbers(self.width) || (fits && (self.delimiter != ' ' || row.len() == self.width))
    }

    /// Whether a word of this row comes again further down its column, as the values of a category
    /// do.
    pub fn recurs(&self, i: usize) -> bool {
        let row = self.row(i);
        let words: Vec<usize> = (0..row.len())
            .filter(|&j| row.kinds[j] == Kind::Text)
            .collect();
        let mut below = (i + 1..self.rows.len())
            .take(if words.is_empty() { 0 } else { 50 })
            .map(|other| self.row(other));
        below.any(|other| words.iter().any(|&j| other.text(j) == row.text(j)))
    }

    pub fn is_units(&self, i: usize) -> bool {
        let row = self.row(i);
        let words = self.misplaced_words(&row);
        if words.is_empty() || i + 1 == self.rows.len() {
            return false;
        }
        let of_numbers = (0..row.len()).filter(|&j| self.is_worded.get(j) != Some(&true));
        let may_be = of_numbers.into_iter().all(|j| {
            may_be_unit(row.text(j)) && (row.kinds[j] != Kind::Number || row.text(j) == "1")
        });
        // One word among numbers, in a row that is otherwise data, is a typo.
        let stands_alone = row.count(Kind::Text) == 1 && row.count(Kind::Number) == 0;
        let is_plain = words.len() > row.count(Kind::Number) + 1
            || stands_alone
            || words.iter().all(|&j| looks_like_unit(row.text(j)));
        may_be && is_plain && !self.recurs(i)
    }

    pub fn first_column(&self, first_row: usize) -> impl Iterator<Item = Cow<'a, str>> + Clone {
        let (delimiter, margin) = (self.delimiter, self.margin);
        let field = move |row: &'a Record| {
            row.fields(delimiter)
                .nth(margin)
                .map(|field| field.text)
                .unwrap_or_default()
        };
        self.rows[first_row..].iter().map(field)
    }

    /// Whether the first column could name the rows.
    pub fn is_labelled(&self, first_row: usize) -> bool {
        let first = self.row(first_row);
        if first
            .fields
            .first()
            .is_some_and(|field| field.is_quoted || first.kinds[0] == Kind::Text)
        {
            return true;
        }
        let column = self.first_column(first_row);
        if matches!(counts_from(column.clone()), Some(0 | 1)) {
            return true;
        }
        // R keeps the row numbers of a subset, and of a table that was sorted.
        let Some(numbers) = column
            .map(|field| field.parse::<usize>().ok())
            .collect::<Option<Vec<_>>>()
        else {
            return false;
        };
        let are_distinct = numbers.iter().collect::<HashSet<_>>().len() == numbers.len();
        let are_near = numbers
            .iter()
            .all(|&number| number <= numbers.len() * if numbers.is_sorted() { 3 } else { 1 });
        numbers.len() > 4 && are_distinct && are_near
    }
}
