"""Whether a year's catch was over its OFL. Every tab, file and command words this one verdict."""

from collections.abc import Sequence
from typing import NamedTuple

from app.review.findings.season import CATCH_INPUTS, Season, season_of
from app.review.page.page import Page
from app.review.page.results import Result
from app.ui.units import Units
from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.embedded import embedded_dataset
from nsrkc_core.discards.limits import limits
from nsrkc_core.discards.seasons import PartialFishery
from nsrkc_core.discards.unobserved import Fishery, discards_without_observers, possible_totals
from nsrkc_core.estimation.result import Fit
from nsrkc_core.harvest.removals import removals

_CATCHES = {
    "summer_retained": "summer",
    "winter_commercial_retained": "winter commercial",
    "subsistence_retained": "subsistence",
}
_LEAST_WEIGHT_ERROR = 0.1  # few years have landings to check against
_LEAST_LANDINGS = 0.1  # million lb: below this, the published figures' rounding would pass for error
_OTHER_CRAB = 0.25  # a modelled catch this far from the published one is more than an error in the weights


class Catch(NamedTuple):
    """In million lb, on the OFL's basis. There is an amount for each discard method, if they are needed."""

    amounts: list[float]
    source: str
    is_modelled: bool = False
    decimals: int = 3
    is_recorded: bool = False  # in the table of specifications


class Overfishing(NamedTuple):
    """`occurred` is None if it cannot be told. `catch` is the one that was set against the OFL.

    `exceeded_abc` is that year's ABC, in million lb, if the catch was over it beyond doubt.
    """

    year: int
    occurred: bool | None
    detail: str
    catch: Catch | None = None
    exceeded_abc: float | None = None


def empty_catches(fit: Fit, year: int) -> list[str]:
    """The fisheries whose catch is not given for that year."""
    row = fit.model.data["catch"].of_year(year) or {}
    return [fishery for column, fishery in _CATCHES.items() if row.get(column) is None]


def _of_season(season: Season, data: Dataset, handling_mortality: float) -> Catch | None:
    inputs = {name: season.value(name) for name in CATCH_INPUTS}
    if None in inputs.values():
        return None
    fishery = Fishery(year=season.year, abc_lb=1, **inputs)  # the ABC does not enter the catch
    if season.limits.basis == "retained" or not fishery.fleet_retained_lb:
        return Catch([fishery.landed_lb / 1e6], "from the season's landings")
    totals = possible_totals(discards_without_observers(data, fishery, handling_mortality=handling_mortality))
    source = f"from the season's landings and {len(totals)} discard methods"
    return Catch([total / 1e6 for total in totals], source) if totals else None


def _of_model(fit: Fit, season: Season) -> Catch | str:
    """The season's catch as the model weighs it, or else a sentence on why there is none."""
    years = fit.model.years
    if season.year not in years:
        return "That year's catch has not been entered."
    if empty := empty_catches(fit, season.year):
        return f"The data lack that year's {' and '.join(empty)} catch."
    if not fit.converged:
        return "The catch in weight needs a converged fit."
    taken = removals(fit)
    catch = taken.summer_retained + taken.winter_retained
    source = "as the model weighs it"
    if season.limits.basis == "total":
        catch = catch + taken.summer_discard_mortality + taken.winter_discard_mortality
        source += ", with its own discards"
    return Catch([float(catch[years.index(season.year)])], source, is_modelled=True)


def _recorded_landings(data: Dataset, year: int) -> float | None:
    """In million lb."""
    if row := data["fishery_2022"].of_year(year):
        return Fishery.model_construct(**row).landed_lb / 1e6  # the dataset has checked the row already
    return limits(data, year).amount("retained")


def weight_error(fit: Fit, data: Dataset) -> tuple[float, str]:
    """The most by which the model's landings have differed from the recorded ones, and that in words."""
    taken = removals(fit)
    errors = {}
    for year, modelled in zip(fit.model.years, taken.summer_retained + taken.winter_retained, strict=True):
        landed = _recorded_landings(data, year)
        if landed and landed >= _LEAST_LANDINGS and not empty_catches(fit, year):
            errors[year] = modelled / landed - 1
    year = max(errors, key=lambda year: abs(errors[year]), default=0)
    error = errors.get(year, 0.0)
    if abs(error) < _LEAST_WEIGHT_ERROR:
        return _LEAST_WEIGHT_ERROR, f"are not trusted to within {_LEAST_WEIGHT_ERROR:.0%}"
    return abs(error), f"were {abs(error):.0%} {'over' if error > 0 else 'under'} the landings in {year}"


