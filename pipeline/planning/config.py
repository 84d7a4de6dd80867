"""Every number that tunes the planner, with its reason. The values were chosen on the jobs of docs/benchmarks.md.

*Effort* is the user's `--effort`, or a multiple of it. *Work* is counted, never timed, and is given for effort 1: for
rectangles it is nodes looked at, and for true shapes overlaps measured. The numbers that tune a compiled search stand
in that search's module, since Numba builds them in.
"""


class Ranking:
    """How `Plan.rank` weighs plans of equal cost against the size of their offcut."""

    WORTH_OF_A_PATTERN = 0.001
    """Share of the plan's sheets that a further pattern must gain as offcut, since it has to be set up."""
    WORTH_OF_KITS = 0.3
    """Sheets of offcut given up to keep each copy on sheets of its own, so that the shop can cut any number."""


class Bins:
    """How the stock becomes bins."""

    ARTIFICIAL_COST = 1000
    """Cost of the largest artificial bin, in the dearest sheets: more than any use of real stock could cost instead."""
    USUAL_FILL = 0.8
    """Share of a sheet that parts are expected to cover, to foresee which bin takes most of the job."""
    MAIN_BIN_HOLDS = 0.9
    """Share of the parts' area that must fit the main bin, or most clusters would be made for the wrong size."""


class Effort:
    """The rectangle packer's effort, by what else will be tried."""

    ALONE = 3
    """It is the only search, and so gets the whole job's time."""
    LAST = 1.5
    """Other searches came before it, and none will improve on it."""
    PRELIMINARY = 0.3
    """Another search goes on from its layout, or is likely to beat it."""
    SCREENING = 0.04
    """Every clustering is packed with this, which is enough to tell which deserve more."""
    ON_THE_MAIN_BIN = 0.15
    """Share for MaxRects where there are several bins. It is the only try at layouts that cannot be sawn."""


class PlainPlans:
    """How many plans of plain shelves are tried."""

    MOST_FIRST_BINS = 8
    """Bins that a plan may begin on: those whose whole sheets cover the parts' area for least. Others seldom win."""
    WORK, WORK_OF_A_BIN = 5000, 25
    """Blocks of rectangles that may be laid, beyond one for each part; and the blocks that beginning on a bin counts
    for. That is about a twentieth of a second: enough for every way on a few bins, and for the first ways on many."""


class Clusterings:
    """Which proposers run, and how their clusterings are improved."""

    NEARLY_BOXES = 0.98
    """Share of their rectangles that parts must fill to be left to the rectangle packer."""
    FEW_KINDS = 20
    """With more kinds, rows, growing and lanes are slow, and the packer loses on them what they gain over tiles."""
    QUICK_FROM_SHEETS, QUICK_UP_TO_PARTS_A_SHEET, QUICK_EFFORT = 3, 25, 0.4
    """On so many sheets of so few parts, sheet elimination gains faster than tiles, which then get this much effort."""
    ROW_WAVES = 3
    """Times that rows are made: a full grid, a smaller one of what is left, and one more."""
    INSERT_WAVES = 6
    """Times that pieces are put into holes. Each doubles the number of rings that can lie in each other."""
    LEAST_PIECES_HOSTED = 60
    """Fewer are one batch of the search, which does better with their holes open: a guest can cost its host angles."""
    MOST_KINDS_HOSTED = 150
    """With more kinds, trying each in the holes of every other takes longer than nesting with the holes open."""
    PAIRS_OF_PAIRS = (4, 8)
    """Most parts in a cluster after each further round of pairing. Tiles and rows make better large clusters."""
    LANES = (1, 2), (2, 1), (1, 3), (3, 1), (2, 2)
    """Even shares of a sheet, across and up. Pairs that fit one fill the sheet without a gap."""
    SPLITS = 12
    """Tries at taking a cluster apart. Together they cost half as much as one thorough packing."""
    SPLIT_UP_TO = 500
    """Most rectangles among which that is tried. Among more, one cluster makes no difference."""
    LARGEST_TO_SPLIT = 16
    """Parts. A larger cluster is a row or a tile, which is tighter than the packer could lay its parts."""
    SPLIT_FROM_THE_END = 100
    """Rectangles at the end of the last sheet that are looked at, since those decide the offcut."""


