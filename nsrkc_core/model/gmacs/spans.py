"""The years in which each of a varying parameter's values holds, and the names that follow from them."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from nsrkc_core.dataset.gmacs.parts import Change, Parameter, Years


class Span(NamedTuple):
    """`suffix` ends the name of its parameter, and stays the same when years are peeled or added."""

    suffix: str
    parameter: Parameter
    years: Sequence[int]


def _run_to_the_end(periods: Sequence[Years]) -> bool:
    """Whether these periods, which are in order, follow each other without a gap and never end."""
    return periods[-1].last is None and all(earlier.last == later.first - 1 for earlier, later in pairwise(periods))


def _suffix(period: Years, to_the_end: bool) -> str:
    if to_the_end or period.last is None:
        return f" from {period.first}"
    if period.last == period.first:
        return f" in {period.first}"
    return f" in {period.first}-{period.last}"


def spans(base: Parameter, changes: Sequence[Change], years: range) -> list[Span]:
    """The base and then the changes, without any that holds in none of these years."""
    if not changes:
        return [Span("", base, years)]
    periods = sorted((change.years for change in changes), key=lambda period: period.first)
    to_the_end = _run_to_the_end(periods)
    base_years = [year for year in years if not any(year in period for period in periods)]
    all_spans = [Span(f" to {periods[0].first - 1}" if to_the_end else "", base, base_years)]
    for change in changes:
        its_years = [year for year in years if year in change.years]
        all_spans.append(Span(_suffix(change.years, to_the_end), change.parameter, its_years))
    return [span for span in all_spans if span.years]


def by_year(placed: Iterable[tuple[Span, int]], years: range) -> list[int]:
    """For each year, the position that is paired with the span which covers it."""
    positions = [0] * len(years)
    for span, position in placed:
        for year in span.years:
            positions[year - years[0]] = position
    return positions
