//! From-to charts, and tables of distances.

use super::{PLANT, assert_outcomes, outcome, plant};
use crate::support::{Folder, utf16};

const CHART: &str = ",mill,mixer,dryer,press\nmill,-,44,35,\nmixer,,-,11,\ndryer,,,-,15\npress,,,,-\n";

fn charted() -> Folder {
    let folder = plant(&PLANT.replace("from \"pipes\": row.cost", "from matrix \"pipes\": cell"));
    folder.write("pipes", CHART);
    folder
}

#[test]
fn a_chart_gives_the_links_of_its_list() {
    assert_eq!(outcome(&charted()), outcome(&plant(PLANT)));
    let same = [
        CHART.replace(',', ";").replace("44", "44,0"),
        CHART.replace(',', "|").replace('-', "X"),
        CHART.replace('-', "999"),
        format!("Trips a day\n,To\nFrom/To{CHART}\nSource: count of May"),
        format!("{CHART}Total in,0,44,46,15"),
        format!("{CHART}Received,0,44,46,15"),
        CHART[1..].replace(',', "\t"),
        ",MILL,Mixer,Dryer,Press,Sent\nmill,0,44,35,0,79\nmixer,0,0,11,0,11\ndryer,–,–,–,15,15\n,0,44,46,15,105".into(),
        super::arranged(CHART, &[4, 3, 2, 1, 0], ""),
        ",press,mixer,dryer\ndryer,15\nmill,,44,35\nmixer,,,11".into(),
        "No.,Unit,1,2,3,4\n1,mill,,44,35,\n2,mixer,,,11,\n3,dryer,,,,15\n4,press,,,,".into(),
        "Tag,Service,mixer,dryer,press,Notes\nmill,grinding,44,35,,\nmixer,blending,,11,,new\ndryer,drying,,,15,".into(),
    ];
    assert_outcomes(&charted(), "pipes", same.map(|chart| (chart, "=")));
    assert_outcomes(&charted(), "pipes", [(utf16(&format!("\u{FEFF}{CHART}"), true), "=")]);
}

#[test]
fn a_slip_in_a_chart_is_an_error_at_its_cell() {
    let cases = [
        (CHART.replacen("dryer", "drier", 1), "unknown-name@1:4"),
        (CHART.replace("\nmixer", "\nmixr"), "unknown-name@3:1"),
        (CHART.replace("\ndryer,,,-,15\npress,,,,-", "\ndrier,,,-,15"), "unknown-name@4:1"),
        (CHART.replace("11", "x"), "bad-cell@3:4"),
        (CHART.replace(",dryer,press", ",,press"), "bad-cell@2:4"),
        (format!("{CHART}mill,,1,,"), "duplicate@6:1"),
        (CHART.replace("35,", "35,,"), "= doubtful-sheet@2:1"),
        (CHART.replace('\n', ",\n").replacen(",\n", "\n", 1), "="),
    ];
    assert_outcomes(&charted(), "pipes", cases);
}

#[test]
fn ratings_under_a_misspelt_name_are_no_note() {
    let model = "position a\nunit u, v, w\nlookup k { A: 1, high: 10, medium: 100 }\nlinks from matrix \"s\": k[cell]";
    let cases = [
        (",v,w\n*u*,A,\nv,,A", "unknown-name@2:1"),
        (",v,ww\nu,high,\nv,,medium", "unknown-name@1:3"),
        (",v,ww\nu,A,\nv,,Forbidden", "unknown-name@1:3"),
        (",v,w\nu,A,\nv,,A\nNote: by the team, in March", "2"),
    ];
    assert_outcomes(Folder::with(model).write("s", ",v,w\nu,A,\nv,,A"), "s", cases);
}

#[test]
fn a_symmetric_chart_counts_each_pair_twice_and_says_so() {
    let folder = Folder::with("shape any\nposition a\nunit 1, 2, 3\nlinks from matrix \"s\": cell");
    let cases = [
        (",1,2,3\n1,0,5,0\n2,5,0,2\n3,0,2,0", "14 symmetric-chart@2:3"),
        (",1,2,3\n1,0,5,0\n2,5,0,2\n3,0,3,0", "15"),
        ("1,2,3\n1,0,5,0\n2,1,0,2\n3,0,3,0", "11"),
        (",1,2,3\n1,,,\n2,,,\n3,,,", "0 no-rows@1:1"),
    ];
    assert_outcomes(folder.write("s", ",1,2\n1,,1"), "s", cases);
}

