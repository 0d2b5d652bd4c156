//! Certificates in other programs' formats.

pub(crate) mod coq;

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

/// Whether both paths lead to one existing file.
pub(crate) fn is_same_file(first: &Path, second: &Path) -> bool {
    matches!((first.canonicalize(), second.canonicalize()), (Ok(a), Ok(b)) if a == b)
}

/// Puts `bytes` at `target`, whole or not at all.
pub(crate) fn write_whole(target: &Path, bytes: &[u8]) -> io::Result<()> {
    // A rename would replace a pipe, a device or a link instead of writing to it.
    if target.metadata().is_ok_and(|existing| !existing.is_file()) {
        return fs::write(target, bytes);
    }
    let target = target.canonicalize().unwrap_or_else(|_| target.to_owned());
    let draft = target.with_added_extension(format!("{}.part", std::process::id()));
    let mut file = File::create_new(&draft)?;
    file.write_all(bytes)
        .and_then(|()| file.sync_all())
        .and_then(|()| fs::rename(&draft, &target))
        .inspect_err(|_| drop(fs::remove_file(&draft)))
}
