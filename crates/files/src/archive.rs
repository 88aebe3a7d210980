//! A zip file, which may be a workbook, NumPy's .npz, or an archive of other files.

use std::io;

use zip::{CompressionMethod, ZipArchive};

use crate::buffer::{MAX_BUFFERED_BYTES, too_large, unpack};
use crate::error::Parsed;
use crate::input::Input;
use crate::source::{Wanted, listing};

const DATA_ENDINGS: [&str; 14] = [
    "csv", "tsv", "tab", "dat", "data", "npy", "npz", "mat", "mtx", "svm", "libsvm", "xlsx", "xls",
    "ods",
];
const METHODS: [CompressionMethod; 3] = [
    CompressionMethod::Stored,
    CompressionMethod::Deflated,
    CompressionMethod::Bzip2,
];

pub type Zip = ZipArchive<Box<dyn Input>>;

pub fn open(input: Box<dyn Input>) -> Parsed<Zip> {
    ZipArchive::new(input).map_err(|error| {
        format!("the archive is truncated or damaged ({error}); copy or save it again")
    })
}

/// Without folders, and without the hidden files that macOS adds.
pub fn members(zip: &Zip) -> Vec<String> {
    let is_shown = |name: &String| {
        let file = file_name(name);
        !file.is_empty() && !file.starts_with('.') && !name.starts_with("__MACOSX")
    };
    zip.file_names()
        .flatten()
        .map(|name| name.into_owned())
        .filter(is_shown)
        .collect()
}

/// The wanted member. What follows a colon in the wanted name is left in `wanted`, for use within
/// that member.
pub fn pick(members: &[String], wanted: &mut Wanted) -> Parsed<String> {
    if members.is_empty() {
        return Err("the archive holds no file".into());
    }
    if let Some(name) = wanted.name {
        let (name, rest) = name
            .split_once(':')
            .map_or((name, None), |(name, rest)| (name, Some(rest)));
        wanted.name = rest;
        let found = only(members, |member| member == name)
            .or_else(|| only(members, |member| file_name(member) == name))
            .or_else(|| only(members, |member| stem(member) == name));
        return found.ok_or(format!(
            "no single member is named `{name}`; the archive holds {}",
            listing(members)
        ));
    }
    let is_data = |member: &str| {
        member
            .to_lowercase()
            .split('.')
            .skip(1)
            .any(|part| DATA_ENDINGS.contains(&part))
    };
    let found = only(members, |_| true)
        .or_else(|| {
            wanted
                .usual_names
                .iter()
                .find_map(|usual| only(members, |member| stem(member) == *usual))
        })
        .or_else(|| only(members, is_data))
        .ok_or(format!(
            "the archive holds {}; name one as FILE:NAME",
            listing(members)
        ))?;
    wanted.notes.push(format!("took the member `{found}`"));
    Ok(found)
}

pub fn extract(zip: &mut Zip, name: &str) -> Parsed<Vec<u8>> {
    let member = zip
        .by_name(name)
        .map_err(|error| format!("cannot unpack this ({error}); unzip it first"))?;
    if !METHODS.contains(&member.compression()) {
        return Err(
            "of zip's methods, only deflate and bzip2 are supported; unzip it first".into(),
        );
    }
    if member.size() > MAX_BUFFERED_BYTES {
        return Err(too_large());
    }
    drop(member);
    unpack(|sink| io::copy(&mut zip.by_name(name)?, sink).map(drop))
}

fn only(members: &[String], fits: impl Fn(&str) -> bool) -> Option<String> {
    let mut fitting = members.iter().filter(|member| fits(member));
    fitting.next().filter(|_| fitting.next().is_none()).cloned()
}

fn file_name(member: &str) -> &str {
    member.rsplit(['/', '\\']).next().unwrap_or(member)
}

fn stem(member: &str) -> &str {
    file_name(member).split('.').next().unwrap_or(member)
}
