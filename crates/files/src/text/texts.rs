//! A column that holds more than plain numbers. Each distinct cell is kept, and so judged, once.

use std::borrow::Cow;

use foldhash::fast::RandomState;
use indexmap::IndexMap;

#[derive(Default)]
pub struct Texts<'a> {
    /// In the order of their first rows.
    distinct: IndexMap<Cow<'a, str>, Occurrences, RandomState>,
    /// For each row, the position of its cell among those.
    positions: Vec<u32>,
}

#[derive(Clone, Copy)]
pub struct Occurrences {
    pub first_row: usize,
    pub count: usize,
}

impl<'a> Texts<'a> {
    /// Adds the next row.
    pub fn push(&mut self, cell: Cow<'a, str>) {
        let occurrences = Occurrences {
            first_row: self.rows(),
            count: 1,
        };
        let position = self.note(cell, occurrences);
        self.positions.push(position);
    }

    /// Makes room for so many `more` rows, if the first ones foretell that all will differ. To grow
    /// a large hash table costs more than to fill it.
    pub fn expect(&mut self, more: usize) {
        if self.distinct.len() == self.rows() {
            self.distinct.reserve(more);
        }
    }

    /// Adds the rows that follow.
    pub fn append(&mut self, next: Self) {
        let rows = self.rows();
        let mut moved = Vec::with_capacity(next.distinct.len());
        for (cell, mut occurrences) in next.distinct {
            occurrences.first_row += rows;
            moved.push(self.note(cell, occurrences));
        }
        let positions = next.positions.iter().map(|&old| moved[old as usize]);
        self.positions.extend(positions);
    }

    /// Gives the position of the cell.
    #[inline(always)]
    fn note(&mut self, cell: Cow<'a, str>, more: Occurrences) -> u32 {
        let entry = self.distinct.entry(cell);
        let position = entry.index() as u32;
        entry
            .and_modify(|own| own.count += more.count)
            .or_insert(more);
        position
    }

    pub fn rows(&self) -> usize {
        self.positions.len()
    }

    pub fn distinct(&self) -> impl Iterator<Item = (&str, Occurrences)> + Clone {
        self.distinct.iter().map(|(cell, own)| (&**cell, *own))
    }

    pub fn at(&self, row: usize) -> (&str, Occurrences) {
        let found = self.distinct.get_index(self.positions[row] as usize);
        let (cell, occurrences) = found.expect("each row has a cell");
        (cell, *occurrences)
    }

    /// From a value for each distinct cell, that of each row.
    pub fn spread<T: Copy>(&self, values: Vec<T>) -> impl Iterator<Item = T> {
        (self.positions.iter()).map(move |&position| values[position as usize])
    }

    /// The same into a column of the table.
    pub fn write(&self, values: Vec<f64>, column: &mut [f64]) {
        for (place, value) in column.iter_mut().zip(self.spread(values)) {
            *place = value;
        }
    }
}
