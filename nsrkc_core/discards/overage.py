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
    return next(
        (projected for row_year, projected, _ in data["projected_discard_ratio"].rows if row_year == year), None
    )


def overage_options(fishery: Fishery, chosen: UnobservedDiscards, ratio: float | None) -> list[OverageOption]:
    """All catch outside the summer fishery counts as retained, as the ABC's own split does."""
    landed, abc = fishery.landed_lb, fishery.abc_lb
    names = ("1. Retained-only ABC", "2. One chosen method", "3. Preseason ratio", "4. Revised projection")
    options = [OverageOption(name, f"needs the preseason ratio for {fishery.year}", None, None) for name in names]
    if chosen.total_catch_lb is None or chosen.message:
        options[1], options[3] = (OverageOption(names[at], chosen.message, None, None) for at in (1, 3))
    else:
        options[1] = OverageOption(names[1], f"retained + {chosen.method}, against the ABC", chosen.total_catch_lb, abc)
    if ratio is None:
        return options
    retained_abc = abc / (1 + ratio)
    options[0] = OverageOption(names[0], "retained, against the retained part of the ABC", landed, retained_abc)
    options[2] = OverageOption(names[2], f"retained × (1 + {ratio:g}), against the ABC", landed * (1 + ratio), abc)
    if chosen.total_catch_lb is not None and not chosen.message:
        basis = f"as 2, against an ABC whose discard part uses the ratio from {chosen.method}"
        options[3] = OverageOption(
            names[3], basis, chosen.total_catch_lb, retained_abc * chosen.total_catch_lb / landed
        )
    return options
