"""What one change did to the view, in words, so that Undo and Redo can say it."""

from collections.abc import Iterator

from app.review.models.listing import entry_in_view
from app.review.naming.differences import left_out_names, setting_changes
from app.state.view import Scenario, View
from nsrkc_core.errors import listed

# Of the display choices, these are typed what-ifs, which can be undone like any other.
UNDONE_CHOICES = {
    "first_abc": "the first ABC",
    "recruitment_multiplier": "the recruitment multiplier",
    "cap_at_ghl": "the cap at the state's GHL",
}
_OF_DECISION = {
    "chosen": "the decided model",
    "rule": "the decided OFL rule",
    "buffer": "the decided buffer",
}
_WRITTEN = {"rationale": "the rationale", "requests": "the requests to the author"}


def _of_scenario(before: Scenario, after: Scenario) -> Iterator[str]:
    if before.model != after.model:
        yield f"the model ({before.model} → {after.model})"
    if before.data != after.data:
        yield "the data"
    if names := left_out_names(sorted({*before.left_out} ^ {*after.left_out})):
        yield f"the use of {listed(names, 2)}"
    yield from (f"{own.label.removesuffix(':')} ({own.before} → {own.after})" for own in setting_changes(before, after))


def _of_decision(before: View, after: View) -> Iterator[str]:
    was, now = before.decision, after.decision
    yield from (words for part, words in _OF_DECISION.items() if getattr(was, part) != getattr(now, part))
    for part, value in was.deliberation:
        if value != getattr(now.deliberation, part):
            yield _WRITTEN.get(part, f"the risk table's {part} row")


def is_a_step(before: View, after: View) -> bool:
    """Whether more has changed than what is shown."""
    return any(value != getattr(after, part) for part, value in before if part != "display") or any(
        getattr(before.display, name) != getattr(after.display, name) for name in UNDONE_CHOICES
    )


def what_changed(before: View, after: View) -> list[str]:
    if before.history != after.history and before.decision.chosen != after.decision.chosen:
        return ["the whole review, which was carried forward"]
    shown = [entry_in_view(view) for view in (before, after)]
    if shown[1] and before.selected != after.selected and shown[1] in before.entries:
        found = [f"the model in view ({shown[0].name if shown[0] else 'a variation'} → {shown[1].name})"]
    else:
        found = list(_of_scenario(before.live, after.live)) if before.live != after.live else []
    if entries := dict.fromkeys(
        entry.name
        for entry in (*before.entries, *after.entries)
        if (entry in before.entries) != (entry in after.entries)
    ):
        found.append(f"the model{'s' * (len(entries) > 1)} {listed((f'“{name}”' for name in entries), 3)}")
    found += _of_decision(before, after)
    if years := sorted({season.year for season in {*before.seasons} ^ {*after.seasons}}):
        found.append(f"the typed catch of {listed(years)}")
    parts = {
        "baseline": "the baseline",
        "accepted": "the last accepted model",
        "preferred": "the author's choice",
        "specifications": "the table of past limits",
        "kept_fits": "which fit the Team keeps",
        "history": "the history",
        "requests": "the list of requests",
    }
    found += [words for part, words in parts.items() if getattr(before, part) != getattr(after, part)]
    found += [
        words for name, words in UNDONE_CHOICES.items() if getattr(before.display, name) != getattr(after.display, name)
    ]
    return found or ["the review"] * is_a_step(before, after)
