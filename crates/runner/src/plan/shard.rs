use std::str::FromStr;

/// `I/N`.
#[derive(Debug, Clone, Copy)]
pub struct Shard {
    pub index: usize,
    pub count: usize,
}

pub const MAX_SHARDS: usize = 100_000;

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.split_once('/').map(|(index, count)| (index.parse(), count.parse())) {
            Some((Ok(index), Ok(count))) if index < count && count <= MAX_SHARDS => Ok(Self { index, count }),
            _ => Err(format!("expected I/N, with I from 0 to N - 1 and N at most {MAX_SHARDS}")),
        }
    }
}
