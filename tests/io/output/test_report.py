import csv
import html
import json
import os
import re
import shutil
import subprocess
from xml.etree import ElementTree

import ezdxf
import pytest

import pipeline
from tests.drawings import TRAPEZOID, TRIANGLE, Sketch, box, instance

HOSTILE = ["<script>document.title='run'</script>", "=SUM(A1)", "../x", '"><img src=x onerror=alert(1)>']
CHROMIUM = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")

PROBE = """<script>
const column = () => [...document.querySelectorAll("#pairs tbody tr")].map(row => +row.cells[2].dataset.value);
const heading = document.querySelectorAll("#pairs th")[2], seen = {title: document.title};
heading.click(); seen.ascending = column();
heading.click(); seen.descending = column();
seen.drawn = [...document.querySelectorAll("#sheets use, #clusters use")].map(use => {
  const box = use.getBoundingClientRect(), frame = use.closest("svg").getBoundingClientRect();
  const inside = box.left >= frame.left - 1 && box.right <= frame.right + 1
    && box.top >= frame.top - 1 && box.bottom <= frame.bottom + 1;
  return [use.querySelector("title").textContent, box.width > 1 && box.height > 1 && inside];
});
seen.first = document.querySelector("h1").textContent;
seen.minima = document.querySelectorAll("#curves circle").length;
seen.requests = performance.getEntriesByType("resource").length + document.images.length;
seen.overflow = document.documentElement.scrollWidth > innerWidth;
document.body.textContent = "SEEN" + JSON.stringify(seen) + "SEEN";
</script>"""


def in_chromium(page, profile, *flags):
    quiet = [
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
    ]
    as_root = ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [
        CHROMIUM,
        "--headless",
        *quiet,
        *as_root,
        "--disable-sync",
        f"--user-data-dir={profile}",
        *flags,
        page.as_uri(),
    ]
    return subprocess.run(command, capture_output=True, text=True, check=True, timeout=120).stdout


@pytest.fixture
def hostile(tmp_path):
    with (tmp_path / "job.csv").open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["file", "name", "quantity", "material"])
        for k, (name, quantity) in enumerate(zip(HOSTILE, (4, 20, 2, 6), strict=True)):
            Sketch(tmp_path / f"{k}.dxf").ring([(x * (1 + k / 4), y) for x, y in TRIANGLE]).save()
            writer.writerow([f"{k}.dxf", name, quantity, "@steel/../x"])
    pipeline.nest(
        tmp_path / "job.csv", tmp_path / "out", sheet="900x500", max_cluster=2, export="cutlist-optimizer,sparrow"
    )
    return tmp_path / "out"


@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium on the PATH, or named by CHROMIUM")
def test_page_draws_sorts_and_prints_in_a_browser(hostile, tmp_path):
    page = tmp_path / "probe.html"
    page.write_text(
        (hostile / "report.html").read_text(encoding="utf-8").replace("</body>", PROBE + "</body>"), encoding="utf-8"
    )
    seen = json.loads(html.unescape(in_chromium(page, tmp_path / "profile", "--dump-dom").split("SEEN")[1]))
    assert seen["title"].startswith("Cutting report")
    assert re.match(r"Saving: \d\d\.\d%", seen["first"])
    assert (seen["ascending"], seen["descending"]) == ([1, 2, 3, 10], [10, 3, 2, 1])
    assert len(seen["drawn"]) == 32 + 8
    assert {name.rsplit(" (C", 1)[0] for name, _ in seen["drawn"]} == set(HOSTILE)
    assert all(visible for _, visible in seen["drawn"])
    assert (seen["minima"], seen["requests"], seen["overflow"]) == (4, 0, False)
    in_chromium(hostile / "report.html", tmp_path / "profile", f"--print-to-pdf={tmp_path / 'report.pdf'}")
    assert 1 <= len(re.findall(rb"/Type\s*/Page\b", (tmp_path / "report.pdf").read_bytes())) <= 4


def test_names_stay_text_everywhere(hostile):
    assert (hostile / "report.html").read_text(encoding="utf-8").count("<script") == 1
    for name in ("pairs.csv", "clusters.csv"):
        with (hostile / name).open(encoding="utf-8", newline="") as file:
            cells = [cell for row in csv.reader(file) for cell in row]
        assert "'=SUM(A1) x2" in cells
        assert not any(cell.startswith(("=", "@")) for cell in cells)
    labels = " ".join(text.dxf.text for text in ezdxf.readfile(hostile / "clusters.dxf").modelspace().query("TEXT"))
    assert all(name in labels for name in HOSTILE)
    assert all(re.fullmatch(r"[a-z0-9-]+\.\w+", path.name) for path in hostile.iterdir())


def test_pairs_csv_has_a_row_for_each_cluster(tmp_path):
    pipeline.pair(instance(tmp_path / "job.json", (TRAPEZOID, 3, [0, 180])), tmp_path)
    with (tmp_path / "pairs.csv").open(newline="") as file:
        columns = ("quantity", "part_area", "hull_area", "added_area", "least_hull_area", "rectangle_area", "saving")
        figures = [[float(row[column]) for column in columns] for row in csv.DictReader(file)]
    assert figures == [[1, 5600, 5600, 0, 5600, 6800, 1200], [1, 2800, 2800, 0, 2800, 4000, 0]]


@pytest.mark.parametrize("stock", [{"sheet": "2500x1250"}, {"strip": 1250}])
def test_page_stays_light_on_a_hundred_thousand_parts(tmp_path, stock):
    path = instance(
        tmp_path / "job.json", *(([(0, 0), (40 + k, 0), (0, 30 + 2 * k)], 5000, [0, 180]) for k in range(20))
    )
    pipeline.nest(path, tmp_path / "out", max_cluster=2, effort=0, **stock)
    assert (tmp_path / "out/report.html").stat().st_size < 1_500_000


def test_picture_rings_the_trouble_even_when_the_drawing_is_refused(sketch, tmp_path):
    sketch.lines([*box(100, 50), (0, 3)], close=False, layer="b&")
    with pytest.raises(pipeline.InputError):
        pipeline.inspect(sketch.save(), draw=tmp_path / "seen.svg")
    (ring,) = ElementTree.parse(tmp_path / "seen.svg").findall(".//{*}circle")
    assert "layer b& is open by 3 mm" in ring[0].text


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
