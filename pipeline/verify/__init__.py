"""The last check before anything is written: a second opinion. Each function yields a message for each fault.

It shares no code with the searches or the finishing, not even the arithmetic of a pose or of an allowed angle. Where
they ask whether shrunken outlines meet, it measures distances and the thickness of what two parts have in common.
"""

from pipeline.verify.clusters import cluster_faults, quantity_faults
from pipeline.verify.finishing import finishing_faults
from pipeline.verify.sheets import pin_faults, place_faults, sheet_faults

__all__ = ["cluster_faults", "finishing_faults", "pin_faults", "place_faults", "quantity_faults", "sheet_faults"]
