//! Where everything goes on the plan, in pixels.

use super::markup::{label_width, shortened};
use crate::engine::Answer;

pub(super) const ROW: f64 = 20.0;
pub(super) const PADDING: f64 = 6.0;
const GAP: f64 = 34.0;
const MARGIN: f64 = 24.0;
const TITLE: f64 = 30.0;

/// A floor is drawn no larger than this. Positions that are then too close stand aside on a leader line.
const LARGEST: f64 = 1400.0;
const SMALLEST: f64 = 360.0;

/// On a floor with more positions than this, the empty ones are dots.
const NAMED_POSITIONS: usize = 150;

pub(super) struct Site {
    pub position: usize,
    pub label: String,
    pub units: Vec<(usize, String)>,
    /// The true place, and the centre of its box.
    pub spot: [f64; 2],
    pub centre: [f64; 2],
    /// Zero for a dot.
    pub size: [f64; 2],
    pub columns: usize,
}

pub(super) struct Floor {
    pub title: String,
    pub top: f64,
    pub size: [f64; 2],
    /// Pixels per unit of length, if it is drawn to scale.
    pub scale: Option<f64>,
    pub sites: Vec<Site>,
}

impl Site {
    fn new(answer: Answer, position: usize, units: &[usize], dotted: bool) -> Self {
        let plant = answer.plant;
        // Short labels keep a crowded plan small enough to read whole.
        let letters = if plant.units.len() > 30 { 13 } else { 30 };
        let units: Vec<(usize, String)> =
            units.iter().map(|&unit| (unit, shortened(plant.unit(unit), letters))).collect();
        let load = units.iter().map(|unit| plant.problem.sizes[unit.0]).sum();
        let room =
            plant.problem.capacities[position].filter(|&capacity| plant.amount(capacity).to_string() != "1");
        let label = shortened(plant.position(position), letters)
            + &room.map_or(String::new(), |room| format!(" · {}/{}", plant.amount(load), plant.amount(room)));
        let columns = (units.len() / 4).isqrt().max(1);
        let chip = units.iter().map(|unit| label_width(&unit.1, 12.0) + 14.0).fold(0.0, f64::max);
        let width = (chip * columns as f64).max(label_width(&label, 11.0)).max(28.0) + 2.0 * PADDING;
        let height = ROW * units.len().div_ceil(columns) as f64
            + if units.is_empty() { ROW + 2.0 } else { ROW + PADDING };
        let size = if dotted && units.is_empty() { [0.0; 2] } else { [width, height] };
        Self { position, label, units, spot: [0.0; 2], centre: [0.0; 2], size, columns }
    }

    /// The left, top and width of the label of the unit at an index.
    pub fn chip(&self, index: usize) -> [f64; 3] {
        let width = (self.size[0] - 2.0 * PADDING) / self.columns as f64;
        let left = self.centre[0] - self.size[0] / 2.0 + PADDING + width * (index % self.columns) as f64;
        [left, self.centre[1] - self.size[1] / 2.0 + ROW * (1 + index / self.columns) as f64 + 1.0, width]
    }

    /// How far apart two centres must be, along either axis, for the boxes to leave `gap` between them.
    fn clearance(&self, other: &Self, gap: f64) -> [f64; 2] {
        [0, 1].map(|axis| (self.size[axis] + other.size[axis]) / 2.0 + gap)
    }
}

/// One floor for each height, the highest first, and one for the positions with no coordinates.
pub(super) fn floors(answer: Answer, top: f64) -> Vec<Floor> {
    let plant = answer.plant;
    let mut occupants = vec![Vec::new(); plant.positions.len()];
    answer.units().for_each(|(unit, position, _)| occupants[position].push(unit));
    let site = |&position: &usize| {
        Site::new(answer, position, &occupants[position], plant.positions.len() > NAMED_POSITIONS)
    };
    let at = |position: usize| plant.positions[position].point().unwrap_or_default();
    let (mut located, mut loose): (Vec<usize>, Vec<usize>) =
        (0..occupants.len()).partition(|&position| plant.positions[position].at.is_some());
    located.sort_by(|&a, &b| at(b)[2].total_cmp(&at(a)[2]));
    let levels: Vec<Vec<Site>> = located
        .chunk_by(|&a, &b| at(a)[2] == at(b)[2])
        .map(|level| level.iter().map(site).collect())
        .collect();
    let extent = |axis: usize| {
        located
            .iter()
            .map(|&position| at(position)[axis])
            .fold([f64::MAX, f64::MIN], |[low, high], value| [low.min(value), high.max(value)])
    };
    let ([left, right], [near, far]) = (extent(0), extent(1));
    let span = (right - left).max(far - near).max(1e-9);
    let needed = levels
        .iter()
        .map(|sites| least_scale(sites, |site| at(site.position)))
        .fold(SMALLEST / span, f64::max);
    let scale = needed.min(LARGEST / span);
    let several = levels.len() > 1;
    let mut floors = Vec::new();
    for mut sites in levels {
        sites.iter_mut().for_each(|site| {
            site.spot = [(at(site.position)[0] - left) * scale, (far - at(site.position)[1]) * scale]
        });
        let title = if several { format!("z = {}", at(sites[0].position)[2]) } else { String::new() };
        floors.push(Floor { title, top, size: [0.0; 2], scale: Some(scale).filter(|_| span > 1e-9), sites });
    }
    if !loose.is_empty() {
        let ranks = crate::shape::ranks(&plant.shape.order);
        loose.sort_by_key(|&position| occupants[position].first().map_or(usize::MAX, |&unit| ranks[unit]));
        let sites = snake(loose.iter().map(site).collect());
        floors.push(Floor {
            title: "No coordinates: not to scale".into(),
            top,
            size: [0.0; 2],
            scale: None,
            sites,
        });
    }
    floors.iter_mut().for_each(|floor| stand_aside(&mut floor.sites));
    stack(&mut floors, top);
    floors
}

