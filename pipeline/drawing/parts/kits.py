"""Which drawings can be kept together, and what each is then called."""

from collections import Counter
from collections.abc import Sequence

from pipeline.drawing.parts.drafts import Draft
from pipeline.errors import InputError


class KitNames:
    """Names the kits of a job. A drawing that is ordered again gets a number, as in `sign.dxf (2)`."""

    def __init__(self) -> None:
        self._counts = Counter[str]()

    def for_drawing(self, drafts: Sequence[Draft]) -> str:
        """A new name for these parts of one drawing; empty for a single part.

        Raises InputError if the drawing does not say how they lie on one sheet.
        """
        if len(drafts) < 2:
            return ""
        source = drafts[0].source
        rules = {(draft.material, draft.grain, draft.rotations) for draft in drafts}
        if len(rules) > 1 or any(draft.quantity > 1 or any(draft.pose) for draft in drafts):
            raise InputError(
                f"{source}: its pieces have quantities, grain lines or materials of their own, so they cannot lie as "
                "they are drawn; leave out --keep-together"
            )
        self._counts[source] += 1
        return source if self._counts[source] == 1 else f"{source} ({self._counts[source]})"
