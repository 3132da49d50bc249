//! `--start` and `--progress`.

use crate::support::{Folder, codes};

/// A model that is not proved for a long time.
fn hard() -> Folder {
    let folder = Folder::new();
    folder.generate("--units 24 --positions 24 --chain 23 --capacity 1");
    folder
}

#[test]
fn a_run_never_ends_dearer_than_its_start() {
    let folder = hard();
    let total = |arguments: &str| {
        let result = folder.run(&format!("{arguments} --format json")).exits(4).json();
        result["total"].as_i64().unwrap()
    };
    let (unaided, saved) = (total("m.weber --time-limit 0"), total("m.weber --time-limit 1 --save m.layout"));
    assert!(saved <= unaided);
    for command in ["m.weber --start m.layout", "m.weber --save m.layout", "compare m.weber m.layout"] {
        assert!(total(&format!("{command} --time-limit 0")) <= saved, "{command}");
    }
}

#[test]
fn a_start_that_is_not_allowed_is_a_hint() {
    let folder = Folder::with("position a, b capacity 1\nunit u { a: 1, b: 5 }\nunit v\nlink u -- v: 1");
    for (layout, code) in [("u: b\nv: b\n", "broken-rule"), ("u: b\n", "stale-layout")] {
        let result = folder.write("m.layout", layout).json("m.weber --start m.layout");
        assert_eq!((result["total"].as_i64(), codes(&result)), (Some(2), vec![code]));
    }
    assert_eq!(
        codes(&folder.run("m.weber --start none.layout --format json").exits(1).json()),
        ["unreadable"]
    );
}

/// Sends a signal to a long run once it has said something, and returns that line.
#[cfg(unix)]
fn first_word_of(signal: &str, flags: &[&str]) -> String {
    use std::io::BufRead;
    use std::process::Stdio;

    let folder = hard();
    let mut command = folder.command(crate::support::WEBERC);
    command.args(["m.weber", "--threads", "1"]).args(flags).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut run = command.spawn().unwrap();
    let said = std::io::BufReader::new(run.stderr.take().unwrap()).lines().next().unwrap().unwrap();
    folder.shell(&format!("kill -{signal} {}", run.id())).exits(0);
    let ended = run.wait_with_output().unwrap();
    assert_eq!(ended.status.code(), Some(4));
    assert!(String::from_utf8(ended.stdout).unwrap().contains("not proved optimal: lower bound"));
    said
}

#[test]
#[cfg(unix)]
fn progress_off_a_terminal_is_plain_lines_and_only_if_asked_for() {
    let said = first_word_of("TERM", &["--progress", "always", "--time-limit", "600"]);
    assert!(said.contains(" s: b") && !said.contains(char::is_control), "{said}");
    assert_eq!(hard().run("m.weber --time-limit 1.2").exits(4).stderr, "");
}

#[test]
#[cfg(unix)]
fn a_run_with_no_time_limit_says_how_to_stop_it() {
    assert!(first_word_of("INT", &[]).contains("Ctrl-C stops, and keeps the best layout"));
}
