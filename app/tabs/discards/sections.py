"""Discard mortality, and whether the catch limit was exceeded."""

from collections.abc import Iterator
from dataclasses import replace

from app.review.findings.overfishing import Catch, Overfishing, overfishing
from app.review.findings.season import chosen_season
from app.review.models.settings import SETTING_FIELDS
from app.review.page.page import Page
from app.review.wording.status import overfishing_statement
from app.tabs.base import Section, Tab, one_after_another
from app.tabs.discards import figures, tables
from app.tabs.discards.answer import abc_statement
from app.tabs.discards.comparison import LANDINGS, MODELS_OWN, Comparison, compare_methods, model_mortality_lb
from app.tabs.discards.fields import (
    SEASON_CHOICES,
    SEASON_FIELDS,
    ClearSeason,
    ShowSeason,
    corrections_form,
    missing_form,
)
from app.tabs.discards.notes import season_notes, what_the_missing_inputs_add
from app.ui.blocks import Block, Chart, Note, Summary, sentence
from nsrkc_core.dataset.embedded import embedded_dataset
from nsrkc_core.discards.observed import BASES, METHODS, ObservedDiscards, discards_with_observers, divide
from nsrkc_core.discards.overage import OverageOption, overage_options, preseason_ratio
from nsrkc_core.discards.printed import printed_values
from nsrkc_core.discards.unobserved import (
    Fishery,
    discards_without_observers,
    latest_fishery,
    regressions,
)

_ERRATA_KEY = "published"
_FITTED = [SETTING_FIELDS[name] for name in ("discard_series", "discard_older_correction")]


def _handling(page: Page) -> float:
    return page.live.scenario.options.handling_mortality


def _observed(page: Page) -> list[ObservedDiscards]:
    older = page.live.scenario.options.discard_older_correction
    return discards_with_observers(page.data, older_correction=older, handling_mortality=_handling(page))


def _observed_by_the_model(page: Page) -> dict[int, float | None]:
    return {
        season["year"]: model_mortality_lb(page, season["year"], season["fleet_retained_crab"])
        for season in page.data.records("observer")
    }


def observed_blocks(page: Page) -> Iterator[Block]:
    rows = _observed(page)
    model = _observed_by_the_model(page)
    yield from (figures.observed_methods(rows, basis, model, page.live, page.units) for basis in BASES)
    flagged: dict[tuple[int, str], list[str]] = {}
    for row in rows:
        if row.message:
            flagged.setdefault((row.year, row.message), []).append(f"{row.method} by {row.basis}")
    if flagged:
        details = []
        for (year, cause), names in flagged.items():
            methods = "all methods" if len(names) == len(METHODS) * len(BASES) else ", ".join(names)
            details.append(sentence(f"{year}, {methods}: {cause}"))
        yield Note("Some estimates are missing or impossible.", "concern", details, folded=True)
    yield tables.observed_mortality(rows, model, page.units)
    yield tables.assumptions()
    yield from (tables.workings(page.data, rows, basis, page.units) for basis in BASES)


def working_blocks(page: Page) -> Iterator[Block]:
    season = chosen_season(page)
    fleet_cpue = divide(season.value("fleet_retained_lb"), season.value("fleet_pot_lifts"))
    yield from season_notes(page, season)
    yield from figures.regression_charts(regressions(page.data), season.year, fleet_cpue, page.units)
    yield tables.trawl_check(page.data, _handling(page), page.units)
    yield from figures.trawl_sizes(page.data)


def _judged_by_every_option(page: Page, fishery: Fishery, model_lb: float | None) -> Iterator[Block]:
    rows = discards_without_observers(page.data, fishery, handling_mortality=_handling(page))
    chosen = next(row for row in rows if row.method == page.display.discard_method)
    options = overage_options(fishery, chosen, preseason_ratio(page.data, fishery.year))
    if model_lb is not None:
        basis = "retained + this model's discard mortality, against the ABC"
        options.append(OverageOption(MODELS_OWN, basis, fishery.landed_lb + model_lb, fishery.abc_lb))
    if chosen.message:
        yield Note(sentence(f"{chosen.method}: {chosen.message}"), "concern")
    yield tables.overage(options, fishery.year, page.units)


def _recorded_catch(comparison: Comparison, verdict: Overfishing) -> Catch | None:
    """The year's entered or published catch goes before estimated landings, as it does in judging overfishing."""
    lacks_landings = any(name in comparison.season.missing for name in LANDINGS)
    return verdict.catch if lacks_landings and verdict.catch and not verdict.catch.is_modelled else None


def _in_place_of_the_season(page: Page) -> Chart:
    """The years with observers still show how far the methods differ."""
    chart = figures.observed_methods(_observed(page), "weight", _observed_by_the_model(page), page.live, page.units)
    return replace(chart, id="discards-with-observers", title="The methods in the years with observers")


def limit_blocks(page: Page) -> Iterator[Block]:
    season = chosen_season(page)
    comparison = compare_methods(page, season)
    verdict = overfishing(page, page.live, page.units, season.year)
    recorded = _recorded_catch(comparison, verdict)
    yield Summary([abc_statement(page, comparison, recorded), overfishing_statement(verdict)])
    if comparison.mortality_lb:
        yield figures.methods_compared(comparison, page.live, page.units, against_abc=recorded is None)
    else:
        yield _in_place_of_the_season(page)
    if form := missing_form(season, what_the_missing_inputs_add(comparison)):
        yield form
    yield from season_notes(page, season)
    yield tables.method_definitions()
    if comparison.mortality_lb:
        yield tables.unobserved_mortality(comparison, page.units)
    yield tables.season_inputs(comparison)
    if season.fishery and season.limits.basis == "total":
        yield from _judged_by_every_option(page, season.fishery, comparison.model_mortality_lb)
    yield corrections_form(season)
    yield figures.discard_ratios(page.data, _observed(page))


def published_blocks(page: Page) -> Iterator[Block]:
    fishery = latest_fishery(embedded_dataset())
    totals = [value for value in printed_values() if value.table == "12"]
    printed = [value.method for value in totals if value.published * 1e6 > fishery.abc_lb]
    correct = sum((value.recomputed or 0) * 1e6 > fishery.abc_lb for value in totals)
    yield Note(
        f"As published, {' and '.join(printed)} exceed the {fishery.year} ABC, because they omit handling mortality. "
        f"Recomputed, {correct or 'none'} of the {len(totals)} methods does.",
        "concern",
    )
    folded = page.display.sections.get("discards") != _ERRATA_KEY  # a link to the errata opens on them
    for printed_tables, table_id, subject in (
        (("12", "9"), "published-unobserved", "Without observers"),
        (("7", "11"), "published-workings", "Regressions and trawl method"),
        (("4", "5a", "5b"), "published-observed", "With observers"),
    ):
        yield tables.printed(printed_tables, table_id, f"{subject}: published and recomputed", page.units, folded)


TAB = Tab(
    "discards",
    "Discards",
    (
        Section("unobserved", "Was the limit exceeded?", limit_blocks, SEASON_CHOICES, ["overage"], SEASON_FIELDS),
        Section("observed", "Years with observers", observed_blocks, _FITTED),
        Section(
            "workings",
            "Workings and errata",
            one_after_another(working_blocks, published_blocks),
            took_over=[_ERRATA_KEY],
        ),
    ),
    (ShowSeason, ClearSeason),
)
