//! What was read from a layer of a drawing. Part of the schema: fields may be added, but none changes.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::base::number::Number;
use crate::compile::model::LayerImport;
use crate::drawing::Summary;

#[derive(Serialize, Clone)]
pub(crate) struct Layer {
    kind: &'static str,
    name: Option<String>,
    file: String,
    layer: String,
    scale: Option<serde_json::Number>,
    rectangles: usize,
    polygons: usize,
    circles: usize,
    legs: usize,
    bounds: Option<[[Option<serde_json::Number>; 2]; 2]>,
    duplicates: usize,
    passed_over: BTreeMap<String, usize>,
}

impl From<LayerImport> for Layer {
    fn from(LayerImport { subject, name, file, summary, .. }: LayerImport) -> Self {
        let Summary { layer, scale, rectangles, polygons, circles, legs, bounds, duplicates, passed_over } =
            summary;
        let number = |number: Number| number.shown(18)?.to_string().parse().ok();
        Self {
            kind: subject,
            name,
            file,
            layer,
            scale: scale.and_then(number),
            rectangles,
            polygons,
            circles,
            legs,
            bounds: bounds.map(|bounds| [bounds.low, bounds.high].map(|corner| corner.map(number))),
            duplicates,
            passed_over,
        }
    }
}
