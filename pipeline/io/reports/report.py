"""report.html: one file with everything inline, for a screen or a printer."""

from collections.abc import Mapping

from pipeline.io.output.lists.cut_lists import contents
from pipeline.io.reports import facts, step_pages, step_rows, summary, words
from pipeline.io.reports.dating import date_of_run
from pipeline.io.reports.figures import graphics, pair_figures, views
from pipeline.io.reports.figures.pair_figures import PairCurve
from pipeline.io.reports.pattern_pages import PatternPages
from pipeline.io.reports.quote import quote
from pipeline.model import Cluster, Result, ring_area, size_of
from pipeline.units import MILLIMETRES

_MOST_ROWS, _MOST_NOTICES = 1000, 200
_MOST_CLUSTER_ROWS = 500


def render(result: Result, curves: Mapping[Cluster, PairCurve]) -> bytes:
    """The bytes of report.html. `curves` are the added-area curves to plot."""
    symbols = graphics.PartSymbols(facts.numbers_of(result))
    clusters = pair_figures.by_saving(result.clusters)
    if result.sheets:
        # A single part has been shown on its sheet, and so has a cluster that is a whole sheet.
        whole = {sheet.placements[0].cluster for sheet in result.distinct_sheets() if len(sheet.placements) == 1}
        clusters = [
            cluster
            for cluster in clusters
            if len(cluster.members) > 1 and (cluster not in whole or len(cluster.members) == 2)
        ]
    page = graphics.TEMPLATES.get_template("report.html").render(
        result=result,
        job_name=result.writing.name,
        date=date_of_run(),
        sources=list(dict.fromkeys(source for part in result.parts for source in part.sources)),
        measure=words.UnitFormatter(result.writing.unit),
        millimetres=MILLIMETRES[result.writing.unit],
        pages=list(PatternPages(result, symbols).all()),
        cluster_count=len(clusters),
        figures=pair_figures.cluster_figures(clusters, symbols),
        rows=clusters[:_MOST_CLUSTER_ROWS],
        plots=[pair_figures.curve_plot(cluster, curve) for cluster, curve in curves.items()],
        symbols=symbols.paths,
        bands=symbols.bands,
        numbers=symbols.numbers,
        most_rows=_MOST_ROWS,
        most_notices=_MOST_NOTICES,
        paper_width=views.PAPER_WIDTH + 2 * views.BORDER,
        step_headings=step_pages.HEADINGS,
        part_prefix=step_rows.PART,
        css_string=graphics.css_string,
        facts=facts,
        quote=quote(result),
        summary=summary,
        words=words,
        contents=contents,
        ring_area=ring_area,
        size_of=size_of,
    )
    return page.encode("utf-8", "replace")
