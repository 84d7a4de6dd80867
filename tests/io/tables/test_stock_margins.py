import pytest

import pipeline
from pipeline.errors import InputError
from pipeline.io.inputs import Inputs
from pipeline.settings import checked
from tests import references
from tests.drawings import Sketch, keywords, table

HEADER, JOBS = "length,width,margin", (7, 8, 9, 11)


@pytest.fixture
def read(tmp_path):
    def read(*lines, **options):
        return Inputs(checked(stock=table(tmp_path / "stock.csv", *lines), margins=JOBS, **options)).read_stock()

    return read


@pytest.mark.parametrize(
    ("cell", "margins"),
    [
        *((cell, (1, 2, 3, 4)) for cell in ("1,2,3,4", "1, 2, 3, 4", "1;2;3;4", "1 2 3 4", "1 mm 2 mm 3 mm 4 mm")),
        *((cell, (5, 100, 200, 300)) for cell in ("5,100,200,300", "5 100 200 300")),
        *((cell, (1.5, 2.5, 0, 4)) for cell in ("1,5; 2,5; 0; 4", "1,5 2,5 0 4", "1,5, 2,5, 0, 4", "1.5,2.5,0,4")),
        *((cell, (38.1, 0, 6.35, 25.4)) for cell in ("1 1/2,0,1/4,1 in", "1 1/2 0 1/4 1″", "1½″ 0 ¼″ 25.4mm")),
        ("2,5", (2.5,) * 4),
        ("1", (1,) * 4),
        ("1 cm", (10,) * 4),
        ("1 1/2", (38.1,) * 4),
        *((cell, (0,) * 4) for cell in ("0", "none", "no")),
    ],
)
def test_row_has_one_margin_or_four(read, cell, margins):
    (item,) = read(HEADER, f'2000,1000,"{cell}"').stock_items()
    assert (item.margins, item.has_own_margins, item.details) == (pytest.approx(margins), True, ())


@pytest.mark.parametrize("cell", ["", "-", "yes"])
def test_row_without_a_margin_has_the_jobs(read, cell):
    (item,) = read(HEADER, f"2000,1000,{cell}").stock_items()
    assert (item.margins, item.has_own_margins) == (JOBS, False)


@pytest.mark.parametrize(
    ("lines", "margin"),
    [
        (("length,width,trim,units", "96,48,0.5,in"), 12.7),
        (("Length (in),Width,Margins", "96,48,0.5"), 12.7),
        (("size,Edge trim", "244x122cm,0.5"), 5),
        (("Length (in),Width,Trim (mm)", "96,48,5"), 5),
        (("length,width,trim,units", "96,48,5mm,in"), 5),
        (("Länge;Breite;Besäumung", "2800;2070;7,5"), 7.5),
    ],
)
def test_margin_is_in_the_unit_of_its_row_unless_it_names_one(read, lines, margin):
    assert read(*lines).stock_items()[0].margins == pytest.approx((margin,) * 4)


def test_columns_for_single_sides_win_over_the_rows_margin_and_the_jobs(read):
    header = "length,width,Top trim,Trim bottom,Left margin,Trim (right),trim"
    found = read(header, "900,800,4,2,1,3,", "900,800,0,,,,", "900,800,,,1,,5", "900,800,,,,,")
    assert [item.margins for item in found.stock_items()] == [(1, 2, 3, 4), (7, 8, 9, 0), (1, 5, 5, 5), JOBS]
    assert not found.findings().warnings


@pytest.mark.parametrize("heading", ["Length Trim 1", "Edge trim long", "Besäumung längs"])
def test_trim_whose_side_is_not_known_is_a_warning(read, heading):
    lines = f"length,width,{heading}", "2000,1000,12"
    (warning,) = read(*lines).findings().warnings
    assert "reads like a margin" in warning.message
    taken, passed = (read(*lines, **keywords(remedy.options)) for remedy in warning.remedies)
    assert (taken.stock_items()[0].margins, passed.stock_items()[0].margins) == ((12,) * 4, JOBS)
    assert not taken.findings().warnings + passed.findings().warnings


def test_profit_is_no_margin(read):
    found = read("length,width,Profit margin", "2000,1000,35")
    assert (found.stock_items()[0].margins, found.findings().warnings) == (JOBS, ())


@pytest.mark.parametrize("cell", ["1,2,3", "1 2", "1 1/2 0 0", "1,2,3,4,5", "1,2,,4", "-3", "1,2,-3,4", "15%", "1e999"])
def test_bad_margin_is_refused_with_its_line_and_a_remedy(read, cell):
    with pytest.raises(InputError, match=r"stock.csv, line 3: margin .*; write .*--stock-columns margin=note"):
        read(HEADER, "2000,1000,5", f'2000,1000,"{cell}"').stock_items()


def test_margins_that_leave_nothing_are_refused(read, tmp_path):
    assert read(HEADER, '2000,100,"60,0,60,99"').stock_items()[0].room == (1880, 1)
    with pytest.raises(InputError, match=r"line 2: .*0,60,0,40 mm leaves nothing of the 2000 x 100 mm sheet; give"):
        read(HEADER, '2000,100,"0,60,0,40"').stock_items()
    Sketch(tmp_path / "end.dxf").ring([(0, 0), (300, 0), (0, 100)]).save()
    with pytest.raises(InputError, match=r"line 2: .*50 mm leaves nothing of the 300 x 100 mm"):
        read("file,margin", "end.dxf,50").stock_items()


@pytest.mark.parametrize("cuts", ["any", "saw", "straight"])
def test_whole_sheet_is_cut_from_the_row_that_needs_no_trim(tmp_path, cuts):
    job = table(tmp_path / "job.csv", "name,quantity,length,width", "wall,2,2440,1220", "s,2,2440,300", "b,2,500,400")
    stock = table(tmp_path / "stock.csv", "name,length,width,margin", "rough,2440,1220,10", "clean,2440,1220,0")
    result = pipeline.nest(job, tmp_path / "out", stock=stock, margin=20, spacing=3, cuts=cuts)
    assert [sheet.stock for sheet in result.sheets] == ["clean"] * 3
    references.checked(tmp_path / "out")
