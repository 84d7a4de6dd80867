"""The cuts are ones that the shop's saw makes: square, within its stages and its fence, and the right one first."""

from collections.abc import Iterator

import numpy as np

from pipeline import tolerances
from pipeline.model import Cutting, Sheet
from pipeline.verify.cells import Dissection


def saw_faults(sheet: Sheet, dissection: Dissection, cutting: Cutting, slack: float) -> Iterator[str]:
    """Faults of a sawn sheet's cuts, each of which can be made."""
    yield from (f"{blank.name} is more than a pair" for blank in dissection.whole.blanks if len(blank.parts) > 2)
    # Waste too thin for any blade stays on its piece, and widens that.
    reach = (cutting.max_fence or np.inf) + tolerances.SHAVING + 2 * tolerances.SAME + slack
    for number, (step, cell) in enumerate(zip(sheet.steps, dissection.divided, strict=True), 1):
        assert cell.halves
        (x0, y0), (x1, y1), stage = *step.cut, cell.halves[0].stage
        if min(abs(x1 - x0), abs(y1 - y0)) > slack:
            yield f"cut {number} is slanted"
        if cutting.stages and stage > cutting.stages and all(half.blanks for half in cell.halves):
            yield f"cut {number} is in stage {stage}, and the saw has {cutting.stages}"
        if (step.fence or 0) > reach:
            yield f"cut {number} needs a fence of {step.fence:.6g} mm, and the saw's reaches {cutting.max_fence:g}"
    if cutting.first_cut != "any" and (early := _against_the_first_cut(sheet, dissection, slack)):
        yield f"cut {early} comes before the sheet is cut as --first-cut {cutting.first_cut} asks"


def _against_the_first_cut(sheet: Sheet, dissection: Dissection, slack: float) -> int | None:
    """The number of a cut that is made the other way before the sheet is in strips; None if there is none.

    The blanks may all lie in one strip, but only if that has been ripped off the sheet, or one of them is as wide.
    """
    whole = dissection.whole
    across = np.array([(blank.corners / whole.stage_direction).imag for blank in whole.blanks])
    is_one_strip = np.ptp(across, axis=1).max() >= np.ptp(across) - tolerances.SHAVING - slack
    room = (sheet.stock_item.size if sheet.stock_item.shape else sheet.stock_item.room)[int(whole.stage_direction.real)]
    turned_at = None
    for number, cell in enumerate(dissection.divided, 1):
        assert cell.halves
        if cell.stage_of(cell.halves[0].sides[-1].direction) > 1:
            turned_at = turned_at or number
            width = np.ptp((np.array(cell.corners) / whole.stage_direction).imag)
            is_ripped = width <= room - tolerances.LEAST_RIP + slack
            if len(cell.blanks) == len(whole.blanks) and not (is_one_strip or is_ripped):
                return turned_at
        elif turned_at and all(half.blanks for half in cell.halves):
            return turned_at
    return None
