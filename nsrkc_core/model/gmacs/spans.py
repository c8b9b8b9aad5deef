"""The years in which each of a varying parameter's values holds, and the names that follow from them."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from nsrkc_core.dataset.gmacs.parts import Change, Parameter


class Span(NamedTuple):
    """`suffix` ends the name of its parameter, and stays the same when years are peeled or added."""

    suffix: str
    parameter: Parameter
    years: Sequence[int]


def spans(base: Parameter, changes: Sequence[Change], years: range) -> list[Span]:
    """The base and then the changes, without any that holds in none of these years."""
    if not changes:
        return [Span("", base, years)]
    periods = sorted((change.years for change in changes), key=lambda own: own.first)
    to_the_end = periods[-1].last is None and all(a.last == b.first - 1 for a, b in pairwise(periods))
    left = [year for year in years if not any(year in own for own in periods)]
    found = [Span(f" to {periods[0].first - 1}" if to_the_end else "", base, left)]
    for change in changes:
        first, last = change.years.first, change.years.last
        suffix = f" from {first}" if to_the_end or last is None else f" in {first}" + f"-{last}" * (last != first)
        found.append(Span(suffix, change.parameter, [year for year in years if year in change.years]))
    return [span for span in found if span.years]


def by_year(placed: Iterable[tuple[Span, int]], years: range) -> list[int]:
    found = [0] * len(years)
    for span, at in placed:
        for year in span.years:
            found[year - years[0]] = at
    return found
