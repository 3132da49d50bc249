//! As much of how a cell looks as bears on what it means.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use ssfmt::{FormatOptions, NumberFormat};

/// Longer number formats are not applied. Excel allows none.
const FORMAT_BYTES: usize = 255;

#[derive(Clone, Copy, Default)]
pub(super) struct Font {
    /// `None` if it is as the text around it.
    pub is_struck: Option<bool>,
    /// Or lowered.
    pub is_raised: bool,
}

impl Font {
    pub fn within(self, outer: Self) -> Self {
        Self { is_struck: self.is_struck.or(outer.is_struck), is_raised: self.is_raised || outer.is_raised }
    }
}

/// A text in runs, each with a font of its own.
#[derive(Clone, Default)]
pub(super) struct Rich(pub Vec<(String, Font)>);

impl Rich {
    /// From Excel's binary formats, which say at which UTF-16 unit each run starts.
    pub fn of_runs(units: &[u16], runs: &[(usize, Font)]) -> Self {
        let (mut rich, mut start, mut font) = (Self::default(), 0, Font::default());
        for &(next, next_font) in runs.iter().chain([&(units.len(), font)]) {
            let end = next.clamp(start, units.len());
            rich.0.push((String::from_utf16_lossy(&units[start..end]), font));
            (start, font) = (end, next_font);
        }
        rich
    }

    pub fn push(&mut self, text: &str, font: Font) {
        self.0.push((text.into(), font));
    }

    pub fn text(&self) -> String {
        self.0.iter().map(|run| run.0.as_str()).collect()
    }

    /// Whether it means anything else than its plain text would in a cell of this style.
    pub fn matters(&self, is_cell_struck: bool) -> bool {
        is_cell_struck || self.0.iter().any(|(_, font)| font.is_raised || font.is_struck == Some(true))
    }
}

#[derive(Clone, Default)]
pub(super) struct Style {
    pub is_struck: bool,
    /// Only one that shows more than digits: a currency, a unit, a prefix or leading zeros.
    format: Option<Rc<NumberFormat>>,
}

impl Style {
    pub fn new(is_struck: bool, format: &str) -> Self {
        let is_telling = format.len() <= FORMAT_BYTES
            && format.contains(['0', '#', 'G'])
            && (format.starts_with("00") || format.contains(['"', '\\', '$', '-']) || !format.is_ascii());
        let format = is_telling.then(|| NumberFormat::parse(format).ok()).flatten();
        Self { is_struck, format: format.filter(|format| !format.is_date_format()).map(Rc::new) }
    }

    pub fn is_plain(&self) -> bool {
        !self.is_struck && self.format.is_none()
    }

    pub fn shown(&self, number: f64) -> Option<String> {
        self.format.as_ref()?.try_format(number, &FormatOptions::default()).ok()
    }
}

/// The tables by which each of Excel's formats numbers its styles.
#[derive(Default)]
pub(super) struct StyleTables {
    pub fonts: Vec<Font>,
    pub formats: FxHashMap<u32, String>,
    /// The font and the number format of each style.
    pub styles: Vec<(u32, u32)>,
}

impl StyleTables {
    pub fn font(&self, index: usize) -> Font {
        self.fonts.get(index).copied().unwrap_or_default()
    }

    pub fn resolved(&self) -> Vec<Style> {
        let formats: FxHashMap<u32, Style> =
            self.formats.iter().map(|(&id, code)| (id, Style::new(false, code))).collect();
        let style = |&(font, format): &(u32, u32)| Style {
            is_struck: self.font(font as usize).is_struck == Some(true),
            ..formats.get(&format).cloned().unwrap_or_default()
        };
        self.styles.iter().map(style).collect()
    }
}
