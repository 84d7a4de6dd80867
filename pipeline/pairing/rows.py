"""Proposes rows and staggered grids of one piece: trapezoids that alternate, discs in a honeycomb.

A *motif* is the piece alone or with a half-turned copy. Motifs follow each other along x at the least
*pitch*, and rows lie on each other with every second one shifted by the *stagger*.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from pipeline import tolerances
from pipeline.model import Floats, Pose, Stock, allows
from pipeline.pairing.bodies import Edges, posed_edges
from pipeline.pairing.matching import Arrangement, Proposal, Round
from pipeline.pairing.pieces import Piece, Rules
from pipeline.pairing.slide import DOWN, LEFT, Slider

_MOST_KINDS = 50
_MOST_PARTS = 2000
_MOST_MEMBERS = 4
_STAGGERS = np.arange(12) / 12
"""Of the pitch."""
_LIFTS = (0.0, 0.25, -0.25, 0.5, -0.5)
"""Of the height: where the half-turned copy is brought in."""


class _Lattice(NamedTuple):
    motif: list[Pose]
    width: float
    height: float
    pitch: float
    stagger: float
    rise: float
    """From a plain row to the staggered row on it."""
    period: float
    """From a plain row to the next plain one."""

    def sizes(self, columns: Floats, rows: Floats, short: bool) -> tuple[Floats, Floats, Floats]:
        """Width, height and motifs of grids. With `short`, the staggered rows have one motif less."""
        width = self.width + (columns - 1) * self.pitch + (0 if short else self.stagger * (rows > 1))
        height = self.height + (rows - 1) // 2 * self.period + (rows - 1) % 2 * self.rise
        return width, height, columns * rows - short * (rows // 2)


class _Grid(NamedTuple):
    merit: float
    saving: float
    pieces: int
    columns: int
    rows: int
    short: bool


def repeated_pieces(this_round: Round, *, to_the_stock: bool = False) -> Iterator[Proposal]:
    """With `to_the_stock`, a grid is charged for the strip of stock that it leaves over above itself."""
    rules, pool = this_round.rules, this_round.pool
    empty = {
        piece: count * (rules.cost(piece.width, piece.height) - this_round.bodies.area(piece))
        for piece, count in pool.items()
        if count > 2 and piece.size <= min(_MOST_MEMBERS, rules.max_cluster // 3)
    }
    for piece in sorted(empty, key=lambda piece: -empty[piece])[:_MOST_KINDS]:
        if empty[piece] < 0.02 * pool[piece] * piece.part_area:
            continue
        coarse = this_round.bodies.edges(piece, coarse=True)
        plans = [(first, lift, _lattices(piece, coarse, first, lift, _STAGGERS)) for first, lift in _motifs(piece)]
        options = [(first, lift, k, lattice) for first, lift, lattices in plans for k, lattice in enumerate(lattices)]
        options.sort(key=lambda o: round(o[3].pitch * o[3].period / len(o[3].motif) / piece.part_area, 3))
        # The densest lattices, and for each motif the plain one, which wastes least at the edges.
        options = options[:4] + [option for option in options[4:] if option[2] == 0]
        grids = [_best_grid(piece, pool[piece], lattice, rules, to_the_stock) for *_, lattice in options]
        first, lift, k, _ = options[int(np.argmax([grid.merit for grid in grids]))]
        (lattice,) = _lattices(piece, this_round.bodies.edges(piece), first, lift, _STAGGERS[k : k + 1])
        grid = _best_grid(piece, pool[piece], lattice, rules, to_the_stock)
        if grid.saving > 0 and grid.merit > -np.inf:
            yield Proposal({piece: grid.pieces}, grid.saving, partial(_arrange, piece, lattice, grid))


def _motifs(piece: Piece) -> list[tuple[Pose, float | None]]:
    firsts = [pose for pose in piece.poses(frames=2) if not pose.mirror]
    firsts = list({round(pose.angle % 180, 6): pose for pose in reversed(firsts)}.values())[::-1][:4]
    lifts = _LIFTS if piece.size == 1 else _LIFTS[:1]
    return [
        (first, lift) for first in firsts for lift in (None, *(lifts if allows(piece.turns, first.angle + 180) else ()))
    ]


def _lattices(piece: Piece, edges: Edges, first: Pose, lift: float | None, staggers: Floats) -> list[_Lattice]:
    motif, body, hull = [first], posed_edges(edges, first), first.apply(piece.hull)
    if lift is not None:
        low, high = hull[:, 1].min(), hull[:, 1].max()
        second = Pose(False, (first.angle + 180) % 360, 0.0, float(low + high + lift * (high - low)))
        second = second._replace(
            x=-float(Slider.of(body, posed_edges(edges, second), LEFT).room(np.zeros((1, 2)), from_afar=True)[0])
        )
        motif.append(second)
        body, hull = (
            np.concatenate([body, posed_edges(edges, second)]),
            np.concatenate([hull, second.apply(piece.hull)]),
        )
    pitch = -float(Slider.of(body, body, LEFT).room(np.zeros((1, 2)), from_afar=True)[0])
    reach = int(np.ptp(body[:, 0]) / pitch) + 1
    offsets = (np.concatenate([[0], staggers, -staggers])[:, None] + np.arange(-reach, reach + 1)) * pitch
    shifts = np.column_stack([offsets.ravel(), np.zeros(offsets.size)])
    rises = -Slider.of(body, body, DOWN).room(shifts, from_afar=True).reshape(offsets.shape).min(axis=1)
    plain, (up, back) = rises[0], rises[1:].reshape(2, -1).clip(0)
    width, height = np.ptp(hull, axis=0).tolist()
    return [
        _Lattice(motif, width, height, pitch, stagger * pitch, rise, max(rise + fall, plain))
        for stagger, rise, fall in zip(staggers.tolist(), up.tolist(), back.tolist(), strict=True)
    ]


def _best_grid(piece: Piece, available: int, lattice: _Lattice, rules: Rules, to_the_stock: bool) -> _Grid:
    """The grid that saves most when it is repeated as often as the quantity allows."""
    most = min(available, min(rules.max_cluster, _MOST_PARTS) // piece.size) // len(lattice.motif)
    best = _Grid(-np.inf, 0, 0, 0, 0, False)
    rooms = [rules.room, Stock(rules.room.height, rules.room.width)][: 1 + piece.can_turn]
    across = min(most, (max(room.width for room in rooms) - lattice.width) / lattice.pitch + 1 + tolerances.ROUNDING)
    up = min(most, 2 * (max(room.height for room in rooms) - lattice.height) / lattice.period + 2)
    # Every count of columns up to 60, and a selection beyond.
    columns = np.unique(
        np.concatenate([np.arange(1, 61), np.geomspace(1, max(across, 1), 40)]).clip(1, max(across, 1)).astype(int)
    )
    columns, rows = np.meshgrid(columns.astype(float), np.arange(1.0, min(up, 200) + 1))
    for short in (False, True)[: 1 + (lattice.stagger > 0)] if rows.size else ():
        width, height, motifs = lattice.sizes(columns, rows, short)
        count = motifs * len(lattice.motif)
        singly = count * rules.cost(piece.width, piece.height)
        charge = np.full(count.shape, np.inf)
        for turned, room in enumerate(rooms):
            along, above = (height, width) if turned else (width, height)
            along, above = along + rules.spacing, above + rules.spacing
            if to_the_stock and rules.room.is_known:
                stock = rules.room.grown(rules.spacing).height
                above = stock / np.maximum(1, np.floor(stock / above + tolerances.ROUNDING))
            fits = (width <= room.width * (1 + tolerances.ROUNDING)) & (
                height <= room.height * (1 + tolerances.ROUNDING)
            )
            charge = np.where(fits, np.minimum(charge, along * above), charge)
        usable = (motifs <= most) & (count > 2) & (columns > short) & np.isfinite(charge)
        # What is left over gets a smaller grid of its own later, which saves less.
        copies = available // count.clip(1) + 0.7 * (available % count.clip(1)) / count.clip(1)
        merits = np.where(usable, (singly - np.where(usable, charge, 0)) * copies, -np.inf)
        at = np.unravel_index(np.argmax(merits), merits.shape)
        if merits[at] > best.merit:
            saving = singly[at] - rules.cost(width[at], height[at])
            best = _Grid(float(merits[at]), float(saving), int(count[at]), int(columns[at]), int(rows[at]), short)
    return best


def _arrange(piece: Piece, lattice: _Lattice, grid: _Grid) -> Arrangement:
    return [
        (
            piece,
            pose.then(
                Pose(
                    x=column * lattice.pitch + row % 2 * lattice.stagger,
                    y=row // 2 * lattice.period + row % 2 * lattice.rise,
                )
            ),
        )
        for row in range(grid.rows)
        for column in range(grid.columns - (grid.short and row % 2))
        for pose in lattice.motif
    ]
