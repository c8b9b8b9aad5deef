"""The stock and the catch year by year, and legal biomass under each source's legal proportions."""

import numpy as np

from app.charts import theme
from app.review.page.results import Result
from app.ui.blocks import Cell, Chart, Number, Table
from app.ui.units import Units
from nsrkc_core.dataset.schema import LENGTHS_MM
from nsrkc_core.harvest.removals import removals
from nsrkc_core.published import published_rows
from nsrkc_core.units import Floats, crab_to_million_lb


def _published_legal(source: str) -> Floats:
    """The share of legal size in each class, over all of the source's years."""
    row = next(row for row in published_rows("legal_proportions") if (row["source"], row["year"]) == (source, "all"))
    return np.array([row[f"legal_{length}"] for length in LENGTHS_MM])


def _legal_biomass(result: Result) -> dict[str, Floats]:
    model = result.fit.model
    shares = {"Model": model.legal, "Trawl": _published_legal("trawl"), "Observer": _published_legal("observer")}
    return {
        source: crab_to_million_lb(result.fit.february, model.weights * legal).sum(axis=(1, 2))
        for source, legal in shares.items()
    }


def abundance_table(result: Result, units: Units) -> Table:
    fit, status = result.fit, result.status
    legal = _legal_biomass(result)
    millions = fit.february.sum(axis=1) / 1000
    mature = fit.model.lengths >= status.rule.maturity_mm
    recruits = [None, *fit.recruits / 1000]  # a year's recruits are first counted in the next February
    intervals = result.intervals
    recruits_se = [None, *intervals["recruits_by_year"].standard_error / 1000] if intervals else [None] * len(recruits)
    mmb_se = intervals["mmb_by_year"].standard_error if intervals else [None] * len(recruits)
    rows: list[list[Cell]] = [
        [
            year,
            *map(Number, (recruits[row], recruits_se[row])),
            *map(Number, (millions[row].sum(), millions[row] @ mature, millions[row] @ fit.model.legal)),
            *map(units.cell, (mmb, mmb_se[row])),
            *(units.cell(biomass[row]) for biomass in legal.values()),
        ]
        for row, (year, mmb) in enumerate(status.mmb_by_year.items())
    ]
    return Table(
        "abundance-by-year",
        "Abundance and biomass by year",
        f"Males of 64 mm and more on 1 February, latest first; {status.year} is projected. Recruits are part of the "
        "total. Legal biomass is by the model's legal proportions, and by the published trawl and observer ones.",
        [
            "Year",
            "Recruits",
            "Recruits SE",
            "Total",
            "Mature",
            "Legal",
            "MMB",
            "MMB SE",
            *(f"Legal, {source.lower()}" for source in legal),
        ],
        rows[::-1],
        wide=True,
        groups=[("", 1), ("Million crab", 5), (f"Biomass ({units.label})", 5)],
    )


def catch_table(result: Result, units: Units) -> Table:
    taken = removals(result.fit)
    amounts = np.column_stack(
        [
            taken.summer_retained,
            taken.winter_retained - taken.subsistence_retained,
            taken.subsistence_retained,
            taken.summer_discard_mortality,
            taken.winter_discard_mortality - taken.subsistence_discard_mortality,
            taken.subsistence_discard_mortality,
        ]
    )
    rows: list[list[Cell]] = [
        [year, *(units.cell(amount, 4) for amount in (*by_fishery, by_fishery.sum())), Number(rate, ".1%")]
        for year, by_fishery, rate in zip(result.fit.model.years, amounts, taken.harvest_rate, strict=True)
    ]
    fisheries = ("Summer", "Winter commercial", "Subsistence")
    return Table(
        "catch-by-year",
        f"Catch by year and fishery ({units.label})",
        "Reported crab at the model's sizes and weights, so not the pounds on fish tickets; an empty catch counts as "
        "0. Commercial discards are the model's. The harvest rate is the share of legal crab that was landed.",
        ["Year", *fisheries, *fisheries, "Total", "Harvest rate"],
        rows[::-1],
        wide=True,
        groups=[("", 1), ("Retained", 3), ("Discard mortality", 3), ("", 2)],
    )


def legal_biomass(result: Result, units: Units) -> Chart:
    years = list(result.status.mmb_by_year)
    legal = _legal_biomass(result)
    styles = {
        "Model": ("The model's proportions", result.colour, 3, "solid"),
        "Trawl": ("Published trawl proportions", theme.NEGATIVE, 2, "dash"),
        "Observer": ("Published observer proportions", theme.GREY, 2, "dot"),
    }
    traces = [theme.line(years, units.biomass(legal[source]), *style) for source, style in styles.items()]
    largest = np.abs(legal["Trawl"] / legal["Observer"] - 1).max()
    caption = (
        "On 1 February, by the share of each length class that is of legal width. In no year do the trawl and "
        f"observer lines differ by more than {largest:.1%}."
    )
    plot = theme.figure(traces, theme.years_axis(), theme.amounts_axis(f"Legal biomass ({units.label})"), 320)
    return Chart(
        "legal-biomass",
        "Legal biomass under each source's legal proportions",
        caption,
        plot,
        wide=True,
        has_early_peak=True,
    )
