use std::time::Duration;

use trustspa_lasso::Error;

use super::method::{Method, Program};

const USUAL_TIME_LIMIT: Duration = Duration::from_secs(3600);

pub fn method() -> Method {
    Method::program("command", |dials| {
        let tolerance = dials.non_negative("tolerance", 1e-6);
        let time_limit = dials.time_limit(Some(USUAL_TIME_LIMIT)).unwrap_or(USUAL_TIME_LIMIT);
        let missing = Error::Invalid("the method `command` needs `command = [\"program\", \"argument\", …]`");
        Ok(Program { words: dials.words("command").ok_or(missing)?, tolerance, time_limit })
    })
}
