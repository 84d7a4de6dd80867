"""Polygons and DataFrames in, polygons and pictures out."""

import math
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
import shapely
from shapely import affinity

import pipeline
from tests import references
from tests.drawings import ELL, TRIANGLE, rows, table

GUSSET, BRACKET = shapely.Polygon(TRIANGLE), shapely.Polygon(ELL)
FRAME = shapely.box(500, 500, 700, 650).difference(shapely.box(520, 520, 680, 630))
BOW_TIE = shapely.Polygon([(0, 0), (9, 9), (9, 0), (0, 9)])


def counts(job):
    return {part.id: part.quantity for part in job.parts}


@pytest.mark.parametrize("holder", [list, tuple, iter, np.array, pd.Series])
def test_polygons_come_in_any_holder_and_congruent_ones_are_one_part(holder):
    job = pipeline.inspect(holder([GUSSET, FRAME, affinity.rotate(GUSSET, 33, origin=(500, 9))]))
    assert counts(job) == {"shape 1": 2, "shape 2": 1}
    assert job.parts[1].polygon.equals(affinity.translate(FRAME, -500, -500))


def test_one_polygon_a_multipolygon_and_a_mix_with_files(tmp_path):
    assert counts(pipeline.inspect(shapely.force_3d(GUSSET, 5), copies=4)) == {"shape 1": 4}
    assert counts(pipeline.inspect(pd.DataFrame({"outline": [GUSSET, GUSSET]}))) == {"0": 1, "1": 1}
    assert len(pipeline.inspect(shapely.MultiPolygon([GUSSET, FRAME])).parts) == 2
    listed = table(tmp_path / "job.csv", "name,length,width,qty", "a,10,20,3")
    frame = pd.DataFrame({"name": ["b"], "geometry": [BRACKET]})
    assert counts(pipeline.inspect([listed, GUSSET, frame])) == {"a": 3, "shape 2": 1, "b": 1}


def test_data_frame_has_a_job_lists_columns():
    frame = pd.DataFrame(
        {
            "Name": ["gusset", "shelf", None],
            "geometry": [GUSSET, None, BRACKET],
            "Qty": [4.0, 2, 1],
            "length": [None, 800.125, None],
            "width": [None, 300, None],
            "material": ["S235", "oak", pd.NA],
            "thickness": [6, 18, math.nan],
            "rotations": [[0, 180], None, "no"],
            "mirror": [True, False, None],
            "units": [None, None, "in"],
            "order": ["A1", "A2", None],
        },
        index=[10, 20, 30],
    )
    before = frame.copy()
    gusset, shelf, bracket = pipeline.inspect(frame).parts
    assert (gusset.quantity, gusset.material, gusset.rotations, gusset.mirror) == (4, ("S235", 6), (0, 180), True)
    assert (gusset.details, shelf.polygon.bounds) == ((("order", "A1"),), (0, 0, 800.125, 300))
    assert (bracket.id, bracket.rotations, bracket.area) == ("30", (0,), pytest.approx(7500 * 25.4**2))
    assert frame.equals(before)


@pytest.mark.parametrize(
    ("geometry", "why"),
    [
        (BOW_TIE, "not valid .Self-intersection"),
        (shapely.Polygon(), "is empty"),
        (shapely.LineString(TRIANGLE), "a LineString, and no polygon"),
        (shapely.Polygon([(0, 0), (math.inf, 0), (0, 1)]), "not finite"),
        (shapely.box(0, 0, 100, 1e-6), "thinner than"),
        (17, "no polygon"),
    ],
)
def test_invalid_geometry_is_an_input_error_that_names_every_row(geometry, why):
    frame = pd.DataFrame({"geometry": [geometry, GUSSET, geometry]}, index=["first", "good", "last"])
    with pytest.raises(
        pipeline.InputError, match=f"^the DataFrame, row first: .*{why}.*\nthe DataFrame, row last: [^\n]*$"
    ):
        pipeline.pair(frame)
    with pytest.raises(pipeline.InputError, match=rf"^shape 2 \(index 1\): .*{why}"):
        pipeline.nest([GUSSET, geometry], sheet="500x500")


