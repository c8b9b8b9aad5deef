"""CPUE standardization from fish tickets: clean, censor, then a stepwise lognormal model for each period."""

import math
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.embedded import embedded_dataset
from nsrkc_core.dataset.parsing import parse_rows
from nsrkc_core.errors import InputError, Problem
from nsrkc_core.estimation.stepwise import LinearModel, Step, stepwise
from nsrkc_core.inputs.archives import read_path
from nsrkc_core.inputs.tickets import read_tickets
from nsrkc_core.progress import Progress, tracked

if TYPE_CHECKING:
    import pandas as pd

AREA_GROUPS = {
    "Inner": "616331 616401 626331 626401 626402",
    "Mid": "636330 636401 636402 646301 646330 646401 646402",
    "Outer": "656300 656330 656401 656402 666230 666300 666330 666401",
    "Outer North": "666402 666431 676300 676330 676400 676430 676501 686330",
}
LAST_LARGE_VESSEL_YEAR = 1993
# Censoring keeps a vessel that has more than these: up to that year, and after it.
_EARLY_YEARS_FISHED = 2
_LATER_YEARS_FISHED = 5
_LATER_DELIVERIES_A_YEAR = 5
_LARGEST_LOG_VARIANCE = 100  # keeps the CV from overflowing
_SMALLEST_CV = 0.001  # that the CPUE table takes


class YearIndex(NamedTuple):
    """Each index has a geometric mean of 1 in each period. `standard_error` is on the log scale.

    `year_only` comes from the same rows as `standardized`, with no factor but the year.
    """

    year: int
    period: str
    standardized: float
    standard_error: float
    arithmetic: float
    deliveries: int
    year_only: float

    @property
    def cv(self) -> float:
        return math.sqrt(math.expm1(min(self.standard_error**2, _LARGEST_LOG_VARIANCE)))


@dataclass(frozen=True)
class StandardizedCpue:
    """Totals and year effects only: nothing here identifies a ticket or a vessel."""

    counts: dict[str, int]
    steps: list[Step]
    index: list[YearIndex]
    notes: list[str]

    def removed_years(self, data: Dataset) -> list[int]:
        """The years that have a CPUE in `data`, and would have none once this index is applied."""
        years = {row.year for row in self.index}
        periods = {_period(year, data) for year in years}
        observed = [row["year"] for row in data["cpue"].records() if row["cpue"] is not None]
        return [year for year in observed if year not in years and _period(year, data) in periods]

    def removal_notes(self, data: Dataset) -> list[str]:
        removed = self.removed_years(data)
        if not removed:
            return []
        return [
            f"Using this index removes the CPUE of {_year_spans(removed)}: the tickets give no index there, and the "
            "old values are on another scale."
        ]

    def check_periods(self, data: Dataset) -> None:
        """Two parts of the index have different scales, so they cannot share a catchability."""
        parts: dict[int, str] = {}
        for row in self.index:
            other = parts.setdefault(_period(row.year, data), row.period)
            if other != row.period:
                raise InputError(
                    f"{other} and {row.period} were standardized apart, but these data give them one CPUE "
                    "catchability: standardize the tickets again"
                )

    def applied_to(self, data: Dataset) -> Dataset:
        """`data` with the CPUE of each standardized period replaced whole, as each has its own scale."""
        self.check_periods(data)
        periods = {_period(row.year, data) for row in self.index}
        kept = [(year, cpue, cv) for year, cpue, cv in data["cpue"].rows if _period(year, data) not in periods]
        new = [(row.year, float(f"{row.standardized:.5g}"), max(round(row.cv, 4), _SMALLEST_CV)) for row in self.index]
        table = parse_rows("cpue", [*kept, *new])
        period_names = ", ".join(dict.fromkeys(row.period for row in self.index))
        note = f"The CPUE of {period_names} was standardized from fish tickets."
        if removed := self.removed_years(data):
            note += f" That removed the CPUE of {_year_spans(removed)}, for which the tickets gave no index."
        changed = data.with_tables([table], notes=tuple(dict.fromkeys([*data.notes, note])))
        return changed.leaving_out((name, key) for name, key in data.left_out if key in changed[name].keys)


def _year_spans(years: list[int]) -> str:
    """Such as "2008-2013, 2019"."""
    starts = [year for year in years if year - 1 not in years]
    ends = [year for year in years if year + 1 not in years]
    return ", ".join(str(start) if start == end else f"{start}-{end}" for start, end in zip(starts, ends, strict=True))


def _period(year: int, data: Dataset) -> int:
    """Which period of CPUE catchability a year is in, from 0."""
    starts = [start for process, start in data["periods"].rows if process == "cpue_catchability"]
    return sum(start <= year for start in starts)


