//! Site drawings, as CAD programs export them in ASCII DXF. A file is indexed once (`text`, `record`, `file`). What is on
//! one layer is then read (`entity`), put where its blocks are inserted (`layer`), joined (`outline`) and made into
//! regions (`shape`). Knows nothing of models.
//!
//! The group codes are read here, since the `dxf` crate drops the entities that it does not know, keeps no line numbers,
//! and holds coordinates as floats. An entity that is dropped is an obstacle that is missed.

mod curve;
mod doubts;
mod entity;
mod file;
mod layer;
mod outline;
mod record;
mod shape;
mod spline;
mod stroke;
mod summary;
#[cfg(test)]
mod tests;
mod text;
mod transform;

pub(crate) use self::file::Drawing;
use self::layer::Layer;
use self::stroke::{Corner, number};
pub(crate) use self::summary::Summary;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible};
use crate::base::name::{counted, ticked};
use crate::base::number::Number;
use crate::base::source::{Name, Sources, Span};
use crate::geometry::Region;

/// What a model asks of a drawing.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub layer: &'a Name,
    /// More than 0.
    pub scale: Option<&'a Number>,
}

/// Where the chords that stand for a curve keep a shape.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Keep {
    Within,
    Round,
}

pub(crate) struct Shape {
    pub region: Region<Number>,
    /// Its first entity, or the insertion of its block.
    pub span: Span,
}

pub(crate) struct Leg {
    pub ends: [[Number; 2]; 2],
    pub span: Span,
}

impl Drawing {
    /// Each closed shape on a layer, from west to east and then from south to north.
    pub fn shapes(
        &self,
        request: Request,
        keep: Keep,
        sources: &Sources,
        warnings: &mut Diagnostics,
    ) -> Fallible<(Vec<Shape>, Summary)> {
        let (layer, figures, summary) = self.figures(request, keep, sources, warnings)?;
        if figures.is_empty() {
            warnings.push(layer.lacks(Code::DoubtfulDrawing, "closed shape"));
        } else {
            warnings.extend(doubts::of_obstacles(&layer, &figures));
        }
        Ok((figures.iter().map(shape::Figure::shape).collect(), summary))
    }

    /// The one closed shape on a layer.
    pub fn shape(
        &self,
        request: Request,
        keep: Keep,
        sources: &Sources,
        warnings: &mut Diagnostics,
    ) -> Fallible<(Shape, Summary)> {
        let (layer, figures, summary) = self.figures(request, keep, sources, warnings)?;
        match &figures[..] {
            [] => Err(Box::new(layer.lacks(Code::BadDrawing, "closed shape"))),
            [only] => {
                warnings.extend(doubts::stray_hatch(&layer, &figures).filter(|_| keep == Keep::Round));
                Ok((only.shape(), summary))
            }
            several => {
                let count = counted(several.len(), "closed shape");
                let message = format!("the layer {} has {count}, but a region is one", ticked(layer.name));
                let label =
                    |figure: &shape::Figure| (figure.span, layer.spell_bounds(figure.region.bounds()));
                let error = Diagnostic::new(Code::BadDrawing, message)
                    .label(request.layer.span, "read here")
                    .labels(several.iter().take(4).map(label))
                    .help(
                        "put the outline on a layer of its own; `obstacles from` reads any number of shapes",
                    );
                Err(Box::new(error))
            }
        }
    }

    /// The straight lines on a layer, each of which runs along x or y.
    pub fn legs(
        &self,
        request: Request,
        sources: &Sources,
        warnings: &mut Diagnostics,
    ) -> Fallible<(Vec<Leg>, Summary)> {
        let layer = Layer::read(self, request, sources, warnings)?;
        let help = "draw the centre line of a path with straight lines along x and y";
        if let Some((disc, span)) = layer.discs.first() {
            return Err(layer.fault("a path cannot follow a circle", *span, disc.centre).help(help).into());
        }
        let (mut legs, mut summary) = (Vec::new(), layer.summary());
        for edge in layer.strokes.iter().flat_map(|stroke| &stroke.edges) {
            let [from, to] = edge.ends;
            if !edge.curve.is_empty() {
                return Err(layer.fault("a path cannot follow a curve", edge.span, from).help(help).into());
            }
            if from[0] != to[0] && from[1] != to[1] {
                let message = format!("the line to {} runs along neither x nor y", layer.spell(to));
                return Err(layer.fault(&message, edge.span, from).help(help).into());
            }
            summary.cover(edge.bounds());
            legs.push(Leg { ends: edge.ends.map(|end: Corner| end.map(number)), span: edge.span });
        }
        if legs.is_empty() {
            return Err(Box::new(layer.lacks(Code::BadDrawing, "line")));
        }
        summary.legs = legs.len();
        warnings.extend(doubts::near_miss(&layer));
        Ok((legs, summary))
    }

    fn figures<'a>(
        &'a self,
        request: Request<'a>,
        keep: Keep,
        sources: &Sources,
        warnings: &mut Diagnostics,
    ) -> Fallible<(Layer<'a>, Vec<shape::Figure>, Summary)> {
        let layer = Layer::read(self, request, sources, warnings)?;
        let mut summary = layer.summary();
        let outlines = outline::join(&layer, &mut summary)?;
        let figures = shape::figures(&layer, &outlines, keep, &mut summary)?;
        warnings.extend(doubts::chords(&layer, &figures, keep));
        warnings.extend(doubts::wide_line(&layer));
        Ok((layer, figures, summary))
    }
}

fn bad_drawing(message: impl Into<String>, span: Span, help: &str) -> Box<Diagnostic> {
    Box::new(Diagnostic::new(Code::BadDrawing, message).label(span, "here").help(help))
}
