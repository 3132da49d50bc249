//! Routings.

use super::{assert_outcomes, outcome};
use crate::support::Folder;

/// Each leg costs its volume times a digit of its own, so the total tells which legs there are, and their direction.
fn shop() -> Folder {
    let folder = Folder::with(
        "shape any\nposition a at (0, 0)\nposition b at (1, 0)\nposition c at (10, 0)\nunit saw, M-2, \"hot wash\"\n\
         require saw at a\nrequire M-2 at b\nrequire \"hot wash\" at c\n\
         links from routes \"s\": row.volume * (100 * from.x + to.x)",
    );
    folder.write("s", "Part,Volume,Routing\nshaft,3,saw > M-2 > hot wash\npin,2,M-2 > saw");
    folder
}

#[test]
fn stops_come_in_one_column_or_in_many() {
    assert_eq!(outcome(&shop()), (3 * (1 + 110) + 2 * 100).to_string());
    let same = [
        "route;volume\nsaw-M-2-hot wash;3\nM-2 → saw;2",
        "Parts\n\nNo.,Sequence,Volume (pcs/yr)\n1,\"saw, M-2, hot wash\",3\n2,M-2 -> M-2 -> saw,2\nTotal,,5",
        "Part,Volume,Op 1,Op 2,Op 3\nshaft,3,saw,M-2,hot wash\npin,2,M-2,-,saw",
        "Part,Step10,Step2,Step1,Volume\nshaft,hot wash,M-2,saw,3\npin,,saw,M-2,2\n\nNote: a year",
        "Part,Volume,Routing,,\n,,Op 1,Op 2,Op 3\nshaft,3,saw,M-2,hot wash\npin,2,M-2,saw",
        "Part,Volume,1,2,3\nshaft,3,saw,M-2,hot wash\npin,2,M-2,saw",
        "Part,Routing no.,Volume,Time 1,Op 1,Time 2,Op 2,Time 3,Op 3\nshaft,R7,3,5,saw,5,M-2,5,hot wash\npin,R8,2,5,M-2,5,saw,,",
        "Part,Volume,Route,,\nshaft,3,saw,M-2,hot wash\npin,2,M-2,saw,\nnut,9,saw,,",
    ];
    assert_outcomes(&shop(), "s", same.map(|routes| (routes, "=")));
}

#[test]
fn a_slip_in_a_routing_is_an_error_at_its_cell() {
    let cases = [
        ("Part,Volume,Routing\nshaft,3,saw > M-3", "unknown-name@2:3"),
        ("Part,Volume,Routing\nshaft,3,saw > M-2\npin,2,", "bad-cell@3:3"),
        ("Part,Volume,Routing\nshaft,3,saw > M-2\npin,3,", "bad-cell@3:3"),
        ("Part,Volume,Routing\nshaft,,saw > M-2", "bad-cell@2:2"),
        ("Part,Volume,Way\nshaft,3,saw > M-2", "missing-column@1:1"),
        ("Part,Volume,Routing\nshaft,3,saw", "0 no-rows@1:1"),
    ];
    assert_outcomes(&shop(), "s", cases);
}

#[test]
fn the_stops_tell_which_column_of_the_units_has_their_names() {
    let folder =
        Folder::with("shape any\nposition a\nunits from \"u\": 0\nlinks from routes \"s\": row.volume");
    folder.write("u", "Pos,Gerät\n1,saw\n2,lathe").write("s", "Part,Volume,Route\npin,4,saw > lathe");
    assert_eq!(outcome(&folder), "4");
}

#[test]
fn departments_may_be_numbered() {
    let folder = Folder::with("shape any\nposition a\nunit 1, 3, 5\nlinks from routes \"s\": row.volume");
    assert_eq!(outcome(folder.write("s", "Product,Sequence,Volume\n1,1-3-5,10\n2,5 3,1")), "21");
}

#[test]
fn alternatives_are_not_legs() {
    let routes = [
        ("saw > M-2/hot wash", "ambiguous-cell@3:3"),
        ("saw > M-2 | hot wash", "ambiguous-cell@3:3"),
        ("saw-M-2 / hot wash", "ambiguous-cell@3:3"),
        ("saw > M-2 or hot wash", "ambiguous-cell@3:3"),
        ("saw > M-2; hot wash", "= doubtful-sheet@3:3"),
        ("saw; M-2, hot wash", "= doubtful-sheet@3:3"),
        ("saw / M-2 / hot wash", "= doubtful-sheet@3:3"),
    ];
    let sheet =
        |(route, expected)| (format!("Part,Volume,Routing\npin,2,M-2 > saw\nshaft,3,{route}"), expected);
    assert_outcomes(&shop(), "s", routes.map(sheet));
    let cases = [
        ("Part,Volume,Routing\npin,2,M-2/saw\nshaft,3,saw/M-2/hot wash", "="),
        ("Part,Volume,Op 1,Op 2\nshaft,3,saw,M-2/hot wash", "ambiguous-cell@2:4"),
    ];
    assert_outcomes(&shop(), "s", cases);
}
