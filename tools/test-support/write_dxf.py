"""Writes the tests' DXF files with ezdxf. The only argument is the output folder.

Lengths in this script are in metres, whatever the unit of the file.
"""

import math
import sys
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path

import ezdxf
from ezdxf.render import forms

FOLDER = Path(sys.argv[1])
UNITS = {"mm": (4, 0.001), "m": (6, 1.0), "in": (1, 0.0254)}
LEAF = 0.9  # The width of every door and window.
# For each language: the code page, the wall, door and window layers, and the room names.
LANGUAGES = {
    "french": ("cp1252", "Maçonnerie Portes Fenêtres", "Entrée Séjour Bibliothèque"),
    "russian": ("cp1251", "Стены Двери Окна", "Прихожая Гостиная Кухня"),
    "chinese": ("gbk", "墙体 门 窗", "门厅 卧室 厨房"),
}


class Plan:
    def __init__(self, version="R2018", unit="m", layers="A-WALL A-DOOR A-GLAZ", origin=(0, 0)):
        self.document = ezdxf.new(version)
        code, self.unit = UNITS[unit]
        if version != "R12":
            self.document.units = code
        self.space = self.document.modelspace()
        self.origin = origin
        self.walls, self.doors, self.windows = layers.split()
        for layer in layers.split():
            self.document.layers.add(layer)
        symbol = self.document.blocks.new("D1")
        symbol.add_line((0, 0), (0, LEAF / self.unit))
        symbol.add_arc((0, 0), LEAF / self.unit, 0, 90)

    def at(self, x, y):
        return (x / self.unit + self.origin[0], y / self.unit + self.origin[1])

    def line(self, *points, layer=None):
        for start, end in pairwise(points):
            self.space.add_line(self.at(*start), self.at(*end), {"layer": layer or self.walls})

    def box(self, x0, y0, x1, y1, layer=None):
        self.line((x0, y0), (x1, y0), (x1, y1), (x0, y1), (x0, y0), layer=layer)

    def wall(self, x0, y0, x1, y1, gaps=()):
        """Draws a wall along x, with an opening that starts at each x in `gaps`."""
        ends = [x0, *(x for gap in gaps for x in (gap, gap + LEAF)), x1]
        for start, end in zip(ends[::2], ends[1::2], strict=True):
            self.box(start, y0, end, y1)

    def door(self, x, y, **attributes):
        self.space.add_blockref("D1", self.at(x, y), {"layer": self.doors, **attributes})

    def text(self, words, x, y, layer="Names"):
        attributes = {"insert": self.at(x, y), "height": 0.2 / self.unit, "layer": layer}
        self.space.add_text(words, dxfattribs=attributes)

    def save(self, name, form="asc"):
        self.document.saveas(FOLDER / f"{name}.dxf", fmt=form)


def storey(plan, names, partitions, has_entrance=True):
    """Draws a storey of 12 m by 8 m: a hall 3 m deep, and rooms with a door and a window each."""
    starts = [0, *(x + 0.1 for x in partitions)]
    doors, windows = ([x + offset for x in starts] for offset in (0.6, 1.0))
    plan.wall(-0.3, -0.3, 12.3, 0, gaps=[0.4] if has_entrance else [])
    plan.wall(0, 3, 12, 3.1, gaps=doors)
    plan.wall(-0.3, 8, 12.3, 8.3, gaps=windows)
    plan.box(-0.3, 0, 0, 8)
    plan.box(12, 0, 12.3, 8)
    for x in partitions:
        plan.box(x, 3.1, x + 0.1, 8)
    if has_entrance:
        plan.door(0.4, 0)
    plan.text(names[0], 5, 2)
    for name, door, window in zip(names[1:], doors, windows, strict=True):
        plan.door(door, 3.1)
        plan.text(name, door, 6)
        plan.text("24.5 m2", door, 5)
        for y in (8, 8.15, 8.3):
            plan.line((window, y), (window + LEAF, y), layer=plan.windows)

    plan.box(1, 6.6, 2.5, 7.6, layer="Furniture")
    plan.line((-1, 4), (13, 4), layer="P-PIPE")
    plan.line((-1, 4.1), (13, 4.1), layer="P-PIPE")
    plan.space.add_linear_dim(plan.at(0, -1), plan.at(0, 0), plan.at(12, 0)).render()
    return plan


