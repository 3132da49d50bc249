//! The DXF format, as AutoCAD 2007 has it: the first version whose text is UTF-8. It holds only what a reader requires.

use std::collections::BTreeMap;
use std::fmt::{Display, Write};

use crate::base::name::{clipped, harmless};
use crate::report::geometry::{Point, Rect, distance, towards};

/// The handles that others refer to. The rest are given out from `FIRST_FREE`.
const MODEL_SPACE: u32 = 1;
const PAPER_SPACE: u32 = 2;
const ROOT: u32 = 3;
const GROUPS: u32 = 4;
const FIRST_FREE: u32 = 5;

/// The type of a dimension.
const LINEAR_WITH_OWN_BLOCK: u8 = 32;

/// The flags of a polyline in three dimensions, and of its vertices.
const IN_SPACE: [u8; 2] = [8, 32];

/// Half the width of the slash at a dimension's end, for each unit of its figure's height.
const SLASH: f64 = 0.3;

/// A layer, and the height of what is drawn on it.
pub(super) struct Layer {
    pub name: String,
    /// In AutoCAD's index of colours, and negative if it is switched off.
    pub colour: i16,
    pub z: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ends {
    Open,
    Closed,
}

#[derive(Default)]
pub(super) struct File {
    text: String,
    handles: u32,
    layers: BTreeMap<String, i16>,
    extent: Option<Rect>,
    /// The height of a dimension's figure.
    figure: f64,
    /// The picture of each dimension is a block. These are its record's handle and its entities.
    pictures: Vec<(u32, String)>,
    /// The record of the block that is being drawn.
    block: Option<u32>,
}

fn picture_name(index: usize) -> String {
    format!("*D{}", index + 1)
}

impl File {
    pub fn new(figure: f64) -> Self {
        Self { figure, ..Self::default() }
    }

    /// It measures along x or y from one of the `origins` to the other, on a `line` that runs east or north. A CAD
    /// program works out its `figure` anew when it is edited.
    pub fn dimension(&mut self, layer: &Layer, origins: [Point; 2], line: [Point; 2], figure: &str) {
        let (record, entities, size) = (self.handle(), std::mem::take(&mut self.text), self.figure);
        let degrees = if line[0][1] == line[1][1] { 0 } else { 90 };
        let middle = towards(line[0], line[1], distance(line[0], line[1]) / 2.0, 0.8 * size);
        self.block = Some(record);
        self.polyline(layer, &line, Ends::Open);
        for (origin, end @ [x, y]) in origins.into_iter().zip(line) {
            if origin != end {
                self.polyline(layer, &[origin, end], Ends::Open);
            }
            self.polyline(layer, &[-SLASH * size, SLASH * size].map(|by| [x + by, y + by]), Ends::Open);
        }
        self.label(layer, middle, size, degrees, figure);
        self.block = None;
        let (name, picture) =
            (picture_name(self.pictures.len()), std::mem::replace(&mut self.text, entities));
        self.pictures.push((record, picture));

        self.entity("DIMENSION", "AcDbDimension", layer);
        self.put(&[(2, &name)]);
        self.point(10, line[1], layer.z);
        self.point(11, middle, layer.z);
        self.put(&[
            (70, &LINEAR_WITH_OWN_BLOCK),
            (71, &5),
            (1, &""),
            (3, &"Standard"),
            (100, &"AcDbAlignedDimension"),
        ]);
        self.point(13, origins[0], layer.z);
        self.point(14, origins[1], layer.z);
        self.put(&[(50, &degrees), (100, &"AcDbRotatedDimension")]);
    }

    pub fn polyline(&mut self, layer: &Layer, points: &[Point], ends: Ends) {
        self.entity("LWPOLYLINE", "AcDbPolyline", layer);
        self.put(&[(90, &points.len()), (70, &u8::from(ends == Ends::Closed)), (38, &layer.z)]);
        for &point @ [x, y] in points {
            self.put(&[(10, &tidy(x)), (20, &tidy(y))]);
            self.cover(point);
        }
    }

    pub fn polyline_in_space(&mut self, layer: &Layer, corners: &[[f64; 3]]) {
        let line = self.entity("POLYLINE", "AcDb3dPolyline", layer);
        self.put(&[(66, &1)]);
        self.point(10, [0.0; 2], 0.0);
        self.put(&[(70, &IN_SPACE[0])]);
        for &[x, y, z] in corners {
            self.owned("VERTEX", line, layer);
            self.put(&[(100, &"AcDbVertex"), (100, &"AcDb3dPolylineVertex")]);
            self.point(10, [x, y], z);
            self.put(&[(70, &IN_SPACE[1])]);
        }
        self.owned("SEQEND", line, layer);
    }

    pub fn circle(&mut self, layer: &Layer, centre: Point, radius: f64) {
        self.entity("CIRCLE", "AcDbCircle", layer);
        self.point(10, centre, layer.z);
        self.put(&[(40, &tidy(radius))]);
        self.cover(centre);
    }

