import zipfile

import openpyxl
import pytest
import xlwt

import pipeline

HEADER = ["name", "length", "width", "qty", "material", "notes"]
ROWS = [["a", 800, 300.125, 1, "oak"], ["b", 700, 400, 2, None], ["c", 600, 300, 3, "ash"]]


def xlsx(path, rows, merges=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for column, first, last in merges:
        book.active.merge_cells(start_row=first + 1, end_row=last + 1, start_column=column + 1, end_column=column + 1)
    book.save(path)


def xls(path, rows, merges=()):
    book = xlwt.Workbook()
    sheet = book.add_sheet("List", cell_overwrite_ok=True)
    for r, row in enumerate(rows):
        for c, value in enumerate(row):
            sheet.write(r, c, value)
    for column, first, last in merges:
        sheet.write_merge(first, last, column, column, rows[first][column])
    book.save(str(path))


def ods(path, rows, merges=(), repeat=1):
    def cell(r, c, value):
        if any(c == column and first < r <= last for column, first, last in merges):
            return "<t:covered-table-cell/>"
        span = next((last - first + 1 for column, first, last in merges if (column, first) == (c, r)), 1)
        if str(value).startswith("="):
            return f'<t:table-cell t:formula="of:{value}"/>'
        number = f'o:value-type="float" o:value="{value}"' if isinstance(value, int | float) else ""
        shown = "" if value is None else f"<x:p>{round(value) if number else value}</x:p>"
        return f'<t:table-cell t:number-rows-spanned="{span}" {number}>{shown}</t:table-cell>'

    rest = '<t:table-cell t:number-columns-repeated="16000"/>'
    lines = [
        f'<t:table-row t:number-rows-repeated="{repeat if r else 1}">'
        f"{''.join(cell(r, *both) for both in enumerate(row))}{rest}</t:table-row>"
        for r, row in enumerate(rows)
    ]
    spaces = " ".join(
        f'xmlns:{k}="urn:oasis:names:tc:opendocument:xmlns:{v}:1.0"'
        for k, v in zip("otx", ("office", "table", "text"), strict=True)
    )
    empty = f'<t:table-row t:number-rows-repeated="1048000">{rest}</t:table-row>'
    table = f'<t:table t:name="List">{"".join(lines)}{empty}</t:table>'
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("content.xml", f"<o:document-content {spaces}>{table}</o:document-content>")


def read(tmp_path, write, *arguments, **options):
    write(path := tmp_path / f"list.{write.__name__}", *arguments, **options)
    return [(part.id, part.quantity, part.material.name, part.area) for part in pipeline.inspect(path).parts]


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_merged_cell_holds_for_all_its_rows(tmp_path, write):
    expected = [("a", 1, "oak", 240_100), ("b", 2, "oak", 280_000), ("c", 3, "ash", 180_000)]
    assert read(tmp_path, write, [HEADER, *ROWS], [(4, 1, 2)]) == expected


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_row_that_is_merged_to_double_height_counts_once(tmp_path, write):
    rows = [HEADER, [*ROWS[2], "edge it"], [None] * 5 + ["and sand it"]]
    assert read(tmp_path, write, rows, [(column, 1, 2) for column in range(5)]) == [("c", 3, "ash", 180_000)]


@pytest.mark.parametrize("write", [xlsx, ods])
def test_formula_without_a_value_is_an_error_that_names_the_cell_if_that_is_needed(tmp_path, write):
    assert read(tmp_path, write, [HEADER, [*ROWS[2], "=1+1"]]) == [("c", 3, "ash", 180_000)]
    with pytest.raises(pipeline.InputError, match=r"(?s)line 2: cell E2 .*no stored value.*line 3: cell A3"):
        read(tmp_path, write, [HEADER, ["a", 9, 9, 1, "=Z1"], ["=Z2", "=9", "=9", "=1"]])


def test_error_value_is_no_material(tmp_path):
    with pytest.raises(pipeline.InputError, match="cell E2 holds the error #REF!"):
        read(tmp_path, xlsx, [HEADER, ["a", 9, 9, 1, "#REF!"]])


def test_repeated_rows_count_up_to_a_limit(tmp_path):
    assert read(tmp_path, ods, [HEADER, ROWS[2]], repeat=4) == [("c", 12, "ash", 180_000)]
    with pytest.raises(pipeline.InputError, match="limit of 5,000,000 cells"):
        read(tmp_path, ods, [HEADER, ROWS[2]], repeat=10**9)


@pytest.mark.parametrize("start", [b"PK\x03\x04", b"\xd0\xcf\x11\xe0"])
def test_damaged_workbook_is_refused(tmp_path, start):
    (tmp_path / "list.xls").write_bytes(start + b"\0" * 600)
    with pytest.raises(pipeline.InputError, match=r"list\.xls: .*damaged"):
        pipeline.inspect(tmp_path / "list.xls")
