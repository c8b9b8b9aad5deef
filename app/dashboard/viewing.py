"""How figures are looked at on screen: steady axes, kept zoom and hidden lines, recent years, and enlarging."""

import zlib
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from app.charts import axes, theme
from app.charts.side_by_side import pair_id
from app.review.page.actions import Action
from app.review.page.page import Page
from app.review.page.results import Unlisted
from app.services.cache import content_key
from app.state.session import MOST_FIGURES, Viewing
from app.state.view import Word
from app.tabs import open_section, open_tab
from app.ui.blocks import Block, Button, Chart, Text

_KEEP_THE_AXES = {"parameter", "p_star"}  # of Display's choices; any other shows something else


class ToggleRecentYears(Action):
    name = "toggle_recent_years"
    id: Word

    def apply(self, page: Page) -> None:
        viewing = page.session.viewing
        spans = {chart: span for chart, span in viewing.spans.items() if chart != self.id}
        recent = sorted({*viewing.recent} ^ {self.id})
        page.remember(viewing=viewing.replace(recent=recent, spans=spans))


class TogglePeak(Action):
    name = "toggle_peak"
    id: Word

    def apply(self, page: Page) -> None:
        viewing = page.session.viewing
        spans = {chart: span for chart, span in viewing.spans.items() if chart != self.id}
        page.remember(viewing=viewing.replace(with_peak=sorted({*viewing.with_peak} ^ {self.id}), spans=spans))


class Enlarge(Action):
    """Without an id, puts the enlarged figure back."""

    name = "enlarge"
    id: Word = ""

    def apply(self, page: Page) -> None:
        page.remember(viewing=page.session.viewing.replace(enlarged=self.id))


def _viewing_now(page: Page) -> Viewing:
    """Another section forgets everything; another model, dataset or choice of what to show forgets the axes."""
    viewing, live = page.session.viewing, page.view.live
    section = f"{open_tab(page).key}/{open_section(page).key}"
    subject = content_key(
        (live.model, live.data, live.options.last_year, page.display.model_dump_json(exclude=_KEEP_THE_AXES))
    )
    if viewing.section != section:
        return Viewing(section=section, subject=subject)
    return viewing if viewing.subject == subject else viewing.replace(subject=subject, spans={})


def _identified(traces: Sequence[theme.Trace], revision: str, hidden: Collection[str]) -> Iterator[theme.Trace]:
    """A line's uid stays when other lines come and go, and is not that of any other figure's line."""
    seen: Counter[str] = Counter()
    for trace in traces:
        name = trace.get("legendgroup") or trace.get("name", "")
        seen[name] += 1
        uid = f"{zlib.crc32(f'{revision} {name}'.encode()):x}n{seen[name]}"
        identified = {**trace, "uid": uid}
        if uid in hidden:
            identified["visible"] = "legendonly"
        yield identified


def _keeping_zoom_and_lines(figure: axes.Figure, identity: str, cut: object, hidden: Collection[str]) -> axes.Figure:
    """Graphs are reused by position, so the revision says which figure this is. Cutting it ends only the zoom."""
    layout = figure["layout"]
    revision = " ".join([identity, *(layout[axis]["title"]["text"] for axis in ("xaxis", "yaxis"))])
    layout = {**layout, "uirevision": f"{revision} {cut}", "legend": {**layout["legend"], "uirevision": revision}}
    return {"data": list(_identified(figure["data"], revision, hidden)), "layout": layout}


def _with_variation_keyed(page: Page, chart: Chart) -> Chart:
    """Moves the variation's name from the legend to the chart's heading.

    The name changes at every move of a slider, and a new legend would mean drawing the whole figure again.
    """
    live, traces = page.live, chart.figure["data"]
    name = theme.safe(live.short_label)
    group = theme.legend_group(live.identity)

    def names_the_variation(trace: theme.Trace) -> bool:
        return trace.get("name") == name and trace.get("legendgroup") in (group, None)

    if live.identity is not Unlisted.VARIATION or not any(map(names_the_variation, traces)):
        return chart

    def keyed(trace: theme.Trace) -> theme.Trace:
        meta = {**(trace.get("meta") or {}), "isKeyed": True}
        return {**trace, "showlegend": False, "legendgroup": group, "meta": meta}

    data = [keyed(trace) if names_the_variation(trace) else trace for trace in traces]
    return replace(chart, figure={**chart.figure, "data": data}, key=Text(live.label, colour=live.colour))


def as_viewed(page: Page, blocks: Sequence[Block]) -> list[Block]:
    """Also remembers the axes for next time. The two halves of a split screen are treated as one figure."""
    viewing = _viewing_now(page)
    pairs: dict[str, list[Chart]] = {}
    for block in blocks:
        if isinstance(block, Chart):
            pairs.setdefault(pair_id(block), []).append(block)
    spans, viewed = {}, {}
    for key, charts in pairs.items():
        figures = [chart.figure for chart in charts]
        years = axes.recent_years(figures)
        cut = bool(years) and key in viewing.recent
        enlarged = key == viewing.enlarged
        lowered = axes.below_early_peak(figures) if charts[0].has_early_peak and not cut else None
        clipped = lowered is not None and key not in viewing.with_peak
        in_sight = lowered if lowered and clipped else figures
        spans[key] = axes.steady_spans(in_sight, viewing.spans.get(key, {}), years if cut else None)
        buttons = []
        if years:
            buttons.append(Button("All years" if cut else "Recent", ToggleRecentYears(id=key)))
        if lowered:
            buttons.append(Button("Show the peak" if clipped else "Cut the peak", TogglePeak(id=key)))
        buttons.append(Button("Close", Enlarge()) if enlarged else Button("Enlarge", Enlarge(id=key)))
        for chart in charts:
            keyed = _with_variation_keyed(page, chart)
            figure = axes.with_spans(keyed.figure, spans[key], cut)
            caption = f"{chart.caption} The early peak runs off the top." if clipped else chart.caption
            identity = f"{viewing.section} {chart.id} {page.display.units}"
            figure = _keeping_zoom_and_lines(figure, identity, (cut, clipped), page.hidden_lines)
            viewed[id(chart)] = replace(keyed, figure=figure, caption=caption, buttons=buttons, enlarged=enlarged)
    page.remember(viewing=viewing.replace(spans=dict(list(spans.items())[:MOST_FIGURES])))
    return [viewed.get(id(block), block) for block in blocks]
