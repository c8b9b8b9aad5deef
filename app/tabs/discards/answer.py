"""Whether a season's catch was over its ABC, in words that claim no more than its inputs allow."""

from app.review.findings.overfishing import Catch, weight_error
from app.review.findings.season import CATCH_INPUTS, Season
from app.review.page.page import Page
from app.tabs.discards.comparison import Comparison
from app.ui.blocks import Statement, sentence
from app.ui.units import Units
from nsrkc_core.errors import counted


def _abc_words(season: Season, abc_lb: float, units: Units) -> str:
    return f"the {'proposed ' if season.limits.is_proposal else ''}ABC of {units.text(abc_lb / 1e6)}"


def _span(amounts_lb: list[float], units: Units) -> str:
    low, high = min(amounts_lb) / 1e6, max(amounts_lb) / 1e6
    return units.text(high) if low == high else units.span(low, high)


def _verdict(year: int, is_over: bool, detail: str, is_provisional: bool = False) -> Statement:
    side = "over" if is_over else "under"
    if is_provisional:
        return Statement(f"The {year} catch appears to be {side} the ABC", detail, "concern" if is_over else "")
    return Statement(f"The {year} catch was {side} the ABC", detail, "bad" if is_over else "good")


def _too_near(year: int, detail: str) -> Statement:
    return Statement(f"The {year} catch is too near the ABC to tell", detail)


def _without_a_verdict(comparison: Comparison, units: Units) -> Statement:
    season = comparison.season
    lacking = [label for name, label in CATCH_INPUTS.items() if name in season.missing]
    if mortalities := list(comparison.mortality_lb.values()):
        low, high = units.pounds_cell(min(mortalities)), units.pounds_cell(max(mortalities))
        needs = "the catch outside the summer fishery" if comparison.landed_lb is None else "that year's ABC"
        return Statement(
            f"An estimated {low.text} to {high.text} {units.small_label} of discards died in {season.year}",
            f"That is the range of {counted(len(mortalities), 'method')}. Judging the catch needs {needs}.",
        )
    headline = f"The {season.year} catch cannot be judged against an ABC"
    if comparison.landed_lb is None:
        return Statement(headline, f"The data lack these for that year: {', '.join(lacking)}.")
    if comparison.catches_lb:
        return Statement(headline, "No ABC has been entered for that year.")
    cause = next(row.cause for row in comparison.estimates if row.cause)
    return Statement(headline, sentence(cause.words(season.year)), "concern")


def _by_recorded_catch(season: Season, catch: Catch, abc_lb: float, units: Units) -> Statement:
    amount = max(catch.amounts)
    detail = (
        f"The {season.limits.basis} catch, {catch.source}, was {units.text(amount, catch.decimals)}, "
        f"against {_abc_words(season, abc_lb, units)}."
    )
    published = season.limits.published_figure(season.limits.catch_column)
    if published and abs(amount - abc_lb / 1e6) < published.rounding:
        return _too_near(season.year, f"{detail} The gap is smaller than that catch's rounding.")
    return _verdict(season.year, amount > abc_lb / 1e6, detail)


def _by_weighed_landings(page: Page, comparison: Comparison, abc_lb: float) -> Statement:
    season, catches = comparison.season, comparison.catches_lb
    detail = (
        f"With estimated landings, the {season.limits.basis} catch is {_span(catches, page.units)}, "
        f"against {_abc_words(season, abc_lb, page.units)}."
    )
    error, doubt = weight_error(page.live.fit, page.data)
    least = comparison.recorded_lb + (min(catches) - comparison.recorded_lb) / (1 + error)
    most = comparison.recorded_lb + (max(catches) - comparison.recorded_lb) * (1 + error)
    if least <= abc_lb < most:
        return _too_near(season.year, f"{detail} The model's weights {doubt}.")
    return _verdict(season.year, least > abc_lb, detail, is_provisional=True)


def _by_landings_alone(season: Season, landed_lb: float, abc_lb: float, units: Units) -> Statement:
    is_over = landed_lb > abc_lb
    detail = (
        f"The landings of {units.text(landed_lb / 1e6)} are {'over' if is_over else 'within'} "
        f"{_abc_words(season, abc_lb, units)}."
    )
    if season.limits.basis == "retained":
        detail += " That ABC was for retained catch, so discards did not count against it."
    return _verdict(season.year, is_over, detail)


def _by_the_methods(comparison: Comparison, abc_lb: float, units: Units) -> Statement:
    season, catches = comparison.season, comparison.catches_lb
    over = sum(catch > abc_lb for catch in catches)
    detail = (
        f"{over or 'None'} of {counted(len(catches), 'method')} {'puts' if over < 2 else 'put'} the {season.year} "
        f"catch over {_abc_words(season, abc_lb, units)}. They give a total catch of {_span(catches, units)}."
    )
    if 0 < over < len(catches):
        return Statement(f"The methods disagree on the {season.year} catch", detail, "concern")
    return _verdict(season.year, over > 0, detail, is_provisional=comparison.awaiting_pot_lifts > 0)


def abc_statement(page: Page, comparison: Comparison, recorded: Catch | None) -> Statement:
    """`recorded` is a catch for the whole year that goes before the methods' own totals."""
    season, units = comparison.season, page.units
    abc_lb = season.value("abc_lb")
    if abc_lb is not None and recorded:
        return _by_recorded_catch(season, recorded, abc_lb, units)
    if abc_lb is None or not comparison.catches_lb:
        return _without_a_verdict(comparison, units)
    if comparison.weighed:
        return _by_weighed_landings(page, comparison, abc_lb)
    if not comparison.discards_count:
        return _by_landings_alone(season, comparison.catches_lb[0], abc_lb, units)
    return _by_the_methods(comparison, abc_lb, units)
