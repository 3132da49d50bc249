//! `from "FILE" layer "NAME"`.

use super::{Importer, noted};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible};
use crate::base::name::ticked;
use crate::base::number::Number;
use crate::base::source::{Sources, Span};
use crate::compile::model::figures::Figures;
use crate::compile::model::names::bad_value;
use crate::compile::syntax::PartWord;
use crate::compile::syntax::tree::Drawn;
use crate::drawing::{Drawing, Request, Summary};

/// What one statement has read from a drawing.
pub(crate) struct LayerImport {
    /// The statement's keyword, and the name that it declares.
    pub subject: &'static str,
    pub name: Option<String>,
    /// As the model spells it.
    pub file: String,
    pub statement: Span,
    pub summary: Summary,
}

impl Importer<'_> {
    /// What `read` makes of a layer. `None` once its mistakes are reported. A file is opened only once.
    pub fn layer<T>(
        &mut self,
        Drawn { file, layer }: &Drawn,
        (subject, name): (&'static str, Option<&str>),
        figures: &mut Figures,
        read: impl FnOnce(&Drawing, Request, &Sources, &mut Diagnostics) -> Fallible<(T, Summary)>,
    ) -> Option<T> {
        let scale = file.parts.formula(PartWord::Scale).map(|formula| {
            let scale = figures.number(formula, "a scale")?;
            let help = "write `scale 0.001` for a drawing in millimetres and a model in metres";
            match scale.value > Number::ZERO {
                true => Some(scale.value),
                false => {
                    figures.calculator().refuse(bad_value("a scale must be more than 0", scale.span, help))
                }
            }
        });
        let cx = &mut *figures.cx;
        if !self.drawings.contains_key(&file.path.text) {
            let drawing = self.load(file).and_then(|(name, bytes)| Drawing::open(&name, bytes, cx.sources));
            self.drawings.insert(file.path.text.clone(), noted(drawing, file, cx.diagnostics));
        }
        let scale = scale.map_or(Some(None), |scale| scale.map(Some))?;
        let (drawing, request) =
            (self.drawings[&file.path.text].as_ref()?, Request { layer, scale: scale.as_ref() });
        let result = read(drawing, request, cx.sources, cx.diagnostics);
        // A fault in a block or a number does not say which statement came upon it.
        let result = result.map_err(|error| match error.labels.iter().any(|label| label.0 == layer.span) {
            true => error,
            false => Box::new(error.label(layer.span, "read here")),
        });
        let (found, summary) = cx.diagnostics.note(result)?;
        let (name, statement) = (name.map(String::from), file.path.span);
        self.layers.push(LayerImport { subject, name, file: file.path.text.clone(), statement, summary });
        Some(found)
    }

    /// For each drawing whose layers are read at different scales, which tears its site apart.
    pub(super) fn mixed_scales(&self) -> impl Iterator<Item = Diagnostic> {
        let scale = |import: &LayerImport| import.summary.scale.clone().unwrap_or(Number::decimal(1, 0));
        self.drawings.keys().filter_map(move |file| {
            let mut imports = self.layers.iter().filter(|import| import.file == *file);
            let first = imports.next()?;
            let other = imports.find(|other| scale(other) != scale(first))?;
            let label = |import| (import, format!("at a scale of {}", scale(import).brief()));
            let labels = [other, first].map(label).map(|(import, text)| (import.statement, text));
            let warning =
                Diagnostic::new(Code::DoubtfulDrawing, format!("{} is read at two scales", ticked(file)));
            Some(warning.labels(labels).help("give each statement the same `scale`, such as a `let`"))
        })
    }
}
