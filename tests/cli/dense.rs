//! Models on which the plain programme is slow, and another method finds the proof.

use serde_json::{Value, json};

use crate::support::Folder;

fn solved(recipe: &str, flags: &str) -> Value {
    let folder = Folder::new();
    folder.generate(recipe);
    folder.json(&format!("m.weber --stats {flags}"))
}

#[test]
fn more_memory_does_not_start_a_long_programme() {
    for memory in ["32M", "12G"] {
        let result = solved("--units 10 --positions 11 --chain 9 --seed 1", &format!("--memory {memory}"));
        assert_eq!(result["total"], json!(15245));
        assert!(result["stats"]["peak_table_bytes"].as_u64().unwrap() < 32_000_000, "{memory}");
    }
}

/// The relaxations of `auto` and of the plain programme, which must agree on the total.
fn relaxations_by_auto_and_chain(recipe: &str) -> [u64; 2] {
    let [auto, plain] = ["auto", "chain"].map(|method| solved(recipe, &format!("--method {method}")));
    assert_eq!(auto["total"], plain["total"]);
    [auto, plain].map(|result| result["stats"]["relaxations"].as_u64().unwrap())
}

#[test]
fn a_chain_on_random_costs_is_proved_with_few_of_the_plain_relaxations() {
    let [sparse, plain] = relaxations_by_auto_and_chain("--units 30 --positions 60 --chain 4 --seed 1");
    assert!(sparse < plain / 5, "{sparse} of {plain}");
}

#[test]
fn a_short_plain_programme_is_not_replaced_by_the_sparse_one() {
    let [auto, plain] = relaxations_by_auto_and_chain("--units 40 --positions 40 --chain 4 --seed 2");
    assert!(auto > plain / 2, "{auto} of {plain}");
}
