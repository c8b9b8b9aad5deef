"""The other minima of a fit's likelihood."""

from app.review.findings.finding import ReviewFinding
from app.review.page.page import Page
from app.review.page.results import Result
from app.review.page.running import when_ready
from app.services.cache import content_key
from app.services.jobs import Task
from app.services.services import fit_key
from app.ui.units import Units
from nsrkc_core.diagnostics.minima import NEARLY_AS_LOW, Minimum, OtherMinima, describe_minima, search_minima

OTHER_MINIMA = "Other minima"


def other_minima_of(page: Page, result: Result) -> OtherMinima | None:
    """None until the search is done. Held estimates are no minimum, so they have none."""
    fit = result.fit
    if fit.held:
        return OtherMinima([], [])
    if OTHER_MINIMA not in result.checks:
        key = content_key("search", fit_key(fit.model))
        search = Task("Search", key, lambda progress: search_minima(fit, progress, NEARLY_AS_LOW))
        if (minima := when_ready(page, search)) is None:
            return None
        result.checks[OTHER_MINIMA] = describe_minima(fit, minima, result.scenario.harvest)
    return result.checks[OTHER_MINIMA]


def lower_minima_of(page: Page, result: Result) -> list[Minimum] | None:
    minima = other_minima_of(page, result)
    return None if minima is None else minima.lower


def could_replace_the_fit(minima: list[Minimum]) -> bool:
    """Any but an implausible one could."""
    return any(not minimum.plausibility.is_implausible for minimum in minima)


def in_order_of_note(minima: OtherMinima) -> list[Minimum]:
    """A plausible one comes first, since that is the one that could replace the fit."""
    return sorted([*minima.lower, *minima.near], key=lambda minimum: minimum.plausibility.is_implausible)


def is_kept(page: Page, result: Result) -> bool:
    return bool(page.view.kept_fits) and result.scenario.spec in page.view.kept_fits


def _judgement(minimum: Minimum) -> str:
    judged = minimum.plausibility
    if judged.grade == "plausible":
        return "and it is plausible"
    return f"but it is {'not plausible' if judged.is_implausible else 'doubtful'}: {judged.reasons}"


def _for_the_record(page: Page, result: Result, minima: OtherMinima) -> str:
    """Of the minimum that the finding leads with."""
    minimum = in_order_of_note(minima)[0]
    fits = "better" if minimum in minima.lower else "nearly as well"
    judged = f"Another set of estimates fits the data {fits}, {_judgement(minimum)}."
    if minimum.plausibility.is_implausible:  # so its numbers are no part of the record
        return judged
    there = page.units.by_rule(minimum.ofl)
    here = page.units.by_rule(result.status.ofl)
    ofls = "Its length-independent and length-dependent OFLs"
    return f"{judged} {ofls} would be {there} {page.units.label}, in place of {here}."


def _in_words(minimum: Minimum, result: Result, units: Units, lead: str) -> str:
    there = units.by_rule(minimum.ofl)
    here = units.by_rule(result.status.ofl)
    return (
        f"{lead}, {_judgement(minimum)}. "
        f"The OFLs there are {there} {units.label}, in place of {here} (length-independent first). "
        f"That fit has {minimum.differs}. Its −log L is {minimum.nll:.2f} against {result.fit.nll['total']:.2f}."
    )


def minima_finding(page: Page, result: Result, minima: OtherMinima) -> ReviewFinding:
    """A minimum that is only nearly as low is always reported, but is a concern only if it is plausible."""
    is_concern = bool(minima.lower) or could_replace_the_fit(minima.near)
    sentences = [] if is_concern else ["No better fit was found from other starting values."]
    for place, minimum in enumerate(in_order_of_note(minima)):
        if minimum not in minima.lower:
            lead = "Another minimum fits nearly as well"
        elif place == 0:
            lead = "The likelihood has a lower minimum"
        else:
            lead = "There is another lower minimum"
        sentences.append(_in_words(minimum, result, page.units, lead))
    if not is_concern:
        return ReviewFinding(OTHER_MINIMA, "pass", " ".join(sentences))
    kept = ["The Team keeps this fit."] if is_kept(page, result) else []
    for_the_record = _for_the_record(page, result, minima)
    return ReviewFinding(OTHER_MINIMA, "concern", " ".join([*sentences, *kept]), " ".join([for_the_record, *kept]))
