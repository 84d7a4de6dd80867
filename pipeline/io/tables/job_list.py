"""Job lists: which drawing or rectangle, how many, and of what."""

import re
import shlex
import unicodedata
from dataclasses import dataclass, replace
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from pipeline import limits, tolerances
from pipeline.drawing.log import Log, answer
from pipeline.errors import InputError
from pipeline.io.tables.reader import Row, Table, folded, read_tables, whole_number, yes_or_no
from pipeline.model import Material, Rotations
from pipeline.settings import Settings, parse_rotations
from pipeline.units import unit_named

_HEADINGS = {
    "file": "file|filename|files|filepath|dxf|dxffile|dxfname|path|drawing|drawingfile|datei|dateiname|zeichnung|"
    "fichier|archivo|arquivo|fichero|bestand|plik|soubor|svg|svgfile|файл|文件|文件名|ファイル|파일",
    "quantity": "quantity|qty|quantities|qnty|quant|qtyrequired|count|copies|pcs|pieces|amount|demand|anzahl|menge|"
    "stück|stückzahl|stk|quantité|qté|cantidad|cant|quantidade|qtd|quantità|aantal|antal|ilość|počet|количество|"
    "колво|кількість|数量|數量|枚数|個数|수량",
    "name": "name|partname|part|label|partnumber|partno|partid|id|item|description|bezeichnung|benennung|teil|nom|"
    "désignation|nombre|nome|naam|nazwa|název|наименование|"
    "название|деталь|назва|名称|名稱|零件|零件名称|品名|部品名|名前|이름|품명|부품명|명칭",
    "material": "material|materials|materialname|materialtype|mat|stock|fabric|werkstoff|matériau|matière|materiale|"
    "materiaal|materiał|материал|матеріал|材料|材质|材質|재질|재료",
    "thickness": "thickness|materialthickness|sheetthickness|thick|thk|dicke|stärke|blechdicke|materialstärke|"
    "épaisseur|espesor|espessura|spessore|dikte|grubość|tloušťka|толщина|товщина|厚度|板厚|厚さ|두께",
    "gauge": "gauge|gage|ga",
    "rotations": "rotations|rotation|rotate|angles|orientations|allowedrotations|drehung|drehungen",
    "turns": "canrotate|mayrotate|rotatable|allowrotation|allowrotate|rotationallowed|canturn|drehbar|вращение|旋转",
    "locked": "norotate|norotation|donotrotate|lockrotation|rotationlocked|oriented",
    "enabled": "enabled|enable|active|include|included|aktiv",
    "disabled": "disabled|disable|skip|exclude|excluded",
    "options": "options|readingoptions|flags|optionen",
    "grain": "grain|graindirection|hasgrain|maserung|faserrichtung|fil|veta|venatura",
    "mirror": "mirror|mirrored|flip|allowmirror|canmirror|spiegeln|miroir|espejo",
    "units": "units|unit|einheit|unité|unidad|unidades|unità",
    "length": "length|len|l|länge|laenge|longueur|largo|longitud|comprimento|lunghezza|lengte|długość|"
    "délka|длина|довжина|长|长度|長度|長さ|길이",
    "width": "width|w|breite|largeur|ancho|largura|larghezza|breedte|szerokość|šířka|ширина|宽|宽度|寬度|幅|폭|너비",
    "height": "height|h|höhe|hoehe|hauteur|alto|altura|altezza|hoogte|wysokość|výška|высота|висота|高|高度|高さ|높이",
}
_TOTALS = ("total", "totals", "sum", "summe", "gesamt", "totale", "итого", "合计", "合計")
_SIDES = ("length", "width", "height")
_SWITCH_WORDS = {
    "enabled": (("enabled", "active", "include", "included"), ("disabled", "inactive", "skip", "exclude", "excluded")),
    "locked": (("locked", "lock", "fixed"), ("free", "unlocked")),
}
"""What says yes and what says no, besides those words."""
_SWITCH_WORDS |= {"disabled": _SWITCH_WORDS["enabled"][::-1], "turns": _SWITCH_WORDS["locked"][::-1]}
_RIVAL_ODDS = 1.0
"""A logarithm. A code page within this of the likeliest is a real rival."""


@dataclass(frozen=True)
class Order:
    """One row."""

    line: int
    quantity: int
    file: Path | None
    size: tuple[float, float] | None
    name: str
    material: Material
    settings: Settings
    """For its drawing."""
    rotations: Rotations
    has_rotations: bool
    grain: float | None
    mirror: bool | None


class _Attempt(NamedTuple):
    table: Table
    orders: list[Order]
    problems: list[str]
    log: Log

    @property
    def words(self) -> list[str]:
        return [word for order in self.orders for word in (order.name, order.material.name)]


