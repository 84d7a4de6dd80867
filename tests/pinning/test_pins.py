"""Pinned copies stay where they are, and the rest is nested round them."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest
import shapely
from shapely import ops

import pipeline
from pipeline import verify
from pipeline.model import Member, Pin
from tests import references
from tests.drawings import ELL, TRIANGLE, Sketch, box, codes, cut_up, instance, rows, snapshot, table, turned

HEADER = "sheet,part,x,y,angle"
PLATES = "name,length,width,quantity", "big,400,300,2", "small,100,50,3"


def places(folder):
    columns = "sheet", "stock", "part", "x", "y", "angle", "mirror"
    return [tuple(row[column] for column in columns) for row in rows(folder / "parts.csv")]


def saved(path, lines):
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, lines[0].keys())
        writer.writeheader()
        writer.writerows(lines)
    return path


@pytest.fixture
def nest(tmp_path):
    def nest(*pins, job=PLATES, header=HEADER, **options):
        options = ({} if {"stock", "strip"} & options.keys() else {"sheet": "1000x500"}) | {"effort": 0.1} | options
        pin = table(tmp_path / "pins.csv", header, *pins)
        result = pipeline.nest(table(tmp_path / "job.csv", *job), tmp_path / "out", pin=pin, **options)
        references.checked(tmp_path / "out")
        return result

    return nest


@pytest.fixture
def refusal(nest, tmp_path):
    def refusal(*pins, **options):
        with pytest.raises(pipeline.InputError) as caught:
            nest(*pins, **options)
        assert not (tmp_path / "out").exists()
        return [line.partition("pins.csv, ")[2] or line for line in str(caught.value).splitlines()]

    return refusal


@pytest.mark.parametrize(
    "options",
    [
        {"sheet": "700x500", "mirror": True},
        {"sheet": "700x500", "output_units": "in", "margins": "5,10,0,3"},
        {"strip": 400, "margin": 4},
        {"sheet": "700x500", "cuts": "saw", "stages": 3, "first_cut": "rip", "margin": 5},
        {"sheet": "700x500", "cuts": "straight"},
    ],
    ids=["mirrored", "inches", "roll", "saw", "straight"],
)
def test_added_part_leaves_every_earlier_one_where_it_was(samples, tmp_path, options):
    options = options | {"spacing": 3, "effort": 0.1}
    pipeline.nest(samples / "brackets.csv", tmp_path / "first", **options)
    inputs = [samples / "brackets.csv", table(tmp_path / "more.csv", "name,length,width,qty", "forgotten,90,45,2")]
    pipeline.nest(inputs, tmp_path / "second", pin=tmp_path / "first/parts.csv", **options)
    references.checked(tmp_path / "second")
    before, after = places(tmp_path / "first"), places(tmp_path / "second")
    assert sorted(place for place in after if place[2] != "forgotten") == sorted(before)
    assert len(after) == len(before) + 2


@pytest.mark.parametrize("cuts", ["any", "saw", "straight"])
def test_deleted_rows_go_back_into_the_gaps_of_a_sheet_without_waste(tmp_path, cuts):
    sizes = cut_up(1000, 600, 8, np.random.default_rng(3))
    job = table(tmp_path / "job.csv", "name,length,width,qty", *(f"p{k},{a},{b},1" for k, (a, b) in enumerate(sizes)))
    assert len(pipeline.nest(job, tmp_path / "first", sheet="1000x600", cuts=cuts).sheets) == 1
    pins = saved(tmp_path / "pins.csv", rows(tmp_path / "first/parts.csv")[2:])
    pipeline.nest(job, tmp_path / "second", sheet="1000x600", cuts=cuts, pin=pins)
    assert len(references.checked(tmp_path / "second")["sheets"]) == 1


@pytest.mark.parametrize(
    ("cuts", "shape", "corner"), [("any", ELL, 150), ("saw", TRIANGLE, 80), ("straight", TRIANGLE, 80)]
)
def test_shape_goes_into_a_gap_that_has_no_play(tmp_path, cuts, shape, corner):
    height = 100 if shape is ELL else 60
    pins = table(tmp_path / "pins.csv", HEADER, "1,0,0,0,0")
    job = instance(tmp_path / "job.json", (shape, 2, None))
    result = pipeline.nest(job, tmp_path / "out", sheet=(corner, height), cuts=cuts, pin=pins)
    (sheet,) = result.sheets
    references.checked(tmp_path / "out")
    assert shapely.union_all(sheet.polygons()).area == pytest.approx(corner * height)


def test_free_room_is_used_before_a_new_sheet_and_the_note_says_where(nest, tmp_path):
    result = nest("1,big,0,0,0", "2,big,500,100,0", spacing=2)
    assert len(result.sheets) == 2
    assert ("2", "1000x500", "big", "500", "100", "0", "0") in places(tmp_path / "out")
    assert result.notes[0].message == "kept 2 pinned parts in place; parts were added to sheet 1"


def test_new_sheets_take_the_free_numbers(nest, tmp_path):
    nest("3,big,0,0,0", job=(PLATES[0], "big,900,400,4"))
    assert [place[0] for place in places(tmp_path / "out")] == ["1", "2", "3", "4"]


def test_sheet_keeps_its_number_when_there_is_none_before_it(nest, tmp_path):
    result = nest("3,big,0,0,0", cuts="saw")
    assert "the numbers skip sheets 1, 2" in result.notes[0].message
    assert [path.name for path in (tmp_path / "out").glob("sheet-*")] == ["sheet-003.dxf"]
    assert {row["sheet"] for name in ("parts.csv", "cuts.csv") for row in rows(tmp_path / "out" / name)} == {"3"}
    assert json.loads((tmp_path / "out/result.json").read_text())["sheet_numbers"] == [3]


def test_equal_pinned_sheets_stay_one_pattern_until_one_gains_a_part(nest):
    result = nest(*(f"{k},big,0,0,0" for k in (1, 2, 3)), job=(PLATES[0], "big,900,400,3", "small,50,50,1"))
    assert sorted(result.distinct_sheets().values()) == [[1], [2, 3]]


def test_all_faults_are_named_at_once(refusal):
    job = "name,length,width,qty,grain,rotations", "a,100,50,5,,", "b,100,50,1,yes,", "c,100,50,2,,0 180"
    pins = "1,a,10,10,0,0", "1,a,50,20,0,0", "1,a,950,10,0,0", "1,a,300,10,0,0", "1,a,401,10,0,0", "1,b,600,100,90,0"
    more = "2,c,200,200,45,0", "2,c,600,200,0,1", "2,c,700,3,0,0", "2,d,0,0,0,0", "2,a,,0,0,0"
    lines = refusal(*pins, *more, job=job, header=HEADER + ",mirror", spacing=2, margin=5)
    assert sorted(line.split(";")[0] for line in lines) == [
        "line 10: c is pinned 3 times, and its quantity is 2",
        "line 10: c on sheet 2 lies 2 mm into the 5 mm margin",
        "line 11: the job has no part d",
        "line 12: it has no x",
        "line 3: a on sheet 1 overlaps a in line 2",
        "line 4: a on sheet 1 lies 50 mm off the sheet",
        "line 6: a on sheet 1 is 1 mm from a in line 5, less than the spacing of 2",
        "line 7: b on sheet 1 lies across the grain at 90°",
        "line 8: c on sheet 2 may not lie at 45°",
        "line 9: c on sheet 2 is mirrored, which it may not be",
    ]


def test_pins_that_a_saw_cannot_free_are_refused(refusal):
    pinwheel = "1,a,0,0,0", "1,a,300,0,90", "1,a,100,200,0", "1,a,100,100,90"
    (line,) = refusal(*pinwheel, job=(PLATES[0], "a,200,100,4"), cuts="saw")
    assert line.startswith("sheet 1: it cannot be sawn")
    assert line.endswith("lines 2, 3, 4, 5")


def test_added_part_keeps_a_sheet_fit_for_the_saw(nest):
    """The one gap that takes it would close a pinwheel."""
    pins = "1,a,0,0,0", "1,a,300,0,90", "1,a,100,200,0"
    options = {"job": ("name,length,width,qty,rotations", "a,200,100,3,", "b,100,200,1,no"), "sheet": "300x300"}
    assert len(nest(*pins, **options).sheets) == 1
    assert len(nest(*pins, **options, cuts="saw").sheets) == 2


def test_stock_of_the_pins_is_held_to_the_list(refusal, tmp_path):
    stock = table(
        tmp_path / "s.csv",
        "name,length,width,qty,material",
        "oak,1000,500,1,oak",
        "ash,1000,500,1,ash",
        "end,500,500,1,oak",
    )
    job = "name,length,width,qty,material", "a,100,50,9,oak"
    pins = "1,a,0,0,0,oak", "2,a,0,0,0,oak", "3,a,0,0,0,ash", "4,a,0,0,0,elm", "5,a,0,0,0,", "1,a,200,0,0,end"
    assert sorted(line.split(";")[0] for line in refusal(*pins, job=job, header=HEADER + ",stock", stock=stock)) == [
        "line 3: the pins take 2 of oak, and the stock has 1",
        "line 4: a on sheet 3 is of oak, and ash is ash",
        "line 5: the job has no stock elm",
        "line 6: the sheet of a may be any of oak, end",
        "line 7: sheet 1 is of oak further up",
    ]


def test_pins_on_a_remnant_keep_off_its_defect_and_the_rest_does_too(nest, refusal, tmp_path):
    Sketch(tmp_path / "corner.dxf").ring(np.multiply(ELL, 6).tolist()).circle(150, 150, 40).save()
    stock = table(tmp_path / "stock.csv", "name,file,qty", "corner,corner.dxf,1")
    options = {"job": (PLATES[0], "a,100,50,14"), "stock": stock, "spacing": 2, "margin": 5}
    assert "an edge or a defect of corner" in refusal("1,a,100,100,0", **options)[0]
    assert len(nest("1,a,400,100,30", **options).sheets) == 1


def test_pinned_sheet_is_taken_off_the_stock(nest, refusal):
    job = PLATES[0], "big,900,400,3"
    assert "is short" in refusal("1,big,0,0,0", job=job, sheet="1000x500:2")[0]
    result = nest("1,big,0,0,0", job=job, sheet="1000x500:2", partial=True)
    assert (len(result.sheets), result.parts_left[0].quantity) == (2, 1)


def test_pin_follows_the_grain_of_an_offcut_that_runs_the_other_way(nest, refusal, tmp_path):
    stock = table(tmp_path / "s.csv", "name,length,width,qty,grain", "sheet,2000,1000,,", "end,600,500,1,width")
    options = {"job": ("name,length,width,qty,grain", "a,400,100,3,yes"), "stock": stock, "header": HEADER + ",stock"}
    assert "across the grain" in refusal("1,a,0,0,0,end", **options)[0]
    (sheet,) = nest("1,a,300,0,90,end", **options).sheets
    assert {pose.angle % 180 for _, pose in sheet.members()} == {90}


@pytest.mark.parametrize("cuts", ["any", "saw"])
def test_group_is_pinned_whole_or_not_at_all(nest, refusal, cuts):
    job = "name,length,width,qty,group", "top,140,400,1,D", "low,200,400,1,D", "side,300,100,2,"
    options = {"job": job, "spacing": 3, "cuts": cuts}
    assert "apart from the rest of its row of the group D" in refusal("1,top,50,0,0", **options)[0]
    assert len(refusal("1,top,50,0,0", "1,low,200,0,0", **options)) == 2
    assert len(nest("1,top,50,0,0", "1,low,193,0,0", **options).sheets) == 1


def test_roll_with_pins_is_the_one_that_they_name(nest, refusal):
    options = {"strip": [350, 1000], "header": HEADER + ",stock"}
    assert "second strip" in refusal("1,big,0,0,0,strip 350", "2,big,0,0,0,strip 350", **options)[0]
    (sheet,) = nest("1,big,500,0,0,strip 1000", **options).sheets
    assert (sheet.width, sheet.height) == (900, 1000)


@pytest.mark.parametrize(("cuts", "spacing"), [("any", 0), ("any", 1 / 3), ("saw", 1 / 3)])
def test_rounding_of_a_pin_is_taken_out(nest, cuts, spacing):
    side = 10 + 1 / 7
    pins = [f"1,a,{k * (side + spacing):.3f},{j * (side + spacing):.3f},0" for k in range(5) for j in range(3)]
    sheet = 5 * (side + spacing) - spacing, 100
    result = nest(*pins, job=(PLATES[0], f"a,{side},{side},15"), sheet=sheet, spacing=spacing, cuts=cuts)
    found = sorted((round(pose.x, 1), round(pose.y, 1), pose.x, pose.y) for _, pose in result.sheets[0].members())
    assert np.array(found)[:, 2:] == pytest.approx(np.array([pin.split(",")[2:4] for pin in pins], float), abs=0.002)


def test_more_than_rounding_is_not_mended(refusal):
    assert "overlaps" in refusal("1,small,0,0,0", "1,small,99.99,0,0")[0]


def test_part_that_a_new_shape_has_renumbered_is_found_by_its_size(sketch, tmp_path):
    pipeline.nest(sketch.ring(box(100, 50)).save(), tmp_path / "first", sheet="500x500", margin=7, rotations="0")
    drawing = sketch.ring(box(300, 200, -400)).save()
    result = pipeline.nest(drawing, sheet="500x500", margin=7, pin=tmp_path / "first/parts.csv")
    assert codes(result.warnings) == {"pinned-part"}
    assert (7, 7, 107, 57) in [polygon.bounds for polygon in result.sheets[0].polygons()]


def test_pin_file_is_read_as_a_spreadsheet_saves_it(tmp_path):
    job = table(tmp_path / "job.csv", PLATES[0], "007,100,50,1", "Stütze,100,50,1", "-a,100,50,1")
    lines = "Part;Sheet;X;Y;Angle;Units", "7;1;10,5;0;0;", "STÜTZE;1;10;0;90°;in", "'-a;1;500;0;0;mm", ";;;;;"
    (pins := tmp_path / "pins.csv").write_bytes("\r\n".join(lines).encode("cp1252"))
    (sheet,) = pipeline.nest(job, sheet="1000x500", pin=pins).sheets
    assert {part.id: pose.x for part, pose in sheet.members()} == {"007": 10.5, "Stütze": 254, "-a": 500}


def test_pin_file_is_never_replaced(command, tmp_path):
    job, out = table(tmp_path / "job.csv", *PLATES), tmp_path / "out"
    assert command("nest", job, "-o", out, "--sheet", "1000x500").returncode == 0
    before = snapshot(out)
    done = command("nest", job, "-o", out, "--sheet", "1000x500", "--pin", out / "parts.csv")
    assert (done.returncode, snapshot(out)) == (1, before)
    assert "choose another folder" in done.stderr


def test_file_that_is_no_pin_list_and_pair_are_refused(refusal, tmp_path):
    assert (
        "its header has no angle; it needs the columns sheet, part, x, y and angle"
        in refusal("1,big,0,0", header="sheet,part,x,y")[0]
    )
    with pytest.raises(pipeline.InputError, match=r"none\.csv: there is no such file"):
        pipeline.nest(tmp_path / "job.csv", sheet="1000x500", pin=tmp_path / "none.csv")
    with pytest.raises(pipeline.OptionError, match="--pin is for nest"):
        pipeline.pair(tmp_path / "job.csv", pin=tmp_path / "pins.csv")


def test_last_check_finds_a_pin_that_has_moved(nest):
    result = nest("1,big,20,10,0")
    part, pose = next(member for member in result.sheets[0].members() if member.pose.x == 20)
    pin = Pin(1, result.stock_items[0], Member(part, pose), 2)
    assert not list(verify.pin_faults([pin], result))
    moved = (
        pin._replace(member=Member(part, pose._replace(**change)))
        for change in ({"x": 20.1}, {"angle": 0.1}, {"mirror": True})
    )
    for wrong in (*moved, pin._replace(sheet=2), pin._replace(stock_item=replace(pin.stock_item))):
        assert len(list(verify.pin_faults([wrong], result))) == 1


def test_waste_of_just_over_half_a_kerf_is_shaved_off_before_further_cuts(nest, tmp_path):
    pins = "1,a,1.52,0,0", "1,b,1.52,203,0"
    nest(*pins, job=(PLATES[0], "a,300,200,1", "b,300,100,1"), cuts="saw", first_cut="cross", kerf=3)
    assert references.checked(tmp_path / "out")["sheets"][0]["shavings"]


@pytest.mark.parametrize(("kerf", "miss"), [(0, 0), (2, 0), (0, 0.0005), (2, 0.0005)])
@pytest.mark.parametrize("seed", range(5))
def test_straight_cuts_are_found_that_run_along_no_edge_whatever_the_order_of_the_rows(tmp_path, seed, kerf, miss):
    """The sheet is cut up at random, and each part touches the sides of its piece only with its corners."""
    random, cells = np.random.default_rng(seed), [shapely.box(0, 0, 1000, 500)]
    while len(cells) < 14:
        cell = cells.pop(int(np.argmax(shapely.area(cells))))
        blade = shapely.LineString(turned([(-2000, 0), (2000, 0)], random.uniform(0, 180), cell.centroid.coords[0]))
        cells += ops.split(cell, blade).geoms
    corners = (shapely.get_coordinates(cell.buffer(-kerf / 2)) for cell in random.permutation(cells))
    rings = [ring[:-1] + np.diff(ring, axis=0) * random.uniform(0.1, 0.3) for ring in corners]
    pins = table(
        tmp_path / "pins.csv",
        HEADER,
        *(f"1,{k},{x:.7f},{y:.7f},0" for k, (x, y) in enumerate(random.uniform(1 - miss, 1 + miss, (len(rings), 2)))),
    )
    job = instance(tmp_path / "job.json", *((ring, 1, [0]) for ring in rings))
    pipeline.nest(job, tmp_path / "out", sheet="1002x502", cuts="straight", kerf=kerf, pin=pins)
    assert len(references.checked(tmp_path / "out")["sheets"]) == 1


def test_group_may_lie_end_for_end_but_not_askew_or_mirrored(nest, refusal):
    job = "name,length,width,qty,grain,group", "top,150,200,1,no,D", "deep,250,200,1,no,D"
    assert len(refusal("1,top,400,0,0,1", "1,deep,250,0,0,1", header=HEADER + ",mirror", job=job, mirror=True)) == 2
    assert len(refusal("1,top,300,0,45", f"1,deep,{300 + 75 * 2**0.5},{75 * 2**0.5},45", job=job)) == 2
    job = [line.replace(",no,", ",yes,") for line in job]
    assert len(nest("1,top,400,300,180", "1,deep,250,300,180", job=job).sheets) == 1
    assert len(nest("1,top,0,400,270", "1,deep,0,250,270", job=job, sheet="500x1000").sheets) == 1


def test_pins_that_share_one_strip_are_ripped_off_the_sheet_first(nest, refusal, tmp_path):
    options = {"job": (PLATES[0], "a,400,200,1", "b,300,150,1"), "cuts": "saw", "first_cut": "rip"}
    assert "not with --first-cut rip" in refusal("1,a,0,0,0", "1,b,500,100,0", sheet="1000x260", **options)[0]
    nest("1,a,0,0,0", "1,b,500,100,0", **options)
    first = rows(tmp_path / "out/cuts.csv")[0]
    assert (first["kind"], first["fence"]) == ("rip", "250")


def test_one_fault_of_many_rows_is_said_once(refusal):
    (line,) = refusal("1,big,0,0,0,elm", "1,small,500,0,0,elm", header=HEADER + ",stock")
    assert line.startswith("lines 2, 3: the job has no stock elm")


def test_rounding_is_taken_out_of_a_set_as_a_whole(nest, sketch):
    sketch.ring(box(10 + 1 / 7, 10)).ring(box(20, 10, 20)).save()
    pins = "1,job-2,0,0,0", "1,job-1,20.0004,0,0", "1,b,42.9996,0,0"
    job = "file,name,length,width,qty", "job.dxf,,,,1", ",b,30,10,1"
    assert len(nest(*pins, job=job, keep_together=True, spacing=3, sheet="73x10").sheets) == 1


def test_summary_names_no_sheet_file_that_is_not_there(command, tmp_path):
    job, pins = table(tmp_path / "job.csv", *PLATES), table(tmp_path / "pins.csv", HEADER, "3,big,0,0,0", "7,big,0,0,0")
    done = command("nest", job, "-o", tmp_path / "out", "--sheet", "1000x500", "--pin", pins)
    assert done.stdout.endswith("sheet-003.dxf, sheet-007.dxf\n")


def test_part_goes_elsewhere_if_the_exact_search_breaks_down(tmp_path, monkeypatch):
    def failing(*_):
        raise shapely.errors.GEOSException("side location conflict")

    monkeypatch.setattr("pipeline.nesting.exact_fit.Gap.places", failing)
    job, pins = instance(tmp_path / "job.json", (TRIANGLE, 2, None)), table(tmp_path / "pins.csv", HEADER, "1,0,0,0,0")
    assert len(pipeline.nest(job, sheet=(80, 60), cuts="straight", pin=pins).sheets) == 2
