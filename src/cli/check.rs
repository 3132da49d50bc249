use super::args::Check;
use super::output::{Exit, Output};
use super::runner::Runner;
use crate::base::name::printable;
use crate::host::files::display_name;
use crate::report::json::schema::Model;
use crate::report::{imports, text};

pub(super) fn run(args: &Check, out: &mut Output) -> Result<(), Exit> {
    let runner = Runner::new(&args.changes, &args.resources, out);
    let (mut models, mut result) = (Vec::new(), Ok(()));
    for path in &args.models {
        let file = display_name(path);
        let (loaded, summaries) = runner.load_with_imports(path, out);
        let read = imports::text(&summaries);
        let valid = match &loaded {
            Ok(loaded) => {
                let (plant, needs) = (&loaded.plant, runner.ask(out, |session| session.needs(&loaded.plant)));
                out.text += &text::check(&file, plant, needs);
                Some((plant, needs))
            }
            Err(Exit::Stopped) => return Err(Exit::Stopped),
            Err(exit) => {
                if !read.is_empty() {
                    out.text += &format!("{}: invalid\n", printable(&file));
                }
                result = Err(*exit);
                None
            }
        };
        out.text += &read;
        models.push(Model::checked(file, valid, summaries));
    }
    out.json(|json| json.add_checked(models));
    runner.add_stats(out);
    result
}
