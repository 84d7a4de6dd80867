"""Margins by side and by row, and groups, in the lists and the record of an output folder."""

import json
from dataclasses import replace

import pytest

import pipeline
from pipeline.io.inputs import Inputs
from pipeline.io.output.lists.left_over import left_over_files
from pipeline.io.output.record import result_file
from pipeline.model import Cutting, Group, Size
from pipeline.settings import checked
from tests import references
from tests.drawings import Sketch, rows, table
from tests.io.tables.test_groups import rows_of
from tests.layouts import at, laid_out

STOCK = (
    "name,length,width,quantity,units,file,margin",
    'clamped,24,48,1,in,,"1/8,1/4,1 1/2,0"',
    "plain,100,90,1,,,",
    "square,100,80,1,,,0",
    'corner,,,1,,corner.dxf,"1,2,3,4"',
)
CLAMPED = pytest.approx((3.175, 6.35, 38.1, 0))


@pytest.fixture
def nested(tmp_path):
    Sketch(tmp_path / "corner.dxf").ring([(0, 0), (150, 0), (0, 100)]).save()
    job = table(tmp_path / "job.csv", "name,length,width,quantity,group", "door,500,400,1,A")
    options = {"margins": "5,6,7,8", "cuts": "saw", "first_cut": "rip", "max_fence": 1500, "label_size": "62x29"}
    return pipeline.nest(job, tmp_path / "out", stock=table(tmp_path / "stock.csv", *STOCK), name="Hall", **options)


def test_stock_left_reads_back_to_each_rows_own_margins(nested, tmp_path):
    left = Inputs(checked(stock=tmp_path / "out/stock-left.csv", margin=9)).read_stock().stock_items()
    margins = {item.name: item.margins for item in left}
    assert [margins.pop(name) for name in ("plain", "square", "corner")] == [(9,) * 4, (0,) * 4, (1, 2, 3, 4)]
    assert len(margins) > 1
    assert all(sides == CLAMPED for sides in margins.values())


def test_record_reads_back_with_margins_groups_and_options(nested, tmp_path):
    record, loaded = references.checked(tmp_path / "out"), result_file.load(tmp_path / "out/result.json")
    assert (record["format"], record["margin"], record["margins"]) == (1, 0, [5, 6, 7, 8])
    assert record["sheets"][0]["margins"] == CLAMPED
    assert loaded.margins == (5, 6, 7, 8)
    assert [item.margins for item in loaded.stock_items] == [CLAMPED, (5, 6, 7, 8), (0,) * 4, (1, 2, 3, 4)]
    assert [item.has_own_margins for item in loaded.stock_items] == [True, False, True, True]
    assert loaded.cutting == Cutting("saw", None, "rip", 1500)
    assert (loaded.writing.name, loaded.writing.label_size) == ("Hall", Size(62, 29))
    assert loaded.parts[0].group == nested.parts[0].group


@pytest.mark.parametrize(
    ("where", "value"),
    [
        *((("margins",), value) for value in ([1, 2, 3], [1, 2, 3, -4], "1234", None)),
        (("stock_list", 0, "margins"), [1, 2, 3, "4"]),
        (("sheets", 0, "margins"), [1, 2, 3, 4]),
        (("parts", 0, "group", "copies"), 0),
        (("parts", 0, "group", "place"), "first"),
        (("cutting", "first_cut"), "slant"),
        (("cutting", "max_fence"), 0),
        (("writing", "name"), "x" * 999),
        (("writing", "label_size"), [1, 29]),
    ],
)
def test_damaged_value_is_refused(nested, tmp_path, where, value):
    holder = record = json.loads((path := tmp_path / "out/result.json").read_bytes())
    for key in where[:-1]:
        holder = holder[key]
    holder[where[-1]] = value
    path.write_text(json.dumps(record))
    with pytest.raises(pipeline.InputError, match="the file is damaged"):
        result_file.load(path)


def test_job_without_the_options_has_none_of_their_keys_or_columns(tmp_path):
    job = table(tmp_path / "job.csv", "name,length,width,quantity", "door,500,400,1")
    pipeline.nest(job, out := tmp_path / "out", sheet="1000x800", margin=5, cuts="saw")
    written = "".join((out / name).read_text() for name in ("result.json", "parts.csv"))
    assert not [key for key in ("margins", "group", "first_cut", "max_fence", "label_size") if key in written]
    assert "margin" not in rows(out / "stock-left.csv")[0]
    assert result_file.load(out / "result.json").stock_items[0].margins == (5,) * 4


def test_parts_list_has_the_group_after_the_notes_and_apart_from_a_note_of_that_name(tmp_path):
    lines = "name,length,width,quantity,grain group,group", "door,500,400,1,A,base", "side,300,200,1,,wall"
    pipeline.nest(table(tmp_path / "job.csv", *lines), tmp_path / "out", sheet="1000x800")
    found = {row["part"]: list(row.items())[12:15] for row in rows(tmp_path / "out/parts.csv")}
    assert found["door"] == [("units", "mm"), ("group (job)", "base"), ("group", "A")]
    assert found["side"][-1] == ("group", "")


def parts_left_read_back(job, folder, **changes):
    left = tuple(replace(part, **changes) for part in reversed(job.parts))
    for name, content in left_over_files(laid_out((100, 100), at("a", (9, 9), 0, 0), parts_left=left)):
        (folder / name).write_bytes(content)
    return pipeline.inspect(folder / "parts-left.csv")


def test_parts_left_read_back_as_the_same_rows(tmp_path):
    lines = "name,length,width,quantity,group,grain", "top,150,500,1,A,", "side,700,500,3,,", "low,300,500,2,A,"
    job = pipeline.inspect(table(tmp_path / "job.csv", *lines, "lid,90,80,1,A (2),no"), copies=2)
    again = parts_left_read_back(job, tmp_path)
    sizes = {part.id: (part.area, part.grain) for part in again.parts}
    found = sorted([(*sizes[name], copies) for name, copies in row] for row in rows_of(again).values())
    assert found == [[(7200, None, 1)]] * 2 + [[(75_000, 0, 1), (150_000, 0, 2)]] * 2
    assert [(part.id, part.quantity) for part in again.parts if not part.group] == [("side", 6)]
    assert not again.warnings


@pytest.mark.parametrize("name", ["A", "N", "0", "=A"])
def test_group_that_is_left_alone_is_still_one(tmp_path, name):
    job = pipeline.inspect(table(tmp_path / "job.csv", "name,length,width,quantity", "top,150,500,2"))
    assert list(rows_of(parts_left_read_back(job, tmp_path, group=Group(name, 0, 2))).values()) == [[("top", 2)]]
