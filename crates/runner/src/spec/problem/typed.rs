//! One problem, as the later stages see it.

use std::path::Path;

use anyhow::{Context, Result};
use trustspa_lasso::internal::{count_nonzeros, log_spaced};

use super::bases::{BASIS, IDENTITY};
use super::design::{Design, Observation, Size};
use super::files::Files;
use super::generated::Generated;
use super::keys::{Fault, MATRIX, MEASUREMENTS, PATH_FROM, PATH_POINTS, SPARSITY, UNKNOWNS};
use super::plugged::Plugged;
use crate::base::settings::{Key, Settings, Value};
use crate::methods::Hint;
use crate::plug_ins::Generator;
use crate::spec::draw::Draw;

/// One point of a block's grid.
pub struct ProblemSpec {
    pub block: usize,
    /// The label and the swept values; empty if the spec has one unlabelled problem.
    pub name: String,
    /// The keys, with defaults filled in, for hashing and for showing. Nothing is computed from
    /// them.
    pub settings: Settings,
    /// The true k, if there is one. That of a file is known once it is inspected.
    pub sparsity: Option<usize>,
    data: Data,
    /// The τ at which a warm-started path starts, and its number of values.
    path: Option<(f64, usize)>,
}

enum Data {
    Generated(Generated),
    Files(Files),
    Plugged(Plugged),
}

/// Equal for problems with the same A, and the same picture if they have one.
#[derive(PartialEq, Eq, Hash)]
pub struct MatrixIdentity(String);

impl ProblemSpec {
    /// A `generator` from outside comes with the first draw of the sweep.
    pub(super) fn read(
        block: usize,
        mut settings: Settings,
        folder: &Path,
        generator: Option<(&Generator, Draw)>,
        name: impl Fn(&Settings) -> String,
    ) -> Result<Self, Fault> {
        let data = if let Some((generator, first)) = generator {
            Data::Plugged(Plugged::read(generator, &mut settings, first)?)
        } else if let Some(files) = Files::read(&settings) {
            Data::Files(files)
        } else {
            Data::Generated(Generated::read(&mut settings, folder)?)
        };
        let count = |key: Key| settings.count(key.name).map(|count| count as usize);
        let path = settings.real(PATH_FROM.name).zip(count(PATH_POINTS));
        let sparsity = match &data {
            Data::Plugged(plugged) => plugged.sparsity,
            _ => count(SPARSITY),
        };
        Ok(Self {
            block,
            name: name(&settings),
            settings,
            sparsity,
            data,
            path,
        })
    }

    pub fn is_from_files(&self) -> bool {
        matches!(self.data, Data::Files(_))
    }

    /// Whether its cells under different noise seeds have the same A, which can then be built once.
    pub fn shares_matrix_across_noise(&self) -> bool {
        !matches!(self.data, Data::Plugged(_))
    }

    /// `None` unless the problem comes from the built-in generators.
    pub fn generated(&self) -> Option<&Generated> {
        if let Data::Generated(generated) = &self.data {
            Some(generated)
        } else {
            None
        }
    }

    pub fn has_truth(&self) -> bool {
        match &self.data {
            Data::Generated(_) => true,
            Data::Files(files) => files.has_signal(),
            Data::Plugged(plugged) => plugged.sparsity.is_some(),
        }
    }

    /// Whether the truth can give a solver this hint.
    pub fn knows(&self, hint: Hint) -> bool {
        self.has_truth()
            && (hint != Hint::Sparsity || self.generated().is_none_or(Generated::is_sparse))
    }

    pub fn is_picture(&self) -> bool {
        self.generated()
            .is_some_and(|generated| generated.picture().is_some())
    }

    /// The settings in its cells' keys. Cells that were stored before there were bases name none.
    pub fn hashed_settings(&self) -> Settings {
        self.settings
            .only(|name| name != BASIS.name || self.settings.text(name) != Some(IDENTITY))
    }

    /// The seed of this draw's noise. A trial's matrix and signal have the same one.
    pub fn noise_seed(&self, draw: Draw) -> u64 {
        draw.noise_seed(match &self.data {
            Data::Generated(generated) => generated.matrix.seed,
            Data::Files(_) => 0,
            Data::Plugged(plugged) => plugged.seed,
        })
    }

    pub fn is_noiseless(&self) -> bool {
        self.generated().is_some_and(Generated::is_noiseless)
    }

    pub(in crate::spec) fn matrix_free_cause(&self) -> Option<String> {
        match &self.data {
            Data::Generated(generated) => generated.matrix.matrix_free_cause(),
            Data::Files(_) => None,
            Data::Plugged(plugged) => plugged
                .is_matrix_free
                .then(|| format!("\"{}\"", plugged.name())),
        }
    }

    pub fn matrix_identity(&self) -> MatrixIdentity {
        MatrixIdentity(match &self.data {
            Data::Generated(generated) => format!("{:?}", (generated.matrix, generated.picture())),
            Data::Files(files) => format!("{files:?}"),
            Data::Plugged(_) => format!("{:?}", self.settings),
        })
    }

    /// The size of A, and the hash of any files. Files are read for this, so their faults show
    /// before any work starts, and their size joins the settings.
    pub fn inspect(&mut self, folder: &Path, notes: &mut Vec<String>) -> Result<(Size, String)> {
        let Design {
            operator,
            contents,
            given,
            ..
        } = match &self.data {
            Data::Generated(generated) => {
                let file = generated.picture().filter(|picture| picture.is_file());
                let (_, contents) = file
                    .map(|file| file.load(folder, notes))
                    .transpose()?
                    .unwrap_or_default();
                return Ok((generated.matrix.size(), contents));
            }
            Data::Files(files) => files.load(folder, notes)?,
            Data::Plugged(plugged) => return Ok((plugged.size, String::new())),
        };
        let size = Size::of(operator.as_ref());
        self.sparsity = given
            .and_then(|given| given.truth)
            .as_deref()
            .map(count_nonzeros);
        self.settings.set(MATRIX, Value::Text("file".into()));
        self.settings
            .set(MEASUREMENTS.name, Value::Count(size.rows as u64));
        self.settings
            .set(UNKNOWNS.name, Value::Count(size.columns as u64));
        Ok((size, contents))
    }

    pub fn design(&self, folder: &Path, draw: Draw) -> Result<Design> {
        match &self.data {
            Data::Generated(generated) => generated.design(folder, draw),
            Data::Files(files) => files.load(folder, &mut Vec::new()),
            Data::Plugged(plugged) => plugged.design(draw),
        }
    }

    /// y and the truth, on a design of this problem's matrix.
    pub fn observe(&self, design: &Design, draw: Draw) -> Result<Observation> {
        match &self.data {
            Data::Generated(generated) => generated.observe(design, draw),
            Data::Files(_) | Data::Plugged(_) => design
                .given
                .clone()
                .context("this design came without measurements"),
        }
    }

    /// The solves in one cell.
    pub fn path_length(&self) -> usize {
        self.path.map_or(1, |(_, points)| points)
    }

    /// `end`, after the path that leads to it if there is one.
    pub fn path_to(&self, end: f64) -> Vec<f64> {
        let Some((start, points)) = self.path else {
            return vec![end];
        };
        let steps = points - 1;
        (0..steps)
            .map(|i| log_spaced(start, end, i as f64 / steps as f64))
            .chain([end])
            .collect()
    }
}
