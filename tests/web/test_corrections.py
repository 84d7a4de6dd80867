"""Overruling a guess and taking back a slip, in a real browser."""

import re

import pytest
from playwright.sync_api import expect

from tests import references
from tests.browser import needs_chromium
from tests.drawings import box, rows, svg, table
from tests.io.pdf.pages import IN_MILLIMETRES, pdf
from tests.web.user import User

pytestmark = needs_chromium


def sizes(result):
    return {
        p["id"]: (p["quantity"], *(round(max(axis), 3) for axis in zip(*p["outline"], strict=True)))
        for p in result["parts"]
    }


def places(user):
    return [(int(r["sheet"]), r["part"], float(r["x"]), float(r["y"])) for r in rows(user.job.folder / "out/parts.csv")]


def test_inch_list_with_a_wrong_column(user, page, tmp_path, command):
    lines = ["Part,Length,Width,Qty,Cut", "side,30,22,18,2", "shelf,24,12,18,3"]
    user.drop(table(tmp_path / "case.csv", *lines))
    expect(user.dialog.locator(".primary")).to_have_text("Add 36 parts")
    user.dialog.get_by_label("Role of Cut").select_option("quantity")
    user.wait()
    user.dialog.get_by_label("Role of Qty").select_option("thickness")
    user.wait()
    user.press("Inches", user.dialog)
    expect(user.dialog.locator("td.read").first).to_contain_text("2 of 30 × 22 × 0.709 in")
    user.confirm()
    user.step("Stock")
    user.press("96 × 48")
    user.type("Kerf", "1/8")
    user.run()
    assert sizes(user.checked_zip(tmp_path)) == {"side": (2, 762, 558.8), "shelf": (3, 609.6, 304.8)}
    assert user.has_the_same_result_by(command)
    expect(page.locator(".offcuts")).to_contain_text(re.compile(r"\d \d+/\d+"))
    user.press("Mark as cut")
    for step in ("Parts", "Stock", "Run", "Result"):
        user.step(step)
        assert not re.search(r"\bmm\b|m²|m³", page.locator("main").inner_text())

    user.drop(table(tmp_path / "case.csv", *lines[:2]))
    expect(user.dialog).to_contain_text("Read as you chose")
    user.press("Replace with these 2 parts")
    expect(page.locator(".bar h2")).to_have_text("2 parts of 1 kind")


def test_parts_list_on_the_stock_step_leaves_the_rack_alone(user, page, tmp_path):
    user.step("Stock")
    user.press("2440 × 1220")
    user.drop(table(tmp_path / "parts.csv", "name,length,width,qty", "side,720,560,2"))
    user.press("They are parts")
    user.confirm()
    state = user.job.do("show")
    assert ([row["length"] for row in state["rack"]], [row["length"] for row in state["parts"]]) == ([2440], [720])


def test_kitchen_is_on_one_screen(user, page):
    user.press("A kitchen")
    last, footer = page.locator("tbody tr").last.bounding_box(), page.locator("footer").bounding_box()
    assert (page.locator("tbody tr").count(), last["y"] + last["height"] < footer["y"]) == (14, True)


def test_pointing_at_a_line_a_region_and_an_area(user, page, tmp_path, command):
    pen = 'fill="none" stroke="#777"'
    shapes = [(10, 10, 90, 50), (15, 15, 80, 40), (120, 10, 40, 40), (180, 10, 100, 80), (190, 20, 30, 30)]
    body = "".join(f'<rect x="{x}" y="{y}" width="{w}" height="{h}" {pen}/>' for x, y, w, h in shapes)
    user.drop(svg(tmp_path / "tag.svg", body))
    user.step("Check")
    count, menu = page.locator(".drawing summary span"), page.locator(".menu")
    expect(count).to_contain_text("3 parts")
    user.drag((172, 195), (285, 105))
    user.press("Drop it", menu)
    expect(count).to_contain_text("2 parts")
    user.click(140, 170)
    user.press("Waste", menu)
    expect(count).to_have_text("1 part, 90 × 50 mm")
    expect(page.locator(".region")).to_have_count(1)
    user.click(15.3, 165)
    user.press("Mark", menu)
    user.press("Take back: Waste")
    expect(page.locator(".region")).to_have_count(2)
    user.key("Control+z")
    user.run("Pair")
    (part,) = user.checked_zip(tmp_path)["parts"]
    assert (sizes({"parts": [part]}).popitem()[1], part["holes"]) == ((1, 90, 50), [])
    assert user.has_the_same_result_by(command)


