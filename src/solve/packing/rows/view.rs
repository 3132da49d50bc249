//! Rows, told from the geometry alone: a few lines along one axis, of which every footprint covers one wherever it stands.
//! Two units that cover the same line cannot pass each other. Lengths are in the frame's steps.

use crate::geometry::{Length, Level, Rect};
use crate::problem::{Cost, FORBIDDEN, MAX_TOTAL, Pose};
use crate::solve::driver::{Control, Meter, Stopped, Work};
use crate::solve::packing::plot::{Draft, Edge};
use crate::solve::packing::sides::{CostTables, Hold, Mode};
use crate::solve::packing::term_bounds::TermBounds;

const MOST_LANES: usize = 4;
/// Tables over every two units in every two lanes must be small, and a row of fewer is quickly searched otherwise.
const UNITS: std::ops::RangeInclusive<usize> = 3..=250;
/// An arrangement that is dearer than the incumbent by more than this share is not placed.
const WORTH_PLACING: f64 = 0.01;

pub(crate) struct Rows<'a> {
    pub(super) tables: &'a CostTables<'a>,
    pub(super) axis: usize,
    /// How each unit stands in each lane, if it can.
    pub(super) slots: Vec<Vec<Option<Slot>>>,
    /// Two units in a lane are at least half the sum of theirs apart, however they stand.
    pub(super) lengths: Vec<i64>,
    /// Twice the first and the last place that such a length can reach.
    pub(super) ends: [i64; 2],
    /// By both units: a step between them costs at least this, and nothing costs less than `constant` besides.
    pub(super) flows: Vec<Vec<Cost>>,
    pub(super) constant: Cost,
    /// For each unit, the least of its own cost, which is in `constant`.
    pub(super) least_own: Vec<Cost>,
    /// Whether a unit's own cost or its room depends on where along the row it is.
    pub(super) is_tied: Vec<bool>,
}

#[derive(Clone)]
pub(super) struct Slot {
    pub mode: usize,
    /// Its crossing across the row, and the first and the last along it.
    pub across: i64,
    pub range: [i64; 2],
    /// The stretches of that in which something fixed is in its way, rising.
    pub blocks: Vec<[i64; 2]>,
}

impl Slot {
    pub fn crossing(&self, axis: usize, along: i64) -> [i64; 2] {
        if axis == 0 { [along, self.across] } else { [self.across, along] }
    }
}

/// What a unit in some mode covers across the row at each crossing: from `first + crossing × step`, for `depth`.
struct Cover {
    level: Level,
    crossings: [i64; 2],
    first: Length,
    depth: Length,
}

impl<'a> Rows<'a> {
    /// `None` if units need not stand in rows.
    pub fn new(
        tables: &'a CostTables<'a>,
        least: &TermBounds,
        control: &Control,
    ) -> Result<Option<Self>, Stopped> {
        let (plot, count) = (tables.plot, tables.plot.unit_count());
        if !UNITS.contains(&count)
            || tables.placing().is_none()
            || (0..count).any(|unit| plot.site.footprint(unit).is_none())
        {
            return Ok(None);
        }
        let found =
            (0..2).filter_map(|axis| Some((lines(tables, axis)?, axis))).min_by_key(|found| found.0.len());
        let Some((lines, axis)) = found.filter(|found| 3 * found.0.len() <= count) else { return Ok(None) };
        let length = |unit: usize| {
            let clearances = (0..count)
                .filter(|&other| other != unit)
                .filter_map(|other| plot.site.clearance_between(unit, other, true));
            let half = tables.modes[unit]
                .iter()
                .map(|mode| plot.site.half(unit, mode.orientation)[axis])
                .min()
                .unwrap_or(0);
            // A place that is off the step may be up to a step nearer than its crossing.
            let is_shifted = tables.modes[unit].iter().any(|mode| mode.layer.shift[axis] != 0);
            let steps = (2 * half + clearances.min().unwrap_or(0))
                / (plot.site.tick * Length::from(tables.frame.step[axis]));
            (steps.min(1 << 56) as i64 - 2 * i64::from(is_shifted)).max(0)
        };
        let lengths = Vec::from_iter((0..count).map(length));
        let areas = Vec::from_iter(
            (0..count).map(|unit| tables.areas(unit).reduce(Rect::union).unwrap_or_default().span(axis)),
        );
        let ends = (0..count).fold([i64::MAX, i64::MIN], |ends, unit| {
            [ends[0].min(2 * areas[unit][0] - lengths[unit]), ends[1].max(2 * areas[unit][1] + lengths[unit])]
        });
        let (rates, constant) = tables.as_rates(least, [axis == 0, axis == 1], |_| true, control)?;
        let mut flows = vec![vec![0; count]; count];
        for (&Edge { ends: [a, b], .. }, rates) in plot.edges.iter().zip(rates) {
            (flows[a][b], flows[b][a]) = (rates[axis], rates[axis]);
        }
        let slots =
            Vec::from_iter((0..count).map(|unit| {
                Vec::from_iter((0..lines.len()).map(|lane| slot(tables, axis, unit, &lines, lane)))
            }));
        let is_tied = |unit: usize| {
            let room = 2 * (areas[unit][1] - areas[unit][0] + lengths[unit])
                + lengths.iter().copied().max().unwrap_or(0) / 2;
            plot.level_costs[unit].is_none() || room < ends[1] - ends[0]
        };
        let all: i128 = flows.iter().flatten().map(|&flow| i128::from(flow)).sum();
        let fits = all.saturating_mul(lengths.iter().map(|&length| i128::from(length)).sum::<i128>() + 1)
            < (MAX_TOTAL / 4).into();
        let is_sound = fits
            && all > 0
            && constant != FORBIDDEN
            && slots.iter().all(|own| own.iter().any(Option::is_some));
        let is_tied = (0..count).map(is_tied).collect();
        Ok(is_sound.then_some(Self {
            tables,
            axis,
            slots,
            lengths,
            ends,
            flows,
            constant,
            least_own: least.units.clone(),
            is_tied,
        }))
    }

