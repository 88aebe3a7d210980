use trustspa_baselines::Omp;

use super::method::Method;

pub fn method() -> Method {
    Method::new("omp", |dials| {
        dials.without_tau();
        let mut solver = Omp::new(dials.target_sparsity());
        solver.stopping = dials.limits(solver.stopping);
        Ok(solver)
    })
}
