"""A folder with a stock list, a remnant, cuts, grain and every kind of file, as a release wrote it."""

import json
import shutil
from pathlib import Path

import pytest

import pipeline
from tests import references
from tests.drawings import rows, snapshot

STORED = Path(__file__).parents[2] / "fixtures" / "format-1-stock"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(STORED, tmp_path / "moved")


def test_place_goes_on_with_all_that_was_stored(folder):
    result = pipeline.place(folder, folder / "placements.csv", units="mm")
    assert not result.warnings
    before, after = json.loads((STORED / "result.json").read_bytes()), references.checked(folder)
    for key in ("spacing", "margin", "stock_list", "exported_for", "cutting", "writing", "min_offcut", "clusters"):
        assert after[key] == before[key], key
    for old, new in zip(before["parts"], after["parts"], strict=True):
        assert old.items() <= new.items()
    assert [(sheet.stock, sheet.cut_style) for sheet in result.sheets] == [("birch sheet", "saw"), ("corner", "saw")]
    assert set(before["files"]) <= set(after["files"])
    assert [row["edge banding"] for row in rows(folder / "parts.csv") if row["part"] == "Tür"] == ["all round"] * 2
    (sign,) = pipeline.inspect(folder / "sheet-001.svg", mark_colors="blue").parts
    assert (sign.quantity, len(sign.holes)) == (2, 2)


def test_its_stock_list_serves_the_next_job_and_its_files_are_known_as_ours(folder, tmp_path):
    job = tmp_path / "job.csv"
    job.write_text("length,width,quantity,material,thickness\n480,380,1,birch,6\n")
    (sheet,) = pipeline.nest(job, stock=folder / "stock-left.csv").sheets
    assert (sheet.stock, sheet.height) == ("offcut 1", pytest.approx(400, abs=0.01))
    assert set(pipeline.pair(job, folder).files) | {"placements.csv"} == set(snapshot(folder))
