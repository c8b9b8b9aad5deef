"""The lower minima of a scenario's likelihood: telling the viewer of them, and taking one up."""

from collections.abc import Iterator

from app.review.actions import Action
from app.review.page import Page
from app.review.pins import add_pin, pin_name
from app.review.results import Result
from app.review.running import when_ready
from app.services.cache import content_key
from app.services.jobs import Task
from app.services.services import fit_key
from app.state.view import MAX_PINS, Scenario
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
    there, here = (units.by_rule(own.ofl) for own in (minimum, result.status))
    return (
        f"the OFLs there are {there} {units.label}, in place of {here} (length-independent first). "
        f"That fit has {minimum.differs}. "
        f"Its −log L is {minimum.nll:.2f} against {result.fit.nll['total']:.2f}."
    )


def is_kept(page: Page, result: Result) -> bool:
    return result.scenario.spec in page.view.kept_fits


def minimum_notes(page: Page) -> Iterator[Note]:
    if not (found := lower_minima_of(page, page.live)):
        return
    lowest, *others = (minimum_in_words(minimum, page.live, page.units) for minimum in found)
    details = [f"There is another: {other}" for other in others]
    if is_kept(page, page.live):
        text = f"The Team keeps this fit, although the likelihood has a lower minimum: {lowest}"
        yield Note(text, "concern", details, [Button("Reconsider", KeepFit(kept=False))])
        return
    buttons = [Button("Adopt it", AdoptMinimum()), Button("Pin it", PinMinimum())]
    buttons += [Button("Keep this fit", KeepFit(kept=True))] * page.live.fit.converged
    yield Note(f"The likelihood has a lower minimum: {lowest}", "concern", details, buttons)


class KeepFit(Action):
    """Notes, for the minutes, that the Team has seen the lower minimum of the current fit, or of the decided one."""

    name = "keep_fit"
    kept: bool
    decided: bool = False

    def apply(self, page: Page) -> None:
        chosen = page.view.decision.chosen
        spec = (chosen.scenario if self.decided and chosen else page.view.live).spec
        others = [own for own in page.view.kept_fits if own != spec]
        page.show(page.view.replace(kept_fits=[*others, *[spec] * self.kept][-MAX_PINS:]))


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
        add_pin(page, f"Lower minimum of {pin_name(page)}", scenario=_at_the_lowest(page))


class UseDefaultStart(Action):
    name = "use_default_start"

    def apply(self, page: Page) -> None:
        page.change_live(options=page.view.live.options.replace(start=()))
