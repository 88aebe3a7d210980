//! The data of a cross-validation, and its division into rows to fit and rows to hold out.

use trustspa_lasso::internal::{norm_max, require, unit_for};
use trustspa_lasso::{Error, Layout, Matrix, Operator, Status};

use crate::dataset::{Dataset, Rows};
use crate::objective::{Objective, kept, require_one_for_each_row};

/// The numbers of the rows to fit, and of those to hold out. A row that is listed twice counts
/// twice, and one may be in both lists or in neither.
#[doc(hidden)]
#[derive(Debug, Clone, Default)]
pub struct Split {
    pub training: Vec<usize>,
    pub held_out: Vec<usize>,
}

impl Split {
    pub(crate) fn of_fold(fold_of_row: &[Option<usize>], fold: usize) -> Self {
        let mut split = Self::default();
        for (row, own) in fold_of_row.iter().enumerate() {
            match own {
                Some(own) if *own == fold => split.held_out.push(row),
                Some(_) => split.training.push(row),
                None => {}
            }
        }
        split
    }
}

/// The data to cross-validate on.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Sample<'a> {
    /// A, as it was before any preparation.
    pub matrix: &'a Matrix,
    /// y.
    pub measurements: &'a [f64],
    /// Its weights weigh the held-out errors too. Rows of weight zero are in no fold.
    pub objective: &'a Objective,
    /// Rows with the same number stay in one fold; none by default.
    pub groups: Option<&'a [usize]>,
    /// The imaginary part of A; none by default.
    pub imaginary: Option<&'a Matrix>,
    /// That of y; one real vector by default.
    pub layout: Layout,
}

impl<'a> Sample<'a> {
    /// Without groups.
    pub fn new(matrix: &'a Matrix, measurements: &'a [f64], objective: &'a Objective) -> Self {
        Self {
            matrix,
            measurements,
            objective,
            groups: None,
            imaginary: None,
            layout: Layout::REAL,
        }
    }

    /// A copy of all its rows.
    #[doc(hidden)]
    pub fn to_dataset(&self) -> Dataset {
        Dataset {
            matrix: self.matrix.clone(),
            imaginary: self.imaginary.cloned(),
            measurements: self.measurements.to_vec(),
            layout: self.layout,
        }
    }

    fn rows(&self) -> Rows<'a> {
        Rows {
            matrix: self.matrix,
            imaginary: self.imaginary,
            measurements: self.measurements,
            layout: self.layout,
        }
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        let rows = self.matrix.rows();
        let groups = self.groups.map_or(rows, <[usize]>::len);
        self.rows().check()?;
        require_one_for_each_row("the vector of groups", rows, groups)?;
        self.objective.check(rows, self.matrix.columns())
    }

    pub(crate) fn check_split(&self, split: &Split) -> Result<(), Error> {
        for rows in [&split.training, &split.held_out] {
            let are_inside = rows.iter().all(|&row| row < self.matrix.rows());
            require(
                are_inside,
                "a split names a row that the data does not have",
            )?;
            let has_weight = rows.iter().any(|&row| self.objective.weight(row) > 0.0);
            require(
                has_weight,
                "each side of a split needs a row whose weight is not zero",
            )?;
        }
        Ok(())
    }

    /// Errors are squared in this unit.
    pub(crate) fn unit_of_y(&self) -> f64 {
        unit_for(norm_max(self.measurements))
    }

    /// A repeated row is taken once, with its weight multiplied.
    pub(crate) fn select(&self, rows: &[usize]) -> Result<(Dataset, Objective), Error> {
        let counts = self.counts(rows);
        let keep: Vec<bool> = counts.iter().map(|&count| count > 0.0).collect();
        let mut objective = self.objective.of_rows(&keep);
        if counts.iter().any(|&count| count > 1.0) {
            let weigh = |(i, count): (usize, f64)| count * objective.weight(i);
            objective.weights = Some(
                kept(&counts, &keep)
                    .into_iter()
                    .enumerate()
                    .map(weigh)
                    .collect(),
            );
        }
        Ok((self.rows().select(&keep)?, objective))
    }

    /// A row counts as often as it is listed.
    pub(crate) fn weight_of(&self, rows: &[usize]) -> f64 {
        let weigh = |(row, count): (usize, f64)| count * self.objective.weight(row);
        self.counts(rows).into_iter().enumerate().map(weigh).sum()
    }

    /// The weight of all rows, less that of both sides. It is exactly zero for a fold.
    pub(crate) fn weight_outside(&self, split: &Split) -> f64 {
        let training = self.counts(&split.training);
        let held_out = self.counts(&split.held_out);
        let outside =
            |row: usize| (1.0 - training[row] - held_out[row]) * self.objective.weight(row);
        (0..training.len()).map(outside).sum()
    }

    /// How often each row is listed.
    fn counts(&self, rows: &[usize]) -> Vec<f64> {
        let mut counts = vec![0.0; self.matrix.rows()];
        for &row in rows {
            counts[row] += 1.0;
        }
        counts
    }
}

/// How one split did on its held-out rows.
#[doc(hidden)]
pub struct HeldOut {
    /// The weight of those rows.
    pub weight: f64,
    /// For each τ, the mean squared error, and how the solve ended.
    pub errors: Vec<(f64, Status)>,
}
