import openpyxl
import pytest

import pipeline
from tests.drawings import TRIANGLE, Sketch

CLEAN = """file,name,quantity,material,thickness,length,width
parts/Träger.dxf,Träger,4,Stahl,1.5,,
,Blende,12,Stahl,2,120.5,40
"""
EXPECTED = [("Träger", 4, ("Stahl", 1.5), 2400), ("Blende", 12, ("Stahl", 2), 4820)]


@pytest.fixture
def read(tmp_path):
    (tmp_path / "parts").mkdir()
    for name in ("Träger", "Косынка"):
        Sketch(tmp_path / f"parts/{name}.dxf").ring(TRIANGLE).save()

    def read(content, **options):
        (tmp_path / "list.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return pipeline.inspect(tmp_path / "list.csv", **options)

    return read


def summary(job):
    return [(part.id, part.quantity, part.material, part.area) for part in job.parts]


SAVINGS = {
    "clean": CLEAN,
    **{encoding: CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252", "cp850")},
    "a total": CLEAN + "Total,,16,,,,\n",
    "a stray byte": b"Order \xa7 17\n" + CLEAN.encode(),
    "full-width digits": CLEAN.replace("12,", "１２,"),
    "tabs and CRLF": CLEAN.replace(",", "\t").replace("\n", "\r\n"),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".5", ",5"),
    "quoted decimal commas": CLEAN.replace("1.5", '"1,5"').replace("120.5", '"120,5"'),
    "title and empty rows": "sep=,\nOrder 17, for Monday\n\n" + CLEAN.replace("\n", "\n,,,,,,\n\n"),
    "Windows path": CLEAN.replace("parts/Träger.dxf", ".\\PARTS\\träger.DXF"),
    "other headings": "Notes, QTY. ,Part Name,Thk (mm),Width,Length,MATERIAL,File Name\n"
    "x,4.0,Träger,1.5,,,Stahl,parts/Träger\nurgent,12 pcs, Blende ,2 mm,40,120.5,STAHL,\n",
}


@pytest.mark.parametrize("how", SAVINGS)
def test_list_reads_the_same_however_it_was_saved(read, how):
    job = read(SAVINGS[how])
    assert summary(job) == EXPECTED
    assert not job.warnings


def test_code_page_is_the_one_that_finds_the_files(read):
    assert read("file;qty\nparts/Косынка.dxf;3\n".encode("cp1251")).parts[0].id == "Косынка"


def test_workbook(read, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Cover page"])
    sheet = book.create_sheet("List")
    for row in [
        ["Order 17"],
        [],
        CLEAN.split("\n")[0].split(","),
        ["parts\\Träger.dxf", "Träger", 4.0, "Stahl", 1.5],
        [None, "Blende", 12, "Stahl", 2, 120.5, 40],
    ]:
        sheet.append(row)
    book.save(tmp_path / "list.xlsx")
    assert summary(pipeline.inspect(tmp_path / "list.xlsx")) == EXPECTED


def test_rows_own_settings_win(read):
    rows = ['a,"0,90",,yes,', "b,,yes,no,in", "c,any,,,", "d,,width,,", "e,,no,,"]
    job = read(
        "file,qty,name,rotations,grain,mirror,units\n" + "".join(f"parts/Träger.dxf,2,{row}\n" for row in rows),
        rotations="0",
        copies=3,
    )
    assert [part.rotations for part in job.parts] == [(0, 90), (0, 180), None, (90, 270), (0,)]
    assert [part.mirror for part in job.parts] == [True, False, False, False, False]
    assert job.parts[1].area == pytest.approx(2400 * 25.4**2)
    assert {part.quantity for part in job.parts} == {6}


def test_all_bad_rows_and_files_are_named_in_one_go(read, tmp_path):
    (tmp_path / "empty.dxf").touch()
    rows = [
        "gone.dxf,1",
        "parts/Träger.dxf,many",
        "parts/Träger.dxf,2",
        "",
        "parts/Träger.dxf,2.5",
        "empty.dxf,1",
        ",3",
        "parts/Träger.dxf,1,0",
        "parts/Träger.dxf,1e12",
    ]
    with pytest.raises(pipeline.InputError) as raised:
        read("file,quantity\n" + "\n".join(rows))
    lines = {int(line.split("line ")[1].split(":")[0]): line for line in str(raised.value).splitlines()}
    words = {2: "gone.dxf", 3: "'many'", 6: "'2.5'", 7: "is empty", 8: "no file", 9: "more cells", 10: "limits"}
    assert lines.keys() == words.keys()
    assert all(word in lines[line] for line, word in words.items())


@pytest.mark.parametrize(
    "text", ["length;width;qty\n1.200;400;1", 'length,width,qty\n"1,200",400,1', "length;width;qty\n12;4;1.000"]
)
def test_number_that_can_be_read_two_ways_is_refused(read, text):
    with pytest.raises(pipeline.InputError, match=r"line 2: .*two ways"):
        read(text)


def test_other_numbers_settle_the_decimal_mark(read):
    assert summary(read("length;width;qty\n1.200;40,5;2.500"))[0][1::2] == (2500, 1200 * 40.5)
