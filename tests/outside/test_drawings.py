"""Drawings that ezdxf writes enclose, in Throng, what they enclose in ezdxf."""

import json
import logging
import tomllib

import ezdxf
import ezdxf.disassemble
import ezdxf.path
import shapely
from product import ProductTest

logging.getLogger("ezdxf").setLevel(logging.WARNING)
SOLID = {"layer": "Einbauten \u00e4\u0416"}


def hatch_with_every_edge(space):
    edges = space.add_hatch(dxfattribs=SOLID).paths.add_edge_path()
    edges.add_line((0, 0), (4000, 0))
    edges.add_arc((4000, 1000), 1000, 270, 90)
    edges.add_arc((3500, 2000), 500, 180, 360, ccw=False)
    edges.add_spline(control_points=[(3000, 2000), (2500, 3000), (1000, 1500), (0, 2000)])
    edges.add_ellipse((0, 1000), (0, 1000), 0.5, 0, 180)


def nested_blocks(space):
    seat = space.doc.blocks.new("seat", base_point=(100, 100))
    seat.add_lwpolyline([(0, 0, 0), (900, 0, 0.6), (900, 500, 0), (0, 800, 0)], "xyb", close=True)
    space.doc.blocks.new("pair").add_blockref("seat", (1500, 0), {"rotation": 30, "xscale": -1})
    space.add_blockref("pair", (3000, 4000), {"rotation": 70, "xscale": 2, "yscale": 2, **SOLID})


FIT_POINTS = [(0, 0), (3000, 500), (4000, 3000), (1000, 4000), (-500, 2000), (0, 0)]
SHAPES = [
    hatch_with_every_edge,
    nested_blocks,
    lambda space: space.add_spline(FIT_POINTS, dxfattribs=SOLID),
    lambda space: space.add_cad_spline_control_frame(FIT_POINTS, dxfattribs=SOLID),
    lambda space: space.add_ellipse((0, 0), (2000, 1000), 0.4, dxfattribs=SOLID),
    lambda space: space.add_circle((2000, 0), 1500, {"extrusion": (0, 0, -1), **SOLID}),
]


class Drawings(ProductTest):
    def test_each_shape_in_an_old_and_a_new_version(self):
        for number, draw in enumerate(SHAPES):
            drawing = ezdxf.new("R2000" if number % 2 else "R2018", units=ezdxf.units.MM)
            space = drawing.modelspace()
            draw(space)
            (shape,) = ezdxf.disassemble.recursive_decompose(space)
            points = ezdxf.path.make_path(shape).flattening(1)
            expected = shapely.Polygon([(point.x / 1e3, point.y / 1e3) for point in points])
            corners = [(-9e3, -9e3), (9e3, -9e3), (9e3, 9e3), (-9e3, 9e3)]
            space.add_lwpolyline(corners, close=True, dxfattribs={"layer": "WalkableArea"})
            space.add_line((9e3, 0), (9e3, 2e3), {"layer": "jps-exits"})
            space.add_circle((-7e3, -7e3), 1800, {"layer": "JPS-DISTRIBUTIONS"})
            space.add_mtext("far away").set_location((9e7, 9e7))
            drawing.saveas(self.folder / "plan.dxf")

            self.throng("import", "plan.dxf", "-o", "plan.toml", "--obstacle-layer", SOLID["layer"])
            (obstacle,) = tomllib.loads((self.folder / "plan.toml").read_text())["obstacle"]
            if "file" in obstacle:
                found = shapely.from_wkt((self.folder / obstacle["file"]).read_text())
            else:
                found = shapely.Polygon(obstacle["polygon"])
            self.assertLess(found.hausdorff_distance(expected), 0.02, f"shape {number}")
            summary = json.loads(self.throng("run", "plan.toml", "--json").stdout)
            self.assertEqual(summary["evacuated"], 10)
