use super::args::Check;
use super::output::{Exit, Output};
use super::runner::Runner;
use crate::base::name::printable;
use crate::host::files::display_name;
use crate::report::json::schema::{Model, Status};
use crate::report::{imports, json, text};

pub(super) fn run(args: &Check, out: &mut Output) -> Result<(), Exit> {
    let runner = Runner::new(&args.changes, &args.resources, out);
    let (mut models, mut result) = (Vec::new(), Ok(()));
    for path in &args.models {
        let file = display_name(path);
        let (loaded, summaries) = runner.load_with_imports(path, out);
        let read = imports::text(&summaries);
        let imports = Some(summaries.sheets.into_iter().map(Into::into).collect());
        let drawings = summaries.layers.into_iter().map(Into::into).collect();
        match loaded {
            Ok(loaded) => {
                let (plant, needs) = (&loaded.plant, runner.ask(out, |session| session.needs(&loaded.plant)));
                out.text += &text::check(&file, plant, needs);
                out.text += &read;
                models.push(Model {
                    file,
                    status: Status::Valid,
                    shape: Some(json::shape(plant)),
                    needs: Some(needs.map(Into::into)),
                    imports,
                    drawings,
                });
            }
            Err(Exit::Stopped) => return Err(Exit::Stopped),
            Err(exit) => {
                if !read.is_empty() {
                    out.text += &format!("{}: invalid\n{read}", printable(&file));
                }
                models.push(Model {
                    file,
                    status: Status::Invalid,
                    shape: None,
                    needs: None,
                    imports,
                    drawings,
                });
                result = Err(exit);
            }
        }
    }
    out.json(|json| {
        json.status = if result.is_ok() { Status::Valid } else { Status::Invalid };
        match <[Model; 1]>::try_from(models) {
            Ok([only]) => {
                (json.shape, json.needs, json.imports, json.drawings) =
                    (only.shape, only.needs, only.imports, only.drawings)
            }
            Err(several) => json.models = Some(several),
        }
    });
    runner.add_stats(out);
    result
}
