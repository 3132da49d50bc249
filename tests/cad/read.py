"""Read a DXF file as a CAD program would, and print what is in it, a line for each entity.

Usage: read.py PLAN.dxf
"""

import sys
from collections.abc import Iterable

from ezdxf import recover
from ezdxf.entities.circle import Circle
from ezdxf.entities.dimension import Dimension
from ezdxf.entities.dxfentity import DXFEntity
from ezdxf.entities.lwpolyline import LWPolyline
from ezdxf.entities.polyline import Polyline
from ezdxf.entities.text import Text
from ezdxf.filemanagement import readfile
from ezdxf.lldxf.encoding import decode_dxf_unicode


def coordinates(point: Iterable[float]) -> str:
    return ",".join(f"{value:g}" for value in point)


def described(entity: DXFEntity) -> str:
    if isinstance(entity, LWPolyline):
        points = " ".join(map(coordinates, entity.vertices_in_wcs()))
        return f"{'closed' if entity.closed else 'open'} {points}"
    if isinstance(entity, Polyline):
        return f"route {' '.join(map(coordinates, entity.points()))}"
    if isinstance(entity, Text):
        return f"text {coordinates(entity.dxf.align_point)} {entity.plain_text()}"
    if isinstance(entity, Circle):
        return f"circle {coordinates(entity.dxf.center)}"
    if isinstance(entity, Dimension):
        ends = f"{coordinates(entity.dxf.defpoint2)} {coordinates(entity.dxf.defpoint3)}"
        figures = [part.plain_text() for part in entity.virtual_entities() if isinstance(part, Text)]
        return f"dimension {ends} measures {entity.get_measurement():g} reads {' '.join(figures)}"
    sys.exit(f"unexpected {entity}")


def main(path: str) -> None:
    drawing = readfile(path)
    audit = drawing.audit()
    if audit.has_errors or audit.has_fixes:
        sys.exit("\n".join(entry.message for entry in audit.errors + audit.fixes))
    # Only the reader for damaged files does this by itself.
    for text in drawing.modelspace().query("TEXT"):
        text.dxf.text = decode_dxf_unicode(text.dxf.text)
    recovered, _ = recover.readfile(path)
    if list(map(described, recovered.modelspace())) != list(map(described, drawing.modelspace())):
        sys.exit("the reader for damaged files sees something else")
    for entity in drawing.modelspace():
        if entity.dxf.layer not in drawing.layers:
            sys.exit(f"the layer {entity.dxf.layer} is not declared")
        print(entity.dxf.layer, described(entity))


if __name__ == "__main__":
    main(sys.argv[1])
