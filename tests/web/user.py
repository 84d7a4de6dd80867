"""Someone at the page, in a real browser."""

import shlex
import zipfile

from playwright.sync_api import expect

from tests import references

expect.set_options(timeout=120_000)

DROP = """files => {
  const dataTransfer = new DataTransfer();
  for (const [name, bytes] of files) dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
  document.querySelector("main").dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}));
}"""
ON_SCREEN = """(image, [x, y]) => {
  const point = new DOMPoint(x, -y).matrixTransform(image.getScreenCTM());
  return [point.x, point.y];
}"""


class User:
    def __init__(self, page, job):
        self.page, self.job, self.requests, self.dialog = page, job, [], page.locator("dialog")
        page.on("request", lambda request: self.requests.append(request.url))
        page.goto(f"{job.server.address}#{job.id}")
        self.wait()

    def wait(self):
        expect(self.page.locator("body")).to_have_attribute("data-waiting", "0")

    def drop(self, *paths):
        self.page.evaluate(DROP, [[path.name, list(path.read_bytes())] for path in paths])
        self.wait()

    def paste(self, text):
        self.page.locator(".rectangles").evaluate("panel => panel.open = true")
        self.page.get_by_label("paste rows").fill(text)
        self.press("Add rows")

    def confirm(self):
        self.dialog.locator(".primary").click()
        self.wait()

    def press(self, words, within=None):
        (within or self.page).get_by_role("button", name=words).first.click()
        self.wait()

    def key(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
            self.wait()

    def type(self, label, text, within=None):
        box = (within or self.page).get_by_label(label).first
        box.fill(text)
        box.press("Tab")
        self.wait()

    def row(self, name):
        return self.page.get_by_role("row", name=name, exact=True)

    def step(self, name):
        self.press(name, self.page.locator("nav"))

    def run(self, way="Nest"):
        self.step("Run")
        self.finish(way, self.page.locator(".ways"))

    def finish(self, words, within=None):
        """Press a button that starts a run, and wait for its result."""
        self.page.locator("h1").evaluate("heading => heading.id = 'before'")
        self.press(words, within)
        expect(self.page.locator("main[data-step=result] h1:not(#before)")).to_be_visible()
        self.wait()

    def at(self, x, y):
        """Where a place of the picture, in millimetres, is on the screen."""
        return self.page.locator(".viewer > svg").first.evaluate(ON_SCREEN, [x, y])

    def click(self, x, y):
        self.page.mouse.click(*self.at(x, y))
        self.wait()

    def carry(self, start, end):
        self.page.mouse.move(*self.at(*start))
        self.page.mouse.down()
        self.page.mouse.move(*self.at(*end), steps=4)

    def drag(self, start, end):
        self.carry(start, end)
        self.page.mouse.up()
        self.wait()

    def download(self, words, into):
        with self.page.expect_download() as started:
            self.page.get_by_role("link", name=words).first.click()
        started.value.save_as(path := into / started.value.suggested_filename)
        return path

    def checked_zip(self, into):
        zipfile.ZipFile(self.download("Download all", into)).extractall(into / "unpacked")
        return references.checked(into / "unpacked")

    def has_the_same_result_by(self, command):
        before = (self.job.folder / "out/result.json").read_bytes()
        for line in self.page.locator("pre").inner_text().splitlines():
            assert command(*shlex.split(line)[1:], cwd=self.job.folder).returncode == 0
        return (self.job.folder / "out/result.json").read_bytes() == before
