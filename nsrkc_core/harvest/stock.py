"""What the harvest rule needs to know about the stock, from a fit or from the published worksheet."""

from typing import Any, NamedTuple

import numpy as np

from nsrkc_core.dataset.embedded import embedded_dataset
from nsrkc_core.estimation.result import Fit
from nsrkc_core.model.gmacs.kernels.fishing import SUBSISTENCE_ERROR
from nsrkc_core.model.kernels import layout
from nsrkc_core.model.model import Model
from nsrkc_core.published import published_rows, published_status
from nsrkc_core.units import Floats

WORKSHEET_YEAR = 2023


class Fleets(NamedTuple):
    """What GMACS's OFL needs besides: F by year and fleet, the winter curves, and the shares of M to and in summer."""

    fishing: Floats
    winter_selectivity: Floats
    winter_retention: Floats
    subsistence_retention: Floats
    before_summer: float
    during_summer: float


class Stock(NamedTuple):
    """February numbers by year, shell and length, the last year being the projected one.

    The four estimated arrays may have a leading axis of draws, and so may `base_mortality` where it is estimated.
    `given_bmsy` stands in for a history that is not known. With `fleets`, the OFL is by GMACS's formula.
    """

    february: Floats
    mortality: Floats
    selectivity: Floats
    retention: Floats
    base_mortality: Any
    weights: Floats
    legal: Floats
    years: range
    given_bmsy: float | None = None
    fleets: Fleets | None = None
    bmsy_counts_projection: bool = True


def _fleets(model: Model, curves: Floats, fishing: Floats) -> Fleets:
    years = model.inputs.years
    before, during, _ = years["seasons"][-2:].mean(axis=0)
    return Fleets(
        fishing,
        curves[..., layout.WINTER_SELECTIVITY, :],
        curves[..., years["winter_retention"][-1], :],
        subsistence_retention(model),
        before,
        during,
    )


def subsistence_retention(model: Model) -> Floats:
    return np.where(model.inputs.classes["mature"], 1 - SUBSISTENCE_ERROR, SUBSISTENCE_ERROR)


def model_stock(model: Model, february: Floats, curves: Floats, fishing: Floats) -> Stock:
    latest_retention = model.inputs.years["summer_retention"][-1]
    mortality = curves[..., layout.MORTALITY, :]
    return Stock(
        february,
        mortality,
        curves[..., layout.SUMMER_SELECTIVITY, :],
        curves[..., latest_retention, :],
        mortality.take(0, axis=-1) if model.options.estimates_mortality else model.options.natural_mortality,
        model.weights,
        model.legal,
        range(model.years[0], model.years[-1] + 2),
        fleets=_fleets(model, curves, fishing) if model.is_gmacs else None,
        bmsy_counts_projection=not model.is_gmacs,
    )


def fitted_stock(fit: Fit) -> Stock:
    return model_stock(fit.model, fit.february, fit.curves, fit.fishing)


def published_stock() -> Stock:
    """The rounded inputs of the January 2023 worksheet, with that meeting's published B_MSY."""
    rows = [row for row in published_rows("ofl_worksheet_2023") if row["rule"] == "length_independent"]

    def column(name: str) -> Floats:
        return np.array([row[name] for row in rows])

    numbers, mortality = column("abundance_thousand_crab"), column("natural_mortality_per_year")
    return Stock(
        np.array([[numbers, np.zeros_like(numbers)]]),
        mortality,
        column("selectivity"),
        np.array([column("retention")] * 2),
        float(mortality[0]),
        column("biomass_thousand_lb") / numbers,  # biomass is printed with more digits than weight
        np.array(embedded_dataset()["length_classes"].column("proportion_legal"), dtype=float),
        range(WORKSHEET_YEAR, WORKSHEET_YEAR + 1),
        published_status(WORKSHEET_YEAR)["bmsy_million_lb"],
    )
