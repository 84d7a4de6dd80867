"""Builds the inputs of the tests."""

import csv
import json
import math

import ezdxf
import numpy as np
import pytest
import shapely

import pipeline

TRIANGLE = [(0, 0), (80, 0), (0, 60)]
TRAPEZOID = [(0, 0), (100, 0), (70, 40), (30, 40)]
ELL = [(0, 0), (100, 0), (100, 50), (50, 50), (50, 100), (0, 100)]
QUARTERS = [0, 90, 180, 270]


def box(width, height, x=0, y=0):
    return [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]


def turned(points, degrees, shift=(0, 0)):
    z = np.array([complex(*point) for point in points]) * np.exp(1j * np.radians(degrees)) + complex(*shift)
    return list(zip(z.real.tolist(), z.imag.tolist(), strict=True))


class Sketch:
    """A drawing in millimetres, with shorthand for what the tests draw."""

    def __init__(self, path, version="R2010", units=4):
        self.path, self.doc = path, ezdxf.new(version, setup=["linetypes"], units=units)
        self.model = self.doc.modelspace()

    def lines(self, points, close=True, into=None, **attributes):
        for start, end in zip(points, [*points[1:], *points[: int(close)]], strict=False):
            (self.model if into is None else into).add_line(start, end, dxfattribs=attributes)
        return self

    def ring(self, points, into=None, **attributes):
        (self.model if into is None else into).add_lwpolyline(points, format="xyb", close=True, dxfattribs=attributes)
        return self

    def circle(self, x, y, radius, into=None, **attributes):
        (self.model if into is None else into).add_circle((x, y), radius, dxfattribs=attributes)
        return self

    def plate(self):
        """100 x 50 with a hole of radius 10."""
        return self.lines(box(100, 50)).circle(30, 25, 10)

    def save(self, **options):
        self.doc.saveas(self.path, **options)
        return self.path

    def read(self, **options):
        return pipeline.inspect(self.save(), **options)


PLATE_AREA = 5000 - 100 * np.pi


def instance(path, *items, height=None):
    """Each item is (points, demand, angles); None allows any angle."""
    records = [
        {"id": k, "demand": demand, "shape": {"type": "simple_polygon", "data": np.array(points, float).tolist()}}
        | ({} if angles is None else {"allowed_orientations": angles})
        for k, (points, demand, angles) in enumerate(items)
    ]
    path.write_text(json.dumps({"items": records, "strip_height": height}))
    return path


def totals(job):
    """Parts, holes and net area, counting every copy."""
    return (
        sum(part.quantity for part in job.parts),
        sum(part.quantity * len(part.holes) for part in job.parts),
        sum(part.quantity * part.polygon.area for part in job.parts),
    )


def codes(notices):
    return {notice.code for notice in notices}


def snapshot(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def shapes(result):
    return [(len(c.members), c.quantity, pytest.approx(sorted([c.width, c.height]))) for c in result.clusters]


def star(random):
    angles = (np.arange(count := random.integers(4, 9)) + random.uniform(0, 0.8, count)) * math.tau / count
    return (
        np.column_stack([np.cos(angles), np.sin(angles)])
        * random.uniform(10, 60, (count, 1))
        * (1, random.uniform(0.4, 1))
    )


PLATE = (1, 1, pytest.approx(PLATE_AREA, rel=2e-4))


def keywords(options):
    """A remedy's options, as the Python API takes them."""
    found = {}
    for flag, value in zip(options[::2], options[1::2], strict=True):
        found.setdefault(flag[2:].replace("-", "_"), []).append(value)
    return {name: values if len(values) > 1 else values[0] for name, values in found.items()}


def remedy(job, code, label):
    (warning, *_) = (warning for warning in job.warnings if warning.code == code)
    return keywords(next(one.options for one in warning.remedies if label in one.label))


def svg(path, body, root='width="300mm" height="200mm" viewBox="0 0 300 200"', before=""):
    spaces = (
        'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
        'xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape"'
    )
    path.write_text(f"{before}<svg {spaces} {root}>{body}</svg>", encoding="utf-8")
    return path


RED, GREEN, BLUE = 1, 3, 5


def cut_up(width, height, count, random):
    """The sizes of a rectangle's pieces, after cuts from edge to edge."""
    sizes = [(width, height)]
    while len(sizes) < count:
        sizes.sort(key=math.prod)
        (long, short), share = sorted(sizes.pop(), reverse=True), random.uniform(0.25, 0.75)
        sizes += [(int(long * share), short), (long - int(long * share), short)]
    return sizes


def table(path, *lines):
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def is_drawn_as(part, ring, within=0.01):
    """Whether the part's outline is this ring, wherever that lies, and not its mirror image."""
    wanted = shapely.Polygon(np.subtract(ring, np.min(ring, axis=0)))
    return shapely.Polygon(part.outline).symmetric_difference(wanted).area < within * wanted.length