def every_file_variant():
    for language, (page, layers, names) in LANGUAGES.items():
        for version in ("R12", "R2000", "R2018"):
            for unit in UNITS:
                plan = storey(Plan(version, unit, layers), names.split(), [5])
                plan.document.encoding = page
                for form in ("asc", "bin"):
                    plan.save(f"{language}-{version}-{unit}-{form}", form)


def three_storeys():
    storey(Plan(), ["Lobby", "Kitchen", "Dining"], [5]).save("ground")
    names = ["Landing", "Study", "Bath", "Bedroom"]
    first = Plan(unit="mm", origin=(512_000_000, 5_403_000_000))
    storey(first, names, [4, 8], has_entrance=False).save("first")
    names = ["Gallery", "Store", "Studio", "Office", "Library"]
    second = storey(Plan(unit="in"), names, [3, 6, 9], has_entrance=False)
    for entity in second.space.query("LINE INSERT TEXT"):
        entity.rotate_z(math.pi / 2)
    second.save("second")


def misleading():
    names = ["Hall", "Kitchen", "Dining"]
    plan = storey(Plan(unit="in"), names, [5])
    plan.document.units = 4
    plan.save("wrong-header")
    storey(Plan(layers="L1 L2 L3"), names, [5]).save("nameless-layers")
    storey(Plan(), ['<b>&" Hall', "=SUM Room", "Dining, small"], [5]).save("markup")

    plan = storey(Plan(), names, [5])
    plan.line((8, 5), (8, 6.5))
    plan.document.layers.add("Old walls").freeze()
    plan.box(9, 3.1, 9.1, 8, layer="Old walls")
    plan.document.paperspace().add_line((10, 3), (10, 8), {"layer": plan.walls})
    plan.save("stub")


@contextmanager
def saved_plan(name):
    """Yields a new plan, its model space and the wall layer's attributes, then saves it."""
    plan = Plan()
    yield plan, plan.space, {"layer": plan.walls}
    plan.save(name)


def kinds_of_wall():
    square = [(0, 0), (6, 0), (6, 4), (0, 4)]
    outer = [(-0.2, -0.2), (6.2, -0.2), (6.2, 4.2), (-0.2, 4.2)]
    with saved_plan("single") as (plan, _, _):
        plan.box(0, 0, 6, 4)
    with saved_plan("gaps") as (plan, _, _):
        plan.line((0.04, 0), (3, 0))
        plan.line((3.1, 0), (6, 0), (6, 4.05))
        plan.line((5.97, 4), (0, 4), (0, 0.02))
    with saved_plan("wide") as (_, space, layer):
        space.add_lwpolyline(square, close=True, dxfattribs={"const_width": 0.3, **layer})
    with saved_plan("bulges") as (_, space, layer):
        for near, far in ((0, 4), (-0.2, 4.2)):
            corners = [(near, near, 0), (6, near, 1), (6, far, 0), (near, far, 0)]
            space.add_lwpolyline(corners, "xyb", close=True, dxfattribs=layer)
    for name, side in (("arcs", 1), ("arcs-upside-down", -1)):
        with saved_plan(name) as (plan, space, layer):
            for near, far in ((0, 4), (-0.2, 4.2)):
                plan.line((6, near), (near, near), (near, far), (6, far))
                facing = {"extrusion": (0, 0, side), **layer}
                space.add_arc((6 * side, 2), far - 2, -90 * side, 90 * side, True, facing)
    with saved_plan("splines") as (_, space, layer):
        for radius in (3, 3.2):
            space.add_ellipse((0, 0), (radius, 0), 1, dxfattribs=layer).to_spline()
    with saved_plan("ellipses") as (_, space, layer):
        for major, minor in ((4, 2), (4.2, 2.2)):
            space.add_ellipse((0, 0), (0, major), minor / major, dxfattribs=layer)
    with saved_plan("hatch") as (_, space, layer):
        paths = space.add_hatch(dxfattribs=layer).paths
        paths.add_polyline_path(square)
        edges = paths.add_edge_path()
        for start, end in zip(outer, outer[1:] + outer[:1], strict=True):
            edges.add_line(start, end)
    with saved_plan("mline") as (_, space, layer):
        attributes = {"scale_factor": 0.2, "justification": 1, **layer}
        space.add_mline(square, close=True, dxfattribs=attributes)
    with saved_plan("blocks") as (plan, space, layer):
        room = plan.document.blocks.new("Inner", base_point=(1, 1))
        for corners in (square, outer):
            room.add_lwpolyline([(1 + x / 4, 1 + y / 2) for x, y in corners], close=True)
        flat = plan.document.blocks.new("Outer")
        flat.add_blockref("Inner", (0, 0), {"xscale": -2, "yscale": 1})
        space.add_blockref("Outer", (10, 0), {"xscale": 2, "yscale": -2, "rotation": 90, **layer})


