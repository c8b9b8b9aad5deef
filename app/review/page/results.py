"""A model of the review with its results: refitted here, or known from GMACS's output alone."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import Enum
from functools import cache, cached_property, lru_cache, partial
from typing import Any, NamedTuple

from app.review.naming.differences import Definition
from app.state.view import Scenario
from nsrkc_core.dataset.gmacs.configuration import Configuration
from nsrkc_core.diagnostics import residuals
from nsrkc_core.diagnostics.plausibility import Plausibility, plausibility
from nsrkc_core.diagnostics.residuals import CompositionResiduals, IndexResiduals
from nsrkc_core.diagnostics.schedules import Schedules, fit_schedules, run_schedules
from nsrkc_core.estimation.health import Finding, check_health
from nsrkc_core.estimation.result import Fit
from nsrkc_core.harvest.assessment import Assessment, assess
from nsrkc_core.harvest.rule import OflRule
from nsrkc_core.harvest.uncertainty import OFLS, Interval, drawn_interval, hessian_draws, lognormal_intervals
from nsrkc_core.inputs.gmacs.output import GmacsRun
from nsrkc_core.units import Floats

LONGEST_SHORT_NAME = 22
_UNLISTED_COLOUR = "#12355b"
_DEFAULT_COLOUR = "#666666"
# Okabe and Ito's colour-blind-safe set, with two of Paul Tol's in place of yellow and black, and then eight more.
MODEL_COLOURS = (
    *("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#882255", "#999933"),
    *("#332288", "#44aa99", "#aa4499", "#117733", "#cc6677", "#8c510a", "#777777", "#ee3377"),
)


class Unlisted(Enum):
    """The identity of a model that has no slot in the list."""

    VARIATION = "variation"  # the one in view, until it is kept
    DEFAULT = "default"  # stands in for the baseline while the list has no refitted model
    DECIDED = "decided"  # the decision's own copy of a model that is not in the list
    LAST_DECISION = "last decision"  # the last accepted model on the data that it was accepted on


Identity = int | Unlisted


def colour_of(identity: Identity) -> str:
    if isinstance(identity, int):
        return MODEL_COLOURS[identity]
    return _DEFAULT_COLOUR if identity is Unlisted.DEFAULT else _UNLISTED_COLOUR


@dataclass(frozen=True, eq=False)
class _ReviewedModel:
    """Its `identity` tells it from the others. Its name and colour are only for the viewer."""

    identity: Identity
    name: str

    @property
    def colour(self) -> str:
        return colour_of(self.identity)

    @property
    def short_name(self) -> str:
        """A long name is cut for legends and headers, and takes its number in the list so that it stays unique."""
        if len(self.name) <= LONGEST_SHORT_NAME or isinstance(self.identity, Unlisted):
            return self.name
        return f"{self.name[: LONGEST_SHORT_NAME - 5].rstrip()}… #{self.identity + 1}"


@dataclass(frozen=True, eq=False)
class Result(_ReviewedModel):
    """A model that is refitted here."""

    scenario: Scenario
    fit: Fit
    in_view: bool = False
    faint: bool = False  # drawn only so that a change can be seen

    @cached_property
    def status(self) -> Assessment:
        return assess(self.fit, self.scenario.harvest)

    @cached_property
    def _lognormal(self) -> dict[str, Interval]:
        return lognormal_intervals(self.fit, self.scenario.harvest)

    @cached_property
    def intervals(self) -> dict[str, Interval]:
        """Of all but the OFLs, whose draws most sections need not wait for."""
        return {name: interval for name, interval in self._lognormal.items() if name not in OFLS}

    @cached_property
    def ofl_intervals(self) -> dict[str, Interval]:
        """As `intervals` in the core gives them: the ends are from the draws, and the standard error is GMACS's."""
        return {
            name: drawn_interval(self._lognormal[name], draws) for name, draws in self.draws.items() if name in OFLS
        }

    @cached_property
    def draws(self) -> dict[str, Floats]:
        return hessian_draws(self.fit, self.scenario.harvest)

    @cached_property
    def health(self) -> list[Finding]:
        return check_health(self.fit)

    @cached_property
    def plausibility(self) -> Plausibility:
        return plausibility(self.fit, self.scenario.harvest)

    @cached_property
    def checks(self) -> dict[str, Any]:
        """Those that have come, by name, so that a redraw need not ask the shared cache again."""
        return {}

    @cached_property
    def index(self) -> Callable[[str], IndexResiduals]:
        """The residuals of one likelihood term."""
        return cache(partial(residuals.index_residuals, self.fit))

    @cached_property
    def lengths(self) -> Callable[[str], CompositionResiduals]:
        """The residuals of one group of samples."""
        return cache(partial(residuals.composition_residuals, self.fit))

    @cached_property
    def schedules(self) -> Schedules:
        return fit_schedules(self.fit)

    @property
    def definition(self) -> Definition:
        return Definition(self.scenario, self.fit.model.data)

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
        return self.short_name if self.fit.converged else f"{self.short_name} ({self.state})"


# Models are drawn again at every move of a slider, and this keeps their status and intervals from one to the next.
kept_result = lru_cache(maxsize=64)(Result)


class PrintedStatus(NamedTuple):
    """What an Assessment holds, as far as a run's output gives it. GMACS has no length-dependent rule."""

    year: int
    mmb: float | None
    bmsy: float | None
    ratio: float | None
    tier: str
    ofl: dict[OflRule, float | None]
    abc: dict[OflRule, float | None]
    mmb_by_year: dict[int, float]


@dataclass(frozen=True, eq=False)
class OutputOnly(_ReviewedModel):
    """A model that is known from its output alone. `buffer` is its own, or else the baseline's.

    `folder` is the stored dataset of the folder that it came in, if any.
    """

    run: GmacsRun
    buffer: float
    folder: str | None
    in_view: bool = False
    faint = False

    @cached_property
    def status(self) -> PrintedStatus:
        run, year = self.run, self.run.last_year + 1
        ofl: dict[OflRule, float | None] = {"length_independent": run.ofl, "length_dependent": None}
        abc = {rule: None if amount is None else amount * (1 - self.buffer) for rule, amount in ofl.items()}
        by_year = dict(run.mmb) | ({year: run.projected_mmb} if run.projected_mmb else {})
        return PrintedStatus(year, run.projected_mmb, run.bmsy, run.ratio, run.tier_level or "–", ofl, abc, by_year)

    @cached_property
    def index(self) -> Callable[[str], IndexResiduals]:
        return cache(partial(residuals.printed_index_residuals, self.run))

    @cached_property
    def lengths(self) -> Callable[[str], CompositionResiduals]:
        return cache(partial(residuals.printed_composition_residuals, self.run))

    @cached_property
    def schedules(self) -> Schedules:
        return run_schedules(self.run)

    @property
    def label(self) -> str:
        return self.name

    @property
    def short_label(self) -> str:
        return self.short_name


AnyModel = Result | OutputOnly


def refitted(models: Iterable[AnyModel]) -> list[Result]:
    return [model for model in models if isinstance(model, Result)]


def outputs(models: Iterable[AnyModel]) -> list[OutputOnly]:
    return [model for model in models if isinstance(model, OutputOnly)]
