"""How much room convex clusters leave that true shapes could use. It is measured, and no search is run."""

from collections.abc import Sequence

from pipeline.model import Part, ring_area
from pipeline.settings import Settings


def hollow_share(parts: Sequence[Part], settings: Settings) -> float:
    """The share of the parts' hulls that is bays, or holes that smaller parts can fill; 0 if that is no question."""
    loose = [part for part in parts if not part.kit]
    if settings.shape == "true" or settings.cuts != "any" or settings.max_cluster < 2:
        return 0.0
    if sum(part.quantity for part in loose) < 2:
        return 0.0
    hulls = {part: ring_area(part.hull) for part in parts}
    bays = sum((hulls[part] - abs(ring_area(part.outline))) * part.quantity for part in loose)
    holes = [(abs(ring_area(hole)), part.quantity) for part in loose for hole in part.holes]
    least, (largest, _) = min(hulls.values()), max(holes, default=(0.0, 0))
    guests = sum(hulls[part] * part.quantity for part in loose if hulls[part] < largest)
    filled = 0 if settings.no_parts_in_holes else min(guests, sum(area * n for area, n in holes if area > least))
    return (bays + filled) / sum(hull * part.quantity for part, hull in hulls.items())
