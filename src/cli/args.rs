use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ColorChoice, Parser, Subcommand, ValueEnum};

use crate::base::bytes::Bytes;
use crate::base::limits::{POSITIONS, UNITS};
use crate::compile::model::{Overrides, Pin};
use crate::shape::Kind;

const EXAMPLES: &str = "\
Examples:
  weberc plant.weber                      Solve a model
  weberc plant.weber --plan plant.svg     Also draw the floor plan
  weberc plant.weber --pin pump=yard      Ask what if
  weberc explain plant.weber pump         Price every position for one unit
  weberc diff HEAD:plant.weber plant.weber
                                          See what an edit does to the optimum

Exit codes:
  0 done, and proved optimal   1 wrong input or a failed check   2 wrong command line
  3 no layout is allowed       4 stopped before a proof";

/// Decides where each unit of a plant should stand, and proves that no layout costs less.
#[derive(Parser)]
#[command(name = "weberc", version, after_help = EXAMPLES, arg_required_else_help = true)]
#[command(override_usage = "weberc [OPTIONS] <MODEL>\n       weberc [OPTIONS] <COMMAND>")]
pub(super) struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// When to use colour
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    pub color: ColorChoice,
    /// Start CSV with a byte-order mark, which Excel needs for names outside ASCII
    #[arg(long, global = true)]
    pub bom: bool,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Find the best layout (the default command)
    #[command(
        after_help = "Examples:\n  weberc plant.weber --save plant.layout --report plant.html\n  weberc plant.weber --set lift=6 --best 3\n  weberc plant.weber --max-moves 2\n  weberc plant.weber --time-limit 60 --format json"
    )]
    Solve(Solve),
    /// Check models without solving them
    #[command(after_help = "Example:\n  weberc check models/*.weber")]
    Check(Check),
    /// Show how much the best total rises if a unit must stand elsewhere; on floors, the rules that bind
    #[command(
        after_help = "Examples:\n  weberc explain plant.weber\n  weberc explain plant.weber pump --format csv"
    )]
    Explain(Explain),
    /// Price a saved layout and list the moves to an optimum
    #[command(after_help = "Example:\n  weberc compare plant.weber plant.layout --require-optimal")]
    Compare(Compare),
    /// Show what changed in meaning between two models, and what that does to the optimum
    #[command(
        after_help = "Examples:\n  weberc diff old.weber new.weber\n  weberc diff main:plant.weber plant.weber\n  weberc diff --git v1..v2\n  weberc diff plant.weber --set price=0.07"
    )]
    Diff(Diff),
    /// Format models and layouts in place
    #[command(after_help = "Example:\n  weberc fmt --check *.weber")]
    Fmt(Fmt),
    /// Convert by file extension: from .weber, .wcsp, .uai or .dat, to .weber, .wcsp or .lp
    #[command(after_help = "Example:\n  weberc convert plant.weber plant.lp")]
    Convert(Convert),
    /// Write a random model to standard output
    #[command(
        after_help = "Example:\n  weberc generate --units 40 --positions 49 --chain 2 --seed 1 --family plant"
    )]
    Generate(Generate),
    /// Run the language server on standard input and output
    Lsp {
        /// Accepted because many editors pass it
        #[arg(long, hide = true)]
        stdio: bool,
        /// Likewise. The server ends when its input does
        #[arg(long = "clientProcessId", hide = true)]
        client_process_id: Option<u64>,
    },
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(weberc completions bash)")]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub(super) struct Solve {
    /// A .weber, .wcsp, .uai or QAPLIB .dat file, or - for standard input
    pub model: PathBuf,
    /// The form of the result
    #[arg(long, default_value = "text")]
    pub format: Format,
    /// `chain` runs the published recurrence over the checker's order, with no pruning
    #[arg(long, default_value = "auto")]
    pub method: Method,
    /// Also list the K cheapest layouts
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    pub best: Option<u32>,
    /// Start from this layout, and never end with a dearer one
    #[arg(long, value_name = "FILE.layout")]
    pub start: Option<PathBuf>,
    /// Also write the layout; one that is still optimal is left as it is
    #[arg(long, value_name = "FILE.layout")]
    pub save: Option<PathBuf>,
    #[command(flatten)]
    pub pictures: Pictures,
    #[command(flatten)]
    pub changes: WhatIf,
    #[command(flatten)]
    pub resources: Resources,
}

