//! Linux, macOS and their kin.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs::{self, File, Metadata};
use std::io;
use std::os::fd::AsFd;
use std::os::unix::fs::{MetadataExt, fchown};
use std::path::Path;

use super::Standard;

pub(in crate::host) fn is_open_as(path: &Path, stream: Standard) -> bool {
    let handle = match stream {
        Standard::Output => io::stdout().as_fd().try_clone_to_owned(),
        Standard::Error => io::stderr().as_fd().try_clone_to_owned(),
    };
    are_same(handle.and_then(|handle| File::from(handle).metadata()), fs::metadata(path))
}

pub(in crate::host) fn is_same(a: &Path, b: &Path) -> bool {
    are_same(fs::metadata(a), fs::metadata(b))
}

fn are_same(a: io::Result<Metadata>, b: io::Result<Metadata>) -> bool {
    matches!((a, b), (Ok(a), Ok(b)) if (a.dev(), a.ino()) == (b.dev(), b.ino()))
}

/// Whether an absolute path names something that is already open.
pub(in crate::host) fn is_device(path: &Path) -> bool {
    (path.starts_with("/dev/fd") || path.starts_with("/proc")) && path.exists()
}

/// Gives `new` the old file's owner, attributes and access control list. False if that cannot be done, or the old file
/// has another name too.
pub(in crate::host) fn can_stand_for(new: &tempfile::NamedTempFile, old: &Path) -> bool {
    let is_owned =
        |old: Metadata| old.nlink() == 1 && fchown(new.as_file(), Some(old.uid()), Some(old.gid())).is_ok();
    fs::metadata(old).is_ok_and(is_owned) && copy_attributes(old, new.path()).is_ok()
}

/// Puts a file that `can_stand_for` another in its place, and returns true.
pub(in crate::host) fn replace(new: &Path, old: &Path) -> io::Result<bool> {
    fs::rename(new, old).map(|()| true)
}

/// Linux keeps the access control list among them.
fn copy_attributes(old: &Path, new: &Path) -> io::Result<()> {
    let (wanted, inherited) = (attributes(old)?, attributes(new)?);
    for name in inherited.keys().filter(|name| !wanted.contains_key(*name)) {
        xattr::remove(new, name)?;
    }
    for (name, value) in wanted.iter().filter(|(name, value)| inherited.get(*name) != Some(value)) {
        xattr::set(new, name, value)?;
    }
    #[cfg(target_os = "macos")]
    if let Ok(list) = exacl::getfacl(old, None)
        && exacl::getfacl(new, None)? != list
    {
        exacl::setfacl(&[new], &list, None)?;
    }
    Ok(())
}

fn attributes(path: &Path) -> io::Result<BTreeMap<OsString, Vec<u8>>> {
    // Some file systems have none to list.
    let names = xattr::list(path).into_iter().flatten();
    // macOS puts these on most files, and lets no program set or remove them.
    let names = names.filter(|name| name != "com.apple.provenance" && name != "com.apple.macl");
    names.map(|name| xattr::get(path, &name).map(|value| (name, value.unwrap_or_default()))).collect()
}

pub(in crate::host) fn sync(file: &File) -> io::Result<()> {
    let synced = file.sync_all();
    // There that is `F_FULLFSYNC`, which network shares refuse.
    #[cfg(target_os = "macos")]
    {
        use rustix::io::Errno;
        if let Some(Errno::NOTSUP | Errno::NOTTY | Errno::INVAL) =
            synced.as_ref().err().and_then(Errno::from_io_error)
        {
            return Ok(rustix::fs::fsync(file)?);
        }
    }
    synced
}
