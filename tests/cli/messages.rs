//! Messages that once misled.

use crate::support::{Folder, codes};

#[test]
fn a_set_takes_one_value_and_the_last_one_holds() {
    let folder = Folder::with("position a\nlet price = 1\nlet k = 1\nunit u: price * k\n");
    let twice = folder.json("m.weber --set price=2 --set k=5 --set price=3");
    assert_eq!((codes(&twice), &twice["total"]), (vec!["unused"], &15.into()));
    for list in ["0.02,0.05", "1,2,3", "1,2.5"] {
        let said = folder.run(&format!("m.weber --set price={list}")).exits(2).stderr;
        assert!(said.contains("takes one value"), "{said}");
    }
    assert!(folder.run("m.weber --set price=1,5").exits(2).stderr.contains("write `1.5`"));
    assert_eq!(folder.total("m.weber --set price=max(1,5)"), "5");
    assert!(!folder.write("m.weber", "let k = 0.02,0.05\n").run("m.weber").exits(1).stderr.contains("02.0"));
}

#[test]
fn a_list_of_pairs_is_told_how_to_become_a_matrix() {
    for (names, sheet, is_list) in [
        ("a, b, c", "from,to,m\na,b,3\nb,c,4\na,c,5\n", true),
        ("a, b, c", "a,b,3\nb,c,4\n", true),
        ("1, 2, 3", "from,to,m\n1,2,7\n1,3,7\n2,1,7\n2,3,7\n", true),
        ("1, 2, 3", ",1,2,3\n1,0,2,3\n2,1,0,3\n3,1,2,0\n", false),
        ("a, b", ",a,b,\na,0,1,a\nb,1,0,b\n", false),
    ] {
        let folder = Folder::with(&format!("position {names}\ntable road from \"t.csv\"\nunit u\n"));
        let run = folder.write("t.csv", sheet).run("check m.weber");
        assert_eq!(run.stderr.contains("pivot table"), is_list, "{sheet}{}", run.stderr);
    }
}

#[test]
fn forbidden_pairs_are_not_a_lack_of_room() {
    for model in [
        "distance manhattan\ngrid g 3 x 3 step (1, 1)\nunit u, v footprint (1, 1)\nlink u -- v: if distance > 0 then forbidden else 1",
        "position a, b capacity 1\nunit u, v\nlink u -- v: if from == to then 0 else forbidden",
    ] {
        let said = Folder::with(model).run("m.weber").exits(3).stderr;
        assert!(said.contains("the rules on `u` and `v` cannot all hold"), "{said}");
    }
}

#[test]
fn what_a_model_needs_is_said_in_plain_figures() {
    let units = Vec::from_iter((0..12).map(|unit| format!("u{unit}"))).join(", ");
    let dense = format!(
        "shape any\ndistance manhattan\ngrid g 9 x 9 step (1, 1)\nunit {units}\nlink each a -- b: distance"
    );
    let folder = Folder::with(&dense);
    assert!(folder.run("check m.weber").exits(0).stdout.contains("too much for the dynamic programme"));
    assert!(folder.run("m.weber --method chain").stderr.contains("need more than any machine has"));
    for model in
        ["position a\nunit u", "position a\nunit u: forbidden", "position a\nunit u, v\nlink u -- v: 1"]
    {
        for format in ["text", "json"] {
            let said = folder.write("m.weber", model).run(&format!("check m.weber --format {format}")).stdout;
            assert!(!said.contains("-0"), "{said}");
        }
    }
}
