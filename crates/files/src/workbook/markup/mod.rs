//! What a sheet shows its reader, and calamine does not report. Damage here is left for calamine to
//! find.

mod ods;
mod record;
mod xls;
mod xlsx;

pub use self::ods::read as of_ods;
pub use self::record::{Markup, Merge};
pub use self::xls::read as of_xls;
pub use self::xlsx::read as of_xlsx;
