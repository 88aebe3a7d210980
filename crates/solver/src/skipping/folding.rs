//! Takes variables out of the L-BFGS algebra, without changing any step.
//!
//! The gradient of a folded variable is zero, or constant. It still moves, since each step is made
//! of the gradient and the stored pairs, but all such motion lies in the span of those few vectors.
//! So the folded variables are x₀ + Qz, with Q an orthonormal basis of that span. The few
//! coordinates z stand in for them at the end of every vector, and lengths and inner products stay
//! as they were.

use trustspa_lasso::internal::{add_combination, norm, orthogonalise, squared_distance};

use super::rule::FoldingRule;
use crate::paper::lbfgs::Lbfgs;
use crate::paper::objective::Point;

/// Folding costs several iterations' algebra, so it waits until it removes this share of the
/// variables.
const WORTHWHILE_SHARE: f64 = 0.3;
const LEAST_WORTHWHILE: usize = 32;
/// A vector that keeps less than this share of its length lies in the span of those before it.
const DEPENDENT: f64 = 1e-14;

pub struct Folding {
    pub rule: FoldingRule,
    /// Ascending.
    listed: Vec<usize>,
    folded: Vec<usize>,
    /// x₀, with one entry for each folded variable.
    origin: Vec<f64>,
    /// The columns of Q, of which the first `rank` are in use.
    basis: Vec<Vec<f64>>,
    rank: usize,
    /// The length of each row of Q, which is how far its variable can move when z moves by 1.
    row_norms: Vec<f64>,
    /// The interval in which each folded variable must stay.
    intervals: Vec<[f64; 2]>,
    /// While z is within `safe_distance` of this, every folded variable is within its interval.
    safe_centre: Vec<f64>,
    safe_distance: f64,
    scratch: Vec<f64>,
}

impl Folding {
    pub fn none(variables: usize, memory: usize, rule: FoldingRule) -> Self {
        let reserved = || Vec::with_capacity(variables);
        Self {
            rule,
            listed: (0..variables).collect(),
            folded: Vec::with_capacity(variables),
            origin: reserved(),
            basis: (0..2 * memory + 1).map(|_| reserved()).collect(),
            rank: 0,
            row_norms: reserved(),
            intervals: Vec::with_capacity(variables),
            safe_centre: Vec::new(),
            safe_distance: f64::INFINITY,
            scratch: reserved(),
        }
    }

    pub fn listed(&self) -> &[usize] {
        &self.listed
    }

    /// The folded variables, and where they were when they were folded.
    pub fn folded(&self) -> (&[usize], &[f64]) {
        (&self.folded, &self.origin)
    }

    /// Whether enough of the listed variables could be folded now.
    pub fn would_pay(&self, x: &[f64], b: &Lbfgs, longest_step: f64) -> bool {
        let foldable =
            (0..self.listed.len()).filter(|&i| self.rule.allows_folding(i, x[i], b, longest_step));
        let worthwhile = (WORTHWHILE_SHARE * x.len() as f64) as usize;
        foldable.count() >= worthwhile.max(LEAST_WORTHWHILE)
    }

    /// Whether a folded variable leaves its interval at x + p.
    pub fn is_broken_by(&mut self, x: &[f64], p: &[f64]) -> bool {
        let z: Vec<f64> = (self.listed.len()..x.len()).map(|i| x[i] + p[i]).collect();
        if squared_distance(&z, &self.safe_centre).sqrt() < self.safe_distance {
            return false;
        }
        self.scratch.clone_from(&self.origin);
        add_combination(&mut self.scratch, &z, &self.basis[..self.rank]);
        self.safe_distance = f64::INFINITY;
        let bounds = self.intervals.iter().zip(&self.row_norms);
        for (x, ([low, high], row_norm)) in self.scratch.iter().zip(bounds) {
            let margin = (high - x).min(x - low);
            self.safe_distance = self.safe_distance.min(margin / row_norm);
        }
        self.safe_centre = z;
        self.safe_distance <= 0.0
    }

