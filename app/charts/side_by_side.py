"""Any section as two halves, the model in view and another, with each pair of figures on the same axes."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from app.charts.axes import extent, padded
from app.charts.theme import legend_group
from app.review.models.settings import OVERLAY
from app.review.page.fields import ShownModel
from app.review.page.page import Blocks, Page
from app.review.page.results import Result
from app.ui.blocks import Block, Chart, Note, Table, sentence
from app.ui.controls import Menu
from nsrkc_core.errors import InputError

_TALLEST_HALF = 400  # a taller figure is a grid of panels, which needs the whole width
_BESIDE_ID = "-beside"


def _opposite(page: Page) -> Result | None:
    return None if page.output_in_view else page.result_in(page.display.beside)


BESIDE = ShownModel("beside", Menu("Side by side with", {None: "nothing"}), lambda page: not page.output_in_view)
SHOWN_MODELS = (BESIDE, replace(OVERLAY, shown=lambda page: _opposite(page) in (None, page.live)))


def pair_id(chart: Chart) -> str:
    """The same for both halves."""
    return chart.id.removesuffix(_BESIDE_ID)


def _share_axes(charts: Sequence[Chart]) -> None:
    """An axis that names its own ticks, or that belongs to a heat map, is already the same or cannot be."""
    figures = [chart.figure for chart in charts]
    for name in ("xaxis", "yaxis"):
        axes = [figure["layout"][name] for figure in figures]
        if not any("tickvals" in axis or "range" in axis for axis in axes) and (span := extent(figures, name)):
            for axis in axes:
                axis["range"] = list(padded(span))


def _half_chart(chart: Chart, opposite: Result, is_live: bool) -> Chart:
    """The chart without the other half's model. Only in the live half do clicks, which read `meta`, do anything."""
    traces = [trace for trace in chart.figure["data"] if trace.get("legendgroup") != legend_group(opposite.identity)]
    if not is_live:
        traces = [{**trace, "meta": None} for trace in traces]
    stacked = chart.wide and chart.figure["layout"]["height"] > _TALLEST_HALF
    return replace(chart, figure={**chart.figure, "data": traces}, wide=stacked, hint="")


def _half(blocks: Blocks, page: Page, result: Result, opposite: Result, is_live: bool) -> list[Block]:
    """Buttons and clicks act on the model in view, so the other half has none."""
    try:
        whole = list(blocks(page.half(result, opposite)))
    except InputError as error:
        return [Note(sentence(error), "concern")]
    half: list[Block] = []
    for block in whole:
        if isinstance(block, Chart):
            block = _half_chart(block, opposite, is_live)
        if isinstance(block, Chart | Table):
            half.append(replace(block, title=f"{block.title} · {result.short_label}"))
        elif is_live or (isinstance(block, Note) and not block.buttons):
            half.append(block)
    return half


def _notes_only_in(half: Sequence[Block], other: Sequence[Block]) -> list[Note]:
    return [block for block in half if isinstance(block, Note) and block not in other]


def _paired(left: Sequence[Block], right: Sequence[Block], names: tuple[str, str]) -> Iterator[Block]:
    partners = {
        block.id: replace(block, id=block.id + _BESIDE_ID) for block in right if isinstance(block, Chart | Table)
    }
    left_notes = _notes_only_in(left, right)
    right_notes = _notes_only_in(right, left)
    if right_notes:  # the halves say different things, so each sentence needs its owner's name
        for notes, name in zip((left_notes, right_notes), names, strict=True):
            yield from (replace(note, text=f"{name}: {note.text}") for note in notes)
        left = [block for block in left if not (isinstance(block, Note) and block in left_notes)]
    for block in left:
        if not isinstance(block, Chart | Table):
            yield block
        elif (partner := partners.pop(block.id, None)) is None:
            yield replace(block, wide=True)
        else:
            if isinstance(block, Chart) and isinstance(partner, Chart):
                _share_axes([block, partner])
            yield from (block, partner)
    yield from (replace(block, wide=True) for block in partners.values())


def side_by_side(blocks: Blocks) -> Blocks:
    def split(page: Page) -> Iterable[Block]:
        opposite = _opposite(page)
        if opposite is None or opposite is page.live:
            return blocks(page)
        left = _half(blocks, page, page.live, opposite, is_live=True)
        right = _half(blocks, page, opposite, page.live, is_live=False)
        return _paired(left, right, (page.live.short_label, opposite.short_label))

    return split