#[test]
fn a_table_may_give_each_pair_once() {
    let model = "shape any\nposition a, b, c\ntable t from \"s\"\nunit u: t[a, b] + 10 * t[c, a] + 100 * t[b, c] + 1000 * t[c, b] + t[b, b]\nrequire u at a";
    let folder = Folder::with(model);
    assert_eq!(outcome(folder.write("s", ",a,b,c\na,0,1,2\nb,1,0,3\nc,2,3,0")), "3321");
    let cases = [
        (",a,b,c\na,x,1,2\nb,1,X,3\nc,2,3,—", "="),
        (",a,b,c\na,,,\nb,1,,\nc,2,3,", "="),
        ("km;A;B;C\na;-;1;2\nb;-;-;3\nc;-;-;-", "="),
        ("c,b,a,\n2,1,0,a\n3,0,1,b\n0,3,2,c", "="),
        (",a,b\nb,1\nc,2,3", "="),
        (",a,b\na,0\nb,1,0\nc,2,3,0", "="),
        (",a,b,c\na,0,1,5,2\nb,1,0,3\nc,2,3,0", "ambiguous-cell@2:1"),
        ("a,b,c\na,0,1,2\nb,,0,3\nc,,,0", "="),
        ("Distances\n\n,c,d,a,b\nb,3,9,1,0\nd,9,0,9,9\na,2,9,0,1\nc,0,9,2,3\n\nby road", "="),
        ("a,a,b,c\na,0,1,2\nb,1,0,3\nc,2,3,0", "="),
        (",a,b,c\na,0,1,2\nb,1,0,3\nc,2,4,0", "4321"),
        (",a,b,c\na,0,1,2\nb,,0,3\nc,2,3,0", "bad-cell@3:2"),
        (",a,b,c\na,0,1,\nb,,0,3\nc,,,0", "bad-cell@2:4"),
        (",a,b,c\na,0,1,2\nb,0,0,3\nc,0,0,0", "301 doubtful-sheet@1:1"),
        (",a,b,c\na,0,1,2\nb,1,0,3", "missing-cost@1:1"),
        (",a,b\na,0,1\nb,1,0\nc,2,3", "missing-column@1:1"),
    ];
    assert_outcomes(&folder, "s", cases);
}

#[test]
fn captions_say_which_way_a_chart_runs() {
    let turned = ",mill,mixer,dryer,press\nmill,-,,,\nmixer,44,-,,\ndryer,35,11,-,\npress,,,15,-\n";
    let beside = |caption: &str, chart: &str| -> String {
        chart
            .lines()
            .enumerate()
            .map(|(row, line)| format!("{},{line}\n", if row == 1 { caption } else { "" }))
            .collect()
    };
    let cases = [
        (format!(",,From\n{}", beside("To", turned)), "="),
        (format!(",,To\n{}", beside("From", CHART)), "="),
        (format!("Trips a day\n\n,,,FROM UNIT:\nTo{turned}"), "="),
        (beside("Nach", turned), "="),
        (format!(",Source,Source,Source,Source\n{turned}"), "="),
        (format!("To ↓ / From →{turned}"), "="),
        (format!("From ↓ / To →{CHART}"), "="),
        (format!("\"Rows: destination, columns: origin\"\n{turned}"), "="),
        (format!("From{}", turned.replacen('\n', "\nTo\n", 1)), "="),
        (format!("To \\ From{turned}"), "= doubtful-sheet@1:1"),
        (format!("From \\ To{CHART}"), "="),
        (format!("To work centre \\ From work centre{turned}"), "= doubtful-sheet@1:1"),
        (format!("From →{turned}"), "= doubtful-sheet@1:1"),
        (format!("To →{CHART}"), "="),
        (format!("From{CHART}"), "="),
        (format!(",From work centre\n{turned}"), "="),
        (format!(",Sending department\n{turned}"), "="),
        (format!("From: across the top\n{turned}"), "="),
        (beside("T", turned).replace("\n,mixer", "\nO,mixer"), "="),
        (format!("To/From{CHART}"), "= doubtful-sheet@1:1"),
        (format!("To{CHART}"), "= doubtful-sheet@1:1"),
        (format!("To{}", CHART.replacen('\n', "\nFrom\n", 1)), "="),
        (format!("\"To\nFrom\"{CHART}"), "="),
        (format!(",From cost pool\n{CHART}"), "= doubtful-sheet@1:2"),
        (format!("Source: across the site\n{CHART}"), "="),
        (format!(",From-to chart\n{CHART}"), "="),
        (format!(",Source: survey\n{CHART}"), "="),
        (format!(",,To\n{}", beside("To", CHART)), "ambiguous-cell@3:1"),
    ];
    assert_outcomes(&charted(), "pipes", cases);
    let folder = Folder::with("position a, b\ntable t from \"s\"\nunit u: t[a, b]");
    assert_eq!(outcome(folder.write("s", ",From\nTo,a,b\na,0,1\nb,2,0")), "2");
    assert_eq!(outcome(folder.write("s", "To/From,a,b\na,0,1\nb,2,0")), "1 doubtful-sheet@1:1");
    assert_eq!(outcome(folder.write("s", "To/From,a,b\na,0,1\nb,1,0")), "1");
}
