use super::args::{Convert, Resources};
use super::output::{Exit, Output};
use super::runner::Runner;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::compile::formats::Format;
use crate::host::writing::{check_target, write_streamed};
use crate::report::export::{Written, writer};

pub(super) fn run(args: &Convert, out: &mut Output) -> Result<(), Exit> {
    let Some(write) = Format::of(&args.output.to_string_lossy()).and_then(writer) else {
        let error = Diagnostic::new(
            Code::Usage,
            format!("`{}` does not end in a format that can be written", args.output.display()),
        );
        return Err(out.fail(error.help("end its name in .weber, .wcsp or .lp")));
    };
    let loaded = Runner::new(&args.changes, &Resources::default(), out).load(&args.input, out)?;
    let converted = check_target(&args.output, &loaded.inputs).and_then(|()| write(&loaded.plant));
    match converted.and_then(|Written { write, notes }| write_streamed(&args.output, write).map(|()| notes)) {
        Ok(notes) => {
            for note in &notes {
                out.tell(note, &loaded.sources);
            }
        }
        Err(error) => {
            out.tell(&error, &loaded.sources);
            return Err(Exit::Invalid);
        }
    }
    Ok(())
}
