"""The results of standardizing fish tickets."""

from collections.abc import Iterator

from app.blocks import Cell, Number, Table
from nsrkc_core.cpue import StandardizedCpue


def standardization(found: StandardizedCpue) -> Iterator[Table]:
    rows: list[list[Cell]] = [[name, Number(count, ",d")] for name, count in found.counts.items()]
    yield Table(
        "ticket-counts",
        "Cleaning and censoring",
        "Censoring keeps only vessels with a long record.",
        ["Step", "Rows"],
        rows,
    )
    rows = [
        [
            step.period,
            step.change,
            Number(step.parameters, "d"),
            Number(step.deviance, ",.1f"),
            Number(step.aic, ",.1f"),
        ]
        for step in found.steps
    ]
    yield Table(
        "stepwise",
        "Stepwise selection",
        "Each step is the change that lowers AIC most.",
        ["Period", "Step", "Parameters", "Deviance", "AIC"],
        rows,
    )
    rows = [
        [
            row.year,
            Number(row.standardized),
            Number(row.standard_error),
            Number(row.arithmetic),
            Number(row.deliveries, ",d"),
        ]
        for row in found.index
    ]
    columns = ["Year", "Standardized", "SE of log", "Arithmetic", "Rows fitted"]
    yield Table(
        "cpue-index",
        "The index",
        "The arithmetic index is all crab over all pot lifts, before censoring.",
        columns,
        rows,
        wide=True,
    )
