"""Every tolerance, with its unit and its reason: how near two things may be, and still count as the same."""

# Reading.

CURVE = 0.01
"""mm. Default error of flattened curves: a tenth of a laser's kerf."""

FINEST_CURVE = 1e-4
"""mm. No machine holds this, and asking for less only makes more points."""

SMALL_SPLINE = 1e-3
"""Relative to a spline's reach from its middle. A small spline is flattened this finely, whatever the tolerance."""

GAP = 0.1
"""mm. Default widest gap that is closed: above export noise, below a holding tab."""

WELD = 1e-5
"""mm. End points this close are one point: exporters write about six decimals."""

EXPORT = 2e-5
"""Relative to the largest part's size. A length that was a round number survives any export this nearly."""

FAR_WELD = 1e-14
"""Relative to the largest coordinate. What rounding adds to WELD, far from the origin."""

GRID = 1e-6
"""mm. Crossing lines are cut on this grid, so that rounding cannot leave a junction open."""

SAME = 0.002
"""mm. Two lengths this close are the same to any cutting machine."""

SAME_OUTLINE = 4 * SAME
"""mm. Copies of one part differ by no more than this in the length of an outline, whose errors add up."""

SPECK = 0.01
"""mm. A closed shape smaller than this is dirt wherever it lies."""

LONE_SPECK = 0.5
"""mm. Outside every part, a shape smaller than this is dirt, provided that the parts dwarf it."""

OVERSHOOT = 2.0
"""mm. A line that runs this far past its corner is a slip of the mouse, not a cut."""

FLAT_BULGE = 1e-7
"""A polyline's bulge. A flatter arc has its centre so far off that its chord is the more exact of the two."""

WHOLE_TURN = 1e-6
"""Radians. An arc this near to a full turn is one: files hold 2π to about seven places."""

SLOPE = 0.01
"""Rise over run. Anything flatter is seen from above within 0.005% of its size."""

PARALLEL = 0.95
"""A cosine. A line that lies on another is a stretch of it only if the two run this much alike."""

SQUARE = 0.0025
"""Radians. Lines this near to a right angle or to parallel were meant to be so."""

ROUND = 0.99
"""Relative to the area of a circle of the same length. A fuller shape is a circle, however coarsely drawn."""

RECTANGULAR = 0.9995
"""Relative to the least rectangle's area. A fuller shape is a rectangle; one with rounded corners is not."""

CONCENTRIC = 0.005
"""Relative to the outer diameter. Centres this close were meant to be one."""

FAINT_MOMENT = 1e-6
"""For a figure scaled to radius 1, a smaller moment is rounding, and shows no direction."""

WHOLE_STEPS = 1e-4
"""Steps. A count this little above a whole number is not rounded up, so that equal things get equal counts."""

# Geometry.

ROUNDING = 1e-9
"""Relative. Floating-point noise: lengths or areas this close are equal."""

TIE = 10 * ROUNDING
"""Relative. Scores this close are a tie, after the several roundings that go into each."""

ESTIMATE = 1000 * ROUNDING
"""Relative. A saving this near to its estimate keeps its place in the matcher's queue."""

SIZE_DIGITS = 12
"""Significant digits. 80.00000000000001 would be rounded up in the cut list, and no longer fit twice into 160."""

CONTACT = 1e-7
"""Relative to a part's size. Outlines that overlap by less than this only touch."""

CHECK = 5 * CONTACT
"""Relative to a part's size. The last check allows this, which is above what two parts in CONTACT can add up to."""

COLLINEAR = 1e-12
"""Relative. A vertex this near its neighbours' chord could change sides when the ring is turned."""

SAME_REFRACTION = 1e-13
"""Relative to the way round. Refraction points this close are one."""

ANGLE = 1e-7
"""Degrees. Angles this close are equal."""

ANGLE_DECIMALS = 6
"""Decimals of a degree, where angles are told apart by rounding them."""

FRAME_DECIMALS = 5
"""Decimals of a degree, for the directions of edges, which carry the rounding of the drawing too."""

SAME_TANGENT = 1e-4
"""Radians. Tangents this nearly parallel cross at no place that can be trusted."""

THINNEST_ELLIPSE = 1e-6
"""Minor over major axis: the least that DXF allows."""

LEAST_SAVING = 1e-3
"""Relative to the smaller rectangle. A saving below this is noise from flattened curves."""

SAME_EDGE = 1e-4
"""Relative, and radians. Two edges this much alike may be the two sides of one cut."""

PRICE_DECIMALS = 6
"""Decimals of a dual price, in sheets. The linear program's answers are good to about seven."""

# Stock and saws.

SAME_THICKNESS = 0.015
"""Relative. 19 mm and 3/4 inch are one board, and so are 6.3 and 1/4."""

SHAVING = 0.05
"""mm. No saw or glass cutter takes off less, so no cut is listed for it."""

LEAST_RIP = 50.0
"""mm. A first cut that takes less than this off a sheet's room is a trim, and makes no strip."""

NUDGED = 1e-8
"""mm by which a nudged pin may still miss the spacing. An exact fit needs that, since sizes are rounded too."""

# The grid of scan lines.

GIVE = 1e-6
"""Columns by which an interval may fall short, so that an exact fit is not lost to rounding."""

GRAZE = 1e-7
"""Rows. An edge that reaches no farther into a row than this lies on its border."""


def without_noise(value: float, digits: int = 9) -> float:
    """The value to so many significant digits, so that values within ROUNDING nearly always compare equal."""
    return float(f"{value:.{digits}g}")