def clean_tickets(tickets: "pd.DataFrame", counts: dict[str, int]) -> "pd.DataFrame":
    import pandas as pd

    amounts = ["pot_lifts", "crab", "pounds"]
    dates = pd.to_datetime(tickets["landing_date"], format="%Y-%m-%d")
    rows = tickets.assign(year=dates.dt.year, landed=dates).astype(dict.fromkeys(amounts, float))
    # Ticket numbers are reused from one year to the next.
    keys = ["year", "ticket", "vessel", "permit_fishery", "stat_area"]
    summed = rows.groupby(keys, as_index=False, dropna=False).agg({"landed": "min", **dict.fromkeys(amounts, "sum")})
    clean = summed[(summed[amounts] > 0).all(axis=1)]
    groups = {int(area): group for group, areas in AREA_GROUPS.items() for area in areas.split()}
    counts["Rows read"] = len(tickets)
    counts["After summing by ticket, vessel, permit fishery and area"] = len(summed)
    counts["Dropped for missing or zero effort, crab or pounds"] = len(summed) - len(clean)
    return clean.assign(
        week=(clean["landed"].dt.day_of_year - 1) // 7 + 1,
        month=clean["landed"].dt.month,
        **{"area group": clean["stat_area"].map(groups).fillna("Other"), "permit fishery": clean["permit_fishery"]},
    )


def censor(clean: "pd.DataFrame") -> "pd.DataFrame":
    """Keeps the vessels that fished regularly, judging the years of large vessels apart from the later ones."""
    later = clean["year"] > LAST_LARGE_VESSEL_YEAR
    deliveries = clean.assign(later=later, delivery=clean["year"].astype(str) + "/" + clean["ticket"])
    by_vessel = deliveries.groupby(["later", "vessel"])
    years = by_vessel["year"].transform("nunique")
    per_year = by_vessel["delivery"].transform("nunique") / years
    kept_early = ~later & (years > _EARLY_YEARS_FISHED)
    kept_later = later & (years > _LATER_YEARS_FISHED) & (per_year > _LATER_DELIVERIES_A_YEAR)
    return clean[kept_early | kept_later]


def _year_indices(
    model: LinearModel, factors: list[str], kept: "pd.DataFrame", clean: "pd.DataFrame", period: str
) -> Iterator[YearIndex]:
    coefficients, inverse, _, rank, deviance = model.solve(factors)
    deliveries = kept.groupby("year").size()
    contrasts = model.year_contrasts()
    years = len(deliveries)
    effects = contrasts @ coefficients[:years]
    errors = np.sqrt(np.diag(contrasts @ inverse[:years, :years] @ contrasts) * deviance / (model.count - rank))
    totals = clean.groupby("year")[["crab", "pot_lifts"]].sum().loc[deliveries.index]
    arithmetic = contrasts @ np.log((totals["crab"] / totals["pot_lifts"]).to_numpy())
    year_only = contrasts @ model.solve(["year"])[0][:years]
    for year, effect, error, plain, count, alone in zip(
        deliveries.index, effects, errors, arithmetic, deliveries, year_only, strict=True
    ):
        yield YearIndex(int(year), period, math.exp(effect), float(error), math.exp(plain), int(count), math.exp(alone))


def standardize_tickets(tickets: "pd.DataFrame", data: Dataset, progress: Progress | None = None) -> StandardizedCpue:
    """`data` supplies the periods."""
    result = StandardizedCpue(counts={}, steps=[], index=[], notes=[])
    clean = clean_tickets(tickets, result.counts)
    kept = censor(clean)
    result.counts["Censored for too few years or deliveries"] = len(clean) - len(kept)
    result.counts["Fitted"] = len(kept)
    if other := int((kept["area group"] == "Other").sum()):
        result.notes.append(f"{other:,} rows have no statistical area of the four groups, and form a fifth.")
    if lost := sorted(set(clean["year"]) - set(kept["year"])):
        result.notes.append(f"Censoring leaves no tickets, and so no index, in {', '.join(map(str, lost))}.")
    periods = {year: _period(year, data) for year in kept["year"].unique()}
    for _, rows in tracked(list(kept.groupby(kept["year"].map(periods))), progress):
        period = f"{rows['year'].min()}-{rows['year'].max()}"
        if not 1 < rows["year"].nunique() < len(rows):
            result.notes.append(f"{period} has too few years or tickets for an index.")
            continue
        model = LinearModel(rows, period)
        factors, steps = stepwise(model, period)
        result.steps.extend(steps)
        result.index.extend(_year_indices(model, factors, rows, clean, period))
    if not result.index:
        raise InputError(
            f"no period has enough tickets: of {len(clean):,} usable rows, {len(kept):,} pass the censoring, "
            f"which keeps vessels with more than {_EARLY_YEARS_FISHED} years (to {LAST_LARGE_VESSEL_YEAR}), "
            f"or more than {_LATER_YEARS_FISHED} years and {_LATER_DELIVERIES_A_YEAR} deliveries a year (later)"
        )
    return result


def standardize_cpue(path: str | os.PathLike[str], data: Dataset | None = None) -> StandardizedCpue:
    """From a CSV file or workbook of fish tickets. The notes name the years of `data` that the index would remove."""
    if Path(path).is_dir():
        raise InputError(Problem("give the tickets as one CSV file or workbook, not a folder", str(path)))
    data = data or embedded_dataset()
    (file,) = read_path(Path(path))
    result = standardize_tickets(read_tickets(file), data)
    result.notes.extend(result.removal_notes(data))
    return result
