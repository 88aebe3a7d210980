//! A problem whose A and noise are drawn from seeds.

use std::path::Path;

use anyhow::{Context, Result};
use trustspa_problems::{Amplitudes, Ensemble, Extent, Noise};

use super::bases;
use super::design::{Design, Observation};
use super::generators::{Choice, FALLOFF, MATRICES, NOISE_LEVELS, SIGNALS};
use super::keys::{
    self, Fault, MATRIX, MEASUREMENT_RATIO, MEASUREMENTS, SEED, SIGNAL, SPARSITY, SPARSITY_RATIO,
    UNKNOWNS,
};
use super::matrix::RandomMatrix;
use super::picture::PictureSpec;
use super::scene::Scene;
use crate::base::settings::{Key, Settings, Value};
use crate::spec::draw::Draw;

/// A picture's energy lies in its low frequencies, which even sampling would mostly miss.
const FALLOFF_FOR_PICTURES: f64 = 2.0;

#[derive(Debug, Clone)]
pub struct Generated {
    pub matrix: RandomMatrix,
    truth: Truth,
    /// k/m, if the spec gives the sparsity so.
    pub sparsity_ratio: Option<f64>,
    noise: Noise,
}

#[derive(Debug, Clone)]
enum Truth {
    /// Without a sparsity, no entry is zero.
    Drawn(Amplitudes, Option<usize>),
    Picture(PictureSpec),
}

impl Generated {
    /// Fills the defaults into `settings`, and removes the keys that do not apply.
    pub fn read(settings: &mut Settings, folder: &Path) -> Result<Self, Fault> {
        let picture = PictureSpec::read(settings, folder)?;
        let generator = choose(MATRIX, MATRICES, settings);
        if picture.is_some() {
            settings.set_default(FALLOFF.name, Value::Real(FALLOFF_FOR_PICTURES));
        } else {
            choose(SIGNAL, SIGNALS, settings);
        }
        settle_parameters(settings);
        let family = generator.build(settings);
        let extent = read_extent(settings, picture.as_ref())?;
        let rows = read_count(
            settings,
            [MEASUREMENTS, MEASUREMENT_RATIO],
            extent.entries(),
        );
        let rows = rows
            .or(family.is_square_by_default().then_some(extent.entries()))
            .ok_or_else(|| missing(MEASUREMENTS))?;
        settings.set(MEASUREMENTS.name, Value::Count(rows as u64));
        settings.set_default(SEED.name, Value::Count(1));

        let basis = bases::read(settings, extent).map_err(|cause| (bases::LEVELS.name, cause))?;
        let seed = settings.count(SEED.name).unwrap_or(1);
        let matrix = RandomMatrix {
            name: generator.name,
            family,
            rows,
            extent,
            basis,
            seed,
        };
        let truth = match picture {
            Some(picture) => Truth::Picture(picture),
            None => read_signal(settings, &matrix)?,
        };
        matrix.check(if settings.has(MEASUREMENT_RATIO.name) {
            MEASUREMENT_RATIO.name
        } else {
            MEASUREMENTS.name
        })?;
        Ok(Self {
            matrix,
            truth,
            sparsity_ratio: settings.real(SPARSITY_RATIO.name),
            noise: read_noise(settings),
        })
    }

    pub fn picture(&self) -> Option<&PictureSpec> {
        if let Truth::Picture(picture) = &self.truth {
            Some(picture)
        } else {
            None
        }
    }

    /// Whether the truth has a number of nonzeros to speak of.
    pub fn is_sparse(&self) -> bool {
        matches!(self.truth, Truth::Drawn(_, Some(_)))
    }

    pub fn design(&self, folder: &Path, draw: Draw) -> Result<Design> {
        let mut design = Design::new(self.matrix.draw(draw)?);
        if let Some(picture) = self.picture() {
            let (pixels, contents) = picture.load(folder, &mut Vec::new())?;
            design.scene = Some(Scene::new(
                picture.extent,
                pixels,
                self.matrix.basis,
                self.matrix.is_whole_blur(),
            )?);
            design.contents = contents;
        }
        Ok(design)
    }

