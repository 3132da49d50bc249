//! The two jobs of real size, whose layouts a separate program has priced.

use crate::support::{Folder, project_text};

#[test]
fn the_annealed_layouts_cost_what_the_separate_program_says() {
    for (job, model, total) in
        [("revamp", "model", "296428"), ("shop", "model", "94687.5"), ("shop", "drawn", "94687.5")]
    {
        let folder = Folder::copy_of(&format!("tests/jobs/{job}"));
        folder.write("annealed.layout", project_text(&format!("tests/jobs/{job}/annealed.layout")));
        let result =
            folder.run(&format!("compare {model}.weber annealed.layout --time-limit 0 --format json")).json();
        assert_eq!(result["current_total"].as_f64(), total.parse().ok(), "{result}");
    }
}

#[test]
fn a_run_that_is_stopped_at_once_is_no_dearer_than_today() {
    let result = Folder::copy_of("tests/jobs/shop").run("model.weber --time-limit 0 --format json").json();
    assert!(result["total"].as_f64().unwrap() <= 123_270.0, "{result}");
}
