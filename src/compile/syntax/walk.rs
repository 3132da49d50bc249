//! What a statement holds, for the passes that treat all statements alike: its file, its formulas and its names.

use super::PartWord;
use super::tree::{
    Area, Argument, Course, Details, Each, File, Formula, Kind, LinkCost, LookupContent, Matrix, Name,
    Operator, Parts, Places, Region, RegionForm, TableContent, Term, UnitCost,
};
use crate::base::budget;

/// The kinds of name. Each has its own namespace, but a word in a formula may be a `let`, a position or a zone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Namespace {
    Unit,
    Position,
    Let,
    /// Tables, lookups and paths.
    Table,
    /// Zones and floors.
    Zone,
    Obstacle,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Role {
    Declares(Namespace),
    Uses(Namespace),
    /// An end of a clearance: a unit, an obstacle, a zone or a path.
    Cleared,
    /// A bare word in a formula.
    Word,
    /// One that stands where a zone is wanted. It may still be a `let`.
    WordForZone,
    QuotedZone,
    /// Quoted in a formula, where it is a position's name if there is such a position.
    Quoted,
    /// A key of a lookup, or a value of an attribute.
    Text,
}

/// The parts of one statement.
#[derive(Default)]
pub(crate) struct Contents<'a> {
    /// The spreadsheet or the drawing that it reads.
    pub file: Option<&'a File>,
    /// The names after `each`.
    pub variables: &'a [Name],
    pub formulas: Vec<&'a Formula>,
    /// Those outside its formulas.
    names: Vec<(Role, &'a Name)>,
    /// Which of the formulas are the values of attributes.
    attributes: Vec<usize>,
}

impl Kind {
    pub fn contents(&self) -> Contents<'_> {
        budget::look();
        use Namespace as Of;
        use Role::{Declares, Uses};
        let mut found = Contents::default();
        match self {
            Self::Floor(area) | Self::Zone(area) => found.add_area(Of::Zone, area),
            Self::Obstacle(area) => found.add_area(Of::Obstacle, area),
            Self::ObstaclesFrom(import) => {
                found.add_file(&import.file);
                found.add_region(&import.region);
            }
            Self::Path(path) => {
                found.add(Declares(Of::Table), [&path.name]);
                match &path.course {
                    Course::Points(points) => {
                        found.formulas.extend(points.iter().flat_map(|point| &point.coordinates))
                    }
                    Course::Drawn(drawn) => found.file = Some(&drawn.file),
                }
                found.add_parts(&path.parts);
            }
            Self::Cost(cost) => found.formulas.push(&cost.formula),
            Self::Positions(positions) => {
                found.add(Declares(Of::Position), &positions.names);
                found.add_details(&positions.details);
            }
            Self::Grid(grid) => {
                found.formulas.extend(&grid.step.coordinates);
                found.add_details(&grid.details);
            }
            Self::PositionsFrom(file) => found.add_file(file),
            Self::Units(units) => {
                found.add(Declares(Of::Unit), &units.names);
                found.add_parts(&units.parts);
                match &units.cost {
                    UnitCost::Free => {}
                    UnitCost::Formula(formula) => found.formulas.push(formula),
                    UnitCost::Entries(entries) => {
                        let named = entries.iter().filter(|entry| !entry.is_rest);
                        found.add(Uses(Of::Position), named.map(|entry| &entry.key));
                        found.formulas.extend(entries.iter().map(|entry| &entry.cost));
                    }
                }
            }
            Self::UnitsFrom(import) => {
                found.add_file(&import.file);
                found.formulas.extend(&import.cost);
            }
            Self::Link(link) => {
                found.add(Uses(Of::Unit), &link.stops);
                found.add_parts(&link.parts);
                match &link.cost {
                    LinkCost::Formula(formula) => found.formulas.push(formula),
                    LinkCost::Matrix(matrix) => found.add_matrix(Uses(Of::Position), matrix.as_deref()),
                }
            }
            Self::LinksFrom(import) => {
                found.add_file(&import.file);
                found.formulas.push(&import.cost);
            }
            Self::RequireAt(rule) => {
                found.add(Uses(Of::Unit), [&rule.unit]);
                match &rule.places {
                    Places::Named(names) => found.add(Uses(Of::Position), names),
                    Places::Point(point) => found.formulas.extend(&point.coordinates),
                }
                found.formulas.extend(&rule.turned);
            }
            Self::RequireUnit(rule) => {
                found.add(Uses(Of::Unit), [&rule.unit]);
                found.formulas.push(&rule.formula);
            }
            Self::ClearancePair(_, rule) => {
                found.add(Role::Cleared, &rule.ends);
                found.formulas.push(&rule.formula);
            }
            Self::RequirePair(rule) => {
                found.add(Uses(Of::Unit), &rule.ends);
                found.formulas.push(&rule.formula);
            }
            Self::LinkEach(each) | Self::RequireEach(each) | Self::ClearanceEach(_, each) => {
                let Each { variables, filter, formula } = &**each;
                found.variables = variables;
                found.formulas.extend(filter.iter().chain([formula]));
            }
            Self::Clearance(_, formula) | Self::RequireLayout(formula) => found.formulas.push(formula),
            Self::Boundary(corners) => found.formulas.extend(corners.iter().flatten()),
            Self::Distance(name) => found.add(Uses(Of::Table), [name]),
            Self::Table(table) => {
                found.add(Declares(Of::Table), [&table.name]);
                found.add_table(Uses(Of::Position), &table.content);
            }
            Self::Lookup(lookup) => {
                found.add(Declares(Of::Table), [&lookup.name]);
                match &lookup.content {
                    LookupContent::Keys(keys) => found.add(Role::Text, keys.iter().map(|key| &key.0)),
                    LookupContent::Table(content) => found.add_table(Role::Text, content),
                }
            }
            Self::Let(definition) => {
                found.add(Declares(Of::Let), [&definition.name]);
                found.formulas.push(&definition.formula);
            }
            Self::Shape(_) | Self::Precision(_) | Self::Broken { .. } | Self::Unreadable => {}
        }
        found
    }
}

