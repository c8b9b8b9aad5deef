"""What is said about the season being judged: where its inputs come from, and the verdict."""

from collections.abc import Iterator, Sequence

from app.review.page import Page
from app.tabs.discards.fields import UseDataSeason
from app.tabs.discards.season import INPUT_NAMES, Season, default_year
from app.ui.blocks import Button, Note, Tone, sentence
from app.ui.units import Units
from nsrkc_core.discards.seasons import later_seasons
from nsrkc_core.discards.unobserved import Fishery, UnobservedDiscards


def _names(inputs: Sequence[str]) -> str:
    return ", ".join(INPUT_NAMES[name] for name in inputs)


def _typed_note(season: Season) -> Note:
    changed = [
        f"{INPUT_NAMES[name]} is {season.value(name):,.0f} in place of {season.known[name].value:,.0f}"
        for name in season.typed
        if name in season.known
    ]
    added = [name for name in season.typed if name not in season.known]
    text = f"This is a what-if for {season.year}: {'; '.join(changed)}. " if changed else ""
    text += f"Typed in, not from the data: {_names(added)}." if added else ""
    return Note(text.strip(), "concern", buttons=[Button("Clear what was typed", UseDataSeason(year=season.year))])


def season_notes(page: Page, season: Season) -> Iterator[Note]:
    if (later := later_seasons(page.data, season.year)) and season.year == default_year(page.data):
        text = f"{season.year} is not the latest season: these data have a summer catch in {later[-1]}."
        yield Note(text, "concern", buttons=[Button(f"Go to {later[-1]}", UseDataSeason(year=later[-1]))])
    if season.missing:
        yield Note(
            f"No verdict for {season.year} until these are given: {_names(season.missing)}. "
            "Type them under Discards > Was the limit exceeded? or add the season on the Data tab.",
            "concern",
        )
    if season.typed:
        yield _typed_note(season)
    abc = season.known.get("abc_lb")
    if abc and abc.is_published and "abc_lb" not in season.typed and not season.missing:
        yield Note(f"The ABC of {page.units.text(abc.value / 1e6, 2)} is not from the data. {abc.source}.")


def verdict(fishery: Fishery, rows: Sequence[UnobservedDiscards], ofl_lb: float, units: Units) -> Note:
    totals = [row.total_catch_lb for row in rows if row.total_catch_lb is not None]
    if not totals:
        return Note(sentence(rows[0].message), "concern")
    over_abc, over_ofl = (sum(total > limit for total in totals) for limit in (fishery.abc_lb, ofl_lb))
    span = f"{units.cell(min(totals) / 1e6).text} to {units.text(max(totals) / 1e6)}"
    text = (
        f"{over_abc or 'None'} of {len(totals)} methods {'puts' if over_abc < 2 else 'put'} the {fishery.year} "
        "catch over the ABC of "
        f"{units.text(fishery.abc_lb / 1e6)}, and {over_ofl or 'none'} over the OFL. Total catch is {span}."
    )
    details = [sentence(f"{row.method}: {row.message}") for row in rows if row.message]
    tone: Tone = "good" if not over_abc else "bad" if over_abc == len(totals) else "concern"
    return Note(text, tone, details)


def retained_only_verdict(fishery: Fishery, units: Units) -> Note:
    over = fishery.landed_lb > fishery.abc_lb
    return Note(
        f"The {fishery.year} landings of {units.text(fishery.landed_lb / 1e6)} are {'over' if over else 'within'} "
        f"the ABC of {units.text(fishery.abc_lb / 1e6)}. Discards did not count against that ABC: to try the discard "
        "methods on this year, type an ABC for total catch.",
        "bad" if over else "good",
    )