/// The least scale at which no two boxes touch.
fn least_scale(sites: &[Site], at: impl Fn(&Site) -> [f64; 3]) -> f64 {
    let boxes: Vec<&Site> = sites.iter().filter(|site| site.size[0] > 0.0).collect();
    let pairs = boxes.iter().enumerate().flat_map(|(index, a)| boxes[..index].iter().map(move |b| (*a, *b)));
    let parting = |(a, b): (&Site, &Site)| {
        (0..2)
            .map(|axis| a.clearance(b, GAP)[axis] / (at(a)[axis] - at(b)[axis]).abs())
            .fold(f64::INFINITY, f64::min)
    };
    pairs.map(parting).filter(|scale| scale.is_finite()).fold(0.0, f64::max)
}

/// Rows that run left, then right, so that positions next in order are side by side.
fn snake(mut sites: Vec<Site>) -> Vec<Site> {
    let boxes = sites.iter().take_while(|site| site.size[0] > 0.0).count();
    let width = sites.iter().map(|site| site.size[0]).fold(0.0, f64::max) + 1.5 * GAP;
    let columns = ((boxes as f64 * 1.5).sqrt().ceil() as usize).min((1200.0 / width) as usize).max(1);
    let mut top = 0.0;
    for (row, sites) in sites[..boxes].chunks_mut(columns).enumerate() {
        let height = sites.iter().map(|site| site.size[1]).fold(0.0, f64::max);
        for (index, site) in sites.iter_mut().enumerate() {
            site.spot =
                [width * (if row % 2 == 0 { index } else { columns - 1 - index }) as f64, top + height / 2.0];
        }
        top += height + GAP;
    }
    let dots = (width * columns as f64 / 12.0) as usize;
    for (index, site) in sites[boxes..].iter_mut().enumerate() {
        site.spot = [12.0 * (index % dots) as f64 - width / 3.0, top + 12.0 * (index / dots) as f64];
    }
    sites
}

/// Moves each box down from its true place until it is clear of those before it.
fn stand_aside(sites: &mut [Site]) {
    sites.sort_by(|a, b| a.spot[1].total_cmp(&b.spot[1]));
    for index in 0..sites.len() {
        let (placed, [site, ..]) = sites.split_at_mut(index) else { continue };
        site.centre = site.spot;
        let beside = |other: &&Site| {
            site.size[0].min(other.size[0]) > 0.0
                && (site.spot[0] - other.centre[0]).abs() < site.clearance(other, 4.0)[0]
        };
        let mut column: Vec<[f64; 2]> = placed
            .iter()
            .filter(beside)
            .map(|other| [other.centre[1], site.clearance(other, 4.0)[1]])
            .collect();
        column.sort_by(|a, b| a[0].total_cmp(&b[0]));
        for [centre, clearance] in column {
            if (site.centre[1] - centre).abs() < clearance {
                site.centre[1] = centre + clearance + 6.0;
            }
        }
    }
}

/// Puts the floors one below the other, with the same x above the same x.
fn stack(floors: &mut [Floor], mut top: f64) {
    let edge = |sites: &[Site], axis: usize, side: f64| {
        side * sites
            .iter()
            .map(|site| side * site.centre[axis] + site.size[axis] / 2.0)
            .fold(f64::MIN, f64::max)
    };
    let left = floors.iter().map(|floor| edge(&floor.sites, 0, -1.0)).fold(f64::MAX, f64::min);
    let right = floors.iter().map(|floor| edge(&floor.sites, 0, 1.0)).fold(f64::MIN, f64::max);
    for floor in floors {
        let heading = MARGIN + if floor.title.is_empty() { 0.0 } else { TITLE - 12.0 };
        let (first, last) = (edge(&floor.sites, 1, -1.0), edge(&floor.sites, 1, 1.0));
        let shift = [MARGIN + 12.0 - left, top + heading - first];
        for site in &mut floor.sites {
            (site.spot, site.centre) = (
                [0, 1].map(|axis| site.spot[axis] + shift[axis]),
                [0, 1].map(|axis| site.centre[axis] + shift[axis]),
            );
        }
        floor.top = top;
        floor.size = [right - left + 2.0 * MARGIN, last - first + heading + MARGIN];
        top += floor.size[1] + 12.0;
    }
}
