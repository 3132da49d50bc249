//! From a region as it is written to one that geometry can test.

use crate::base::budget;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible};
use crate::base::limits::{CORNERS, SITE_CORNERS};
use crate::base::number::Number;
use crate::base::source::Span;
use crate::compile::model::figures::{Calculator, Figure, Figures};
use crate::compile::model::imports::Importer;
use crate::compile::model::names::too_fine;
use crate::compile::model::typing::Type;
use crate::compile::syntax::tree::{self, Area, RegionForm};
use crate::drawing::{Keep, Shape};
use crate::geometry::{Denominator, Disc, Polygon, Rect, Region};

/// A region whose formulas are checked.
pub(super) struct Outline {
    /// Its corners, or its centre.
    points: Vec<([Figure; 2], Span)>,
    form: Form,
    span: Span,
}

enum Form {
    Rectangle,
    Polygon,
    Circle { radius: Figure },
}

/// How many the polygons so far have.
#[derive(Default)]
pub(super) struct Corners(usize);

type Corner = ([Number; 2], Span);

/// A corner is held as it is written, and at the scale of the problem and of its formulas.
const CORNER_BYTES: usize = 160;

/// The region of a floor, a zone or an obstacle, as `subject` says. `None` once its mistakes are reported.
pub(super) fn of_area(
    area: &Area,
    subject: &'static str,
    keep: Keep,
    corners: &mut Corners,
    importer: &mut Importer,
    figures: &mut Figures,
) -> Option<Region<Number>> {
    let RegionForm::Drawn(drawn) = &area.region.form else {
        return check(&area.region, figures)?.region(corners, &mut figures.calculator());
    };
    let subject = (subject, Some(&*area.name.text));
    let shape = importer.layer(drawn, subject, figures, |drawing, request, sources, warnings| {
        drawing.shape(request, keep, sources, warnings)
    })?;
    corners.admit(shape, area.region.span, figures.cx.diagnostics)
}

impl Corners {
    /// Counts those of a shape that the statement at `span` reads. Past the limit, which is reported once, it is `None`.
    pub fn admit(
        &mut self,
        shape: Shape,
        span: Span,
        diagnostics: &mut Diagnostics,
    ) -> Option<Region<Number>> {
        if let Region::Polygon(polygon) = &shape.region {
            SITE_CORNERS.check(self.0).ok()?;
            budget::hold(CORNER_BYTES * polygon.corners().len());
            self.0 += polygon.corners().len();
            let labels = [(span, "read here"), (shape.span, "with this shape")];
            diagnostics.note(SITE_CORNERS.check(self.0).map_err(|error| Box::new(error.labels(labels))))?;
        }
        Some(shape.region)
    }
}

/// For a region that is written out. `None` once its mistakes are reported.
pub(super) fn check(
    tree::Region { form, points, span }: &tree::Region,
    figures: &mut Figures,
) -> Option<Outline> {
    // The first corner may be repeated last.
    if let Some(first) = points.get(CORNERS.most + 1) {
        figures.cx.diagnostics.push(CORNERS.exceeded().label(first.span, "from here on"));
        return None;
    }
    let mut point = |point: &tree::Point| {
        let [x, y] = [0, 1].map(|axis| figures.check(&point.coordinates[axis], Type::Number, "a coordinate"));
        Some(([x?, y?], point.span))
    };
    let points: Vec<_> = points.iter().map(&mut point).collect();
    let form = match form {
        RegionForm::Rectangle => Form::Rectangle,
        RegionForm::Polygon => Form::Polygon,
        RegionForm::Drawn(_) => return None,
        RegionForm::Circle { radius } => {
            Form::Circle { radius: figures.check(radius, Type::Number, "a radius")? }
        }
    };
    Some(Outline { points: points.into_iter().collect::<Option<_>>()?, form, span: *span })
}

impl Outline {
    /// `None` once its fault is reported.
    pub fn region(&self, corners: &mut Corners, calculator: &mut Calculator) -> Option<Region<Number>> {
        let mut point = |(figures, span): &([Figure; 2], Span)| {
            let [x, y] = figures.each_ref().map(|figure| calculator.number(figure));
            Some(([x?.value, y?.value], *span))
        };
        let points = Vec::from_iter(self.points.iter().map(&mut point));
        let points: Vec<Corner> = points.into_iter().collect::<Option<_>>()?;
        let region = match &self.form {
            Form::Rectangle => rectangle(&points, self.span),
            Form::Circle { radius } => {
                let radius = calculator.number(radius)?;
                match radius.value > Number::ZERO {
                    true => Ok(Region::Disc(Disc { centre: points[0].0.clone(), radius: radius.value })),
                    false => {
                        Err(bad_region("a radius must be more than 0", radius.span, "write a larger number"))
                    }
                }
            }
            // Past the limit, which is reported once, no time goes into testing them.
            Form::Polygon if corners.0 > SITE_CORNERS.most => return None,
            Form::Polygon => polygon(points, self.span, corners),
        };
        region.map_or_else(|error| calculator.refuse(*error), Some)
    }
}

fn bad_region(message: &str, span: Span, help: &str) -> Box<Diagnostic> {
    Box::new(Diagnostic::new(Code::BadRegion, message).label(span, "here").help(help))
}

fn rectangle(corners: &[Corner], span: Span) -> Fallible<Region<Number>> {
    let rect = Rect::at(corners[0].0.clone()).union(Rect::at(corners[1].0.clone()));
    if !rect.has_area() {
        let help = "give two opposite corners, which differ in both x and y; a wall needs some thickness";
        return Err(bad_region("this rectangle has no area", span, help));
    }
    Ok(Region::Rectangle(rect))
}

fn polygon(mut corners: Vec<Corner>, span: Span, count: &mut Corners) -> Fallible<Region<Number>> {
    corners.dedup_by(|a, b| a.0 == b.0);
    if corners.len() > 1 && corners[0].0 == corners[corners.len() - 1].0 {
        corners.pop();
    }
    if corners.len() < 3 {
        let help = "list its corners in order; a rectangle is written `(0, 0) to (80, 60)`";
        return Err(bad_region("a polygon needs at least three different corners", span, help));
    }
    budget::hold(CORNER_BYTES * corners.len());
    count.0 += corners.len();
    (CORNERS.check(corners.len()).and(SITE_CORNERS.check(count.0)))
        .map_err(|error| error.label(span, "this polygon"))?;
    let region = Region::Polygon(Polygon::new(corners.iter().map(|corner| corner.0.clone()).collect()));
    let whole =
        Denominator::ONE.serving(region.numbers()).and_then(|denominator| denominator.region(&region));
    let Some(Region::Polygon(whole)) = whole else { return Err(Box::new(too_fine(span))) };
    let Some(edges) = whole.fault() else { return Ok(region) };
    let [first, second] = edges.map(|start| {
        let [x, y] = &corners[(start + 1) % corners.len()].0;
        (corners[start].1, format!("the edge from here to ({}, {})", x.brief(), y.brief()))
    });
    let error =
        Diagnostic::new(Code::BadRegion, "two edges of this polygon cross or touch").labels([first, second]);
    Err(Box::new(error.help("list the corners in the order of a walk round the outline")))
}
