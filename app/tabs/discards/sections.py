"""Discard mortality, and whether the catch limit was exceeded."""

from collections.abc import Iterator

from app.review.findings.overfishing import overfishing
from app.review.findings.season import chosen_season
from app.review.models.settings import SETTING_FIELDS
from app.review.page.fields import DisplayChoice
from app.review.page.page import Page
from app.review.wording.status import overfishing_statement
from app.tabs.base import Section, Tab, one_after_another
from app.tabs.discards import figures, tables
from app.tabs.discards.fields import SEASON_FIELDS, ClearSeason, ShowSeason
from app.tabs.discards.notes import abc_verdict, retained_only_verdict, season_notes
from app.ui.blocks import Block, Note, Summary, sentence
from app.ui.controls import Menu
from nsrkc_core.dataset.embedded import embedded_dataset
from nsrkc_core.discards.observed import BASES, METHODS, ObservedDiscards, discards_with_observers, divide
from nsrkc_core.discards.overage import OverageOption, overage_options, preseason_ratio
from nsrkc_core.discards.printed import printed_values
from nsrkc_core.discards.unobserved import (
    UNOBSERVED_METHODS,
    Fishery,
    UnobservedDiscards,
    discards_without_observers,
    latest_fishery,
    regressions,
)
from nsrkc_core.harvest.removals import model_discard_mortality_lb

_METHOD = DisplayChoice("discard_method", Menu("Chosen method", {method: method for method in UNOBSERVED_METHODS}))
_FITTED = [SETTING_FIELDS[name] for name in ("discard_series", "discard_older_correction")]


def _handling(page: Page) -> float:
    return page.live.scenario.options.handling_mortality


def _observed(page: Page) -> list[ObservedDiscards]:
    older = page.live.scenario.options.discard_older_correction
    return discards_with_observers(page.data, older_correction=older, handling_mortality=_handling(page))


def _unobserved(page: Page, fishery: Fishery) -> list[UnobservedDiscards]:
    return discards_without_observers(page.data, fishery, handling_mortality=_handling(page))


def _model_estimate(page: Page, year: int, retained_crab: float) -> float | None:
    fit = page.live.fit
    return None if page.live.state == "failed" else model_discard_mortality_lb(fit, year, retained_crab)


def observed_blocks(page: Page) -> Iterator[Block]:
    rows = _observed(page)
    model = {
        season["year"]: _model_estimate(page, season["year"], season["fleet_retained_crab"])
        for season in page.data.records("observer")
    }
    flagged: dict[tuple[int, str], list[str]] = {}
    for row in rows:
        if row.message:
            flagged.setdefault((row.year, row.message), []).append(f"{row.method} by {row.basis}")
    if flagged:
        details = []
        for (year, cause), names in flagged.items():
            methods = "all methods" if len(names) == len(METHODS) * len(BASES) else ", ".join(names)
            details.append(sentence(f"{year}, {methods}: {cause}"))
        yield Note("Some estimates are missing or impossible.", "concern", details)
    yield from (figures.observed_methods(rows, basis, model, page.live, page.units) for basis in BASES)
    yield tables.assumptions()
    yield tables.observed_mortality(rows, model, page.units)
    yield from (tables.workings(page.data, rows, basis, page.units) for basis in BASES)


def _judged_by_every_method(page: Page, fishery: Fishery, ofl: float | None) -> Iterator[Block]:
    rows = _unobserved(page, fishery)
    yield abc_verdict(fishery, rows, page.units)
    if any(row.total_catch_lb is not None for row in rows):
        yield figures.total_catch(rows, fishery, ofl, page.units)
        model = _model_estimate(page, fishery.year, fishery.fleet_retained_crab)
        yield tables.unobserved_mortality(rows, model, fishery.landed_lb, fishery.abc_lb, page.units)


def working_blocks(page: Page) -> Iterator[Block]:
    season = chosen_season(page)
    fleet_cpue = divide(season.value("fleet_retained_lb"), season.value("fleet_pot_lifts"))
    yield from season_notes(page, season)
    yield from figures.regression_charts(regressions(page.data), season.year, fleet_cpue, page.units)
    yield tables.trawl_check(page.data, _handling(page), page.units)
    yield from figures.trawl_sizes(page.data)


def _judged_by_every_option(page: Page, fishery: Fishery) -> Iterator[Block]:
    chosen = next(row for row in _unobserved(page, fishery) if row.method == page.display.discard_method)
    options = overage_options(fishery, chosen, preseason_ratio(page.data, fishery.year))
    model = _model_estimate(page, fishery.year, fishery.fleet_retained_crab)
    if model is not None:
        options.append(
            OverageOption(
                "The model's own",
                "retained + this model's discard mortality, against the ABC",
                fishery.landed_lb + model,
                fishery.abc_lb,
            )
        )
    if chosen.message:
        yield Note(sentence(f"{chosen.method}: {chosen.message}"), "concern")
    yield tables.overage(options, fishery.year, page.units)


def limit_blocks(page: Page) -> Iterator[Block]:
    season = chosen_season(page)
    yield Summary([overfishing_statement(overfishing(page, page.live, page.units, season.year))])
    yield from season_notes(page, season)
    fishery = season.fishery
    if fishery and season.limits.basis == "retained":
        yield retained_only_verdict(fishery, page.units)
    elif fishery:
        yield from _judged_by_every_method(page, fishery, season.limits.amount("ofl"))
    yield tables.method_definitions()
    if fishery and season.limits.basis == "total":
        yield from _judged_by_every_option(page, fishery)
    yield tables.season_inputs(season)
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
    yield tables.printed(("12", "9"), "published-unobserved", "Without observers: published and recomputed", page.units)
    yield tables.printed(
        ("7", "11"), "published-workings", "Regressions and trawl method: published and recomputed", page.units
    )
    yield tables.printed(
        ("4", "5a", "5b"), "published-observed", "With observers: published and recomputed", page.units
    )


TAB = Tab(
    "discards",
    "Discards",
    (
        Section("unobserved", "Was the limit exceeded?", limit_blocks, [*SEASON_FIELDS, _METHOD], ["overage"]),
        Section("observed", "Years with observers", observed_blocks, _FITTED),
        Section(
            "workings",
            "Workings and errata",
            one_after_another(working_blocks, published_blocks),
            took_over=["published"],
        ),
    ),
    (ShowSeason, ClearSeason),
)
