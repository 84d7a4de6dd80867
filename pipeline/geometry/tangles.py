"""Strokes that cross, branch or overlap: cut them at every crossing, and decide which faces are shapes."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from pipeline import tolerances
from pipeline.geometry.strokes import (
    Chain,
    Finding,
    Geometries,
    Span,
    Stroke,
    as_lines,
    grouped,
    place_of,
    segment_lengths,
    true_length,
    whole,
)
from pipeline.model import Integers, Points


class Rules(NamedTuple):
    gap: float
    tolerance: float
    shared_lines: str
    """What a line between two faces does: `split` them, `keep` them as one, or (`auto`) split them if drawn twice."""

    @property
    def nearness(self) -> float:
        """Two flattenings of one curve lie no farther apart than this."""
        return self.tolerance + tolerances.SAME


def reach_across(
    tips: Points, owners: Integers, families: Integers, tree: shapely.STRtree, gap: float
) -> Iterator[tuple[int, int, Stroke]]:
    """For each loose end that stops just short of another line: its index, that line, and a bridge to it."""
    spots = shapely.points(tips)
    tip, target = tree.query(spots, "dwithin", distance=gap)
    distances = shapely.distance(spots[tip], tree.geometries[target])
    # The lines that lead up to a finely divided tip are near it too, but are no target.
    far_side = (families[target] != families[owners[tip]]) | (shapely.length(tree.geometries[owners[tip]]) > 2 * gap)
    usable = np.flatnonzero((target != owners[tip]) & far_side)
    for group in grouped(tip[usable]):
        nearest = usable[group[np.argmin(distances[usable[group]])]]
        if width := float(distances[nearest]):
            start, end = shapely.get_coordinates(shapely.shortest_line(spots[tip[nearest]], tree.geometries[target[nearest]]))
            if (start != end).any():
                beyond = end + (end - start) / np.hypot(*(end - start)) * 3 * tolerances.GRID
                yield int(tip[nearest]), int(target[nearest]), Stroke(np.array([start, beyond]), width)


class _Sources:
    """Finds the stretches of the original strokes that lie under a line."""

    def __init__(self, strokes: Sequence[Stroke], drawn: dict[int, int], nearness: float) -> None:
        self.strokes, self.nearness = strokes, nearness
        sizes = [len(strokes[k].points) - 1 for k in drawn]
        self.owners = np.repeat(list(drawn), sizes)
        self.copies = np.repeat(list(drawn.values()), sizes)
        self.ranks = np.repeat([-strokes[k].length for k in drawn], sizes)
        self.indices = np.concatenate([np.arange(size) for size in sizes])
        self.starts = np.concatenate([strokes[k].points[:-1] for k in drawn])
        self.ends = np.concatenate([strokes[k].points[1:] for k in drawn])
        self.tree = shapely.STRtree(shapely.linestrings(np.stack([self.starts, self.ends], axis=1)))

    def _under(self, points: Points) -> tuple[Integers, Integers]:
        """Pairs of a segment of the line and an original segment that runs along it."""
        middles = shapely.points((points[1:] + points[:-1]) / 2)
        segment, source = self.tree.query(middles, "dwithin", distance=self.nearness)
        step, along = (points[1:] - points[:-1])[segment], (self.ends - self.starts)[source]
        parallel = np.abs((step * along).sum(axis=1)) >= 0.95 * np.hypot(*step.T) * np.hypot(*along.T)
        parallel &= along.any(axis=1)
        return segment[parallel], source[parallel]

    def times_drawn(self, points: Points) -> float:
        """How often most of a line is drawn."""
        segment, source = self._under(points)
        lengths = segment_lengths(points)
        return float(np.bincount(segment, self.copies[source], len(lengths)) @ lengths / lengths.sum())

    def spans(self, points: Points) -> tuple[Span, ...]:
        """Where strokes overlap, the longest is taken, so that nothing is cut twice."""
        segment, source = self._under(points)
        middles = ((points[1:] + points[:-1]) / 2)[segment]
        along = (self.ends - self.starts)[source]
        sizes = np.hypot(*along.T)
        shares = ((middles - self.starts[source]) * along).sum(axis=1) / sizes**2
        order = np.lexsort((np.abs(shares - 0.5), self.owners[source], self.ranks[source], segment))
        best = order[np.unique(segment[order], return_index=True)[1]]
        owners, halves = self.owners[source[best]], segment_lengths(points)[segment[best]] / 2
        spans: list[Span] = []
        for group in sorted(grouped(owners), key=lambda group: group[0]):
            owner, taken = int(owners[group[0]]), best[group]
            distances = np.concatenate([[0], np.cumsum(segment_lengths(self.strokes[owner].points))])
            centres = distances[self.indices[source[taken]]] + shares[taken] * sizes[taken]
            stretches = _merged(np.column_stack([centres - halves[group], centres + halves[group]]), self.nearness)
            stretches[stretches < self.nearness] = 0
            stretches[stretches > distances[-1] - self.nearness] = distances[-1]
            indices = np.interp(stretches, distances, np.arange(len(distances)))
            spans += [Span(owner, start, end) for start, end in indices.tolist() if end > start]
        return tuple(spans)

    def inside(self, point: shapely.Point) -> bool:
        """The even-odd rule, counting each line as often as it is drawn."""
        source = self.tree.query(shapely.box(point.x, point.y, np.finfo(np.float32).max, point.y))
        (x0, y0), (x1, y1) = self.starts[source].T, self.ends[source].T
        crossed = ((y0 > point.y) != (y1 > point.y)) & (((x1 - x0) * (point.y - y0) > (y1 - y0) * (point.x - x0)) == (y1 > y0))
        return bool(self.copies[source][crossed].sum() // np.gcd.reduce(self.copies) % 2)

    def chain(self, points: Points, closed: bool) -> Chain:
        spans = self.spans(points)
        length = sum(true_length(self.strokes[span.stroke], span) for span in spans)
        return Chain(points[:-1] if closed else points, spans, length)


def _merged(stretches: Points, slack: float) -> Points:
    stretches = stretches[np.argsort(stretches[:, 0])]
    reach = np.maximum.accumulate(stretches[:, 1])
    begins = np.concatenate([[True], stretches[1:, 0] > reach[:-1] + slack])
    return np.column_stack([stretches[begins, 0], reach[np.roll(begins, -1)]])


def spans_under(strokes: Sequence[Stroke], index: int, points: Points) -> tuple[Span, ...]:
    """The stretches of one stroke that lie under a line."""
    return _Sources(strokes, {index: 1}, tolerances.WELD).spans(points)


def resolve(
    strokes: Sequence[Stroke], drawn: dict[int, int], bridges: list[int], balanced: bool, rules: Rules
) -> tuple[list[Chain], list[Chain], list[Finding]]:
    """Loops, loose chains and findings for one connected tangle.

    `drawn` says how often each stroke is drawn. In a `balanced` tangle every line that arrives somewhere
    goes on, as when whole outlines touch.
    """
    first = next(iter(drawn))
    if len(drawn) == 1 and len(strokes[first].points) == 2:
        return [], [Chain(strokes[first].points, (whole(strokes, first),), strokes[first].length)], []
    sources = _Sources(strokes, drawn | dict.fromkeys(bridges, 1), rules.nearness)
    lines = as_lines([strokes[k].points for k in [*drawn, *bridges]])
    edges = shapely.get_parts(shapely.union_all(lines, grid_size=tolerances.GRID))
    faces = shapely.get_parts(shapely.polygonize(edges))
    shapes, doubt = _shapes(faces, sources if balanced else None, rules)
    rings = shapely.get_rings(shapes)
    rings = rings[_substantial(shapely.polygons(rings), rules)]
    loops = [sources.chain(shapely.get_coordinates(ring), closed=True) for ring in rings]
    findings = [Finding(kind, place, first) for kind, place in doubt]

    loose = []
    boundary = shapely.multilinestrings(rings)
    shapely.prepare(boundary)
    used = {span.stroke for loop in loops for span in loop.spans}
    for line in _off_the_boundary(edges, boundary, rules.nearness):
        chain = sources.chain(line, closed=False)
        if not chain.spans or all(span.stroke in bridges for span in chain.spans):
            continue
        if loops and _is_slip(chain, boundary, used, sources, loops[0], rules):
            findings.append(Finding("overshoot", place_of(chain.points[0]), chain.spans[0].stroke, chain.length))
        else:
            loose.append(chain)
    for bridge in used.intersection(bridges):
        if strokes[bridge].length > tolerances.SAME:
            findings.append(Finding("gap", place_of(strokes[bridge].points[0]), first, strokes[bridge].length))
    if loops and not (findings or loose):
        findings.append(Finding("doubled", place_of(loops[0].points[0]), first))
    return [loop for loop in loops if loop.spans], loose, findings


def _substantial(faces: Geometries, rules: Rules) -> np.typing.NDArray[np.bool_]:
    """False for slivers between near-doubled lines and in overshot corners; the widest face always counts."""
    widths = 2 * shapely.area(faces) / shapely.length(faces)
    least = min(max(rules.gap / 2, rules.nearness), widths.max(initial=0) / 4)
    return np.asarray(widths >= max(least, tolerances.SAME))


def _shapes(
    faces: Geometries, balanced: _Sources | None, rules: Rules
) -> tuple[Geometries, list[tuple[str, tuple[float, float]]]]:
    solid = faces[_substantial(faces, rules)]
    if not len(solid):
        return solid, []
    merged = shapely.get_parts(shapely.union_all(faces, grid_size=tolerances.GRID))
    merged = merged[_substantial(merged, rules)]
    if len(solid) == 1:
        return merged, []
    place = _contact(solid)
    if balanced and rules.shared_lines != "keep":
        odd = solid[[balanced.inside(point) for point in shapely.point_on_surface(solid)]]
        # A shape drawn twice cancels itself out; then some of the rim belongs to no odd face.
        rim = shapely.segmentize(shapely.boundary(merged), float(shapely.length(merged).max()) / 200)
        spots = shapely.points(shapely.get_coordinates(rim))
        if len(odd) and shapely.dwithin(shapely.geometrycollections(odd), spots, rules.gap + rules.nearness).all():
            return odd, [("touching", place)] * (len(odd) > 1)
    if rules.shared_lines == "split":
        return solid, []
    return merged, [("shared" if len(merged) < len(solid) else "touching", place)]


def _contact(faces: Geometries) -> tuple[float, float]:
    """Where the largest face meets another."""
    order = np.argsort(-shapely.area(faces), kind="stable")
    largest, others = faces[order[0]], shapely.geometrycollections(faces[order[1:]])
    return place_of(shapely.get_coordinates(shapely.shortest_line(largest, others))[0])


def _off_the_boundary(edges: Geometries, boundary: shapely.MultiLineString, nearness: float) -> Iterator[Points]:
    """The edges that no ring took and that do not merely double one, joined end to end but not across a ring."""
    points, owners = shapely.get_coordinates(edges, return_index=True)
    inner = owners[1:] == owners[:-1]
    probes = np.concatenate([points, ((points[1:] + points[:-1]) / 2)[inner]])
    away = ~shapely.dwithin(boundary, shapely.points(probes), nearness)
    spare = edges[np.unique(np.concatenate([owners, owners[1:][inner]])[away])]
    for line in shapely.get_parts(shapely.line_merge(shapely.multilinestrings(spare))) if len(spare) else []:
        points = shapely.get_coordinates(line)
        on_ring = np.flatnonzero(shapely.dwithin(boundary, shapely.points(points[1:-1]), 2 * tolerances.GRID)) + 1
        yield from (points[start : end + 1] for start, end in pairwise([0, *on_ring, len(points) - 1]))


def _is_slip(
    chain: Chain, boundary: shapely.MultiLineString, used: set[int], sources: _Sources, loop: Chain, rules: Rules
) -> bool:
    """Whether a spur on a loop is an overshoot or a spike, rather than a cut that is meant."""
    attached = shapely.dwithin(boundary, shapely.points(chain.points[[0, -1]]), rules.nearness)
    if not attached.any():
        return False
    if chain.length <= 3 * rules.gap:
        return True
    if attached.all() and (chain.points[0] != chain.points[-1]).any():
        return False
    if any(span.stroke in used for span in chain.spans) and chain.length <= tolerances.OVERSHOOT:
        return True
    return sources.times_drawn(chain.points) > 1.5 > sources.times_drawn(loop.points)