def _catch_rows(data: Dataset, year: int) -> list[Sequence[object]]:
    return [row for row in data["catch"].rows if row[0] == year]


def _has_the_crab_behind(published_catch: float, fit: Fit, data: Dataset, season: Season) -> bool:
    """The embedded data have the very crab. A later year's can only be weighed by the model, and compared."""
    rows = _catch_rows(data, season.year)
    if not rows:
        return True
    if embedded_rows := _catch_rows(embedded_dataset(), season.year):
        return rows == embedded_rows
    modelled = _of_model(fit, season)
    return isinstance(modelled, str) or abs(modelled.amounts[0] - published_catch) <= _OTHER_CRAB * published_catch


def _catch(fit: Fit, data: Dataset, season: Season) -> Catch | str:
    """What the Team entered comes first. A published catch counts only while the data have the crab behind it."""
    column = season.limits.catch_column
    recorded = season.limits.amount(column)
    if recorded is not None and not season.limits.is_published(column):
        return Catch([recorded], "as entered", is_recorded=True)
    if from_landings := _of_season(season, data, fit.model.options.handling_mortality):
        return from_landings
    if recorded is not None and _has_the_crab_behind(recorded, fit, data, season):
        return Catch([recorded], "as published", decimals=season.limits.decimals(column), is_recorded=True)
    return _of_model(fit, season)


def _exceeded_abc(fit: Fit, data: Dataset, season: Season, catch: Catch) -> float | None:
    """The catch must be over it by any discard method, and by more than the model's weights or rounding may err."""
    if (abc_lb := season.value("abc_lb")) is None:
        return None
    least = min(catch.amounts)
    if catch.is_modelled:
        error, _ = weight_error(fit, data)
        least /= 1 + error
    elif catch.is_recorded and (published := season.limits.published_figure(season.limits.catch_column)):
        least -= published.rounding
    return abc_lb / 1e6 if least > abc_lb / 1e6 else None


def judged(fit: Fit, data: Dataset, typed: Sequence[PartialFishery], units: Units, year: int) -> Overfishing:
    """`data` are the fit's, with the specifications that apply."""
    season = season_of(data, typed, year)
    if (ofl := season.limits.amount("ofl")) is None:
        return Overfishing(year, None, f"No OFL has been entered for {year}.")
    if season.limits.is_proposal:
        return Overfishing(
            year, None, f"The OFL here for {year} is a proposal, and the adopted one has not been entered."
        )
    catch = _catch(fit, data, season)
    if isinstance(catch, str):
        return Overfishing(year, None, catch)
    low, high = min(catch.amounts), max(catch.amounts)
    is_published = season.limits.is_published("ofl")
    span = units.text(high, catch.decimals) if len(catch.amounts) == 1 else units.span(low, high)
    limit = f"{'a published' if is_published else 'an'} OFL of {units.cell(ofl, season.limits.decimals('ofl')).text}"
    detail = f"The {season.limits.basis} catch, {catch.source}, was {span}, against {limit}."
    exceeded_abc = _exceeded_abc(fit, data, season, catch)
    if catch.is_modelled:
        error, doubt = weight_error(fit, data)
        if high / (1 + error) <= ofl < high * (1 + error):
            why = f"That is too close to judge without the recorded weight, since the model's weights {doubt}."
            return Overfishing(year, None, f"{detail} {why}", catch, exceeded_abc)
    if low <= ofl < high:
        over = sum(amount > ofl for amount in catch.amounts)
        return Overfishing(year, None, f"{detail} It is over the OFL by {over} of those methods.", catch, exceeded_abc)
    return Overfishing(year, low > ofl, detail, catch, exceeded_abc)


def overfishing(page: Page, result: Result, units: Units, year: int | None = None) -> Overfishing:
    """By default in the last year fitted."""
    return judged(result.fit, page.data_of(result), page.view.seasons, units, year or result.fit.model.years[-1])
