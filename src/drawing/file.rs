//! The index of a drawing: its layers, its blocks, and where each entity is written. Only the entities of a layer that is
//! asked for are read further.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::record::{EXPORT_AGAIN, Record, Records};
use super::{bad_drawing, text};
use crate::base::budget::Held;
use crate::base::diagnostic::{Code, Diagnostic, Fallible};
use crate::base::limits::ENTITIES;
use crate::base::name::ticked;
use crate::base::source::{FileId, Origin, Sources, Span};

/// The number of layer `0`.
pub(super) const LAYER_ZERO: usize = 0;

/// About what a layer or a block takes in the index, besides its name.
const NAMED_BYTES: usize = 200;

const FROZEN: i64 = 1;
const EXTERNAL: i64 = 4;

pub(crate) struct Drawing {
    pub(super) file: FileId,
    /// By their names in lower case.
    pub(super) layers: IndexMap<String, LayerInfo>,
    pub(super) blocks: FxHashMap<String, Block>,
    pub(super) entities: Vec<Entry>,
    /// The header's `$INSUNITS`.
    pub(super) units: Option<(i64, Span)>,
    held: Held,
}

pub(super) struct LayerInfo {
    pub name: String,
    /// Its record, if it is frozen or off.
    pub hidden: Option<Span>,
    pub is_used: bool,
}

pub(super) struct Block {
    pub header: Span,
    /// Whether its entities are in another file.
    pub is_external: bool,
    pub entities: Vec<Entry>,
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    /// With the vertices or attributes that follow it.
    pub whole: Span,
    pub layer: usize,
    pub role: Role,
    pub is_on_paper: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Insertion,
    Annotation,
    Other,
}

impl Role {
    fn of(kind: &str) -> Self {
        match kind {
            "INSERT" | "MINSERT" => Self::Insertion,
            "TEXT"
            | "MTEXT"
            | "RTEXT"
            | "ARCALIGNEDTEXT"
            | "ATTDEF"
            | "ATTRIB"
            | "ACAD_TABLE"
            | "DIMENSION"
            | "ARC_DIMENSION"
            | "LARGE_RADIAL_DIMENSION"
            | "LEADER"
            | "MLEADER"
            | "MULTILEADER"
            | "TOLERANCE"
            | "HATCH" => Self::Annotation,
            _ => Self::Other,
        }
    }
}

/// Names match in any letter case.
pub(super) fn key(name: &str) -> String {
    name.trim().to_uppercase().to_lowercase()
}

impl Drawing {
    /// Adds the file to `sources`.
    pub fn open(name: &str, bytes: Vec<u8>, sources: &mut Sources) -> Fallible<Self> {
        let text = text::decode(name, bytes)?;
        let content = text.len() - text.trim_start().len()..text.len();
        let file = sources.add(name, text, Origin::Text);
        let mut drawing = Self {
            file,
            layers: IndexMap::new(),
            blocks: FxHashMap::default(),
            entities: Vec::new(),
            units: None,
            held: Held::default(),
        };
        drawing.layer("0");
        let (mut records, mut has_entities, mut count) =
            (Records::within(file.span(content), sources), false, 0);
        while let Some(section) = records.take()?.filter(|record| record.kind != "EOF") {
            if section.kind != "SECTION" {
                let message = format!("{} stands outside every section", ticked(section.kind));
                return Err(bad_drawing(message, section.span, EXPORT_AGAIN));
            }
            let title = section.required(2)?.value;
            has_entities |= title == "ENTITIES";
            drawing.section(title, section, &mut records, &mut count)?;
        }
        if !has_entities {
            let message = format!("`{name}` has no section of entities, so it is empty or cut short");
            return Err(Box::new(Diagnostic::new(Code::BadDrawing, message).help(text::HOW_TO_EXPORT)));
        }
        // A few programs write model space as the block that it is.
        for name in ["*model_space", "$model_space"] {
            drawing.entities.extend(drawing.blocks.remove(name).into_iter().flat_map(|block| block.entities));
        }
        Ok(drawing)
    }

