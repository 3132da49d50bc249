//! The parts of a statement, such as `size 3` or `range "A1:C9"`. They come in any order, and may start a line.
//!
//! A new part needs an alternative of `part` in the grammar, a row of the table here, and a place in `of_statement`.

use super::Keyword;
use super::tree::{Formula, LinkForm, Name, Point, Term};
use crate::base::diagnostic::{Code, Diagnostic, Fallible};
use crate::base::name::joined;
use crate::base::source::Span;

/// What follows a part's word.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Takes {
    /// Text that is written out, or nothing.
    Literals,
    Formulas,
    /// Each as `row.NAME`.
    Columns,
}

macro_rules! part_words {
    ($($variant:ident $name:literal $takes:ident $example:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum PartWord {
            $($variant,)*
        }

        impl PartWord {
            const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            pub fn takes(self) -> Takes {
                match self {
                    $(Self::$variant => Takes::$takes,)*
                }
            }

            pub fn example(self) -> &'static str {
                match self {
                    $(Self::$variant => $example,)*
                }
            }
        }
    };
}

part_words! {
    Step "step" Formulas "step (10, 12)",
    At "at" Formulas "at (0, 10)",
    Capacity "capacity" Formulas "capacity 2",
    Sheet "sheet" Literals "sheet \"Pipes\"",
    Scale "scale" Formulas "scale 0.001",
    Range "range" Literals "range \"A1:C9\"",
    Where "where" Formulas "where row.status == \"live\"",
    Named "named" Columns "named row.tag",
    Label "named" Formulas "named \"6-P-1001\"",
    Ends "ends" Formulas "ends (2, 0), (0, -1, 6)",
    Between "between" Columns "between row.source, row.sink",
    By "by" Columns "by row.part",
    Via "via" Columns "via row.machine",
    Order "order" Columns "order row.op",
    Size "size" Formulas "size 3",
    Footprint "footprint" Formulas "footprint (12, 4)",
    Turns "turns" Literals "turns",
    Height "height" Formulas "height 14",
    Access "access" Formulas "access { east: 6 }",
    Inlet "inlet" Formulas "inlet (-2, 0, 9)",
    Outlet "outlet" Formulas "outlet (2, 0)",
    Existing "existing" Formulas "existing at (12, 40)",
    Width "width" Formulas "width 6",
    Level "level" Formulas "level 6",
    Turned "turned" Formulas "turned 90",
    With "with" Formulas "with { type: \"pump\" }",
}

impl PartWord {
    pub fn of(word: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|part| part.name() == word)
    }

    /// The same in a statement that takes `allowed`, since `named` has two meanings.
    pub fn among(word: &str, allowed: &[Self]) -> Option<Self> {
        allowed.iter().copied().find(|part| part.name() == word).or_else(|| Self::of(word))
    }

    /// Those that a statement takes. `form` matters only after `links`.
    pub fn of_statement(keyword: Keyword, form: LinkForm) -> &'static [Self] {
        use PartWord::*;
        match (keyword, form) {
            (Keyword::Position, _) => &[At, Capacity],
            (Keyword::Grid, _) => &[Step, At, Capacity],
            (Keyword::Positions, _) => &[Sheet, Range, Where, Named],
            (Keyword::Unit, _) => {
                &[Size, Footprint, Turns, Height, Access, Inlet, Outlet, Existing, Turned, With]
            }
            (Keyword::Units, _) => &[
                Sheet, Range, Where, Named, Size, Footprint, Turns, Height, Access, Inlet, Outlet, Existing,
                Turned, With,
            ],
            (Keyword::Floor, _) => &[Level, Step],
            (Keyword::Obstacle, _) => &[Level, Height, With],
            (Keyword::Obstacles, _) => &[Sheet, Range, Where, Named, Level, Height, With],
            (Keyword::Path, _) => &[Width, Level, Height, With],
            (Keyword::Link, _) => &[Label, Ends],
            (Keyword::Require, _) => &[Turned],
            (Keyword::Links, LinkForm::List) => &[Sheet, Range, Where, Between, Label, Ends],
            (Keyword::Links, LinkForm::Routes) => &[Sheet, Range, Where, By, Via, Order, Label, Ends],
            (Keyword::Links, LinkForm::Matrix) => &[Sheet, Range, Where, Label, Ends],
            (Keyword::Table | Keyword::Lookup, _) => &[Sheet, Range, Where],
            _ => &[],
        }
    }

    /// Those of a statement that reads a layer of a drawing.
    pub fn of_drawn(keyword: Keyword) -> &'static [Self] {
        use PartWord::*;
        match keyword {
            Keyword::Floor => &[Scale, Level, Step],
            Keyword::Obstacle | Keyword::Obstacles => &[Scale, Level, Height, With],
            Keyword::Path => &[Scale, Width, Level, Height, With],
            _ => &[Scale],
        }
    }

    /// The same for a statement that may not parse, by its first words.
    pub fn after(words: &[&str]) -> &'static [Self] {
        let form = match words.get(2) {
            Some(&"matrix") => LinkForm::Matrix,
            Some(&"routes") => LinkForm::Routes,
            _ => LinkForm::List,
        };
        match words.first().and_then(|word| Keyword::of(word)) {
            Some(keyword) if is_drawn(words) => Self::of_drawn(keyword),
            Some(keyword) => Self::of_statement(keyword, form),
            None => &[],
        }
    }

    /// Parts with the same leader share a line.
    pub(super) fn leader(self) -> Self {
        match self {
            Self::Turns | Self::Height | Self::Level | Self::Width => Self::Footprint,
            Self::Outlet => Self::Inlet,
            Self::Turned => Self::Existing,
            Self::Via | Self::Order => Self::By,
            _ => self,
        }
    }

    /// The part that this one means nothing without, in a statement that takes both.
    fn needs(self) -> Option<Self> {
        match self {
            Self::Turns | Self::Access => Some(Self::Footprint),
            Self::Via | Self::Order => Some(Self::By),
            Self::Turned => Some(Self::Existing),
            Self::By => Some(Self::Via),
            Self::Height => Some(Self::Level),
            _ => None,
        }
    }
}

