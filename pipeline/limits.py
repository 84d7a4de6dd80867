"""Input past these limits is refused at once. Each lies far above any real job."""

from pipeline.errors import InputError

FILE_BYTES = 200 * 2**20
TABLE_BYTES = 50 * 2**20
ENTITIES = 1_000_000
"""The most entities in one drawing, with every block expanded."""
POINTS = 20_000_000
"""The most points in one drawing, with every curve flattened."""
BLOCK_DEPTH = 64
SVG_DEPTH = 200
"""The deepest nesting of an SVG's elements, with every `use` expanded, and of LightBurn's groups."""
SVG_ENTITY_TEXT = 10_000_000
"""Characters that the entities of an SVG's DOCTYPE may expand to."""
CELLS = 5_000_000
"""The most cells in a workbook, with repeated and merged cells counted."""
DPI = SCALE = 100_000
FORM_DEPTH = 30
"""The deepest nesting of a PDF's forms. PDFium leaves out what lies much deeper, and does not say so."""
PARSING_SECONDS, PARSING_SECONDS_A_MEGABYTE = 20, 10
"""How long a library may take over a DWG or a PDF."""
PARSING_BYTES = 8 * 2**30
"""How much memory it may take, where the system can hold it to that."""
COORDINATE = 1e12
LENGTH = 1e9
"""The longest length in an option, in mm."""
PARTS = 10_000_000
"""The most parts in one job, counting every copy."""
PARTS_ON_SHEETS = 1_000_000
"""The most parts in one job that is laid out on sheets, counting every copy."""
PARTS_ON_A_SAWN_SHEET = 5000
"""The most parts on one sheet, with --cuts saw or straight."""
STOCK_ROWS = 5000
EFFORT = 1000
JOB_NAME = 200
"""The most letters in --name."""
LEAST_LABEL, LARGEST_LABEL = 15.0, 300.0
"""The sides of a label, in mm. A smaller one has no room for a name and a size."""


def check_parts_on_sheets(parts: int) -> None:
    """Raises InputError if a job has too many parts to be laid out."""
    if parts > PARTS_ON_SHEETS:
        raise InputError(
            f"the job has {parts:,} parts, past the limit of {PARTS_ON_SHEETS:,} for laying out sheets; "
            "nest a fraction of it, and cut that several times"
        )


def check_parts_on_a_sawn_sheet(parts: float) -> None:
    """Raises InputError if one sheet has too many parts for an order of cuts."""
    if parts > PARTS_ON_A_SAWN_SHEET:
        raise InputError(
            f"a sheet would hold about {parts:,.0f} parts, past the limit of {PARTS_ON_A_SAWN_SHEET:,} for "
            "cuts from edge to edge; check --units, use smaller stock, or leave out --cuts"
        )
