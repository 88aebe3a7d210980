//! Least squares on many sparse columns, such as the indicators of fixed effects.
//!
//! The largest set of columns that share no row costs one pass, however many they are: it is the
//! within transformation. Only the others, such as the levels of a second factor, need a Cholesky
//! factor.

use trustspa_lasso::internal::{Cholesky, dot, norm};

use crate::basis::is_rounding;

/// With fewer columns than this, a dense basis is as quick.
pub const MANY_EFFECTS: usize = 32;
/// A column that keeps less than this share of its squared norm lies in the span of those before
/// it.
const DEPENDENT: f64 = 1e-10;
/// So many factors are tried for the one with the most levels.
const MOST_FACTORS: usize = 8;
/// The most columns beside those: their factor takes 400 MB.
const MOST_OVERLAPPING: usize = 10_000;

#[derive(Debug, Clone)]
pub struct Effect {
    /// Its column; `None` for the intercept.
    pub column: Option<usize>,
    pub rows: Vec<u32>,
    pub values: Vec<f64>,
}

impl Effect {
    pub fn intercept(values: Vec<f64>) -> Self {
        Self {
            column: None,
            rows: (0..values.len() as u32).collect(),
            values,
        }
    }

    fn dot(&self, vector: &[f64]) -> f64 {
        sparse_dot(&self.rows, &self.values, vector)
    }

    fn add_to(&self, vector: &mut [f64], factor: f64) {
        for (&i, value) in self.rows.iter().zip(&self.values) {
            vector[i as usize] += factor * value;
        }
    }
}

#[derive(Debug, Clone)]
pub struct Effects {
    /// Each with its squared norm.
    disjoint: Vec<(Effect, f64)>,
    overlapping: Vec<Effect>,
    /// Of the overlapping columns, once the disjoint ones are taken out of them.
    factor: Cholesky,
}

impl Effects {
    /// Of dependent columns, the intercept stays and a factor's last level goes. `None` past the
    /// limit on size.
    pub fn new(rows: usize, intercept: Option<Effect>, columns: Vec<Effect>) -> Option<Self> {
        let (mut disjoint, mut others) = largest_disjoint_set(rows, columns);
        if others.len() > MOST_OVERLAPPING {
            return None;
        }
        let covered: usize = disjoint.iter().map(|effect| effect.rows.len()).sum();
        if intercept.is_some() && covered == rows {
            others.splice(0..0, disjoint.pop());
        }
        let squared_norms: Vec<f64> = disjoint
            .iter()
            .map(|effect| dot(&effect.values, &effect.values))
            .collect();
        let disjoint = disjoint.into_iter().zip(squared_norms).collect();
        let mut effects = Self {
            disjoint,
            overlapping: Vec::new(),
            factor: Cholesky::default(),
        };
        intercept
            .into_iter()
            .chain(others)
            .for_each(|effect| effects.append(effect, rows));
        Some(effects)
    }

    /// Takes the part in the span out of `vector`, and returns each column with its coefficient.
    /// What only rounding leaves becomes zero.
    pub fn remove_from(&self, vector: &mut [f64]) -> Vec<(Option<usize>, f64)> {
        let before = norm(vector);
        let mut of_disjoint = vec![0.0; self.disjoint.len()];
        let mut of_overlapping = vec![0.0; self.overlapping.len()];
        self.remove_disjoint(vector, &mut of_disjoint);
        // The factor squares the condition number, and a second pass wins the lost digits back.
        for _ in 0..2 {
            let mut step: Vec<f64> = self
                .overlapping
                .iter()
                .map(|effect| effect.dot(vector))
                .collect();
            self.factor.solve_lower(&mut step, 0);
            self.factor.solve_upper(&mut step);
            for ((effect, step), coefficient) in
                self.overlapping.iter().zip(step).zip(&mut of_overlapping)
            {
                effect.add_to(vector, -step);
                *coefficient += step;
            }
            self.remove_disjoint(vector, &mut of_disjoint);
        }
        if is_rounding(norm(vector), before) {
            vector.fill(0.0);
        }
        let effects = self
            .disjoint
            .iter()
            .map(|(effect, _)| effect)
            .chain(&self.overlapping);
        effects
            .map(|effect| effect.column)
            .zip(of_disjoint.into_iter().chain(of_overlapping))
            .collect()
    }

    /// Adds to `coefficients`.
    fn remove_disjoint(&self, vector: &mut [f64], coefficients: &mut [f64]) {
        for ((effect, squared_norm), coefficient) in self.disjoint.iter().zip(coefficients) {
            let part = effect.dot(vector) / squared_norm;
            effect.add_to(vector, -part);
            *coefficient += part;
        }
    }

    fn append(&mut self, effect: Effect, rows: usize) {
        let mut within = vec![0.0; rows];
        effect.add_to(&mut within, 1.0);
        self.remove_disjoint(&mut within, &mut vec![0.0; self.disjoint.len()]);
        let overlaps = self
            .overlapping
            .iter()
            .map(|other| other.dot(&within))
            .chain([dot(&within, &within)]);
        if self.factor.append(
            overlaps.collect(),
            DEPENDENT * dot(&effect.values, &effect.values),
        ) {
            self.overlapping.push(effect);
        }
    }
}

/// That set, and the other columns. Each round takes every column that fits beside those before it,
/// which is one factor.
fn largest_disjoint_set(rows: usize, columns: Vec<Effect>) -> (Vec<Effect>, Vec<Effect>) {
    let mut round_of = vec![None; columns.len()];
    let mut sizes = [0; MOST_FACTORS];
    for (round, size) in sizes.iter_mut().enumerate() {
        let mut is_taken = vec![false; rows];
        for (effect, own) in columns
            .iter()
            .zip(&mut round_of)
            .filter(|(_, own)| own.is_none())
        {
            if effect.rows.iter().all(|&i| !is_taken[i as usize]) {
                for &i in &effect.rows {
                    is_taken[i as usize] = true;
                }
                (*own, *size) = (Some(round), *size + 1);
            }
        }
    }
    let largest = (0..MOST_FACTORS).rev().max_by_key(|&round| sizes[round]);
    let (mut disjoint, mut others) = (Vec::new(), Vec::new());
    for (effect, round) in columns.into_iter().zip(round_of) {
        if round == largest {
            &mut disjoint
        } else {
            &mut others
        }
        .push(effect);
    }
    (disjoint, others)
}

#[inline]
pub fn sparse_dot(rows: &[u32], values: &[f64], vector: &[f64]) -> f64 {
    rows.iter()
        .zip(values)
        .map(|(&i, value)| value * vector[i as usize])
        .sum()
}
