"""The HTML report: one file that needs no network."""

from datetime import date
from importlib.metadata import PackageNotFoundError, version

from plotly.offline import get_plotlyjs

from app.charts.theme import with_room_for_legend
from app.reports.chapters import chapters
from app.reports.contents import ExportPage
from app.reports.sources import units_line
from app.review.page.page import Page
from app.ui.assets import ASSETS_FOLDER
from app.ui.markup import environment
from app.ui.names import APPENDICES
from nsrkc_core.dataset.embedded import CREDIT
from nsrkc_core.progress import Progress

_MOST_LINE_BREAKS = 50  # with more, the Team's text is run on, or short lines alone could pass ten pages


def _version() -> str:
    try:
        return version("nsrkc")
    except PackageNotFoundError:
        return ""  # run from a clone


def _has_many_lines(page: Page) -> bool:
    written = page.view.decision.deliberation.model_dump_json()
    return written.count("\\n") > _MOST_LINE_BREAKS


def report_html(viewed: Page, progress: Progress | None = None) -> str:
    page = ExportPage(viewed)
    template = environment().get_template("reports/report.html")
    return template.render(
        chapters=chapters(page, progress),
        year=page.subject.status.year,
        units=units_line(page),
        left_out=[title for key, title in APPENDICES.items() if key not in page.display.appendices],
        runs_on=_has_many_lines(page),
        style=(ASSETS_FOLDER / "blocks.css").read_text(encoding="utf-8"),
        plotly=get_plotlyjs(),
        credit=CREDIT,
        figure_of=with_room_for_legend,
        version=_version(),
        today=date.today().isoformat(),
    )
