"""What is said about the season being judged: where its inputs come from, and what was assumed."""

from collections.abc import Iterator, Sequence

from app.review.findings.season import INPUT_NAMES, Season
from app.review.page.page import Page
from app.tabs.discards.comparison import Comparison
from app.tabs.discards.fields import ClearSeason, ShowSeason
from app.ui.blocks import Button, Note
from app.ui.units import Units
from nsrkc_core.discards.seasons import later_seasons
from nsrkc_core.errors import counted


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
    if season.typed:
        yield _typed_note(season)


def assumptions_made(comparison: Comparison, units: Units) -> str:
    """For the figure's caption: each input that is no record, and each method that is left out."""
    season = comparison.season

    def amount(name: str) -> str:
        return units.text(comparison.weighed[name] / 1e6)

    estimated = []
    if "fleet_retained_lb" in comparison.weighed:
        crab = season.value("fleet_retained_crab")
        estimated.append(f"{amount('fleet_retained_lb')} for the summer's {crab:,.0f} crab")
    if "other_catch_lb" in comparison.weighed:
        estimated.append(f"{amount('other_catch_lb')} for the winter and subsistence catch")
    sentences = []
    if estimated:
        sentences.append(f"These landings are estimated at the model's weights: {', and '.join(estimated)}.")
    if season.typed:
        sentences.append(f"Typed in: {_names(season.typed)}.")
    for row in comparison.estimates:
        if row.cause and row.cause.is_impossible:
            sentences.append(f"{row.method} is not counted, because {row.cause.words(season.year)}.")
    return " ".join(sentences)


def what_the_missing_inputs_add(comparison: Comparison) -> str:
    sentences = []
    if comparison.awaiting_pot_lifts:
        sentences.append(f"The summer's pot lifts add {counted(comparison.awaiting_pot_lifts, 'method')}.")
    if comparison.weighed:
        sentences.append("Pounds from the fish tickets replace the estimated landings.")
    if "other_catch_lb" not in comparison.season.known:
        sentences.append("Other catch is all that was taken outside the summer fishery.")
    return " ".join(sentences)
