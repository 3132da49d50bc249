//! What the names in a formula stand for.

use std::sync::Arc;

use super::{Checker, Found};
use crate::base::diagnostic::{Code, Diagnostic, Fix};
use crate::base::name::counted;
use crate::base::source::Span;
use crate::compile::model::formula::{
    AXES, CELL, FUNCTIONS, Function, LAYOUT, LAYOUT_FIELDS, LayoutMeasure, MOVED, Operator, RESERVED,
    ROTATION, Step,
};
use crate::compile::model::imports::Wanted;
use crate::compile::model::names::unknown_name;
use crate::compile::model::scope::{Import, Positions, Scope};
use crate::compile::model::typing::{Holder, Need, Origin, Type};
use crate::compile::model::{Metric, Table, Text};
use crate::compile::syntax::tree::{Name, Term};
use crate::geometry::{Part, Side};

impl Checker<'_, '_, '_> {
    pub(super) fn word(&mut self, word: &str, span: Span, has_field: bool) -> Option<Found> {
        let need = Need { span, through: None };
        match word {
            "forbidden" => return self.emit(Step::Forbidden, span, Type::Number),
            "here" => self.needs.here.get_or_insert(need),
            "from" | "to" | "distance" => self.needs.pair.get_or_insert(need),
            _ => return self.declared(word, span, has_field),
        };
        if word == "distance" {
            self.steps.extend([(Step::First, span), (Step::Second, span)]);
            return self.distance(span);
        }
        self.emit(if word == "to" { Step::Second } else { Step::First }, span, Type::Position)
    }

    /// A name, bare or quoted, that stands where a zone is wanted.
    pub(super) fn zone(&mut self, term: &Term, name: &str, span: Span) -> Option<Found> {
        let Scope { zones, lets, .. } = &*self.scope;
        let is_other = lets.get(name).is_some() || lets.possible.contains(name) || RESERVED.contains(&name);
        if matches!(term, Term::Word(_)) && is_other && zones.get(name).is_none() {
            return self.word(name, span, false);
        }
        let zone = zones.resolve(&Name { text: name.into(), span }, self.cx.diagnostics)?;
        self.emit(Step::Zone(zone), span, Type::Zone)
    }

    fn declared(&mut self, word: &str, span: Span, has_field: bool) -> Option<Found> {
        let Scope { lets, positions, signatures, .. } = &*self.scope;
        let variable = self.usage.variables.iter().position(|variable| variable.text == word);
        let declaration = lets
            .get(word)
            .map(|index| lets.at(index))
            .or(positions.get(word).map(|index| positions.at(index)));
        if let Some(end) = variable.filter(|_| has_field || declaration.is_none()) {
            return Some(Type::Unit(end).into());
        }
        if let Some((_, other)) = declaration.filter(|_| word == CELL && self.usage.import == Import::Chart) {
            let error =
                Diagnostic::new(Code::Duplicate, "`cell` could be the chart's cell, or the model's own");
            return self.fail(
                error
                    .label(span, "used here")
                    .label(other, "declared here")
                    .help("rename the one in the model"),
            );
        }
        if let Some(index) = lets.get(word) {
            let (number, signature) = signatures[index].clone()?;
            self.needs.inherit(&signature.needs, span);
            return self.emit(Step::Let(number), span, Found { of: signature.of, origin: signature.origin });
        }
        match positions.get(word) {
            _ if lets.possible.contains(word) => None,
            position if word == "row" && (has_field || position.is_none()) => Some(Type::Row.into()),
            Some(position) => self.emit(Step::Position(position), span, Type::Position),
            None if word == LAYOUT && has_field => Some(Type::Layout.into()),
            None if word == CELL => {
                self.needs.cell.get_or_insert(Need { span, through: None });
                self.column(CELL, span)
            }
            None if let Some(zone) = self.scope.zones.get(word) => {
                self.emit(Step::Zone(zone), span, Type::Zone)
            }
            None if positions.excuses(word) || self.scope.zones.excuses(word) => None,
            None => self.fail(self.unknown_word(word, span, has_field)),
        }
    }

    fn unknown_word(&self, word: &str, span: Span, has_field: bool) -> Diagnostic {
        let Scope { lets, positions, tables, .. } = &*self.scope;
        let known =
            lets.iter().chain(["here", "from", "to", "distance", "forbidden"]).chain(positions.iter());
        let known = self.cx.diagnostics.candidates(known);
        let mut error = unknown_name("`let` or position", &Name { text: word.into(), span }, known);
        let help = match tables.names.get(word).map(|table| &tables.items[table]) {
            Some(Some(Table::Lookup(_))) => format!("a lookup is read as `{word}[KEY]`"),
            Some(_) => format!("a table is read as `{word}[from, to]`"),
            None if self.scope.paths.get(word).is_some() => format!("a path is read as `{word}[from, to]`"),
            None if word == LAYOUT => {
                "read one of its measures, such as `layout.width` or `layout.moves`".into()
            }
            None if !error.fixes.is_empty() => return error,
            None if has_field && self.usage.wanted.is_none() => {
                "a `let` cannot read the unit of an `each`; write that part in the rule itself".into()
            }
            None if has_field && !self.usage.variables.is_empty() => {
                format!("this `each` calls its unit `{}`", self.usage.variables[0].text)
            }
            None if !self.usage.variables.is_empty() || self.usage.wanted == Some(Type::Text) => {
                format!("write text in quotes, as `\"{word}\"`, or define it with `let {word} = …`")
            }
            None if self.scope.floor.is_some() && self.usage.positions == Positions::Here => {
                format!(
                    "the unit's own place is `here`; anything else needs `let {word} = …` or a `position`"
                )
            }
            None if self.scope.floor.is_some() && self.usage.positions == Positions::Pair => format!(
                "the two units' places are `from` and `to`; anything else needs `let {word} = …` or a `position`"
            ),
            None => format!(
                "define it with `let {word} = …`; a position with a hyphen in its name needs quotes here"
            ),
        };
        error.help = vec![help];
        error
    }

    pub(super) fn quoted(&mut self, text: &str, span: Span) -> Option<Found> {
        let origin = Origin::Quoted(Name { text: text.into(), span });
        let (step, of) = match self.scope.positions.get(text) {
            Some(position) => (Step::Position(position), Type::Position),
            None => (Step::Text(Arc::new(Text { text: text.into(), number: None, span })), Type::Text),
        };
        self.emit(step, span, Found { of, origin })
    }

    fn column(&mut self, name: &str, span: Span) -> Option<Found> {
        let name: Arc<str> = name.into();
        self.needs.read([Wanted::new(name.clone(), span)]);
        self.emit(
            Step::Column(name.clone()),
            span,
            Found { of: Type::Datum, origin: Origin::Read(Holder::Row, name) },
        )
    }

    pub(super) fn field(&mut self, name: &Name, span: Span) -> Option<Found> {
        let (owner, attribute) = (self.pop(), Arc::<str>::from(name.text.as_str()));
        let read = |of, holder| Found { of, origin: Origin::Read(holder, attribute.clone()) };
        match owner.of {
            Type::Row => {
                self.needs.row.get_or_insert(Need { span, through: None });
                self.column(&name.text, span)
            }
            Type::Layout => self.layout(name, span),
            Type::Unit(end) => {
                let of = if name.text == "name" { Type::Text } else { Type::Datum };
                self.emit(Step::UnitAttribute(end, attribute.clone()), span, read(of, Holder::Unit))
            }
            _ => match self.measure(&name.text) {
                Some(step) => {
                    self.convert(&owner, Type::Point);
                    let of = if matches!(step, Step::Moved) { Type::Truth } else { Type::Number };
                    self.emit(step, span, of)
                }
                None => {
                    self.convert(&owner, Type::Position);
                    self.emit(Step::Attribute(attribute.clone()), span, read(Type::Datum, Holder::Position))
                }
            },
        }
    }

    fn layout(&mut self, name: &Name, span: Span) -> Option<Found> {
        self.needs.layout.get_or_insert(Need { span, through: None });
        let side = |side| Step::Layout(LayoutMeasure::Side(side));
        let across = |high, low| vec![side(high), side(low), Step::Operator(Operator::Subtract)];
        let steps = match &*name.text {
            "width" => across(Side::East, Side::West),
            "depth" => across(Side::North, Side::South),
            "top" => vec![Step::Layout(LayoutMeasure::Top)],
            "moves" => vec![Step::Layout(LayoutMeasure::Moves)],
            name if let Some(own) = Side::ALL.into_iter().find(|side| side.name() == name) => vec![side(own)],
            _ => {
                let known = LAYOUT_FIELDS.into_iter().chain(Side::ALL.map(Side::name));
                return self.fail(unknown_name("measure of the layout called", name, known));
            }
        };
        self.steps.extend(steps.into_iter().map(|step| (step, span)));
        Some(Type::Number.into())
    }

    /// The field that every position has under this name. An attribute wins over those that the language gained later.
    fn measure(&self, name: &str) -> Option<Step> {
        if let Some(axis) = AXES.iter().position(|axis| *axis == name) {
            return Some(Step::Coordinate(axis));
        }
        let side = Side::ALL.into_iter().find(|side| side.name() == name).map(Step::Side);
        side.or((name == ROTATION).then_some(Step::Rotation))
            .or((name == MOVED).then_some(Step::Moved))
            .filter(|_| !self.scope.attributes.contains(name))
    }

    pub(super) fn index(&mut self, name: &Name, keys: usize, span: Span) -> Option<Found> {
        let Scope { tables, paths, .. } = *self.scope;
        let found =
            tables.names.get(&name.text).and_then(|table| Some((table, tables.items[table].as_ref()?)));
        if [&tables.names, paths]
            .iter()
            .all(|names| names.get(&name.text).is_none() && !names.excuses(&name.text))
        {
            let known = self.cx.diagnostics.candidates(tables.names.iter().chain(paths.iter()));
            let kind = if paths.len() == 0 { "table" } else { "table or path" };
            self.cx.diagnostics.push(unknown_name(kind, name, known));
        }
        let (step, wanted, count) = match found {
            None if let Some(path) = paths.get(&name.text) => (Step::Way(path), Type::Point, 2),
            Some((table, Table::Positions(_))) => (Step::Table(table), Type::Position, 2),
            Some((table, Table::Lookup(lookup))) => {
                (Step::Lookup { table, keys }, Type::Text, lookup.sides().count())
            }
            None => {
                self.stack.truncate(self.stack.len() - keys);
                return None;
            }
        };
        self.take(keys, wanted);
        if keys != count {
            let (what, example) = match wanted {
                Type::Point => ("place", "from, to"),
                Type::Position => ("position", "ROW, COLUMN"),
                _ => ("key", if count == 1 { "KEY" } else { "ROW, COLUMN" }),
            };
            let name = &name.text;
            let message = format!("`{name}` takes {}, but is given {keys}", counted(count, what));
            let help = format!("write `{name}[{example}]`");
            return self
                .fail(Diagnostic::new(Code::TypeMismatch, message).label(span, "read here").help(help));
        }
        self.emit(step, span, Type::Number)
    }

    fn distance(&mut self, span: Span) -> Option<Found> {
        if std::mem::take(&mut self.scope.metric_wanted) {
            let error = Diagnostic::new(
                Code::NoDistance,
                "`distance` is used, but the model does not say how to measure it",
            );
            let error = error.label(span, "first used here").help(
                "add `distance manhattan`, `distance euclidean`, `distance chebyshev` or `distance TABLE`",
            );
            return self.fail(
                error
                    .fix(Fix::AddLine("distance manhattan".into()))
                    .fix(Fix::AddLine("distance euclidean".into())),
            );
        }
        let step = match self.scope.metric? {
            Metric::Norm(_) => Step::Distance,
            Metric::Table(table) => self.scope.tables.items[table].as_ref().map(|_| Step::Distance)?,
            Metric::Path(path) => Step::Way(path),
        };
        self.emit(step, span, Type::Number)
    }

    pub(super) fn call(&mut self, function: &Name, arguments: usize, span: Span) -> Option<Found> {
        let name = function.text.as_str();
        let (step, wanted) = match name {
            "min" => (Step::Min, arguments),
            "max" => (Step::Max, arguments),
            "abs" => (Step::Function(Function::Abs), 1),
            "sqrt" => (Step::Function(Function::Sqrt), 1),
            "ceil" => (Step::Function(Function::Ceil), 1),
            "floor" => (Step::Function(Function::Floor), 1),
            "distance" => (Step::Distance, 2),
            "inside" => (Step::Within(Part::Inside), 2),
            "outside" => (Step::Within(Part::Outside), 2),
            "default" if arguments == 2 => return self.default(span),
            "default" => (Step::Default, 2),
            _ => {
                self.stack.truncate(self.stack.len() - arguments);
                return self.fail(unknown_name("function", function, FUNCTIONS.into_iter()));
            }
        };
        if matches!(step, Step::Within(_)) && arguments == wanted {
            self.take(1, Type::Zone);
            self.take(1, Type::Point);
            return self.emit(step, span, Type::Truth);
        }
        let operands = match step {
            Step::Distance if matches!(self.scope.metric, Some(Metric::Table(_))) => Type::Position,
            Step::Distance => Type::Point,
            Step::Within(_) => Type::Unknown,
            Step::Default => Type::Datum,
            _ => Type::Number,
        };
        self.take(arguments, operands);
        if arguments != wanted {
            let message = format!("`{name}` takes {}, but is given {arguments}", counted(wanted, "value"));
            let help = match step {
                Step::Distance => "write `distance(here, gate)`".into(),
                Step::Within(_) => format!("write `{name}(here, ZONE)`"),
                Step::Default => "write `default(row.flow, 0)`".into(),
                _ => format!("write `{name}(VALUE)`; a number takes a decimal point, not a comma"),
            };
            return self
                .fail(Diagnostic::new(Code::TypeMismatch, message).label(span, "this call").help(help));
        }
        match step {
            Step::Distance => return self.distance(span),
            Step::Min | Step::Max => self.steps.extend(std::iter::repeat_n((step, span), arguments - 1)),
            _ => self.steps.push((step, span)),
        }
        Some(Type::Number.into())
    }
}
