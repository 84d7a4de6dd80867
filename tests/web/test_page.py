"""From dropped files to downloaded sheets, in a real browser."""

import os
import re
import signal
from collections import Counter
from pathlib import Path

import ezdxf
import pytest
from playwright.sync_api import expect

import pipeline
from tests import references
from tests.browser import needs_chromium
from tests.drawings import BLUE, RED, Sketch, box, svg, table, totals
from tests.web.conftest import Server
from tests.web.user import User

pytestmark = needs_chromium


def test_laser_job_with_a_colour_doubt(user, page, sketch, tmp_path, command):
    user.drop(sketch.ring(box(120, 80), color=RED).circle(40, 40, 20, color=BLUE).save())
    user.type("Quantity", "6", page.locator(".part"))
    user.type("Name", "lid", page.locator(".part"))
    user.press("Next: check 1 doubt")
    expect(page.locator(".spot")).to_have_count(1)
    expect(page.locator(".doubt button")).not_to_have_count(0)
    user.press("Mark", page.get_by_role("group", name="Colour blue"))
    expect(page.locator("h1")).to_have_text("Nothing is in doubt")
    expect(page.locator(".spot")).to_have_count(0)
    user.step("Stock")
    user.press("600 × 300")
    user.type("Kerf", "0.2")
    user.run()
    expect(page.locator(".viewer text")).to_have_text(["lid"] * 6)
    assert totals(pipeline.inspect(user.download("Download sheet-001.dxf", tmp_path))) == pytest.approx((6, 0, 57_600))
    assert user.checked_zip(tmp_path)["spacing"] == 0.2

    assert user.has_the_same_result_by(command)

    whole = page.locator(".viewer > svg").get_attribute("viewBox")
    page.locator(".viewer").press("+")
    zoomed = page.locator(".viewer > svg").get_attribute("viewBox")
    page.locator(".viewer").press("ArrowLeft")
    assert len({whole, zoomed, page.locator(".viewer > svg").get_attribute("viewBox")}) == 3
    with page.expect_popup() as opened:
        page.get_by_role("link", name="Report to print").click()
    expect(opened.value.locator("h1")).to_contain_text("1 sheet")


def test_inch_drawing_in_an_inch_shop(user, page, tmp_path):
    user.drop(Sketch(tmp_path / "plate.dxf", units=0).ring(box(4, 2.5)).circle(1, 1, 0.125).save())
    user.step("Check")
    user.press(re.compile("inches"), page.locator(".doubt"))
    user.step("Stock")
    user.press("Inches")
    user.press("24 × 18")
    user.type("Kerf", "1/8")
    user.step("Parts")
    expect(page.locator("figcaption")).to_contain_text("4 × 2 1/2 in")
    user.run()
    expect(page.get_by_text("Best possible: no plan takes fewer than 1 sheet")).to_be_visible()
    drawing = ezdxf.readfile(path := user.download("Download sheet-001.dxf", tmp_path))
    assert (drawing.units, drawing.modelspace().query("CIRCLE")[0].dxf.radius) == (1, pytest.approx(0.125))
    assert pipeline.inspect(path).parts[0].polygon.exterior.length == pytest.approx(13 * 25.4)
    assert user.checked_zip(tmp_path)["spacing"] == 3.175


def test_kitchen_on_a_saw_with_an_offcut_and_the_next_job_on_what_is_left(user, page, tmp_path):
    user.paste("Side\t720\t560\t4\nShelf\t562\t300\t2")
    user.confirm()
    page.get_by_text("Type or paste").click()
    form = page.get_by_role("form", name="A rectangle")
    for label, text in {"name": "Door", "Length": "716", "Width": "396", "Quantity": "2"}.items():
        form.get_by_label(label).fill(text)
    page.keyboard.press("Enter")
    user.wait()
    user.row("Door").get_by_label("Grain").select_option("length")
    user.type("Material, all", "oak")
    user.step("Stock")
    user.press("Panel saw")
    user.type("Kerf", "3,2")
    user.type("Margin", "10")
    user.press("2440 × 1220")
    user.type("another: length", "760")
    user.type("Width", "600", page.get_by_role("form", name="Another size"))
    user.press("Add an offcut")
    user.run()
    expect(page.locator("h1")).to_contain_text("1 sheet and 1 offcut")
    result = user.checked_zip(tmp_path)
    assert [(sheet["width"], sheet["cut_style"]) for sheet in result["sheets"]] == [(760, "saw"), (2440, "saw")]
    assert {part["id"]: (part["quantity"], part["grain"], part["material"]) for part in result["parts"]} == {
        "Side": (4, None, "oak"),
        "Shelf": (2, None, "oak"),
        "Door": (2, 0, "oak"),
    }
    user.press("Mark as cut")
    user.press("New job")
    expect(page.locator("h1")).to_have_text("What do you want to cut?")
    user.step("Stock")
    expect(page.get_by_label("Kerf or gap")).to_have_value("3.2")
    lengths = [own.input_value() for own in page.locator(".rack").get_by_label("Length", exact=True).all()]
    assert lengths == ["2440", *(f"{own['width']:g}" for sheet in result["sheets"] for own in sheet["offcuts"])]


