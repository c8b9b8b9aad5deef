"""Whose numbers a table or a figure holds, so that it can still be cited once it has left the page."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

from app.charts.theme import legend_group
from app.review.models.decided import decided_result
from app.review.naming.differences import setting_changes
from app.review.naming.names import describe, origin_and_changes
from app.review.page.page import Page
from app.review.page.results import OutputOnly, Result, outputs
from app.state.view import Scenario
from app.tabs import open_section, open_tab
from app.ui.blocks import Block, Chart, Table
from nsrkc_core.changes.record import Aspect
from nsrkc_core.spreadsheets import FOOTNOTE

PUBLISHED_WORKSHEET = "From the published January 2023 worksheet"
_DOCUMENTS = "Values labelled published are from the assessment documents, on their own data and years"
_MOST_AXIS_LABELS = 12  # that are looked through for the names of models


@lru_cache(maxsize=64)  # every figure is named at every move of a slider
def model_source(result: Result) -> str:
    model = result.fit.model
    described = describe(result.scenario, model.data)
    name = "" if result.label == described else f"{result.label}: "
    data = f"{model.data.name}, {model.years[0]}-{model.years[-1]}"
    _, changes = origin_and_changes(result.definition)
    buffers = "".join(f"; {change.after.phrase}" for change in changes if change.aspect == Aspect.BUFFER)
    return f"{name}Model {described}; data: {data}; OFL year {result.status.year}{buffers}"


def _run_source(output: OutputOnly) -> str:
    return f"{output.name}: {output.run.description}"


def comparison_sources(page: Page) -> list[str]:
    return [*map(model_source, page.compared), *map(_run_source, outputs(page.listed))]


def ofl_source(page: Page) -> str:
    if page.display.ofl_source == "live":
        return model_source(page.live)
    rule = page.live.scenario.harvest.replace(maturity_mm=Scenario().harvest.maturity_mm)  # which the worksheet fixes
    changes = "".join(f", {change.after.phrase}" for change in setting_changes(Scenario(), Scenario(harvest=rule)))
    return f"{PUBLISHED_WORKSHEET}: computed here from its inputs{changes}; data to 2022; OFL year 2023"


def discard_sources(page: Page, block: Table | Chart | None = None) -> list[str]:
    if block and block.id == "published-likelihoods":
        return [_DOCUMENTS]
    if block and block.id.startswith("published-"):
        return ["Published January 2023 discard appendix, and its values recomputed from its own inputs"]
    return [f"Discard methods on the data: {page.data.name}", f"Any model estimate is from {model_source(page.live)}"]


def units_line(page: Page) -> str:
    return f"Units: biomass and catch in {'tonnes' if page.units.tonnes else 'million lb'}, unless labelled otherwise"


def _names_in(block: Table | Chart) -> Iterator[Any]:
    """Whatever in a block can refer to a model.

    A model's line has the legend group of its identity. A table's cell or an axis's label has only a name.
    """
    if isinstance(block, Table):
        yield from (cell for row in block.plain_rows() for cell in row if isinstance(cell, str))
        return
    for trace in block.figure["data"]:
        yield trace.get("legendgroup") or trace.get("name")
        for labels in (trace.get("x"), trace.get("y")):
            if labels and isinstance(labels[0], str):
                yield from labels[:_MOST_AXIS_LABELS]


def _overlaid(page: Page, block: Table | Chart) -> list[str]:
    names = set(_names_in(block))

    def appears(model: Result | OutputOnly) -> bool:
        return not names.isdisjoint((legend_group(model.identity), model.name, model.short_label))

    others = [result for result in page.compared if appears(result)]
    return [*map(model_source, others), *map(_run_source, filter(appears, outputs(page.listed)))]


def sources_on_screen(page: Page, block: Table | Chart) -> list[str]:
    """For a block of the open section."""
    tab, section = open_tab(page).key, open_section(page).key
    if block.id == "published-likelihoods":
        return [_DOCUMENTS]
    if block.id.endswith("-beside") and (beside := page.result_in(page.display.beside)):
        return [model_source(beside)]
    if section == "decision" and (decided := decided_result(page)):
        return [model_source(decided)]
    if tab in ("ofl", "decision") and page.display.ofl_source == "published" and section != "risk":
        return [ofl_source(page)]
    if tab == "discards":
        return discard_sources(page, block)
    if tab == "compare":
        return comparison_sources(page)
    first = _run_source(page.output_in_view) if page.output_in_view else model_source(page.live)
    return list(dict.fromkeys([first, *_overlaid(page, block)]))


def with_picture_captions(page: Page, blocks: Iterable[Block]) -> list[Block]:
    return [
        replace(block, sources=[*sources_on_screen(page, block), units_line(page)])
        if isinstance(block, Chart)
        else block
        for block in blocks
    ]


def heading_of(table: Table) -> str:
    return f"{table.title}. {table.caption}".strip()


def footnotes(lines: Sequence[str]) -> list[list[Any]]:
    """Rows to follow a table. R and pandas skip them when told that # starts a comment."""
    return [[f"{FOOTNOTE}{' '.join(line.split())}"] for line in ("Norton Sound red king crab", *lines)]
