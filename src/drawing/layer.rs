//! All that model space shows of one layer. Blocks are first gathered, each once, and counted; only what is within the
//! limits is then copied to where it is inserted.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::curve::{Bezier, Control};
use super::entity::{self, Entity, Form, Insertion, too_large};
use super::file::{Drawing, Entry, LAYER_ZERO, Role, key};
use super::record::{EXPORT_AGAIN, Record, Records};
use super::stroke::{self, Corner, Edge, FARTHEST, Stroke, TICKS_PER_UNIT, corner, number, ticks};
use super::transform::{Point, Transform, decimal, rough};
use super::{Request, Summary, bad_drawing, doubts, text};
use crate::base::budget::{self, Held};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible, Fix, closest};
use crate::base::limits::{BLOCK_DEPTH, LAYER_POINTS};
use crate::base::name::{joined, natural_order, quoted, ticked};
use crate::base::number::Number;
use crate::base::source::{Sources, Span};
use crate::geometry::{Disc, Length, Rect};

/// A missing layer's error names so many of those that exist, and so many in a line.
const LISTED_LAYERS: [usize; 2] = [120, 12];

/// About what a point takes as it is read, and then where it is placed, joined and made into a shape.
const POINT_BYTES: [usize; 2] = [250, 450];

pub(super) struct Layer<'a> {
    /// As the drawing spells it.
    pub name: &'a str,
    pub request: Request<'a>,
    scale: Number,
    pub strokes: Vec<Stroke>,
    pub discs: Vec<(Disc, Span)>,
    /// Rectangles that each have a point of a hatch's boundary.
    pub hatches: Vec<(Rect<Length>, Span)>,
    /// The first polyline with a width.
    pub wide: Option<(Corner, Span)>,
    passed_over: BTreeMap<String, usize>,
    _held: Held,
}

/// What a block, or model space, has on the layer.
#[derive(Default)]
struct Content {
    entities: Vec<Entity>,
    insertions: Vec<(Insertion, Rc<Content>, Span)>,
    /// With its blocks expanded.
    points: usize,
    /// How deep its blocks are nested.
    depth: usize,
    /// Some other layer on which it draws.
    elsewhere: Option<usize>,
}

struct Gatherer<'a> {
    drawing: &'a Drawing,
    sources: &'a Sources,
    layer: usize,
    /// By a block's name, and whether it is inserted on the layer. `None` while it is being gathered.
    blocks: FxHashMap<(String, bool), Option<Rc<Content>>>,
    passed_over: BTreeMap<String, usize>,
    /// The first insertion on the layer that draws only on another, with that one.
    astray: Option<(Span, usize)>,
    /// The first insertion on another, hidden layer that draws on this one.
    hidden: Option<(Span, usize)>,
    held: Held,
}

impl<'a> Layer<'a> {
    pub fn read(
        drawing: &'a Drawing,
        request: Request<'a>,
        sources: &Sources,
        warnings: &mut Diagnostics,
    ) -> Fallible<Self> {
        let (layer, _, info) = drawing
            .layers
            .get_full(&key(&request.layer.text))
            .ok_or_else(|| missing(drawing, request, sources))?;
        let (blocks, passed_over, held) = Default::default();
        let mut gatherer =
            Gatherer { drawing, sources, layer, blocks, passed_over, astray: None, hidden: None, held };
        let content = gatherer.gather(&drawing.entities, layer == LAYER_ZERO, 0)?;
        let named = |(span, layer): (Span, usize)| (span, &*drawing.layers[layer].name);
        let hidden = info.hidden.map(|span| (span, layer)).or(gatherer.hidden);
        warnings.extend(doubts::units(drawing, request));
        warnings.extend(hidden.map(|hidden| doubts::hidden(request, named(hidden))));
        warnings.extend(gatherer.astray.map(|astray| doubts::astray(request, named(astray))));

        let scale = request.scale.cloned().unwrap_or(Number::decimal(1, 0));
        let transform = Transform::scaling([scale.clone(), scale.clone()]);
        let (strokes, discs, hatches, wide) = Default::default();
        let (passed_over, _held) = (gatherer.passed_over, Held::of(POINT_BYTES[1] * content.points));
        let mut layer =
            Self { name: &info.name, request, scale, strokes, discs, hatches, wide, passed_over, _held };
        layer.copy(&content, &transform, None)?;
        Ok(layer)
    }

