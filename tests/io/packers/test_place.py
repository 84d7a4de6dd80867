import importlib
import json
import shutil
import sys
from collections import Counter
from pathlib import Path

import pytest
import rectpack
import shapely

import pipeline
from pipeline import limits
from tests import references
from tests.drawings import TRIANGLE, box, instance, rows, snapshot, table, totals

FORMAT_1 = Path(__file__).parents[2] / "fixtures" / "format-1"


def through_rectpack(folder, answer, width, height, spacing, margin):
    """Whole thousandths of the cut list's unit."""
    packer, sizes = rectpack.newPacker(), {}
    for row in rows(folder / "clusters.csv"):
        sizes[row["cluster"]] = [round((float(row[side]) + spacing) * 10_000) for side in ("width", "height")]
        for _ in range(int(row["quantity"])):
            packer.add_rect(*sizes[row["cluster"]], row["cluster"])
    packer.add_bin(*(int((side - 2 * margin + spacing) * 10_000) for side in (width, height)), count=100)
    packer.pack()
    lines = [
        f"{b + 1},{name},{x / 1e4 + margin},{y / 1e4 + margin},{int(w != sizes[name][0])}"
        for b, x, y, w, _, name in packer.rect_list()
    ]
    answer.write_text("\n".join(["sheet,cluster,x,y,turned", *lines]))
    return answer


def sheets_of(folder):
    return pipeline.inspect(sorted(folder.glob("sheet-*.dxf")))


def test_job_goes_through_rectpack_with_only_the_moved_folder(samples, tmp_path):
    shutil.copytree(samples, tmp_path / "source")
    job = pipeline.pair(tmp_path / "source/brackets.csv", tmp_path / "out", spacing=2, margin=5)
    shutil.rmtree(tmp_path / "source")
    moved = (tmp_path / "out").rename(tmp_path / "moved")
    pipeline.place(moved, through_rectpack(moved, moved / "answer.csv", 1200, 800, 2, 5), sheet="1200x800")
    assert len(references.checked(moved)["sheets"]) == 2
    assert totals(sheets_of(moved)) == pytest.approx(totals(job), rel=1e-5)


def test_answer_to_an_inch_cut_list_is_in_inches(samples, tmp_path):
    pipeline.pair(samples / "stairs.dxf", tmp_path, spacing="1/8in", cut_list_units="in", sheet="96x48in")
    pipeline.place(tmp_path, through_rectpack(tmp_path, tmp_path / "answer.csv", 96, 48, 0.125, 0))
    assert references.checked(tmp_path)["sheets"][0]["width"] == pytest.approx(2438.4)


def through_packingsolver(solver, folder, answer):
    module = importlib.import_module(f"packingsolver.{solver}")
    builder = module.InstanceBuilder()
    builder.read_item_types(str(folder / "packingsolver-items.csv"))
    builder.read_bin_types(str(folder / "packingsolver-bins.csv"))
    builder.read_parameters(str(folder / "packingsolver-parameters.csv"))
    parameters = module.OptimizeParameters()
    parameters.time_limit, parameters.verbosity_level = 4, 0
    module.optimize(builder.build(), parameters).solution.write(str(answer))


@pytest.mark.skipif(sys.version_info < (3, 12), reason="PyPI's packingsolver needs Python 3.12")
@pytest.mark.parametrize("solver", ["rectangle", "rectangleguillotine"])
@pytest.mark.parametrize("rotations", ["any", "0,180"])
def test_job_goes_through_packingsolver(samples, tmp_path, solver, rotations):
    options = {"spacing": 2.345, "margin": 5.5, "sheet": "48x30in", "rotations": rotations, "copies": 3}
    job = pipeline.pair(samples / "brackets.csv", tmp_path, export="packingsolver", **options)
    through_packingsolver(solver, tmp_path, tmp_path / "answer.csv")
    pipeline.place(tmp_path, tmp_path / "answer.csv", sheet="48x30in")
    references.checked(tmp_path)
    assert totals(sheets_of(tmp_path)) == pytest.approx(totals(job), rel=1e-5)