def doors():
    plan = Plan()
    plan.box(0, 0, 12, 8)
    plan.box(-0.3, -0.3, 12.3, 8.3)
    plan.wall(0, 4, 12, 4.1, gaps=[1, 4.1, 7, 10.1])
    for x, across, out in ((1, 1, 1), (5, -1, 1), (7, 1, -1), (11, -1, -1)):
        plan.door(x, 4.1 if out > 0 else 4, xscale=across, yscale=out)
    plan.save("hands")

    # One door is a swing arc on the wall layer, and the other is a block on an unbroken wall.
    plan = Plan()
    plan.box(0, 0, 12, 8)
    plan.box(-0.3, -0.3, 12.3, 8.3)
    plan.wall(0, 4, 12, 4.1, gaps=[2])
    plan.line((2, 4.1), (2, 5))
    plan.space.add_arc((2, 4.1), LEAF, 0, 90, dxfattribs={"layer": plan.walls})
    plan.document.blocks.rename_block("D1", "Door 900")
    plan.space.add_blockref("Door 900", (8, 4.1))
    plan.save("unlayered")

    # As in a plan traced from a PDF, the swing is a spline with straight segments at its ends.
    plan = Plan()
    plan.box(0, 0, 12, 8)
    plan.box(-0.3, -0.3, 12.3, 8.3)
    plan.wall(0, 4, 12, 4.1, gaps=[2])
    layer = {"layer": plan.doors}
    swing = plan.space.add_arc((2, 4.1), LEAF, 10, 80, dxfattribs=layer)
    plan.space.add_line((2 + LEAF, 4.1), swing.start_point, layer)
    plan.space.add_lwpolyline([swing.end_point.vec2, (2, 4.1 + LEAF), (2, 4.1)], dxfattribs=layer)
    swing.to_spline()
    plan.save("traced")


def models():
    for name, render in (
        ("faces", "render_3dfaces"),
        ("polyface", "render_polyface"),
        ("mesh", "render_mesh"),
    ):
        plan = Plan(unit="mm")
        box = forms.cube(center=False).scale(6000, 4000, 3000)
        getattr(box, render)(plan.space, dxfattribs={"layer": "Shed"})
        plan.save(name)

    plan = storey(Plan(), ["Hall", "Kitchen", "Dining"], [5])
    forms.cube().render_mesh(plan.document.blocks.new("Chair"))
    plan.space.add_blockref("Chair", (3, 5))
    plan.save("furnished")


def faulty():
    plan = Plan()
    plan.document.blocks.new("Loop").add_blockref("Loop", (1, 0))
    plan.space.add_blockref("Loop", (0, 0))
    plan.save("loop")

    plan = Plan()
    plan.document.blocks.new("B0").add_line((0, 0), (1, 0))
    for depth in range(1, 40):
        block = plan.document.blocks.new(f"B{depth}")
        for x in range(2):
            block.add_blockref(f"B{depth - 1}", (x, 0))
    plan.space.add_blockref("B39", (0, 0))
    plan.save("bomb")

    plan = Plan()
    plan.box(0, 0, 2, 1, layer="Furniture")
    plan.save("no-walls")


every_file_variant()
three_storeys()
misleading()
kinds_of_wall()
doors()
models()
faulty()