    pub(super) fn lane_count(&self) -> usize {
        self.slots[0].len()
    }

    /// Twice what the lengths leave over of one row.
    pub(super) fn slack(&self) -> i64 {
        self.ends[1] - self.ends[0] - 2 * self.lengths.iter().sum::<i64>()
    }

    /// Whether the order of one row says all: nothing is in the way, and each two units are as near as their lengths allow.
    pub(super) fn is_plain(&self) -> bool {
        let site = self.tables.plot.site;
        self.lane_count() == 1
            && !self.is_tied.contains(&true)
            && self.slots.iter().flatten().flatten().all(|slot| slot.blocks.is_empty())
            && site.clearances.pairs.len() + site.clearances.pairs_in_plan.len() == 0
    }

    pub(super) fn pose(&self, unit: usize, slot: &Slot, along: i64) -> Option<Pose> {
        self.tables.pose(unit, slot.mode, slot.crossing(self.axis, along.clamp(slot.range[0], slot.range[1])))
    }

    /// The layout that some holds stand for, and the best in their arrangement. Either may be missing, or break a rule.
    /// The second is looked for only if that takes no more than `most_work`.
    pub(super) fn placed(
        &self,
        holds: &[Option<Hold>],
        cutoff: Cost,
        most_work: Work,
        control: &Control,
    ) -> Vec<Draft> {
        let (tables, plot) = (self.tables, self.tables.plot);
        let pose = |(unit, hold): (usize, &Option<Hold>)| {
            let Hold { mode, crossing } = (*hold)?;
            tables.pose(unit, mode, tables.modes[unit][mode].area.nearest(crossing))
        };
        let rough =
            holds.iter().enumerate().map(pose).collect::<Option<Vec<Pose>>>().map(|poses| plot.draft(poses));
        let is_far = |draft: &Draft| {
            draft.cost != FORBIDDEN
                && (draft.cost - cutoff) as f64 > WORTH_PLACING * (cutoff - self.constant) as f64
        };
        let is_settled = |draft: &Draft| {
            self.is_plain() && self.slack() == 0 && plot.instance.problem.total(&draft.poses).is_some()
        };
        let exact = tables.placing().filter(|&work| {
            work <= most_work && !rough.as_ref().is_some_and(|rough| is_far(rough) || is_settled(rough))
        });
        let exact =
            exact.and_then(|work| tables.place(holds, None, &mut Meter::new(control, work * 4.0), control).0);
        rough.into_iter().chain(exact).collect()
    }
}

fn cover(tables: &CostTables, axis: usize, unit: usize, mode: &Mode, area: Rect<i64>) -> Cover {
    let site = tables.plot.site;
    let centre = Length::from(tables.frame.point(mode.layer.shift, [0; 2])[1 - axis]) * site.tick;
    let half = site.half(unit, mode.orientation)[1 - axis];
    Cover {
        level: mode.level,
        crossings: area.span(1 - axis),
        first: centre - half,
        depth: 2 * half + site.clearances.general,
    }
}

