//! Lookups from files.

use super::{assert_outcomes, outcome};
use crate::support::Folder;

#[test]
fn two_columns_give_numbers_by_one_text() {
    let folder = Folder::with("position a\nlookup k from \"s\"\nunit u: k[\"A\"] + k[\"X\"]");
    assert_eq!(outcome(folder.write("s", "rating,value\nA,16\nX,-4")), "12");
    let cases = [
        ("A,16\nX,-4", "="),
        ("Closeness\n\nrating;value\nA;16,0\nU;\nX;-4\n\nSource: workshop", "="),
        ("rating,meaning,value\nA,absolutely necessary,16\nX,undesirable,-4", "="),
        ("rating,value,notes\nA,16,\nX,-4,", "="),
        ("value,rating\n16,A\n-4,X", "="),
        ("Key,Weight\nrating,value\nA,16\nX,-4", "="),
        ("No.,rating,value\n1,A,16\n2,X,-4", "="),
        ("rating,value\nA,16\nX,much", "bad-cell@3:2"),
        ("rating,value\nA,16,5\nX,-4", "ambiguous-cell@2:1"),
        ("rating,value\nA,16\nX,-4\nA,8", "duplicate@4:1"),
    ];
    assert_outcomes(&folder, "s", cases);
}

#[test]
fn a_matrix_gives_numbers_by_two_texts_and_may_be_a_triangle() {
    let formula = "k[\"pump\", \"tank\"] + 10 * k[\"tank\", \"pump\"] + 100 * k[\"pump\", \"fired heater\"]";
    let folder = Folder::with(&format!("position a\nlookup k from \"s\"\nunit u: {formula}"));
    let full = ",pump,tank,fired heater\npump,0,1,2\ntank,1,5,3\nfired heater,2,3,4";
    assert_eq!(outcome(folder.write("s", full)), "211");
    let cases = [
        (",pump,tank,fired heater\npump,0,,\ntank,1,5,\nfired heater,2,3,4", "="),
        (
            "Spacing,Rev 3\n\nm,pump,tank,fired heater\npump,x,1,2\ntank,-,x,3\nfired heater,-,-,x\n* edge to edge",
            "=",
        ),
        (",pump,tank\ntank,1\nfired heater,2,3", "="),
        (",PUMP,Tank\n[-],[m],[m]\ntank,1\nfired heater,2,3\npump,0", "="),
        ("fired heater,tank,pump,\n,,0,pump\n,5,1,tank\n4,3,2,fired heater", "="),
        (&full[1..], "="),
        (",pump,tank,fired heater\npump,0,1,2\ntank,7,5,3\nfired heater,2,3,4", "271"),
    ];
    assert_outcomes(&folder, "s", cases);
    let gap = outcome(folder.write("s", full.replace("tank,1,5", "tank,,5")));
    assert!(gap.starts_with(char::is_alphabetic), "a gap in a full matrix is not filled: {gap}");
}

#[test]
fn the_two_texts_may_be_of_different_kinds() {
    let folder = Folder::with("position a\nlookup k from \"s\"\nunit u: k[\"steel\", \"80\"]");
    for table in [",50,80\nsteel,3,4\nPVC,1,2", "Prices\nDN,50,80\nsteel,3,4\nPVC,1,2"] {
        assert_eq!(outcome(folder.write("s", table)), "4", "{table}");
    }
}
