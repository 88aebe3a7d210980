//! Chooses the groups of each round, and lays them out for block coordinate descent.

use std::borrow::Cow;
use std::cell::OnceCell;

use trustspa_lasso::internal::{Groups, Products};
use trustspa_lasso::{Error, Layout, Operator, Penalty};

use super::blocks::{Block, BlockDescent};
use super::curvature::Curvature;
use super::lanes::LaneColumns;
use super::residuals::{BlockResidual, Exact};
use super::rounded::Rounded;
use crate::iterate::Iterate;
use crate::working_set::columns::Columns;
use crate::working_set::gram::Gram;
use crate::working_set::panel::Panel;
use crate::working_set::selection::{Selection, Selector};
use crate::working_set::subproblem::{InnerStatus, Subproblem};

/// An epoch on one vector takes as long as the products of this many columns with all others.
const GRAM_COLUMNS_PER_EPOCH: f64 = 5.0;
const LEAST_EPOCHS: f64 = 8.0;

pub struct GroupDescent<'a> {
    sources: Vec<Columns<'a>>,
    /// Copies in single precision, while A is real and dense and they serve.
    panel: Option<Panel<'a, f32>>,
    gram: Gram<f32>,
    /// The best guess at how many are still to come.
    expected_epochs: f64,
    layout: Layout,
    groups: Cow<'a, Groups>,
    curvatures: Vec<OnceCell<Curvature>>,
    /// The groups of this round.
    chosen: Vec<usize>,
}

impl<'a> GroupDescent<'a> {
    /// `None` if coordinate descent on single real columns will do.
    pub fn if_needed(
        operator: &'a dyn Operator,
        penalty: &'a Penalty,
    ) -> Result<Option<Self>, Error> {
        let layout = operator.layout();
        let groups = match penalty.groups() {
            Some(groups) => Cow::Borrowed(groups),
            None if layout == Layout::REAL => return Ok(None),
            None => Cow::Owned(Groups::blocks(operator.columns(), 1)),
        };
        let sources = Columns::of_each_part(operator)?;
        let panel = match sources[..] {
            [real] if !real.matrix.is_sparse() => Some(Panel::new(real)),
            _ => None,
        };
        Ok(Some(Self {
            sources,
            panel,
            gram: Gram::expecting(0),
            expected_epochs: LEAST_EPOCHS,
            layout,
            curvatures: (0..groups.count()).map(|_| OnceCell::new()).collect(),
            groups,
            chosen: Vec::new(),
        }))
    }

    /// Chooses the groups of the next round, and returns their entries.
    pub fn pick(&mut self, selector: &mut Selector, at: &Iterate, tau: f64) -> Selection {
        let selection = selector.pick_groups(&self.groups, self.layout.width(), at, tau);
        self.chosen.clone_from(&selection.set);
        Selection {
            set: self.entries(),
            ..selection
        }
    }

    pub fn use_double_precision(&mut self) {
        self.panel = None;
    }

    /// Improves f on the chosen groups, whose correlations are exact. It leaves r and Aᵀr out of
    /// date.
    pub fn solve(
        &mut self,
        subproblem: Subproblem,
        at: &mut Iterate,
        a: &mut Products,
    ) -> InnerStatus {
        let width = self.layout.width();
        let columns = LaneColumns::new(&self.sources, self.layout, &self.entries());
        let uses_gram = self.copy_columns(&columns.set, a);
        let gram = uses_gram.then_some(&self.gram);
        let residual: &mut dyn BlockResidual = match &self.panel {
            Some(panel) => &mut Rounded::new(panel, gram, &columns.set, width, at),
            None => &mut Exact::new(&columns, &at.residual),
        };
        let mut zeros = columns.split(&vec![0.0; at.residual.len()]);
        let mut find_curvature = |block: &Block| {
            let places = &block.places[..self.in_first_vector(&block.entries)];
            let is_one_column = places[0].position == places[places.len() - 1].position;
            let gram_times = |values: &[f64]| {
                let last_places = &places[places.len() - values.len()..];
                columns.gram_times(last_places, values, &mut zeros)
            };
            Curvature::new(places.len(), is_one_column, block.term, gram_times)
        };
        let block_of = |&group: &usize| self.block(group, &columns, subproblem, &at.f);
        let mut descent = BlockDescent {
            blocks: self.chosen.iter().map(block_of).collect(),
            residual,
            find_curvature: &mut find_curvature,
            rows: at.residual.len() / self.layout.vectors,
            vectors: self.layout.vectors,
        };
        let (status, epochs) = descent.run(subproblem);
        a.charge(2.0 * epochs as f64 * columns.share_of_product());
        for block in descent.blocks {
            for (j, value) in block.entries.into_iter().zip(block.f) {
                at.f[j] = value;
            }
        }
        self.expected_epochs = self.expected_epochs.max(2.0 * epochs as f64);
        status
    }

    /// Brings any panel up to date. Returns whether its Gram matrix pays, and so is up to date too.
    fn copy_columns(&mut self, set: &[usize], a: &mut Products) -> bool {
        let Some(panel) = &mut self.panel else {
            return false;
        };
        let matrix = self.sources[0].matrix;
        let missing = set.len().saturating_sub(self.gram.size()) as f64;
        let affordable = GRAM_COLUMNS_PER_EPOCH * self.layout.width() as f64 * self.expected_epochs;
        let uses_gram = set.len() <= matrix.rows() && 0.5 * missing <= affordable;
        // Idle copies lengthen the columns of the Gram matrix. Without that they cost only memory.
        let slack = if uses_gram { 1.1 } else { 2.0 };
        if panel.members.indices.len() as f64 > slack * set.len() as f64 {
            self.gram.retain(&panel.retain(set));
        }
        let mut multiplications = panel.extend(set);
        if uses_gram {
            multiplications += self.gram.extend(&panel.copies);
        }
        a.charge(multiplications / (matrix.stored_entries() * self.layout.width()) as f64);
        uses_gram
    }

    fn entries(&self) -> Vec<usize> {
        let members = self.chosen.iter().map(|&group| self.groups.members(group));
        members.flatten().copied().collect()
    }

    fn vector_of(&self, entry: usize) -> usize {
        entry % self.layout.width() / self.layout.parts()
    }

    /// The number of a block's `entries` that each vector has.
    fn in_first_vector(&self, entries: &[usize]) -> usize {
        let first = self.vector_of(entries[0]);
        entries.partition_point(|&j| self.vector_of(j) == first)
    }

    fn block(
        &self,
        group: usize,
        columns: &LaneColumns,
        subproblem: Subproblem,
        f: &[f64],
    ) -> Block<'_> {
        let mut entries = self.groups.members(group).to_vec();
        entries.sort_by_key(|&j| self.vector_of(j));
        let f: Vec<f64> = entries.iter().map(|&j| f[j]).collect();
        Block {
            term: subproblem.term(entries[0]),
            curvature: &self.curvatures[group],
            places: entries.iter().map(|&j| columns.place_of(j)).collect(),
            entries,
            previous: f.clone(),
            f,
        }
    }
}
