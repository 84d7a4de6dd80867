"""From the search's pieces and patterns to the named clusters and the sheets of a result."""

from pipeline.model import Cluster, Placement, Sheet, Stock, allows
from pipeline.pairing.pieces import Piece
from pipeline.pairing.scoring import least_hull_areas
from pipeline.planning.judging import Candidate


def clusters_of(candidate: Candidate, numbered: int) -> dict[Piece, Cluster]:
    """The pieces as clusters, those with most parts first."""
    pool, singles, rules = candidate.pool, candidate.singles, candidate.rules
    boxed = {piece.members[0].part: rules.cost(piece.width, piece.height) for piece in singles}
    pairs = [piece for piece in pool if piece.size == 2]
    least_hulls = dict(zip(pairs, least_hull_areas(pairs), strict=True))
    named: dict[Piece, Cluster] = {}
    for piece in sorted(pool, key=lambda piece: (-piece.size, -round(piece.width * piece.height, 3))):
        boxed_area = sum(boxed[part] for part, _ in piece.members)
        named[piece] = Cluster(
            id=f"C{numbered + len(named) + 1}",
            quantity=pool[piece],
            width=piece.width,
            height=piece.height,
            can_turn=all(allows(part.rotations, pose.angle + 90) for part, pose in piece.members),
            hull=piece.hull,
            members=piece.members,
            boxed_area=boxed_area,
            saving=boxed_area - rules.cost(piece.width, piece.height),
            least_hull_area=least_hulls.get(piece),
        )
    return named


def sheets_of(candidate: Candidate, named: dict[Piece, Cluster], stock: Stock, margin: float) -> list[Sheet]:
    clusters = [named[piece] for piece in candidate.pool]
    sheets = []
    for kinds, corners, turned, repeats in candidate.layout().patterns:
        placed = zip(kinds.tolist(), (corners + margin).tolist(), turned.tolist(), strict=True)
        placements = tuple(Placement(clusters[kind], x, y, turn) for kind, (x, y), turn in placed)
        sheets += [Sheet.of(stock, margin, placements)] * repeats
    return sheets