def test_pairs_go_to_a_packer_and_its_answer_comes_back(user, page, tmp_path):
    user.press("Steel brackets")
    user.run("Pair")
    expect(page.locator("h1")).to_contain_text("of the rectangle area saved")
    expect(page.locator(".packer")).to_contain_text("kerf 3 mm; trim 5 mm all round")
    cut_list = [
        line.split(",") for line in user.download("Download clusters.csv", tmp_path).read_text().splitlines()[1:]
    ]
    assert page.locator("tbody tr").count() == len(cut_list)
    names = [row[0] for row in cut_list for _ in range(int(row[3]))]
    user.drop(table(tmp_path / "answer.csv", "sheet,cluster,x,y,turned", "1,C1,5,5,0"))
    expect(page.get_by_role("alert")).to_contain_text("missing")
    user.drop(
        table(tmp_path / "answer.csv", "sheet,cluster,x,y,turned", *(f"{k},{n},5,5,0" for k, n in enumerate(names)))
    )
    assert len(user.checked_zip(tmp_path)["sheets"]) == len(names)


def start_a_long_search(user, page):
    user.press("Steel brackets")
    user.type("Sets", "4")
    user.step("Run")
    user.press("Nest", page.locator(".ways"))
    expect(page.locator("#preview h2")).to_contain_text("Best so far")


def test_stop_keeps_the_best_and_a_longer_search_is_never_worse(user, page, tmp_path):
    start_a_long_search(user, page)
    page.reload()
    expect(page.locator("#preview .piece").first).to_be_visible()
    shown = int(re.search(r"\d+", page.locator("#preview h2").inner_text())[0])
    user.press("Stop and keep")
    expect(page.locator("main")).to_have_attribute("data-step", "result")
    first = user.checked_zip(tmp_path)
    assert ("stopped" in [note["code"] for note in first["notes"]], len(first["sheets"]) <= shown) == (True, True)
    user.press("Search longer")
    user.press("Stop and keep")
    expect(page.locator("main")).to_have_attribute("data-step", "result")
    assert references.checked(user.job.folder / "out")["stock_used"]["area"] <= first["stock_used"]["area"]


@pytest.mark.skipif(not Path("/proc/self/task").exists(), reason="finds the workers in /proc")
def test_run_that_dies_leaves_the_server_and_the_job_whole(user, page):
    start_a_long_search(user, page)
    for task in Path(f"/proc/{user.job.server.process.pid}/task").iterdir():
        for child in (task / "children").read_text().split():
            if b"spawn_main" in Path(f"/proc/{child}/cmdline").read_bytes():
                os.kill(int(child), signal.SIGKILL)
    expect(page.locator(".notice.bad")).to_contain_text("ended without a result")
    user.run("Pair")
    assert sum(part["quantity"] for part in references.checked(user.job.folder / "out")["parts"]) == 240


def test_job_survives_a_reload_and_a_restart(user, page, sketch):
    user.drop(sketch.plate().ring(box(30, 30, 200)).save())
    user.type("Quantity", "7", page.locator(".part").nth(1))
    user.run("Pair")
    page.reload()
    expect(page.locator(".viewer")).to_be_visible()
    user.job.server.stop()
    user.job.server.start()
    page.goto(user.job.server.address)
    assert page.locator(".part").nth(1).get_by_label("Quantity").input_value() == "7"
    user.type("Quantity", "2", page.locator(".part"))
    user.step("Result")
    expect(page.locator(".notice.doubt")).to_contain_text("has been changed since")