    pub fn observe(&self, design: &Design, draw: Draw) -> Result<Observation> {
        let seed = self.matrix.seed;
        let unknowns = self.matrix.columns();
        let truth = match self.truth {
            Truth::Drawn(amplitudes, sparsity) => amplitudes.draw(
                unknowns,
                sparsity.unwrap_or(unknowns),
                draw.instance_seed(seed),
            )?,
            Truth::Picture(_) => design
                .scene
                .as_ref()
                .context("this design has no picture")?
                .coefficients(),
        };
        let measurements =
            self.noise
                .measure(design.operator.as_ref(), &truth, draw.noise_seed(seed));
        Ok(Observation {
            measurements,
            truth: Some(truth),
        })
    }

    pub fn is_noiseless(&self) -> bool {
        matches!(self.noise, Noise::Relative(0.0) | Noise::Sigma(0.0))
    }

    /// Whether it is the problem of Adhikari, Erway, Lockhart and Marcia, under any seed.
    pub fn is_the_papers(&self) -> bool {
        let RandomMatrix {
            family,
            rows,
            extent,
            basis,
            ..
        } = self.matrix;
        (family.ensemble, rows, extent, basis)
            == (
                Ensemble::OrthonormalGaussian,
                1024,
                Extent::line(4096),
                None,
            )
            && matches!(self.truth, Truth::Drawn(Amplitudes::Spikes, Some(160)))
            && self.noise == Noise::Relative(0.05)
    }
}

fn missing(key: Key) -> Fault {
    (key.name, format!("[problem] needs `{}`", key.name))
}

fn choose<T>(
    key: &'static str,
    generators: &'static [Choice<T>],
    settings: &mut Settings,
) -> &'static Choice<T> {
    let chosen = generators
        .iter()
        .find(|entry| settings.text(key) == Some(entry.name))
        .unwrap_or(&generators[0]);
    settings.set_default(key, Value::Text(chosen.name.into()));
    chosen
}

fn settle_parameters(settings: &mut Settings) {
    for parameter in keys::parameters() {
        if settings.text(parameter.owner) == Some(parameter.choice) {
            settings.set_default(parameter.key.name, Value::Real(parameter.default));
        } else {
            settings.remove(parameter.key.name);
        }
    }
}

fn read_extent(settings: &mut Settings, picture: Option<&PictureSpec>) -> Result<Extent, Fault> {
    let given = settings.count(UNKNOWNS.name).map(|count| count as usize);
    let Some(&PictureSpec { extent, .. }) = picture else {
        return given.map(Extent::line).ok_or_else(|| missing(UNKNOWNS));
    };
    if given.is_some_and(|given| given != extent.entries()) {
        let cause = format!(
            "the picture has {} × {} pixels, which set `unknowns`",
            extent.width, extent.height
        );
        return Err((UNKNOWNS.name, format!("{cause}; leave the key out")));
    }
    settings.set(UNKNOWNS.name, Value::Count(extent.entries() as u64));
    Ok(extent)
}

/// The count, which joins `settings` if they give it as a share of `whole`.
fn read_count(settings: &mut Settings, [count, ratio]: [Key; 2], whole: usize) -> Option<usize> {
    if let Some(ratio) = settings.real(ratio.name) {
        settings.set(
            count.name,
            Value::Count((ratio * whole as f64).round().max(1.0) as u64),
        );
    }
    settings.count(count.name).map(|count| count as usize)
}

fn read_signal(settings: &mut Settings, matrix: &RandomMatrix) -> Result<Truth, Fault> {
    let amplitudes = choose(SIGNAL, SIGNALS, settings).build(settings);
    let columns = matrix.columns();
    match read_count(settings, [SPARSITY, SPARSITY_RATIO], matrix.rows) {
        None if !matches!(amplitudes, Amplitudes::PowerLaw(_)) => Err(missing(SPARSITY)),
        Some(sparsity) if sparsity > columns => {
            let key = if settings.has(SPARSITY_RATIO.name) {
                SPARSITY_RATIO
            } else {
                SPARSITY
            };
            Err((
                key.name,
                format!("a sparsity of {sparsity} is above the {columns} unknowns"),
            ))
        }
        sparsity => Ok(Truth::Drawn(amplitudes, sparsity)),
    }
}

fn read_noise(settings: &mut Settings) -> Noise {
    let level = NOISE_LEVELS
        .iter()
        .find(|level| settings.has(level.key.name))
        .unwrap_or(&NOISE_LEVELS[0]);
    settings.set_default(level.key.name, Value::Real(0.0));
    (level.build)(settings.real(level.key.name).unwrap_or(0.0))
}
