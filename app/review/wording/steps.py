"""What one step did to the view, in words, so that Undo and Redo can say it."""

from collections.abc import Iterator

from app.review.models.listing import entry_in_view
from app.review.naming.differences import model_changes
from app.review.page.page import Page
from app.state.view import Scenario, View
from nsrkc_core.changes.record import Aspect, main_changes
from nsrkc_core.dataset.gmacs.wording import in_a_sentence
from nsrkc_core.errors import listed, plural

# Of the display choices, these are typed what-ifs, which can be undone like any other.
UNDONE_CHOICES = {
    "first_abc": "the first ABC",
    "recruitment_multiplier": "the recruitment multiplier",
    "cap_at_ghl": "the cap at the state's GHL",
}
_OF_DECISION = {
    "chosen": "the decided model",
    "rule": "the decided OFL rule",
    "formula": "the decided OFL formula",
    "buffer": "the decided buffer",
}
_WRITTEN = {"rationale": "the rationale", "requests": "the requests to the author"}
_OF_REVIEW = {
    "baseline": "the baseline",
    "accepted": "the last accepted model",
    "preferred": "the author's choice",
    "specifications_table": "the table of past limits",
    "kept_fits": "which fit the Team keeps",
    "history": "the history",
    "requests": "the list of requests",
}


def _differing(before: object, after: object, words_by_field: dict[str, str]) -> list[str]:
    return [words for field, words in words_by_field.items() if getattr(before, field) != getattr(after, field)]


def _of_scenario(page: Page, before: Scenario, after: Scenario) -> Iterator[str]:
    if before.model != after.model:
        yield f"the model ({before.model} → {after.model})"
    if before.data != after.data:
        yield "the data"
    changes = model_changes(page.definition(before), page.definition(after))
    main = main_changes(changes)
    for change in changes:
        if change.subject.home == "left_out":
            yield in_a_sentence(change.label)
        elif change.aspect == Aspect.BUFFER or (change in main and change.subject.home != "data"):
            yield f"{change.label} ({change.from_and_to})"


def _of_model_in_view(page: Page, before: View, after: View) -> Iterator[str]:
    was, now = entry_in_view(before), entry_in_view(after)
    if now and before.selected != after.selected and now in before.entries:
        yield f"the model in view ({was.name if was else 'a variation'} → {now.name})"
    elif before.live != after.live:
        yield from _of_scenario(page, before.live, after.live)


def _of_list(before: View, after: View) -> Iterator[str]:
    gone = [entry for entry in before.entries if entry not in after.entries]
    come = [entry for entry in after.entries if entry not in before.entries]
    if names := list(dict.fromkeys(f"“{entry.name}”" for entry in (*gone, *come))):
        yield f"the {plural('model', len(names))} {listed(names, 3)}"


def _of_decision(before: View, after: View) -> Iterator[str]:
    yield from _differing(before.decision, after.decision, _OF_DECISION)
    for part, value in before.decision.deliberation:
        if value != getattr(after.decision.deliberation, part):
            yield _WRITTEN.get(part, f"the risk table's {part} row")


def is_a_step(before: View, after: View) -> bool:
    """Whether more has changed than what is shown."""
    if any(value != getattr(after, part) for part, value in before if part != "display"):
        return True
    return bool(_differing(before.display, after.display, UNDONE_CHOICES))


def what_changed(page: Page, before: View, after: View) -> list[str]:
    if before.history != after.history and before.decision.chosen != after.decision.chosen:
        return ["the whole review, which was carried forward"]
    changed = [*_of_model_in_view(page, before, after), *_of_list(before, after), *_of_decision(before, after)]
    if years := sorted({season.year for season in set(before.seasons) ^ set(after.seasons)}):
        changed.append(f"the typed catch of {listed(years)}")
    changed += _differing(before, after, _OF_REVIEW)
    changed += _differing(before.display, after.display, UNDONE_CHOICES)
    if not changed and is_a_step(before, after):
        return ["the review"]
    return changed
