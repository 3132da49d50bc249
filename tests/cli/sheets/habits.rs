//! The folders in tests/sheets, one habit each, whose models state their answers on their first lines.

use crate::support::{Folder, codes, files_in, project};

#[test]
fn every_habit_gives_what_its_first_line_says() {
    let mut messages = String::new();
    let models = files_in(&project("tests/sheets"), "weber");
    for path in &models {
        let (text, folder) = (std::fs::read_to_string(path).unwrap(), Folder::new());
        for file in std::fs::read_dir(path.parent().unwrap()).unwrap().map(Result::unwrap) {
            folder.write(file.file_name().to_str().unwrap(), std::fs::read(file.path()).unwrap());
        }
        let expected = text.lines().next().unwrap();
        let run = folder.run("model.weber --format json");
        let result = run.json();
        if run.code == 0 {
            assert_eq!(
                expected.split(',').next().unwrap(),
                format!("# expect: total {}", result["total"]),
                "{path:?}"
            );
            let is_warned = !codes(&result).is_empty();
            let may_be_warned = expected.ends_with("or a warning at the cause");
            assert!(may_be_warned || expected.ends_with("with a warning") == is_warned, "{path:?}: {result}");
        } else {
            assert!(run.code == 1 && expected.contains("exit 1"), "{path:?}: {result}");
        }
        if !codes(&result).is_empty() {
            messages += &format!("{}\n{}\n", text.lines().nth(1).unwrap(), folder.run("model.weber").stderr);
        }
    }
    assert!(models.len() >= 61);
    insta::with_settings!({ snapshot_path => "../snapshots" }, { insta::assert_snapshot!(messages) });
}