@pytest.mark.parametrize(
    ("given", "why"),
    [
        (pd.DataFrame({"geometry": [GUSSET, None]}), "row 1: the row has no geometry"),
        (pd.DataFrame({"geometry": [GUSSET], "quantity": [2.5]}), "row 0: quantity '2.5' is not a whole number"),
        (pd.DataFrame({"geometry": [GUSSET] * 2, "quantity": [1, None]}), "row 1: the quantity is missing"),
        (pd.DataFrame({"geometry": [GUSSET.wkt]}), "shapely.from_wkt"),
        (pd.DataFrame({"geometry": []}), "no rows"),
        (pd.DataFrame({"name": ["a"]}), "^the DataFrame: no column .* needs the columns geometry"),
        ([], "no input"),
        (None, "no polygon"),
    ],
)
def test_other_bad_input_says_what_is_wrong(given, why):
    with pytest.raises(pipeline.InputError, match=why):
        pipeline.inspect(given)


def test_sheet_gives_the_polygons_that_its_file_holds(tmp_path):
    frame = pd.DataFrame({"geometry": [BRACKET, FRAME], "quantity": [3, 1]})
    (sheet,) = pipeline.nest(frame, tmp_path, sheet="500x300", spacing=2, mirror=True, effort=0.1).sheets
    references.checked(tmp_path)
    drawn = shapely.union_all(references.true_curves(tmp_path / "sheet-001.dxf", ["CUT"]))
    assert shapely.hausdorff_distance(drawn, shapely.union_all(shapely.boundary(sheet.polygons()))) < 1e-6
    assert shapely.area(sheet.polygons()).tolist() == pytest.approx([part.area for part, _ in sheet.members()])


def test_place_takes_a_result_and_writes_nothing_or_a_folder_and_fills_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    answer = pd.DataFrame({"bin": [0, 0], "x": [0, 80.0], "y": 0, "w": [80, 60], "h": [60, 80], "id": "C1"})
    paired = pipeline.pair([GUSSET] * 4, sheet="200x100", rotations="0,90,180,270")
    (sheet,) = pipeline.place(paired, answer).sheets
    assert shapely.union_all(sheet.polygons()).area == pytest.approx(4 * GUSSET.area)
    assert not paired.sheets
    assert not list(tmp_path.iterdir())
    pipeline.pair([GUSSET] * 4, "out", sheet="200x100", rotations="0,90,180,270")
    pipeline.place("out", answer)
    assert len(rows(tmp_path / "out/parts.csv")) == 4
    with pytest.raises(pipeline.InputError, match="the DataFrame, row 1: there is no cluster C9"):
        pipeline.place(paired, answer.assign(id=["C1", "C9"]))
    with pytest.raises(pipeline.InputError, match="no file and no DataFrame"):
        pipeline.place(paired, [(0, 0, 0, 80, 60, "C1")])


def test_picture_for_a_notebook_is_svg_with_a_path_for_each_part():
    frame = pd.DataFrame({"name": ["<b>&\x07"], "geometry": [GUSSET], "quantity": [6]})
    nested = pipeline.nest(frame, sheet="500x300", effort=0)
    for shown, parts in ((nested, 6), (nested.sheets[0], 6), (pipeline.pair(frame), 2)):
        titles = [title.text for title in ElementTree.fromstring(shown._repr_svg_()).iterfind(".//{*}title")]
        assert sum(title.startswith("<b>&") for title in titles) == parts


def test_index_of_a_series_and_one_of_several_levels_give_the_names():
    assert counts(pipeline.inspect(pd.Series({"left": GUSSET, "right": GUSSET}))) == {"left": 1, "right": 1}
    frame = pd.DataFrame({"order": [7], "item": [2], "geometry": [GUSSET]}).set_index(["order", "item"])
    assert counts(pipeline.inspect(frame)) == {"7 2": 1}
    with pytest.raises(pipeline.OptionError, match="--pin: a DataFrame is no path"):
        pipeline.nest(frame, sheet="500x500", pin=frame)
