"""The one matcher: takes proposed clusters in order of saving, each as often as the quantities allow."""

import heapq
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import networkx as nx

from pipeline import limits, tolerances
from pipeline.model import Pose
from pipeline.pairing import pieces
from pipeline.pairing.bodies import Bodies
from pipeline.pairing.pieces import Piece, Pool, Rules
from pipeline.pairing.scoring import Scorer

Arrangement = Sequence[tuple[Piece, Pose]]

_MOST_WAVES = 40


class Proposal(NamedTuple):
    uses: Mapping[Piece, int]
    saving: float
    """Of one copy. An estimate, which should not be too low."""
    arrange: Callable[[], Arrangement | None]
    """Works out the exact poses. Called only when the proposal is next in line."""
    most: int = limits.PARTS
    """Copies."""


@dataclass
class Round:
    """What a proposer has to go on."""

    pool: Pool
    rules: Rules
    bodies: Bodies

    @cached_property
    def scorer(self) -> Scorer:
        return Scorer(self.pool, self.rules)


Proposer = Callable[[Round], Iterable[Proposal]]


def match(pool: Pool, rules: Rules, bodies: Bodies, proposers: Sequence[Proposer], waves: int | None = None) -> Pool:
    """Join pieces of the pool, none twice. Proposers shortlist, so what is left over is offered again.

    That goes on for so many waves or, by default, until all pairs that are left have been scored.
    """
    joined: Pool = {}
    for _ in range(waves or _MOST_WAVES):
        this_round = Round(pool, rules, bodies)
        made, pool = take_greedily([proposal for propose in proposers for proposal in propose(this_round)], pool, rules)
        joined |= made
        if not made or not pool or (not waves and this_round.scorer.is_exhaustive):
            break
    return joined | pool


def take_greedily(proposals: Iterable[Proposal], pool: Pool, rules: Rules) -> tuple[Pool, Pool]:
    """The new pieces, and what is left of the old."""
    graph: nx.MultiGraph[Piece] = nx.MultiGraph()
    graph.add_nodes_from(pool)
    for proposal in proposals:
        one, *others = proposal.uses
        graph.add_edge(one, others[0] if others else one, proposal=proposal)
    left = Counter(pool)
    offered: list[Proposal] = [facts["proposal"] for _, _, facts in graph.edges(data=True)]
    queue: list[tuple[float, int, Proposal, Piece | None]] = [(-p.saving, k, p, None) for k, p in enumerate(offered)]
    heapq.heapify(queue)

    made: Pool = {}
    while queue:
        _, order, proposal, piece = heapq.heappop(queue)
        times = min(proposal.most, *(left[used] // count for used, count in proposal.uses.items()))
        if not times:
            continue
        if piece is None:
            arrangement = proposal.arrange()
            piece = pieces.join(arrangement, rules) if arrangement else None
            if not piece or not (saving := pieces.saving(piece, rules)):
                continue
            if saving < proposal.saving * (1 - 1000 * tolerances.ROUNDING):
                heapq.heappush(queue, (-saving, order, proposal, piece))
                continue
        made[piece] = times
        left.subtract({used: times * count for used, count in proposal.uses.items()})
    return made, dict(+left)
