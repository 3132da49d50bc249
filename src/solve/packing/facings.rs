//! The ways that each unit may face, and where it may then stand. Units of one size that may go anywhere share theirs.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::floors::{FloorView, Stand};
use super::keepouts::{Covers, Keepouts};
use super::plot::WAYS;
use crate::geometry::{Level, Orientation, Rect};
use crate::problem::{FORBIDDEN, Pose, Site};
use crate::solve::driver::{Budget, Step};
use crate::solve::instance::{Domains, Instance};

pub(super) struct Facing {
    pub orientation: Orientation,
    pub places: Arc<Places>,
}

pub(super) struct Places {
    /// In rising order.
    pub positions: Vec<usize>,
    /// The rectangle that holds them all; `None` if one has no coordinates.
    pub area: Option<Rect<i64>>,
    pub levels: BTreeSet<Level>,
    /// A bit for each position of the site.
    bits: Vec<u64>,
}

/// For each unit. The plot says what they are.
pub(super) struct Facings {
    pub facings: Vec<Vec<Facing>>,
    pub alike: Vec<[Orientation; WAYS]>,
    pub choice: Vec<usize>,
}

impl Facings {
    /// Of the stands on floors, it keeps those of the facings.
    pub fn new(
        instance: &Instance,
        domains: &Domains,
        mut floors: Option<&mut FloorView>,
        links_tell_apart: impl Fn(usize, [Orientation; 2]) -> bool,
        budget: &mut Budget,
    ) -> Step<Self> {
        let (problem, site) = (&instance.problem, instance.problem.site());
        let mut all = Self {
            facings: Vec::new(),
            alike: Vec::new(),
            choice: domains.iter().map(|domain| domain.len()).collect(),
        };
        let (mut shared, covers) = (FxHashMap::default(), &mut Covers::default());
        let mut counted = FxHashSet::default();
        for (unit, domain) in domains.iter().enumerate() {
            let is_alike = |ways: [Orientation; 2]| {
                let [a, b] = ways.map(|way| {
                    (site.half(unit, way), site.outline_with_access(unit, way), problem.pose_costs(unit, way))
                });
                a == b
                    && !problem.homes(unit).into_iter().flatten().any(|home| ways.contains(&home.orientation))
                    && !links_tell_apart(unit, ways)
                    && floors.as_ref().is_none_or(|floors| !floors.own[unit].formula.tells_apart(0, ways))
            };
            let (mut facings, mut alike) = (Vec::<Facing>::new(), [None; WAYS]);
            for orientation in Orientation::ALL.into_iter().filter(|&way| problem.may_face(unit, way)) {
                alike[orientation as usize] =
                    facings.iter().map(|facing| facing.orientation).find(|&way| is_alike([way, orientation]));
                if alike[orientation as usize].is_some() {
                    continue;
                }
                let costs = problem.pose_costs(unit, orientation);
                let places = match &floors {
                    Some(floors) => Arc::new(Places::of_stands(
                        site,
                        floors.stands[unit].iter().filter(|stand| stand.orientation == orientation),
                    )),
                    None => {
                        let open = domain.iter().copied().filter(|&at| costs[at] != FORBIDDEN);
                        let places = || Arc::new(Places::clear(site, unit, orientation, open, covers));
                        let is_anywhere =
                            domain.len() == costs.len() && Arc::ptr_eq(costs, &problem.unit_costs()[unit]);
                        // With obstacles, units differ in their heights and setbacks too.
                        if is_anywhere && site.obstacles.all.is_empty() {
                            shared.entry(site.centres(unit, orientation)).or_insert_with(places).clone()
                        } else {
                            places()
                        }
                    }
                };
                // Those that are shared were counted when they were made.
                let is_new = counted.insert(Arc::as_ptr(&places));
                let obstacles =
                    if floors.is_some() { 0 } else { site.obstacles.all.len() * places.levels.len() };
                budget.spend(
                    domain.len() * if is_new { 20 } else { 1 } + 200 * obstacles,
                    if is_new { places.bytes() } else { 0 },
                )?;
                if !places.positions.is_empty() {
                    alike[orientation as usize] = Some(orientation);
                    facings.push(Facing { orientation, places });
                }
            }
            if let Some(stands) = floors.as_mut().map(|floors| &mut floors.stands[unit]) {
                stands.retain(|stand| facings.iter().any(|facing| facing.orientation == stand.orientation));
                all.choice[unit] = choice(stands);
            }
            let any = |way: usize| {
                facings
                    .get(way % facings.len().max(1))
                    .map_or(Orientation::Unturned, |facing| facing.orientation)
            };
            all.alike.push(std::array::from_fn(|way| alike[way].unwrap_or(any(way))));
            all.facings.push(facings);
        }
        Ok(all)
    }
}

/// About how many places some stands have in one orientation. It is 1 only if they have just one.
fn choice(stands: &[Stand]) -> usize {
    let mut areas = BTreeMap::new();
    for stand in stands {
        let count = |axis: usize| ((stand.area.high[axis] - stand.area.low[axis]) / stand.step) as usize + 1;
        let point = (stand.area.low == stand.area.high).then_some(stand.area.low);
        areas.insert((stand.position, point), count(0).saturating_mul(count(1)));
    }
    areas.into_values().fold(0, usize::saturating_add)
}

impl Places {
    fn new(site: &Site, positions: Vec<usize>) -> Self {
        let (mut area, mut levels) =
            (Some(Rect { low: [i64::MAX; 2], high: [i64::MIN; 2] }), BTreeSet::new());
        let (mut bits, mut last_level) = (vec![0; site.points.len().div_ceil(64)], None);
        for &position in &positions {
            let point = site.points[position];
            area = area.zip(point).map(|(area, point)| area.union(Rect::at(point.at)));
            levels.extend(
                point.map(|point| point.level).filter(|&level| last_level.replace(level) != Some(level)),
            );
            bits[position / 64] |= 1 << (position % 64);
        }
        Self { positions, area, levels, bits }
    }

    /// Those of some named positions at which a unit has room, or that have no coordinates.
    fn clear(
        site: &Site,
        unit: usize,
        orientation: Orientation,
        open: impl Iterator<Item = usize>,
        covers: &mut Covers,
    ) -> Self {
        let (room, mut by_level) = (site.centres(unit, orientation), BTreeMap::new());
        let is_clear = |&position: &usize| {
            let Some(point) = site.point(Pose::new(position, orientation)) else { return true };
            let keepouts = || {
                let everywhere = Rect { low: [i64::MIN; 2], high: [i64::MAX; 2] };
                Keepouts::new(site.hazards(unit, position, orientation), everywhere, site.tick, covers)
            };
            room.is_none_or(|room| room.holds(point.at))
                && (site.obstacles.all.is_empty()
                    || by_level.entry(point.level).or_insert_with(keepouts).allow(point.at))
        };
        Self::new(site, open.filter(is_clear).collect())
    }

    fn of_stands<'a>(site: &Site, stands: impl Iterator<Item = &'a Stand<'a>> + Clone) -> Self {
        let mut floors: Vec<usize> = stands.clone().map(|stand| stand.position).collect();
        floors.dedup();
        Self { area: stands.map(|stand| stand.area).reduce(Rect::union), ..Self::new(site, floors) }
    }

    fn bytes(&self) -> usize {
        300 + 8 * (self.positions.capacity() + self.bits.len())
    }

    #[inline]
    pub fn has(&self, position: usize) -> bool {
        self.bits[position / 64] >> (position % 64) & 1 == 1
    }
}
