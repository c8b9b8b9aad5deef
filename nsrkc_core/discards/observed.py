"""Summer discards in years with observers: five methods, each by numbers and by weight."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.table import Record
from nsrkc_core.errors import InputError, Problem

Basis = Literal["numbers", "weight"]
BASES: tuple[Basis, ...] = ("numbers", "weight")
HANDLING_MORTALITY = 0.2
ASSUMPTIONS = {
    "LNR": "Every pot in the fleet discards as many crab as an observed pot.",
    "LNR2": "As LNR, but scaled by how the fleet's retained CPUE compares with the observed vessels'.",
    "Sub": "Every pot catches as many crab as an observed pot; what was not landed was discarded.",
    "Sub2": "As Sub, but scaled by how the fleet's retained CPUE compares with the observed vessels'.",
    "Ratio": "The fleet discards as many crab for each one kept as the observed pots did.",
}
METHODS = tuple(ASSUMPTIONS)


class Rates(NamedTuple):
    """A season's intermediate quantities, in crab or in lb. None marks a division by zero."""

    discard_cpue: float | None
    total_cpue: float | None
    sampled_cpue: float | None
    fleet_cpue: float | None
    unobserved_cpue: float | None
    lnr2_ratio: float | None
    sub2_ratio: float | None
    discard_ratio: float | None


@dataclass(frozen=True)
class ObservedDiscards:
    """`discards` is in crab by numbers and in lb by weight. Where there is no result, `message` says why."""

    year: int
    method: str
    basis: Basis
    discards: float | None
    mortality_lb: float | None
    message: str = ""


def divide(numerator: float | None, denominator: float | None) -> float | None:
    return numerator / denominator if numerator is not None and denominator else None


def discarded_crab(season: Record) -> float:
    return season["observed_sublegal_crab"] + season["observed_legal_discarded_crab"]


def fleet_retained(season: Record, basis: Basis) -> float:
    return season["fleet_retained_crab" if basis == "numbers" else "fleet_retained_lb"]


def mean_discard_weight(season: Record) -> float | None:
    return divide(season["observed_discarded_lb"], discarded_crab(season))


def season_rates(season: Record, basis: Basis) -> Rates:
    if basis == "numbers":
        discarded = discarded_crab(season)
        kept = season["observed_legal_retained_crab"]
        sampled = season["sampled_retained_crab"]
    else:
        discarded = season["observed_discarded_lb"]
        kept = season["observed_retained_lb"]
        sampled = season["sampled_retained_lb"]
    retained = fleet_retained(season, basis)
    lifts = season["fleet_pot_lifts"]
    discard_cpue = divide(discarded, season["observed_pot_lifts"])
    total_cpue = divide(discarded + kept, season["observed_pot_lifts"])
    sampled_cpue = divide(sampled, season["sampled_pot_lifts"])
    total_ratio = divide(total_cpue, sampled_cpue)
    return Rates(
        discard_cpue=discard_cpue,
        total_cpue=total_cpue,
        sampled_cpue=sampled_cpue,
        fleet_cpue=divide(retained, lifts),
        unobserved_cpue=divide(retained - sampled, lifts - season["sampled_pot_lifts"]),
        lnr2_ratio=divide(discard_cpue, sampled_cpue),
        sub2_ratio=None if total_ratio is None else total_ratio - 1,
        discard_ratio=divide(discarded, kept),
    )


def expand(
    method: str, rates: Rates, lifts: float | None, retained: float, older_correction: bool = False
) -> float | None:
    """The fleet's discards. The older correction scales LNR2 and Sub2 by the unobserved vessels' CPUE."""
    scaled: float | None = retained
    if older_correction:
        scaled = None if rates.unobserved_cpue is None or lifts is None else rates.unobserved_cpue * lifts
    # Each method is rate × multiplier, less the landed catch where the rate counts that too.
    rate, multiplier, landed = {
        "LNR": (rates.discard_cpue, lifts, 0),
        "LNR2": (rates.lnr2_ratio, scaled, 0),
        "Sub": (rates.total_cpue, lifts, retained),
        "Sub2": (None if rates.sub2_ratio is None else rates.sub2_ratio + 1, scaled, retained),
        "Ratio": (rates.discard_ratio, retained, 0),
    }[method]
    return None if rate is None or multiplier is None else rate * multiplier - landed


def _missing_rate(season: Record, method: str, basis: Basis) -> str:
    if method == "Ratio":
        return "observers saw no retained crab"
    if not season["observed_pot_lifts"]:
        return "no pot lifts were observed"
    if not season_rates(season, basis).sampled_cpue:
        return "the observed vessels have no pot lifts or no retained crab on fish tickets"
    return "the unobserved vessels made no pot lifts"


def season_discards(
    season: Record, method: str, basis: Basis, older_correction: bool = False, handling: float = HANDLING_MORTALITY
) -> ObservedDiscards:
    def no_result(cause: str) -> ObservedDiscards:
        return ObservedDiscards(season["year"], method, basis, None, None, cause)

    lifts = season["fleet_pot_lifts"]
    if not lifts:
        return no_result("the fleet made no pot lifts")
    retained = fleet_retained(season, basis)
    if not retained:
        return no_result("the fleet retained no crab")
    discards = expand(method, season_rates(season, basis), lifts, retained, older_correction)
    if discards is None:
        return no_result(_missing_rate(season, method, basis))
    weight = 1.0 if basis == "weight" or discards == 0 else mean_discard_weight(season)
    if weight is None:
        message = "observers saw no discards, so their mean weight is unknown"
        return ObservedDiscards(season["year"], method, basis, discards, None, message)
    message = "impossible: discards are negative" if discards < 0 else ""
    return ObservedDiscards(season["year"], method, basis, discards, handling * discards * weight, message)


def discards_with_observers(
    data: Dataset, *, older_correction: bool = False, handling_mortality: float = HANDLING_MORTALITY
) -> list[ObservedDiscards]:
    """All ten methods for every observer season."""
    return [
        season_discards(season, method, basis, older_correction, handling_mortality)
        for season in data.records("observer")
        for basis in BASES
        for method in METHODS
    ]


def discard_series(data: Dataset, method: str, older_correction: bool) -> list[Record]:
    """One method's discards in numbers, as rows for the model's DIS term."""
    rows, problems = [], []
    for season in data.records("observer"):
        result = season_discards(season, method, "numbers", older_correction)
        if result.discards is not None and result.discards > 0:
            rows.append({**season, "discards": result.discards})
        elif season["used"]:
            cause = f"{method} cannot feed the model in {season['year']} ({result.message or 'discards are 0'})"
            problems.append(Problem(f"{cause}: choose another method, or leave that season out", table="observer"))
    if problems:
        raise InputError(problems)
    return rows
