"""The HTML report: one file that needs no network."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date
from importlib.metadata import PackageNotFoundError, version
from typing import NamedTuple

from plotly.offline import get_plotlyjs

from app.charts.theme import with_room_for_legend
from app.reports import contents
from app.review.page import Page
from app.ui.assets import ASSETS_FOLDER
from app.ui.blocks import Block, Chart, Table
from app.ui.markup import environment
from nsrkc_core.inputs.embedded import CREDIT


class Chapter(NamedTuple):
    title: str
    blocks: list[Block]


def _version() -> str:
    try:
        return version("nsrkc")
    except PackageNotFoundError:
        return "(not installed)"


def _named(blocks: Iterable[Block], model: str) -> list[Block]:
    """A printed page must say whose figures it shows."""
    return [replace(b, title=f"{b.title} · {model}") if isinstance(b, Chart | Table) else b for b in blocks]


def _chapters(page: Page) -> Iterator[Chapter]:
    if len(page.compared) + len(page.runs) > 1:
        yield Chapter("Comparison", [*contents.comparison_tables(page), *contents.comparison_figures(page)])
    for own in contents.model_pages(page):
        yield Chapter(f"Model: {own.live.label}", _named(contents.model_blocks(own), own.live.short_label))
    yield Chapter(f"Discards, from {page.data.name}", contents.discard_blocks(page))


def report_html(page: Page) -> str:
    template = environment().get_template("reports/report.html")
    return template.render(
        chapters=list(_chapters(page)),
        style=(ASSETS_FOLDER / "blocks.css").read_text(encoding="utf-8"),
        plotly=get_plotlyjs(),
        credit=CREDIT,
        figure_of=with_room_for_legend,
        version=_version(),
        today=date.today().isoformat(),
    )
