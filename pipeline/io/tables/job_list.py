"""Job lists: which drawing or rectangle, how many, and of what."""

import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from pipeline import limits, tolerances
from pipeline.drawing.log import Log
from pipeline.errors import InputError
from pipeline.io.tables.reader import Row, Table, folded, read_tables, whole_number, yes_or_no
from pipeline.model import Material, Rotations
from pipeline.settings import parse_rotations
from pipeline.units import unit_named

_HEADINGS = {
    "file": "file|filename|files|filepath|dxf|dxffile|dxfname|path|drawing|drawingfile|datei|dateiname|zeichnung|"
    "fichier|archivo|arquivo|fichero|bestand|plik|soubor|файл",
    "quantity": "quantity|qty|quantities|qnty|quant|qtyrequired|count|copies|pcs|pieces|amount|demand|anzahl|menge|"
    "stück|stückzahl|stk|quantité|qté|cantidad|cant|quantidade|qtd|quantità|aantal|antal|ilość|počet|количество|"
    "колво|数量",
    "name": "name|partname|part|label|partnumber|partno|partid|id|item|description|bezeichnung|benennung|teil|nom|"
    "désignation|nombre|nome|naam|nazwa|název|наименование",
    "material": "material|materials|mat|stock|fabric|werkstoff|matériau|matière|materiale|materiaal|materiał|материал",
    "thickness": "thickness|thick|thk|gauge|dicke|stärke|blechdicke|épaisseur|espesor|espessura|spessore|dikte|"
    "grubość|tloušťka|толщина",
    "rotations": "rotations|rotation|rotate|angles|orientations|allowedrotations|canrotate|drehung|drehungen",
    "grain": "grain|graindirection|maserung|faserrichtung|fil|veta|venatura",
    "mirror": "mirror|mirrored|flip|allowmirror|canmirror|spiegeln|miroir|espejo",
    "units": "units|unit|einheit|unité|unidad|unidades|unità",
    "length": "length|len|l|länge|laenge|longueur|largo|longitud|comprimento|lunghezza|lengte|długość|délka|длина",
    "width": "width|w|breite|largeur|ancho|largura|larghezza|breedte|szerokość|šířka|ширина",
    "height": "height|h|höhe|hoehe|hauteur|alto|altura|altezza|hoogte|wysokość|výška|высота",
}


@dataclass(frozen=True)
class Order:
    """One row."""

    line: int
    quantity: int
    file: Path | None
    size: tuple[float, float] | None
    name: str
    material: Material
    units: str | None
    rotations: Rotations
    has_rotations: bool
    mirror: bool | None


def read_job_list(path: Path, default_unit: str | None, log: Log) -> tuple[list[Order], list[str]]:
    """The good rows, and a message for each bad one. Of several code pages, the one that finds the files wins."""
    best: tuple[list[Order], list[str], Table] | None = None
    for table in read_tables(path, _HEADINGS, _is_header):
        if table.rows and _is_total(table.rows[-1]):
            log.note("total-row", f"left out the total in line {table.rows.pop().line}")
        table.settle_decimal_mark(("length", "width", "height", "thickness"))
        orders, problems = _orders(path, table, default_unit)
        if best is None or len(problems) < len(best[1]):
            best = orders, problems, table
        if not problems:
            break
    if best is None:
        raise InputError(
            f"{path}: no header row was found; a job list needs the columns file and quantity, "
            "or length, width and quantity"
        )
    orders, problems, table = best
    if not orders and not problems:
        raise InputError(f"{path}: the job list has a header but no rows; add a row for each drawing")
    if table.code_page:
        log.note("code-page", f"read in code page {table.code_page}; if names look wrong, save it as CSV UTF-8")
    for sheet in table.other_sheets:
        log.warn("worksheet-left-out", f"worksheet {sheet} holds a list too, which is left out; save it by itself")
    return orders, problems


def _is_total(row: Row) -> bool:
    """A last row that is called a total and names nothing to cut."""
    words = [folded(row.cells[column]) for column in ("file", "name") if column in row.cells]
    return len(words) == 1 and words[0] in ("total", "totals", "sum", "summe", "gesamt", "totale", "итого")


def _is_header(columns: set[str]) -> bool:
    return "quantity" in columns and ("file" in columns or len(columns & {"length", "width", "height"}) >= 2)


def _orders(path: Path, table: Table, default_unit: str | None) -> tuple[list[Order], list[str]]:
    orders, problems = [], []
    for row in table.rows:
        try:
            orders.append(_order(path, table, row, default_unit))
        except ValueError as error:
            problems.append(f"{path}, line {row.line}: {error}")
    return orders, problems


