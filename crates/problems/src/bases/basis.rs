use std::sync::Arc;

use trustspa_lasso::internal::{CosineBasis, lift, require};
use trustspa_lasso::{Error, Layout, Operator};

use super::heaviside::Heaviside;
use super::wavelet::WaveletBasis;
use crate::extent::Extent;
use crate::operators::{ComplexFourier, Mask, PartialFourier, Transposed};

/// A basis for signals of one or two dimensions. All but Heaviside's are orthonormal.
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
    /// Single entries.
    Identity,
    /// The inverse of the unitary DFT. For a real signal, it is the cosine and the negative sine of
    /// each frequency.
    Fourier,
    /// Steps, whose coefficients are the differences of the signal.
    Heaviside {
        /// Whether each step is scaled to the norm 1, and not to the height 1.
        has_unit_columns: bool,
    },
}

impl Basis {
    /// The operator from coefficients to a real signal. If it is orthonormal, its transpose is its
    /// inverse.
    pub fn on(self, extent: Extent) -> Result<Box<dyn Operator>, Error> {
        require(extent.entries() > 0, "the signal is empty")?;
        Ok(match self {
            Self::Dct => Box::new(CosineBasis::new(extent.height, extent.width)?),
            Self::Daubechies { order, levels } => {
                Box::new(WaveletBasis::new(extent, order, levels)?)
            }
            Self::Identity => Box::new(Mask::new(extent.entries(), all_entries(extent))?),
            Self::Fourier => {
                let frequencies: Vec<_> = PartialFourier::frequencies(extent).collect();
                Box::new(Transposed(PartialFourier::new(extent, &frequencies)?))
            }
            Self::Heaviside { has_unit_columns } => Box::new(Heaviside {
                extent,
                has_unit_columns,
            }),
        })
    }

    /// Whether its columns are orthogonal, and have the norm 1.
    pub fn is_orthonormal(self) -> bool {
        !matches!(self, Self::Heaviside { .. })
    }

    /// [`Self::on`], for real or for complex entries.
    pub(super) fn for_entries(
        self,
        extent: Extent,
        is_complex: bool,
    ) -> Result<Arc<dyn Operator>, Error> {
        if self == Self::Fourier && is_complex {
            let transform = ComplexFourier::new(extent, all_entries(extent))?;
            return Ok(Arc::new(Transposed(transform)));
        }
        if is_complex
            && let Self::Daubechies { order: 1, levels } = self
            && let Some(haar) = WaveletBasis::new(extent, 1, levels)?.as_complex_haar()
        {
            return Ok(Arc::new(haar));
        }
        Ok(lift(self.on(extent)?.into(), Layout::new(is_complex, 1)))
    }

    pub(super) fn is_of_sinusoids(self) -> bool {
        matches!(self, Self::Dct | Self::Fourier)
    }

    /// The top left corner, which holds a wavelet's coarsest coefficients. Other bases have none.
    pub(super) fn coarse_corner(self, extent: Extent) -> Extent {
        let Self::Daubechies { levels, .. } = self else {
            return Extent::square(0);
        };
        let halved = |side: usize| (0..levels).fold(side, |side, _| side.div_ceil(2));
        Extent {
            height: halved(extent.height),
            width: halved(extent.width),
        }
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

fn all_entries(extent: Extent) -> Vec<usize> {
    (0..extent.entries()).collect()
}