@pytest.fixture
def two_on_a_sheet(job):
    job.do("options", options={"spacing": "4", "margin": "10"})
    job.do("add_sheet", cells={"length": "1000", "width": "500"})
    job.paste("name,length,width,qty,rotations\nbig,400,480,1,0\nsmall,100,200,1,0 90")
    job.run()
    for key, part in enumerate(job.do("result")["result"]["views"][0]["parts"]):
        x, y = map(float, re.findall(r"[\d.]+", part["transform"])[:2])
        to = (10, 10) if part["part"] == 1 else (700, 100)
        job.on_result("move", key=f"1:{key}", how={"angle": 0})
        view = job.do("moved_sheets")["views"]
        if view and f"1:{key}" in view[0]["keys"] and part["angle"]:
            x, y = map(float, re.findall(r"-?[\d.]+", view[0]["parts"][-1]["transform"])[:2])
        job.on_result("move", key=f"1:{key}", how={"shift": [to[0] - x, to[1] - y]})
    assert job.run(manner="hand")["is_done"]
    job.on_result("pin", keys=["1:0", "1:1"], is_pinned=False)


def test_drag_snaps_shows_red_and_nest_the_rest_keeps_the_pin(two_on_a_sheet, user, page, tmp_path, command):
    user.step("Result")
    user.carry((750, 200), (300, 200))
    expect(page.locator(".carried.misplaced")).to_be_visible()
    page.mouse.move(*user.at(468, 113))
    expect(page.locator(".carried.misplaced")).to_have_count(0)
    page.mouse.up()
    user.wait()
    expect(page.get_by_text("Download all")).to_have_attribute("aria-disabled", "true")
    user.finish("Keep this layout")
    assert places(user) == [(1, "big", 10, 10), (1, "small", 414, 10)]

    user.drag((464, 110), (58, 112))
    expect(page.locator(".viewer .piece.misplaced")).to_have_count(1)
    expect(page.get_by_role("button", name="Keep this layout")).to_be_disabled()
    page.reload()
    user.wait()
    user.finish("Nest the rest")
    big, small = places(user)
    assert (small, big[2] >= 114, len(user.checked_zip(tmp_path)["sheets"])) == ((1, "small", 10, 10), True, 1)
    expect(page.locator(".viewer .pinned")).to_have_count(1)
    assert user.has_the_same_result_by(command)


def test_keyboard_moves_turns_and_takes_to_another_sheet_and_a_drag_brings_it_back(two_on_a_sheet, user, page):
    user.step("Result")
    page.locator(".viewer").focus()
    while page.locator(".handling b").inner_text() != "small":
        user.key("n")
    user.key("ArrowRight", "ArrowRight", "Shift+ArrowUp", "r")
    user.finish("Keep this layout")
    assert places(user)[1] == (1, "small", 870, 151)
    user.click(770, 200)
    page.get_by_role("button", name="Take it to").press("Enter")
    user.wait()
    expect(page.locator(".stage h2")).to_contain_text("Sheet 2")
    page.mouse.move(*user.at(100, 50))
    page.mouse.down()
    page.locator('[data-sheet="1"]').hover()
    page.mouse.up()
    user.wait()
    user.finish("Keep this layout")
    assert places(user)[1] == (1, "small", 614, 10)


def test_finger_drags_a_part(two_on_a_sheet, job, chromium):
    with chromium.new_context(viewport={"width": 820, "height": 1100}, has_touch=True) as context:
        (user := User(page := context.new_page(), job)).step("Result")
        screen = context.new_cdp_session(page)
        for kind, place in [("Start", (750, 200)), ("Move", (600, 150)), ("Move", (470, 115)), ("End", None)]:
            points = [dict(zip("xy", user.at(*place), strict=True))] if place else []
            screen.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
        user.finish("Keep this layout")
    assert places(user)[1] == (1, "small", 414, 10)


def test_each_kind_of_removal_is_undone_also_after_a_reload(user, page, sketch):
    user.drop(sketch.plate().save())
    user.paste("side,720,560,2")
    user.confirm()
    user.step("Stock")
    user.press("2440 × 1220")
    user.type("Name of the machine", "Router")
    user.press("Save the machine")
    user.run()

    def held():
        state = user.job.do("show")
        drawings = sorted(path.name for path in user.job.folder.glob("drawings/*"))
        return drawings, *(state[key] for key in ("parts", "rack", "machines")), state["outcome"]["digest"]

    before = held()
    removals = [("Parts", "Remove side"), ("Parts", "Remove job"), ("Check", "Remove the drawing")]
    for step, words in [*removals, ("Stock", "Remove 2440"), ("Stock", "Remove Router"), ("Run", "Pair")]:
        user.step(step)
        (user.finish if words == "Pair" else user.press)(words)
        assert (after := held()) != before
        page.reload()
        user.wait()
        user.key("Control+z")
        assert held() == before
        user.key("Control+Shift+z")
        assert held() == after
        user.press("Undo", page.locator("header"))
    user.run("Pair")
    user.type("Name of the job", "job")
    user.press("Back to those sheets")
    expect(page.locator("h1")).to_contain_text("1 sheet")
    user.press("Jobs")
    user.press("Delete")
    assert not user.job.folder.exists()
    user.press("Undo that")
    assert held()[:-1] == before[:-1]


