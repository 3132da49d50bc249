//! The examples in the README and in docs/ are run.
//!
//! A `weber` block must solve. A block tagged `file=NAME` must be that file of the project. In a `console` block each
//! `$ weberc` line is run, and must print what follows it; a line of `...` stands for any lines.

use crate::support::{Folder, files_in, project, project_text};

/// Each fenced block's tag and text.
pub fn blocks(page: &str) -> Vec<(String, String)> {
    let fenced = page.split("```").skip(1).step_by(2);
    fenced.map(|block| block.split_once('\n').unwrap()).map(|(tag, text)| (tag.into(), text.into())).collect()
}

/// Splits a command line as a shell would, where only whole words are in single quotes.
fn words(line: &str) -> Vec<&str> {
    let pieces = line.split('\'').enumerate();
    pieces
        .flat_map(
            |(index, piece)| if index % 2 == 1 { vec![piece] } else { piece.split_whitespace().collect() },
        )
        .collect()
}

fn matches(printed: &str, shown: &str) -> bool {
    let mut parts = shown.split("...\n");
    let first = printed.strip_prefix(parts.next().unwrap());
    let rest = parts.fold(first, |rest, part| Some(&rest?[rest?.find(part)? + part.len()..]));
    rest.is_some_and(|rest| rest.trim().is_empty() || shown.ends_with("...\n"))
}

#[test]
fn every_example_gives_what_the_manual_shows() {
    let mut commands = 0;
    for page in files_in(&project("docs"), "md").into_iter().chain([project("README.md")]) {
        let folder = Folder::new();
        folder.copy_in("examples", "examples");
        let mut place = String::new();
        for (tag, text) in blocks(&std::fs::read_to_string(&page).unwrap()) {
            if let Some((_, file)) = tag.split_once(" file=") {
                assert_eq!(text, project_text(file), "{page:?}");
            } else if tag == "weber" {
                folder.write("model.weber", &text).run("model.weber").exits(0);
            }
            for session in format!("\n{text}").split("\n$ ").skip(1).filter(|_| tag == "console") {
                let (command, shown) = session.split_once('\n').unwrap_or((session, ""));
                if let Some(target) = command.strip_prefix("cd ") {
                    place += &format!("{target}/");
                    continue;
                }
                let arguments = command
                    .strip_prefix("weberc ")
                    .or(command.strip_prefix("cargo run --release -- "))
                    .unwrap();
                let run = crate::support::Run::of(
                    folder
                        .command(crate::support::WEBERC)
                        .current_dir(folder.path(&place))
                        .args(words(arguments)),
                    b"",
                );
                let (printed, shown) = (run.stderr + &run.stdout, format!("{}\n", shown.trim_end()));
                assert!(matches(&printed, shown.trim_start()), "{page:?}: {command}\n{printed}");
                commands += 1;
            }
        }
    }
    assert!(commands >= 10);
}

/// To draw one again, run this test's command in the example's folder with `--plan ../../docs/NAME.svg`.
#[test]
fn the_plans_in_the_manual_are_current() {
    for (name, flags) in [("process-plant", ""), ("stabiliser", "--max-moves 5")] {
        let (folder, layout) = (Folder::copy_of(&format!("examples/{name}")), format!("{name}.layout"));
        let saved = project_text(&format!("examples/{name}/{layout}"));
        folder.write(&layout, &saved);
        folder.run(&format!("{name}.weber {flags} --save {layout} --plan plan.svg")).exits(0);
        assert_eq!(folder.read(&layout), saved);
        assert!(folder.read("plan.svg") == project_text(&format!("docs/{name}.svg")), "{name}");
    }
}

#[test]
fn the_manual_and_the_editor_grammar_are_complete() {
    let (manual, folder) = (project_text("docs/command-line.md"), Folder::new());
    for command in ["solve", "check", "explain", "compare", "diff", "fmt", "convert", "generate"] {
        let help = folder.run(&format!("{command} --help")).exits(0).stdout;
        let flags = help.split_whitespace().filter(|word| word.starts_with("--") && *word != "--help");
        for flag in flags {
            assert!(manual.contains(flag), "{flag}");
        }
    }
    let highlighting: serde_json::Value =
        serde_json::from_str(&project_text("grammar/weber.tmLanguage.json")).unwrap();
    for rule in project_text("grammar/weber.pest")
        .lines()
        .filter(|line| line.ends_with("\" ~ !letter }") && line.starts_with(char::is_uppercase))
    {
        let keyword = rule.split('"').nth(1).unwrap();
        assert!(
            highlighting
                .to_string()
                .split(|letter: char| !letter.is_alphabetic())
                .any(|word| word == keyword),
            "{keyword}"
        );
    }
}
