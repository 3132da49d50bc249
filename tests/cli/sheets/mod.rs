//! Spreadsheets as people keep them.

mod charts;
mod empty_cells;
mod habits;
mod headers;
mod large;
mod lookups;
mod markup;
mod numbers;
mod routes;
mod rows;
mod saved;
mod saying;
mod summary;
mod tables;
mod workbooks;

use serde_json::Value;

use crate::support::Folder;

/// Three units and two bays. Its total changes with the direction of a link, a height, a size or a capacity.
const PLANT: &str = "shape any\ndistance manhattan\npositions from \"bays\"\nunits from \"units\": row.area * here.rent\n\
    links from \"pipes\": row.cost * (1 + distance + 3 * max(0, to.z - from.z))";
const BAYS: &str = "name,x,y,z,capacity,rent\nnorth,15,37,12,2,4\nsouth,23,38,6,2,3\neast,38,0,0,3,6\n";
const UNITS: &str = "name,size,area\nmill,2,51\nmixer,1,20\ndryer,2,25\npress,1,30\n";
const PIPES: &str = "from,to,cost\nmill,mixer,44\nmill,dryer,35\nmixer,dryer,11\ndryer,press,15\n";

fn plant(model: &str) -> Folder {
    let folder = Folder::with(model);
    folder.write("bays", BAYS).write("units", UNITS).write("pipes", PIPES);
    folder
}

/// The total if there is one, then each diagnostic with its row and column: `12 no-rows@1:1`.
fn outcome(folder: &Folder) -> String {
    let result = folder.run("m.weber --format json").json();
    let diagnostic = |it: &Value| format!("{}@{}:{}", it["code"].as_str().unwrap(), it["line"], it["column"]);
    let total = result.get("total").filter(|total| !total.is_null()).map(Value::to_string);
    let parts: Vec<String> =
        total.into_iter().chain(result["diagnostics"].as_array().unwrap().iter().map(diagnostic)).collect();
    parts.join(" ")
}

/// Puts each content in `file`, and compares the outcome. `=` in what is expected stands for the total before.
#[track_caller]
fn assert_outcomes<C: AsRef<[u8]>>(
    folder: &Folder,
    file: &str,
    cases: impl IntoIterator<Item = (C, &'static str)>,
) {
    let (clean, before, mut wrong) = (outcome(folder), folder.read(file), String::new());
    assert!(clean.parse::<f64>().is_ok(), "{clean}");
    for (index, (content, expected)) in cases.into_iter().enumerate() {
        let found = outcome(folder.write(file, &content));
        if found != expected.replace('=', &clean) {
            let shown = std::str::from_utf8(content.as_ref()).unwrap_or("a workbook");
            wrong += &format!(
                "case {index}: {found}, not {expected} (= is {clean})\n{shown}\n{}\n",
                folder.run("m.weber").stderr
            );
        }
    }
    folder.write(file, before);
    assert!(wrong.is_empty(), "{wrong}");
}

/// Adds the words that the first diagnostic advises to the statement that reads `file`, and gives the outcome then.
#[track_caller]
fn outcome_as_advised(folder: &Folder, file: &str, first_word: &str) -> String {
    let result = folder.run("m.weber --format json").json();
    let help = result["diagnostics"][0]["help"].as_str().unwrap_or_else(|| panic!("{result}"));
    let words = help.split('`').find(|words| words.starts_with(&format!("{first_word} ")));
    folder.replace(
        "m.weber",
        &format!("\"{file}\""),
        &format!("\"{file}\" {}", words.unwrap_or_else(|| panic!("{help}"))),
    );
    outcome(folder)
}

/// The table under another header.
fn headed(header: &str, table: &str) -> String {
    format!("{header}\n{}", table.split_once('\n').unwrap().1)
}

/// The table with its columns in this order. One that it lacks is a running number under `serial`.
fn arranged(table: &str, order: &[usize], serial: &str) -> String {
    let line = |(row, line): (usize, &str)| {
        let (cells, number): (Vec<&str>, _) =
            (line.split(',').collect(), if row == 0 { serial.into() } else { row.to_string() });
        order
            .iter()
            .map(|&column| cells.get(column).copied().unwrap_or(&number))
            .collect::<Vec<_>>()
            .join(",")
            + "\n"
    };
    table.lines().enumerate().map(line).collect()
}
