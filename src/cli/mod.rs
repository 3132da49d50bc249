//! The command line: a client of the engine.

mod args;
mod check;
mod compare;
mod convert;
mod diff;
mod diff_git;
mod explain;
mod fmt;
mod output;
mod pictures;
mod progress;
mod runner;
mod solve;

use std::ffi::OsString;
use std::time::Instant;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};

use self::args::{Cli, Command, Family, Format};
use self::output::{Exit, Output};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::engine::generate::{self, Recipe};
use crate::host::STACK_BYTES;

/// Runs the language server, and returns whether the client ended it in good order.
pub(crate) type Server = fn() -> bool;

/// Returns the exit code. The first of the `arguments` is the program's name.
pub(crate) fn main(arguments: Vec<OsString>, server: Option<Server>) -> u8 {
    let started = Instant::now();
    hush_caught_panics();
    let arguments = with_command(arguments);
    let exit = match Cli::try_parse_from(&arguments) {
        // Windows gives the main thread an eighth of the stack that others do.
        Ok(cli) => stacker::maybe_grow(STACK_BYTES / 2, STACK_BYTES, || run(cli, started, server)),
        Err(error) => refuse(&error, &arguments),
    };
    exit as u8
}

/// A panic that the spreadsheet reader turns into an error is reported as that error alone.
fn hush_caught_panics() {
    let print = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !crate::sheet::catches_panics() {
            print(panic);
        }
    }));
}

fn run(Cli { command, color, bom }: Cli, started: Instant, server: Option<Server>) -> Exit {
    let output = |format: Format| Output::new(format, color, started).marked(bom);
    match command {
        Command::Solve(args) => output(args.format).with(|out| solve::run(&args, out)),
        Command::Check(args) => output(args.format.into()).with(|out| check::run(&args, out)),
        Command::Explain(args) => output(args.format).with(|out| explain::run(&args, out)),
        Command::Compare(args) => output(args.format.into()).with(|out| compare::run(&args, out)),
        Command::Diff(args) if args.git => output(args.format.into()).with(|out| diff_git::run(&args, out)),
        Command::Diff(args) => output(args.format.into()).with(|out| diff::run(&args, out)),
        Command::Fmt(args) => output(Format::Text).with(|out| fmt::run(&args, out)),
        Command::Convert(args) => output(Format::Text).with(|out| convert::run(&args, out)),
        Command::Generate(args) => output(Format::Text).with(|out| generate(&args, out)),
        Command::Lsp { .. } => output(Format::Text).with(|out| match server {
            Some(serve) => serve().then_some(()).ok_or(Exit::Invalid),
            None => Err(out.fail(
                Diagnostic::new(Code::Unsupported, "this build has no language server")
                    .help("install weberc with its default features"),
            )),
        }),
        Command::Completions { shell } => output(Format::Text).with(|out| {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "weberc", &mut script);
            out.stream(|stdout| stdout.write_all(&script))
        }),
    }
}

fn generate(args: &args::Generate, out: &mut Output) -> Result<(), Exit> {
    if args.chain == 0 && args.units > 1 {
        return Err(out.fail(
            Diagnostic::new(Code::Usage, "only a single unit is a 0-chain").help("pass `--chain 1` or more"),
        ));
    }
    let family =
        if args.family == Family::Plant { generate::Family::Plant } else { generate::Family::Uniform };
    let [units, positions, chain] = [args.units, args.positions, args.chain].map(|count| count as usize);
    out.stream(|stdout| {
        generate::generate(
            &Recipe { family, units, positions, chain, capacity: args.capacity, seed: args.seed },
            stdout,
        )
    })
}

/// Moves the command to the front, or puts `solve` there if the first word that is not a flag names none.
fn with_command(mut arguments: Vec<OsString>) -> Vec<OsString> {
    let mut cli = Cli::command();
    cli.build();
    let flags = || cli.get_subcommands().flat_map(|command| command.get_arguments());
    let takes_value = |word: &str| {
        flags().any(|flag| {
            flag.get_action().takes_values()
                && word.strip_prefix("--").is_some_and(|long| flag.get_long() == Some(long))
        })
    };
    let mut index = 1;
    while let Some(word) = arguments.get(index).map(|word| word.to_string_lossy()) {
        if !word.starts_with('-') || word == "-" || word == "--" {
            let command =
                if cli.find_subcommand(&*word).is_some() { arguments.remove(index) } else { "solve".into() };
            arguments.insert(1, command);
            return arguments;
        }
        index += 1 + usize::from(takes_value(&word));
    }
    if arguments
        .get(1)
        .is_some_and(|first| !["-h", "--help", "-V", "--version"].iter().any(|flag| first == flag))
    {
        arguments.insert(1, "solve".into());
    }
    arguments
}

fn refuse(error: &clap::Error, arguments: &[OsString]) -> Exit {
    let _ = error.print();
    if matches!(error.kind(), ErrorKind::DisplayHelp | ErrorKind::DisplayVersion) {
        return Exit::Done;
    }
    if arguments
        .windows(2)
        .any(|pair| pair[1] == "--format=json" || (pair[0] == "--format" && pair[1] == "json"))
    {
        let text = error.to_string();
        let message = text.split("\n\n").next().unwrap_or("").trim_start_matches("error: ");
        let usage = Diagnostic::new(Code::Usage, message).help("see `weberc --help`");
        return Output::new(Format::Json, clap::ColorChoice::Never, Instant::now()).with(|out| {
            out.record(&usage, &Default::default());
            Err(Exit::Usage)
        });
    }
    Exit::Usage
}

/// The names of the commands, for telling a misspelt one from a missing file.
fn command_names() -> Vec<String> {
    Cli::command().get_subcommands().map(|command| command.get_name().to_owned()).collect()
}
