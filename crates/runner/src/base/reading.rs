//! How to read users' data, in the words that specs and `solve` share.

use trustspa_files::Reader;

pub const DELIMITERS: [&str; 5] = ["comma", "semicolon", "tab", "space", "pipe"];
pub const DECIMAL_MARKS: [&str; 2] = ["point", "comma"];
pub const MISSING_RULES: [&str; 2] = ["error", "drop"];
pub const TOTALS_RULES: [&str; 2] = ["keep", "drop"];
pub const PAIRINGS: [&str; 2] = ["labels", "position"];

pub struct Reading<'a> {
    pub header: Option<bool>,
    pub index: Option<bool>,
    pub comments: Option<bool>,
    pub delimiter: Option<&'a str>,
    pub decimal: Option<&'a str>,
    pub missing: Option<&'a str>,
    pub totals: Option<&'a str>,
    pub pair: Option<&'a str>,
    pub drop: Vec<String>,
    pub columns: Vec<String>,
    pub categorical: Vec<String>,
}

impl Reading<'_> {
    pub fn into_reader(self) -> Reader {
        let mut reader = Reader::default();
        let options = &mut reader.options;
        (options.header, options.index, options.comments) = (self.header, self.index, self.comments);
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
        (selection.drop, selection.columns, selection.categorical) = (self.drop, self.columns, self.categorical);
        selection.drop_missing = self.missing == Some("drop");
        selection.pair_by_position = self.pair == Some("position");
        reader
    }
}
