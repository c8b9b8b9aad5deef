"""What is said about the season being judged: where its inputs come from, and the verdict."""

from collections.abc import Iterator, Sequence

from app.review.findings.season import INPUT_NAMES, Season
from app.review.page.page import Page
from app.tabs.discards.fields import ClearSeason, ShowSeason
from app.ui.blocks import Button, Note, sentence
from app.ui.units import Units
from nsrkc_core.discards.seasons import later_seasons
from nsrkc_core.discards.unobserved import Fishery, UnobservedDiscards, possible_totals


def _names(inputs: Sequence[str]) -> str:
    return ", ".join(INPUT_NAMES[name] for name in inputs)


def _typed_note(season: Season) -> Note:
    changed = [
        f"{INPUT_NAMES[name]} is {season.value(name):,.0f} in place of {season.known[name].value:,.0f}"
        for name in season.typed
        if name in season.known
    ]
    added = [name for name in season.typed if name not in season.known]
    sentences = []
    if changed:
        sentences.append(f"What was typed for {season.year} differs from the data: {'; '.join(changed)}.")
    if added:
        sentences.append(f"These were typed in, and are not from the data: {_names(added)}.")
    return Note(
        " ".join(sentences), "concern", buttons=[Button("Clear the typed catch", ClearSeason(year=season.year))]
    )


def season_notes(page: Page, season: Season) -> Iterator[Note]:
    later = later_seasons(page.data, season.year)
    if later and page.display.season_year is None:
        text = f"{season.year} is not the latest season: these data have a summer catch in {later[-1]}."
        yield Note(text, "concern", buttons=[Button(f"Go to {later[-1]}", ShowSeason(year=later[-1]))])
    if season.missing:
        yield Note(
            f"No verdict for {season.year} by the discard methods until these are given: {_names(season.missing)}. "
            "Type them under Discards > Was the limit exceeded? or add the season on the Data tab.",
            "concern",
        )
    if season.typed:
        yield _typed_note(season)


def abc_verdict(fishery: Fishery, rows: Sequence[UnobservedDiscards], units: Units) -> Note:
    totals = possible_totals(rows)
    if not totals:
        return Note(sentence(rows[0].message), "concern")
    over = sum(total > fishery.abc_lb for total in totals)
    text = (
        f"{over or 'None'} of {len(totals)} methods {'puts' if over < 2 else 'put'} the {fishery.year} catch over the "
        f"ABC of {units.text(fishery.abc_lb / 1e6)}. They give a total catch of {units.cell(min(totals) / 1e6).text} "
        f"to {units.text(max(totals) / 1e6)}."
    )
    details = [
        f"{row.method} is not counted, because {row.message.removeprefix('impossible: ')}."
        for row in rows
        if row.message
    ]
    if not over:
        return Note(text, "good", details)
    return Note(text, "bad" if over == len(totals) else "concern", details)


def retained_only_verdict(fishery: Fishery, units: Units) -> Note:
    over = fishery.landed_lb > fishery.abc_lb
    return Note(
        f"The {fishery.year} landings of {units.text(fishery.landed_lb / 1e6)} are {'over' if over else 'within'} "
        f"the ABC of {units.text(fishery.abc_lb / 1e6)}. Discards did not count against that ABC: to try the discard "
        "methods on this year, say that its limits were on total catch.",
        "bad" if over else "good",
    )