    /// `insertion` is the one in model space that this is a part of.
    fn copy(&mut self, content: &Content, transform: &Transform, insertion: Option<Span>) -> Fallible<()> {
        for entity in &content.entities {
            let span = insertion.unwrap_or(entity.span);
            let placed = match entity.is_flipped {
                true => transform.after(&entity::flip()).and_then(|own| self.place(&entity.form, &own, span)),
                false => self.place(&entity.form, transform, span),
            };
            placed.ok_or_else(|| too_large(span))?;
        }
        for (inner, block, span) in &content.insertions {
            let span = insertion.unwrap_or(*span);
            for copy in 0..inner.copies() {
                let own = inner.transform(copy).and_then(|own| transform.after(&own));
                self.copy(block, &own.ok_or_else(|| too_large(span))?, Some(span))?;
            }
        }
        Ok(())
    }

    /// `None` if it lies too far out.
    fn place(&mut self, form: &Form, transform: &Transform, span: Span) -> Option<()> {
        let place = |point: &Point| {
            budget::look();
            corner(&transform.point(point)?)
        };
        match form {
            Form::Stroke { corners, is_wide } => {
                let points: Vec<Corner> =
                    corners.iter().map(|corner| place(&corner.0)).collect::<Option<_>>()?;
                let mut edges = Vec::new();
                for (ends, (_, curve)) in points.windows(2).zip(corners.iter().skip(1)) {
                    let edge = Edge { ends: [ends[0], ends[1]], curve: placed(curve, transform)?, span };
                    let Rect { low, high } = edge.bounds();
                    edges.extend((!stroke::meet(low, high)).then_some(edge));
                }
                self.wide = self.wide.or(edges.first().filter(|_| *is_wide).map(|edge| (edge.ends[0], span)));
                self.strokes.extend((!edges.is_empty()).then_some(Stroke { edges }));
            }
            Form::Circle { centre, radius } => match transform.stretch() {
                Some(stretch) => {
                    self.discs.push((
                        Disc { centre: place(centre)?, radius: ticks(&radius.times(&stretch))? },
                        span,
                    ));
                }
                None => {
                    let curve =
                        placed(&entity::circle(rough(centre), radius.approximate(), 0.0, 360.0), transform)?;
                    let start = place(&[centre[0].plus(radius), centre[1].clone()])?;
                    self.strokes.push(Stroke { edges: vec![Edge { ends: [start; 2], curve, span }] });
                }
            },
            Form::Hatch(samples) => {
                for ([x, y], reach) in samples {
                    let near =
                        Rect { low: [x.minus(reach), y.minus(reach)], high: [x.plus(reach), y.plus(reach)] };
                    let near = near.corners().iter().filter_map(place).map(Rect::at).reduce(Rect::union);
                    self.hatches.extend(near.map(|near| (near, span)));
                }
            }
        }
        Some(())
    }

    pub fn summary(&self) -> Summary {
        let passed_over = self.passed_over.clone();
        Summary {
            layer: self.name.into(),
            scale: self.request.scale.cloned(),
            passed_over,
            ..Summary::default()
        }
    }

    /// In the drawing's own units, by which it is found in a CAD program.
    pub fn spell_length(&self, ticks: Length) -> String {
        number(ticks).over(&self.scale).unwrap_or_default().brief()
    }

    pub fn spell(&self, [x, y]: Corner) -> String {
        format!("({}, {})", self.spell_length(x), self.spell_length(y))
    }

