use std::fmt;
use std::path::{Path, PathBuf};

use super::error::Parsed;

/// A file, and perhaps the name of a variable in it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Source {
    path: PathBuf,
    variable: Option<String>,
}

impl Source {
    /// Reads `FILE` or `FILE:NAME`. A file that exists under the whole name wins.
    pub fn parse(text: impl AsRef<Path>) -> Self {
        let whole = text.as_ref();
        let is_container = |file: &str| [".mat", ".npz"].iter().any(|end| file.to_lowercase().ends_with(end));
        match whole.to_str().and_then(|text| text.rsplit_once(':')) {
            Some((file, name)) if !whole.exists() && (is_container(file) || Path::new(file).is_file()) => {
                Self { path: file.into(), variable: Some(name.to_owned()) }
            }
            _ => Self { path: whole.to_owned(), variable: None },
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
        self.variable.iter().try_for_each(|name| write!(formatter, ":{name}"))
    }
}

/// Which variable of a file is wanted.
pub(super) struct Wanted<'a> {
    pub name: Option<&'a str>,
    pub usual_names: &'a [&'a str],
    pub notes: &'a mut Vec<String>,
}

impl Wanted<'_> {
    /// The position of the named variable; failing a name, of the only one or of one with a usual name.
    pub fn pick(&mut self, names: &[String]) -> Parsed<usize> {
        let position = |wanted: &str| names.iter().position(|name| name == wanted);
        let listing = names.iter().take(30).map(|name| name.escape_debug().to_string()).collect::<Vec<_>>().join(", ");
        match (self.name, names.len()) {
            (_, 0) => Err("the file holds no variable".into()),
            (Some(name), _) => position(name).ok_or(format!("there is no variable `{name}`; the file holds {listing}")),
            (None, 1) => Ok(0),
            (None, _) => {
                let found = self.usual_names.iter().find_map(|name| position(name));
                let found = found.ok_or(format!("the file holds {listing}; name one as FILE:NAME"))?;
                self.notes.push(format!("took the variable `{}`", names[found]));
                Ok(found)
            }
        }
    }
}
