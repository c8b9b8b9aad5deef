"""The index standardized from fish tickets, and how it was reached."""

import math
from collections.abc import Iterator

from app.charts import theme
from app.review.page.page import Page
from app.tabs.data.tickets import UploadTickets, UseCpue, standardized_cpue
from app.ui.blocks import Block, Button, Cell, Chart, Note, Number, Table, Upload, sentence
from nsrkc_core.cpue import StandardizedCpue
from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.errors import InputError
from nsrkc_core.harvest.uncertainty import Z_95
from nsrkc_core.inputs.tickets import TICKET_COLUMNS


def standardized_index(cpue: StandardizedCpue) -> Chart:
    traces = []
    for number, period in enumerate(dict.fromkeys(row.period for row in cpue.index)):
        rows = [row for row in cpue.index if row.period == period]
        years = [row.year for row in rows]
        low = [row.standardized * math.exp(-Z_95 * row.standard_error) for row in rows]
        high = [row.standardized * math.exp(Z_95 * row.standard_error) for row in rows]
        in_legend = number == 0
        traces.append(theme.whiskers(years, low, high, "", theme.PALE))
        for name, values, colour, dash in (
            ("Arithmetic", [row.arithmetic for row in rows], theme.NEGATIVE, "dash"),
            ("Year only", [row.year_only for row in rows], theme.GREY, "dot"),
        ):
            traces.append(theme.line(years, values, name if in_legend else "", colour, 2, dash))
        traces.append(
            theme.line(
                years,
                [row.standardized for row in rows],
                "Standardized" if in_legend else "",
                theme.INK,
                mode="lines+markers",
            )
        )
    plot = theme.figure(traces, theme.years_axis(), theme.amounts_axis("CPUE (index)"))
    caption = (
        "Bars are 95% intervals. The gap from the year-only line is what the other factors explain. Each period has "
        "its own scale, with a geometric mean of 1."
    )
    return Chart("standardized-cpue", "Standardized against year-only and arithmetic CPUE", caption, plot, wide=True)


def standardization(cpue: StandardizedCpue) -> Iterator[Table]:
    rows: list[list[Cell]] = [[name, Number(count, ",d")] for name, count in cpue.counts.items()]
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
        for step in cpue.steps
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
            Number(row.year_only),
            Number(row.arithmetic),
            Number(row.deliveries, ",d"),
        ]
        for row in cpue.index
    ]
    columns = ["Year", "Standardized", "SE of log", "Year only", "Arithmetic", "Rows fitted"]
    yield Table(
        "cpue-index",
        "The index",
        "Year only is the same model with no other factor. The arithmetic index is all crab over all pot lifts, "
        "before censoring.",
        columns,
        rows,
        wide=True,
    )


def _offer(cpue: StandardizedCpue, data: Dataset) -> Note:
    """Worked out on each drawing, as the data may have changed since the tickets were uploaded."""
    try:
        cpue.check_periods(data)
    except InputError as error:
        return Note(sentence(error), "concern", cpue.notes)
    removals = cpue.removal_notes(data)
    use = Button("Use in the model", UseCpue(), primary=True)
    text = " ".join(["The index replaces the model's CPUE in each period that it covers.", *removals])
    return Note(text, "concern" if removals else "good", cpue.notes, [use])


def ticket_blocks(page: Page) -> Iterator[Block]:
    yield Note(
        f"Standardize CPUE from a CSV file or workbook of fish tickets, with the columns {', '.join(TICKET_COLUMNS)}. "
        "Tickets are confidential: they are read in memory, and never stored or put in a link or report. "
        "Those who follow a presenter see none of the results, until the index is used in the model.",
        buttons=[Upload("Upload fish tickets", UploadTickets.name, ".csv,.tsv,.txt,.xlsx")],
    )
    if cpue := standardized_cpue(page):
        yield _offer(cpue, page.data)
        yield standardized_index(cpue)
        yield from standardization(cpue)
