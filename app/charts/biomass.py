"""Mature male biomass over time."""

import numpy as np

from app.charts import theme
from app.charts.theme import model_line
from app.review.page.results import AnyModel
from app.ui.units import Units


def mmb_line(result: AnyModel, units: Units, named: bool = True) -> theme.Trace:
    series = result.status.mmb_by_year
    return model_line(result, series, units.biomass(np.array(list(series.values()))), named)
