//! Sorting the statements by the pass that reads them, so that they may come in any order.

use super::Effect;
use super::names::Names;
use crate::base::source::Span;
use crate::compile::syntax::Keyword;
use crate::compile::syntax::tree::{
    self, Binds, Corner, File, ForPair, Formula, Kind, Literal, Name, SALVAGED_NAMES, Statement,
};

#[derive(Default)]
pub(super) struct Sections {
    pub areas: Vec<AreaSource>,
    pub obstacles: Vec<(Span, ObstacleSource)>,
    pub paths: Vec<(Span, tree::Path)>,
    pub positions: Vec<(Span, PositionSource)>,
    pub tables: Vec<TableSource>,
    pub settings: Vec<(Span, Setting)>,
    pub lets: Vec<tree::Let>,
    pub units: Vec<(Span, UnitSource)>,
    pub relations: Vec<(Span, Relation)>,
    pub doubts: Doubts,
}

/// A floor or a zone.
pub(super) struct AreaSource {
    pub span: Span,
    pub area: Box<tree::Area>,
    pub is_floor: bool,
}

pub(super) enum ObstacleSource {
    Listed(Box<tree::Area>),
    Imported(Box<tree::ObstaclesFrom>),
}

pub(super) enum PositionSource {
    Listed(Box<tree::Positions>),
    Grid(Box<tree::Grid>),
    Imported(Box<File>),
}

pub(super) enum TableSource {
    Table(Box<tree::Table>),
    Lookup(Box<tree::Lookup>),
}

pub(super) enum Setting {
    Shape(Box<tree::Shape>),
    Precision(Literal),
    Distance(Name),
}

pub(super) enum UnitSource {
    Listed(Box<tree::Units>),
    Imported(Box<tree::UnitsFrom>),
}

pub(super) enum Relation {
    Link(tree::Link),
    Imported(Box<tree::LinksFrom>),
    At(Box<tree::RequireAt>),
    Condition(Box<ForPair>),
    Each(Effect, Box<tree::Each>),
    UnitCondition(Box<tree::ForUnit>),
    Clearance(Binds, Formula),
    PairClearance(Binds, Box<ForPair>),
    Boundary(Box<[Corner; 2]>),
    Cost(Box<tree::Cost>),
    LayoutCondition(Formula),
}

/// What broken statements may have said. Later passes report nothing that merely follows from its absence.
pub(super) struct Doubts {
    pub positions: Names,
    pub units: Names,
    pub lets: Names,
    pub tables: Names,
    pub zones: Names,
    pub obstacles: Names,
    pub paths: Names,
    /// A `floor` that does not parse.
    pub floor: Option<Span>,
    pub metric: bool,
    pub graph: bool,
}

