"""The lower minima of a fit's likelihood."""

from app.review.page.page import Page
from app.review.page.results import Result
from app.review.page.running import when_ready
from app.services.cache import content_key
from app.services.jobs import Task
from app.services.services import fit_key
from app.ui.units import Units
from nsrkc_core.diagnostics.minima import Minimum, describe_minima, search_minima
from nsrkc_core.estimation.health import Finding

OTHER_MINIMA = "Other minima"


def lower_minima_of(page: Page, result: Result) -> list[Minimum] | None:
    """Lowest first, or None until the search is done. Held estimates are no minimum, so they have none."""
    fit = result.fit
    if fit.held:
        return []
    if OTHER_MINIMA not in result.checks:
        key = content_key("search", fit_key(fit.model))
        if (found := when_ready(page, Task("Search", key, lambda progress: search_minima(fit, progress)))) is None:
            return None
        result.checks[OTHER_MINIMA] = describe_minima(fit, found, result.scenario.harvest)
    return result.checks[OTHER_MINIMA]


def is_kept(page: Page, result: Result) -> bool:
    return bool(page.view.kept_fits) and result.scenario.spec in page.view.kept_fits


def _in_words(minimum: Minimum, result: Result, units: Units, lead: str) -> str:
    there, here = (units.by_rule(own.ofl) for own in (minimum, result.status))
    judged = f"but it is not plausible: {minimum.implausible}" if minimum.implausible else "and it is plausible"
    return (
        f"{lead}, {judged}. The OFLs there are {there} {units.label}, in place of {here} (length-independent first). "
        f"That fit has {minimum.differs}. Its −log L is {minimum.nll:.2f} against {result.fit.nll['total']:.2f}."
    )


def minima_finding(page: Page, result: Result, found: list[Minimum]) -> Finding:
    """A plausible one comes first, since that is the one that could replace the fit."""
    if not found:
        return Finding(OTHER_MINIMA, "pass", "No better fit was found from other starting values.")
    first, *others = sorted(found, key=lambda own: bool(own.implausible))
    sentences = [_in_words(first, result, page.units, "The likelihood has a lower minimum")]
    sentences += [_in_words(own, result, page.units, "There is another") for own in others]
    sentences += ["The Team keeps this fit."] * is_kept(page, result)
    return Finding(OTHER_MINIMA, "concern", " ".join(sentences))
