import csv

import pytest

import pipeline
from tests.drawings import TRAPEZOID, instance


def test_pairs_csv_has_a_row_for_each_cluster(tmp_path):
    pipeline.pair(instance(tmp_path / "job.json", (TRAPEZOID, 3, [0, 180])), tmp_path)
    with (tmp_path / "pairs.csv").open(newline="") as file:
        columns = ("quantity", "part_area", "hull_area", "added_area", "least_hull_area", "rectangle_area", "saving")
        figures = [[float(row[column]) for column in columns] for row in csv.DictReader(file)]
    assert figures == [[1, 5600, 5600, 0, 5600, 6800, 1200], [1, 2800, 2800, 0, 2800, 4000, 0]]


@pytest.mark.parametrize("name", ["clusters.csv", "pairs.csv"])
@pytest.mark.parametrize("part", ["Tür Полка", "door"])
def test_csv_opens_in_excel_and_in_programs_that_expect_no_mark(tmp_path, name, part):
    (tmp_path / "job.csv").write_text(f"name,length,width,qty\n{part},80,30,2\n", encoding="utf-8")
    pipeline.pair(tmp_path / "job.csv", tmp_path / "out")
    data = (tmp_path / "out" / name).read_bytes()
    as_excel_reads_it = data.decode("utf-8-sig" if data.startswith(b"\xef\xbb\xbf") else "cp1252")
    for text in (as_excel_reads_it, data.decode("utf-8")):
        (row,) = csv.DictReader(text.splitlines())
        assert (row["cluster"], row["parts"], row["quantity"]) == ("C1", part, "2")
    assert data.isascii() == part.isascii()
