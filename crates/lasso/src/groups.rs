//! A division of the entries of f into groups, each of which the penalty takes as one.

use crate::kernels::norm;

/// Every entry is in exactly one.
#[derive(Debug, Clone, PartialEq)]
pub struct Groups {
    /// Group after group.
    members: Vec<usize>,
    /// Where each group starts among them, and where the last one ends.
    starts: Vec<usize>,
}

impl Groups {
    /// Entries with the same label are in one group.
    pub fn labelled(labels: &[usize]) -> Self {
        let mut members: Vec<usize> = (0..labels.len()).collect();
        members.sort_by_key(|&j| labels[j]);
        let mut starts = vec![0];
        for group in members.chunk_by(|&i, &j| labels[i] == labels[j]) {
            starts.push(starts[starts.len() - 1] + group.len());
        }
        Self { members, starts }
    }

    /// So many `entries` in blocks of this `size`, which divides them.
    pub fn blocks(entries: usize, size: usize) -> Self {
        Self {
            members: (0..entries).collect(),
            starts: (0..=entries).step_by(size).collect(),
        }
    }

    /// The same groups, where each entry becomes so many neighbours.
    pub fn widened(&self, width: usize) -> Self {
        let neighbours = |&j: &usize| j * width..(j + 1) * width;
        Self {
            members: self.members.iter().flat_map(neighbours).collect(),
            starts: self.starts.iter().map(|start| start * width).collect(),
        }
    }

    /// The number of each entry's group.
    pub fn labels(&self) -> Vec<usize> {
        let mut labels = vec![0; self.entries()];
        for (group, members) in self.iter().enumerate() {
            members.iter().for_each(|&j| labels[j] = group);
        }
        labels
    }

    /// The entries in all groups together.
    pub fn entries(&self) -> usize {
        self.members.len()
    }

    /// The number of groups.
    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The entries of one group, ascending.
    #[inline]
    pub fn members(&self, group: usize) -> &[usize] {
        &self.members[self.starts[group]..self.starts[group + 1]]
    }

    /// Those of each group in turn.
    pub fn iter(&self) -> impl Iterator<Item = &[usize]> {
        (0..self.count()).map(|group| self.members(group))
    }

    /// Gives each entry the root mean square of the `values` in its group.
    pub fn even_out(&self, values: &mut [f64]) {
        for members in self.iter() {
            let size = group_norm(members.iter().map(|&j| values[j]));
            let typical = size / (members.len() as f64).sqrt();
            members.iter().for_each(|&j| values[j] = typical);
        }
    }
}

/// The ℓ₂ norm of a few values, even where their squares are out of range.
#[inline(always)]
pub fn group_norm(values: impl Iterator<Item = f64> + Clone) -> f64 {
    let squared: f64 = values.clone().map(|value| value * value).sum();
    if squared.is_normal() {
        squared.sqrt()
    } else if values.clone().all(|value| value == 0.0) {
        0.0
    } else {
        norm(&values.collect::<Vec<f64>>())
    }
}
