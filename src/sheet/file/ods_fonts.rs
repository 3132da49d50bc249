//! The fonts that the styles of an .ods workbook set.

use rustc_hash::FxHashMap;

use super::style::Font;
use super::xml::Tag;

/// By the styles' names.
#[derive(Default)]
pub(super) struct Fonts {
    own: FxHashMap<String, Font>,
    parents: FxHashMap<String, String>,
    /// The style that opened last.
    pub open: String,
}

impl Fonts {
    pub fn note(&mut self, tag: &Tag) {
        match tag.name() {
            "style" => {
                self.open = tag.get("name").unwrap_or_default().into();
                self.parents
                    .extend(tag.get("parent-style-name").map(|parent| (self.open.clone(), parent.into())));
            }
            "text-properties" => {
                // LibreOffice gives a span only the type of its line.
                let lines = ["text-line-through-style", "text-line-through-type"].map(|key| tag.get(key));
                let is_struck = lines.iter().flatten().map(|line| line != "none").min();
                let is_raised = tag.get("text-position").is_some_and(|height| !height.starts_with('0'));
                self.own.insert(self.open.clone(), Font { is_struck, is_raised });
            }
            _ => {}
        }
    }

    /// Of the style that an attribute of the tag names, if it has that.
    pub fn of(&self, tag: &Tag, attribute: &str) -> Option<Font> {
        const MOST_ANCESTORS: usize = 16;
        let name = tag.get(attribute)?;
        let line = std::iter::successors(Some(&*name), |name| self.parents.get(*name).map(String::as_str));
        Some(
            line.take(MOST_ANCESTORS)
                .filter_map(|name| self.own.get(name))
                .fold(Font::default(), |font, &outer| font.within(outer)),
        )
    }
}
