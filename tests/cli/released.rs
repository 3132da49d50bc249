//! The examples, saved layouts and JSON of each released format version. Nothing under tests/released is ever edited.

use serde_json::Value;

use crate::support::{Folder, files_in, project};

/// Whether `new` holds all that `old` does. Objects may have gained fields.
fn keeps(old: &Value, new: &Value) -> bool {
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => {
            old.iter().all(|(key, old)| new.get(key).is_some_and(|new| keeps(old, new)))
        }
        (Value::Array(old), Value::Array(new)) => {
            old.len() == new.len() && old.iter().zip(new).all(|(old, new)| keeps(old, new))
        }
        _ => old == new,
    }
}

#[test]
fn version_1_models_and_layouts_mean_what_they_meant() {
    check_release("tests/released/v1", 7);
}

#[test]
fn version_1_with_footprints_means_what_it_meant() {
    check_release("tests/released/v1-footprints", 10);
}

fn check_release(path: &str, model_count: usize) {
    let (release, folder) = (project(path), Folder::copy_of(path));
    let models = files_in(&release, "weber");
    assert_eq!(models.len(), model_count);
    for model in models {
        let name = model.strip_prefix(&release).unwrap().to_str().unwrap();
        let beside = |extension| std::fs::read_to_string(model.with_extension(extension)).unwrap();
        let (old, new) = (serde_json::from_str(&beside("json")).unwrap(), folder.json(name));
        assert!(keeps(&old, &new), "{name}: {new}");

        folder.write("saved.layout", beside("layout"));
        let compared = folder.json(&format!("compare {name} saved.layout --require-optimal"));
        assert_eq!(compared["current_total"], old["total"], "{name}");
        folder.run(&format!("{name} --save saved.layout")).exits(0);
        assert_eq!(folder.read("saved.layout"), beside("layout"), "{name}");
    }
}
