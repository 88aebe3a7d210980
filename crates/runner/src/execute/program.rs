//! Runs a solver in another process, by the protocol in docs/commands.md.

use std::fs::{self, File};
use std::io::{BufWriter, Read, Seek, SeekFrom};
use std::path::{self, Path};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, anyhow, bail, ensure};
use serde::Deserialize;
use serde_json::json;
use trustspa_files::{Reader, Source};
use trustspa_lasso::{Matrix, Operator, Problem};

use super::answer::Answer;
use super::process;
use super::tracer::Tracer;
use crate::base::npy;
use crate::base::text::read_text;
use crate::methods::{Goal, Program};

const PROTOCOL: u32 = 1;
const THREAD_VARIABLES: [&str; 6] = [
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
    "JULIA_NUM_THREADS",
];
const MESSAGE_BYTES: u64 = 600;

#[derive(Deserialize)]
struct Reply {
    seconds: f64,
    iterations: Option<u64>,
    /// The time at which each `checkpoint-K.npy` was reached.
    #[serde(default)]
    checkpoints: Vec<f64>,
}

pub fn run(
    program: &Program,
    spec_folder: &Path,
    problem: &Problem,
    taus: &[f64],
    tracer: Option<&mut Tracer>,
) -> Result<Answer> {
    let scratch = tempfile::Builder::new()
        .prefix("trustspa-")
        .tempdir()
        .context("cannot make a temporary folder")?;
    let folder = path::absolute(scratch.path())?;
    let matrix = problem
        .operator()
        .as_matrix()
        .context("a program needs a stored matrix")?;
    write_request(&folder, matrix, problem.measurements(), taus, program)
        .context("cannot write the program's input")?;

    let mut log = tempfile::tempfile()?;
    let answer = execute(program, spec_folder, &folder, &log).and_then(|()| {
        read_answer(&folder, matrix.columns(), taus.len().max(1), tracer)
            .context("the program's answer is bad")
    });
    answer.map_err(|error| {
        let said = tail(&mut log).unwrap_or_default();
        let message = format!(
            "{error:#}{}{said}",
            if said.is_empty() { "" } else { "; it said: " }
        );
        // The folder's name is random, and runs.csv must be repeatable.
        anyhow!(message.replace(&folder.display().to_string(), "FOLDER"))
    })
}

fn write_request(
    folder: &Path,
    matrix: &Matrix,
    y: &[f64],
    taus: &[f64],
    program: &Program,
) -> Result<()> {
    let create = |name: &str| File::create(folder.join(name)).map(BufWriter::new);
    let rows = matrix.rows();
    let columns = matrix.columns();
    let entries = matrix.stored_entries();
    let each_column = || (0..columns).map(|j| matrix.column(j));
    let values = each_column().flat_map(|column| column.values().iter().copied());
    if matrix.is_sparse() {
        let indices = each_column()
            .flat_map(|column| column.rows().unwrap_or_default().iter().map(|&i| i as i32));
        let ends = each_column().scan(0, |end, column| {
            *end += column.values().len() as i32;
            Some(*end)
        });
        npy::write(create("A_data.npy")?, &[entries], values)?;
        npy::write(create("A_indices.npy")?, &[entries], indices)?;
        npy::write(
            create("A_indptr.npy")?,
            &[columns + 1],
            [0].into_iter().chain(ends),
        )?;
    } else {
        npy::write(create("A.npy")?, &[rows, columns], values)?;
    }
    npy::write(create("y.npy")?, &[rows], y.iter().copied())?;
    let mut request = json!({
        "protocol": PROTOCOL, "rows": rows, "columns": columns, "sparse": matrix.is_sparse(), "taus": taus, "tolerance": program.tolerance,
    });
    match program.goal {
        Goal::Lasso | Goal::Penalized | Goal::Free => {}
        Goal::Sparsity(count) => request["target_sparsity"] = count.into(),
        Goal::ResidualBound(bound) => request["residual_bound"] = bound.into(),
    }
    Ok(fs::write(folder.join("request.json"), request.to_string())?)
}

fn execute(program: &Program, spec_folder: &Path, folder: &Path, log: &File) -> Result<()> {
    let name = &program.words[0];
    let home = path::absolute(spec_folder.join("."))?;
    let mut command = Command::new(process::locate(name, &home));
    command
        .args(&program.words[1..])
        .arg(folder)
        .current_dir(home)
        .envs(THREAD_VARIABLES.map(|name| (name, "1")));
    command
        .stdin(Stdio::null())
        .stdout(log.try_clone()?)
        .stderr(log.try_clone()?);
    match process::run(&mut command, program.time_limit)
        .with_context(|| format!("cannot start `{name}`"))?
    {
        Some(status) if status.success() => Ok(()),
        Some(status) => bail!("the program failed ({status})"),
        None => bail!(
            "the program was stopped at its time_limit of {:?}",
            program.time_limit
        ),
    }
}

fn read_answer(
    folder: &Path,
    unknowns: usize,
    taus: usize,
    tracer: Option<&mut Tracer>,
) -> Result<Answer> {
    let reply: Reply =
        serde_json::from_str(&read_text(&folder.join("result.json"))?).context("result.json")?;
    ensure!(
        reply
            .checkpoints
            .iter()
            .chain([&reply.seconds])
            .all(|seconds| (0.0..1e9).contains(seconds)),
        "a time is out of range"
    );
    let vector =
        |name: &str, length| Reader::default().vector(&Source::parse(folder.join(name)), length);
    let estimates = vector("f.npy", unknowns * taus)?
        .chunks(unknowns)
        .map(<[f64]>::to_vec)
        .collect();
    if let Some(tracer) = tracer {
        for (k, &seconds) in reply.checkpoints.iter().enumerate() {
            tracer.hold(
                seconds,
                None,
                vector(&format!("checkpoint-{k}.npy"), unknowns)?,
            );
        }
    }
    Ok(Answer {
        estimates,
        status: None,
        iterations: reply.iterations,
        products: None,
        seconds: reply.seconds,
        note: None,
    })
}

/// The end of the program's output, on one line.
fn tail(log: &mut File) -> std::io::Result<String> {
    let mut bytes = Vec::new();
    log.seek(SeekFrom::Start(
        log.metadata()?.len().saturating_sub(MESSAGE_BYTES),
    ))?;
    log.take(MESSAGE_BYTES).read_to_end(&mut bytes)?;
    let text = String::from_utf8_lossy(&bytes).replace(char::is_control, " ");
    Ok(text.split_whitespace().collect::<Vec<_>>().join(" "))
}
