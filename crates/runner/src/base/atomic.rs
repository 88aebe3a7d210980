//! Writes whole files or nothing.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use tempfile::TempPath;

const PARTIAL_PREFIX: &str = ".trustspa-partial-";
const MOST_LINKS: usize = 40;

/// A file that is written in full, beside the place that it is meant for.
pub struct Draft {
    file: TempPath,
    destination: PathBuf,
}

impl Draft {
    pub fn new(path: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<Self> {
        let write = || -> Result<Self> {
            let destination = behind_links(path);
            let folder = folder_of(&destination);
            fs::create_dir_all(folder)?;
            let mut builder = tempfile::Builder::new();
            // The umask decides, as for any other file.
            #[cfg(unix)]
            builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
            let partial = builder.prefix(PARTIAL_PREFIX).tempfile_in(folder)?;
            let mut writer = BufWriter::new(partial.as_file());
            fill(&mut writer)?;
            writer
                .into_inner()
                .map_err(|error| error.into_error())?
                .sync_all()?;
            Ok(Self {
                file: partial.into_temp_path(),
                destination,
            })
        };
        write().with_context(|| format!("cannot write {}", path.display()))
    }

    pub fn path(&self) -> &Path {
        &self.file
    }

    /// Readers see the old file or the whole new one, whatever happens. The caller has made sure
    /// that the old one is ours.
    pub fn publish(self) -> Result<()> {
        let published = self
            .file
            .persist(&self.destination)
            .map_err(|error| error.error);
        published.with_context(|| format!("cannot write {}", self.destination.display()))
    }
}

pub fn write_bytes(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    Draft::new(path, |writer| Ok(writer.write_all(bytes.as_ref())?))?.publish()
}

/// Copies a file that is about to be replaced to a name that nothing has, such as
/// `summary.kept-1.tex`.
pub fn keep_copy(path: &Path) -> Result<PathBuf> {
    let ending = path.extension().unwrap_or_default().display();
    let copy = || -> io::Result<PathBuf> {
        let mut original = File::open(path)?;
        for number in 1u64.. {
            let kept = path.with_extension(format!("kept-{number}.{ending}"));
            let mut file = match File::create_new(&kept) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => continue,
                created => created?,
            };
            // A private file stays private. Some file systems have no permissions.
            let _ = file.set_permissions(original.metadata()?.permissions());
            io::copy(&mut original, &mut file)?;
            return file.sync_all().map(|()| kept);
        }
        Err(ErrorKind::AlreadyExists.into())
    };
    copy().with_context(|| {
        format!(
            "cannot keep a copy of {}, so it was not replaced",
            path.display()
        )
    })
}

/// Whether writing here would destroy nothing.
pub fn is_vacant(path: &Path) -> bool {
    path.metadata()
        .map_or(true, |found| found.is_file() && found.len() == 0)
}

pub fn is_partial(path: &Path) -> bool {
    path.file_name()
        .is_some_and(|name| name.to_string_lossy().starts_with(PARTIAL_PREFIX))
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

/// A symbolic link is the user's, so the file behind it is replaced, and the link stays.
fn behind_links(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let Ok(target) = fs::read_link(&path) else {
            break;
        };
        path = folder_of(&path).join(target);
    }
    path
}

#[test]
fn a_failed_write_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("runs.csv");
    write_bytes(&path, "old").unwrap();
    let failure = Draft::new(&path, |writer| {
        writer.write_all(&[0; 100_000])?;
        anyhow::bail!("the disk is full")
    });
    assert!(format!("{:#}", failure.err().unwrap()).contains("runs.csv: the disk is full"));
    assert_eq!(fs::read_to_string(&path).unwrap(), "old");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}