def test_two_jobs_in_a_row_from_one_rack(user, page, tmp_path):
    user.press("Rack")
    user.drop(table(tmp_path / "stock.csv", "name,length,width,qty", "birch,2000,1000,2"))
    user.confirm()

    def job(name, part):
        user.press("New job")
        user.type("Name of the job", name)
        user.paste(part)
        user.confirm()
        user.run()

    job("Table", "top,1200,1000,1")
    user.press("Mark as cut")
    job("Stool", "seat,700,900,1")
    expect(page.locator("h1")).to_contain_text("1 offcut")
    job("Box", "lid,600,900,1")
    expect(page.locator(".rival")).to_contain_text("Stool counts on offcut 1 (800 x 1000 mm) too")
    page.get_by_role("link", name="Stool").click()
    expect(page.locator(".rival")).to_contain_text("Box counts on")
    user.press("Mark as cut")
    assert user.download("Download all", tmp_path).name == "Stool.zip"
    page.go_back()
    user.finish("Nest on what there is")
    user.press("Mark as cut")
    user.press("Rack")
    expect(user.row("birch").get_by_label("In stock")).to_have_value("0")
    left = [(row["length"], row["width"]) for row in user.job.do("show")["rack"][1:]]
    cut = [path.parent / "out" for path in sorted(user.job.server.folder.glob("job-*/cut.json"))]
    assert left == [
        (o["width"], o["height"]) for out in cut[1:] for o in references.checked(out)["sheets"][0]["offcuts"]
    ]


def test_jobs_are_found_by_their_parts_and_back_goes_back(user, page, sketch):
    user.drop(sketch.ring(box(90, 50)).save())
    user.press("New job")
    user.press("New job")
    user.press("A kitchen")
    user.step("Stock")
    user.press("Jobs")
    expect(page.locator(".job figure svg").first).to_be_visible()
    expect(page.locator(".job b")).to_have_text(["kitchen", "job"])
    page.get_by_label("Find a job").fill("plinth")
    expect(page.locator(".job:visible b")).to_have_text(["kitchen"])
    for step in ("stock", "parts"):
        page.go_back()
        expect(page.locator("main")).to_have_attribute("data-step", step)
    expect(page.get_by_label("Name of the job")).to_have_value("kitchen")


def test_long_list_of_errors_is_read_from_its_start(user, page, tmp_path):
    user.drop(*(table(tmp_path / f"empty {k}.csv", " ") for k in range(40)))
    lines, frame = page.locator(".message p"), page.locator(".message").bounding_box()
    expect(lines).to_have_count(40)
    assert frame["y"] <= lines.first.bounding_box()["y"] < frame["y"] + 40


def test_rectangles_typed_in_a_rush_lose_no_letter(user, page):
    page.get_by_role("form", name="A rectangle").get_by_label("Name").click()
    for name in ("Side", "Shelf", "Back", "Plinth"):
        for cell, key in ((name, "Tab"), ("720", "Tab"), ("560", "Enter")):
            page.keyboard.type(cell, delay=10)
            page.keyboard.press(key)
    user.wait()
    assert [(row["name"], row["length"], row["width"]) for row in user.job.do("show")["parts"]] == [
        (name, 720, 560) for name in ("Side", "Shelf", "Back", "Plinth")
    ]


def test_list_can_be_taken_without_its_bad_rows_which_are_named(user, page):
    user.paste("name,length,width,qty\nside,720,560,2\nsum of it all,,,many\ntop,600,560,1")
    page.get_by_label("Go on without them").check()
    user.confirm()
    expect(page.get_by_role("alert")).to_contain_text("line 3")
    assert len(user.job.do("show")["parts"]) == 2


def test_pdf_to_scale_is_doubted_and_takes_a_scale_and_pages(user, tmp_path):
    pages = IN_MILLIMETRES + "10 10 100 50 re S BT /F 4 Tf 120 20 Td (SCALE 1:5) Tj ET", IN_MILLIMETRES + "9 9 7 7 re S"
    user.drop(pdf(tmp_path / "plan.pdf", *pages))
    user.page.locator("#steps [data-step=check]").click()
    summary = user.page.locator(".drawing > summary")
    expect(user.page.locator(".doubt")).to_contain_text("give any other factor as the “Scale”")
    user.press("Make it 5 times as large")
    expect(summary).to_contain_text("2 parts, the largest 500 × 250")
    for label, text, shown in (
        ("Pages", "2", "1 part, 35 × 35"),
        ("Scale", "1:2", "14 × 14"),
        ("Pages", "", "2 parts"),
    ):
        user.page.get_by_label(label, exact=True).fill(text)
        user.page.keyboard.press("Enter")
        expect(summary).to_contain_text(shown)
