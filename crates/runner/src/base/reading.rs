//! How to read users' data, in the words that specs and `solve` share.

use trustspa_files::Reader;
use trustspa_lasso::Error;

/// How to read data files, in the words of a spec's `[problem]`. What is `None` is detected.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Reading<'a> {
    /// Whether the first row holds names.
    pub header: Option<bool>,
    /// Whether the first column holds row names.
    pub index: Option<bool>,
    /// Whether a row whose label starts with # is a comment.
    pub comments: Option<bool>,
    /// One of [`Self::DELIMITERS`].
    pub delimiter: Option<&'a str>,
    /// One of [`Self::DECIMAL_MARKS`].
    pub decimal: Option<&'a str>,
    /// One of [`Self::MISSING_RULES`].
    pub missing: Option<&'a str>,
    /// One of [`Self::TOTALS_RULES`].
    pub totals: Option<&'a str>,
    /// One of [`Self::PAIRINGS`].
    pub pair: Option<&'a str>,
    /// The columns to leave out.
    pub drop: Vec<String>,
    /// If any, the only columns to use.
    pub columns: Vec<String>,
    /// The columns to turn into indicators.
    pub categorical: Vec<String>,
}

impl Reading<'_> {
    /// What separates the fields.
    pub const DELIMITERS: &'static [&'static str] = &["comma", "semicolon", "tab", "space", "pipe"];
    /// The decimal mark.
    pub const DECIMAL_MARKS: &'static [&'static str] = &["point", "comma"];
    /// What to do with a row that lacks a value.
    pub const MISSING_RULES: &'static [&'static str] = &["error", "drop"];
    /// What to do with rows that look like totals.
    pub const TOTALS_RULES: &'static [&'static str] = &["keep", "drop"];
    /// What pairs the rows of separate files.
    pub const PAIRINGS: &'static [&'static str] = &["labels", "position"];

    /// A reader with these options. It fails on a word that is not among the choices.
    pub fn into_reader(self) -> Result<Reader, Error> {
        for (name, word, choices) in [
            ("delimiter", self.delimiter, Self::DELIMITERS),
            ("decimal", self.decimal, Self::DECIMAL_MARKS),
            ("missing", self.missing, Self::MISSING_RULES),
            ("totals", self.totals, Self::TOTALS_RULES),
            ("pair", self.pair, Self::PAIRINGS),
        ] {
            if word.is_some_and(|word| !choices.contains(&word)) {
                return Err(Error::other(format!(
                    "the option `{name}` must be one of {}",
                    choices.join(", ")
                )));
            }
        }
        let mut reader = Reader::default();
        let options = &mut reader.options;
        options.header = self.header;
        options.index = self.index;
        options.comments = self.comments;
        options.decimal_comma = self.decimal.map(|mark| mark == "comma");
        options.drop_totals = self.totals.map(|rule| rule == "drop");
        options.delimiter = self.delimiter.map(|name| match name {
            "comma" => ',',
            "semicolon" => ';',
            "tab" => '\t',
            "pipe" => '|',
            _ => ' ',
        });
        let selection = &mut reader.selection;
        selection.drop = self.drop;
        selection.columns = self.columns;
        selection.categorical = self.categorical;
        selection.drop_missing = self.missing == Some("drop");
        selection.pair_by_position = self.pair == Some("position");
        Ok(reader)
    }
}
