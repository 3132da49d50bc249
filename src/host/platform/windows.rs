//! Windows.

use std::fs::{self, File};
use std::io;
use std::path::{Component, Path, Prefix};

use same_file::Handle;
use winsafe::co::{ERROR, REPLACEFILE};

use super::Standard;

pub(in crate::host) fn is_open_as(path: &Path, stream: Standard) -> bool {
    let open = match stream {
        Standard::Output => Handle::stdout(),
        Standard::Error => Handle::stderr(),
    };
    // Even a look at a pipe would use it up.
    !std::path::absolute(path).is_ok_and(|path| is_device(&path))
        && open.is_ok_and(|open| Handle::from_path(path).is_ok_and(|file| file == open))
}

pub(in crate::host) fn is_same(a: &Path, b: &Path) -> bool {
    same_file::is_same_file(a, b).unwrap_or(false)
}

/// Whether an absolute path names a device or a pipe. That of `NUL` is `\\.\NUL`, but `\\.\C:\` is a drive.
pub(in crate::host) fn is_device(path: &Path) -> bool {
    let Some(Component::Prefix(prefix)) = path.components().next() else { return false };
    matches!(prefix.kind(), Prefix::DeviceNS(name) if !name.as_encoded_bytes().ends_with(b":"))
}

/// False if the old file has another name too.
pub(in crate::host) fn can_stand_for(_: &tempfile::NamedTempFile, old: &Path) -> bool {
    File::open(old).and_then(winapi_util::file::information).is_ok_and(|old| old.number_of_links() <= 1)
}

/// By `ReplaceFileW`, which unlike a rename keeps the old file's access control list and streams. Returns false, with
/// both files as they were, where the file system or the user's rights do not allow that.
pub(in crate::host) fn replace(new: &Path, old: &Path) -> io::Result<bool> {
    // A canonical path may be of any length.
    let [new, old] = [fs::canonicalize(new)?, fs::canonicalize(old)?];
    let Some((new, old)) = new.to_str().zip(old.to_str()) else { return Ok(false) };
    // With no backup, a failure half way would delete the old file.
    let backup = format!("{new}.old");
    match winsafe::ReplaceFile(old, new, Some(&backup), REPLACEFILE::default()) {
        Ok(()) => {
            let _ = fs::remove_file(&backup);
            Ok(true)
        }
        Err(
            ERROR::ACCESS_DENIED | ERROR::NOT_SUPPORTED | ERROR::INVALID_FUNCTION | ERROR::INVALID_PARAMETER,
        ) => Ok(false),
        // This failure alone leaves the old file under the backup's name.
        Err(ERROR::UNABLE_TO_MOVE_REPLACEMENT_2) if fs::rename(&backup, old).is_err() => {
            Err(io::Error::other(format!("it could not be replaced; its old text is in {backup}")))
        }
        Err(error) => Err(io::Error::from_raw_os_error(error.raw().cast_signed())),
    }
}

pub(in crate::host) fn sync(file: &File) -> io::Result<()> {
    file.sync_all()
}