impl Sections {
    pub fn of(statements: Vec<Statement>) -> Self {
        let mut all = Self::default();
        for Statement { span, kind } in statements {
            let mut relate = |relation| all.relations.push((span, relation));
            match kind {
                Kind::Floor(area) => all.areas.push(AreaSource { span, area, is_floor: true }),
                Kind::Zone(area) => all.areas.push(AreaSource { span, area, is_floor: false }),
                Kind::Obstacle(area) => all.obstacles.push((span, ObstacleSource::Listed(area))),
                Kind::ObstaclesFrom(import) => all.obstacles.push((span, ObstacleSource::Imported(import))),
                Kind::Path(path) => all.paths.push((span, *path)),
                Kind::Cost(cost) => relate(Relation::Cost(cost)),
                Kind::RequireLayout(condition) => relate(Relation::LayoutCondition(condition)),
                Kind::Positions(listed) => all.positions.push((span, PositionSource::Listed(listed))),
                Kind::Grid(grid) => all.positions.push((span, PositionSource::Grid(grid))),
                Kind::PositionsFrom(file) => all.positions.push((span, PositionSource::Imported(file))),
                Kind::Table(table) => all.tables.push(TableSource::Table(table)),
                Kind::Lookup(lookup) => all.tables.push(TableSource::Lookup(lookup)),
                Kind::Shape(shape) => all.settings.push((span, Setting::Shape(shape))),
                Kind::Precision(places) => all.settings.push((span, Setting::Precision(places))),
                Kind::Distance(name) => all.settings.push((span, Setting::Distance(name))),
                Kind::Let(definition) => all.lets.push(*definition),
                Kind::Units(listed) => all.units.push((span, UnitSource::Listed(listed))),
                Kind::UnitsFrom(import) => all.units.push((span, UnitSource::Imported(import))),
                Kind::Link(link) => relate(Relation::Link(link)),
                Kind::LinksFrom(import) => relate(Relation::Imported(import)),
                Kind::LinkEach(each) => relate(Relation::Each(Effect::Link, each)),
                Kind::RequireAt(rule) => relate(Relation::At(rule)),
                Kind::RequirePair(rule) => relate(Relation::Condition(rule)),
                Kind::RequireEach(each) if each.variables.len() == 1 => {
                    relate(Relation::Each(Effect::Restrict, each))
                }
                Kind::RequireEach(each) => relate(Relation::Each(Effect::Forbid, each)),
                Kind::RequireUnit(rule) => relate(Relation::UnitCondition(rule)),
                Kind::Clearance(binds, length) => relate(Relation::Clearance(binds, length)),
                Kind::ClearancePair(binds, rule) => relate(Relation::PairClearance(binds, rule)),
                Kind::ClearanceEach(binds, each) => relate(Relation::Each(Effect::Clearance(binds), each)),
                Kind::Boundary(corners) => relate(Relation::Boundary(corners)),
                Kind::Broken { keyword, names } => all.doubts.excuse(keyword, &names, span),
                Kind::Unreadable => {
                    (all.doubts.positions.open, all.doubts.units.open, all.doubts.graph) = (true, true, true);
                }
            }
        }
        all
    }
}

impl Default for Doubts {
    fn default() -> Self {
        let [positions, units, lets, tables, zones, obstacles, paths] =
            ["position", "unit", "`let`", "table", "zone or floor", "obstacle", "path"].map(Names::new);
        Self {
            positions,
            units,
            lets,
            tables,
            zones,
            obstacles,
            paths,
            floor: None,
            metric: false,
            graph: false,
        }
    }
}

impl Doubts {
    fn excuse(&mut self, keyword: Option<Keyword>, names: &[Name], span: Span) {
        let texts = |count: usize| names.iter().take(count).map(|name| name.text.clone());
        let is_import = names.first().is_some_and(|name| name.text == "from");
        let hides_names = is_import || names.len() >= SALVAGED_NAMES;
        let Some(keyword) = keyword else {
            for names in [
                &mut self.positions,
                &mut self.units,
                &mut self.lets,
                &mut self.tables,
                &mut self.zones,
                &mut self.obstacles,
                &mut self.paths,
            ] {
                names.possible.extend(texts(usize::MAX));
            }
            self.graph = true;
            return;
        };
        match keyword {
            Keyword::Floor | Keyword::Zone => {
                self.zones.possible.extend(texts(1));
                self.floor = self.floor.or((keyword == Keyword::Floor).then_some(span));
            }
            Keyword::Obstacle | Keyword::Obstacles => {
                self.obstacles.possible.extend(texts(1));
                self.obstacles.open |= is_import;
            }
            Keyword::Path => self.paths.possible.extend(texts(1)),
            Keyword::Grid => self.positions.open = true,
            Keyword::Position | Keyword::Positions => {
                self.positions.possible.extend(texts(usize::MAX));
                self.positions.open |= hides_names;
            }
            Keyword::Unit | Keyword::Units => {
                self.units.possible.extend(texts(usize::MAX));
                self.units.open |= hides_names;
                self.graph |= keyword == Keyword::Units;
            }
            Keyword::Let => self.lets.possible.extend(texts(1)),
            Keyword::Table | Keyword::Lookup => self.tables.possible.extend(texts(1)),
            Keyword::Distance => self.metric = true,
            Keyword::Link | Keyword::Links | Keyword::Require | Keyword::Shape => self.graph = true,
            Keyword::Precision | Keyword::Boundary | Keyword::Clearance | Keyword::Cost => {}
        }
    }
}
