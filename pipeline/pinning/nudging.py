"""Pins that were written with few decimals can miss the spacing by their rounding. This takes that out again.

Each contact of a point with an edge is a linear constraint on how far the two parts move. A linear program finds the
least moves that keep them all, each under `tolerances.SAME`, which no machine can tell.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import highspy
import numpy as np
import shapely

from pipeline import tolerances
from pipeline.geometry import hulls
from pipeline.geometry.guillotine.straight_cuts import straight_cuts
from pipeline.model import Floats, Integers, Member, Points, Size, StockItem, boxes_of
from pipeline.nesting.bodies import edges_of
from pipeline.pinning.clearances import outside_of, play_within_margins, posed_claims
from pipeline.settings import Settings

_NEAR = 3 * tolerances.SAME
"""Two parts that both move can close no wider gap."""


class _Contacts(NamedTuple):
    """Each asks that one shape moves away from another, along a normal, by at least so much."""

    ones: Integers
    others: Integers
    normals: Points
    shortfalls: Floats


def nudged(
    members: Sequence[Member], sets: Iterable[Sequence[int]], stock_item: StockItem, settings: Settings
) -> list[Member] | None:
    """The members of a sheet, moved by no more than rounding so that they keep their distances; None if they cannot.

    The members with the indices of one of the `sets` move alike.
    """
    shapes, gaps = list(posed_claims(members)), [settings.spacing] * len(members)
    play = play_within_margins(boxes_of(members), stock_item).clip(max=tolerances.SAME)
    if stock_item.shape:
        shapes, gaps = [*shapes, outside_of(stock_item)], [*gaps, min(stock_item.margins)]
        play = np.vstack([play, np.zeros(4)])
    rings = [hulls.posed_ring(part.hull, pose) for part, pose in members]
    contacts = [_of_outlines(shapes, np.array(gaps))]
    contacts += [_of_cuts(rings, settings.spacing, angle) for angle in _cut_normals(rings, stock_item.size, settings)]
    leaders = np.arange(len(shapes))
    for indices in sets:
        leaders[list(indices)] = indices[0]
    np.minimum.at(play, leaders, play.copy())
    ones, others, normals, shortfalls = map(np.concatenate, zip(*contacts, strict=True))
    apart = leaders[ones] != leaders[others]
    moves = _least_moves(
        _Contacts(leaders[ones[apart]], leaders[others[apart]], normals[apart], shortfalls[apart]), play
    )
    if moves is None:
        return None
    return [
        Member(part, pose._replace(x=pose.x + right, y=pose.y + up))
        for (part, pose), (right, up) in zip(members, moves[leaders].tolist(), strict=False)
    ]


def _cut_normals(rings: Sequence[Points], size: Size, settings: Settings) -> set[float]:
    """The directions, in radians, across the cuts from edge to edge. A thinner blade finds those that are slanted."""
    if settings.cuts != "straight":
        return {0.0, math.pi / 2} if settings.cuts == "saw" else set()
    cuts = straight_cuts(rings, size, settings.spacing - tolerances.SAME, settings.min_offcut) or ()
    return {math.atan2(x1 - x0, y0 - y1) % math.pi for (x0, y0), (x1, y1) in cuts}


def _of_outlines(shapes: Sequence[shapely.Geometry], gaps: Floats) -> _Contacts:
    """Of two shapes, the later says which gap holds. Middles count too, since edges that touch may share their ends."""
    rings = list(map(edges_of, shapes))
    edges, owners = np.concatenate(rings), np.repeat(np.arange(len(rings)), list(map(len, rings)))
    points, holders = np.vstack([edges[:, :2], (edges[:, :2] + edges[:, 2:]) / 2]), np.tile(owners, 2)
    tree = shapely.STRtree(shapely.linestrings(edges.reshape(-1, 2, 2)))
    near = tree.query(shapely.points(points), "dwithin", distance=gaps.max() + _NEAR)
    at, edge = near[:, holders[near[0]] != owners[near[1]]]
    point, start, end = (xy @ (1, 1j) for xy in (points[at], edges[edge, :2], edges[edge, 2:]))
    length, gap = np.abs(end - start), gaps[np.maximum(holders[at], owners[edge])]
    local = (point - start) / (along := (end - start) / length)
    is_beside = (local.real > _NEAR) & (local.real < length - _NEAR) & (local.imag < _NEAR)
    away = point - (start + along * local.real.clip(0, length))
    distances = np.where(is_beside, -local.imag, np.abs(away))
    is_contact = (is_beside | (gap > 2 * _NEAR)) & (np.abs(distances - gap) < _NEAR)
    normals = np.where(is_beside, -1j * along, np.exp(1j * np.angle(away)))[is_contact]
    return _Contacts(
        holders[at[is_contact]],
        owners[edge[is_contact]],
        np.column_stack([normals.real, normals.imag]),
        (gap - distances)[is_contact],
    )


def _of_cuts(rings: Sequence[Points], kerf: float, angle: float) -> _Contacts:
    """A cut from edge to edge also lies between parts that are no neighbours. `angle` is that of its normal."""
    normal = np.array([math.cos(angle), math.sin(angle)])
    lows, highs = np.array([np.sort(ring @ normal)[[0, -1]] for ring in rings]).T
    starts, ends = (shapely.points(side, 0 * side) for side in (lows, highs + kerf))
    ones, others = shapely.STRtree(ends).query(starts, "dwithin", distance=_NEAR)
    return _Contacts(ones, others, np.tile(normal, (len(ones), 1)), highs[others] + kerf - lows[ones])


def _least_moves(contacts: _Contacts, play: Floats) -> Points | None:
    """Each shape has four columns: its moves left, down, right and up, in units of SAME."""
    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("primal_feasibility_tolerance", tolerances.NUDGED / tolerances.SAME)
    least, most = (-np.roll(play, 2, axis=1)).clip(0) / tolerances.SAME, play.clip(0) / tolerances.SAME
    solver.addVars(play.size, least.ravel(), most.ravel())
    solver.changeColsCost(play.size, np.arange(play.size, dtype=np.int32), np.ones(play.size))
    ones, others, normals, shortfalls = contacts
    columns = np.hstack([4 * shapes[:, None] + np.arange(4) for shapes in (ones, others)]).astype(np.int32)
    values, starts = (
        np.hstack([-normals, normals, normals, -normals]),
        np.arange(0, columns.size, columns.shape[1], dtype=np.int32),
    )
    endless = np.full(len(ones), highspy.kHighsInf)
    solver.addRows(
        len(ones), shortfalls / tolerances.SAME, endless, columns.size, starts, columns.ravel(), values.ravel()
    )
    solver.run()
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    moves = np.reshape(solver.getSolution().col_value, (-1, 4)) * tolerances.SAME
    return np.asarray(moves[:, 2:] - moves[:, :2])