@pytest.mark.skipif(sys.version_info < (3, 12), reason="PyPI's packingsolver needs Python 3.12")
@pytest.mark.parametrize("solver", ["rectangle", "rectangleguillotine"])
def test_packingsolver_chooses_among_the_rows_of_a_stock_list(tmp_path, solver):
    """Six doors: two on the offcut, whose grain runs along y, and four on the small sheet."""
    out = tmp_path / "out"
    job = table(tmp_path / "job.csv", "name,length,width,qty,grain", "door,700,400,6,length")
    rack = table(
        tmp_path / "rack.csv",
        *("name,length,width,qty,cost,offcut", "large,2500,1250,,100,no", "small,1450,850,3,40,no"),
        "end,830,730,1,,yes",
    )
    rack.write_text(rack.read_text().replace("offcut", "offcut,grain").replace("yes", "yes,width"))
    pipeline.pair(job, out, stock=rack, spacing=3, margin=5, export="packingsolver", cuts="saw", stages=3)
    through_packingsolver(solver, out, tmp_path / "answer.csv")
    result = pipeline.place(out, tmp_path / "answer.csv")
    assert all(sheet["cuts"] for sheet in references.checked(out)["sheets"])
    assert Counter(sheet.stock for sheet in result.sheets) == {"end": 1, "small": 1}


@pytest.fixture
def two_plates(tmp_path):
    """C1, 100 x 50, twice, which may not turn."""
    path = instance(tmp_path / "job.json", (box(100, 50), 2, [0]))
    pipeline.pair(path, tmp_path / "out", spacing=2, margin=5, sheet="300x200", export=["packingsolver"])

    def place(text):
        (tmp_path / "answer.csv").write_bytes(text.encode() if isinstance(text, str) else text)
        return pipeline.place(tmp_path / "out", tmp_path / "answer.csv", sheet="300x200")

    return place


HEADER = "sheet,cluster,x,y,turned\n"


@pytest.mark.parametrize(
    "text",
    [
        HEADER + "1,C1,5,5,0\n1,C1,107.5,5,0\n",
        "Layout\n\nTurned;Y;X;Cluster;Sheet;Note\nFALSE;5;107,5;c1;0;x\n\nno;5,0;5;C1;0;\n".encode("utf-16"),
        "TYPE,ID,COPIES,BIN,X,Y,LX,LY\nBIN,0,1,0,0,0,292000,192000\nITEM,0,1,0,0,0,102000,52000\nITEM,0,1,0,102500,0,102000,52000\n",
        "PLATE_ID,COPIES,NODE_ID,X,Y,WIDTH,HEIGHT,TYPE,CUT,PARENT\n0,1,0,0,0,292000,192000,0,0,\n"
        "0,1,1,0,0,102000,52000,0,1,0\n0,1,2,102000,0,500,52000,-1,1,0\n0,1,3,102500,0,102000,52000,0,1,0\n",
    ],
)
def test_answers_in_every_form(two_plates, text):
    assert [(p.left, p.bottom) for p in two_plates(text).sheets[0].placements] == [(5, 5), (107.5, 5)]


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("1,C1,5,5,0", "C1 is placed 1 times, not 2: 1 missing"),
        ("1,C1,5,5,0\n2,C1,5,5,0\n3,C1,5,5,0", "C1 .* 1 surplus"),
        ("1,C1,5,5,0\n1,C1,100,5,0", r"sheet 1: C1 at \(5, 5\) overlaps C1 at \(100, 5\) by 5 mm"),
        ("1,C1,5,5,0\n1,C1,106,5,0", "is 1 mm from C1 .* spacing of 2"),
        ("1,C1,5,5,0\n2,C1,5,5,1", "sheet 2: C1 .* is turned"),
        ("1,C1,5,5,0\n1,C1,196,5,0", "C1 .* 1 mm outside the 5 mm margin"),
        ("1,C1,5,5,0\n1,C9,5,90,0", "line 3: there is no cluster C9"),
        ("1,C1,nan,5,0\n1,C1,5,,0", "(?s)line 2: x 'nan'.*line 3: y ''"),
        ("1,C1,5,5,0\n1,,5,90,0", "line 3: the cell for 'cluster' is empty"),
        ("1,C1,5,5,0\n1,C1,107,5,5,0", "line 3: the row has more cells"),
        ("1,C1,5,5,0\n1,C1,9000000000000,9000000000000,0", "line 3: C1 .* far off any sheet"),
        ("", "places nothing"),
    ],
)
def test_bad_answer_is_refused_by_name_and_changes_nothing(two_plates, tmp_path, lines, words):
    before = snapshot(tmp_path / "out")
    with pytest.raises(pipeline.InputError, match=words):
        two_plates(HEADER + lines)
    assert snapshot(tmp_path / "out") == before


