//! `obstacle` and `obstacles from`.

use rustc_hash::FxHashMap;

use super::regions::{self, Corners};
use super::traits::Traits;
use super::{AREA_BYTES, Floor, Obstacle};
use crate::base::budget;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::limits::OBSTACLES;
use crate::base::number::Number;
use crate::base::source::Span;
use crate::compile::model::figures::{Calculator, Figures};
use crate::compile::model::imports::{Found, Importer, ObstacleRow, Selection};
use crate::compile::model::names::Names;
use crate::compile::model::passes::Context;
use crate::compile::model::scope::{Import, Scope};
use crate::compile::model::sections::ObstacleSource;
use crate::compile::model::{Datum, Record};
use crate::compile::syntax::tree::{Drawn, Name, ObstaclesFrom, RegionForm};
use crate::drawing::Keep;
use crate::geometry::{Disc, Rect, Region};

pub(super) fn declare(
    sources: Vec<(Span, ObstacleSource)>,
    floors: &[Floor],
    names: &mut Names,
    corners: &mut Corners,
    scope: &mut Scope,
    importer: &mut Importer,
    cx: &mut Context,
) -> Vec<Obstacle> {
    let (mut items, mut numbers) = (Vec::new(), FxHashMap::default());
    for (span, source) in sources {
        match source {
            ObstacleSource::Listed(area) => {
                let figures = &mut Figures::new(scope, cx);
                let region = regions::of_area(&area, "obstacle", Keep::Round, corners, importer, figures);
                let traits = Traits::check(&area.parts, "an obstacle", figures);
                let mut obstacle = bare(area.name, span);
                if let Some(traits) = traits {
                    fill(&mut obstacle, &traits, region, None, &mut figures.calculator());
                }
                items.push(obstacle);
            }
            ObstacleSource::Imported(import) => {
                let found = match &import.region.form {
                    RegionForm::Drawn(layer) => {
                        let figures = &mut Figures::new(scope, cx);
                        drawn(layer, span, &mut numbers, corners, importer, figures).unwrap_or_default()
                    }
                    _ => imported(&import, corners, scope, importer, cx),
                };
                names.open |= !found.whole;
                cx.diagnostics.extend(far_away(&found.rows, floors, span));
                items.extend(found.rows);
            }
        }
        if let Err(error) = OBSTACLES.check(items.len()) {
            cx.diagnostics.push(error.label(span, "from here on"));
            (items, names.open) = (Vec::new(), true);
            break;
        }
    }
    names.declare_sorted(&mut items, |obstacle| &obstacle.name, cx.diagnostics);
    items
}

/// A warning if a whole sheet or layer misses the site by more than the site's own size, as one in other units or from another
/// origin does.
fn far_away(obstacles: &[Obstacle], floors: &[Floor], statement: Span) -> Option<Diagnostic> {
    let site = floors.iter().map(|floor| rough_bounds(&floor.region)).reduce(Rect::union)?;
    let size = (site.high[0] - site.low[0]).max(site.high[1] - site.low[1]);
    let near = Rect { low: site.low.map(|low| low - size), high: site.high.map(|high| high + size) };
    let is_far =
        |obstacle: &Obstacle| obstacle.region.as_ref().is_some_and(|it| !rough_bounds(it).meets(near));
    let first = obstacles.first().filter(|_| obstacles.iter().all(is_far))?;
    let row = Some((first.span, "such as this one")).filter(|row| row.0 != statement);
    let file = if row.is_some() { "sheet" } else { "layer" };
    let warning =
        Diagnostic::new(Code::NoMatch, format!("every obstacle in this {file} lies far from every floor"))
            .label(statement, "read here")
            .labels(row)
            .help(format!("check that the {file} and the floors have the same origin and unit of length"));
    Some(warning)
}

