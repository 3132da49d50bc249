//! `default`, and cells that a formula does without.

use super::{assert_outcomes, outcome};
use crate::support::Folder;

fn units(rest: &str, sheet: &str) -> String {
    outcome(Folder::with(&format!("shape any\nposition a\nunits from \"s\"{rest}")).write("s", sheet))
}

#[test]
fn default_stands_in_for_an_empty_cell_and_for_nothing_else() {
    let folder = Folder::with("shape any\nposition a\nunits from \"s\": default(row.area, 100)");
    let cases = [
        ("name,area\np,1\nr,20\nq,", "121"),
        ("name,area\np,1\nq,\nr,20", "121 doubtful-sheet@3:1"),
        ("name,area\np,1\nq,0", "1"),
        ("name,area\np,1\nq,n/a", "bad-cell@3:2"),
        ("name,area\np,1\nq,#REF!", "bad-cell@3:2"),
        ("name,room\np,1", "missing-column@1:1"),
    ];
    assert_outcomes(folder.write("s", "name,area\np,1"), "s", cases);
}

#[test]
fn a_default_may_be_text_or_another_cell() {
    let sheet = "name,new,old,type\np,1,20,tank\nq,,300,\nr,,,\n";
    assert_eq!(units(": default(default(row.new, row.old), 4000)", sheet), "4301");
    assert_eq!(units(": default(row.new, default(row.old, 4000))", sheet), "4301");
    assert_eq!(units(": default(row.new, row.old)", sheet), "bad-cell@4:3");
    assert_eq!(units(": k[default(row.type, \"pump\")]\nlookup k { tank: 1, pump: 10 }", sheet), "21");
    assert_eq!(units(": default(default(row.new, row.old), default)\nlet default = 5", sheet), "306");
    assert_eq!(units(": default(2 * row.new, 0)", sheet), "type-mismatch@3:25");
    assert_eq!(units(": default(row.new)", sheet), "type-mismatch@3:17");
}

#[test]
fn default_reads_attributes_but_hides_no_misspelt_one() {
    let model = |formula: &str| {
        let positions =
            "position a { rent: 7 }\nposition b\nunit v with { noise: 2 }\nrequire v at a\nrequire u at b";
        outcome(&Folder::with(&format!("shape any\nunit u\n{formula}\n{positions}")))
    };
    let rents = "link u -- v: default(from.rent, 100) + default(to.rent, 100)";
    assert_eq!(model(rents), "107");
    assert_eq!(model(&rents.replacen("rent", "rant", 1)), "missing-attribute@3:22");
    assert_eq!(model("link each p -- q: default(p.noise, 10)"), "12");
    assert_eq!(model("link each p -- q: default(p.nois, 10)"), "missing-attribute@3:27");
    assert_eq!(units(": 0\nlink each p -- q: default(p.noise, 10)", "name,noise\np,\nq,"), "20");
}

#[test]
fn a_cell_in_a_branch_not_taken_may_hold_anything() {
    let formula = ": if row.type == \"pump\" then row.power else row.area";
    assert_eq!(units(formula, "name,type,power,area\np,pump,5,\nt,tank,,30\nv,tank,n/a,400"), "435");
    assert_eq!(units(formula, "name,type,power,area\np,pump,,3\nt,tank,1,"), "bad-cell@2:3 bad-cell@3:4");
    let either = ": if row.area > 9 or row.power > 1 then 1 else 0";
    assert_eq!(units(either, "name,power,area\np,,10\nq,2,1"), "2");
}
