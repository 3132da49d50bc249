use super::args::{Explain, Format};
use super::output::{Exit, Output};
use super::runner::Runner;
use crate::engine::{Findings, named_unit};
use crate::report::explanation;

pub(super) fn run(args: &Explain, out: &mut Output) -> Result<(), Exit> {
    let runner = Runner::new(&args.changes, &args.resources, out).interruptible();
    let mut loaded = runner.load(&args.model, out)?;
    let unit = args.unit.as_ref().map(|name| named_unit(&loaded.plant, name, &mut loaded.sources));
    let (plant, sources) = (&loaded.plant, &loaded.sources);
    let unit = unit.transpose().map_err(|error| {
        out.tell(&error, sources);
        Exit::Invalid
    })?;
    let found = runner.ask(out, |session| match (out.format, unit) {
        (Format::Text, None) => session.overview(plant),
        _ => session.explanation(plant, unit),
    });
    loaded.conclude(&found.solved, out);
    match out.format {
        Format::Text => out.text = explanation::text(&found, plant, sources),
        Format::Json => out.json(|json| json.add_explanation(&found, plant, sources)),
        Format::Csv => out.text = explanation::csv(&found, plant),
    }
    if let (Format::Csv, Some(Findings::Binding(_))) = (out.format, &found.findings) {
        out.remark(
            "on floors, CSV has only the chosen places; the rules that bind are in the text and the JSON",
        );
    }
    runner.add_stats(out);
    Exit::unless_done(found.solved.status)
}
