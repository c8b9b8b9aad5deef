"""A scenario's results under the name and colour by which the viewer knows it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache, partial
from typing import NamedTuple

from app.state.view import Scenario
from nsrkc_core.dataset.gmacs.configuration import Configuration
from nsrkc_core.diagnostics.residuals import IndexResiduals, index_residuals
from nsrkc_core.estimation.result import Fit
from nsrkc_core.harvest.assessment import Assessment, assess
from nsrkc_core.harvest.uncertainty import Interval, hessian_draws, intervals
from nsrkc_core.inputs.gmacs.output import GmacsRun
from nsrkc_core.units import Floats

LIVE_NAME = "Current"
LONGEST_SHORT_NAME = 22
LIVE_COLOUR = "#12355b"
# Okabe and Ito's colour-blind-safe set, with two of Paul Tol's in place of yellow and black, and then eight more.
PIN_COLOURS = (
    *("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#882255", "#999933"),
    *("#332288", "#44aa99", "#aa4499", "#117733", "#cc6677", "#8c510a", "#777777", "#ee3377"),
)


def short_name(name: str, colour: str) -> str:
    """A long name is cut for legends and headers, and takes its pin's number so that it stays unique."""
    if len(name) <= LONGEST_SHORT_NAME or colour not in PIN_COLOURS:
        return name
    return f"{name[: LONGEST_SHORT_NAME - 5].rstrip()}… #{PIN_COLOURS.index(colour) + 1}"


@dataclass(frozen=True, eq=False)
class Result:
    name: str
    colour: str
    scenario: Scenario
    fit: Fit
    faint: bool = False  # drawn only so that a change can be seen

    @cached_property
    def status(self) -> Assessment:
        return assess(self.fit, self.scenario.harvest)

    @cached_property
    def intervals(self) -> dict[str, Interval]:
        return intervals(self.fit, self.scenario.harvest)

    @cached_property
    def draws(self) -> dict[str, Floats]:
        return hessian_draws(self.fit, self.scenario.harvest)

    @cached_property
    def index(self) -> Callable[[str], IndexResiduals]:
        """The residuals of one likelihood term."""
        return cache(partial(index_residuals, self.fit))

    @property
    def configuration(self) -> Configuration | None:
        return self.fit.model.configuration

    @property
    def state(self) -> str:
        return "held" if self.fit.held else "converged" if self.fit.converged else "failed"

    @property
    def label(self) -> str:
        """The name, marked wherever its numbers are not those of a converged fit."""
        return self.name if self.fit.converged else f"{self.name} ({self.state})"

    @property
    def short_label(self) -> str:
        return short_name(self.name, self.colour) + self.label.removeprefix(self.name)


# Pins are drawn again at every move of a slider, and this keeps their status and intervals from one to the next.
kept_result = lru_cache(maxsize=64)(Result)


class PinnedRun(NamedTuple):
    name: str
    colour: str
    run: GmacsRun

    @property
    def short_label(self) -> str:
        return short_name(self.name, self.colour)