impl<'a> Contents<'a> {
    fn add(&mut self, role: Role, names: impl IntoIterator<Item = &'a Name>) {
        self.names.extend(names.into_iter().map(|name| (role, name)));
    }

    fn add_file(&mut self, file: &'a File) {
        self.file = Some(file);
        self.add_parts(&file.parts);
    }

    fn add_parts(&mut self, parts: &'a Parts) {
        for part in &parts.0 {
            for argument in &part.arguments {
                match argument {
                    Argument::Property(_, formula) if part.word == PartWord::With => {
                        self.add_attribute(formula)
                    }
                    Argument::Formula(formula) if part.word == PartWord::Label => self.add_attribute(formula),
                    Argument::Text(name) if part.word == PartWord::Existing => {
                        self.add(Role::Uses(Namespace::Position), [name])
                    }
                    Argument::Formula(formula) | Argument::Property(_, formula) => {
                        self.formulas.push(formula)
                    }
                    Argument::Point(point) => self.formulas.extend(&point.coordinates),
                    Argument::Text(_) => {}
                }
            }
        }
    }

    fn add_attribute(&mut self, value: &'a Formula) {
        self.attributes.push(self.formulas.len());
        self.formulas.push(value);
    }

    fn add_details(&mut self, details: &'a Details) {
        self.formulas.extend(details.at.iter().flat_map(|at| &at.coordinates).chain(&details.capacity));
    }

    fn add_area(&mut self, namespace: Namespace, area: &'a Area) {
        self.add(Role::Declares(namespace), [&area.name]);
        self.add_region(&area.region);
        self.add_parts(&area.parts);
        area.attributes.iter().for_each(|(_, value)| self.add_attribute(value));
    }

    fn add_region(&mut self, region: &'a Region) {
        self.formulas.extend(region.points.iter().flat_map(|point| &point.coordinates));
        match &region.form {
            RegionForm::Circle { radius } => self.formulas.push(radius),
            RegionForm::Drawn(drawn) => self.file = Some(&drawn.file),
            RegionForm::Rectangle | RegionForm::Polygon => {}
        }
    }

