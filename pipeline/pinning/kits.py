"""Whether the drawings that are kept together can be cut as they are drawn."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice

from pipeline import groups
from pipeline.model import Part
from pipeline.pinning.clearances import MOST_CLASHES, clashes
from pipeline.settings import Settings
from pipeline.units import DECIMALS


def kit_problems(parts: Sequence[Part], settings: Settings) -> Iterator[str]:
    """A message for each kit that the machine cannot cut, or whose parts do not keep the spacing."""
    for kit in groups.with_composites([part for part in parts if part.kit], settings.spacing):
        assert isinstance(kit, groups.Composite)
        if settings.cuts != "any":
            yield (
                f"{kit.id}: --cuts {settings.cuts} needs cuts from edge to edge, which a drawing need not allow; "
                "leave out --keep-together, and give rectangles that belong in one row a group in a job list"
            )
        elif found := list(islice(clashes(kit.members, settings.spacing), MOST_CLASHES)):
            one, other, distance, overlaps = min(found, key=lambda clash: (not clash.overlaps, clash.distance))
            names = f"{kit.id}: {kit.members[one].part.id} and {kit.members[other].part.id}"
            if overlaps:
                yield f"{names} overlap as they are drawn; move them apart, or leave out --keep-together"
            else:
                gap = math.floor(round(distance * 10 ** DECIMALS["mm"], 3)) / 10 ** DECIMALS["mm"]
                yield (
                    f"{names} are drawn {gap:g} mm apart, less than the spacing of {settings.spacing:g}; move them "
                    f"apart, pass --spacing {gap:g} if the cut is no wider, or leave out --keep-together"
                )
