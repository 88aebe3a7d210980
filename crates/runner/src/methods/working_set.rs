use trustspa_baselines::WorkingSet;

use super::method::Method;

pub fn method() -> Method {
    Method::new("working-set", |dials| {
        let mut solver = WorkingSet::default();
        dials.choice("stop", &["gap"], "gap");
        solver.stopping = dials.limits(solver.stopping);
        Ok(solver)
    })
    .solving("the LASSO and the elastic net, also with groups")
}
