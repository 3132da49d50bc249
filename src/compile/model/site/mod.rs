//! Floors, zones, obstacles and paths.

mod floors;
mod obstacles;
mod paths;
mod regions;
mod traits;

pub(crate) use self::paths::Path;
pub(super) use self::paths::{check_path_names, declare_paths, path_names};
use self::regions::Corners;
use super::Record;
use super::figures::Figures;
use super::imports::Importer;
use super::names::{Names, bad_value};
use super::passes::Context;
use super::scope::Scope;
use super::sections::{AreaSource, ObstacleSource};
use crate::base::budget;
use crate::base::diagnostic::{Diagnostics, Fallible};
use crate::base::limits::{FLOORS, ZONES};
use crate::base::number::{Number, Rounding};
use crate::base::source::Span;
use crate::compile::syntax::tree::{Literal, Name};
use crate::drawing::Keep;
use crate::geometry::distance::COORDINATE_PLACES;
use crate::geometry::{Elevation, Region};

/// About what an obstacle, a zone or a floor takes in the model, the plant and the problem, without a polygon's corners.
const AREA_BYTES: usize = 1200;

#[derive(Default)]
pub(crate) struct Site {
    /// Those without a mistake.
    pub floors: Vec<Floor>,
    /// Floors serve as zones too. `None` if it has a mistake.
    pub zones: Vec<Option<Zone>>,
    pub obstacles: Vec<Obstacle>,
    pub paths: Vec<Path>,
    /// Whether the model has a `floor`, right or wrong.
    pub is_floored: bool,
    /// Whether a mistake may have hidden a floor.
    pub in_doubt: bool,
    /// The names of all zones, also of those with mistakes.
    pub zone_names: Vec<Name>,
}

pub(crate) struct Floor {
    pub name: Name,
    pub span: Span,
    pub region: Region<Number>,
    pub level: Number,
    pub step: Literal,
    pub attributes: Record,
}

pub(crate) struct Zone {
    pub name: Name,
    pub span: Span,
    pub region: Region<Number>,
    /// Its number, if it is a floor.
    pub floor: Option<usize>,
}

pub(crate) struct Obstacle {
    pub name: Name,
    pub span: Span,
    /// `None` if it has a mistake.
    pub region: Option<Region<Number>>,
    /// `None` if it blocks every level.
    pub elevation: Option<Elevation>,
    /// With its `name`. `None` if it has none besides, and so takes no part in `clearance each`.
    pub attributes: Option<Record>,
    /// The cells that its formulas read.
    pub row: Record,
}

/// An obstacle or a path, as a `clearance each` sees it.
#[derive(Clone, Copy)]
pub(crate) struct Fixture<'a> {
    pub noun: &'static str,
    pub name: &'a Name,
    pub span: Span,
    pub attributes: Option<&'a Record>,
}

impl<'a> Fixture<'a> {
    pub(super) fn attribute_names(self) -> impl Iterator<Item = &'a str> {
        self.attributes.into_iter().flat_map(Record::iter).map(|entry| &*entry.0)
    }
}

impl Site {
    /// The paths are numbered after the obstacles.
    pub fn fixture(&self, number: usize) -> Fixture<'_> {
        match self.obstacles.get(number) {
            Some(Obstacle { name, span, attributes, .. }) => {
                Fixture { noun: "obstacle", name, span: *span, attributes: attributes.as_ref() }
            }
            None => {
                let Path { name, span, attributes, .. } = &self.paths[number - self.obstacles.len()];
                Fixture { noun: "path", name, span: *span, attributes: attributes.as_ref() }
            }
        }
    }

    pub fn fixtures(&self) -> impl ExactSizeIterator<Item = Fixture<'_>> {
        (0..self.obstacles.len() + self.paths.len()).map(|number| self.fixture(number))
    }
}

/// What formulas must know of the site before its own formulas can be worked out.
pub(super) struct Register {
    /// Zones and floors.
    pub zones: Names,
    pub paths: Names,
    /// The first `floor`, right or wrong.
    pub floor: Option<Span>,
}

impl Register {
    /// Leaves the statements in the order of their names. `broken_floor` is one that does not parse.
    pub fn of(
        areas: &mut Vec<AreaSource>,
        mut zones: Names,
        broken_floor: Option<Span>,
        paths: Names,
        diagnostics: &mut Diagnostics,
    ) -> Self {
        let floor =
            areas.iter().find(|source| source.is_floor).map(|source| source.area.name.span).or(broken_floor);
        for (limit, is_floor) in [(FLOORS, true), (ZONES, false)] {
            if let Some(first) = areas.iter().filter(|source| source.is_floor == is_floor).nth(limit.most) {
                diagnostics.push(limit.exceeded().label(first.span, "from here on"));
                areas.clear();
                zones.open = true;
            }
        }
        zones.declare_sorted(areas, |source| &source.area.name, diagnostics);
        Self { zones, paths, floor }
    }
}

/// Also returns the names of the obstacles.
pub(super) fn declare(
    areas: &[AreaSource],
    obstacles: Vec<(Span, ObstacleSource)>,
    mut names: Names,
    scope: &mut Scope,
    importer: &mut Importer,
    cx: &mut Context,
) -> (Site, Names) {
    let mut site =
        Site { is_floored: scope.floor.is_some(), in_doubt: scope.zones.in_doubt(), ..Site::default() };
    let corners = &mut Corners::default();
    for AreaSource { span, area, is_floor } in areas {
        budget::hold(AREA_BYTES);
        let figures = &mut Figures::new(scope, cx);
        let subject = if *is_floor { "floor" } else { "zone" };
        let mut region = regions::of_area(area, subject, Keep::Within, corners, importer, figures);
        if *is_floor {
            let floor = floors::floor(area, *span, region.clone(), figures);
            site.in_doubt |= floor.is_none();
            region = region.filter(|_| floor.is_some());
            site.floors.extend(floor);
        }
        let floor = is_floor.then(|| site.floors.len().saturating_sub(1));
        site.zones.push(region.map(|region| Zone { name: area.name.clone(), span: *span, region, floor }));
        site.zone_names.push(area.name.clone());
    }
    floors::check_overlaps(&site.floors, cx.diagnostics);
    let floors = if site.in_doubt { &[] } else { &site.floors[..] };
    site.obstacles = obstacles::declare(obstacles, floors, &mut names, corners, scope, importer, cx);
    (site, names)
}

/// That a layout file could spell a coordinate, or the multiples of a step.
pub(crate) fn check_decimal(number: &Number, what: &str, span: Span) -> Fallible<()> {
    if number.scaled(COORDINATE_PLACES, Rounding::Down).is_some_and(|(_, is_exact)| is_exact) {
        return Ok(());
    }
    let message = format!(
        "{what} must be a decimal, with at most {COORDINATE_PLACES} digits on each side of the point"
    );
    Err(Box::new(bad_value(message, span, "round it, as in `floor(1000 * x) / 1000`")))
}
