"""Is a drag on the page as smooth on a sheet of 500 parts as on one of 10? Needs Chromium and the dev extra."""

import tempfile
import time
from pathlib import Path
from statistics import median, quantiles

from playwright.sync_api import sync_playwright

from tests import browser
from tests.drawings import Sketch
from tests.web.conftest import Server
from tests.web.user import User

TIME_FRAMES = """() => {
  window.frames_ms = [];
  let last = performance.now();
  const tick = (now) => { frames_ms.push(now - last); last = now; requestAnimationFrame(tick); };
  requestAnimationFrame(tick);
}"""
PROBES = "performance.getEntriesByType('resource').filter(e => e.name.endsWith('probe')).map(e => e.duration)"


def measured(server: Server, chromium, copies: int, drawing: bytes) -> str:
    job = server.new_job()
    job.do("options", options={"spacing": "3"})
    job.add({"lug.dxf": drawing, "list.csv": f"file,qty\nlug.dxf,{copies}\n".encode()})
    job.add({"stock.csv": b"length,width\n3000,1500\n"}, "stock", "own")
    job.run()
    user = User(page := chromium.new_page(viewport={"width": 1280, "height": 900}), job)
    user.step("Result")
    x, y = page.locator(".viewer text").first.evaluate(
        "e => (r => [r.x + r.width / 2, r.y + r.height / 2])(e.getBoundingClientRect())"
    )
    page.mouse.move(x, y)
    page.mouse.down()
    page.evaluate(TIME_FRAMES)
    page.mouse.move(*user.at(1500, 750), steps=200)
    frames, probes = page.evaluate("frames_ms.slice(1)"), page.evaluate(PROBES)
    start = time.perf_counter()
    page.mouse.up()
    user.wait()
    drop, shown = time.perf_counter() - start, page.locator(".viewer .piece").count()
    return (
        f"{shown:5} {median(frames):6.0f} {quantiles(frames, n=100)[-1]:6.0f} {median(probes):6.0f} {1000 * drop:6.0f}"
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        lug = Sketch(Path(scratch, "lug.dxf")).ring([(0, 0), (80, 0), (80, 30), (40, 60), (0, 30)]).circle(16, 16, 7)
        chromium = playwright.chromium.launch(executable_path=browser.CHROMIUM, args=browser.FLAGS)
        server = Server(Path(scratch, "jobs"))
        try:
            print("parts  frame    99%   snap   drop  (ms)")
            for copies in (10, 500):
                print(measured(server, chromium, copies, lug.save().read_bytes()))
        finally:
            server.stop()


if __name__ == "__main__":
    main()
