"""Cells of job lists and stock lists, written so that they are read back as they were meant."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

from pipeline.io.output.lists.cut_lists import as_text
from pipeline.io.tables.columns.headings import NOTE, Heading, vocabulary
from pipeline.io.tables.margins import SIDE_ROLES
from pipeline.io.tables.table import ALSO_TEXT
from pipeline.io.tables.words import key_of
from pipeline.model import EDGES, Material
from pipeline.units import in_unit

GRAINS = {None: "no", 0.0: "length", 90.0: "width"}

_ALWAYS_WRITTEN = {
    *("name", "quantity", "length", "width", "file", "material", "thickness", "grain", "rotations", "mirror"),
    *("units", "cost", "offcut"),
}
"""Roles that hullpair's own column has, whatever a further one is called."""
_EXACT = 3
"""Further decimals, so that a size comes back as it was."""


def number(length: float, unit: str = "mm") -> str:
    """A length in mm, written in `unit`, never with three decimals, which could be taken for a thousands mark."""
    text = in_unit(length, unit, _EXACT)
    return text + "0" if text[-4:-3] == "." else text


def material(sheet_material: Material, unit: str = "mm") -> dict[str, object]:
    """The material and thickness cells, by heading."""
    return {
        "material": as_text(sheet_material.name),
        "thickness": sheet_material.thickness and number(sheet_material.thickness, unit),
    }


def banding(bands: Sequence[str] | None, finished_size: Sequence[float] | None) -> dict[str, object]:
    """The cells for a rectangle's bands and its finished size, by heading; none for what it does not have."""
    cells: dict[str, object] = {f"edge {edge}": as_text(band) for edge, band in zip(EDGES, bands or (), strict=False)}
    return cells | dict(zip(("finished length", "finished width"), map(number, finished_size or ()), strict=False))


def margins(sides: Sequence[float | None], unit: str = "mm") -> dict[str, object]:
    """The cells for a stock row's own margins, by heading. A side that is None has the job's, and gets no cell."""
    texts = {role: number(side, unit) for role, side in zip(SIDE_ROLES, sides, strict=False) if side is not None}
    if len(texts) < len(SIDE_ROLES):
        return dict(texts)
    # Without the spaces, a spreadsheet would take 5,100,100,100 for one number.
    return {"margin": ", ".join(texts.values()) if len(set(sides)) > 1 else texts[SIDE_ROLES[0]]}


def details(columns: Iterable[Sequence[str]], kind: str) -> dict[str, object]:
    """The cells of the further columns of a `job` or `stock` list, by heading."""
    return {heading: as_text(text) for written, text in columns if (heading := _heading(written, kind))}


@lru_cache(maxsize=1024)
def _heading(written: str, kind: str) -> str:
    """A heading that would be read back as a role is marked as a note; one that `banding` writes is left to that."""
    heading, known = Heading.of(written), vocabulary(kind)
    roles = known.meanings(heading).keys()
    if any(heading.keys[0] == key_of(role) for role in roles if role.startswith("edge ")):
        return ""
    is_twin = any(heading.keys[0] == key_of(role) for role in roles & _ALWAYS_WRITTEN)
    is_harmless = all(role in _ALWAYS_WRITTEN or role in ALSO_TEXT or role.startswith("edge ") for role in roles)
    return as_text(written) if is_harmless and not is_twin else f"{as_text(written)} ({NOTE})"


def angles(rotations: Sequence[float], *, has_grain: bool) -> str:
    """The rotations cell. Beside a grain, 0 is written 360, since a lone 0 would be a no, which gives way to it."""
    return " ".join(f"{angle or 360 if has_grain else angle:.10g}" for angle in rotations)
