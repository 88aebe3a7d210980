//! `[[metric]]`.

use anyhow::Result;

use super::table::Table;
use crate::base::settings::{Key, Kind, Settings, Value};
use crate::plug_ins::{Measure, Metric};

const BETTER: Key = Key::new("better", Kind::Choice(&["lower", "higher"]));
/// The keys of every `[[metric]]`, beside its metric's settings.
pub const OWN_KEYS: [&str; 2] = ["name", BETTER.name];

pub struct MetricSpec {
    pub metric: Metric,
    pub measure: Measure,
    /// With their defaults filled in.
    pub settings: Settings,
    pub is_higher_better: bool,
}

impl MetricSpec {
    /// As a spec would state it.
    pub fn to_toml(&self) -> toml::Table {
        let mut table = toml::Table::new();
        table.insert("name".into(), self.metric.name().into());
        table.insert(
            BETTER.name.into(),
            if self.is_higher_better {
                "higher"
            } else {
                "lower"
            }
            .into(),
        );
        table.extend(
            self.settings
                .iter()
                .map(|(name, value)| (name.into(), value.to_toml())),
        );
        table
    }
}

pub fn read_all(tables: &[Table], metrics: &[Metric]) -> Result<Vec<MetricSpec>> {
    let mut all = Vec::<MetricSpec>::new();
    for table in tables {
        let spec = read(table, metrics)?;
        let name = spec.metric.name();
        if all.iter().any(|other| other.metric.name() == name) {
            return Err(table.error("name", format!("the metric `{name}` is listed twice")));
        }
        all.push(spec);
    }
    Ok(all)
}

fn read(table: &Table, metrics: &[Metric]) -> Result<MetricSpec> {
    let Some(metric) = table.plug_in("name", "metric", metrics, Metric::name)? else {
        return Err(table.error("name", "[[metric]] needs `name`"));
    };
    let keys = metric.keys();
    let names: Vec<&str> = OWN_KEYS
        .into_iter()
        .chain(keys.iter().map(|key| key.name))
        .collect();
    table.allow_only(&names)?;
    let given = table.settings(&keys)?;
    let (measure, settings) = metric.configure(&given).map_err(|error| {
        let cause = error.to_string();
        table.error(given.first_named_in(&cause).unwrap_or("name"), &cause)
    })?;
    let is_higher_better = table.one(BETTER)? == Some(Value::Text("higher".into()));
    Ok(MetricSpec {
        metric: metric.clone(),
        measure,
        settings,
        is_higher_better,
    })
}
