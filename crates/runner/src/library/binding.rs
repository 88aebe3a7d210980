//! What the Python package needs beyond the public surface. The two are released together, so this
//! is not a stable interface.

pub use trustspa_lasso::internal::Resolvent;
pub use trustspa_lasso::internal::{Parts, lift, lift_parts};
pub use trustspa_regression::Split;

pub use crate::base::entries::{Compressed, Entries, shape_of};
pub use crate::execute::Server;
pub use crate::plug_ins::{
    Call, Functions, Identity, Python, Question, Reached, Returned, SharedOperator, Task,
};
pub use crate::solve::{Callback, FitData};