def test_bad_file_says_why_and_the_others_stay(user, page, sketch, tmp_path):
    (tmp_path / "old.dxf").write_bytes(b"AC1027\0\0\0")
    gappy = Sketch(tmp_path / "gappy.dxf").lines([*box(100, 50), (0, 3)], close=False).save()
    user.drop(
        tmp_path / "old.dxf", sketch.plate().save(), gappy, table(tmp_path / "list.csv", "length,width,qty", "5,x,1")
    )
    expect(page.locator(".faulty")).to_contain_text("Width 'x' is not a number")
    user.press("Leave this list out")
    expect(page.locator(".notice.bad")).to_contain_text([re.compile("old.dxf.*DWG"), "open by 3 mm"])
    expect(page.get_by_role("alert")).to_contain_text("list.csv: it was left out")
    user.type("Quantity", "none", page.locator(".part"))
    expect(page.locator(".part").get_by_label("Quantity")).to_have_attribute("aria-invalid", "true")
    user.step("Check")
    user.press("Close gaps")
    user.run("Pair")
    expect(page.locator(".notice.bad")).to_contain_text("old.dxf")
    assert {part["id"] for part in references.checked(user.job.folder / "out")["parts"]} == {"job", "gappy"}


def test_users_text_stays_text_and_an_uploaded_svg_is_never_shown(user, page, tmp_path):
    evil = "<img src=x onerror=alert(1)>"
    body = (
        '<script>window.ran = 1</script><g inkscape:groupmode="layer" inkscape:label="&lt;img src=x&gt;">'
        '<rect width="50" height="20" stroke="red" fill="none" onload="window.ran = 1"/></g>'
    )
    user.drop(svg(tmp_path / "a.svg", body))
    user.type("Name", evil, page.locator(".part"))
    user.type("Name of the job", evil)
    user.step("Check")
    expect(page.locator(".roles").first).to_contain_text("<img src=x>")
    assert "window.ran" not in page.locator(".viewer").inner_html()
    user.run("Pair")
    expect(page.locator(".viewer text")).to_have_text(evil)
    assert (page.locator("img").count(), page.evaluate("window.ran")) == (0, None)


def test_500_kinds_can_be_found_edited_and_run(user, page, tmp_path):
    user.drop(
        table(
            tmp_path / "many.csv",
            "name,length,width,qty",
            *(f"panel {k},{100 + k},{50 + k % 90},1" for k in range(500)),
        )
    )
    user.confirm()
    page.get_by_label("Find").fill("panel 499")
    expect(page.locator("tbody tr")).to_have_count(1)
    user.type("Quantity", "3", page.locator("tbody"))
    expect(page.locator(".bar h2")).to_have_text("502 parts of 500 kinds")
    user.run("Pair")
    parts = references.checked(user.job.folder / "out")["parts"]
    assert Counter(part["quantity"] for part in parts) == {1: 499, 3: 1}
    assert parts[-1]["quantity"] == 3


def test_double_click_removes_one_part_and_a_refused_paste_stays_in_its_box(user, page):
    user.paste("a,100,50,1\nb,100,60,1\nc,100,7O,1")
    expect(page.locator(".faulty")).to_contain_text("'7O' is not a number")
    expect(user.dialog.locator(".primary")).to_be_disabled()
    user.press("Cancel")
    user.paste(page.get_by_label("paste rows").input_value().replace("7O", "70"))
    user.confirm()
    spot = page.get_by_role("button", name="Remove a").bounding_box()
    for _ in range(2):  # Too slow for the browser to count as a double click.
        page.mouse.click(spot["x"] + 9, spot["y"] + 9)
        user.wait()
    assert [row["name"] for row in user.job.do("show")["parts"]] == ["b", "c"]


def test_another_site_in_the_browser_gets_nothing(server, page):
    """Even with the key. The other site is the same server under its other name."""
    page.route("**/other", lambda route: route.fulfill(body="<p>", content_type="text/html"))
    page.goto(f"http://localhost:{server.port}/other")
    before = sorted(server.folder.iterdir())
    page.evaluate(
        "url => fetch(url, {method: 'POST', mode: 'no-cors'}).catch(() => {})",
        f"http://127.0.0.1:{server.port}/{server.key}/jobs",
    )
    assert sorted(server.folder.iterdir()) == before


def test_quit_ends_the_server_but_asks_first_while_a_search_runs(page, tmp_path, samples):
    server = Server(tmp_path)
    try:
        (job := server.new_job()).add({"flanges.dxf": (samples / "flanges.dxf").read_bytes()})
        job.do("options", options={"copies": "40", "strip": "900"})
        user, answers = User(page, job), iter(["dismiss", "accept"])
        page.on("dialog", lambda dialog: getattr(dialog, next(answers))())
        assert "error" not in job.do("run", command="nest", manner="afresh")
        user.press("Quit")
        assert job.progress()["is_running"]
        user.page.get_by_role("button", name="Quit").click()
        expect(page.get_by_role("heading", name="hullpair has quit")).to_be_visible()
        assert (server.process.wait(30), next(answers, None)) == (0, None)
    finally:
        server.stop()