    pub fn spell_bounds(&self, Rect { low, high }: Rect<Length>) -> String {
        format!("from {} to {} in the drawing", self.spell(low), self.spell(high))
    }

    /// A diagnostic at the model's statement, about this layer.
    pub fn diagnostic(&self, code: Code, message: &str) -> Diagnostic {
        Diagnostic::new(code, format!("on the layer {}, {message}", ticked(self.name)))
            .label(self.request.layer.span, "read here")
    }

    pub fn fault(&self, message: &str, span: Span, at: Corner) -> Diagnostic {
        self.diagnostic(Code::BadDrawing, message)
            .label(span, format!("at {} in the drawing", self.spell(at)))
    }

    /// That it has not one of what was sought.
    pub fn lacks(&self, code: Code, what: &str) -> Diagnostic {
        let help = match self.summary().passed_over_in_words() {
            Some(passed_over) => format!("it has only what is passed over: {passed_over}"),
            None => "nothing in model space is on it; check which layer the outlines are on".into(),
        };
        self.diagnostic(code, &format!("there is no {what}")).help(help)
    }

    /// To two digits, for a message.
    pub fn spell_roughly(&self, ticks: f64) -> String {
        let length = ticks / TICKS_PER_UNIT / self.scale.approximate();
        let short = format!("{length:.1e}").parse().ok().and_then(decimal);
        short.unwrap_or_default().to_string()
    }
}

/// In ticks. `None` if it lies too far out.
fn placed(curve: &[Bezier], transform: &Transform) -> Option<Vec<Bezier>> {
    if curve.is_empty() {
        return Some(Vec::new());
    }
    let map = transform.in_floats();
    let control = |&Control { at, weight }: &Control| {
        let at = map(at).map(|length| length * TICKS_PER_UNIT);
        at.iter().all(|ticks| ticks.abs() <= FARTHEST as f64).then_some(Control { at, weight })
    };
    curve.iter().map(|piece| piece.0.iter().map(control).collect::<Option<_>>().map(Bezier)).collect()
}

fn missing(drawing: &Drawing, Request { layer, .. }: Request, sources: &Sources) -> Diagnostic {
    let mut layers = Vec::from_iter(drawing.layers.values());
    layers.sort_by(|a, b| b.is_used.cmp(&a.is_used).then_with(|| natural_order(&a.name, &b.name)));
    let message = format!("`{}` has no layer {}", sources[drawing.file].name, ticked(&layer.text));
    let mut error = Diagnostic::new(Code::MissingLayer, message).label(layer.span, "not in the drawing");
    if let Some(near) = closest(&layer.text, layers.iter().map(|layer| &*layer.name)) {
        error =
            error.help(format!("did you mean {}?", ticked(near))).fix(Fix::Replace(layer.span, quoted(near)));
    }
    let [most, in_a_line] = LISTED_LAYERS;
    let mut names = Vec::from_iter(layers.iter().take(most).map(|layer| ticked(&layer.name)));
    names.extend((layers.len() > most).then(|| format!("{} more", layers.len() - most)));
    for (line, names) in names.chunks(in_a_line).enumerate() {
        let lead = if line == 0 { "it has" } else { "and" };
        error = error.help(format!("{lead} {}", joined(names.to_vec(), "and")));
    }
    error
}

