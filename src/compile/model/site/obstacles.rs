//! `obstacle` and `obstacles from`.

use super::regions::{self, Corners, Outline};
use super::traits::Traits;
use super::{Floor, Obstacle};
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
use crate::compile::syntax::tree::{self, Name, ObstaclesFrom, Parts};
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
    let mut items = Vec::new();
    for (span, source) in sources {
        match source {
            ObstacleSource::Listed(area) => {
                let figures = &mut Figures::new(scope, cx);
                let template = Template::check(&area.region, &area.parts, figures);
                let mut obstacle = bare(area.name, span);
                if let Some(template) = template {
                    template.fill(&mut obstacle, None, corners, &mut figures.calculator());
                }
                items.push(obstacle);
            }
            ObstacleSource::Imported(import) => {
                let found = imported(&import, corners, scope, importer, cx);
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

/// A warning if a whole sheet misses the site by more than the site's own size, as one in other units or from another
/// origin does.
fn far_away(obstacles: &[Obstacle], floors: &[Floor], statement: Span) -> Option<Diagnostic> {
    let site = floors.iter().map(|floor| rough_bounds(&floor.region)).reduce(Rect::union)?;
    let size = (site.high[0] - site.low[0]).max(site.high[1] - site.low[1]);
    let near = Rect { low: site.low.map(|low| low - size), high: site.high.map(|high| high + size) };
    let is_far =
        |obstacle: &Obstacle| obstacle.region.as_ref().is_some_and(|it| !rough_bounds(it).meets(near));
    let first = obstacles.first().filter(|_| obstacles.iter().all(is_far))?;
    let warning = Diagnostic::new(Code::NoMatch, "every obstacle in this sheet lies far from every floor")
        .label(statement, "read here")
        .label(first.span, "such as this one")
        .help("check that the sheet and the floors have the same origin and unit of length");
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
    Obstacle { name, span, region: None, elevation: None, attributes: None, row: Record::default() }
}

fn imported(
    ObstaclesFrom { file, region }: &ObstaclesFrom,
    corners: &mut Corners,
    scope: &mut Scope,
    importer: &mut Importer,
    cx: &mut Context,
) -> Found<Obstacle> {
    let mut figures = Figures { import: Import::Row, ..Figures::new(scope, cx) };
    let template = Template::check(region, &file.parts, &mut figures);
    let read = Vec::from_iter(figures.needs.columns.into_values());
    let Some(template) = template else {
        importer.try_to_open(file, cx);
        return Found::default();
    };
    let given = Vec::from_iter(template.traits.with.iter().map(|entry| &*entry.0));
    let found =
        Selection::of(file, scope, cx).map(|selection| importer.obstacles(&selection, &read, &given, cx));
    let (Found { rows, whole }, mut calculator) = (found.unwrap_or_default(), Calculator::new(scope, cx));
    let obstacle = |ObstacleRow { name, span, cells, attributes }| {
        let mut obstacle = bare(name, span);
        if let Some(cells) = cells {
            calculator.row = Some((cells.clone(), span));
            obstacle.row = cells;
            template.fill(&mut obstacle, Some(&attributes), corners, &mut calculator);
        }
        obstacle
    };
    Found { rows: rows.into_iter().map(obstacle).collect(), whole }
}

/// What a statement says of each of its obstacles.
struct Template {
    outline: Outline,
    traits: Traits,
}

impl Template {
    /// `None` once its mistakes are reported.
    fn check(region: &tree::Region, parts: &Parts, figures: &mut Figures) -> Option<Self> {
        let outline = regions::check(region, figures);
        let traits = Traits::check(parts, "an obstacle", figures);
        Some(Self { outline: outline?, traits: traits? })
    }

    /// Leaves it without a region if it has a fault. `columns` are the attributes in its row.
    fn fill(
        &self,
        obstacle: &mut Obstacle,
        columns: Option<&Record>,
        corners: &mut Corners,
        calculator: &mut Calculator,
    ) {
        let region = self.outline.region(corners, calculator);
        let (elevation, with) = (self.traits.elevation(calculator), self.traits.attributes(calculator));
        let (Some(elevation), Some(with)) = (elevation, with) else { return };
        let has_attributes = columns.is_some() || !with.is_empty();
        let name = ("name".into(), Datum::text(&obstacle.name.text, obstacle.name.span));
        let attributes =
            [name].into_iter().chain(with).chain(columns.into_iter().flat_map(Record::iter).cloned());
        (obstacle.region, obstacle.elevation) = (region, elevation);
        obstacle.attributes = has_attributes.then(|| attributes.collect());
    }
}
