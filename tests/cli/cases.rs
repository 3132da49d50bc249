//! The models in tests/cases, each of which states its answer on its first line.

use crate::support::{Folder, files_in, project};

#[test]
fn every_case_gives_what_its_first_line_says() {
    let folder = Folder::copy_of("tests/cases");
    let mut refusals = String::new();
    for path in files_in(&project("tests/cases"), "weber") {
        let name = path.strip_prefix(project("tests/cases")).unwrap().to_str().unwrap();
        let text = folder.read(name);
        let expected: Vec<&str> = text
            .lines()
            .next()
            .unwrap()
            .split([' ', ',', ';'])
            .filter(|word| !word.is_empty())
            .skip(2)
            .collect();
        match expected[..] {
            ["total", total, ref rest @ ..] => {
                let printed = folder.run(name).exits(0).stdout;
                // On floors, a total is printed with two places.
                let places = total.split_once('.').map_or(0, |parts| parts.1.len());
                let is_on_floors = text.lines().any(|line| line.starts_with("floor "));
                let zeros = if is_on_floors { [".00", "0", ""][places] } else { "" };
                assert!(
                    printed.ends_with(&format!("total {total}{zeros}, proved optimal\n")),
                    "{name}: {printed}"
                );
                // What a case says after "with" is checked by a test of its own.
                let shape: Vec<&str> = rest.iter().copied().take_while(|&word| word != "with").collect();
                assert!(printed.lines().next().unwrap().contains(&shape.join(" ")), "{name}: {printed}");
            }
            ["exit", code, ..] => {
                refusals += &format!(
                    "{}\n{}",
                    text.lines().next().unwrap(),
                    folder.run(name).exits(code.parse().unwrap()).stderr
                );
            }
            _ => panic!("{name} does not say what to expect"),
        }
    }
    insta::assert_snapshot!(refusals);
}

#[test]
fn the_advice_that_ends_a_shape_error_makes_the_model_solve() {
    let folder = Folder::copy_of("tests/cases");
    let mut tried = 0;
    for path in files_in(&project("tests/cases"), "weber") {
        let name = path.strip_prefix(project("tests/cases")).unwrap().to_str().unwrap();
        let result = folder.run(&format!("{name} --format json")).json();
        if result["diagnostics"][0]["code"].as_str().is_some_and(|code| code.starts_with("not-a-")) {
            let advice = result["diagnostics"][0]["help"].as_str().unwrap().rsplit('`').nth(1).unwrap();
            let others: Vec<String> = folder
                .read(name)
                .lines()
                .filter(|line| !line.starts_with("shape"))
                .map(String::from)
                .collect();
            folder.write(name, format!("{}\n{advice}", others.join("\n"))).run(name).exits(0);
            tried += 1;
        }
    }
    assert_eq!(tried, 7);
}
