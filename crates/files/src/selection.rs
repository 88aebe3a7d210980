/// Which rows and columns to use, and for what. A column goes by its name, or by its number from 0
/// if it has none.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Selection {
    /// Columns to leave out.
    pub drop: Vec<String>,
    /// Unless this is empty, the only columns to use. They keep the file's order.
    pub columns: Vec<String>,
    /// Columns to turn into indicators, whatever they look like.
    pub categorical: Vec<String>,
    /// Leave out a row that lacks a value, where the default is an error.
    pub drop_missing: bool,
    /// Pair the rows of separate files by position, whatever their labels say.
    pub pair_by_position: bool,
    /// A column, or else a file, with the weight of each row.
    pub weights: Option<String>,
    /// A column, or else a file, with the group of each row.
    pub groups: Option<String>,
}
