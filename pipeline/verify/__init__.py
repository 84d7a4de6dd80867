"""The last check before anything is written: a second opinion.

It shares no code with the searches, not even the arithmetic of a pose or of an allowed angle. Where they ask
whether shrunken outlines meet, it measures distances and the thickness of what two parts have in common.
"""

from pipeline.verify.clusters import cluster_faults
from pipeline.verify.sheets import cut_order_faults, sheet_faults

__all__ = ["cluster_faults", "cut_order_faults", "sheet_faults"]
