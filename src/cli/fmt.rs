use std::path::Path;

use super::args::Fmt;
use super::output::{Exit, Output};
use crate::base::decode::decode;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::base::source::Sources;
use crate::compile::layout::Layout;
use crate::host::files::{display_name, is_standard_input, read, unreadable};
use crate::host::writing::write_whole;

pub(super) fn run(args: &Fmt, out: &mut Output) -> Result<(), Exit> {
    let mut result = Ok(());
    for path in &args.files {
        let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
        let filtered = format(path, args.check, &mut sources, &mut diagnostics);
        out.text.extend(filtered);
        out.tell_all(&diagnostics, &sources);
        if diagnostics.errors() > 0 {
            result = Err(Exit::Invalid);
        }
    }
    result
}

/// Returns the text if it belongs on standard output.
fn format(path: &Path, check: bool, sources: &mut Sources, diagnostics: &mut Diagnostics) -> Option<String> {
    let name = display_name(path);
    let bytes = diagnostics.note(read(path).map_err(|cause| Box::new(unreadable(&name, &cause, sources))))?;
    let file = diagnostics.note(decode(sources, &name, bytes.clone()))?;
    let source = &sources[file];
    let formatted = match path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("layout")) {
        true => Layout::read(file, sources, diagnostics)?.text(),
        false => crate::compile::syntax::format(file, &source.text, diagnostics)?,
    };
    let changes = formatted.as_bytes() != bytes;
    if check && changes {
        let error = Diagnostic::new(Code::NotFormatted, format!("`{name}` is not formatted"))
            .in_file(file)
            .help(format!("run `weberc fmt {name}`"));
        let same = source.text.bytes().zip(formatted.bytes()).take_while(|(old, new)| old == new).count();
        diagnostics.push(match formatted == source.text {
            true => error.help(
                "only its encoding or line ends differ: the canonical ones are UTF-8 with no mark, and LF",
            ),
            false => error.label(
                file.span(source.line_range(source.line_of(same))),
                "the first line that would change",
            ),
        });
    } else if !check && is_standard_input(path) {
        return Some(formatted);
    } else if changes {
        diagnostics.note(write_whole(path, &formatted));
    }
    None
}
