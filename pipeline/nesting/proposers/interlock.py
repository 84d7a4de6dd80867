"""Proposes pairs that reach into each other: L into L, hook into hook, a disc into a hole.

The search runs on scan lines. At each height the second piece starts where the rectangle is narrowest and
goes right to the first place where it is clear, which may be a hole. The winner then slides on the exact
outlines until it touches.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from pipeline import compiled, tolerances
from pipeline.clusters import Piece
from pipeline.compiled import borrowed, kernel, step
from pipeline.model import Floats, Integers, Pose, cos_sin, ring_area
from pipeline.nesting import slide
from pipeline.nesting.bodies import Bodies, Edges, posed_edges
from pipeline.nesting.grid import scanlines
from pipeline.nesting.grid.scanlines import ROWS, WIDTH, Resolution, RowBuffer, Shapes
from pipeline.pairing.graph import Arrangement, Proposal
from pipeline.pairing.hull.contact import COST, FIRST_ANGLE, SECOND_ANGLE, Goal
from pipeline.pairing.matching import Round
from pipeline.pairing.scoring import best_partners, pose_pairs

_TRIALS = 2000
"""Pairs of orientations tried in a round, shared out among the pairs."""
_TRIALS_FOR_A_PAIR = 5
"""The trials that a pair takes on average, when they are shared out."""
_LEAST_PARTNERS = 2
"""The fewest partners for each piece, however many pieces there are."""
_LEAST_WAYS = 17
"""The trials that any pair may have: all quarter turns, mirrored and not, and the best convex contact."""
_MOST_MEMBERS = 8
"""A piece with more members is a row or a tile, whose hollows are too small to matter."""
_LEAST_HOLLOW = 0.01
"""A hollow of less than this share of a piece's area is the flattening of its curves."""
_ROWS = 64
"""The scan lines in the taller piece. Few will do, since the winner slides on the exact outlines."""
_COLUMNS = 2.0**27
"""The columns across both pieces. They cost nothing, so they are as fine as 32-bit sums allow."""
_LAYERS = 12
"""The most intervals in a row: a comb with more teeth has its narrowest gaps closed."""
_FRAMES = 3
_SWEEP = 15.0
"""A free piece is tried with each of so many edges level and, if trials are left, in steps of so many degrees."""
_WORTH_A_THREAD = 8
"""The fewest pairs that are handed to a thread."""