    /// Centred on a point, and turned by some degrees.
    pub fn label(&mut self, layer: &Layer, centre: Point, height: f64, degrees: u8, text: &str) {
        self.entity("TEXT", "AcDbText", layer);
        self.point(10, centre, layer.z);
        self.put(&[(40, &tidy(height)), (1, &literal(text)), (50, &degrees), (72, &1)]);
        self.point(11, centre, layer.z);
        self.put(&[(100, &"AcDbText"), (73, &2)]);
        self.cover(centre);
    }

    fn cover(&mut self, point: Point) {
        self.extent = Some(self.extent.map_or(Rect::at(point), |extent| extent.union(Rect::at(point))));
    }

    fn put(&mut self, groups: &[(u16, &dyn Display)]) {
        for (code, value) in groups {
            let _ = writeln!(self.text, "{code:>3}\n{value}");
        }
    }

    fn point(&mut self, code: u16, [x, y]: Point, z: f64) {
        self.put(&[(code, &tidy(x)), (code + 10, &tidy(y)), (code + 20, &z)]);
    }

    fn handle(&mut self) -> u32 {
        self.handles += 1;
        FIRST_FREE + self.handles - 1
    }

    fn object(&mut self, kind: &str, handle: u32, owner: u32) {
        let code = if kind == "DIMSTYLE" { 105 } else { 5 };
        self.put(&[(0, &kind), (code, &format!("{handle:X}")), (330, &format!("{owner:X}"))]);
    }

    /// Returns its handle, as does the next.
    fn entity(&mut self, kind: &str, class: &str, layer: &Layer) -> u32 {
        let handle = self.owned(kind, self.block.unwrap_or(MODEL_SPACE), layer);
        self.put(&[(100, &class)]);
        handle
    }

    fn owned(&mut self, kind: &str, owner: u32, layer: &Layer) -> u32 {
        self.layers.entry(layer.name.clone()).or_insert(layer.colour);
        let handle = self.handle();
        self.object(kind, handle, owner);
        self.put(&[(100, &"AcDbEntity"), (8, &layer.name)]);
        handle
    }

    /// `fill` adds what is special to each named record.
    fn table(&mut self, kind: &str, class: &str, names: &[&str], fill: impl Fn(&mut Self, &str)) {
        let table = self.handle();
        self.put(&[(0, &"TABLE"), (2, &kind), (5, &format!("{table:X}")), (330, &0)]);
        self.put(&[(100, &"AcDbSymbolTable"), (70, &names.len())]);
        if kind == "DIMSTYLE" {
            self.put(&[(100, &"AcDbDimStyleTable")]);
        }
        let records = if kind == "BLOCK_RECORD" { self.records() } else { Vec::new() };
        for (index, &name) in names.iter().enumerate() {
            let handle = records.get(index).map_or_else(|| self.handle(), |record| record.1);
            self.object(kind, handle, table);
            self.put(&[
                (100, &"AcDbSymbolTableRecord"),
                (100, &format!("AcDb{class}TableRecord")),
                (2, &name),
                (70, &0),
            ]);
            fill(self, name);
        }
        self.put(&[(0, &"ENDTAB")]);
    }

    /// The name of each block, and the handle of its record.
    fn records(&self) -> Vec<(String, u32)> {
        let pictures =
            self.pictures.iter().enumerate().map(|(index, picture)| (picture_name(index), picture.0));
        [("*Model_Space".into(), MODEL_SPACE), ("*Paper_Space".into(), PAPER_SPACE)]
            .into_iter()
            .chain(pictures)
            .collect()
    }

    /// Adds the tables, and returns them as text.
    fn tables(&mut self) -> String {
        let (view, mut layers) =
            (self.extent.unwrap_or_default().at_least(1.0), std::mem::take(&mut self.layers));
        layers.insert("0".into(), 7);
        self.table("VPORT", "Viewport", &["*Active"], |file, _| {
            let ([x, y], [width, height]) = (view.centre(), view.size());
            file.put(&[(10, &0), (20, &0), (11, &1), (21, &1), (12, &x), (22, &y)]);
            file.put(&[(40, &tidy(1.2 * height.max(width / 1.5))), (41, &1.5)]);
        });
        self.table("LTYPE", "Linetype", &["ByBlock", "ByLayer", "Continuous"], |file, _| {
            file.put(&[(3, &""), (72, &65), (73, &0), (40, &0)]);
        });
        self.table("LAYER", "Layer", &layers.keys().map(String::as_str).collect::<Vec<_>>(), |file, name| {
            file.put(&[(62, &layers[name]), (6, &"Continuous"), (390, &0)]);
        });
        self.table("STYLE", "TextStyle", &["Standard"], |file, _| {
            file.put(&[(40, &0), (41, &1), (3, &"arial.ttf")])
        });
        self.table("VIEW", "View", &[], |_, _| {});
        self.table("UCS", "UCS", &[], |_, _| {});
        self.table("APPID", "RegApp", &["ACAD"], |_, _| {});
        self.table("DIMSTYLE", "DimStyle", &["Standard"], |file, _| {
            let [text, slash] = [file.figure, SLASH * file.figure].map(tidy);
            // Slashes, no overshoot, and the figure above the line, to three places with a point and no trailing zeros.
            file.put(&[(42, &0), (44, &0), (140, &text), (142, &slash), (147, &slash)]);
            file.put(&[(73, &0), (74, &0), (77, &1), (78, &8), (271, &3), (278, &u32::from('.'))]);
        });
        let records = self.records();
        self.table(
            "BLOCK_RECORD",
            "Block",
            &Vec::from_iter(records.iter().map(|record| record.0.as_str())),
            |_, _| {},
        );
        std::mem::take(&mut self.text)
    }

