use super::value::Value;

/// One table of a spec, such as a `[[solver]]`. Its keys and values are checked when it is used.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Section(Vec<(String, Value)>);

impl Section {
    /// Without any key.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets a key, in place of any value that it had.
    pub fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.0.retain(|(own, _)| own != key);
        self.0.push((key.into(), value.into()));
        self
    }

    /// The value of a key.
    pub fn get(&self, key: &str) -> Option<&Value> {
        self.0
            .iter()
            .find(|(own, _)| own == key)
            .map(|(_, value)| value)
    }

    pub(crate) fn to_toml(&self) -> toml::Table {
        self.0
            .iter()
            .map(|(key, value)| (key.clone(), value.to_toml()))
            .collect()
    }
}