def test_materials_may_not_share_a_sheet_and_are_exported_apart(tmp_path):
    (tmp_path / "job.csv").write_text("length,width,qty,material\n10,10,1,oak\n20,20,1,ash\n")
    result = pipeline.pair(tmp_path / "job.csv", tmp_path / "out", sheet="99x99", export="packingsolver,sparrow")
    assert {"packingsolver-1-items.csv", "packingsolver-2-items.csv", "sparrow-2.json"} < set(result.files)
    (tmp_path / "answer.csv").write_text(HEADER + "1,C1,0,0,0\n1,C2,50,0,0")
    with pytest.raises(pipeline.InputError, match="different materials"):
        pipeline.place(tmp_path / "out", tmp_path / "answer.csv")


def test_exports_round_items_up_and_bins_down(tmp_path):
    path = instance(tmp_path / "job.json", (box(100.0004, 50), 3, [0, 180]), (TRIANGLE, 2, None))
    exports = ["packingsolver", "cutlist-optimizer", "sparrow"]
    pipeline.pair(path, tmp_path, sheet="999.9999x500", spacing=2, margin=5, export=exports, cut_list_units="in")
    assert rows(tmp_path / "packingsolver-items.csv")[1] == {
        "WIDTH": "102001",
        "HEIGHT": "52000",
        "COPIES": "3",
        "ORIENTED": "1",
    }
    assert rows(tmp_path / "packingsolver-bins.csv") == [{"WIDTH": "991999", "HEIGHT": "492000", "COPIES": "4"}]
    assert rows(tmp_path / "cutlist-optimizer-grain.csv")[0] == {
        "Length": "3.9371",
        "Width": "1.9686",
        "Qty": "3",
        "Label": "0",
        "Enabled": "true",
        "Material": "",
    }
    assert (tmp_path / "clusters.csv").read_text().startswith("cluster,width,height,quantity,can_turn")
    sparrow = json.loads((tmp_path / "sparrow.json").read_bytes())
    assert sparrow["strip_height"] == 492
    assert [(item["id"], item["demand"], item.get("allowed_orientations")) for item in sparrow["items"]] == [
        (0, 1, None),
        (1, 3, [0, 180]),
    ]
    assert shapely.Polygon(sparrow["items"][1]["shape"]["data"]).bounds == pytest.approx((-1, -1, 101.0004, 51))


def test_folder_of_format_1_always_opens(tmp_path):
    """The fixture is what the first release wrote. It is never written again."""
    folder = shutil.copytree(FORMAT_1, tmp_path / "out")
    result = pipeline.place(folder, folder / "placements.csv", sheet="1200x800")
    references.checked(folder)
    assert {part.id: part.quantity for part in result.parts} == {"gusset": 4, "bracket": 2, "cam": 1, "shim": 2}
    assert totals(sheets_of(folder)) == pytest.approx(totals(result), rel=1e-5)
    text = (folder / "sheet-001.dxf").read_text(encoding="utf-8")
    assert all(f"\n{word}\n" in text for word in ("ARC", "CIRCLE", "ELLIPSE", "SPLINE", "MTEXT", "G-180", "DASHED"))


