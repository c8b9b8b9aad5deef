"""The Team's four options for judging whether the annual catch limit was exceeded."""

from typing import NamedTuple

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.discards.unobserved import Fishery, UnobservedDiscards


class OverageOption(NamedTuple):
    """`catch_lb` and `limit_lb` are None where an input is missing or impossible, which `basis` then names."""

    name: str
    basis: str
    catch_lb: float | None
    limit_lb: float | None

    @property
    def exceeded(self) -> bool | None:
        return None if self.catch_lb is None or self.limit_lb is None else self.catch_lb > self.limit_lb


def preseason_ratio(data: Dataset, year: int) -> float | None:
    """Discard ABC / retained ABC, as projected before the season."""
    return data["projected_discard_ratio"].of_year(year).get("projected_mortality_lb_per_retained_lb")


def _lacking_ratio(name: str, fishery: Fishery) -> OverageOption:
    return OverageOption(name, f"needs the preseason ratio for {fishery.year}", None, None)


def _retained_only(fishery: Fishery, ratio: float | None) -> OverageOption:
    name = "1. Retained-only ABC"
    if ratio is None:
        return _lacking_ratio(name, fishery)
    retained_abc = fishery.abc_lb / (1 + ratio)
    return OverageOption(name, "retained, against the retained part of the ABC", fishery.landed_lb, retained_abc)


def _chosen_method(fishery: Fishery, chosen: UnobservedDiscards) -> OverageOption:
    name = "2. One chosen method"
    if chosen.total_catch_lb is None or chosen.message:
        return OverageOption(name, chosen.message, None, None)
    return OverageOption(name, f"retained + {chosen.method}, against the ABC", chosen.total_catch_lb, fishery.abc_lb)


def _by_preseason_ratio(fishery: Fishery, ratio: float | None) -> OverageOption:
    name = "3. Preseason ratio"
    if ratio is None:
        return _lacking_ratio(name, fishery)
    catch_lb = fishery.landed_lb * (1 + ratio)
    return OverageOption(name, f"retained × (1 + {ratio:g}), against the ABC", catch_lb, fishery.abc_lb)


def _revised_projection(fishery: Fishery, chosen: UnobservedDiscards, ratio: float | None) -> OverageOption:
    name = "4. Revised projection"
    if chosen.total_catch_lb is None or chosen.message:
        return OverageOption(name, chosen.message, None, None)
    if ratio is None:
        return _lacking_ratio(name, fishery)
    retained_abc = fishery.abc_lb / (1 + ratio)
    revised_abc = retained_abc * chosen.total_catch_lb / fishery.landed_lb
    basis = f"as 2, against an ABC whose discard part uses the ratio from {chosen.method}"
    return OverageOption(name, basis, chosen.total_catch_lb, revised_abc)


def overage_options(fishery: Fishery, chosen: UnobservedDiscards, ratio: float | None) -> list[OverageOption]:
    """All catch outside the summer fishery counts as retained, as the ABC's own split does."""
    return [
        _retained_only(fishery, ratio),
        _chosen_method(fishery, chosen),
        _by_preseason_ratio(fishery, ratio),
        _revised_projection(fishery, chosen, ratio),
    ]
