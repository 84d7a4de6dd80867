"""What the process that parses a PDF hands over. Points are complex numbers, in the page's own user space."""

from typing import NamedTuple

Subpath = tuple[tuple[complex, ...], ...]
"""Its start; and then for each segment its end, with a Bézier's two control points before that."""
Outline = tuple[Subpath, ...]


class PdfLayer(NamedTuple):
    """An optional content group."""

    name: str = "0"
    is_off: bool = False


class Path(NamedTuple):
    """A path that is painted. Colours are 0xRRGGBB, or None for no stroke or no fill."""

    outline: Outline
    stroke: int | None
    width: float
    is_dashed: bool
    fill: int | None
    layer: PdfLayer
    clips: tuple[Outline, ...]


class Text(NamedTuple):
    """A run of letters, with the ends of one em along it and up."""

    words: str
    points: tuple[complex, complex, complex]
    color: int
    layer: PdfLayer


class Page(NamedTuple):
    """One page. Those that were not asked for have only their size."""

    box: tuple[float, float, float, float]
    quarter_turns: int
    """Clockwise, as it is shown."""
    user_unit: float
    """Points in a unit of its user space."""
    paths: list[Path]
    texts: list[Text]
    images: list[tuple[complex, PdfLayer]]
    annotations: int
    drawn_annotations: int
    """Those of them that are shapes."""
    measures: list[tuple[float, str]]
    """For each viewport that states its scale: how much of the model's unit is in a unit of user space; that unit."""


class Document(NamedTuple):
    """A PDF, and the programs that it names as its makers."""

    pages: list[Page]
    makers: str