def _changed(change):
    def edit(data):
        record = json.loads(data)
        change(record)
        return json.dumps(record).encode()

    return edit


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda data: data[: len(data) // 2], "not valid JSON"),
        (lambda data: b"[]", "damaged"),
        (_changed(lambda r: r.update(format=2)), "format 2 is newer"),
        (_changed(lambda r: r.pop("clusters")), "damaged"),
        (_changed(lambda r: r.update(spacing="wide")), "damaged"),
        (_changed(lambda r: r["parts"][0].update(quantity=99)), "damaged .*99"),
        (_changed(lambda r: r["parts"][0]["entities"][0][2].pop()), "damaged"),
        (_changed(lambda r: r["clusters"][0].update(width=1)), "damaged .*rectangle"),
    ],
)
def test_damaged_or_newer_result_is_refused_by_name(tmp_path, damage, words):
    folder = shutil.copytree(FORMAT_1, tmp_path / "out")
    (folder / "result.json").write_bytes(damage((folder / "result.json").read_bytes()))
    with pytest.raises(pipeline.InputError, match=f"result.json.*{words}"):
        pipeline.place(folder, folder / "placements.csv", sheet="1200x800")


@pytest.mark.parametrize("word", ["90", "1", "yes", "90.0", "90°"])
def test_quarter_turn_in_every_spelling(tmp_path, word):
    pipeline.pair(instance(tmp_path / "job.json", (box(100, 50), 1, [0, 90])), tmp_path / "out")
    (tmp_path / "answer.csv").write_text(f"{HEADER}1,C1,5,5,{word}", encoding="utf-8")
    (sheet,) = pipeline.place(tmp_path / "out", tmp_path / "answer.csv", sheet="200x200").sheets
    ((part, pose),) = sheet.members()
    assert shapely.Polygon(pose.apply(part.outline)).bounds == (5, 5, 55, 105)


@pytest.mark.parametrize(
    "item",
    [
        "0,1,0,0,0,101000,52000",
        "0,1,0,0,0,103000,52000",
        "1,1,0,0,0,102000,52000",
        "2,1,0,0,0,102000,52000",
        "-1,1,0,0,0,102000,52000",
    ],
)
def test_answer_to_another_export_is_refused(two_plates, item):
    with pytest.raises(pipeline.InputError, match=r"line 2: .*another export"):
        two_plates(f"TYPE,ID,COPIES,BIN,X,Y,LX,LY\nITEM,{item}\nITEM,0,1,0,150000,0,102000,52000\n")


RECTANGLE = "TYPE,ID,COPIES,BIN,X,Y,LX,LY\n"
GUILLOTINE = "PLATE_ID,COPIES,NODE_ID,X,Y,WIDTH,HEIGHT,TYPE,CUT,PARENT\n"


def layouts(result):
    return [[placement.bounds for placement in sheet.placements] for sheet in result.sheets]


@pytest.mark.parametrize(
    "text",
    [
        RECTANGLE + "BIN,0,2,0,0,0,292000,192000\nDEFECT,0,1,0,0,0,9,9\nITEM,0,2,0,0,0,102000,52000\n",
        GUILLOTINE + "0,2,0,0,0,292000,192000,0,0,\n0,2,1,0,0,102000,52000,0,1,0\n",
        "TYPE,ID,BIN,X,Y,LX,LY\nBIN,0,0,0,0,292000,192000\nITEM,0,0,0,0,102000,52000\nITEM,0,1,0,0,102000,52000\n",
        RECTANGLE + "BIN,0,0,0,0,0,292000,192000\nITEM,0,1,0,9000,0,102000,52000\n"
        "BIN,0,2,1,0,0,292000,192000\nITEM,0,1,1,0,0,102000,52000\n",
    ],
    ids=["rectangle", "guillotine", "once if not told", "not at all"],
)
def test_solvers_sheet_is_cut_as_often_as_its_bin_says(two_plates, text):
    assert layouts(two_plates(text)) == [[(5, 5, 105, 55)]] * 2


def test_answer_of_too_many_copies_is_refused_before_they_are_made(two_plates):
    items = "ITEM,0,1,0,0,0,102000,52000\nITEM,0,1,0,102000,0,102000,52000\n"
    with pytest.raises(pipeline.InputError, match="more than the limit"):
        two_plates(f"{RECTANGLE}BIN,0,{limits.PARTS_ON_SHEETS // 2 + 1},0,0,0,292000,192000\n{items}")


