"""Which years' length samples are on screen: a few at a time, so that their panels can be read across a room."""

from collections import Counter

from app.review.page.fields import DisplayChoice, Value
from app.review.page.page import Page
from app.ui.controls import Control, Menu

MOST_LARGE_PANELS = 6


def _periods(page: Page) -> list[range]:
    """The latest first. Each has as many whole years as there are large panels for."""
    samples_in = Counter(row.year for row in page.in_view.lengths(page.display.composition).rows)
    periods: list[range] = []
    panels = 0
    for year in sorted(samples_in, reverse=True):
        panels += samples_in[year]
        if periods and panels <= MOST_LARGE_PANELS:
            periods[-1] = range(year, periods[-1].stop)
        else:
            periods.append(range(year, year + 1))
            panels = samples_in[year]
    return periods


def shown_years(page: Page) -> range | None:
    """None for every year. A year that was chosen for other samples gives the period that is nearest to it."""
    chosen, periods = page.display.length_years, _periods(page)
    if chosen == "all" or len(periods) < 2:
        return None
    if chosen == "latest":
        return periods[0]
    return min(periods, key=lambda period: min(abs(year - chosen) for year in period))


def period_name(period: range) -> str:
    return f"{period[0]}-{period[-1]}" if len(period) > 1 else str(period[0])


class _LengthYears(DisplayChoice):
    """A period is known by its last year, but the latest by that word, so that it follows a new season."""

    def control_on(self, page: Page) -> Control:
        latest, *earlier = _periods(page)
        choices = {period[-1]: period_name(period) for period in earlier}
        return Menu(self.control.label, {"latest": period_name(latest), **choices, "all": "all"})

    def read(self, page: Page) -> Value:
        period = shown_years(page)
        if period is None:
            return "all"
        return "latest" if period == _periods(page)[0] else period[-1]


LENGTH_YEARS = _LengthYears("length_years", Menu("Years", {}), lambda page: len(_periods(page)) > 1)