#[derive(Args)]
pub(super) struct Check {
    #[arg(required = true, value_name = "MODEL")]
    pub models: Vec<PathBuf>,
    /// The form of the result
    #[arg(long, default_value = "text")]
    pub format: PlainFormat,
    #[command(flatten)]
    pub changes: WhatIf,
    #[command(flatten)]
    pub resources: Resources,
}

#[derive(Args)]
pub(super) struct Explain {
    pub model: PathBuf,
    /// Show every position for this unit alone
    pub unit: Option<String>,
    /// The form of the result
    #[arg(long, default_value = "text")]
    pub format: Format,
    #[command(flatten)]
    pub changes: WhatIf,
    #[command(flatten)]
    pub resources: Resources,
}

#[derive(Args)]
pub(super) struct Compare {
    pub model: PathBuf,
    pub layout: PathBuf,
    /// Exit with 1 unless the layout is optimal
    #[arg(long)]
    pub require_optimal: bool,
    /// The form of the result
    #[arg(long, default_value = "text")]
    pub format: PlainFormat,
    #[command(flatten)]
    pub pictures: Pictures,
    #[command(flatten)]
    pub changes: WhatIf,
    #[command(flatten)]
    pub resources: Resources,
}

#[derive(Args, Clone)]
pub(super) struct Diff {
    /// A file, or REVISION:PATH to read it and its spreadsheets from git
    #[arg(required = false, required_unless_present = "git", default_value_if("git", "true", "HEAD"))]
    pub old: PathBuf,
    /// Likewise. Without it, OLD as it is written is compared with what the flags make of it
    #[arg(required_unless_present_any = ["set", "pin", "shape", "max_moves", "git"])]
    pub new: Option<PathBuf>,
    /// Compare every model that git tracks. OLD and NEW are then revisions, or OLD is a range; by default, HEAD and the work tree
    #[arg(long, conflicts_with_all = ["plan", "report"])]
    pub git: bool,
    /// Print and solve nothing if there is no change in meaning, and else name the model first
    #[arg(long)]
    pub only_changed: bool,
    /// The form of the result
    #[arg(long, default_value = "text")]
    pub format: PlainFormat,
    #[command(flatten)]
    pub pictures: Pictures,
    #[command(flatten)]
    pub changes: WhatIf,
    #[command(flatten)]
    pub resources: Resources,
}

#[derive(Args)]
pub(super) struct Fmt {
    /// Files to format, or - to filter standard input
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Change nothing, and exit with 1 if a file would change
    #[arg(long)]
    pub check: bool,
}

#[derive(Args)]
pub(super) struct Convert {
    #[arg(value_name = "IN")]
    pub input: PathBuf,
    #[arg(value_name = "OUT")]
    pub output: PathBuf,
    #[command(flatten)]
    pub changes: WhatIf,
}

#[derive(Args)]
pub(super) struct Generate {
    /// How many units
    #[arg(long, value_name = "J", value_parser = clap::value_parser!(u32).range(1..=UNITS.most as i64))]
    pub units: u32,
    /// How many positions
    #[arg(long, value_name = "V", value_parser = clap::value_parser!(u32).range(1..=POSITIONS.most as i64))]
    pub positions: u32,
    /// How many of the following units each is linked to
    #[arg(long, value_name = "N")]
    pub chain: u32,
    /// The same seed gives the same model
    #[arg(long, value_name = "S", default_value_t = 0)]
    pub seed: u64,
    #[arg(long, default_value = "uniform")]
    pub family: Family,
    /// Give every position this capacity
    #[arg(long, value_name = "C")]
    pub capacity: Option<u32>,
}

#[derive(Args, Clone)]
pub(super) struct Pictures {
    /// Also write a report for a review
    #[arg(long, value_name = "FILE.html")]
    pub report: Option<PathBuf>,
    /// Also draw the plan, as SVG or for CAD; may be repeated
    #[arg(long, value_name = "FILE.svg|FILE.dxf")]
    pub plan: Vec<PathBuf>,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "What if")]
