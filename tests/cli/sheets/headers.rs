//! Finding the header, and matching its columns.

use super::{BAYS, PIPES, PLANT, UNITS, arranged, assert_outcomes, headed, outcome, plant};
use crate::support::Folder;

#[test]
fn titles_may_carry_units_and_stand_on_two_rows() {
    let same = [
        "Name,X [m],Y [m],Z [m],Capacity [-],Rent [€/m²]",
        "Bay,x_m,y_m,z_m,capacity (slots),rent_eur",
        "Standort,X in m,Y in m,Z in m,CAPACITY*,Rent in €/m²",
        "name,\"X, м\",\"Y, м\",\"Z, м\",Capacity:,Rent $/ft2",
        "name,\"X\n(m)\",\"Y\n(m)\",\"Z\n(m)\",Capacity（units）,Rent (GBP/(m2.yr))",
        "name,x / m,y / m,z / m,capacity,rent¹",
        "name,x,y,z,capacity,rent\n[-],[m],[m],[m],[-],[EUR/m2]",
        "name,x,y,z,capacity,rent\n-,ft,ft,ft,-,USD",
        "name,x,y,z,capacity,rent\n,Meter,Meter,Meter,Stellplätze,Franken",
        "name,x,y,z,capacity,rent\nUnit,m,m,m,,€",
        "name,x,y,z,capacity,rent\nunits,m,m,m,no.,k€/m2",
        "name,Coordinates,,,capacity,rent\n,x,y,z,,",
        "name,Coordinates,,,capacity,rent\n,x,y,z,,\n,m,m,m,,€",
        ",Coordinates,,,Limits,\nname,x,y,z,capacity,rent",
        "Site survey\nRent (draft),2026\n\nname,x,y,z,capacity,rent",
    ];
    assert_outcomes(&plant(PLANT), "bays", same.map(|header| (headed(header, BAYS), "=")));
}

#[test]
fn a_title_that_could_be_two_columns_or_two_units_is_not_guessed() {
    let twice: String = UNITS.lines().map(|line| format!("{line},7\n")).collect();
    let cases = [
        (headed("name,size,Area (m²),Area (ft²)", &twice), "bad-sheet@1:4"),
        (headed("name,size,area,Area (old)", &twice), "="),
        (headed("name,size,area,2024", &twice), "="),
    ];
    assert_outcomes(&plant(PLANT), "units", cases);
    assert_outcomes(
        &plant(PLANT),
        "bays",
        [(headed("name,X (m),Y (m),Z (mm),capacity,rent", BAYS), "= doubtful-sheet@1:4")],
    );
}

#[test]
fn a_column_that_looks_meant_is_a_warning() {
    let folder = Folder::with("positions from \"bays\"\nunit u: 1");
    folder.write("bays", "name,x,y,rent\na,0,0,1");
    let meant =
        ["Cap.", "Elevation", "Höhe (m)", "Max. capacity", "Kapazität", "capacty", "Z coordinate", "Высота"];
    assert_outcomes(
        &folder,
        "bays",
        meant.map(|title| (format!("name,x,y,{title}\na,0,0,1"), "= unread-column@1:4")),
    );
    let cases = [("name,x,y,z,Elevation\na,0,0,1,1", "="), ("name,x,y,Level\na,0,0,ground", "=")];
    assert_outcomes(&folder, "bays", cases);
}

#[test]
fn columns_come_in_any_order_and_after_a_running_number() {
    let orders: [(&[usize], &str); 8] = [
        (&[9, 0, 1, 2], "No."),
        (&[9, 0, 1, 2], "#"),
        (&[9, 0, 1, 2], "Lfd. Nr."),
        (&[9, 0, 1, 2], "№"),
        (&[9, 0, 1, 2], "ID"),
        (&[9, 2, 1, 0], ""),
        (&[2, 0, 1], ""),
        (&[1, 2, 0], ""),
    ];
    for (file, table) in [("units", UNITS), ("pipes", PIPES)] {
        assert_outcomes(
            &plant(PLANT),
            file,
            orders.map(|(order, serial)| (arranged(table, order, serial), "=")),
        );
    }
    let bays = [arranged(BAYS, &[9, 0, 1, 2, 3, 4, 5], "No."), arranged(BAYS, &[3, 2, 1, 0, 5, 4], "")];
    for bays in bays {
        assert_eq!(
            plant(PLANT).write("bays", bays).json("m.weber")["placement"],
            plant(PLANT).json("m.weber")["placement"]
        );
    }
    let others = [
        "Section,Tag,size,area\nwet,mill,2,51\nwet,mixer,1,20\ndry,dryer,2,25\ndry,press,1,30",
        "Description,Tag,size,area\nBall mill,mill,2,51\nRibbon,mixer,1,20\nDrum,dryer,2,25\nScrew,press,1,30",
        "size,area\nmill,2,51\nmixer,1,20\ndryer,2,25\npress,1,30",
        "name,size,area\n1,mill,2,51\n2,mixer,1,20\n3,dryer,2,25\n4,press,1,30",
    ];
    assert_outcomes(&plant(PLANT), "units", others.map(|table| (table, "=")));
}

