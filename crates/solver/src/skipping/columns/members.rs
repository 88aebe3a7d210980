use super::tile::SIDE;

/// Some of A's columns, in the order in which a copy holds them.
pub struct Members {
    columns: Vec<usize>,
    places: Vec<Option<u32>>,
}

impl Members {
    pub fn none(unknowns: usize) -> Self {
        Self {
            columns: Vec::with_capacity(unknowns),
            places: vec![None; unknowns],
        }
    }

    pub fn columns(&self) -> &[usize] {
        &self.columns
    }

    pub fn len(&self) -> usize {
        self.columns.len()
    }

    pub fn place(&self, j: usize) -> Option<usize> {
        self.places[j].map(|place| place as usize)
    }

    pub fn missing(&self, live: &[usize]) -> impl Iterator<Item = usize> {
        live.iter().copied().filter(|&j| self.places[j].is_none())
    }

    pub fn add(&mut self, j: usize) {
        if self.places[j].is_none() {
            self.places[j] = Some(self.columns.len() as u32);
            self.columns.push(j);
        }
    }

    pub fn clear(&mut self) {
        self.columns.drain(..).for_each(|j| self.places[j] = None);
    }

    /// The members' entries of `full`, filled up with zeros to whole tiles.
    pub fn gather(&self, full: &[f64], packed: &mut Vec<f64>) {
        packed.clear();
        packed.extend(self.columns.iter().map(|&j| full[j]));
        packed.resize(self.len().next_multiple_of(SIDE), 0.0);
    }

    /// Writes the entries of the members among `live` back.
    pub fn scatter(&self, packed: &[f64], live: &[usize], full: &mut [f64]) {
        for &j in live {
            if let Some(place) = self.place(j) {
                full[j] = packed[place];
            }
        }
    }
}
