use trustspa_lasso::Error;
use trustspa_lasso::internal::require;

use crate::streams::{Purpose, Stream};

/// The distribution of a sparse signal's nonzeros.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Amplitudes {
    /// ±1, as in the paper.
    Spikes,
    /// Standard normal.
    Gaussian,
    /// Random signs, with sizes log-uniform from 1 to the ratio held.
    DynamicRange(f64),
    /// Random signs, with sizes 1, 2⁻ᵖ, 3⁻ᵖ and so on, in random order. Holds p. With as many
    /// nonzeros as unknowns, the signal is compressible but not sparse.
    PowerLaw(f64),
}

impl Amplitudes {
    /// A signal of length `unknowns` with `sparsity` nonzeros at random places.
    pub fn draw(self, unknowns: usize, sparsity: usize, seed: u64) -> Result<Vec<f64>, Error> {
        require(
            sparsity <= unknowns,
            "the sparsity exceeds the number of unknowns",
        )?;
        let mut stream = Stream::new(Purpose::Signal, seed);
        let mut signal = vec![0.0; unknowns];
        let mut places = stream.subset(unknowns, sparsity);
        if matches!(self, Self::PowerLaw(_)) {
            stream.shuffle(&mut places);
        }
        for (rank, j) in places.into_iter().enumerate() {
            signal[j] = match self {
                Self::Spikes => stream.sign(),
                Self::Gaussian => stream.normal(),
                Self::DynamicRange(ratio) => stream.sign() * libm::pow(ratio, stream.uniform()),
                Self::PowerLaw(decay) => stream.sign() * libm::pow((rank + 1) as f64, -decay),
            };
        }
        Ok(signal)
    }
}