#[test]
fn numbers_stay_the_names_if_that_is_what_links_use() {
    let folder = plant(PLANT);
    let clean = outcome(&folder);
    folder
        .write("units", arranged(UNITS, &[9, 0, 1, 2], "No."))
        .write("pipes", "from,to,cost\n1,2,44\n1,3,35\n2,3,11\n3,4,15");
    assert_eq!(outcome(&folder), clean);
    let numbered = "1,2,44\n1,3,35\n2,3,11\n3,4,15";
    let cases = [
        ("A,B,cost", "No.", [9, 0, 1, 2]),
        ("Unit A,Unit B,cost", "Stream", [9, 0, 1, 2]),
        ("Dept 1,Dept 2,cost", "Flowpath", [9, 0, 1, 2]),
        ("i,j,cost", "", [9, 0, 1, 2]),
        ("first,second,cost", "Pipe", [0, 9, 1, 2]),
    ];
    let sheet = |(titles, serial, order): (_, _, [usize; 4])| {
        (arranged(&format!("{titles}\n{numbered}"), &order, serial), "=")
    };
    assert_outcomes(&folder, "pipes", cases.map(sheet));
    // A chain's first ends run 1, 2, 3 too.
    folder.write("pipes", "from,to,cost\n1,2,44\n2,3,11\n3,4,15");
    assert_outcomes(&folder, "pipes", [("A,B,lanes,cost\n1,2,1,44\n2,3,1,11\n3,4,2,15", "=")]);
}

#[test]
fn numbered_positions_keep_their_numbers_beside_remarks() {
    for bays in [",Notes,capacity\n1,new,2\n2,old,0", "No.,capacity,Owner\n1,2,stores\n2,0,works"] {
        let folder = Folder::with("positions from \"bays\"\nunit u");
        assert_eq!(folder.write("bays", bays).json("m.weber")["placement"]["u"], "1", "{bays}");
    }
}

#[test]
fn amounts_in_a_chart_do_not_make_a_running_number_the_names() {
    let folder =
        Folder::with("shape any\nposition a\nunits from \"units\": 0\nlinks from matrix \"chart\": cell");
    folder.write("units", "Nr.,Gerät\n1,mill\n2,kiln").write("chart", ",mill,kiln\nmill,0,1\nkiln,2,0");
    assert_eq!(outcome(&folder), "3");
}

#[test]
fn the_titles_say_which_end_is_which() {
    let swapped = arranged(PIPES, &[1, 0, 2], "");
    let titles = [
        "TO,FROM",
        "Destination,Source",
        "To unit,From unit",
        "unit_to,unit_from",
        "Nach,Von",
        "Vers,De",
        "À,De",
        "Destino,Origen",
        "Unidad de destino,Unidad de origen",
        "Куда,Откуда",
        "Naar,Van",
        "Target,Equipment",
    ];
    assert_outcomes(
        &plant(PLANT),
        "pipes",
        titles.map(|titles| (headed(&format!("{titles},cost"), &swapped), "=")),
    );
    let in_order = ["A,B", "Unit A,Unit B", "unit i,unit j", "De,A", "End 1,End 2", "Start,End", "a,z"];
    assert_outcomes(
        &plant(PLANT),
        "pipes",
        in_order.map(|titles| (headed(&format!("{titles},cost"), PIPES), "=")),
    );
    let line_list = "Line,Fluid,From,From nozzle,To,To nozzle,cost\nL-1,ore,mill,N1,mixer,N2,44\n\
        L-2,ore,mill,N2,dryer,N1,35\nL-3,mud,mixer,N1,dryer,N3,11\nL-4,cake,dryer,N4,press,N1,15";
    assert_outcomes(&plant(PLANT), "pipes", [(line_list, "=")]);
}

#[test]
fn a_first_row_of_data_is_never_taken_for_the_header() {
    let folder = plant(&PLANT.replace("row.cost", "7"));
    let cases = [
        ("mill,mixer\nmill,dryer", "bad-sheet@1:1"),
        ("mill,mixr\nmill,dryer", "bad-sheet@1:1"),
        ("mill,mixer\n\nmill,dryer\nmixer,dryer\ndryer,press", "bad-sheet@1:1"),
    ];
    assert_outcomes(&folder, "pipes", cases);
    let folder = Folder::with("positions from \"bays\"\nunit u: 1");
    assert_outcomes(folder.write("bays", "bay\nbay 1"), "bays", [("bay 1\nbay 2", "bad-sheet@1:1")]);
}

#[test]
fn an_equipment_list_may_hold_text_that_is_read_and_a_size_that_is_not() {
    let model = "shape any\nposition a\nlookup price { pump: 5, tank: 7, 150: 11 }\nunits from \"units\": price[row.type]";
    let folder = Folder::with(model);
    let list = "Tag,Type\nP-1,pump\nT-1,tank\nT-2,150\n";
    assert_eq!(outcome(folder.write("units", list)), "23");
    let cases = [
        (format!("Equipment list\n\n{list}\nIssued for review by the process group"), "="),
        (format!("{list}Note: new items, see drawing"), "= doubtful-sheet@5:1"),
        (format!("{list}Total,\n"), "="),
        (arranged(list, &[9, 0, 1], "Item"), "="),
        (arranged(list, &[1, 0], ""), "="),
        ("Tag,Type,Size\nP-1,pump,DN50\nT-1,tank,3 x 4 m\nT-2,150,\n".into(), "= unread-column@1:3"),
        ("Tag,Type,Size\nP-1,pump,2 bays\nT-1,tank,\nT-2,150,\n".into(), "="),
        ("Tag,Type,Size\nP-1,pump,50 mm\nT-1,tank,\nT-2,150,\n".into(), "= doubtful-sheet@1:3"),
        ("Tag,Type\nP-1,pump\n,tank\n".into(), "bad-cell@3:1"),
    ];
    assert_outcomes(&folder, "units", cases);
    folder.replace("m.weber", "\"units\":", "\"units\" size 1:");
    assert_eq!(outcome(folder.write("units", "Tag,Type,Size\nP-1,pump,DN50\nT-1,tank,80\nT-2,150,\n")), "23");
}
