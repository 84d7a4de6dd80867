"""Outlines that stayed open: which loose chains would form a loop, and how wide a gap that takes."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import combinations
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

_STRAIGHT = 0.9
"""Of a chain's length. With its ends this far apart it is a slit, though it may be waved."""
_LEAST_IN_A_PATTERN = 6
_LEAST_AT_A_JUNCTION, _MOST_AT_A_JUNCTION = 3, 4


class Opening(NamedTuple):
    chains: list[int]
    polygon: shapely.Geometry
    width: float
    """Of the widest gap."""
    place: tuple[float, float]
    are_slits: bool
    """The ends of a living hinge's slits lie near each other too, but those were never meant to meet."""


def _chord(chain: Chain) -> complex:
    return complex(*(chain.points[-1] - chain.points[0]))


def is_straight(chain: Chain) -> bool:
    return abs(_chord(chain)) > _STRAIGHT * chain.length


def _run_side_by_side(chains: Sequence[Chain]) -> bool:
    if not all(map(is_straight, chains)):
        return False
    directions = [_chord(chain) / abs(_chord(chain)) for chain in chains]
    return all(abs((direction / directions[0]).real) > tolerances.PARALLEL for direction in directions)


def in_patterns(chains: Sequence[Chain]) -> list[bool]:
    """For each chain, whether there are several of its shape."""
    shapes = [(round(chain.length, 1), round(abs(_chord(chain)), 1)) for chain in chains]
    counts = Counter(shapes)
    return [counts[shape] >= _LEAST_IN_A_PATTERN for shape in shapes]


def _through_junctions(chains: Sequence[Chain]) -> tuple[list[tuple[int, int]], list[int]]:
    """Where a slit meets an outline, the outline is what runs on straightest. Returns those pairs, and free ends."""
    meeting: dict[tuple[float, ...], list[tuple[int, complex]]] = defaultdict(list)
    for k, chain in enumerate(chains):
        for end, (tip, inner) in enumerate((chain.points[:2], chain.points[:-3:-1]), 2 * k):
            step = complex(*(inner - tip))
            meeting[tuple(np.round(tip / tolerances.WELD))].append((end, step / (abs(step) or 1)))
    through, free = [], []
    for ends in meeting.values():
        if _LEAST_AT_A_JUNCTION <= len(ends) <= _MOST_AT_A_JUNCTION:
            one, other = min(combinations(ends, 2), key=lambda pair: abs(pair[0][1] + pair[1][1]))
            through.append((one[0], other[0]))
        else:
            free += [end for end, _ in ends]
    return through, free


def find_openings(chains: Sequence[Chain]) -> list[Opening]:
    if not chains:
        return []
    ends = np.concatenate([chain.points[[0, -1]] for chain in chains])
    lengths = np.repeat([chain.length for chain in chains], 2)
    reach = min(float(np.hypot(*np.ptp(ends, axis=0))) + tolerances.WELD, lengths.max())
    through, free_ends = _through_junctions(chains)
    free = np.array(free_ends, int)
    gaps_between = pair_ends(ends[free], np.zeros_like(free), free // 2, lengths[free] * 2 * _MOST_MISSING, reach)
    pairs = [(*pair, 0.0) for pair in through] + [(free_ends[a], free_ends[b], width) for a, b, width in gaps_between]
    partners: dict[int, tuple[int, float]] = {}
    for one, other, width in pairs:
        partners[one], partners[other] = (other, width), (one, width)

    openings, repeated = [], in_patterns(chains)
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
            if width and polygon.area > _LEAST_FULLNESS * width * drawn:
                # An outline's gaps are small beside its breadth; slits lie as far apart as their ends do.
                is_loose = width * polygon.length > polygon.area
                are_slits = _run_side_by_side([chains[k] for k in members]) or (
                    is_loose and len(members) > 1 and all(repeated[k] for k in members)
                )
                openings.append(Opening(members, polygon, width, place_of(ends[widest]), are_slits))
    return openings
