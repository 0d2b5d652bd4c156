//! Certificates in other programs' formats.

pub(crate) mod coq;
pub(crate) mod mprime;

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// Whether both paths lead to one existing file.
pub(crate) fn is_same_file(first: &Path, second: &Path) -> bool {
    matches!((first.canonicalize(), second.canonicalize()), (Ok(a), Ok(b)) if a == b)
}

/// Puts `bytes` at `target`, whole or not at all. A file that is replaced keeps its permissions.
pub(crate) fn write_whole(target: &Path, bytes: &[u8]) -> io::Result<()> {
    let existing = target.metadata().ok();
    // A rename would replace a pipe, a device or a link instead of writing to it.
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        return fs::write(target, bytes);
    }
    let (target, draft) = with_draft(target)?;
    let mut file = File::create_new(&draft)?;
    existing
        .map_or(Ok(()), |existing| file.set_permissions(existing.permissions()))
        .and_then(|()| file.write_all(bytes))
        .and_then(|()| file.sync_all())
        .and_then(|()| fs::rename(&draft, &target))
        .inspect_err(|_| drop(fs::remove_file(&draft)))
}

/// Finds out before a long computation whether [`write_whole`] will have a place to write.
pub(crate) fn require_writable(target: &Path) -> io::Result<()> {
    match target.metadata() {
        Ok(existing) if existing.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
        Ok(existing) if !existing.is_file() => Ok(()),
        _ => {
            let (_, draft) = with_draft(target)?;
            File::create_new(&draft).and_then(|_| fs::remove_file(&draft))
        }
    }
}

/// Where `target` leads, and a name beside it. Process numbers would clash on a shared file system.
fn with_draft(target: &Path) -> io::Result<(PathBuf, PathBuf)> {
    let target = target.canonicalize().unwrap_or_else(|_| target.to_owned());
    let unique = getrandom::u32().map_err(io::Error::other)?;
    let draft = target.with_added_extension(format!("{unique:08x}.part"));
    Ok((target, draft))
}
