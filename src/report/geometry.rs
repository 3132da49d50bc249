//! What only drawings need of points and rectangles, in floats.

pub(super) type Point = [f64; 2];

pub(super) type Rect = crate::geometry::Rect<f64>;

pub(super) type Region = crate::geometry::Region<f64>;

pub(super) fn distance(a: Point, b: Point) -> f64 {
    libm::hypot(b[0] - a[0], b[1] - a[1])
}

/// The point that lies `along` from `from` towards `to`, and then `aside` of that line.
pub(super) fn towards(from: Point, to: Point, along: f64, aside: f64) -> Point {
    let length = distance(from, to).max(f64::MIN_POSITIVE);
    let [x, y] = [0, 1].map(|axis| (to[axis] - from[axis]) / length);
    [from[0] + x * along - y * aside, from[1] + y * along + x * aside]
}

pub(super) fn length(line: &[Point]) -> f64 {
    line.windows(2).map(|leg| distance(leg[0], leg[1])).sum()
}

/// The last, of several that are as long. The line must have a point.
pub(super) fn longest_leg(line: &[Point]) -> [Point; 2] {
    let legs = line.windows(2).map(|leg| [leg[0], leg[1]]);
    legs.max_by(|a, b| length(a).total_cmp(&length(b))).unwrap_or([line[0]; 2])
}

/// The part of a line between two distances from its start.
pub(super) fn portion(line: &[Point], [from, to]: [f64; 2]) -> Vec<Point> {
    let (mut part, mut gone) = (Vec::new(), 0.0);
    for leg in line.windows(2) {
        let length = distance(leg[0], leg[1]);
        if from <= gone + length && gone <= to {
            part.extend([from, to].map(|at| match at - gone {
                along if along >= length => leg[1],
                along => towards(leg[0], leg[1], along.max(0.0), 0.0),
            }));
        }
        gone += length;
    }
    part.dedup();
    part
}

/// The corners of an arrowhead that points from `from` to its tip.
pub(super) fn arrowhead(from: Point, tip: Point, length: f64) -> [Point; 3] {
    [towards(tip, from, length, 0.45 * length), tip, towards(tip, from, length, -0.45 * length)]
}

/// Without repeats, the highest first.
pub(super) fn falling(heights: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut heights: Vec<f64> = heights.collect();
    heights.sort_by(|a, b| b.total_cmp(a));
    heights.dedup();
    heights
}

impl Region {
    /// The box round it.
    pub fn outline(&self) -> Rect {
        match self {
            Self::Rectangle(rect) => *rect,
            Self::Polygon(polygon) => *polygon.bounds(),
            Self::Disc(disc) => Rect::at(disc.centre).grown(disc.radius),
        }
    }

    /// How many times as much as a rectangle it takes to test or to draw.
    pub fn weight(&self) -> usize {
        if let Self::Polygon(polygon) = self { polygon.corners().len() } else { 1 }
    }

    /// Near enough to place a label by.
    pub fn covers(&self, point @ [x, y]: Point) -> bool {
        match self {
            Self::Rectangle(rect) => rect.holds(point),
            Self::Disc(disc) => distance(disc.centre, point) <= disc.radius,
            Self::Polygon(polygon) => {
                crossings(polygon.corners(), 0, y).filter(|&at| x < at).count() % 2 == 1
            }
        }
    }

    /// Adds the stretches in which the line along an axis at `across` runs through it.
    pub fn add_spans(&self, axis: usize, across: f64, spans: &mut Vec<[f64; 2]>) {
        let (other, Rect { low, high }) = (1 - axis, self.outline());
        match self {
            _ if across <= low[other] || across >= high[other] => {}
            Self::Rectangle(rect) => spans.push(rect.span(axis)),
            Self::Disc(disc) => {
                let half = (disc.radius.powi(2) - (across - disc.centre[other]).powi(2)).max(0.0).sqrt();
                spans.push([disc.centre[axis] - half, disc.centre[axis] + half]);
            }
            Self::Polygon(polygon) => {
                let mut crossings = Vec::from_iter(crossings(polygon.corners(), axis, across));
                crossings.sort_by(f64::total_cmp);
                spans.extend(crossings.as_chunks().0);
            }
        }
    }
}

/// Those of a closed outline.
pub(super) fn edges(corners: &[Point]) -> impl Iterator<Item = (&Point, &Point)> {
    corners.iter().zip(corners.iter().cycle().skip(1))
}

/// Where the line along an axis at `across` crosses a closed outline.
fn crossings(corners: &[Point], axis: usize, across: f64) -> impl Iterator<Item = f64> {
    let other = 1 - axis;
    let crossed = edges(corners).filter(move |(a, b)| (a[other] > across) != (b[other] > across));
    crossed.map(move |(a, b)| a[axis] + (across - a[other]) / (b[other] - a[other]) * (b[axis] - a[axis]))
}

impl Rect {
    pub fn between(a: Point, b: Point) -> Self {
        Self::at(a).union(Self::at(b))
    }

    pub fn around(centre: Point, size: [f64; 2]) -> Self {
        let corner = |side: f64| [0, 1].map(|axis| centre[axis] + side * size[axis] / 2.0);
        Self { low: corner(-1.0), high: corner(1.0) }
    }

    pub fn centre(self) -> Point {
        [0, 1].map(|axis| self.low[axis].midpoint(self.high[axis]))
    }

    pub fn longer_side(self) -> f64 {
        self.size()[0].max(self.size()[1])
    }

    pub fn size(self) -> [f64; 2] {
        [0, 1].map(|axis| self.high[axis] - self.low[axis])
    }

    pub fn grown(self, by: f64) -> Self {
        Self { low: self.low.map(|it| it - by), high: self.high.map(|it| it + by) }
    }

    /// With no side shorter than `least`.
    pub fn at_least(self, least: f64) -> Self {
        Self::around(self.centre(), self.size().map(|side| side.max(least)))
    }

    /// Where the line from its centre to a point leaves it; the point itself if that is inside.
    pub fn exit(self, point: Point) -> Point {
        self.exit_from(self.centre(), point)
    }

    /// The same from any point within it.
    pub fn exit_from(self, start: Point, point: Point) -> Point {
        let reach = |axis: usize| match point[axis] - start[axis] {
            0.0 => 1.0,
            way => (self.nearest(point)[axis] - start[axis]) / way,
        };
        let share = reach(0).min(reach(1));
        [0, 1].map(|axis| start[axis] + share * (point[axis] - start[axis]))
    }
}
