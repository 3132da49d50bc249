//! The nearest position in each of the six directions, by a sweep outwards along one axis.

type Point = [f64; 3];

pub(super) struct Sweep {
    /// The one along which the points spread farthest.
    axis: usize,
    /// In their order along that, with their numbers.
    points: Vec<(Point, usize)>,
    /// The least and the greatest of each coordinate.
    bounds: [[f64; 2]; 3],
}

impl Sweep {
    pub fn new(points: &[Option<Point>]) -> Self {
        let mut points =
            Vec::from_iter(points.iter().zip(0..).filter_map(|(point, at)| Some(((*point)?, at))));
        let bounds = [0, 1, 2].map(|axis| {
            let all = points.iter().map(|entry| entry.0[axis]);
            [all.clone().fold(f64::INFINITY, f64::min), all.fold(f64::NEG_INFINITY, f64::max)]
        });
        let axis = usize::from(bounds[1][1] - bounds[1][0] > bounds[0][1] - bounds[0][0]);
        points.sort_by(|a, b| a.0[axis].total_cmp(&b.0[axis]));
        Self { axis, points, bounds }
    }

    pub fn neighbours(&self, here: Point) -> Vec<usize> {
        let mut nearest = Nearest { here, found: [None; 6] };
        let (before, after) =
            self.points.split_at(self.points.partition_point(|it| it.0[self.axis] < here[self.axis]));
        // How far along the sweep a nearer one could be. Across it, a point is no farther along than it is across.
        let reach = |nearest: &Nearest, direction: usize| {
            let room = (self.bounds[direction / 2][direction % 2] - here[direction / 2]).abs();
            let most = if room == 0.0 {
                -1.0
            } else if direction < 4 {
                room
            } else {
                f64::INFINITY
            };
            nearest.found[direction].map_or(most, |(length, ..)| length.min(most))
        };
        let (mut before, mut after) = (before.iter().rev().peekable(), after.iter().peekable());
        let away = |entry: &&(Point, usize)| (entry.0[self.axis] - here[self.axis]).abs();
        while let Some(next) = match (before.peek().map(away), after.peek().map(away)) {
            (Some(back), ahead) if ahead.is_none_or(|ahead| back < ahead) => before.next(),
            _ => after.next(),
        } && (0..6).any(|direction| away(&next) <= reach(&nearest, direction))
        {
            nearest.offer(next.0, next.1);
        }
        nearest.positions()
    }
}

struct Nearest {
    here: Point,
    /// By axis and then sign: how far it is, its number, and how far in plan.
    found: [Option<(f64, usize, f64)>; 6],
}

impl Nearest {
    fn offer(&mut self, there: Point, position: usize) {
        let offset = [0, 1, 2].map(|axis| there[axis] - self.here[axis]);
        let in_plan = offset[0].abs() + offset[1].abs();
        let axis = if offset[2] == 0.0 { usize::from(offset[1].abs() > offset[0].abs()) } else { 2 };
        let (best, own) = (
            &mut self.found[2 * axis + usize::from(offset[axis] > 0.0)],
            (in_plan + offset[2].abs(), position, in_plan),
        );
        if there != self.here && best.is_none_or(|best| own < best) {
            *best = Some(own);
        }
    }

    /// A storey that is not overhead is no neighbour.
    fn positions(self) -> Vec<usize> {
        let stride =
            self.found[..4].iter().flatten().map(|step| step.0).reduce(f64::max).unwrap_or(f64::INFINITY);
        self.found.into_iter().flatten().filter(|step| step.2 <= stride).map(|step| step.1).collect()
    }
}

#[test]
fn the_sweep_equals_looking_at_every_point() {
    use rand::RngExt;
    for seed in 0..200 {
        let random = &mut crate::problem::random::seeded(seed);
        let sides = [12, 12, 3].map(|most| random.random_range(1..=most));
        let points =
            Vec::from_iter((0..30).map(|_| Some(sides.map(|side| f64::from(random.random_range(0..side))))));
        let sweep = Sweep::new(&points);
        for &here in points.iter().flatten() {
            let mut nearest = Nearest { here, found: [None; 6] };
            points.iter().flatten().enumerate().for_each(|(position, &there)| nearest.offer(there, position));
            assert_eq!(sweep.neighbours(here), nearest.positions(), "seed {seed}");
        }
    }
}
