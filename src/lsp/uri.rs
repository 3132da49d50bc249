//! Between file paths and URIs. A URI is kept as the editor wrote it, since many leave spaces and brackets raw.

use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b':').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// `None` unless the URI names a file of this machine. For a `git:` revision of one, that is the file in the work tree.
pub(super) fn path_of(uri: &str) -> Option<PathBuf> {
    let (scheme, rest) = uri.split(['?', '#']).next()?.split_once(':')?;
    let (host, path) = match rest.strip_prefix("//") {
        Some(rest) => rest.split_at(rest.find('/')?),
        None => ("", rest),
    };
    let path = percent_decode_str(path)
        .decode_utf8()
        .ok()
        .filter(|_| ["file", "git"].iter().any(|known| scheme.eq_ignore_ascii_case(known)))?;
    match host {
        "" | "localhost" if cfg!(windows) => Some(path.trim_start_matches('/').into()),
        "" | "localhost" => Some(path.as_ref().into()),
        _ => cfg!(windows).then(|| format!("//{host}{path}").into()),
    }
}

/// `None` unless the path is absolute.
pub(super) fn uri_of(path: &Path) -> Option<String> {
    let text = path.to_str().filter(|_| path.is_absolute())?.replace(MAIN_SEPARATOR, "/");
    let start = match text.as_bytes() {
        [b'/', b'/', ..] if cfg!(windows) => "file:",
        [b'/', ..] => "file://",
        _ => "file:///",
    };
    Some(format!("{start}{}", utf8_percent_encode(&text, ESCAPED)))
}

#[test]
#[cfg(unix)]
fn paths_come_back_as_they_were() {
    let path = Path::new("/plants/цех [2] #1?/50%.csv");
    assert_eq!(path_of(&uri_of(path).unwrap()).as_deref(), Some(path));
    assert_eq!(path_of("file://localhost/a%20b.weber"), Some("/a b.weber".into()));
    assert_eq!(path_of("file:/a.weber"), Some("/a.weber".into()));
    assert_eq!(path_of("untitled:/a.weber"), None);
}