    /// Folds all that the rule allows. Nothing may be folded yet.
    pub fn fold(&mut self, point: &mut Point, b: &mut Lbfgs, longest_step: f64) {
        self.listed.clear();
        for (i, &x) in point.x.iter().enumerate() {
            if self.rule.allows_folding(i, x, b, longest_step) {
                self.folded.push(i);
                self.origin.push(x);
                self.intervals.push(self.rule.tolerated_interval(x));
            } else {
                self.listed.push(i);
            }
        }

        let mut vectors: Vec<&mut Vec<f64>> = b.pairs_mut().as_flattened_mut().iter_mut().collect();
        vectors.push(&mut point.gradient);
        let coordinates: Vec<Vec<f64>> = vectors
            .iter()
            .map(|vector| self.extend_basis(vector))
            .collect();
        for (vector, coordinates) in vectors.into_iter().zip(coordinates) {
            self.shorten(vector, &coordinates);
        }
        self.shorten(&mut point.x, &[]);

        self.row_norms.resize(self.folded.len(), 0.0);
        for column in &self.basis[..self.rank] {
            for (sum, entry) in self.row_norms.iter_mut().zip(column) {
                *sum += entry * entry;
            }
        }
        self.row_norms.iter_mut().for_each(|sum| *sum = sum.sqrt());
        self.safe_centre = vec![0.0; self.rank];
        self.safe_distance = 0.0;
    }

    /// Lists all variables again.
    pub fn unfold(&mut self, point: &mut Point, b: &mut Lbfgs) {
        if self.folded.is_empty() {
            return;
        }
        for vector in b.pairs_mut().as_flattened_mut() {
            self.unfold_step(vector);
        }
        self.unfold_step(&mut point.gradient);
        self.unfold_step(&mut point.x);
        for (&i, origin) in self.folded.iter().zip(&self.origin) {
            point.x[i] += origin;
        }
        self.listed.clear();
        self.listed.extend(0..point.x.len());
        self.folded.clear();
        self.origin.clear();
        self.row_norms.clear();
        self.intervals.clear();
        self.safe_centre.clear();
        self.rank = 0;
        self.safe_distance = f64::INFINITY;
    }

    /// Writes out a difference of points, or of gradients, for all variables.
    pub fn unfold_step(&mut self, vector: &mut Vec<f64>) {
        let count = self.listed.len();
        self.scratch.clear();
        self.scratch.resize(self.folded.len(), 0.0);
        if vector[count..].iter().any(|&z| z != 0.0) {
            add_combination(
                &mut self.scratch,
                &vector[count..],
                &self.basis[..self.rank],
            );
        }
        vector.resize(count + self.folded.len(), 0.0);
        // From the back, so that no entry is overwritten before it has moved.
        for (from, &to) in self.listed.iter().enumerate().rev() {
            vector[to] = vector[from];
        }
        for (&i, &value) in self.folded.iter().zip(&self.scratch) {
            vector[i] = value;
        }
    }

    /// Makes Q span the folded part of `vector`, and returns that part's coordinates.
    fn extend_basis(&mut self, vector: &[f64]) -> Vec<f64> {
        if self.folded.iter().all(|&i| vector[i] == 0.0) {
            return Vec::new();
        }
        let (basis, unused) = self.basis.split_at_mut(self.rank);
        let next = &mut unused[0];
        next.clear();
        next.extend(self.folded.iter().map(|&i| vector[i]));
        let length = norm(next);
        let mut coordinates = orthogonalise(next, basis);
        let remainder = norm(next);
        if remainder > DEPENDENT * length && self.rank < next.len() {
            let scale = remainder.recip();
            next.iter_mut().for_each(|value| *value *= scale);
            coordinates.push(remainder);
            self.rank += 1;
        }
        coordinates
    }

    /// Keeps the listed entries, and appends `coordinates`, filled up with zeros.
    fn shorten(&self, vector: &mut Vec<f64>, coordinates: &[f64]) {
        for (to, &from) in self.listed.iter().enumerate() {
            vector[to] = vector[from];
        }
        vector.truncate(self.listed.len());
        vector.extend(coordinates);
        vector.resize(self.listed.len() + self.rank, 0.0);
    }
}