def read_job_list(path: Path, settings: Settings, log: Log) -> tuple[list[Order], list[str]]:
    """The good rows, and a message for each bad one. Of several code pages, one that finds the files wins."""
    attempts: list[_Attempt] = []
    for table in read_tables(path, _HEADINGS, _is_header, settings.encoding):
        if any(not own.problems and own.table.odds - table.odds > _RIVAL_ODDS for own in attempts):
            break
        attempts.append(_attempt(path, table, settings, log.blank()))
    if not attempts:
        raise InputError(
            f"{path}: no header row was found; a job list needs the columns file and quantity, "
            "or length, width and quantity"
        )
    best = min(attempts, key=lambda own: (len(own.problems), -len(own.table.columns)))
    if not best.orders and not best.problems:
        raise InputError(f"{path}: the job list has a header but no rows to cut; add a row for each drawing")
    log.absorb(best.log)
    if best.table.unread:
        log.note("columns-left-out", f"the column(s) {', '.join(map(repr, best.table.unread))} are not read")
    if best.table.code_page and not settings.encoding:
        _tell_of_code_page(best, attempts, log)
    if damaged := next((word for word in best.words if "\ufffd" in word), None):
        log.note("code-page", f"a letter of {damaged!r} could not be read; type it again, and save as CSV UTF-8")
    for sheet in best.table.other_sheets:
        log.warn("worksheet-left-out", f"worksheet {sheet} holds a list too, which is left out; save it by itself")
    return best.orders, best.problems


def _tell_of_code_page(best: _Attempt, attempts: list[_Attempt], log: Log) -> None:
    fit = len(best.problems), len(best.table.columns)
    rivals = [own for own in attempts if (len(own.problems), len(own.table.columns)) == fit and own.words != best.words]
    message = f"read in code page {best.table.code_page}"
    if not rivals:
        log.note("code-page", f"{message}; if names look wrong, save it as CSV UTF-8")
        return
    ours, theirs = next(both for both in zip(best.words, rivals[0].words, strict=False) if both[0] != both[1])
    pages = [own.table.code_page for own in (best, *rivals)]
    log.warn(
        "code-page",
        f"{message}, in which a name is {ours!r}; in {pages[1]} it would be {theirs!r}",
        *(answer(f"Read it in {page}", encoding=page, confirms=page == pages[0]) for page in pages),
    )


def _is_total(row: Row, above: list[Row]) -> bool:
    """A last row that is called a total, or holds only the sum of the quantities."""
    if row.cells.keys() == {"quantity"}:
        counts = [own.cells.get("quantity", "") for own in (row, *above)]
        return all(map(str.isdecimal, counts)) and int(counts[0]) == sum(map(int, counts[1:]))
    words = [folded(row.cells[column]) for column in ("file", "name") if column in row.cells]
    return len(words) == 1 and words[0] in _TOTALS


def _is_header(columns: set[str]) -> bool:
    return "quantity" in columns and ("file" in columns or len(columns & {"length", "width", "height"}) >= 2)


def _attempt(path: Path, table: Table, settings: Settings, log: Log) -> _Attempt:
    if table.rows and _is_total(table.rows[-1], table.rows[:-1]):
        log.note("total-row", f"left out the total in line {table.rows.pop().line}")
    table.settle_decimal_mark((*_SIDES, "thickness"))
    if unit := next((table.units[side] for side in _SIDES if side in table.units), None):
        # Beside centimetres, a thickness is nearly always in millimetres.
        table.units = dict.fromkeys([*_SIDES, "thickness"] if unit == "in" else _SIDES, unit) | table.units
    orders, problems = [], []
    for row in table.rows:
        for column in ("enabled", "disabled", "locked"):
            if column in row.cells and _says(row, column) is None:
                said = f"{row.cells[column][:40]!r} under {table.headings[column]}"
                log.note("cell-left-out", f"line {row.line}: {said} is neither yes nor no, and is passed over")
        try:
            if _is_enabled(row):
                orders.append(_order(path, table, row, settings, log))
            else:
                log.note("row-disabled", f"left out line {row.line}, which is switched off", 1)
        except ValueError as error:
            problems.append(f"{path}, line {row.line}: {error}")
    return _Attempt(table, orders, problems, log)


def _says(row: Row, column: str) -> bool | None:
    """A shop may use one of these headings for something else, so what is neither yes nor no says nothing."""
    for answer_given, words in zip((True, False), _SWITCH_WORDS.get(column, ()), strict=False):
        if folded(row.cells.get(column, "")) in words:
            return answer_given
    try:
        return yes_or_no(row.cells[column], column)
    except (KeyError, ValueError):
        return None


def _is_enabled(row: Row) -> bool:
    return _says(row, "enabled") is not False and not _says(row, "disabled")


