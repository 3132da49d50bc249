//! Every command that solves, against the time limit, the signals and the memory limit.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use serde_json::Value;

use crate::support::{Folder, WEBERC, codes};

const COMMANDS: [&str; 7] = [
    "m.weber",
    "m.weber --best 100",
    "m.weber --report m.html --plan m.svg --save saved.layout",
    "explain m.weber",
    "compare m.weber m.layout",
    "diff m.weber m.weber",
    "diff m.weber m.weber --report m.html",
];

const UNITS: usize = 300;

/// A model on 2,500 positions that no command finishes, with a layout of it.
fn hopeless() -> Folder {
    let mut model = String::from("distance manhattan\ngrid g 50 x 50 step (1, 1) capacity 1\n");
    let mut layout = String::new();
    for unit in 0..UNITS {
        let (column, row) = (1 + unit * 7 % 5, 1 + unit * 11 % 3);
        model += &format!("unit u{unit}: {} * distance(here, g_{column}_{row})\n", 1 + unit % 4);
        for earlier in unit.saturating_sub(2)..unit {
            model += &format!("link u{earlier} -- u{unit}: {} * distance\n", 1 + (unit + 3 * earlier) % 9);
        }
        layout += &format!("u{unit}: g_{}_{}\n", 1 + unit % 50, 1 + unit / 50);
    }
    let folder = Folder::with(&model);
    folder.write("m.layout", layout);
    folder
}

#[track_caller]
fn assert_stopped_with_a_layout(result: &Value, command: &str) {
    assert_eq!(result["status"], "stopped", "{command}");
    assert_eq!(result["units"].as_array().unwrap().len(), UNITS, "{command}");
    assert!(result["lower_bound"].as_i64().unwrap() < result["total"].as_i64().unwrap(), "{command}");
}

#[test]
fn the_time_and_memory_limits_end_every_command_with_a_layout() {
    let folder = hopeless();
    let cap = if cfg!(target_os = "linux") { "ulimit -d 400000;" } else { "" };
    for command in COMMANDS {
        let limits = "--time-limit 2 --memory 100M --threads 2";
        let result = folder.shell(&format!("{cap} weberc {command} {limits} --format json")).exits(4).json();
        assert_stopped_with_a_layout(&result, command);
    }
}

#[test]
fn a_new_model_with_no_layout_is_infeasible_though_the_old_one_was_stopped() {
    let folder = hopeless();
    folder.write("n.weber", "position a, b\nunit u\nrequire u at a\nrequire u at b");
    let result = folder.run("diff m.weber n.weber --time-limit 4 --format json").exits(3).json();
    assert_eq!((result["status"].as_str(), &result["lower_bound"]), (Some("infeasible"), &Value::Null));
}

#[test]
fn a_signal_ends_every_command_with_a_layout() {
    let folder = hopeless();
    for (command, signal) in COMMANDS.into_iter().flat_map(|command| [(command, "INT"), (command, "TERM")]) {
        let mut run = folder.command(WEBERC);
        run.args(command.split(' ')).args(["--format", "json", "--progress", "always"]);
        let mut run = run.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut said = BufReader::new(run.stderr.take().unwrap()).lines();
        assert!(said.any(|line| line.unwrap().contains(" s: best")), "{command}");
        folder.shell(&format!("kill -{signal} {}", run.id())).exits(0);
        let ended = run.wait_with_output().unwrap();
        assert_eq!(ended.status.code(), Some(4), "{command}");
        assert_stopped_with_a_layout(&serde_json::from_slice(&ended.stdout).unwrap(), command);
    }
}

#[test]
fn a_time_limit_ends_a_programme_that_is_too_long() {
    let folder = Folder::new();
    folder.generate(&format!("--units {UNITS} --positions 12 --chain 12"));
    assert_stopped_with_a_layout(
        &folder.run("m.weber --time-limit 2 --format json").exits(4).json(),
        "solve",
    );
}

#[test]
fn a_run_with_no_room_for_a_proof_says_so_and_goes_on() {
    let folder = Folder::new();
    folder.generate("--units 30 --positions 100 --chain 29");
    let mut run = folder.command(WEBERC);
    run.args(["m.weber", "--memory", "64M", "--format", "json"]);
    let mut run = run.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut said = BufReader::new(run.stderr.take().unwrap()).lines();
    assert!(said.any(|line| line.unwrap().contains("No search for a proof fits")));
    folder.shell(&format!("kill -INT {}", run.id())).exits(0);
    let result: Value = serde_json::from_slice(&run.wait_with_output().unwrap().stdout).unwrap();
    assert_eq!((result["status"].as_str(), codes(&result)), (Some("stopped"), vec!["stopped"]));
    assert!(result["diagnostics"][0].to_string().contains("pass `--memory "), "{result}");
}