@pytest.mark.parametrize(
    "text",
    [
        RECTANGLE + "ITEM,0,1,0,0,0,50000,100000\nITEM,1,1,0,60000,0,40000,20000\n",
        GUILLOTINE + "0,1,1,0,0,50000,100000,0,1,0\n0,1,2,60000,0,40000,20000,1,1,0\n",
    ],
    ids=["rectangle", "guillotine"],
)
def test_solvers_item_is_turned_if_its_sides_are_swapped(tmp_path, text):
    path = instance(tmp_path / "job.json", (box(100, 50), 1, [0, 90]), (box(20, 40), 1, [0, 90]))
    paired = pipeline.pair(path, tmp_path, sheet="300x200", export="packingsolver", max_cluster=1)
    assert [(cluster.width, cluster.height) for cluster in paired.clusters] == [(100, 50), (20, 40)]
    (tmp_path / "answer.csv").write_text(text)
    assert layouts(pipeline.place(tmp_path, tmp_path / "answer.csv")) == [[(0, 0, 50, 100), (60, 0, 100, 20)]]


def test_solvers_answer_keeps_the_scale_of_the_export_on_another_sheet(two_plates, tmp_path):
    """Exported for 300 x 200, in thousandths. For a sheet of 3000 it would have been hundredths."""
    (tmp_path / "answer.csv").write_text(RECTANGLE + "ITEM,0,1,0,0,0,102000,52000\nITEM,0,1,0,0,52000,102000,52000\n")
    for _ in range(2):
        result = pipeline.place(tmp_path / "out", tmp_path / "answer.csv", sheet="3000x200")
        assert layouts(result) == [[(5, 5, 105, 55), (5, 57, 105, 107)]]
        assert result.sheets[0].width == 3000


@pytest.mark.parametrize(("stock", "units", "width"), [({"strip": 200}, 1000, 110), ({"sheet": "3000x200"}, 100, 3000)])
def test_scale_is_set_by_the_height_of_a_strip_or_the_longer_side_of_a_sheet(tmp_path, stock, units, width):
    path = instance(tmp_path / "job.json", (box(100, 50), 1, [0]))
    pipeline.pair(path, tmp_path, margin=5, export="packingsolver", **stock)
    (tmp_path / "answer.csv").write_text(f"{RECTANGLE}ITEM,0,1,0,0,{7 * units},{100 * units},{50 * units}\n")
    result = pipeline.place(tmp_path, tmp_path / "answer.csv")
    assert layouts(result) == [[(5, 12, 105, 62)]]
    assert result.sheets[0].width == width


def test_solver_gives_one_answer_for_each_material(tmp_path):
    (tmp_path / "job.csv").write_text("length,width,qty,material\n20,20,1,ash\n10,10,1,oak\n")
    pipeline.pair(tmp_path / "job.csv", tmp_path / "out", sheet="300x200", export="packingsolver")
    ash, oak = tmp_path / "ash.csv", tmp_path / "oak.csv"
    ash.write_text(RECTANGLE + "ITEM,0,1,0,0,0,20000,20000\n")
    oak.write_text(RECTANGLE + "ITEM,0,1,0,0,0,10000,10000\n")
    assert layouts(pipeline.place(tmp_path / "out", [ash, oak])) == [[(0, 0, 20, 20)], [(0, 0, 10, 10)]]
    for answers in ([ash], [ash, oak, oak]):
        with pytest.raises(pipeline.InputError, match="one answer for each"):
            pipeline.place(tmp_path / "out", answers)


def test_sheets_follow_their_labels_whatever_other_columns_there_are(two_plates):
    result = two_plates("sheet,cluster,x,y,turned,width\nBoard 10,C1,9,5,0,100\nBoard 9,C1,5,5,0,100\n")
    assert layouts(result) == [[(5, 5, 105, 55)], [(9, 5, 109, 55)]]