def _order(path: Path, table: Table, row: Row, settings: Settings, log: Log) -> Order:
    cells = row.cells
    if row.fault:
        raise ValueError(row.fault)
    unit = unit_named(cells["units"]) if folded(cells.get("units", "")) not in ("", "pcs", "ea", "stk") else None
    sides = [column for column in _SIDES if column in table.columns][:2]
    file = size = None
    if "file" in cells:
        file = _find(path.parent, cells["file"])
    elif len(sides) == 2 and all(side in cells for side in sides):
        length, width = (table.length(row, side, unit or settings.units or "mm") for side in sides)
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
    own = _with_options(row, replace(settings, units=unit or settings.units), log)
    grain = _grain(cells["grain"], dict(zip(sides, size, strict=True)) if size else {}) if "grain" in cells else None
    rotations = _rotations(row, has_grain=grain is not None)
    return Order(row.line, quantity, file, size, name, _material(table, row, unit), own, *rotations, grain, mirror)


def _with_options(row: Row, settings: Settings, log: Log) -> Settings:
    """As on the command line or, since a spreadsheet takes a leading dash for a formula, as gap=0.5."""
    text = row.cells.get("options", "").translate(str.maketrans({"–": "--", "—": "--", "“": '"', "”": '"'}))
    if not re.match(r"--\w|[a-z_-]+=", text):
        if text:
            log.note("options", f"line {row.line}: {text[:40]!r} names no option such as --gap 0.5, and is passed over")
        return settings
    try:
        return settings.with_flags(shlex.split(text.replace("\\", "\\\\")))
    except ValueError as error:
        raise ValueError(f"options {text!r}: {error}") from None


def _material(table: Table, row: Row, unit: str | None) -> Material:
    name = " ".join(row.cells.get("material", "").split())
    column = "thickness" if "thickness" in row.cells else "gauge"
    thickness, is_bare_gauge = row.cells.get(column, ""), column == "gauge" and column not in table.units
    word = r"(?:\s*(?:ga|gauge|gage|g|swg)\.?)"
    if gauge := re.fullmatch(rf"#?(\d+)(?:\.0)?{word}{'?' if is_bare_gauge else ''}", thickness, re.IGNORECASE):
        return Material(f"{name} {gauge[1]} gauge".strip())
    if not thickness:
        return Material(name)
    millimetres = round(table.length(row, column, unit or "mm"), 4)
    if not 0 < millimetres < limits.COORDINATE:
        raise ValueError(f"thickness {thickness!r} is not above zero; mend it, or leave it empty")
    return Material(name, millimetres)


def _rotations(row: Row, *, has_grain: bool) -> tuple[Rotations, bool]:
    """The row's angles, and whether it gives any. A plain yes or no gives way to the grain."""
    cells = row.cells
    text = cells.get("rotations", "")
    may_turn = False if folded(text) == "fixed" else _says(row, "rotations")
    if "turns" in cells and (may_turn is not None or not text):
        text, may_turn = cells["turns"], _says(row, "turns")
    if not text and (is_locked := _says(row, "locked")) is not None:
        may_turn = not is_locked
    if may_turn is not None:
        return (None, False) if has_grain else (None if may_turn else (0.0,), True)
    if not text:
        return None, False
    angles = parse_rotations(text)
    if angles and any(0 < angle < 1 for angle in angles):
        raise ValueError(f"rotations {text!r} looks like a list that a spreadsheet took for a number; write 0 180")
    return angles, True


def _grain(text: str, sides: dict[str, float]) -> float | None:
    """Its angle in the part. `sides` are a rectangle's columns, along x and along y; a drawing's length is along x."""
    word = {"l": "length", "lengthwise": "length", "langs": "length", "w": "width"}.get(folded(text), folded(text))
    if word in sides:
        return 90.0 * list(sides).index(word)
    if sides and word in ("length", "long", "short"):
        along_x, along_y = sides.values()
        return 90.0 if (along_y > along_x) != (word == "short") else 0.0
    if word in ("length", "long", "along", "horizontal", "h"):
        return 0.0
    if word in ("width", "height", "short", "across", "cross", "crosswise", "vertical", "v", "quer", "90"):
        return 90.0
    try:
        return 0.0 if folded(text) != "any" and yes_or_no(text, "grain") else None
    except ValueError:
        raise ValueError(f"grain {text!r} is not understood; write yes, no, length or width") from None


def _find(folder: Path, text: str) -> Path:
    """The file that Windows would find: either slash, any letter case, and the extension may be left off."""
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
    for wanted in ((key(name), key(name) + ".dxf"), (key(name) + ".svg",)):
        if found := [entry for entry in folder.iterdir() if key(entry.name) in wanted]:
            break
    return found[0] if len(found) == 1 else None