def interlocked_pairs(bodies: Bodies, this_round: Round) -> Iterator[Proposal]:
    """Proposals of promising pairs, each in the least rectangle found for its true shapes, where that saves area."""
    scorer, rules = this_round.scorer, this_round.rules
    pairs, contacts, _ = scorer.scores()
    rows = _promising_rows(this_round)
    if not len(rows):
        return
    tasks = []
    for row in rows.tolist():
        one, other = (scorer.pieces[k] for k in pairs[row, :2])
        ways = _ways(one, other, _TRIALS // len(rows))
        if np.isfinite(contacts[row, COST]):
            ways.append(
                (Pose(angle=contacts[row, FIRST_ANGLE]), Pose(bool(pairs[row, 2]), contacts[row, SECOND_ANGLE]))
            )
        tasks.append(
            (one, other, list(dict.fromkeys(ways)), bodies.edges(one, coarse=True), bodies.edges(other, coarse=True))
        )
    goal = Goal(rules.spacing, float(rules.room.width), float(rules.room.height), False)

    def search(share: slice) -> None:
        buffer, shapes = scanlines.new_row_buffer(2 * _ROWS), scanlines.new_shapes(2, 4 * _ROWS, _LAYERS)
        for k in range(len(tasks))[share]:
            one, other, ways, first, second = tasks[k]
            turns = np.array([[v for p in way for v in (*cos_sin(p.angle), -1.0 if p.mirror else 1.0)] for way in ways])
            results_by_task[k] = np.empty((len(ways), 2, 3))
            _search(first, second, turns, goal, one.can_turn and other.can_turn, buffer, shapes, results_by_task[k])

    results_by_task = [np.empty(0)] * len(tasks)
    compiled.in_slices(search, len(tasks), _WORTH_A_THREAD)
    for (one, other, ways, _, _), results in zip(tasks, results_by_task, strict=True):
        singly = rules.rectangle_area(one.width, one.height) + rules.rectangle_area(other.width, other.height)
        # Either axis may be the one that finds an exact fit, so the best of each is put forward.
        for axis in range(2):
            way = int(np.argmin(results[:, axis, 0]))
            cost, x, y = results[way, axis].tolist()
            if cost < singly and cost <= results[:, :, 0].min() * (1 + 1 / _ROWS):
                first, second = ways[way]
                arrange = partial(_settle, one, first, other, second._replace(x=x, y=y), axis, bodies)
                hoped_for = cost * (1 - 1 / _ROWS / 2)  # Sliding gains half a row, on average.
                yield Proposal({one: 2} if one is other else {one: 1, other: 1}, singly - hoped_for, arrange)


def _promising_rows(this_round: Round) -> Integers:
    """The scored pairs with most to gain: their convex saving, and the hollows that each could fill."""
    scorer, spacing = this_round.scorer, this_round.rules.spacing
    pairs, _, savings = scorer.scores()
    if not len(pairs):
        return np.empty(0, np.int64)
    areas = np.array([piece.part_area for piece in scorer.pieces])
    hollows = np.array([ring_area(piece.hull) for piece in scorer.pieces]) - areas
    sizes = np.array([piece.member_count for piece in scorer.pieces])
    if not this_round.rules.true_shape:
        hollows[sizes == 1] = 0
    hollows[hollows <= _LEAST_HOLLOW * areas + spacing**2] = 0
    one, other = pairs[:, 0], pairs[:, 1]
    gains = np.minimum(hollows[one], areas[other]) + np.minimum(hollows[other], areas[one])
    open_rows = np.flatnonzero((gains > 0) & (np.maximum(sizes[one], sizes[other]) <= _MOST_MEMBERS))
    merits = (np.maximum(savings, -scorer.costs[one]) + gains / 2)[open_rows]
    chosen = best_partners(pairs[open_rows], merits, max(_LEAST_PARTNERS, _TRIALS // _TRIALS_FOR_A_PAIR // len(areas)))
    return np.union1d(open_rows[chosen], open_rows[(one == other)[open_rows]])


def _ways(one: Piece, other: Piece, affordable: int) -> list[tuple[Pose, Pose]]:
    ways = list(pose_pairs(one, other))
    if len(more := pose_pairs(one, other, _FRAMES)) <= affordable:
        ways += more
    if other.turns is None and len(ways) + 360 / _SWEEP <= affordable:
        ways += [(Pose(), Pose(angle=angle)) for angle in np.arange(0, 360, _SWEEP).tolist()]
    return ways[:: 1 + len(ways) // max(affordable + 1, _LEAST_WAYS)]


def _settle(one: Piece, first: Pose, other: Piece, second: Pose, axis: int, bodies: Bodies) -> Arrangement:
    """Slide the second piece towards the middle of the first, as far as that shrinks the rectangle."""
    fixed, moving = posed_edges(bodies.edges(one), first), posed_edges(bodies.edges(other), second._replace(x=0, y=0))
    fixed_hull, moving_hull = first.apply(one.hull), second._replace(x=0, y=0).apply(other.hull)
    least, most = np.sort(
        [fixed_hull.min(axis=0) - moving_hull.min(axis=0), fixed_hull.max(axis=0) - moving_hull.max(axis=0)], axis=0
    )
    shift = np.array([second.x, second.y])
    for along in (axis, 1 - axis, axis):
        excess = shift[along] - np.clip(shift[along], least[along], most[along])
        if excess:
            forward, back = (slide.UP, slide.DOWN) if along else (slide.RIGHT, slide.LEFT)
            direction = back if excess > 0 else forward
            room = slide.Slider.of(fixed, moving, direction).room(shift[None])[0]
            shift[along] -= np.sign(excess) * min(abs(excess), room)
    return [(one, first), (other, second._replace(x=float(shift[0]), y=float(shift[1])))]


@step
def _sweep(
    shapes: Shapes,
    one: int,
    other: int,
    heights: tuple[float, float],
    resolution: Resolution,
    room: Goal,
    turnable: bool,
) -> tuple[float, int, int]:
    """The least rectangle with `other` to the right of `one`, and the cell where `other` then lies."""
    table = shapes.table
    width, other_width = table[one, WIDTH], table[other, WIDTH]
    least, best_x, best_y = np.inf, 0, 0
    for y in range(-table[other, ROWS], table[one, ROWS] + 1):
        height = max(heights[0], heights[1] + y * resolution.row) - min(0.0, y * resolution.row)
        x = min(0, width - other_width)
        while True:
            length = (max(width, x + other_width) - min(0, x)) * resolution.column
            if length * height >= least * (1 - tolerances.CONTACT):
                break
            needed = scanlines.push(shapes, one, other, x, y)
            if not needed:
                long = (length - room.spacing) * (1 - tolerances.CONTACT)
                tall = (height - room.spacing) * (1 - tolerances.CONTACT)
                fits_turned = turnable and tall <= room.room_width and long <= room.room_height
                if fits_turned or (long <= room.room_width and tall <= room.room_height):
                    least, best_x, best_y = length * height, x, y
                break
            x += needed
    return least, best_x, best_y


@kernel
def _search(
    first: Edges,
    second: Edges,
    turns: Floats,
    goal: Goal,
    turnable: bool,
    buffer: RowBuffer,
    shapes: Shapes,
    out: Floats,
) -> None:
    """For each way to turn the two, and for rows along x and along y: the least rectangle and the second's shift."""
    first, second, turns, goal, buffer, shapes, out = borrowed((first, second, turns, goal, buffer, shapes, out))
    for way in range(len(turns)):
        for axis in range(2):
            a_cos, a_sin, a_flip = turns[way, 0], turns[way, 1], turns[way, 2]
            b_cos, b_sin, b_flip = turns[way, 3], turns[way, 4], turns[way, 5]
            room = goal
            if axis:
                a_cos, a_sin, b_cos, b_sin = -a_sin, a_cos, -b_sin, b_cos
                room = Goal(goal.spacing, goal.room_height, goal.room_width, False)
            a = scanlines.edge_bounds(first, a_cos, a_sin, a_flip)
            b = scanlines.edge_bounds(second, b_cos, b_sin, b_flip)
            heights = a[3] - a[1], b[3] - b[1]
            # A whole number of rows in the difference, so that the tops can line up as well as the bottoms.
            row, difference = max(heights) / _ROWS, abs(heights[0] - heights[1])
            if difference > row:
                row = difference / np.ceil(difference / row)
            resolution = Resolution((a[2] - a[0] + b[2] - b[0]) / _COLUMNS, row, _LAYERS, 1.0)
            scanlines.draw(first, a_cos, a_sin, a_flip, resolution, buffer, shapes, 0)
            scanlines.draw(second, b_cos, b_sin, b_flip, resolution, buffer, shapes, 1)
            out[way, axis, 0] = np.inf
            for side in range(2):
                cost, x, y = _sweep(
                    shapes, side, 1 - side, (heights[side], heights[1 - side]), resolution, room, turnable
                )
                if cost < out[way, axis, 0]:
                    dx, dy = (
                        (1 - 2 * side) * x * resolution.column + a[0] - b[0],
                        (1 - 2 * side) * y * row + a[1] - b[1],
                    )
                    out[way, axis, 0] = cost
                    out[way, axis, 1], out[way, axis, 2] = (dy, -dx) if axis else (dx, dy)
