//! Each baseline as its paper prints it, on a dense matrix. Only the two products are shared with
//! the solvers.

use faer::prelude::*;
use faer::{Col, Mat};
use trustspa_lasso::{Matrix, Operator};

pub struct Data<'a> {
    pub a: &'a Matrix,
    pub y: Col<f64>,
}

fn soft(values: &Col<f64>, threshold: impl Fn(usize) -> f64) -> Col<f64> {
    Col::from_fn(values.nrows(), |j| {
        values[j].signum() * (values[j].abs() - threshold(j)).max(0.0)
    })
}

fn largest(values: &Col<f64>, count: usize) -> Vec<usize> {
    let mut places: Vec<usize> = (0..values.nrows()).collect();
    places.sort_by(|&i, &j| values[j].abs().total_cmp(&values[i].abs()));
    places.truncate(count);
    places.sort_unstable();
    places
}

fn inner(a: &Col<f64>, b: &Col<f64>) -> f64 {
    a.transpose() * b
}

/// The root of an increasing function.
fn bisect(mut low: f64, mut high: f64, function: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..30 {
        let middle = low.midpoint(high);
        (low, high) = if function(middle) > 0.0 {
            (low, middle)
        } else {
            (middle, high)
        };
    }
    high
}

impl Data<'_> {
    fn apply(&self, x: &Col<f64>) -> Col<f64> {
        let mut out = vec![0.0; self.a.rows()];
        self.a
            .apply(x.try_as_col_major().unwrap().as_slice(), &mut out, &mut []);
        Col::from_fn(out.len(), |i| out[i])
    }

    fn apply_transpose(&self, r: &Col<f64>) -> Col<f64> {
        let mut out = vec![0.0; self.a.columns()];
        self.a
            .apply_transpose(r.try_as_col_major().unwrap().as_slice(), &mut out, &mut []);
        Col::from_fn(out.len(), |j| out[j])
    }

    fn zero(&self) -> Col<f64> {
        Col::zeros(self.a.columns())
    }

    fn residual(&self, x: &Col<f64>) -> Col<f64> {
        &self.y - self.apply(x)
    }

    fn correlation(&self, x: &Col<f64>) -> Col<f64> {
        self.apply_transpose(&self.residual(x))
    }

    fn lipschitz(&self) -> f64 {
        let power_step = |x: Col<f64>, _| self.apply_transpose(&self.apply(&x)) / x.norm_l2();
        1.02 * (0..50)
            .fold(self.correlation(&self.zero()), power_step)
            .norm_l2()
    }

    fn least_squares(&self, support: &[usize]) -> Col<f64> {
        let columns = Mat::from_fn(self.a.rows(), support.len(), |i, j| {
            self.a.column(support[j]).values()[i]
        });
        let (solution, mut x) = (columns.qr().solve_lstsq(&self.y), self.zero());
        support
            .iter()
            .enumerate()
            .for_each(|(i, &j)| x[j] = solution[i]);
        x
    }

    /// Pati, Rezaiifar and Krishnaprasad.
    pub fn omp(&self, k: usize) -> Col<f64> {
        let (mut x, mut support) = (self.zero(), Vec::new());
        while support.len() < k && self.residual(&x).norm_l2() > 1e-10 {
            support.extend(largest(&self.correlation(&x), 1));
            x = self.least_squares(&support);
        }
        x
    }

    /// Needell and Tropp.
    pub fn cosamp(&self, k: usize) -> Col<f64> {
        let (mut x, mut kept) = (self.zero(), Vec::new());
        for _ in 0..60 {
            let mut merged = [largest(&self.correlation(&x), 2 * k), kept].concat();
            merged.sort_unstable();
            merged.dedup();
            let b = self.least_squares(&merged);
            kept = largest(&b, k);
            x = Col::from_fn(b.nrows(), |j| if kept.contains(&j) { b[j] } else { 0.0 });
            if self.residual(&x).norm_l2() < 1e-10 {
                break;
            }
        }
        x
    }

    /// Foucart.
    pub fn htp(&self, k: usize) -> Col<f64> {
        (0..60).fold(self.zero(), |x, _| {
            self.least_squares(&largest(&(&x + self.correlation(&x)), k))
        })
    }

    /// Donoho, Maleki and Montanari, with the threshold at so many deviations of the residual.
    pub fn amp(&self, deviations: f64, iterations: usize) -> Col<f64> {
        let (m, mut x, mut z) = (self.a.rows() as f64, self.zero(), self.y.clone());
        for _ in 0..iterations {
            let threshold = deviations * z.norm_l2() / m.sqrt();
            x = soft(&(&x + self.apply_transpose(&z)), |_| threshold);
            let nonzeros = x.iter().filter(|&&value| value != 0.0).count() as f64;
            z = self.residual(&x) + z * (nonzeros / m);
        }
        x
    }

    /// Beck and Teboulle, with a constant step, and a weight for each entry.
    pub fn fista(
        &self,
        tau: impl Fn(usize) -> f64,
        start: Col<f64>,
        iterations: usize,
    ) -> Col<f64> {
        let (step, mut t) = (self.lipschitz().recip(), 1.0_f64);
        let (mut x, mut ahead) = (start.clone(), start);
        for _ in 0..iterations {
            let next = soft(&(&ahead + self.correlation(&ahead) * step), |j| {
                step * tau(j)
            });
            let next_t = (1.0 + (1.0 + 4.0 * t * t).sqrt()) / 2.0;
            ahead = &next + (&next - &x) * ((t - 1.0) / next_t);
            (x, t) = (next, next_t);
        }
        x
    }

    /// Candès, Wakin and Boyd, with their ε of 0.1 and four reweightings, on the penalised problem.
    pub fn reweighted(&self, tau: f64, iterations: usize) -> Col<f64> {
        let first = self.fista(|_| tau, self.zero(), iterations);
        (0..4).fold(first, |x, _| {
            self.fista(|j| tau * 0.1 / (x[j].abs() + 0.1), x.clone(), iterations)
        })
    }

    /// Figueiredo, Nowak and Wright, in the monotone form.
    pub fn gpsr_bb(&self, tau: f64, iterations: usize) -> Col<f64> {
        let (mut u, mut v, mut alpha) = (self.zero(), self.zero(), 1.0);
        for _ in 0..iterations {
            let correlation = self.correlation(&(&u - &v));
            let [gradient_u, gradient_v] =
                [1.0, -1.0].map(|sign| Col::from_fn(u.nrows(), |j| tau - sign * correlation[j]));
            let project = |z: &Col<f64>, gradient: &Col<f64>| {
                Col::from_fn(z.nrows(), |j| (z[j] - alpha * gradient[j]).max(0.0) - z[j])
            };
            let (du, dv) = (project(&u, &gradient_u), project(&v, &gradient_v));
            let gamma = self.apply(&(&du - &dv)).squared_norm_l2();
            if gamma == 0.0 {
                break;
            }
            let lambda =
                (-(inner(&du, &gradient_u) + inner(&dv, &gradient_v)) / gamma).clamp(0.0, 1.0);
            alpha = ((du.squared_norm_l2() + dv.squared_norm_l2()) / gamma).clamp(1e-30, 1e30);
            (u, v) = (u + du * lambda, v + dv * lambda);
        }
        u - v
    }

    /// Wright, Nowak and Figueiredo, with M = 5, σ = 0.01 and η = 2.
    pub fn sparsa(&self, tau: f64, iterations: usize) -> Col<f64> {
        let objective = |x: &Col<f64>| 0.5 * self.residual(x).squared_norm_l2() + tau * x.norm_l1();
        let (mut x, mut alpha) = (self.zero(), 1.0);
        let mut history = vec![objective(&x)];
        for _ in 0..iterations {
            let ceiling = history.iter().rev().take(6).copied().fold(0.0, f64::max);
            let correlation = self.correlation(&x);
            let step = loop {
                let step = soft(&(&x + &correlation / alpha), |_| tau / alpha) - &x;
                if objective(&(&x + &step)) <= ceiling - 0.005 * alpha * step.squared_norm_l2() {
                    break step;
                }
                alpha *= 2.0;
            };
            if step.norm_l2() < 1e-12 {
                break;
            }
            alpha = self.apply(&step).squared_norm_l2() / step.squared_norm_l2();
            x += step;
            history.push(objective(&x));
        }
        x
    }

    /// Becker and Fadili, with γ = 0.8 and full steps. The inverse Hessian is hI + uuᵀ.
    pub fn zero_sr1(&self, tau: f64, iterations: usize) -> Col<f64> {
        let (mut x, mut h, mut u) = (self.zero(), self.lipschitz().recip(), self.zero());
        for _ in 0..iterations {
            let correlation = self.correlation(&x);
            let point = |beta: f64| soft(&(&x + &correlation * h + &u * beta), |_| h * tau);
            let mismatch = |beta: f64| beta * (h + inner(&u, &u)) - inner(&u, &(point(beta) - &x));
            let bound = u.norm_l2() * (correlation.norm_l2() + tau * (x.nrows() as f64).sqrt());
            let step = point(bisect(-bound, bound, mismatch)) - &x;
            if step.norm_l2() < 1e-12 {
                break;
            }
            let change = self.apply_transpose(&self.apply(&step));
            h = 0.8 * inner(&step, &change) / change.squared_norm_l2();
            u = &step - &change * h;
            u = &u / inner(&u, &change).sqrt();
            x += step;
        }
        x
    }

    /// Van den Berg and Friedlander, for σ = 0: Newton's method on the radius, around spectral
    /// projected gradients.
    pub fn spgl1(&self, iterations: usize) -> Col<f64> {
        let (mut x, mut radius, mut alpha) = (self.zero(), 0.0, 1.0);
        let mut history = vec![f64::INFINITY];
        for _ in 0..iterations {
            let (residual, correlation) = (self.residual(&x), self.correlation(&x));
            let (misfit, peak) = (residual.squared_norm_l2(), correlation.norm_max());
            if misfit < 1e-12 {
                break;
            }
            if radius * peak - inner(&x, &correlation) <= 0.1 * misfit {
                radius += misfit / peak;
                history = vec![misfit];
            }
            let ceiling = history.iter().rev().take(10).copied().fold(0.0, f64::max);
            let step = loop {
                let free = &x + &correlation * alpha;
                let slack = |threshold: f64| {
                    radius
                        - free
                            .iter()
                            .map(|value| (value.abs() - threshold).max(0.0))
                            .sum::<f64>()
                };
                let threshold = bisect(0.0, free.norm_max(), slack);
                let step = soft(&free, |_| threshold) - &x;
                let is_accepted = self.residual(&(&x + &step)).squared_norm_l2()
                    <= ceiling - 1e-4 * inner(&step, &correlation);
                if is_accepted || alpha < 1e-10 {
                    break step;
                }
                alpha *= 0.5;
            };
            alpha = (step.squared_norm_l2() / self.apply(&step).squared_norm_l2()).min(1e5);
            x += step;
            history.push(self.residual(&x).squared_norm_l2());
        }
        x
    }
}
