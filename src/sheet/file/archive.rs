//! The zip file that holds the parts of an .xlsx, .xlsb or .ods workbook.

use std::io::{Cursor, Read};

use rustc_hash::FxHashMap;
use zip::ZipArchive;

use super::workbook::{Fault, damaged};
use super::xml::{Node, Xml};
use crate::base::budget::Held;
use crate::base::limits::WORKBOOK_BYTES;

pub(super) struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    /// The index of each part by its `plain` path.
    parts: FxHashMap<String, usize>,
    _held: Held,
}

/// A part that another refers to.
pub(super) struct Relationship {
    pub id: String,
    pub kind: String,
    pub path: String,
}

/// Programs differ in letter case and in the slash.
fn plain(path: &str) -> String {
    path.replace('\\', "/").trim_start_matches('/').to_ascii_lowercase()
}

/// The path of a part that is given from a folder, as `../tables/table1.xml` is.
fn resolved(folder: &str, target: &str) -> String {
    let (mut steps, rest) = (Vec::from_iter(folder.split_terminator('/')), target.trim_start_matches("../"));
    steps.truncate(steps.len().saturating_sub((target.len() - rest.len()) / "../".len()));
    steps.push(rest);
    steps.join("/")
}

impl<'a> Archive<'a> {
    /// Unpacks and counts, up to just past the limit, because the sizes that an archive states need not be true.
    pub fn open(bytes: &'a [u8]) -> Result<Self, Fault> {
        let mut zip = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        let (mut parts, mut total, mut largest) = (FxHashMap::default(), 0usize, 0);
        for index in 0..zip.len() {
            let entry = zip.by_index(index).map_err(damaged)?;
            parts.insert(plain(&String::from_utf8_lossy(entry.name_raw())), index);
            WORKBOOK_BYTES.check(total.saturating_add(entry.size() as usize))?;
            let mut most = entry.take((WORKBOOK_BYTES.most + 1 - total) as u64);
            let size = std::io::copy(&mut most, &mut std::io::sink()).map_err(damaged)? as usize;
            (total, largest) = (total + size, largest.max(size));
            WORKBOOK_BYTES.check(total)?;
        }
        // A part is read as bytes and then as text, beside the shared strings.
        Ok(Self { zip, parts, _held: Held::of(3 * largest) })
    }

    pub fn has(&self, path: &str) -> bool {
        self.parts.contains_key(&plain(path))
    }

    /// Empty if there is no such part.
    pub fn bytes(&mut self, path: &str) -> Result<Vec<u8>, Fault> {
        let mut bytes = Vec::new();
        if let Some(&index) = self.parts.get(&plain(path)) {
            self.zip.by_index(index).map_err(damaged)?.read_to_end(&mut bytes).map_err(damaged)?;
        }
        Ok(bytes)
    }

    pub fn text(&mut self, path: &str) -> Result<String, Fault> {
        Ok(encoding_rs::UTF_8.decode(&self.bytes(path)?).0.into_owned())
    }

    /// The part of each table, with the name of its sheet. `sheets` has the path of each sheet by its name.
    pub fn tables(&mut self, sheets: &FxHashMap<String, String>) -> Result<Vec<(String, Vec<u8>)>, Fault> {
        let (mut tables, mut size) = (Vec::new(), 0);
        for (sheet, path) in sheets {
            for part in self.relationships(path)?.iter().filter(|part| part.kind.ends_with("/table")) {
                let bytes = self.bytes(&part.path)?;
                size += bytes.len();
                WORKBOOK_BYTES.check(size)?;
                tables.push((sheet.clone(), bytes));
            }
        }
        Ok(tables)
    }

    /// What the part at `path` refers to, or the whole archive if `path` is empty.
    pub fn relationships(&mut self, path: &str) -> Result<Vec<Relationship>, Fault> {
        let (folder, name) = path.split_at(path.rfind('/').map_or(0, |slash| slash + 1));
        let text = self.text(&format!("{folder}_rels/{name}.rels"))?;
        let (mut xml, mut found) = (Xml::new(&text), Vec::new());
        while let Some(node) = xml.next()? {
            if let Node::Start(tag) = node
                && let [Some(id), kind, Some(target)] = ["Id", "Type", "Target"].map(|key| tag.get(key))
            {
                // Some programs start from the root without a slash.
                let path =
                    Some(resolved(folder, &target)).filter(|path| self.has(path)).unwrap_or(target.into());
                found.push(Relationship { id: id.into(), kind: kind.unwrap_or_default().into(), path });
            }
        }
        Ok(found)
    }
}