def _order(path: Path, table: Table, row: Row, default_unit: str | None) -> Order:
    cells = row.cells
    if row.surplus:
        raise ValueError("the row has more cells than the header; put quotes round a cell that holds a comma")
    unit = unit_named(cells["units"]) if folded(cells.get("units", "")) not in ("", "pcs", "ea", "stk") else None
    sides = [column for column in ("length", "width", "height") if column in table.columns][:2]
    file = size = None
    if "file" in cells:
        file = _find(path.parent, cells["file"])
    elif len(sides) == 2 and all(side in cells for side in sides):
        length, width = (table.length(row, side, unit or default_unit or "mm") for side in sides)
        if not tolerances.SPECK <= min(length, width) <= max(length, width) < limits.COORDINATE:
            raise ValueError(f"{length:g} x {width:g} mm is no rectangle; give both sides above zero")
        size = length, width
    else:
        raise ValueError("the row names no file and no length and width; fill those in, or delete the row")
    if "quantity" not in cells:
        raise ValueError("the quantity is missing; fill it in")
    quantity = whole_number(cells["quantity"], "quantity")
    if not 1 <= quantity <= limits.PARTS:
        raise ValueError(f"quantity {quantity} is outside the limits of 1 and {limits.PARTS:,}; mend or delete the row")
    mirror = yes_or_no(cells["mirror"], "mirror") if "mirror" in cells else None
    name = " ".join(cells.get("name", "").split())
    return Order(row.line, quantity, file, size, name, _material(table, row, unit), unit, *_rotations(cells), mirror)


def _material(table: Table, row: Row, unit: str | None) -> Material:
    name, thickness = " ".join(row.cells.get("material", "").split()), row.cells.get("thickness", "")
    if gauge := re.fullmatch(r"#?(\d+)\s*(ga|gauge|g)\.?", thickness, re.IGNORECASE):
        return Material(f"{name} {gauge[1]} gauge".strip())
    if not thickness:
        return Material(name)
    millimetres = round(table.length(row, "thickness", unit or "mm"), 4)
    if not 0 < millimetres < limits.COORDINATE:
        raise ValueError(f"thickness {thickness!r} is not above zero; mend it, or leave it empty")
    return Material(name, millimetres)


def _rotations(cells: dict[str, str]) -> tuple[Rotations, bool]:
    """The row's angles, and whether it gives any. Grain runs along x on the sheet."""
    grain = _grain(cells["grain"]) if "grain" in cells else None
    if "rotations" not in cells:
        return grain, grain is not None
    text = cells["rotations"]
    if folded(text) in ("yes", "true", "no", "false", "none", "fixed"):
        angles: Rotations = None if folded(text) in ("yes", "true") else (0.0,)
    else:
        angles = parse_rotations(text)
    if angles and any(0 < angle < 1 for angle in angles):
        raise ValueError(f"rotations {text!r} looks like a list that a spreadsheet took for a number; write 0 180")
    if grain and angles and not set(angles) <= set(grain):
        raise ValueError(f"rotations {text!r} and grain {cells['grain']!r} contradict each other; keep one of them")
    return angles or grain, True


def _grain(text: str) -> Rotations:
    if folded(text) in ("length", "l", "long", "along", "lengthwise", "horizontal", "h", "langs"):
        return 0.0, 180.0
    if folded(text) in ("width", "w", "short", "across", "cross", "crosswise", "vertical", "v", "quer", "90"):
        return 90.0, 270.0
    try:
        return (0.0, 180.0) if folded(text) != "any" and yes_or_no(text, "grain") else None
    except ValueError:
        raise ValueError(f"grain {text!r} is not understood; write yes, no, length or width") from None


def _find(folder: Path, text: str) -> Path:
    """The file that Windows would find: either slash, any letter case, and `.dxf` may be left off."""
    written = PureWindowsPath(text.strip('"'))
    try:
        for exact in (folder / text, folder / written.as_posix()):
            if exact.is_file():
                return exact
        found: Path | None = None if written.drive else folder
        for step in written.parts:
            found = found and _entry(found, step)
        if found and found.is_file():
            return found
    except (OSError, ValueError):
        pass
    raise ValueError(f"there is no file {text}; give its path from the folder of the list")


def _entry(folder: Path, name: str) -> Path | None:
    def key(name: str) -> str:
        return unicodedata.normalize("NFC", name).casefold()

    if (folder / name).exists():
        return folder / name
    found = [entry for entry in folder.iterdir() if key(entry.name) in (key(name), key(name) + ".dxf")]
    return found[0] if len(found) == 1 else None