impl Cover {
    /// The crossings at which it covers a line.
    fn over(&self, line: Length, step: Length) -> [i64; 2] {
        let last = |line: Length| (line - self.first).div_euclid(step).clamp(-(1 << 60), 1 << 60) as i64;
        [(last(line - self.depth) + 1).max(self.crossings[0]), last(line).min(self.crossings[1])]
    }
}

/// The fewest lines along an axis of which every cover holds one, by the greedy rule for stabbing intervals.
fn lines(tables: &CostTables, axis: usize) -> Option<Vec<(Level, Length)>> {
    let step = Length::from(tables.frame.step[1 - axis]) * tables.plot.site.tick;
    let of_unit = |unit: usize| {
        tables.modes[unit]
            .iter()
            .zip(tables.areas(unit))
            .map(move |(mode, area)| cover(tables, axis, unit, mode, area))
    };
    let (mut covers, mut lines) = (Vec::from_iter((0..tables.modes.len()).flat_map(of_unit)), Vec::new());
    let top = |cover: &Cover| {
        (cover.level, cover.first + Length::from(cover.crossings[0]) * step + cover.depth - 1)
    };
    while let Some((level, line)) = covers.iter().map(top).min() {
        lines.push((level, line));
        (lines.len() <= MOST_LANES && covers.iter().all(|cover| cover.depth > 0)).then_some(())?;
        for cover in covers.iter_mut().filter(|cover| cover.level == level) {
            cover.crossings[0] = cover.crossings[0].max(cover.over(line, step)[1] + 1);
        }
        covers.retain(|cover| cover.crossings[0] <= cover.crossings[1]);
    }
    Some(lines)
}

/// Of the modes that cover a lane's line and no other, the shortest along the row. It stands as far from the other lanes as it can.
fn slot(
    tables: &CostTables,
    axis: usize,
    unit: usize,
    lines: &[(Level, Length)],
    lane: usize,
) -> Option<Slot> {
    let (plot, (level, line)) = (tables.plot, lines[lane]);
    let step = Length::from(tables.frame.step[1 - axis]) * plot.site.tick;
    let candidate = |(index, (mode, area)): (usize, (&Mode, Rect<i64>))| {
        let cover = Some(cover(tables, axis, unit, mode, area)).filter(|cover| cover.level == level)?;
        let [first, last] = Some(cover.over(line, step)).filter(|over| over[0] <= over[1])?;
        let across = if lane > 0 && lines[lane - 1].0 == level { last } else { first };
        let straddles = lines.iter().filter(|other| {
            other.0 == level
                && matches!(cover.over(other.1, step), [low, high] if (low..=high).contains(&across))
        });
        let rank = (straddles.count(), mode.stride == 0, plot.site.half(unit, mode.orientation)[axis]);
        Some((rank, Slot { mode: index, across, range: area.span(axis), blocks: Vec::new() }))
    };
    let candidates = tables.modes[unit].iter().zip(tables.areas(unit)).enumerate().filter_map(candidate);
    let (_, mut slot) = candidates.min_by_key(|candidate| candidate.0)?;
    let crossing = |along: i64| slot.crossing(axis, along);
    let stride = if plot.floors.is_some() { ((slot.range[1] - slot.range[0]) / 500).max(1) } else { 1 };
    let (mut along, mut blocks) = (slot.range[0], Vec::new());
    while along <= slot.range[1] {
        let missing = tables.pose(unit, slot.mode, crossing(along)).is_none().then_some([along; 2]);
        let block =
            missing.or_else(|| Some(tables.obstruction(unit, slot.mode, crossing(along), false)?.span(axis)));
        along = block.map_or(along + stride, |block| block[1].max(along) + 1);
        blocks.extend(block);
    }
    for other in (0..plot.unit_count())
        .filter(|&other| other != unit && plot.choice[other] == 1 && plot.choice[unit] > 1)
    {
        let at = tables.areas(other).next()?.low;
        let holes = tables.no_fit([other, unit], [0, slot.mode]).map(|hole| hole.shifted(at));
        blocks.extend(
            holes
                .into_iter()
                .filter(|hole| !hole.is_empty() && hole.range(1 - axis).contains(&slot.across))
                .map(|hole| hole.span(axis)),
        );
    }
    blocks.sort_unstable();
    slot.blocks = blocks;
    Some(slot)
}
