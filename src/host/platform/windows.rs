//! Windows.

use std::fs::File;
use std::io;
use std::path::{Component, Path, Prefix};

use same_file::Handle;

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

/// Never: a file that is moved over another brings its own access control list, and parts the other from its hard links.
pub(in crate::host) fn can_stand_for(_: &tempfile::NamedTempFile, _: &Path) -> bool {
    false
}

pub(in crate::host) fn sync(file: &File) -> io::Result<()> {
    file.sync_all()
}
