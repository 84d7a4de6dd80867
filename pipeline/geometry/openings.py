"""Outlines that stayed open: which loose chains would form a loop, and how wide a gap that takes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from pipeline import tolerances
from pipeline.geometry.contours import pair_ends
from pipeline.geometry.strokes import Chain, place_of

_MOST_MISSING = 0.55
"""Of the length drawn. Just enough for an oblong that lacks a long side."""
_LEAST_FULLNESS = 0.05
"""Of the gap times the length drawn. Lines that enclose less run side by side, and are no outline."""


class Opening(NamedTuple):
    chains: list[int]
    polygon: shapely.Geometry
    width: float
    """Of the widest gap."""
    place: tuple[float, float]


def find_openings(chains: Sequence[Chain]) -> list[Opening]:
    if not chains:
        return []
    ends = np.concatenate([chain.points[[0, -1]] for chain in chains])
    lengths = np.repeat([chain.length for chain in chains], 2)
    reach = min(float(np.hypot(*np.ptp(ends, axis=0))) + tolerances.WELD, lengths.max())
    owners = np.arange(len(ends)) // 2
    partners: dict[int, tuple[int, float]] = {}
    for one, other, width in pair_ends(ends, np.zeros_like(owners), owners, lengths * 2 * _MOST_MISSING, reach):
        partners[one], partners[other] = (other, width), (one, width)

    openings = []
    seen = np.zeros(len(chains), bool)
    for first in range(len(chains)):
        end, members, pieces, gaps = 2 * first, [], [], []
        while not seen[end // 2] and end ^ 1 in partners:
            seen[end // 2] = True
            members.append(end // 2)
            pieces.append(chains[end // 2].points[:: -1 if end % 2 else 1])
            gaps.append((partners[end ^ 1][1], end ^ 1))
            end = partners[end ^ 1][0]
        drawn = sum(chains[k].length for k in members)
        if members and end == 2 * first and sum(width for width, _ in gaps) <= _MOST_MISSING * drawn:
            ring = np.concatenate(pieces)
            polygon = shapely.make_valid(shapely.Polygon(ring)) if len(ring) > 3 else shapely.Point()
            width, widest = max(gaps)
            if polygon.area > _LEAST_FULLNESS * width * drawn:
                openings.append(Opening(members, polygon, width, place_of(ends[widest])))
    return openings
