//! The experiment of Adhikari, Erway, Lockhart and Marcia, and the rows of a summary that repeat
//! it.

use super::row::Row;
use crate::base::settings::Value;
use crate::spec::Spec;

#[derive(Clone, Copy)]
pub struct Figures {
    pub mse: f64,
    pub seconds: f64,
    /// Above 1e-6 for TrustSpa, whose entries only approach zero.
    pub nonzeros: f64,
}

/// A method as the paper names it, and what it reports.
pub struct Published {
    method: &'static str,
    pub name: &'static str,
    pub figures: Figures,
}

pub const TRUSTSPA: Published = Published {
    method: "trustspa",
    name: "TrustSpa",
    figures: Figures {
        mse: 9.827e-5,
        seconds: 3.52,
        nonzeros: 579.0,
    },
};
pub const GPSR_BB: Published = Published {
    method: "gpsr-bb",
    name: "GPSR-BB",
    figures: Figures {
        mse: 1.758e-4,
        seconds: 4.45,
        nonzeros: 786.0,
    },
};

/// The solvers that are TrustSpa and GPSR-BB as published, if the spec runs both on the paper's
/// problem alone.
pub fn solvers(spec: &Spec, rows: &[Row]) -> Option<[usize; 2]> {
    let [problem] = &spec.problems[..] else {
        return None;
    };
    if !problem.generated()?.is_the_papers() {
        return None;
    }
    let find = |published: &Published| {
        let is_published = |row: &&Row| {
            let is_faithful = spec.solvers[row.solver]
                .given
                .iter()
                .all(|(name, value)| is_left_open(name, value));
            spec.block_of(row.solver).method.name() == published.method
                && is_faithful
                && row.best.lacking() == 0
        };
        rows.iter().find(is_published).map(|row| row.solver)
    };
    Some([find(&TRUSTSPA)?, find(&GPSR_BB)?])
}

/// Whether the paper leaves this choice to the reader.
fn is_left_open(setting: &str, value: &Value) -> bool {
    match setting {
        "memory" => matches!(value, Value::Count(3..=7)),
        "accept_ratio" => value.number().is_some_and(|ratio| ratio < 0.5),
        "gamma" | "gamma_floor" | "curvature_tolerance" | "max_iterations" | "time_limit" => true,
        "preset" | "skipping" => true,
        "initial_radius" | "shrink_ratio" | "shrink_factor" | "grow_ratio" | "grow_factor"
        | "boundary_share" => true,
        _ => false,
    }
}
