//! What differs between systems in telling files apart and in replacing one.

#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

#[cfg(unix)]
pub(super) use self::unix::*;
#[cfg(windows)]
pub(super) use self::windows::*;

#[derive(Clone, Copy)]
pub(super) enum Standard {
    Output,
    Error,
}
