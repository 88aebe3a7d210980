/// Answers to what a text file may leave open. `None` lets the reader judge.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TextOptions {
    /// Whether the first row of a matrix or table names its columns.
    pub header: Option<bool>,
    /// Whether the first column of a matrix or table names its rows.
    pub index: Option<bool>,
    /// What separates the fields of a matrix or table. A space stands for any run of blanks.
    pub delimiter: Option<char>,
    /// Whether the decimal mark is a comma, in every file.
    pub decimal_comma: Option<bool>,
    /// Whether a row whose label starts with `#`, `%` or `//` is a comment, in every file.
    pub comments: Option<bool>,
    /// Whether rows that look like totals are left out, in every file.
    pub drop_totals: Option<bool>,
}
