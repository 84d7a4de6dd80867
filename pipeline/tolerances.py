"""Every tolerance, with its unit and its reason."""

CURVE = 0.01
"""mm. Default error of flattened curves: a tenth of a laser's kerf."""

GAP = 0.1
"""mm. Default widest gap that is closed: above export noise, below a holding tab."""

WELD = 1e-5
"""mm. End points this close are one point: exporters write about six decimals."""

GRID = 1e-6
"""mm. Crossing lines are cut on this grid, so that rounding cannot leave a junction open."""

SAME = 0.002
"""mm. Two lengths this close are the same to any cutting machine."""

SPECK = 0.01
"""mm. A closed shape smaller than this is dirt wherever it lies."""

LONE_SPECK = 0.5
"""mm. Outside every part, a shape smaller than this is dirt, provided that the parts dwarf it."""

OVERSHOOT = 2.0
"""mm. A line that runs this far past its corner is a slip of the mouse, not a cut."""

ROUNDING = 1e-9
"""Relative. Floating-point noise: lengths or areas this close are equal."""

CONTACT = 1e-7
"""Relative to a cluster's size. Outlines that overlap by less than this only touch."""

ANGLE = 1e-7
"""Degrees. Angles this close are equal."""

LEAST_SAVING = 1e-3
"""Relative to the smaller rectangle. A saving below this is noise from flattened curves."""
