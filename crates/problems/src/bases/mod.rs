//! Orthonormal bases in which signals are sparse.

mod cosine;
mod daubechies;
mod filter_bank;
mod wavelet;

use trustspa_lasso::internal::require;
use trustspa_lasso::{Error, Operator};

use self::cosine::CosineBasis;
use self::wavelet::WaveletBasis;
use crate::extent::Extent;

/// An orthonormal basis for signals of one or two dimensions.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Basis {
    /// The DCT-II along each axis.
    Dct,
    /// Daubechies' wavelets, as PyWavelets has them in its `periodization` mode, with the
    /// coefficients laid out as by its `coeffs_to_array`.
    ///
    /// At a level where an axis has an odd length, its last entry joins the coarse ones unchanged.
    /// So any extent works, and has as many coefficients as entries.
    Daubechies {
        /// The vanishing moments, from 1 to 10. The filter has twice as many taps, and 1 is Haar's.
        order: usize,
        /// How often the coarse part is split. An axis of length 1 is left as it is.
        levels: usize,
    },
}

impl Basis {
    /// The operator from coefficients to the signal. Its transpose is its inverse.
    pub fn on(self, extent: Extent) -> Result<Box<dyn Operator>, Error> {
        require(extent.entries() > 0, "the signal is empty")?;
        Ok(match self {
            Self::Dct => Box::new(CosineBasis::new(extent)?),
            Self::Daubechies { order, levels } => {
                Box::new(WaveletBasis::new(extent, order, levels)?)
            }
        })
    }

    /// As many levels as leave the coarse part about as long as the filter, and at least one.
    pub fn usual_levels(order: usize, Extent { height, width }: Extent) -> usize {
        let shortest = if height.min(width) > 1 {
            height.min(width)
        } else {
            height.max(width)
        };
        (shortest / (2 * order.max(1) - 1)).max(2).ilog2() as usize
    }
}
