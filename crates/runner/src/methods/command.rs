use std::time::Duration;

use trustspa_lasso::Error;
use trustspa_lasso::internal::require;

use super::dials::Dials;
use super::hint::Hint;
use super::method::{Goal, Method, Program};

const USUAL_TIME_LIMIT: Duration = Duration::from_secs(3600);

pub fn method() -> Method {
    Method::program("command", |dials| {
        let tolerance = dials.non_negative("tolerance", 1e-6);
        let time_limit = dials
            .time_limit(Some(USUAL_TIME_LIMIT))
            .unwrap_or(USUAL_TIME_LIMIT);
        let words = dials.words("command");
        let goal = goal(dials)?;
        let missing =
            Error::Invalid("the method `command` needs `command = [\"program\", \"argument\", …]`");
        Ok(Program {
            words: words.ok_or(missing)?,
            goal,
            tolerance,
            time_limit,
        })
    })
}

fn goal(dials: &mut Dials) -> Result<Goal, Error> {
    let solves = dials.choice(
        "solves",
        &["lasso", "penalized", "sparsity", "residual", "free"],
        "lasso",
    );
    let sparsity = dials.hint(Hint::Sparsity, solves == "sparsity");
    let bound = dials.hint(Hint::ResidualBound, solves == "residual");
    require(
        sparsity.is_none() || solves == "sparsity",
        "`target_sparsity` needs solves = \"sparsity\"",
    )?;
    require(
        bound.is_none() || solves == "residual",
        "`residual_bound` needs solves = \"residual\"",
    )?;
    let goal = match solves {
        "sparsity" => Goal::Sparsity(sparsity.unwrap_or(0.0) as usize),
        "residual" => Goal::ResidualBound(bound.unwrap_or(0.0)),
        "free" => Goal::Free,
        "penalized" => return Ok(Goal::Penalized),
        _ => return Ok(Goal::Lasso),
    };
    dials.without_tau();
    Ok(goal)
}
