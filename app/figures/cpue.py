"""The index standardized from fish tickets."""

import math

from app.blocks import Chart
from app.figures import theme
from app.results import LIVE_COLOUR
from nsrkc_core.cpue import StandardizedCpue
from nsrkc_core.harvest.uncertainty import Z_95


def standardized_index(found: StandardizedCpue) -> Chart:
    traces = []
    for number, period in enumerate(dict.fromkeys(row.period for row in found.index)):
        own = [row for row in found.index if row.period == period]
        years = [row.year for row in own]
        low, high = ([row.standardized * math.exp(sign * Z_95 * row.standard_error) for row in own] for sign in (-1, 1))
        traces.append(theme.whiskers(years, low, high, "", theme.PALE))
        traces.append(
            theme.line(
                years, [row.arithmetic for row in own], "" if number else "Arithmetic", theme.NEGATIVE, 2, "dash"
            )
        )
        traces.append(
            theme.line(
                years,
                [row.standardized for row in own],
                "" if number else "Standardized",
                LIVE_COLOUR,
                mode="lines+markers",
            )
        )
    plot = theme.figure(traces, theme.years_axis(), theme.amounts_axis("CPUE (index)"))
    caption = "Bars are 95% intervals. Each period has its own scale, with a geometric mean of 1."
    return Chart("standardized-cpue", "Standardized against arithmetic CPUE", caption, plot, wide=True)