    fn blocks(&mut self) -> String {
        let records = self.records();
        let mut pictures = BTreeMap::from_iter(std::mem::take(&mut self.pictures));
        for (name, record) in records {
            let picture = pictures.remove(&record);
            let is_anonymous = u8::from(picture.is_some());
            let (begin, end) = (self.handle(), self.handle());
            self.object("BLOCK", begin, record);
            self.put(&[
                (100, &"AcDbEntity"),
                (8, &0),
                (100, &"AcDbBlockBegin"),
                (2, &name),
                (70, &is_anonymous),
            ]);
            self.point(10, [0.0; 2], 0.0);
            self.put(&[(3, &name), (1, &"")]);
            self.text += &picture.unwrap_or_default();
            self.object("ENDBLK", end, record);
            self.put(&[(100, &"AcDbEntity"), (8, &0), (100, &"AcDbBlockEnd")]);
        }
        std::mem::take(&mut self.text)
    }

    fn objects(&mut self) -> String {
        self.object("DICTIONARY", ROOT, 0);
        self.put(&[(100, &"AcDbDictionary"), (3, &"ACAD_GROUP"), (350, &GROUPS)]);
        self.object("DICTIONARY", GROUPS, ROOT);
        self.put(&[(100, &"AcDbDictionary")]);
        std::mem::take(&mut self.text)
    }

    /// A model does not say what its lengths are in, so the drawing has no unit either.
    fn header(&mut self) -> String {
        let next = format!("{:X}", self.handle());
        self.put(&[
            (9, &"$ACADVER"),
            (1, &"AC1021"),
            // This version is UTF-8 whatever the code page, but some readers settle on that only once they have seen both.
            (9, &"$DWGCODEPAGE"),
            (3, &"ANSI_1252"),
            (9, &"$HANDSEED"),
            (5, &next),
            (9, &"$INSUNITS"),
            (70, &0),
        ]);
        std::mem::take(&mut self.text)
    }

    pub fn finish(mut self) -> String {
        let entities = std::mem::take(&mut self.text);
        let (tables, blocks, objects) = (self.tables(), self.blocks(), self.objects());
        let sections = [
            ("HEADER", self.header()),
            ("CLASSES", String::new()),
            ("TABLES", tables),
            ("BLOCKS", blocks),
            ("ENTITIES", entities),
            ("OBJECTS", objects),
        ];
        for (name, body) in sections {
            self.put(&[(0, &"SECTION"), (2, &name)]);
            self.text += &body;
            self.put(&[(0, &"ENDSEC")]);
        }
        self.put(&[(0, &"EOF")]);
        self.text
    }
}

/// Without the last digits, which are the noise of floats: 0.3 and not 0.30000000000000004.
fn tidy(number: f64) -> f64 {
    format!("{number:.14e}").parse().unwrap_or(number)
}

/// With the format's escapes for what would start a code in a TEXT: `%%`, `\U+`, `\M+` and a caret.
fn literal(text: &str) -> String {
    const MOST_LETTERS: usize = 250;
    let text = harmless(text);
    let (text, mut safe) = (clipped(&text, MOST_LETTERS), String::new());
    for (at, letter) in text.char_indices() {
        let (before, after) = (&text[..at], &text[at + letter.len_utf8()..]);
        match letter {
            '%' if before.ends_with('%') || after.starts_with('%') => safe += "%%%",
            '\\' if after.starts_with(['U', 'u', 'M', 'm']) && after[1..].starts_with('+') => {
                safe += "\\U+005C"
            }
            '^' => safe += "^ ",
            _ => safe.push(letter),
        }
    }
    safe
}

#[test]
fn only_what_would_be_a_code_is_escaped() {
    assert_eq!(literal(r"5% a\b %<x>% \P"), r"5% a\b %<x>% \P");
    assert_eq!(literal(r"%%c \U+0041 \M+18140 ^J"), r"%%%%%%c \U+005CU+0041 \U+005CM+18140 ^ J");
}
