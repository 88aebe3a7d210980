//! A folder of output that users keep files in too. A list of hashes tells ours from theirs.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::base::atomic::{Draft, is_vacant, keep_copy, write_bytes};
use crate::base::hash::hash_of_file;

const LIST: &str = ".trustspa-files";
const HEADING: &str =
    "# format 1: the files that trustspa wrote here, each after its hash. It replaces no others.";

pub struct OutputFolder {
    folder: PathBuf,
    /// For each name, the hashes of what we wrote under it. An interrupted report leaves several.
    known: BTreeMap<String, BTreeSet<String>>,
    written: BTreeMap<String, String>,
    /// Until the list exists, it has to be started with all that is known.
    has_list: bool,
    warnings: Vec<String>,
}

#[derive(PartialEq)]
enum Owner {
    Nobody,
    Us,
    /// We wrote a file of this name, but not these contents.
    Editor,
    User,
}

impl OutputFolder {
    /// `inherited` names what a report wrote here before the folder had a list.
    pub fn open(folder: &Path, inherited: impl FnOnce() -> Vec<String>) -> Self {
        let list = fs::read(folder.join(LIST)).ok();
        let mut known = BTreeMap::<String, BTreeSet<String>>::new();
        if let Some(list) = &list {
            for (hash, name) in String::from_utf8_lossy(list)
                .lines()
                .filter_map(|line| line.split_once("  "))
            {
                known.entry(name.into()).or_default().insert(hash.into());
            }
        } else {
            for name in inherited() {
                known.extend(
                    fingerprint(&folder.join(&name))
                        .ok()
                        .map(|hash| (name, [hash].into())),
                );
            }
        }
        // A list from elsewhere must not reach outside the folder.
        known.retain(|name, _| !name.starts_with('.') && !name.contains(['/', '\\', ':']));
        Self {
            folder: folder.into(),
            known,
            written: BTreeMap::new(),
            has_list: list.is_some(),
            warnings: Vec::new(),
        }
    }

    /// For the files without which there is no report.
    pub fn require_room_for(&self, name: &str) -> Result<()> {
        let path = self.folder.join(name);
        ensure!(
            is_vacant(&path) || (path.is_file() && self.known.contains_key(name)),
            "{} is in the way, and trustspa did not write it; move it, or change the option `out` \
             or the spec's `name`",
            path.display()
        );
        Ok(())
    }

    pub fn put(&mut self, name: &str, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.fill(name, |file| Ok(file.write_all(bytes.as_ref())?))
    }

    /// A user's file of this name stays, and an edited one of ours is copied first.
    pub fn fill(
        &mut self,
        name: &str,
        fill: impl FnOnce(&mut dyn Write) -> Result<()>,
    ) -> Result<()> {
        let path = self.folder.join(name);
        let owner = self.owner_of(name);
        if owner == Owner::User {
            let advice = "Move it and run `trustspa report` to get ours";
            self.warnings.push(format!(
                "{} was left as it is, since trustspa did not write it. {advice}.",
                path.display()
            ));
            return Ok(());
        }
        let draft = Draft::new(&path, fill)?;
        let hash = fingerprint(draft.path())?;
        if owner == Owner::Editor && fingerprint(&path)? != hash {
            let kept = keep_copy(&path)?;
            self.warnings.push(format!(
                "{} had been edited, so it was kept as {}",
                path.display(),
                kept.display()
            ));
        }
        // Listed first, so that no crash leaves a file of ours that looks like the user's.
        self.announce(name, &hash)
            .with_context(|| format!("cannot write {}", self.folder.join(LIST).display()))?;
        self.written.insert(name.into(), hash);
        draft.publish()
    }

    /// Removes the untouched files of earlier reports that this one has no use for, and returns
    /// what the user should know.
    pub fn finish(self) -> Result<Vec<String>> {
        for name in self
            .known
            .keys()
            .filter(|name| !self.written.contains_key(*name))
        {
            let path = self.folder.join(name);
            if self.owner_of(name) == Owner::Us && !path.is_symlink() {
                fs::remove_file(&path)
                    .with_context(|| format!("cannot remove {}", path.display()))?;
            }
        }
        let lines = self.written.iter().map(|(name, hash)| line(name, hash));
        write_bytes(
            &self.folder.join(LIST),
            format!("{HEADING}\n{}", lines.collect::<String>()),
        )?;
        Ok(self.warnings)
    }

    fn owner_of(&self, name: &str) -> Owner {
        let path = self.folder.join(name);
        match self.known.get(name).filter(|_| path.is_file()) {
            _ if is_vacant(&path) => Owner::Nobody,
            Some(hashes) if fingerprint(&path).is_ok_and(|hash| hashes.contains(&hash)) => {
                Owner::Us
            }
            Some(_) => Owner::Editor,
            None => Owner::User,
        }
    }

    fn announce(&mut self, name: &str, hash: &str) -> Result<()> {
        let mut text = String::new();
        if !self.has_list {
            text += &format!("{HEADING}\n");
            for (name, hashes) in &self.known {
                text.extend(hashes.iter().map(|hash| line(name, hash)));
            }
        }
        text += &line(name, hash);
        fs::create_dir_all(&self.folder)?;
        File::options()
            .append(true)
            .create(true)
            .open(self.folder.join(LIST))?
            .write_all(text.as_bytes())?;
        self.has_list = true;
        Ok(())
    }
}

fn line(name: &str, hash: &str) -> String {
    format!("{hash}  {name}\n")
}

fn fingerprint(path: &Path) -> Result<String> {
    let hash = hash_of_file(path).with_context(|| format!("cannot read {}", path.display()))?;
    Ok(hash[..32].into())
}
