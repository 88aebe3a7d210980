//! One problem, as the later stages see it.

use std::path::Path;

use anyhow::{Context, Result, anyhow};
use trustspa_lasso::Matrix;
use trustspa_lasso::internal::{log_spaced, support_of};

use super::bases::{BASIS, IDENTITY};
use super::design::{BYTES_PER_LISTED_ENTRY, Design, Observation, Size};
use super::files::Files;
use super::generated::Generated;
use super::keys::{Fault, MATRIX, MEASUREMENTS, PATH_FROM, PATH_POINTS, SPARSITY, UNKNOWNS};
use crate::base::settings::{Settings, Value};
use crate::methods::Hint;
use crate::spec::draw::Draw;

/// One point of a block's grid.
pub struct ProblemSpec {
    pub block: usize,
    /// The label and the swept values; empty if the spec has one unlabelled problem.
    pub name: String,
    /// The keys, with defaults filled in, for hashing and for showing. Nothing is computed from them.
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
}

/// Equal for problems with the same A, and the same picture if they have one.
#[derive(PartialEq, Eq, Hash)]
pub struct MatrixIdentity(String);

impl ProblemSpec {
    pub(super) fn read(
        block: usize,
        mut settings: Settings,
        folder: &Path,
        name: impl Fn(&Settings) -> String,
    ) -> Result<Self, Fault> {
        let data = match Files::read(&settings) {
            Some(files) => Data::Files(files),
            None => Data::Generated(Generated::read(&mut settings, folder)?),
        };
        let path = settings.real(PATH_FROM.name).zip(settings.count(PATH_POINTS.name).map(|points| points as usize));
        let sparsity = settings.count(SPARSITY.name).map(|count| count as usize);
        Ok(Self { block, name: name(&settings), settings, sparsity, data, path })
    }

    /// `None` if the problem comes from files.
    pub fn generated(&self) -> Option<&Generated> {
        if let Data::Generated(generated) = &self.data { Some(generated) } else { None }
    }

    pub fn has_truth(&self) -> bool {
        match &self.data {
            Data::Generated(_) => true,
            Data::Files(files) => files.has_signal(),
        }
    }

    /// Whether the truth has this to tell.
    pub fn knows(&self, hint: Hint) -> bool {
        self.has_truth() && (hint != Hint::Sparsity || self.generated().is_none_or(Generated::is_sparse))
    }

    pub fn is_picture(&self) -> bool {
        self.generated().is_some_and(|generated| generated.picture().is_some())
    }

    /// The settings in its cells' keys. Cells that were stored before there were bases name none.
    pub fn hashed_settings(&self) -> Settings {
        self.settings.only(|name| name != BASIS.name || self.settings.text(name) != Some(IDENTITY))
    }

    /// The seed of this draw's noise. A trial's matrix and signal have the same one.
    pub fn noise_seed(&self, draw: Draw) -> u64 {
        draw.noise_seed(self.generated().map_or(0, |generated| generated.matrix.seed))
    }

    pub fn is_noiseless(&self) -> bool {
        self.generated().is_some_and(Generated::is_noiseless)
    }

    pub(in crate::spec) fn matrix_free_cause(&self) -> Option<String> {
        self.generated()?.matrix.matrix_free_cause()
    }

    pub fn matrix_identity(&self) -> MatrixIdentity {
        MatrixIdentity(match &self.data {
            Data::Generated(generated) => format!("{:?}", (generated.matrix, generated.picture())),
            Data::Files(files) => format!("{files:?}"),
        })
    }

    /// The size of A, and the hash of any files. Files are read for this, so their faults show before
    /// any work starts, and their size joins the settings.
    pub fn inspect(&mut self, folder: &Path, notes: &mut Vec<String>) -> Result<(Size, String)> {
        let Design { operator, contents, given, .. } = match &self.data {
            Data::Generated(generated) => {
                let file = generated.picture().filter(|picture| picture.is_file());
                let (_, contents) = file.map(|file| file.load(folder, notes)).transpose()?.unwrap_or_default();
                return Ok((generated.matrix.size(), contents));
            }
            Data::Files(files) => files.load(folder, notes).map_err(with_hint_at_keys)?,
        };
        let (rows, columns) = (operator.rows(), operator.columns());
        self.sparsity = given.and_then(|given| given.truth).map(|truth| support_of(&truth).len());
        self.settings.set(MATRIX, Value::Text("file".into()));
        self.settings.set(MEASUREMENTS.name, Value::Count(rows as u64));
        self.settings.set(UNKNOWNS.name, Value::Count(columns as u64));
        let stored_entries = operator.as_matrix().map(Matrix::stored_entries).map(|count| count as f64);
        Ok((Size { rows, columns, stored_entries, bytes_per_entry: BYTES_PER_LISTED_ENTRY }, contents))
    }

    pub fn design(&self, folder: &Path, draw: Draw) -> Result<Design> {
        match &self.data {
            Data::Generated(generated) => generated.design(folder, draw),
            Data::Files(files) => files.load(folder, &mut Vec::new()),
        }
    }

    /// y and the truth, on a design of this problem's matrix.
    pub fn observe(&self, design: &Design, draw: Draw) -> Result<Observation> {
        match &self.data {
            Data::Generated(generated) => generated.observe(design, draw),
            Data::Files(_) => design.given.clone().context("this design was not read from files"),
        }
    }

    /// The solves in one cell.
    pub fn path_length(&self) -> usize {
        self.path.map_or(1, |(_, points)| points)
    }

    /// `end`, after the path that leads to it if there is one.
    pub fn path_to(&self, end: f64) -> Vec<f64> {
        let Some((start, points)) = self.path else { return vec![end] };
        let steps = points - 1;
        (0..steps).map(|i| log_spaced(start, end, i as f64 / steps as f64)).chain([end]).collect()
    }
}

fn with_hint_at_keys(error: anyhow::Error) -> anyhow::Error {
    let is_about_flags = error.to_string().contains(" --");
    let hint = if is_about_flags {
        "\n(in a spec, such a flag is a key of [problem], as in header = true or missing = \"drop\")"
    } else {
        ""
    };
    anyhow!("{error}{hint}")
}