pub(super) struct WhatIf {
    /// Use this shape instead of the model's
    #[arg(long)]
    shape: Option<Shape>,
    /// Give a `let` another value
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    set: Vec<String>,
    /// Hold a unit to a position, or to a point such as (12, 40)
    #[arg(long, value_name = "UNIT=PLACE", value_parser = assignment)]
    pin: Vec<String>,
    /// Move at most K units from where they stand today; for `compare`, from the saved layout
    #[arg(long, value_name = "K")]
    max_moves: Option<usize>,
}

impl WhatIf {
    /// The flags that change the model, as they would be typed.
    pub fn spelled(&self) -> String {
        let shape = self.overrides().shape.map(|kind| format!("--shape {}", kind.name()));
        let sets = self.set.iter().map(|set| format!("--set {set}"));
        let pins = self.pin.iter().map(|pin| format!("--pin {pin}"));
        let moves = self.max_moves.map(|most| format!("--max-moves {most}"));
        Vec::from_iter(shape.into_iter().chain(sets).chain(pins).chain(moves)).join(" ")
    }

    pub fn overrides(&self) -> Overrides {
        let kind = |shape| match shape {
            Shape::Chain => Kind::Chain,
            Shape::Band => Kind::Band,
            Shape::Any => Kind::Any,
        };
        Overrides {
            shape: self.shape.map(kind),
            sets: self
                .set
                .iter()
                .filter_map(|set| set.split_once('='))
                .map(|(name, value)| (name.into(), value.into()))
                .collect(),
            pins: self.pin.iter().map(|text| Pin { text: text.clone(), equals: None }).collect(),
            max_moves: self.max_moves,
            memory: None,
        }
    }
}

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Resources")]
pub(super) struct Resources {
    /// [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// As in 500M or 2G [default: half of what the machine allows]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub memory: Option<Bytes>,
    /// Stop with the best layout so far, counted from the start
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub time_limit: Option<Duration>,
    /// Add the time of each stage, relaxations, lane type and peak table memory
    #[arg(long)]
    pub stats: bool,
    /// Show how a long solve is going; off a terminal, `always` writes plain lines
    #[arg(long, value_name = "WHEN", default_value = "auto")]
    pub progress: When,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub(super) enum When {
    #[default]
    Auto,
    Always,
    Never,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum Format {
    Text,
    Json,
    Csv,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum PlainFormat {
    Text,
    Json,
}

impl From<PlainFormat> for Format {
    fn from(format: PlainFormat) -> Self {
        if format == PlainFormat::Json { Self::Json } else { Self::Text }
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum Method {
    Auto,
    Chain,
}

#[derive(Clone, Copy, ValueEnum)]
enum Shape {
    Chain,
    Band,
    Any,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum Family {
    /// Every cost is a whole number from 1 to 1000
    Uniform,
    /// Positions on a square grid, and links that cost a flow times the distance
    Plant,
}

fn assignment(text: &str) -> Result<String, &'static str> {
    let has_both_sides = text.match_indices('=').any(|(at, _)| at > 0 && at + 1 < text.len());
    has_both_sides.then(|| text.to_owned()).ok_or("expected a name, `=` and a value")
}

fn size(text: &str) -> Result<Bytes, &'static str> {
    let upper = text.trim().to_uppercase();
    let bare = upper.strip_suffix("IB").or(upper.strip_suffix('B')).unwrap_or(&upper);
    let scaled = ['K', 'M', 'G', 'T']
        .into_iter()
        .zip(1..)
        .find_map(|(letter, power)| Some((bare.strip_suffix(letter)?, 1024f64.powi(power))));
    let (number, factor) = scaled.unwrap_or((bare, 1.0));
    let bytes = number.trim().parse::<f64>().ok().map(|number| number * factor);
    bytes
        .filter(|bytes| bytes.is_finite() && *bytes >= 1.0)
        .map(Bytes)
        .ok_or("expected a size such as 500M or 2G")
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a number of seconds, such as 10 or 0.5")
}
