"""CPUE standardization from fish tickets: clean, censor, then a stepwise lognormal model for each period."""

import math
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from nsrkc_core.errors import InputError, Problem
from nsrkc_core.inputs.archives import read_path
from nsrkc_core.inputs.dataset import Dataset
from nsrkc_core.inputs.embedded import embedded_dataset
from nsrkc_core.inputs.parsing import parse_rows
from nsrkc_core.inputs.tickets import read_tickets
from nsrkc_core.progress import Progress, tracked
from nsrkc_core.units import Floats

if TYPE_CHECKING:
    import pandas as pd

AREA_GROUPS = {
    "Inner": "616331 616401 626331 626401 626402",
    "Mid": "636330 636401 636402 646301 646330 646401 646402",
    "Outer": "656300 656330 656401 656402 666230 666300 666330 666401",
    "Outer North": "666402 666431 676300 676330 676400 676430 676501 686330",
}
FACTORS = ("year", "vessel", "week", "month", "area group", "permit fishery")
LAST_LARGE_VESSEL_YEAR = 1993
MAX_LEVELS = 1_000
_RANK_TOLERANCE = 1e-9


class Step(NamedTuple):
    period: str
    change: str
    parameters: int
    deviance: float
    aic: float


class YearIndex(NamedTuple):
    """Both indices have a geometric mean of 1 in each period. `standard_error` is on the log scale."""

    year: int
    period: str
    standardized: float
    standard_error: float
    arithmetic: float
    deliveries: int

    @property
    def cv(self) -> float:
        return math.sqrt(math.expm1(min(self.standard_error**2, 100)))


@dataclass(frozen=True)
class StandardizedCpue:
    """Totals and year effects only: nothing here identifies a ticket or a vessel."""

    counts: dict[str, int]
    steps: list[Step]
    index: list[YearIndex]
    notes: list[str]

    def applied_to(self, data: Dataset) -> Dataset:
        """`data` with the CPUE of each standardized period replaced whole, as each has its own scale."""
        periods = {_period(row.year, data) for row in self.index}
        kept = [row for row in data["cpue"].rows if _period(row[0], data) not in periods]
        new = [(row.year, float(f"{row.standardized:.5g}"), max(round(row.cv, 4), 0.001)) for row in self.index]
        table = parse_rows("cpue", [*kept, *new])
        note = (
            f"The CPUE of {', '.join(dict.fromkeys(row.period for row in self.index))} was standardized from fish "
            "tickets."
        )
        changed = data.with_tables([table], notes=tuple(dict.fromkeys([*data.notes, note])))
        return changed.leaving_out(row for row in data.left_out if row[1] in changed[row[0]].keys)


def _period(year: int, data: Dataset) -> int:
    return sum(process == "cpue_catchability" and start <= year for process, start in data["periods"].rows)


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
    """Keeps vessels with over 2 years (to 1993), or over 5 years and a mean of over 5 deliveries a year (later)."""
    later = clean["year"] > LAST_LARGE_VESSEL_YEAR
    deliveries = clean.assign(later=later, delivery=clean["year"].astype(str) + "/" + clean["ticket"])
    by_vessel = deliveries.groupby(["later", "vessel"])
    years = by_vessel["year"].transform("nunique")
    per_year = by_vessel["delivery"].transform("nunique") / years
    return clean[(~later & (years > 2)) | (later & (years > 5) & (per_year > 5))]