#[derive(Clone)]
pub(crate) struct Part {
    pub word: PartWord,
    pub span: Span,
    pub arguments: Vec<Argument>,
}

#[derive(Clone)]
pub(crate) enum Argument {
    Text(Name),
    Point(Point),
    Formula(Formula),
    /// An entry in braces.
    Property(Name, Formula),
}

/// Each word at most once.
#[derive(Clone, Default)]
pub(crate) struct Parts(pub Vec<Part>);

impl Parts {
    pub fn get(&self, word: PartWord) -> Option<&Part> {
        self.0.iter().find(|part| part.word == word)
    }

    /// None if the statement lacks the part.
    pub fn arguments(&self, word: PartWord) -> &[Argument] {
        self.get(word).map_or(&[], |part| &part.arguments)
    }

    pub fn text(&self, word: PartWord) -> Option<&Name> {
        if let [Argument::Text(text)] = self.arguments(word) { Some(text) } else { None }
    }

    pub fn point(&self, word: PartWord) -> Option<&Point> {
        if let [Argument::Point(point)] = self.arguments(word) { Some(point) } else { None }
    }

    pub fn points(&self, word: PartWord) -> impl Iterator<Item = &Point> {
        self.arguments(word)
            .iter()
            .filter_map(|it| if let Argument::Point(it) = it { Some(it) } else { None })
    }

    pub fn formulas(&self, word: PartWord) -> impl Iterator<Item = &Formula> {
        self.arguments(word)
            .iter()
            .filter_map(|it| if let Argument::Formula(it) = it { Some(it) } else { None })
    }

    pub fn formula(&self, word: PartWord) -> Option<&Formula> {
        self.formulas(word).next()
    }

    pub fn properties(&self, word: PartWord) -> impl Iterator<Item = (&Name, &Formula)> {
        self.arguments(word).iter().filter_map(|argument| match argument {
            Argument::Property(name, formula) => Some((name, formula)),
            _ => None,
        })
    }

    /// The titles that a part names.
    pub fn columns(&self, word: PartWord) -> impl Iterator<Item = &Name> {
        self.formulas(word).filter_map(column)
    }

    /// That they suit a statement that takes `allowed`, and each other.
    pub(super) fn check(&self, allowed: &[PartWord]) -> Fallible<()> {
        for (index, &Part { word, span, .. }) in self.0.iter().enumerate() {
            let (name, example) = (word.name(), word.example());
            let error = |message: String, span| Diagnostic::new(Code::Syntax, message).label(span, "here");
            let is_no_column =
                |formula: &&Formula| word.takes() == Takes::Columns && column(formula).is_none();
            let fault = if !allowed.contains(&word) {
                let names = joined(allowed.iter().map(|word| format!("`{}`", word.name())).collect(), "and");
                let is_floor = allowed.ends_with(PartWord::of_statement(Keyword::Floor, LinkForm::List));
                let attributes = match word == PartWord::With && is_floor {
                    true => ", and then its attributes in braces with no `with`",
                    false if word == PartWord::At && allowed.contains(&PartWord::Existing) => {
                        "; write `existing at` for where it stands today, or `require UNIT at` to hold it there"
                    }
                    false => "",
                };
                error(format!("`{name}` is no part of this statement"), span)
                    .help(format!("it takes {names}{attributes}"))
            } else if let Some(first) = self.0[..index].iter().find(|part| part.word == word) {
                let error = error(format!("`{name}` is given twice"), span);
                error.label(first.span, "first here").help("keep one of them")
            } else if let Some(needed) =
                word.needs().filter(|needed| allowed.contains(needed) && self.get(*needed).is_none())
            {
                error(format!("`{name}` needs `{}`", needed.name()), span)
                    .help(format!("add `{}`", needed.example()))
            } else if let Some((_, span)) = self.formulas(word).find(is_no_column).and_then(|it| it.last()) {
                error(format!("`{name}` takes a column of the sheet"), *span)
                    .help(format!("write `{example}`"))
            } else {
                continue;
            };
            return Err(Box::new(fault));
        }
        Ok(())
    }
}

/// Whether a statement that may not parse reads a drawing, by its words.
pub(crate) fn is_drawn(words: &[&str]) -> bool {
    words.first().and_then(|word| Keyword::of(word)).is_some_and(Keyword::may_be_drawn)
        && words.windows(2).any(|pair| pair[0].ends_with('"') && pair[1] == "layer")
}

fn column(formula: &Formula) -> Option<&Name> {
    match &formula[..] {
        [(Term::Word(word), _), (Term::Field(title), _)] if word == "row" => Some(title),
        _ => None,
    }
}
