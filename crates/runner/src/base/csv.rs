//! CSV files whose columns are named where their values are made, so that the two stay in step.

use std::io::Write;

use anyhow::Result;

use super::number::exact;
use super::settings::Value;

#[derive(Default)]
pub struct Fields {
    names: Vec<&'static str>,
    values: Vec<String>,
}

impl Fields {
    /// A leading apostrophe keeps a spreadsheet from running the text as a formula.
    pub fn text(&mut self, name: &'static str, text: &str) -> &mut Self {
        let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']);
        self.push(name, if is_formula { format!("'{text}") } else { text.into() })
    }

    pub fn real(&mut self, name: &'static str, value: impl Into<Option<f64>>) -> &mut Self {
        self.push(name, value.into().map(exact).unwrap_or_default())
    }

    pub fn count(&mut self, name: &'static str, value: impl Into<Option<u64>>) -> &mut Self {
        self.push(name, value.into().map(|count| count.to_string()).unwrap_or_default())
    }

    pub fn integer(&mut self, name: &'static str, value: Option<i64>) -> &mut Self {
        self.push(name, value.map(|integer| integer.to_string()).unwrap_or_default())
    }

    pub fn value(&mut self, name: &'static str, value: Option<&Value>) -> &mut Self {
        match value {
            Some(Value::Text(text)) => self.text(name, text),
            _ => self.push(name, value.map(Value::to_string).unwrap_or_default()),
        }
    }

    fn push(&mut self, name: &'static str, value: String) -> &mut Self {
        self.names.push(name);
        self.values.push(value);
        self
    }
}

/// One row for each item, under the names of the first.
pub fn write<T>(
    file: &mut dyn Write,
    items: impl IntoIterator<Item = T>,
    describe: impl Fn(T, &mut Fields),
) -> Result<()> {
    let (mut writer, mut fields) = (csv::Writer::from_writer(file), Fields::default());
    for (row, item) in items.into_iter().enumerate() {
        describe(item, &mut fields);
        if row == 0 {
            writer.write_record(&fields.names)?;
        }
        fields.names.clear();
        writer.write_record(fields.values.drain(..))?;
    }
    Ok(writer.flush()?)
}
