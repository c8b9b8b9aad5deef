"""What the harvest rule needs to know about the stock, from a fit or from the published worksheet."""

from typing import Any, NamedTuple

import numpy as np

from nsrkc_core.dataset.embedded import embedded_dataset
from nsrkc_core.dataset.gmacs.configuration import Configuration, Window, years_in
from nsrkc_core.dataset.gmacs.parts import FISHERIES
from nsrkc_core.estimation.result import Fit
from nsrkc_core.model.kernels import layout
from nsrkc_core.model.model import Model
from nsrkc_core.published import proposed_figures, published_rows
from nsrkc_core.units import Floats

WORKSHEET_YEAR = 2023


class Fleets(NamedTuple):
    """What GMACS's OFL needs besides. The curves are by fleet and length, and are means over its reference years.

    `fishing` is F by year and fleet. With no `fishing_years`, the fleets share F as in the B_MSY years.
    """

    fishing: Floats
    fishing_years: range | None
    met: Floats  # S
    kept: Floats  # S·R
    released: Floats  # S·(1 - R)
    mortality: Floats
    before_summer: float
    during_summer: float


class Maturity(NamedTuple):
    """The shares mature by class that a model's own files have in place of a knife edge at this length."""

    length_mm: int
    shares: tuple[float, ...]


class Stock(NamedTuple):
    """February numbers by year, shell and length, the last year being the projected one.

    The four estimated arrays may have a leading axis of draws, and so may `base_mortality` where it is estimated.
    `given_bmsy` stands in for a history that is not known. Only the GMACS form has `fleets`.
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
    maturity: Maturity | None = None


def retention_rows(years: Any) -> Any:
    """The row of each retention curve, by year and fleet, in the GMACS form."""
    return np.stack(
        [years["winter_retention"], years["subsistence_retention"], years["summer_retention"][:, layout.NEW]], axis=1
    )


def _fleets(model: Model, configuration: Configuration, curves: Floats, fishing: Floats) -> Fleets:
    def rows_of(window: Window) -> Any:
        years = years_in(window, model.years)
        return model.inputs.years[years.start - model.years.start : years.stop - model.years.start]

    averaging = configuration.averaging
    recent = rows_of(averaging.selectivity)
    before, during, _ = rows_of(averaging.seasons)["seasons"].mean(axis=0)
    met = curves[..., recent["selectivity"], :]
    kept = met * curves[..., retention_rows(recent), :]
    released = met - kept
    if model.years[-1] == configuration.end_year:  # GMACS knows a fleet's handling mortality only in years with a catch
        catches = np.stack([recent[f"{fleet}_catch"] for fleet in FISHERIES], axis=1)
        released = released * (catches > 0)[..., None]
    return Fleets(
        fishing,
        years_in(averaging.fishing, model.years) if averaging.fishing else None,
        met.mean(axis=-3),
        kept.mean(axis=-3),
        released.mean(axis=-3),
        curves[..., rows_of(averaging.mortality)["mortality"], :].mean(axis=-2),
        before,
        during,
    )


def model_stock(model: Model, february: Floats, curves: Floats, fishing: Floats) -> Stock:
    last_year = model.inputs.years[-1]
    mortality = curves[..., layout.MORTALITY, :]
    configuration = model.configuration
    return Stock(
        february,
        mortality,
        curves[..., last_year["selectivity"][layout.SUMMER_FLEET], :],
        curves[..., last_year["summer_retention"], :],
        mortality.take(0, axis=-1) if model.options.estimates_mortality else model.options.natural_mortality,
        model.weights,
        model.legal,
        range(model.years[0], model.years[-1] + 2),
        fleets=_fleets(model, configuration, curves, fishing) if configuration else None,
        bmsy_counts_projection=not model.is_gmacs,
        maturity=Maturity(configuration.maturity_mm, configuration.maturity) if configuration else None,
    )


def fitted_stock(fit: Fit) -> Stock:
    return model_stock(fit.model, fit.february, fit.curves, fit.fishing)


def published_stock() -> Stock:
    """The rounded inputs of the January 2023 worksheet, with that meeting's published B_MSY."""
    rows = [row for row in published_rows("ofl_worksheet_2023") if row["rule"] == "length_independent"]

    def column(name: str) -> Floats:
        return np.array([row[name] for row in rows])

    numbers = column("abundance_thousand_crab")
    mortality = column("natural_mortality_per_year")
    return Stock(
        np.array([[numbers, np.zeros_like(numbers)]]),
        mortality,
        column("selectivity"),
        np.array([column("retention")] * 2),
        float(mortality[0]),
        column("biomass_thousand_lb") / numbers,  # biomass is printed with more digits than weight
        np.array(embedded_dataset()["length_classes"].column("proportion_legal"), dtype=float),
        range(WORKSHEET_YEAR, WORKSHEET_YEAR + 1),
        proposed_figures(WORKSHEET_YEAR)["bmsy_million_lb"].value,
    )
