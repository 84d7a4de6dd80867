"""Draws the pictures of the manual, from what the product makes."""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from shapely.plotting import patch_from_polygon

import pipeline
from pipeline.io.reports.figures.graphics import color

ROOT = Path(__file__).parent.parent
INK, ACCENT = "#2c3a48", "#c2571a"


def show(axes: Axes, shape: shapely.Polygon, fill: str = "none", **style: object) -> None:
    axes.add_patch(
        patch_from_polygon(
            shapely.orient_polygons(shape), **{"facecolor": fill, "edgecolor": INK, "linewidth": 0.5, **style}
        )
    )


def before_and_after() -> Figure:
    ways = {
        "Each part boxed": {"max_cluster": 1},
        "Convex pairs": {"max_cluster": 2, "shape": "convex"},
        "hullpair nest": {},
    }
    results = [
        pipeline.nest(ROOT / "sample_sheets/brackets.csv", strip=900, spacing=3, margin=5, **way)
        for way in ways.values()
    ]
    figure = Figure(figsize=(11, 2.6), layout="constrained")
    panels = figure.subplots(1, 3, width_ratios=[result.sheets[0].width for result in results])
    for axes, title, result in zip(panels, ways, results, strict=True):
        (sheet,) = result.sheets
        show(axes, shapely.box(0, 0, sheet.width, sheet.height), "#f3f5f7")
        for placement in sheet.placements if title != "hullpair nest" else ():
            show(axes, shapely.box(*placement.bounds), "white", edgecolor="#aab4bf")
        for part, pose in sheet.members():
            show(axes, shapely.transform(part.polygon, pose.apply), color(result.parts.index(part)))
        axes.set(
            xlim=(-5, sheet.width + 5), ylim=(-5, sheet.height + 5), aspect=1, title=f"{title}: {sheet.width:,.0f} mm"
        )
        axes.axis("off")
    return figure


def added_area() -> Figure:
    p, q = (
        np.array([(0, 0), (90, 0), (110, 45), (45, 80), (-10, 40)], float),
        np.array([(0, 0), (60, 12), (18, 50)], float),
    )
    curve = pipeline.added_area_curve(p, q)
    order = np.argsort(curve.added_areas)
    shown = sorted(order[[0, len(order) // 2, -1]])
    figure = Figure(figsize=(8, 4.6), layout="constrained")
    panels = figure.subplot_mosaic("ABC\nccc")
    plot = panels["c"]
    plot.plot(curve.distances, curve.added_areas, ".-", color="#2b6ca3")
    plot.set(xlabel="distance that Q has slid; each dot is a refraction point", ylabel="added area", ylim=(0, None))
    plot.spines[["top", "right"]].set_visible(False)
    for name, k in zip("ABC", shown, strict=True):
        both = [shapely.Polygon(p), shapely.Polygon(q + curve.translations[k])]
        show(panels[name], shapely.GeometryCollection(both).convex_hull, "#f6ddcd", edgecolor=ACCENT)
        for number, shape in enumerate(both):
            show(panels[name], shape, color(2 * number))
            panels[name].text(*shape.centroid.coords[0], "PQ"[number], ha="center", va="center")
        panels[name].set(
            xlim=(-75, 175), ylim=(-55, 135), aspect=1, title=name + (": the least" if k == order[0] else "")
        )
        panels[name].axis("off")
        plot.annotate(
            name,
            (curve.distances[k], curve.added_areas[k]),
            (0, 7),
            textcoords="offset points",
            ha="center",
            color=ACCENT,
        )
    return figure


def photograph_the_page(path: Path) -> None:
    """With the tests' browser, and so only where they can run."""
    from playwright.sync_api import sync_playwright

    from tests import browser
    from tests.web.conftest import Server
    from tests.web.user import User

    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        server = Server(Path(scratch, "jobs"))
        try:
            chromium = playwright.chromium.launch(executable_path=browser.CHROMIUM, args=browser.FLAGS)
            user = User(page := chromium.new_page(viewport={"width": 1280, "height": 880}), server.new_job())
            user.press("Steel")
            user.step("Run")
            user.run()
            page.screenshot(path=path)
        finally:
            server.stop()


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    for name, draw in (("before-after", before_and_after), ("added-area", added_area)):
        draw().savefig(ROOT / "docs" / f"{name}.png", dpi=130, metadata={"Software": None})
    photograph_the_page(ROOT / "docs" / "page.png")


if __name__ == "__main__":
    main()
