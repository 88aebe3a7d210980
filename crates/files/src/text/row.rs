//! One row, as the search for the header sees it.

use super::fields::Field;
use super::number::counts_from;
use super::records::Record;
use super::value::{Kind, kind};

/// A row without its margin and without empty fields at its end.
pub struct Row<'a> {
    pub fields: Vec<Field<'a>>,
    pub kinds: Vec<Kind>,
}

impl<'a> Row<'a> {
    pub fn of(record: &'a Record, delimiter: char, margin: usize) -> Self {
        let mut fields: Vec<Field> = record.fields(delimiter).skip(margin).collect();
        fields.truncate(
            fields
                .iter()
                .rposition(|field| !field.text.is_empty())
                .map_or(0, |last| last + 1),
        );
        Self {
            kinds: fields.iter().map(|field| kind(&field.text)).collect(),
            fields,
        }
    }

    pub fn len(&self) -> usize {
        self.kinds.len()
    }

    pub fn text(&self, j: usize) -> &str {
        self.fields.get(j).map_or("", |field| &field.text)
    }

    pub fn count(&self, wanted: Kind) -> usize {
        self.kinds.iter().filter(|&&kind| kind == wanted).count()
    }

    /// Numbers, and what stands for them.
    pub fn values(&self) -> usize {
        self.count(Kind::Number) + self.count(Kind::Missing)
    }

    /// Whether this is a row of numbers, faulty or not, rather than a title or a row of names.
    pub fn is_numbers(&self, width: usize) -> bool {
        let (values, texts) = (self.values(), self.count(Kind::Text));
        texts == 0
            || (values > 0
                && self.len() == width
                && (texts <= values || self.kinds[0] != Kind::Text))
    }

    /// The first of the row's numbers, if they count the columns.
    pub fn counts_from(&self) -> Option<u64> {
        let numbers = self
            .fields
            .iter()
            .zip(&self.kinds)
            .filter(|(_, kind)| **kind == Kind::Number);
        let is_enough = self.count(Kind::Number) >= 2 || self.kinds.first() == Some(&Kind::Empty);
        counts_from(numbers.map(|(field, _)| &field.text))
            .filter(|_| is_enough && self.count(Kind::Missing) == 0)
    }

    pub fn is_all_quoted(&self) -> bool {
        self.fields
            .iter()
            .all(|field| field.is_quoted || field.text.is_empty())
    }

    pub fn names(&self, name: &str) -> bool {
        let folded = name.trim().to_lowercase();
        self.fields
            .iter()
            .any(|field| field.text.to_lowercase() == folded)
    }
}