class ColumnGeneration:
    """When a job is a long run, and how its patterns are priced and rounded."""

    LEAST_COPIES = 4
    """Copies of each part, on average. With fewer, no pattern is worth repeating."""
    LEAST_SHEETS, LEAST_SHAPED_SHEETS = 2, 20
    """The relaxation rounds badly on fewer sheets, and for shapes sheet elimination then does better."""
    MOST_SHAPED_PARTS = 20_000
    """Beyond this, tiles are repeated so often that the pass gains a few thousandths, for twice the time."""
    MOST_KINDS = 300
    """Kinds of piece that are priced. With more, the master problem needs more patterns than there is time to find."""
    MOST_BINS = 6
    """Bins for which patterns are sought, those with most area in all. Each takes a search in every round."""
    MOST_BLOCKS = 30
    """Kinds of piece, those with most area, that start with a sheet to themselves. Each takes a dynamic program."""
    ARTIFICIAL_COST = 3
    """Cost of covering a part by no pattern, in the dearest sheets: worse than giving it a sheet to itself."""
    LEAST_GAIN = 1e-3
    """Sheets by which a pattern's reduced cost must lie below zero, or pricing would go on for ever smaller gains."""

    ROUNDS, STAGED_WORK = 120, 250_000_000
    """The most for exact pricing. Fifty kinds are then within a few tenths of a sheet of the relaxation's optimum."""
    SMOOTHING = 0.7, 0.4, 0.0
    """The weight of earlier prices against the master's: as a rule, and after each round that finds nothing."""
    WORK, WORK_BESIDE_SHAPES = 135_000_000, 0.25
    """For pricing with rectangles, about a second; and the share of that if true shapes are priced too."""
    FIRST_CALL, LONGEST_CALL, CALL_GROWTH = 200_000, 20_000_000, 2
    """Work for one pattern. Early ones are easy, so it grows only when none is found; at the longest, pricing ends."""
    WORK_OF_A_ROUND, WORK_OF_A_PIECE = 300_000, 3000
    """What solving the master and building each piece of a pattern take in Python, so that work stays like time."""
    SHAPED_WORK, SHAPED_CALL = 50_000_000, 2_000_000
    """For pricing by true shape, in all and for one pattern: enough for a few swaps that succeed."""
    WORK_OF_A_SEARCHER, SHAPED_WORK_OF_A_SEARCHER = 135_000_000, 25_000_000
    """The least with which a searcher gets anywhere. More than two share the work only if each has this much."""
    MOST_RESHAPED = 6
    """Patterns, those cut most often, from which swaps start. A gain on one of those counts many times."""
    WEIGHT_OF_SIZE = 0.5
    """Share of a piece's value that is its size, the rest being its price. Prices alone swing too far to follow."""
    FULL_EFFORT_UP_TO, LEAST_EFFORT = 10_000, 0.15
    """Jobs of more parts take long enough to check and write, and get less effort, down to this share."""

    LEAST_SAVING = 0.3
    """Sheets that the relaxation must save over the best plan, since rounding loses about so much."""
    LOSS_IN_A_DIVE = 1.1
    """If the rest costs more than this times the fractions that it replaces, it has too few patterns to be trusted."""
    REST_UP_TO = 200
    """Parts that the rectangle packer finishes well. While more are left, the dive goes on."""
    MOST_DIVES, SEARCHED_DIVES = 30, 4
    """Each cuts at least a sheet. Only the first few are also priced by ruin and recreate, which takes far longer."""
    KEPT_PATTERNS, LATER_EFFORT = 100, 0.04
    """A dive starts with so many good patterns of the last, beyond one for each part, and with this much effort."""


class SheetElimination:
    """Which sheets swap parts by true shape, and for how long."""

    MOST_ON_A_SHEET = 130
    """Pieces. Among more, one swap takes too long and gains too little."""
    MOST_PATTERNS, MOST_KINDS = 40, 400
    """With more, each would get too little of the work."""
    WORK_FOR_A_PART, FREE_FACTOR = 600_000, 3
    """The work grows with the job, and parts that turn freely have many more ways to fit."""
    MOST_WORK = 115_000_000
    """About four seconds, which keeps a run at the default effort within ten."""
    MOST_WORK_FOR_A_SHEET = 40_000_000
    """More finds little on one full sheet."""
    WORK_FOR_A_PART_ON_A_SHEET, LEAST_WORK = 5_000_000, 35_000_000
    """Sheets of few parts settle sooner: they get at most so much for each part on one, but no less than this."""
    AFTER_COLUMN_GENERATION = 0.4
    """Share of the work after that pass, when only its remainder can be improved."""
    WORK_OF_A_SEARCHER, SHEETS_OF_A_SEARCHER = 25_000_000, 3
    """The least with which a searcher gets anywhere. More than two share the work only if each has this much."""

    LEAST_CYCLES, LONGEST_CYCLE = 3, 40_000_000
    """Each cycle ends in a whole plan, so that another sheet can be given up, and a stop loses little."""
    ROUND, VISIT = 2_000_000, 250_000
    """Work of each of two searchers before the spare pieces are dealt out again; and for one sheet, a few swaps."""
    TEMPERATURE, LAST_WARMTH = 0.12, 0.4
    """The annealing temperature at the start of a cycle; and its share in the last, which must end on a good plan."""
    RISE, FORGETTING = 0.04, 0.1
    """In each round, a spare piece gains this share of its size, until some sheet takes it; and gains fade by this."""
    FEW_SPARE, FEW_ON_A_SHEET = 8, 20
    """With fewer spare pieces there is too little choice, so a sheet of few pieces is given up to them for a while."""
    LAST_SHEET_FILL = 0.8
    """Share of the length that it uses which a last sheet covers, as a rule. It turns a piece's width into an area."""
    WIDE_WORTH = 1.5
    """Factor on the value of a piece, in the last cycle, whose width alone would set the last sheet's length."""
    NESTING_WORK, MOST_NESTED, LAST_NESTING = 150_000, 60, 3
    """Work to nest each spare piece, for at most so many; and the factor on it in the last cycle, whose plan stays."""
    PACKING_EFFORT = 0.1
    """For the spare pieces as rectangles. They are few, and that wins only where they are nearly boxes."""


