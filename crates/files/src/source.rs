use std::fmt;
use std::path::{Path, PathBuf};

use super::error::Parsed;

const CONTAINERS: [&str; 6] = [".mat", ".npz", ".xlsx", ".xls", ".ods", ".zip"];

/// A file, and perhaps the name of a part of it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Source {
    path: PathBuf,
    variable: Option<String>,
}

impl Source {
    /// Reads `FILE` or `FILE:NAME`, where NAME is a variable, a struct's field, a sheet or an
    /// archive's member. A file that exists under the whole name wins.
    pub fn parse(text: impl AsRef<Path>) -> Self {
        let whole = text.as_ref();
        let text = whole
            .to_str()
            .filter(|_| !whole.exists())
            .unwrap_or_default();
        let mut splits = text
            .rmatch_indices(':')
            .map(|(colon, _)| (&text[..colon], &text[colon + 1..]));
        let is_container = |file: &str| {
            CONTAINERS
                .iter()
                .any(|ending| file.to_lowercase().ends_with(ending))
        };
        let existing = splits.clone().find(|(file, _)| Path::new(file).is_file());
        match existing.or_else(|| splits.find(|(file, _)| is_container(file))) {
            Some((file, name)) => Self {
                path: file.into(),
                variable: Some(name.to_owned()),
            },
            None => Self {
                path: whole.to_owned(),
                variable: None,
            },
        }
    }

    /// The file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The variable, if one was named.
    pub fn variable(&self) -> Option<&str> {
        self.variable.as_deref()
    }
}

impl fmt::Display for Source {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}", self.path.display())?;
        self.variable
            .iter()
            .try_for_each(|name| write!(formatter, ":{name}"))
    }
}

/// Which variable of a file is wanted.
pub(super) struct Wanted<'a> {
    pub name: Option<&'a str>,
    pub usual_names: &'a [&'a str],
    pub notes: &'a mut Vec<String>,
}

impl Wanted<'_> {
    /// The position of the named variable; failing a name, of the only one or of one with a usual
    /// name.
    pub fn pick(&mut self, names: &[String]) -> Parsed<usize> {
        let position = |wanted: &str| names.iter().position(|name| name == wanted);
        let listing = listing(names);
        match (self.name, names.len()) {
            (_, 0) => Err("the file holds no variable".into()),
            (Some(name), _) => position(name).ok_or(format!(
                "there is no variable `{name}`; the file holds {listing}"
            )),
            (None, 1) => Ok(0),
            (None, _) => {
                let found = self.usual_names.iter().find_map(|name| position(name));
                let found =
                    found.ok_or(format!("the file holds {listing}; name one as FILE:NAME"))?;
                self.notes
                    .push(format!("took the variable `{}`", names[found]));
                Ok(found)
            }
        }
    }
}

pub(super) fn listing(names: &[String]) -> String {
    let shown: Vec<String> = names
        .iter()
        .take(30)
        .map(|name| name.escape_debug().to_string())
        .collect();
    shown.join(", ")
}
