"""What `nsrkc discards` prints."""

from collections.abc import Sequence

from nsrkc_core.discards.observed import ObservedDiscards
from nsrkc_core.discards.unobserved import Fishery, UnobservedDiscards, possible_totals


def _pounds(value: float | None) -> str:
    text = "-" if value is None else f"{value:,.0f}"
    return f"{text:>10}"


def _with_observers(observed: Sequence[ObservedDiscards]) -> list[str]:
    lines = []
    for basis in dict.fromkeys(row.basis for row in observed):
        rows = [row for row in observed if row.basis == basis]
        lines.append(f"Discard mortality (lb) with observers, by {basis}")
        lines.append("Year" + "".join(f"{name:>10}" for name in dict.fromkeys(row.method for row in rows)))
        for year in dict.fromkeys(row.year for row in rows):
            lines.append(f"{year}" + "".join(_pounds(row.mortality_lb) for row in rows if row.year == year))
        lines += [*(f"{row.year} {row.method}: {row.message}" for row in rows if row.message), ""]
    return lines


def discard_lines(
    fishery: Fishery, observed: Sequence[ObservedDiscards], unobserved: Sequence[UnobservedDiscards]
) -> list[str]:
    lines = [
        *_with_observers(observed),
        f"{fishery.year} without observers (lb), against an ABC of {fishery.abc_lb:,.0f}",
        f"{'Method':<18}{'Mortality':>10}{'Total':>10}",
    ]
    for row in unobserved:
        amounts = _pounds(row.mortality_lb) + _pounds(row.total_catch_lb)
        remark = "OVER THE ABC " if row.exceeds_abc else ""
        lines.append(f"{row.method:<18}{amounts}  {remark}{row.message}".rstrip())
    return [*lines, f"Methods over the ABC: {sum(total > fishery.abc_lb for total in possible_totals(unobserved))}."]
