//! The generators that a spec can name. One entry here gives a generator its name, its key and that
//! key's check, default and column, and says which problems can share its matrix.

use trustspa_problems::{Amplitudes, Ensemble, Noise};

use crate::base::settings::{ANY_NUMBER, Key, Kind, NON_NEGATIVE, POSITIVE, Settings};

/// One value of `matrix` or `signal`.
pub struct Generator<T> {
    pub name: &'static str,
    /// A key that only this generator has, and its default.
    pub parameter: Option<(Key, f64)>,
    /// Takes the parameter's value, if there is one.
    build: fn(f64) -> T,
}

/// A family of matrices, with what planning must know of it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Family {
    pub ensemble: Ensemble,
    pub storage: Storage,
    /// Whether its rows are.
    pub is_orthonormal: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Storage {
    Dense,
    /// Holds the share of each column that is stored.
    Sparse(f64),
    MatrixFree,
}

const CORRELATION: Key = Key::new("correlation", Kind::Real(|rho| rho.abs() < 1.0, "a number between -1 and 1"))
    .titled("correlation of neighbouring columns");
const DENSITY: Key = Key::new("density", Kind::Real(|share| share > 0.0 && share <= 1.0, "a number above 0, up to 1"))
    .titled("density of A");
const DYNAMIC_RANGE: Key =
    Key::new("dynamic_range", Kind::Real(|ratio| (1.0..=1e15).contains(&ratio), "a ratio from 1 to 1e15"))
        .titled("dynamic range of f");
const BLUR_WIDTH: Key = Key::new("blur_width", POSITIVE).titled("standard deviation of the blur");
pub const FALLOFF: Key =
    Key::new("falloff", Kind::Real(|power| (0.0..=20.0).contains(&power), "a number from 0 to 20"))
        .titled("falloff of the sampling with frequency");
const DECAY: Key = Key::new("decay", POSITIVE).titled("decay of f");

/// The first is the default.
pub const MATRICES: &[Generator<Family>] = &[
    Generator::plain("orthonormal-gaussian", |_| Family::orthonormal(Ensemble::OrthonormalGaussian, Storage::Dense)),
    Generator::plain("gaussian", |_| Family::new(Ensemble::Gaussian, Storage::Dense)),
    Generator::plain("rademacher", |_| Family::new(Ensemble::Rademacher, Storage::Dense)),
    Generator::with("correlated", CORRELATION, 0.9, |rho| Family::new(Ensemble::Correlated(rho), Storage::Dense)),
    Generator::with("sparse", DENSITY, 0.01, |share| Family::new(Ensemble::Sparse(share), Storage::Sparse(share))),
    Generator::plain("partial-dct", |_| Family::orthonormal(Ensemble::PartialDct, Storage::MatrixFree)),
    Generator::plain("mask", |_| Family::orthonormal(Ensemble::Mask, Storage::MatrixFree)),
    Generator::with("blur", BLUR_WIDTH, 2.0, |width| Family::new(Ensemble::Blur(width), Storage::MatrixFree)),
    Generator::plain("convolution", |_| Family::new(Ensemble::Convolution, Storage::MatrixFree)),
    Generator::with("partial-fourier", FALLOFF, 0.0, |falloff| {
        Family::orthonormal(Ensemble::PartialFourier(falloff), Storage::MatrixFree)
    }),
];

/// The first is the default.
pub const SIGNALS: &[Generator<Amplitudes>] = &[
    Generator::plain("spikes", |_| Amplitudes::Spikes),
    Generator::plain("gaussian", |_| Amplitudes::Gaussian),
    Generator::with("dynamic-range", DYNAMIC_RANGE, 1000.0, Amplitudes::DynamicRange),
    Generator::with("power-law", DECAY, 1.0, Amplitudes::PowerLaw),
];

/// One way to state the noise.
pub struct NoiseLevel {
    pub key: Key,
    pub build: fn(f64) -> Noise,
}

/// A problem gives one of them. The first, at zero, is the default.
pub const NOISE_LEVELS: &[NoiseLevel] = &[
    NoiseLevel {
        key: Key::new("noise", NON_NEGATIVE).titled("noise (‖noise‖ / ‖Af‖)"), build: Noise::Relative
    },
    NoiseLevel {
        key: Key::new("noise_sigma", NON_NEGATIVE).titled("standard deviation of the noise"),
        build: Noise::Sigma,
    },
    NoiseLevel { key: Key::new("snr_db", ANY_NUMBER).titled("SNR (dB)"), build: Noise::SnrDb },
];

impl<T> Generator<T> {
    const fn plain(name: &'static str, build: fn(f64) -> T) -> Self {
        Self { name, parameter: None, build }
    }

    const fn with(name: &'static str, key: Key, default: f64, build: fn(f64) -> T) -> Self {
        Self { name, parameter: Some((key, default)), build }
    }

    pub fn build(&self, settings: &Settings) -> T {
        (self.build)(self.parameter.map_or(0.0, |(key, default)| settings.real(key.name).unwrap_or(default)))
    }
}

impl Family {
    /// Whether m is n unless the spec says otherwise.
    pub fn sees_all(self) -> bool {
        matches!(self.ensemble, Ensemble::Blur(_) | Ensemble::Convolution)
    }

    fn new(ensemble: Ensemble, storage: Storage) -> Self {
        Self { ensemble, storage, is_orthonormal: false }
    }

    fn orthonormal(ensemble: Ensemble, storage: Storage) -> Self {
        Self { ensemble, storage, is_orthonormal: true }
    }
}
