"""Female clutch fullness in the trawl surveys, as published. The model has no females, so none of it is fitted."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from app.charts import theme
from app.ui.blocks import Cell, Chart, Number, Table
from app.ui.names import series_name
from nsrkc_core.published import published_rows

_APART = 0.2  # in years, for two surveys of one year
_PERCENTS = ("percent_barren", "percent_clutch_full", "clutch_full_low", "clutch_full_high")


def clutch_fullness() -> Chart:
    rows = published_rows("female_clutches")
    surveys_in = Counter(row["year"] for row in rows)

    def position(row: Mapping[str, Any]) -> float:
        if surveys_in[row["year"]] == 1:
            return row["year"]
        return row["year"] - _APART if row["survey"] == "ADFG" else row["year"] + _APART

    bounded = [row for row in rows if row["clutch_full_low"]]
    low = [row["clutch_full_low"] for row in bounded]
    high = [row["clutch_full_high"] for row in bounded]
    barren = [row["percent_barren"] for row in rows]
    traces = [
        theme.columns([position(row) for row in rows], barren, "Barren", theme.PALE, width=2 * _APART, legendrank=2000),
        theme.whiskers([position(row) for row in bounded], low, high, "", theme.GREY),
    ]
    surveys = dict.fromkeys(row["survey"] for row in rows)
    for survey, colour, symbol in zip(surveys, theme.SERIES_COLOURS[::2], theme.SYMBOLS, strict=False):
        fullness = {position(row): row["percent_clutch_full"] for row in rows if row["survey"] == survey}
        traces.append(theme.points(fullness, fullness.values(), f"Fullness, {series_name(survey)}", colour, symbol))
    caption = (
        "Points are mean clutch fullness with 95% bounds (none is printed for 1985); bars are mature females without "
        "eggs. They are not fitted."
    )
    plot = theme.figure(traces, theme.years_axis(), theme.axis("Percent", range=[0, 100]), 320)
    return Chart("clutch-fullness", "Female clutch fullness, as published", caption, plot, wide=True)


def clutch_table() -> Table:
    rows: list[list[Cell]] = [
        [
            int(row["year"]),
            series_name(row["survey"]),
            Number(row["sample_size"], ",.0f"),
            *(Number(row[column], ".1f") for column in _PERCENTS),
        ]
        for row in reversed(published_rows("female_clutches"))
    ]
    return Table(
        "clutches",
        "Females in the trawl surveys, as published",
        "Collected by ADF&G and NOAA Fisheries, and printed in the September 2021 draft.",
        ["Year", "Survey", "Females", "Barren (%)", "Mean", "2.5%", "97.5%"],
        rows,
        wide=True,
        groups=[("", 4), ("Clutch fullness (%)", 3)],
    )
