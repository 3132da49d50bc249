//! Racks, aisles and roads.

use super::legend::Key;
use super::sheet::Sheet;
use super::site::Caption;
use super::svg;
use crate::report::geometry::{Rect, Region};
use crate::report::site::Track;

impl Sheet<'_> {
    pub fn draw_paths(&mut self, storey: usize, captions: &mut Vec<Caption>) {
        let (map, canvas) = (self.scene.map, &mut self.canvases[storey]);
        let near = canvas.frame.grown(8.0);
        let seen = |rect: Rect| {
            let Rect { low, high } = map.rect(rect);
            (0..2)
                .all(|axis| low[axis] <= near.high[axis] && near.low[axis] <= high[axis])
                .then(|| Rect { low: near.nearest(low), high: near.nearest(high) })
        };
        for (name, tracks) in &self.scene.levels.all[storey].paths {
            let (mut strips, mut centres) = (String::new(), String::new());
            for Track { ends, strip, blocks } in tracks {
                if let Some(strip) = seen(*strip).filter(|_| *blocks) {
                    strips += &(svg::course(&strip.corners()) + "Z");
                }
                if let Some(line) = seen(Rect::between(ends[0], ends[1])) {
                    centres += &svg::course(&[line.low, line.high]);
                }
            }
            let in_view = tracks.iter().filter_map(|track| Some((track, seen(track.strip)?)));
            let Some((longest, subject)) =
                in_view.max_by(|a, b| a.1.longer_side().total_cmp(&b.1.longer_side()))
            else {
                continue;
            };
            canvas.site += &svg::group("site", "", name, &shapes(&strips, &centres));
            let subject =
                Rect { low: canvas.frame.nearest(subject.low), high: canvas.frame.nearest(subject.high) };
            captions.push(Caption::new(
                storey,
                "caption tracked",
                name,
                subject,
                Some(Region::Rectangle(longest.strip)),
            ));
            self.legend.keys.insert(Key::Path);
        }
    }
}

/// From path data. The edges lie under the strips, so that none is seen where two legs cross.
pub(super) fn shapes(strips: &str, centres: &str) -> String {
    let parts = [("kerb", strips), ("way", strips), ("centre", centres)];
    parts.into_iter().filter(|part| !part.1.is_empty()).map(|(class, data)| svg::path(class, data)).collect()
}