    fn add_matrix(&mut self, role: Role, matrix: Option<&'a Matrix>) {
        if let Some(matrix) = matrix {
            self.add(role, matrix.columns.iter().chain(matrix.rows.iter().map(|row| &row.0)));
        }
    }

    fn add_table(&mut self, role: Role, content: &'a TableContent) {
        match content {
            TableContent::Matrix(matrix) => self.add_matrix(role, matrix.as_deref()),
            TableContent::File(file) => self.add_file(file),
        }
    }

    /// Whether the formula of this number is the value of an attribute, and so may be text.
    pub fn is_attribute(&self, number: usize) -> bool {
        self.attributes.binary_search(&number).is_ok()
    }

    /// Whether the term at `index` is one of the names after `each`, with an attribute after it.
    pub fn is_variable(&self, formula: &Formula, index: usize) -> bool {
        matches!(&formula[index..], [(Term::Word(word), _), (Term::Field(_), _), ..]
            if self.variables.iter().any(|variable| variable.text == *word))
    }

    /// Every name that is, or may be, that of a unit, position, `let` or table, and every text.
    pub fn names(&self) -> Vec<(Role, Name)> {
        let mut found: Vec<_> = self.names.iter().map(|&(role, name)| (role, name.clone())).collect();
        for (number, formula) in self.formulas.iter().enumerate() {
            let mut parents = None;
            for (index, (term, span)) in formula.iter().enumerate() {
                let name = |text: &String| Name { text: text.clone(), span: *span };
                match term {
                    Term::Word(_) if self.is_variable(formula, index) => {}
                    Term::Word(word) if is_zone(formula, index) => {
                        found.push((Role::WordForZone, name(word)))
                    }
                    Term::Quoted(text) if is_zone(formula, index) => {
                        found.push((Role::QuotedZone, name(text)))
                    }
                    Term::Word(word) => found.push((Role::Word, name(word))),
                    Term::Quoted(text) => {
                        let parents = parents.get_or_insert_with(|| consumers(formula));
                        let is_text = self.is_attribute(number) || is_plainly_text(formula, parents, index);
                        found.push((if is_text { Role::Text } else { Role::Quoted }, name(text)));
                    }
                    Term::Index { table, .. } => found.push((Role::Uses(Namespace::Table), table.clone())),
                    _ => {}
                }
            }
        }
        found
    }
}

/// Whether a term is by itself the zone of an `inside` or an `outside`.
pub(crate) fn is_zone(formula: &Formula, index: usize) -> bool {
    matches!(formula.get(index + 1), Some((Term::Call { function, arguments: 2 }, _))
        if matches!(&*function.text, "inside" | "outside"))
}

/// Whether a term is the one key of a lookup, or is compared with an attribute.
fn is_plainly_text(formula: &Formula, consumers: &[Option<usize>], index: usize) -> bool {
    let Some(consumer) = consumers[index] else { return false };
    let is_attribute =
        |other: usize| consumers[other] == Some(consumer) && matches!(formula[other].0, Term::Field(_));
    match formula[consumer].0 {
        Term::Index { keys, .. } => keys == 1,
        Term::Operator(Operator::Equal | Operator::Unequal) => (0..consumer).any(is_attribute),
        _ => false,
    }
}

/// For each term, the one that takes it as an operand; `None` for the last.
pub(crate) fn consumers(formula: &Formula) -> Vec<Option<usize>> {
    let (mut consumers, mut stack) = (vec![None; formula.len()], Vec::<usize>::new());
    for (index, (term, _)) in formula.iter().enumerate() {
        let operands = match *term {
            Term::Number(_) | Term::Word(_) | Term::Quoted(_) => 0,
            Term::Field(_) | Term::Negate | Term::Not => 1,
            Term::Operator(_) => 2,
            Term::Choice => 3,
            Term::Call { arguments: count, .. } | Term::Index { keys: count, .. } | Term::Point(count) => {
                count
            }
        };
        for operand in stack.drain(stack.len() - operands..) {
            consumers[operand] = Some(index);
        }
        stack.push(index);
    }
    consumers
}