class NarrowerFreedom:
    """Which jobs are also planned with less freedom. In larger ones luck evens out."""

    MOST_PARTS_ON_A_STRIP, MOST_PARTS_ON_SHEETS = 400, 30
    """A job on sheets gets more passes, and so must be smaller to be worth planning again."""


class OneCopy:
    """When one copy of a job is planned by itself."""

    LEAST_COPIES_TO_SAVE_PATTERNS = 4
    """With fewer, a plan of as many sheets and fewer patterns is not worth a second search."""


class Filling:
    """How one sheet, offcut or remnant is filled as full as it gets."""

    WINDOW_WORK, SHAPED_WORK = 1_000_000, 5_000_000
    """For the rectangles of one window, and for one sheet by true shape. It is little, since a rack may hold many."""
    FULL_WORK_FOR, MOST_BY_SHAPE = 8, 30
    """Sheets. So that time does not grow with the stock, more share the work of so many, and few go by true shape."""
    MOST_WINDOWS = 12
    """Rectangles of a remnant that are filled. Each is smaller than the last, and soon holds next to nothing."""
    MOST_KINDS, MOST_SHAPED_KINDS, MOST_RECTANGLES = 150, 40, 2000
    """The most that one sheet chooses from. The search's work would not reach any more."""
    MOST_SHAPES = 1500
    """Angles of all pieces together. More take longer to draw on the grid than the search takes."""
    SIZE_POWER = 1.1
    """A part's value is its area to this power, since small ones find room elsewhere."""
    WORTH_OF_A_MISFIT = 4
    """Factor on the value of a part that fits no sheet that can be bought: an offcut is its only chance."""


class FreeRoom:
    """How the room round pinned parts, or round more urgent ones, is filled."""

    SIZE_POWER = 1.6
    """A part's value is its area to this power. Small parts are many, and would take every gap from the large ones."""
    MOST_WINDOWS = 100
    """Rectangles of one sheet that are tried. Each may be the gap that one part has left."""
    MOST_FAILURES = 30
    """Searches on the grid that may find no room. Further sheets then go without, so that a long job stays quick."""
    EXACT_TRIES, EXACT_TRIES_ON_A_SHEET, EXACT_TRIES_FOR_A_PART = 1500, 200, 60
    """Tries of one part at one angle in one gap, by its exact outline. Each takes a few milliseconds."""
    MOST_GAPS, MOST_CORNERS = 6, 6
    """The tightest gaps that are tried for a part; and the places in one, since cuts may not free the first."""
    RADIUS_ERROR = 0.05
    """Share of the narrowest part. A sheet's widest gap is measured this finely, to pass over wider parts."""
    PAST_THE_PINS = 0, 0.5, 1, 2
    """Lengths of the longest part by which a strip is filled beyond its last pin. Each leaves another ragged end."""


class ShortStock:
    """How stock that does not take the whole job is used."""

    MOST_FILLED_AFRESH = 40
    """Sheets. On more, filling one at a time is slow and gains little."""


class FewerCuts:
    """Which sheets are rearranged for a saw."""

    MOST_TOGETHER, MOST_BATCHES = 200, 40
    """Rectangles that may change places, and such batches, those cut most often. More would get too little work."""
    LEEWAY = 0.06
    """Share of the last sheet that may go from its offcut to save work. Packed for the largest, sheets have no play."""


class Pairs:
    """What `pair` tries beyond the clustering with the least rectangle area."""

    FEW_KINDS = 120
    """Only jobs this small are also paired at fewer angles, and in lanes. In larger ones luck evens out."""
    MOST_PARTS_TRIED, TRIAL_EFFORT = 20_000, 0.15
    """The trial only compares sheet counts, and must stay short beside the pairing."""
    NESTING_EFFORT = 0.3
    """For sheet elimination, where a sheet may be one cluster. Sheets of so few parts settle soon."""


class Materials:
    """How materials share limited stock."""

    OTHER_ORDERS = 2
    """Further orders in which they may take their turns, if one goes short. Each plans the whole job again."""


class Bar:
    """For the progress bar only: none of these changes a plan."""

    SHAPES_SINGLY, BOXES_SINGLY = 0.05, 0.4
    """Share of a job's time for its first plan, which is most of the search if the parts are rectangles."""
    BRIEF_PASS, SEARCH, SMALLER_JOBS = 1, 5, 15
    """Times of passes: one that mends a plan, one search, and one that runs several searches on other jobs."""
    CONVEX, INTERLOCK, TILES, ROWS, GROWING = 1, 2, 20, 2, 3
    """Times of the proposers at effort 1."""
    QUARTER, HALF, THREE_QUARTERS, NEARLY_ALL = 0.25, 0.5, 0.75, 0.9
    """Shares of what is left of a pass, for its steps."""
