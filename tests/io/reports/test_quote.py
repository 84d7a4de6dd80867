"""The cost and the weight of each part."""

import math
from collections import Counter

import pytest

import pipeline
from pipeline.io.reports.summary import summary
from tests import references
from tests.drawings import codes, rows, table

STOCK = "name,length,width,qty,thickness,cost,density,offcut"


@pytest.fixture
def nest(tmp_path):
    def nest(*stock, job=("name,length,width,qty", "a,600,500,1", "b,200,500,1"), header=STOCK, **options):
        stock_list = table(tmp_path / "stock.csv", header, *stock)
        return pipeline.nest(
            table(tmp_path / "job.csv", *job), tmp_path / "out", stock=stock_list, effort=0.1, **options
        )

    return nest


def figures(tmp_path, column):
    return {row["part"]: row[column] and float(row[column]) for row in rows(tmp_path / "out/parts.csv")}


def test_parts_share_the_sheet_less_its_offcut_by_their_area(nest, tmp_path):
    result = nest("steel,1000,500,,2,100,7850,no")
    assert figures(tmp_path, "cost") == {"a": 60, "b": 20}
    assert figures(tmp_path, "weight") == pytest.approx({"a": 0.3 * 2 * 7.85, "b": 0.1 * 2 * 7.85})
    assert {("Parts cost", "80.00, without the offcuts to keep"), ("Parts weigh", "6.28 kg")} <= set(summary(result))


def test_waste_is_paid_by_the_parts(nest, tmp_path):
    nest("steel,1000,500,,2,100,7850,no", min_offcut="300x300")
    assert figures(tmp_path, "cost") == {"a": 75, "b": 25}


def test_holes_weigh_nothing_and_the_costs_of_each_sheet_add_up(nest, sketch, tmp_path):
    sketch.plate().save()
    nest("steel,500,300,,,37.5,7850,no", job=("file,qty,thickness", "job.dxf,40,3"), spacing=2)
    assert figures(tmp_path, "weight") == pytest.approx({"job": (5000 - 100 * math.pi) * 3 * 7850e-9}, rel=1e-3)
    sums = Counter()
    for row in rows(tmp_path / "out/parts.csv"):
        sums[int(row["sheet"])] += float(row["cost"])
    sheets = enumerate(references.checked(tmp_path / "out")["sheets"], 1)
    kept = {k: sum(offcut["width"] * offcut["height"] for offcut in sheet["offcuts"]) for k, sheet in sheets}
    assert dict(sums) == pytest.approx({k: 37.5 * (1 - area / 150_000) for k, area in kept.items()}, abs=1e-4)


def test_what_is_not_known_is_empty_and_has_no_total(nest, tmp_path):
    result = nest("priced,600,500,1,2,30,7850,no", "other,200,500,1,2,,,no")
    assert (figures(tmp_path, "cost"), figures(tmp_path, "weight")["b"]) == ({"a": 30, "b": ""}, "")
    assert not {"Parts cost", "Parts weigh"} & dict(summary(result)).keys()
    nest("priced,600,500,1,2,30,7850,no", "end,200,500,1,2,,,yes")
    assert figures(tmp_path, "cost") == {"a": 30, "b": 0}


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        *(("density", cell) for cell in ("2700", '"2,700"', "2700 kg/m³", "2.7 g/cm3", "2.7", "0.09754 lb/in^3")),
        *(
            ("Dichte (g/cm³)", '"2,7"'),
            ("Density (g/cc)", "2.700"),
            ("Density (lb/ft3)", "168.55"),
            ("density kg/m3", "2700"),
        ),
    ],
)
def test_density_is_read_in_its_usual_units(nest, tmp_path, heading, cell):
    nest(f"1000,500,10,{cell}", header=f"length,width,thickness,{heading}")
    assert figures(tmp_path, "weight")["b"] == pytest.approx(2.7, rel=1e-3)


@pytest.mark.parametrize("cell", ["high", "80 g/m2", "0", "-5", "1e9"])
def test_cell_that_is_no_density_gives_a_note_and_no_weight(nest, tmp_path, cell):
    assert "density-unread" in codes(nest(f"1000,500,10,{cell}", header="length,width,thickness,density").notes)
    assert figures(tmp_path, "weight")["b"] == ""


def test_density_stays_with_the_stock_that_is_left_and_with_a_placed_answer(nest, tmp_path):
    nest("steel,1000,500,1,2,100,7850,no")
    job = table(tmp_path / "next.csv", "name,length,width,qty", "c,100,100,1")
    pipeline.pair(job, tmp_path / "next", stock=tmp_path / "out/stock-left.csv")
    pipeline.place(
        tmp_path / "next", table(tmp_path / "answer.csv", "sheet,cluster,x,y,turned,stock", "1,C1,0,0,0,offcut 1")
    )
    assert float(rows(tmp_path / "next/parts.csv")[0]["weight"]) == pytest.approx(0.157)


def test_job_lists_own_weight_keeps_its_heading_until_there_is_another(nest, tmp_path):
    job = "name,length,width,qty,weight", "a,1000,500,1,17"
    nest("steel,1000,500,,2,,,no", job=job)
    assert figures(tmp_path, "weight") == {"a": 17}
    nest("steel,1000,500,,2,,1000,no", job=job)
    assert (figures(tmp_path, "weight"), figures(tmp_path, "weight (job)")) == ({"a": 1}, {"a": 17})


def test_report_has_each_part_and_the_totals(nest, tmp_path):
    nest("steel,1000,500,,2,100,7850,no", job=("name,length,width,qty", "a,300,500,2", "b,200,500,1"))
    section = (tmp_path / "out/report.html").read_text(encoding="utf-8").partition('<section id="parts">')[2]
    body, _, foot = section.partition("</table>")[0].partition("<tfoot>")
    assert all(f">{figure}<" in body for figure in ("30.00", "60.00", "20.00", "4.71 kg", "1.57 kg"))
    assert all(f">{figure}<" in foot for figure in ("80.00", "6.28 kg"))
