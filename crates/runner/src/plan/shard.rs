use std::str::FromStr;

/// One of several shares of a spec's cells, which separate processes can solve. It is parsed from
/// `I/N`, where I counts from 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Shard {
    pub(crate) index: usize,
    pub(crate) count: usize,
}

impl Shard {
    /// The limit on N.
    pub const MOST: usize = 100_000;
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text
            .split_once('/')
            .map(|(index, count)| (index.parse(), count.parse()))
        {
            Some((Ok(index), Ok(count))) if index < count && count <= Self::MOST => {
                Ok(Self { index, count })
            }
            _ => Err(format!(
                "expected I/N, with I from 0 to N - 1 and N at most {}",
                Self::MOST
            )),
        }
    }
}