def test_edited_cut_list_is_left_as_it_is(two_plates, tmp_path):
    (tmp_path / "out/clusters.csv").write_text("my notes")
    assert len(two_plates(HEADER + "1,C1,5,5,0\n2,C1,5,5,0").sheets) == 2
    assert (tmp_path / "out/clusters.csv").read_text() == "my notes"


@pytest.fixture
def from_the_rack(tmp_path):
    """Three plates of 100 x 50, one offcut that holds one, and sheets."""
    job = table(tmp_path / "job.csv", "name,length,width,qty", "Door,100,50,3")
    rack = table(tmp_path / "rack.csv", "name,length,width,qty,offcut", "sheet,300,200,2,no", "end,110,60,1,yes")
    pipeline.pair(job, tmp_path / "out", stock=rack, export="cutlist-optimizer")
    return lambda *lines, **options: pipeline.place(tmp_path / "out", table(tmp_path / "a.csv", *lines), **options)


def test_sheet_of_an_answer_is_the_cheapest_that_holds_it_unless_the_answer_names_one(from_the_rack):
    result = from_the_rack(HEADER, "1,Door,0,0,0", "2,C1,0,0,0", "3,door,150,0,0")
    assert [sheet.stock for sheet in result.sheets] == ["end", "sheet", "sheet"]
    result = from_the_rack(HEADER.strip() + ",stock", "1,C1,0,0,0,Sheet", "2,C1,0,0,0,sheet", "3,C1,0,0,0,end")
    assert [sheet.stock for sheet in result.sheets] == ["sheet", "sheet", "end"]


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["1,C1,0,0,0,end", "2,C1,0,0,0,end", "3,C1,0,0,0,"], "2 of end are cut, but the stock has 1"),
        (["1,C1,150,0,0,", "2,C1,150,0,0,", "3,C1,150,0,0,"], "3 of sheet are cut, but the stock has 2"),
        (["1,C1,0,0,0,plank"], "line 2: there is no stock plank; use one of sheet, end"),
        (["1,C1,0,0,0,end", "1,C1,0,0,0,sheet"], "line 3: sheet 1 is of other stock"),
    ],
)
def test_answer_keeps_to_the_stock(from_the_rack, lines, words):
    with pytest.raises(pipeline.InputError, match=words):
        from_the_rack(HEADER.strip() + ",stock", *lines)


def test_place_finds_the_cuts_or_says_that_there_are_none(tmp_path):
    out, answer = tmp_path / "out", tmp_path / "answer.csv"
    pipeline.pair(
        table(tmp_path / "job.csv", "length,width,qty", "200,100,4"), out, sheet="400x400", max_cluster=1, spacing=0
    )
    table(answer, HEADER, "1,C1,0,0,0", "1,C1,200,0,1", "1,C1,100,200,0", "1,C1,0,100,1")
    assert "--cuts saw" in next(n.message for n in pipeline.place(out, answer).notes if n.code == "not-sawable")
    with pytest.raises(pipeline.InputError, match="sheet 1: it cannot be sawn"):
        pipeline.place(out, answer, cuts="saw")
    table(answer, HEADER, "1,C1,0,0,0", "1,C1,200,0,0", "1,C1,0,100,0", "1,C1,200,100,0")
    with pytest.raises(pipeline.InputError, match="can be sawn, but not in 1 stage"):
        pipeline.place(out, answer, cuts="saw", stages=1)
    result = pipeline.place(out, answer, cuts="saw")
    assert not result.notes
    assert len(references.checked(out)["sheets"][0]["cuts"]) == 4


def test_cutlist_optimizer_gets_names_and_materials_and_the_grain_apart(tmp_path):
    job = table(
        tmp_path / "job.csv", "name,length,width,qty,material,grain", "Door,700,400,2,oak,yes", "Back,600,300,1,oak,"
    )
    pipeline.pair(job, tmp_path / "out", export="cutlist-optimizer")
    found = {
        name: [
            (row["Label"], row["Material"], row["Qty"]) for row in rows(tmp_path / f"out/cutlist-optimizer{name}.csv")
        ]
        for name in ("", "-grain")
    }
    assert found == {"": [("Back", "oak", "1")], "-grain": [("Door", "oak", "2")]}