    /// `count` is that of the entities, blocks and layers so far.
    fn section(
        &mut self,
        title: &str,
        start: Record,
        records: &mut Records,
        count: &mut usize,
    ) -> Fallible<()> {
        if title == "HEADER" {
            let units = start.groups().skip_while(|group| group.value != "$INSUNITS").nth(1);
            self.units = units.and_then(|group| Some((group.integer().ok()?, group.span)));
        }
        let (mut entities, mut block) = (Vec::new(), None);
        while let Some(record) =
            records.take()?.filter(|record| !matches!(record.kind, "EOF" | "SECTION" | ""))
        {
            match (title, record.kind, block) {
                (_, "ENDSEC", None) => {
                    match self.entities.is_empty() {
                        true => self.entities = entities,
                        false => self.entities.extend(entities),
                    }
                    return Ok(());
                }
                ("TABLES", "LAYER", _) => self.declare_layer(record)?,
                ("BLOCKS", "BLOCK", None) => block = Some(record),
                ("BLOCKS", "ENDBLK", Some(header)) => {
                    self.declare_block(header, std::mem::take(&mut entities))?;
                    block = None;
                }
                ("BLOCKS", "BLOCK" | "ENDSEC", Some(header)) => {
                    return Err(bad_drawing("this block has no end", header.span, EXPORT_AGAIN));
                }
                ("BLOCKS", kind, None) => {
                    let message = format!("{} stands outside every block", ticked(kind));
                    return Err(bad_drawing(message, record.span, EXPORT_AGAIN));
                }
                ("BLOCKS" | "ENTITIES", ..) => self.add_entity(record, &mut entities)?,
                _ => continue,
            }
            *count += 1;
            ENTITIES.check(*count).map_err(|error| error.label(record.span, "from here on"))?;
        }
        let message = format!("the section {} has no end, so the file may be cut short", ticked(title));
        Err(bad_drawing(message, start.span, EXPORT_AGAIN))
    }

    /// Its number, which it is given if it is new.
    fn layer(&mut self, written: &str) -> usize {
        let name = text::name(written);
        let entry = self.layers.entry(key(&name));
        let number = entry.index();
        entry.or_insert_with(|| {
            self.held.add(NAMED_BYTES + 2 * name.len());
            LayerInfo { name, hidden: None, is_used: false }
        });
        number
    }

    fn declare_layer(&mut self, record: Record) -> Fallible<()> {
        let Some(name) = record.group(2) else { return Ok(()) };
        // A layer that is off has a negative colour.
        let is_hidden = record.integer(70)? & FROZEN != 0 || record.integer(62)? < 0;
        let number = self.layer(name.value);
        self.layers[number].hidden = is_hidden.then_some(name.span);
        Ok(())
    }

    fn declare_block(&mut self, header: Record, entities: Vec<Entry>) -> Fallible<()> {
        let name = header.required(2)?;
        let is_external = header.integer(70)? & EXTERNAL != 0 && entities.is_empty();
        self.held.add(NAMED_BYTES + name.value.len() + size_of_val(&entities[..]));
        let block = Block { header: header.whole, is_external, entities };
        match self.blocks.insert(key(&text::name(name.value)), block) {
            Some(earlier) if !earlier.entities.is_empty() => Err(bad_drawing(
                format!("the block {} is defined twice", ticked(name.value)),
                name.span,
                EXPORT_AGAIN,
            )),
            _ => Ok(()),
        }
    }

    fn add_entity(&mut self, record: Record, entities: &mut Vec<Entry>) -> Fallible<()> {
        match entities.last_mut() {
            Some(owner) if matches!(record.kind, "VERTEX" | "SEQEND" | "ATTRIB") => {
                owner.whole = owner.whole.to(record.whole);
            }
            _ => {
                let layer = record.group(8).map_or(LAYER_ZERO, |group| self.layer(group.value));
                self.layers[layer].is_used = true;
                let is_on_paper = record.integer(67)? != 0;
                self.held.add(size_of::<Entry>());
                entities.push(Entry { whole: record.whole, layer, role: Role::of(record.kind), is_on_paper });
            }
        }
        Ok(())
    }
}
