"""Write random site drawings, and print where ezdxf itself finds their shapes.

Usage: write.py FOLDER

Each line of the output is JSON: a file's name, and for each shape on one layer some points along its edge.
"""

import json
import random
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from ezdxf.entities.circle import Circle
from ezdxf.entities.dxfgfx import DXFGraphic
from ezdxf.entities.ellipse import Ellipse
from ezdxf.entities.insert import Insert
from ezdxf.entities.lwpolyline import LWPolyline
from ezdxf.entities.polyline import Polyline
from ezdxf.entities.spline import Spline
from ezdxf.filemanagement import new, readfile
from ezdxf.layouts.base import BaseLayout
from ezdxf.math import Matrix44, Vec3

VERSIONS = ["R12", "R2000", "R2004", "R2007", "R2013", "R2018"]
LAYER = "Stützen"
SPACING = 80
SAGITTA = 0.0005


def add_shape(layout: BaseLayout, kind: int, is_modern: bool, rng: random.Random) -> None:
    """Draw one closed shape, within a few units of the origin."""
    own = {"layer": rng.choice(["0", "0", LAYER, "OTHER"])}
    flipped = own | {"extrusion": (0, 0, rng.choice([1, -1]))}
    a, b = rng.uniform(1, 3), rng.uniform(1, 3)
    corners = [(0, 0), (a, 0), (a + 1, b), (-1, b + 1)]
    match kind % (9 if is_modern else 5):
        case 0:
            layout.add_polyline2d(corners, close=True, dxfattribs=flipped)
        case 1:
            layout.add_circle((a, 1), b, dxfattribs=flipped)
        case 2:
            edges = list(zip(corners, corners[1:] + corners[:1], strict=True))
            for edge in rng.sample(edges, len(edges)):
                first, second = rng.sample(edge, 2)
                layout.add_line(first, second, dxfattribs=own)
        case 3:
            start = rng.uniform(0, 360)
            arc = layout.add_arc((a, 0), b, start, start + rng.uniform(60, 300), dxfattribs=flipped)
            layout.add_line(arc.start_point, arc.end_point, dxfattribs=own)
        case 4:
            bulged = [(x, y, rng.uniform(-0.15, 0.4)) for x, y in corners]
            layout.add_polyline2d(bulged, format="xyb", close=True, dxfattribs=flipped)
        case 5:
            bulged = [(0, 0, 0), (a, 0, rng.uniform(0.2, 2)), (a, b, 0)]
            layout.add_lwpolyline(bulged, format="xyb", close=True, dxfattribs=flipped)
        case 6:
            ellipse = layout.add_ellipse((1, 1), (a, b), 0.4, 1, rng.uniform(3, 6), dxfattribs=flipped)
            layout.add_line(ellipse.start_point, ellipse.end_point, dxfattribs=own)
        case 7:
            layout.add_spline(dxfattribs=own).set_closed(Vec3.list(corners))
        case _:
            layout.add_spline([(0, 0), (1, a), (2, 1), (3, b), (4, 0)], dxfattribs=own)
            layout.add_line((4, 0), (0, 0), dxfattribs=own)
    layout.add_text("C1", dxfattribs=own)


def add_insert(layout: BaseLayout, block: str, x: float, layer: str, rng: random.Random) -> Insert:
    scale = rng.choice([1, 0.5, 1.5])
    attributes = {
        "layer": layer,
        "xscale": rng.choice([1, -1]) * scale,
        "yscale": rng.choice([1, -1]) * rng.choice([scale, scale, 0.8]),
        "rotation": rng.choice([0, 90, 180, 270, rng.uniform(0, 360)]),
    }
    side = rng.choice([1, 1, -1])
    return layout.add_blockref(block, (side * x, 1), attributes | {"extrusion": (0, 0, side)})


def write(path: Path, version: str, rng: random.Random) -> None:
    drawing = new(version)
    for kind in range(36):
        inner = drawing.blocks.new(f"inner{kind}", base_point=(rng.uniform(-1, 1), 1))
        add_shape(inner, kind, version != "R12", rng)
        name = inner.name
        for depth in range(rng.randrange(3)):
            outer = drawing.blocks.new(f"outer{kind}_{depth}", base_point=(1, rng.uniform(-1, 1)))
            add_insert(outer, name, 1, rng.choice(["0", "0", LAYER]), rng)
            name = outer.name
        insert = add_insert(drawing.modelspace(), name, 10 * SPACING * kind, LAYER, rng)
        if rng.random() < 0.2:
            insert.grid((2, 3), (SPACING, -SPACING))
        insert.add_attrib("TAG", "C1")
    drawing.layout().add_circle((0, 0), 1, dxfattribs={"layer": LAYER})
    drawing.saveas(path)


def shapes(insert: Insert, outer: Matrix44, layer: str) -> Iterator[list[list[float]]]:
    """Give the points of each copy of a block that draws on the layer."""
    layer = layer if insert.dxf.layer == "0" else insert.dxf.layer
    for copy in insert.multi_insert() if insert.mcount > 1 else [insert]:
        matrix, points = copy.matrix44() @ outer, []
        for entity in copy.block() or []:
            own = layer if entity.dxf.layer == "0" else entity.dxf.layer
            if isinstance(entity, Insert):
                yield from shapes(entity, matrix, layer)
            elif entity.dxftype() != "TEXT" and own == LAYER:
                points += [[point.x, point.y] for point in matrix.transform_vertices(edge(entity))]
        if points:
            yield points


def edge(entity: DXFGraphic) -> Iterable[Vec3]:
    """Give points that lie exactly on an entity."""
    if isinstance(entity, LWPolyline | Polyline):
        return [point for part in entity.virtual_entities() for point in edge(part)]
    if isinstance(entity, Circle | Ellipse):
        return entity.flattening(SAGITTA)
    if isinstance(entity, Spline):
        return entity.construction_tool().approximate(200)
    return [entity.dxf.start, entity.dxf.end]


def main(folder: Path) -> None:
    for seed, version in enumerate(VERSIONS):
        path = folder / f"{version}.dxf"
        write(path, version, random.Random(seed))
        inserts = [entity for entity in readfile(path).modelspace() if isinstance(entity, Insert)]
        found = [shape for insert in inserts for shape in shapes(insert, Matrix44(), "0")]
        print(json.dumps({"file": path.name, "shapes": found}))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
