//! Takes the frozen variables out of the L-BFGS algebra, without changing any step.
//!
//! The gradient of a frozen variable is zero, or is held constant. It still moves, since each step is made
//! of the gradient and the stored pairs, but all such motion lies in the span of those few vectors. So the
//! frozen variables are x₀ + Qz, with Q an orthonormal basis of that span, and the few coordinates z stand
//! in for them at the end of every vector. Lengths and inner products stay as they were.

use trustspa_lasso::internal::{add_combination, axpy, dot, norm, squared_distance};

use crate::lbfgs::Lbfgs;
use crate::leeway::Leeway;
use crate::objective::Point;

/// Folding costs several iterations' algebra, so it waits until it removes this share of the variables.
const WORTHWHILE_SHARE: f64 = 0.3;
const LEAST_WORTHWHILE: usize = 32;
/// A vector that keeps less than this share of its length lies in the span of those before it.
const DEPENDENT: f64 = 1e-14;

pub struct Frozen {
    leeway: Leeway,
    /// The variables at the start of every vector, ascending, and the others.
    listed: Vec<usize>,
    folded: Vec<usize>,
    /// x₀ and Q, with one row for each folded variable. The first `rank` columns are in use.
    origin: Vec<f64>,
    basis: Vec<Vec<f64>>,
    rank: usize,
    /// The length of each row of Q: how far its variable moves when z moves by 1.
    reach: Vec<f64>,
    /// The leeway of each folded variable. No z within the safe distance of the centre exceeds any.
    limits: Vec<[f64; 2]>,
    safe_centre: Vec<f64>,
    safe_distance: f64,
    scratch: Vec<f64>,
}

impl Frozen {
    pub fn none(variables: usize, memory: usize, leeway: Leeway) -> Self {
        let reserved = || Vec::with_capacity(variables);
        Self {
            leeway,
            listed: (0..variables).collect(),
            folded: Vec::with_capacity(variables),
            origin: reserved(),
            basis: (0..2 * memory + 1).map(|_| reserved()).collect(),
            rank: 0,
            reach: reserved(),
            limits: Vec::with_capacity(variables),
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

    pub fn folding_pays(&self, x: &[f64], b: &Lbfgs, stride: f64) -> bool {
        let count = (0..self.listed.len()).filter(|&i| self.leeway.lets_go(i, x[i], b, stride)).count();
        count >= LEAST_WORTHWHILE.max((WORTHWHILE_SHARE * x.len() as f64) as usize)
    }

    /// Whether a folded variable exceeds its leeway at x + p.
    pub fn is_thawed_by(&mut self, x: &[f64], p: &[f64]) -> bool {
        let z: Vec<f64> = (self.listed.len()..x.len()).map(|i| x[i] + p[i]).collect();
        if squared_distance(&z, &self.safe_centre).sqrt() < self.safe_distance {
            return false;
        }
        self.scratch.clone_from(&self.origin);
        add_combination(&mut self.scratch, &z, &self.basis[..self.rank]);
        let rooms = self.scratch.iter().zip(&self.limits).map(|(x, [low, high])| (high - x).min(x - low));
        let distances = rooms.zip(&self.reach).map(|(room, reach)| room / reach);
        self.safe_distance = distances.fold(f64::INFINITY, f64::min);
        self.safe_centre = z;
        self.safe_distance <= 0.0
    }

    /// Folds all that can be folded. Nothing may be folded yet.
    pub fn fold(&mut self, point: &mut Point, b: &mut Lbfgs, stride: f64) {
        let variables = point.x.len();
        self.listed.clear();
        for i in 0..variables {
            if self.leeway.lets_go(i, point.x[i], b, stride) { self.folded.push(i) } else { self.listed.push(i) }
        }
        self.origin.extend(self.folded.iter().map(|&i| point.x[i]));
        self.limits.extend(self.origin.iter().map(|&x| self.leeway.around(x)));

        let mut vectors: Vec<&mut Vec<f64>> = b.pairs_mut().as_flattened_mut().iter_mut().collect();
        vectors.push(&mut point.gradient);
        let coordinates: Vec<Vec<f64>> = vectors.iter().map(|vector| self.extend_basis(vector)).collect();
        for (vector, coordinates) in vectors.into_iter().zip(coordinates) {
            self.shorten(vector, &coordinates);
        }
        self.shorten(&mut point.x, &[]);

        self.reach.resize(self.folded.len(), 0.0);
        for q in &self.basis[..self.rank] {
            self.reach.iter_mut().zip(q).for_each(|(sum, q)| *sum += q * q);
        }
        self.reach.iter_mut().for_each(|sum| *sum = sum.sqrt());
        (self.safe_centre, self.safe_distance) = (vec![0.0; self.rank], 0.0);
    }

    pub fn unfold(&mut self, point: &mut Point, b: &mut Lbfgs) {
        if self.folded.is_empty() {
            return;
        }
        for vector in b.pairs_mut().as_flattened_mut().iter_mut().chain([&mut point.gradient, &mut point.x]) {
            self.unfold_step(vector);
        }
        self.folded.iter().zip(&self.origin).for_each(|(&i, origin)| point.x[i] += origin);
        self.listed.clear();
        self.listed.extend(0..point.x.len());
        self.folded.clear();
        self.origin.clear();
        self.reach.clear();
        self.limits.clear();
        self.safe_centre.clear();
        (self.rank, self.safe_distance) = (0, f64::INFINITY);
    }

    /// Writes out a difference of points, or of gradients, for all variables.
    pub fn unfold_step(&mut self, vector: &mut Vec<f64>) {
        let count = self.listed.len();
        self.scratch.clear();
        self.scratch.resize(self.folded.len(), 0.0);
        if vector[count..].iter().any(|&z| z != 0.0) {
            add_combination(&mut self.scratch, &vector[count..], &self.basis[..self.rank]);
        }
        vector.resize(count + self.folded.len(), 0.0);
        // From the back, so that no entry is overwritten before it has moved.
        self.listed.iter().enumerate().rev().for_each(|(from, &to)| vector[to] = vector[from]);
        self.folded.iter().zip(&self.scratch).for_each(|(&i, &value)| vector[i] = value);
    }

    /// Makes Q span the folded part of `vector`, and returns that part's coordinates. Gram–Schmidt twice
    /// over is orthogonal to rounding.
    fn extend_basis(&mut self, vector: &[f64]) -> Vec<f64> {
        if self.folded.iter().all(|&i| vector[i] == 0.0) {
            return Vec::new();
        }
        let (basis, unused) = self.basis.split_at_mut(self.rank);
        let next = &mut unused[0];
        next.clear();
        next.extend(self.folded.iter().map(|&i| vector[i]));
        let length = norm(next);
        let mut coordinates = vec![0.0; basis.len()];
        for _ in 0..2 {
            for (q, coordinate) in basis.iter().zip(&mut coordinates) {
                let along = dot(q, next);
                axpy(next, -along, q);
                *coordinate += along;
            }
        }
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
        self.listed.iter().enumerate().for_each(|(to, &from)| vector[to] = vector[from]);
        vector.truncate(self.listed.len());
        vector.extend(coordinates);
        vector.resize(self.listed.len() + self.rank, 0.0);
    }
}