fn rough_bounds(region: &Region<Number>) -> Rect<f64> {
    match region.map(Number::approximate) {
        Region::Rectangle(rect) => rect,
        Region::Polygon(polygon) => *polygon.bounds(),
        Region::Disc(Disc { centre, radius }) => {
            Rect { low: centre.map(|at| at - radius), high: centre.map(|at| at + radius) }
        }
    }
}

fn bare(name: Name, span: Span) -> Obstacle {
    budget::hold(AREA_BYTES);
    Obstacle { name, span, region: None, elevation: None, attributes: None, row: Record::default() }
}

/// Each is named for the layer, with a running number. `numbers` holds the last one for each name of a layer.
fn drawn(
    layer: &Drawn,
    statement: Span,
    numbers: &mut FxHashMap<String, usize>,
    corners: &mut Corners,
    importer: &mut Importer,
    figures: &mut Figures,
) -> Option<Found<Obstacle>> {
    let traits = Traits::check(&layer.file.parts, "an obstacle", figures);
    let shapes =
        importer.layer(layer, ("obstacles", None), figures, |drawing, request, sources, warnings| {
            drawing.shapes(request, Keep::Round, sources, warnings)
        });
    let (traits, number) = (traits?, numbers.entry(layer.layer.text.clone()).or_default());
    let mut rows = Vec::new();
    for shape in shapes? {
        *number += 1;
        let name = Name { text: format!("{}_{number}", layer.layer.text), span: layer.layer.span };
        let (mut obstacle, region) =
            (bare(name, statement), corners.admit(shape, statement, figures.cx.diagnostics));
        fill(&mut obstacle, &traits, region, None, &mut figures.calculator());
        // The others would only repeat its fault.
        obstacle.region.as_ref()?;
        rows.push(obstacle);
    }
    Some(Found { rows, whole: true })
}

fn imported(
    ObstaclesFrom { file, region }: &ObstaclesFrom,
    corners: &mut Corners,
    scope: &mut Scope,
    importer: &mut Importer,
    cx: &mut Context,
) -> Found<Obstacle> {
    let mut figures = Figures { import: Import::Row, ..Figures::new(scope, cx) };
    let outline = regions::check(region, &mut figures);
    let traits = Traits::check(&file.parts, "an obstacle", &mut figures);
    let read = Vec::from_iter(figures.needs.columns.into_values());
    let Some((outline, traits)) = outline.zip(traits) else {
        importer.try_to_open(file, cx);
        return Found::default();
    };
    let given = Vec::from_iter(traits.with.iter().map(|entry| &*entry.0));
    let found =
        Selection::of(file, scope, cx).map(|selection| importer.obstacles(&selection, &read, &given, cx));
    let (Found { rows, whole }, mut calculator) = (found.unwrap_or_default(), Calculator::new(scope, cx));
    let obstacle = |ObstacleRow { name, span, cells, attributes }| {
        let mut obstacle = bare(name, span);
        if let Some(cells) = cells {
            calculator.row = Some((cells.clone(), span));
            obstacle.row = cells;
            let region = outline.region(corners, &mut calculator);
            fill(&mut obstacle, &traits, region, Some(&attributes), &mut calculator);
        }
        obstacle
    };
    Found { rows: rows.into_iter().map(obstacle).collect(), whole }
}

/// Leaves it without a region if it has a fault. `columns` are the attributes in its row.
fn fill(
    obstacle: &mut Obstacle,
    traits: &Traits,
    region: Option<Region<Number>>,
    columns: Option<&Record>,
    calculator: &mut Calculator,
) {
    let (elevation, with) = (traits.elevation(calculator), traits.attributes(calculator));
    let (Some(elevation), Some(with)) = (elevation, with) else { return };
    let has_attributes = columns.is_some() || !with.is_empty();
    let name = ("name".into(), Datum::text(&obstacle.name.text, obstacle.name.span));
    let attributes =
        [name].into_iter().chain(with).chain(columns.into_iter().flat_map(Record::iter).cloned());
    (obstacle.region, obstacle.elevation) = (region, elevation);
    obstacle.attributes = has_attributes.then(|| attributes.collect());
}
