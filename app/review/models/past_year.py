"""A past year's limits and catch, as the Team enters them. They hold for every model."""

from app.review.models.decided import chosen_result
from app.review.page.fields import Field, Value
from app.review.page.page import Page
from app.ui.blocks import Form
from app.ui.controls import Box, Control, Menu
from nsrkc_core.dataset.specifications import published_specifications, with_year, year_row
from nsrkc_core.discards.limits import Limits, limits
from nsrkc_core.errors import InputError

BASES = {"total": "total catch", "retained": "retained catch"}
_MOST_LIKELY_MILLION_LB = 20


def change_limits(page: Page, year: int, **cells: Value) -> None:
    """An emptied cell goes back to what was published. An OFL that is typed counts as adopted."""
    if "ofl_million_lb" in cells and (cells["ofl_million_lb"] is None or limits(page.data, year).is_proposal):
        cells["standing"] = None if cells["ofl_million_lb"] is None else "adopted"
    published = year_row(published_specifications(), year)
    cells = {column: published[column] if value is None else value for column, value in cells.items()}
    page.show(page.view.with_specifications(with_year(page.view.specifications_table, year, **cells)))


def _last_year(page: Page) -> Limits:
    """Of the model whose overfishing the open tab judges."""
    result = (chosen_result(page) if page.display.tab == "decision" else None) or page.live
    return limits(page.data_of(result), result.fit.model.years[-1])


class _Amount(Field):
    """Typed in the units on screen."""

    group = "past"

    def _column(self, page: Page) -> str:
        return _last_year(page).catch_column if self.name == "catch" else self.name

    def control_on(self, page: Page) -> Control:
        return Box(f"{self.control.label} ({page.units.label})", "model" if self.name == "catch" else "")

    def read(self, page: Page) -> Value:
        year_limits = _last_year(page)
        column = self._column(page)
        if year_limits.is_published(column):
            return page.units.rounded(year_limits.amount(column), year_limits.decimals(column))
        return page.units.biomass(year_limits.amount(column))

    def set(self, page: Page, value: Value) -> None:
        if isinstance(value, int | float) and (value := value / page.units.biomass(1.0)) > _MOST_LIKELY_MILLION_LB:
            raise InputError(f"this is in {page.units.label}: for 400,000 lb, type {page.units.cell(0.4).text}")
        change_limits(page, _last_year(page).year, **{f"{self._column(page)}_million_lb": value})


class _Basis(Field):
    group = "past"

    def read(self, page: Page) -> Value:
        return _last_year(page).basis

    def set(self, page: Page, value: Value) -> None:
        change_limits(page, _last_year(page).year, ofl_basis=value)


PAST_YEAR_FIELDS = (
    _Amount("ofl", Box("OFL")),
    _Amount("abc", Box("ABC")),
    _Amount("catch", Box("Catch")),
    _Basis("basis", Menu("They are of", BASES)),
)


def past_year_form(page: Page) -> Form:
    caption = "Overfishing is judged by the OFL that the Council adopted. Other years are under Data > Edit tables."
    title = f"The limits and the catch of {_last_year(page).year}"
    return Form("past-year", title, caption, [field.id for field in PAST_YEAR_FIELDS])