impl<'a> Gatherer<'a> {
    /// `inherits` says whether what is on layer 0 counts as on the layer. `depth` is that of the blocks round these.
    fn gather(&mut self, entries: &[Entry], inherits: bool, depth: usize) -> Fallible<Content> {
        let mut content = Content::default();
        for entry in entries {
            let is_on_layer = if entry.layer == LAYER_ZERO { inherits } else { entry.layer == self.layer };
            if !is_on_layer && entry.role != Role::Insertion {
                content.elsewhere = content.elsewhere.or((entry.role == Role::Other).then_some(entry.layer));
                continue;
            }
            let mut rest = Records::within(entry.whole, self.sources);
            let Some(record) = rest.take()? else { continue };
            if let Some(reason) = passed_over(&record, entry, depth)? {
                if is_on_layer {
                    *self.passed_over.entry(reason.clone()).or_default() += 1;
                }
                // A hatch tells where an outline may be missing.
                if reason != "HATCH" || record.kind != "HATCH" {
                    continue;
                }
            }
            if entry.role == Role::Insertion {
                self.insert(&record, entry.layer, is_on_layer, depth, &mut content)?;
            } else {
                let entity = Entity::read(&record, rest, &self.drawing.layers[self.layer].name)?;
                self.held.add(POINT_BYTES[0] * entity.points());
                content.points += entity.points();
                content.entities.push(entity);
            }
            LAYER_POINTS.check(content.points).map_err(|error| error.label(record.span, "with this"))?;
        }
        Ok(content)
    }

    fn insert(
        &mut self,
        record: &Record,
        layer: usize,
        is_on_layer: bool,
        depth: usize,
        content: &mut Content,
    ) -> Fallible<()> {
        let written = record.required(2)?;
        let name = text::name(written.value);
        let refusal =
            |what: &str, help| bad_drawing(format!("the block {} {what}", ticked(&name)), written.span, help);
        let block = match self.drawing.blocks.get(&key(&name)) {
            Some(block) if !block.is_external => block,
            _ if !is_on_layer => return Ok(()),
            Some(_) => {
                return Err(refusal("is in another file", "bind the external reference, and export again"));
            }
            None => return Err(refusal("is not defined", EXPORT_AGAIN)),
        };
        let check_depth = |depth| BLOCK_DEPTH.check(depth).map_err(|error| error.label(written.span, "here"));
        let id = (key(&name), is_on_layer);
        let inner = match self.blocks.get(&id) {
            Some(Some(inner)) => inner.clone(),
            Some(None) => return Err(refusal("inserts itself", "delete this insertion from the block")),
            None => {
                check_depth(depth + 1)?;
                self.blocks.insert(id.clone(), None);
                let inner = Rc::new(self.gather(&block.entities, is_on_layer, depth + 1)?);
                self.blocks.insert(id, Some(inner.clone()));
                inner
            }
        };
        content.depth = content.depth.max(inner.depth + 1);
        check_depth(content.depth)?;
        let elsewhere = inner.elsewhere.map(|other| if other == LAYER_ZERO { layer } else { other });
        content.elsewhere = content.elsewhere.or(elsewhere);
        if inner.points == 0 {
            self.astray =
                self.astray.or(elsewhere.filter(|_| is_on_layer).map(|other| (written.span, other)));
            return Ok(());
        }
        if layer != LAYER_ZERO && self.drawing.layers[layer].hidden.is_some() {
            self.hidden.get_or_insert((written.span, layer));
        }
        let Some(header) = Records::within(block.header, self.sources).take()? else { return Ok(()) };
        let insertion = Insertion::read(record, &header)?;
        self.held.add(size_of::<(Insertion, Content)>());
        content.points = content.points.saturating_add(insertion.copies().saturating_mul(inner.points + 1));
        content.insertions.push((insertion, inner, record.span));
        Ok(())
    }
}

/// What to call an entity that gives no shape.
fn passed_over(record: &Record, entry: &Entry, depth: usize) -> Fallible<Option<String>> {
    // R12 has no HATCH, and draws one as a block whose name starts so.
    let is_pattern = |name: &str| name.starts_with("*X") || name.starts_with("*x");
    Ok(match entry.role {
        _ if entry.is_on_paper && depth == 0 => Some("in paper space".into()),
        _ if record.integer(60)? != 0 => Some("invisible".into()),
        Role::Annotation => Some(record.kind.into()),
        Role::Insertion if record.group(2).is_some_and(|name| is_pattern(name.value)) => Some("HATCH".into()),
        Role::Insertion | Role::Other => None,
    })
}
