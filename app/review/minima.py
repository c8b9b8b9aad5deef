"""The lower minima of a scenario's likelihood: telling the viewer of them, and taking one up."""

from collections.abc import Iterator

from app.review.actions import Action
from app.review.differences import describe
from app.review.page import Page
from app.review.pins import add_pin
from app.review.results import Result
from app.review.unasked import when_ready
from app.services.cache import content_key
from app.services.jobs import Task
from app.services.services import fit_key
from app.state.view import Scenario
from app.ui.blocks import Button, Note
from app.ui.units import Units
from nsrkc_core.diagnostics.minima import Minimum, describe_minima, search_minima
from nsrkc_core.errors import InputError


def lower_minima_of(page: Page, result: Result) -> list[Minimum] | None:
    """Lowest first, or None until the search is done. Held estimates are no minimum, so they have none."""
    fit = result.fit
    if fit.held:
        return []
    key = content_key("search", fit_key(fit.model))
    found = when_ready(page, Task("Search", key, lambda progress: search_minima(fit, progress)))
    return None if found is None else describe_minima(fit, found, result.scenario.harvest)


def minimum_in_words(minimum: Minimum, result: Result, units: Units) -> str:
    there, here = (" and ".join(units.cell(ofl).text for ofl in own.ofl.values()) for own in (minimum, result.status))
    return (
        f"−log L {minimum.nll:.2f} against {result.fit.nll['total']:.2f}, with OFLs of {there} {units.label} against "
        f"{here}. It has {minimum.differs}."
    )


def minimum_notes(page: Page) -> Iterator[Note]:
    if not (found := lower_minima_of(page, page.live)):
        return
    lowest, *others = (minimum_in_words(minimum, page.live, page.units) for minimum in found)
    buttons = [Button("Adopt it", AdoptMinimum()), Button("Pin it", PinMinimum())]
    yield Note(f"A lower minimum exists: {lowest}", "concern", [f"Another: {other}" for other in others], buttons)


def _at_the_lowest(page: Page) -> Scenario:
    if not (found := lower_minima_of(page, page.live)):
        raise InputError("no lower minimum is known for this scenario: wait for the badge to finish checking")
    live = page.view.live
    return live.replace(options=live.options.replace(start=found[0].start))


class AdoptMinimum(Action):
    name = "adopt_minimum"

    def apply(self, page: Page) -> None:
        page.show(page.view.replace(live=_at_the_lowest(page)))


class PinMinimum(Action):
    name = "pin_minimum"

    def apply(self, page: Page) -> None:
        add_pin(page, f"Lower minimum of {describe(page.view.live, page.data, 40)}", scenario=_at_the_lowest(page))


class UseDefaultStart(Action):
    name = "use_default_start"

    def apply(self, page: Page) -> None:
        page.change_live(options=page.view.live.options.replace(start=()))


def adopted_notes(page: Page) -> Iterator[Note]:
    if page.live.scenario.options.start:
        text = "This fit starts from an adopted minimum, not from the assessment's usual starting values."
        yield Note(text, "concern", buttons=[Button("Back to the default fit", UseDefaultStart())])
