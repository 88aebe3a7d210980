//! `basis` and `levels`.

use trustspa_problems::{Basis, Extent};

use crate::base::settings::{Key, Kind, Settings, Value};

pub const IDENTITY: &str = "identity";
const NAMES: [&str; 13] = [
    IDENTITY,
    "dct",
    "haar",
    "daubechies-1",
    "daubechies-2",
    "daubechies-3",
    "daubechies-4",
    "daubechies-5",
    "daubechies-6",
    "daubechies-7",
    "daubechies-8",
    "daubechies-9",
    "daubechies-10",
];

pub const BASIS: Key = Key::new("basis", Kind::Choice(&NAMES));
pub const LEVELS: Key = Key::new("levels", Kind::Count(1, 30)).titled("levels of the wavelet");

/// `None` unless it names a wavelet.
pub fn wavelet_order(name: &str) -> Option<usize> {
    if name == "haar" {
        Some(1)
    } else {
        name.strip_prefix("daubechies-")?.parse().ok()
    }
}

/// `None` for the identity. Fills the defaults into `settings`, and removes `levels` if it does not
/// apply.
pub fn read(settings: &mut Settings, extent: Extent) -> Result<Option<Basis>, String> {
    settings.set_default(BASIS.name, Value::Text(IDENTITY.into()));
    let name = settings.text(BASIS.name).unwrap_or(IDENTITY).to_owned();
    let Some(order) = wavelet_order(&name) else {
        settings.remove(LEVELS.name);
        return Ok((name != IDENTITY).then_some(Basis::Dct));
    };
    let levels = settings
        .count(LEVELS.name)
        .map_or(Basis::usual_levels(order, extent), |levels| levels as usize);
    settings.set(LEVELS.name, Value::Count(levels as u64));
    let longest = extent.height.max(extent.width);
    let most = longest.next_power_of_two().ilog2().max(1) as usize;
    if levels > most {
        return Err(format!(
            "`levels` is {levels}, but a side of {longest} can be halved only {most} times"
        ));
    }
    Ok(Some(Basis::Daubechies { order, levels }))
}
