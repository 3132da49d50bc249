use super::{Disc, Length, Polygon, Rect};

/// A part of the plane, with its edge.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Region<T = Length> {
    Rectangle(Rect<T>),
    Polygon(Polygon<T>),
    Disc(Disc<T>),
}

/// The points strictly inside a region, or strictly outside it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Part {
    Inside,
    Outside,
}

impl<T: Clone + PartialOrd> Region<T> {
    /// The same region in other numbers. `convert` must multiply them all by one positive factor.
    pub fn map<U: Clone + PartialOrd>(&self, convert: impl Fn(&T) -> U) -> Region<U> {
        match self {
            Self::Rectangle(rect) => Region::Rectangle(rect.map(convert)),
            Self::Polygon(polygon) => Region::Polygon(Polygon::new(
                polygon.corners().iter().map(|corner| corner.each_ref().map(&convert)).collect(),
            )),
            Self::Disc(Disc { centre, radius }) => {
                Region::Disc(Disc { centre: centre.each_ref().map(&convert), radius: convert(radius) })
            }
        }
    }

    /// Every coordinate and length that describes it.
    pub fn numbers(&self) -> Vec<&T> {
        match self {
            Self::Rectangle(Rect { low, high }) => low.iter().chain(high).collect(),
            Self::Polygon(polygon) => polygon.corners().iter().flatten().collect(),
            Self::Disc(Disc { centre, radius }) => centre.iter().chain([radius]).collect(),
        }
    }
}

/// A rectangle in these tests may be a line or a point.
impl Region {
    pub fn bounds(&self) -> Rect<Length> {
        match self {
            Self::Rectangle(rect) => *rect,
            Self::Polygon(polygon) => *polygon.bounds(),
            Self::Disc(disc) => disc.bounds(),
        }
    }

    pub fn contains(&self, rect: Rect<Length>) -> bool {
        self.bounds().contains(rect)
            && match self {
                Self::Rectangle(_) => true,
                Self::Polygon(polygon) => !polygon.is_entered(Part::Outside, rect),
                Self::Disc(disc) => rect.corners().into_iter().all(|corner| disc.compare(corner).is_le()),
            }
    }

    /// Touching is not overlapping.
    pub fn overlaps(&self, rect: Rect<Length>) -> bool {
        let Some(common) = self.bounds().intersection(rect).filter(|_| self.bounds().meets(rect)) else {
            return false;
        };
        match self {
            Self::Rectangle(_) => true,
            Self::Polygon(polygon) => polygon.is_entered(Part::Inside, common),
            Self::Disc(disc) => disc.compare(common.nearest(disc.centre)).is_lt(),
        }
    }

    /// Whether a rectangle has a point in that part.
    pub fn is_entered(&self, part: Part, rect: Rect<Length>) -> bool {
        if part == Part::Inside { self.overlaps(rect) } else { !self.contains(rect) }
    }

    /// True only if a `body`, given by its offsets from its centre, enters that part wherever among `centres` it stands.
    /// It may miss that for more than one centre.
    pub fn is_always_entered(&self, part: Part, body: Rect<Length>, centres: Rect<Length>) -> bool {
        let at_corners = centres.corners().map(|centre| Rect::at(centre).swept_by(body));
        if !at_corners.into_iter().all(|rect| self.is_entered(part, rect)) {
            return false;
        }
        let mut tracks = body
            .corners()
            .into_iter()
            .chain([body.nearest([0; 2])])
            .map(|point| centres.swept_by(Rect::at(point)));
        match (self, part) {
            _ if centres.low == centres.high => true,
            // The centres at which a rectangle overlaps a convex region are convex too.
            (Self::Rectangle(_) | Self::Disc(_), Part::Inside) => true,
            (Self::Rectangle(rect), _) => tracks.any(|track| rect.intersection(track).is_none()),
            (Self::Disc(disc), _) => tracks.any(|track| disc.compare(track.nearest(disc.centre)).is_gt()),
            (Self::Polygon(polygon), _) => {
                polygon.has_edge_through(at_corners) || tracks.any(|track| polygon.surrounds(part, track))
            }
        }
    }

    /// Rectangles that cover one part, as far as it is within the bounds: first those that lie in it, then those that
    /// its edge may pass through.
    pub fn cover(&self, part: Part) -> [Vec<Rect<Length>>; 2] {
        match (self, part) {
            (Self::Rectangle(rect), Part::Inside) => [vec![*rect], Vec::new()],
            (Self::Rectangle(_), Part::Outside) => [Vec::new(), Vec::new()],
            (Self::Disc(disc), Part::Inside) => {
                // The corners of these are on the circle or just within it, by the triangles 3-4-5 and 5-12-13.
                let inscribed = |[x, y, long]: [Length; 3]| {
                    Rect::at(disc.centre).swept_by(Rect::about_origin(
                        [x, y].map(|side| disc.radius / long * side + disc.radius % long * side / long),
                    ))
                };
                let blocks = [[3, 4, 5], [4, 3, 5], [5, 12, 13], [12, 5, 13]].map(inscribed);
                [blocks.into_iter().filter(Rect::has_area).collect(), vec![disc.bounds()]]
            }
            (Self::Disc(disc), Part::Outside) => [Vec::new(), vec![disc.bounds()]],
            (Self::Polygon(polygon), _) => [polygon.blocks(part), polygon.slopes().collect()],
        }
    }

    /// The edges that run along an axis, as rectangles with no area. A disc has those of its bounds.
    pub fn walls(&self) -> Vec<Rect<Length>> {
        let outline = match self {
            Self::Polygon(polygon) => polygon.clone(),
            _ => Polygon::new(self.bounds().corners().into()),
        };
        outline
            .edges()
            .map(|[from, to]| Rect::at(from).union(Rect::at(to)))
            .filter(|edge| !edge.has_area())
            .collect()
    }

    /// Whether two regions with some area have more than edges in common.
    pub fn overlaps_region(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Rectangle(rect), other) | (other, Self::Rectangle(rect)) => other.overlaps(*rect),
            (Self::Polygon(a), Self::Polygon(b)) => a.overlaps(b),
            (Self::Disc(a), Self::Disc(b)) => {
                Disc { centre: a.centre, radius: a.radius + b.radius }.compare(b.centre).is_lt()
            }
            (Self::Disc(disc), Self::Polygon(polygon)) | (Self::Polygon(polygon), Self::Disc(disc)) => {
                polygon.edges().any(|edge| disc.is_cut_by(edge))
                    || (polygon.bounds().holds(disc.centre)
                        && polygon.part_at([disc.centre; 2]) == Some(Part::Inside))
            }
        }
    }
}