class _LinearModel:
    """Least squares on factors from cross-products alone, so that a step costs nothing per ticket."""

    def __init__(self, rows: "pd.DataFrame", period: str) -> None:
        from scipy import sparse

        response = np.log((rows["crab"] / rows["pot_lifts"]).to_numpy())
        response = response - response.mean()
        blocks, self.columns, width = [], {}, 0
        for factor in FACTORS:
            levels, codes = np.unique(rows[factor].to_numpy(), return_inverse=True)
            if len(levels) > MAX_LEVELS:
                raise InputError(f"{period} has {len(levels):,} levels of {factor}, and the limit is {MAX_LEVELS:,}")
            blocks.append(sparse.csr_array((np.ones(len(codes)), (np.arange(len(codes)), codes))))
            self.columns[factor] = np.arange(
                width + (factor != "year"), width + len(levels)
            )  # years hold the intercept
            width += len(levels)
        design = sparse.hstack(blocks)
        self.cross, self.moments = (design.T @ design).toarray(), design.T @ response
        self.count, self.squares = len(response), float(response @ response)

    def solve(self, factors: Sequence[str]) -> tuple[Floats, Floats, Floats, int, float]:
        """Coefficients, their unscaled covariance, the aliased directions, the rank and the deviance."""
        columns = np.concatenate([self.columns[factor] for factor in factors])
        sizes, directions = np.linalg.eigh(self.cross[np.ix_(columns, columns)])
        kept = sizes > _RANK_TOLERANCE * sizes[-1]
        inverse = (directions[:, kept] / sizes[kept]) @ directions[:, kept].T
        coefficients = inverse @ self.moments[columns]
        deviance = max(self.squares - float(coefficients @ self.moments[columns]), 1e-12)
        return coefficients, inverse, directions[:, ~kept], int(kept.sum()), deviance

    def year_contrasts(self) -> Floats:
        years = len(self.columns["year"])
        return np.eye(years) - 1 / years

    def step(self, period: str, change: str, factors: Sequence[str]) -> Step:
        _, _, aliased, rank, deviance = self.solve(factors)
        aic = self.count * (math.log(2 * math.pi * deviance / self.count) + 1) + 2 * (rank + 1)
        confounded = np.abs(self.year_contrasts() @ aliased[: len(self.columns["year"])]).max(initial=0) > 1e-6
        return Step(period, change, rank, deviance, math.inf if confounded or rank >= self.count else aic)


def _stepwise(model: _LinearModel, period: str) -> tuple[list[str], list[Step]]:
    """From year alone, adds or drops whichever factor lowers AIC most, until none does."""
    chosen, steps = ["year"], [model.step(period, "year only", ["year"])]
    while True:
        moves = []
        for factor in FACTORS[1:]:
            factors = [name for name in chosen if name != factor] if factor in chosen else [*chosen, factor]
            moves.append((model.step(period, f"{'drop' if factor in chosen else 'add'} {factor}", factors), factors))
        best, factors = min(moves, key=lambda move: move[0].aic)
        if not best.aic < steps[-1].aic - 1e-7:
            return chosen, steps
        chosen = factors
        steps.append(best)


def _year_indices(
    model: _LinearModel, factors: list[str], kept: "pd.DataFrame", clean: "pd.DataFrame", period: str
) -> Iterator[YearIndex]:
    coefficients, inverse, _, rank, deviance = model.solve(factors)
    deliveries = kept.groupby("year").size()
    contrasts, years = model.year_contrasts(), len(deliveries)
    effects = contrasts @ coefficients[:years]
    errors = np.sqrt(np.diag(contrasts @ inverse[:years, :years] @ contrasts) * deviance / (model.count - rank))
    totals = clean.groupby("year")[["crab", "pot_lifts"]].sum().loc[deliveries.index]
    arithmetic = contrasts @ np.log((totals["crab"] / totals["pot_lifts"]).to_numpy())
    for year, effect, error, plain, count in zip(
        deliveries.index, effects, errors, arithmetic, deliveries, strict=True
    ):
        yield YearIndex(int(year), period, math.exp(effect), float(error), math.exp(plain), int(count))


def standardize_tickets(tickets: "pd.DataFrame", data: Dataset, progress: Progress | None = None) -> StandardizedCpue:
    """`data` supplies the periods."""
    result = StandardizedCpue({}, [], [], [])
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
        model = _LinearModel(rows, period)
        factors, steps = _stepwise(model, period)
        result.steps.extend(steps)
        result.index.extend(_year_indices(model, factors, rows, clean, period))
    if not result.index:
        raise InputError(
            f"no period has enough tickets: of {len(clean):,} usable rows, {len(kept):,} pass the censoring, "
            "which keeps "
            "vessels with more than 2 years (to 1993), or more than 5 years and 5 deliveries a year (later)"
        )
    return result


def standardize_cpue(path: str | os.PathLike[str], data: Dataset | None = None) -> StandardizedCpue:
    """From a CSV file or workbook of fish tickets."""
    if Path(path).is_dir():
        raise InputError(Problem("give the tickets as one CSV file or workbook, not a folder", str(path)))
    return standardize_tickets(read_tickets(read_path(Path(path))[0]), data or embedded_dataset())
