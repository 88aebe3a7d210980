//! The user's arguments for sbatch, read as sbatch reads them: a long option may be abbreviated,
//! and short ones may share a dash.

use std::ffi::OsString;

/// These would change what the two jobs are, or queue nothing at all.
const RESERVED: [&str; 7] = [
    "array",
    "wrap",
    "wait",
    "test-only",
    "help",
    "usage",
    "version",
];
const RESERVED_LETTERS: &str = "aWhV";
/// The same, for the environment.
pub const RESERVED_VARIABLES: [&str; 2] = ["SBATCH_WAIT", "SBATCH_ARRAY_INX"];
/// Options that never take the next word as their value.
const FLAG_LETTERS: &str = "HOQsv";
const FLAGS: [&str; 18] = [
    "contiguous",
    "exclusive",
    "get-user-env",
    "hold",
    "ignore-pbs",
    "nice",
    "no-kill",
    "no-requeue",
    "overcommit",
    "oversubscribe",
    "parsable",
    "propagate",
    "quiet",
    "reboot",
    "requeue",
    "spread-job",
    "use-min-nodes",
    "verbose",
];

#[derive(Debug, Default, PartialEq)]
pub struct Options {
    /// Without `--quiet`, which would hide the job's id.
    pub words: Vec<OsString>,
    pub names_clusters: bool,
}

/// A word that cannot go to sbatch.
#[derive(Debug, PartialEq)]
pub enum Refusal {
    Reserved(String),
    /// sbatch would take it for the script to run.
    NoOption(String),
}

impl Options {
    pub fn parse(words: &[OsString]) -> Result<Self, Refusal> {
        let mut options = Self::default();
        let mut may_be_value = false;
        for word in words {
            let text = word.to_string_lossy();
            may_be_value =
                if let Some(long) = text.strip_prefix("--").filter(|long| !long.is_empty()) {
                    options.add_long(word, long)?
                } else if let Some(letters) = text
                    .strip_prefix('-')
                    .filter(|rest| rest.starts_with(char::is_alphabetic))
                {
                    options.add_letters(word, letters)?
                } else if may_be_value {
                    options.words.push(word.clone());
                    false
                } else {
                    return Err(Refusal::NoOption(text.into()));
                };
        }
        Ok(options)
    }

    /// Says whether its value may follow.
    fn add_long(&mut self, word: &OsString, long: &str) -> Result<bool, Refusal> {
        let name = long.split('=').next().unwrap_or(long);
        if RESERVED.iter().any(|reserved| reserved.starts_with(name)) {
            return Err(Refusal::Reserved(word.to_string_lossy().into()));
        }
        self.names_clusters |= "clusters".starts_with(name);
        if !(name.starts_with("qu") && "quiet".starts_with(name)) {
            self.words.push(word.clone());
        }
        Ok(name == long && !FLAGS.iter().any(|flag| flag.starts_with(name)))
    }

    /// The first letter that is no flag takes the rest of the word, or else the next word, as its
    /// value.
    fn add_letters(&mut self, word: &OsString, letters: &str) -> Result<bool, Refusal> {
        let valued = letters.trim_start_matches(|letter| FLAG_LETTERS.contains(letter));
        if valued.starts_with(|letter| RESERVED_LETTERS.contains(letter)) {
            return Err(Refusal::Reserved(word.to_string_lossy().into()));
        }
        self.names_clusters |= valued.starts_with('M');
        let flags = &letters[..letters.len() - valued.len()];
        let without_quiet = format!("-{}{valued}", flags.replace('Q', ""));
        if !flags.contains('Q') {
            self.words.push(word.clone());
        } else if without_quiet != "-" {
            self.words.push(without_quiet.into());
        }
        Ok(valued.len() == 1 && valued != "k")
    }
}

#[cfg(test)]
mod tests {
    use super::{Options, Refusal};

    fn parse(line: &str) -> Result<Options, Refusal> {
        Options::parse(&line.split(' ').map(Into::into).collect::<Vec<_>>())
    }

    #[test]
    fn every_spelling_of_a_reserved_option_is_refused() {
        for word in [
            "--wait",
            "-W",
            "-HW",
            "--wai",
            "--array=1-3",
            "--arr",
            "-a1",
            "-sa",
            "--wr=ls",
            "--test",
            "-h",
        ] {
            assert_eq!(
                parse(&format!("-c 2 {word}")),
                Err(Refusal::Reserved(word.into()))
            );
        }
        for line in [
            "job.sh",
            "--hold job.sh",
            "--time=5 job.sh",
            "-t 5 job.sh",
            "-k job.sh",
        ] {
            assert_eq!(parse(line), Err(Refusal::NoOption("job.sh".into())));
        }
    }

    #[test]
    fn only_quiet_is_taken_out_of_the_others() {
        let line = "--wait-all-nodes=1 -JWaQ -A lab --time 2:00 --qos low -pQueue --account x \
            --hint nomultithread";
        assert_eq!(parse(line).unwrap().words.join(" ".as_ref()), line);
        assert_eq!(parse("--quiet -HQp main -Q --qui"), parse("-Hp main"));
        assert!(parse("-M a,b").unwrap().names_clusters && !parse(line).unwrap().names_clusters);
    }
}
