"""What a retrospective pattern would cost, and what it may come from."""

from collections.abc import Mapping
from typing import NamedTuple

from nsrkc_core.diagnostics.profile import NATURAL_MORTALITY, bounds_of, fixed_at, mortality_parameter
from nsrkc_core.diagnostics.retrospective import (
    PeelErrors,
    Retrospective,
    judged_rhos,
    most_peels,
    outside_guideline,
    peel_errors,
    running_rhos,
)
from nsrkc_core.diagnostics.runs import require_count
from nsrkc_core.estimation.fitting import refit
from nsrkc_core.estimation.result import Fit
from nsrkc_core.harvest.assessment import Assessment, assess, assess_stock
from nsrkc_core.harvest.rule import OFL_RULES, HarvestRule, OflRule, rule_for
from nsrkc_core.model.options import weight_setting
from nsrkc_core.progress import Progress, tracked_parts

LIGHTER, MORTALITY_RAISED_BY = 0.1, 1.5
_TELLING_FALL_OF_RHO, _TELLING_FALL_OF_ERROR = 0.25, 0.1
_LARGE_CHANGE_OF_BMSY = 0.1


class Adjusted(NamedTuple):
    """`buffer` is 1 less the adjusted OFL over the unadjusted one, and never negative."""

    mmb: float
    ofl: dict[OflRule, float]
    buffer: dict[OflRule, float | None]


class SourceTrial(NamedTuple):
    """The retrospective of a fit with one thing changed. `bmsy_change` is a share of the unchanged fit's B_MSY."""

    rho: float
    mean_absolute_error: float
    rho_by_peels: dict[int, float]
    bmsy_change: float

    @property
    def pattern_left(self) -> dict[int, float]:
        """The rhos that are still outside the guideline, by the number of peels."""
        return outside_guideline(self.rho_by_peels)

    @property
    def moves_bmsy(self) -> bool:
        return abs(self.bmsy_change) >= _LARGE_CHANGE_OF_BMSY


def adjusted_for(status: Assessment, rho: float) -> Adjusted:
    """The projected numbers are divided by 1 + rho, and the rule is applied again."""
    february = status.stock.february.copy()
    february[-1] /= 1 + rho
    adjusted = assess_stock(status.stock._replace(february=february), status.rule)
    buffer = {
        name: max(1 - adjusted.ofl[name] / status.ofl[name], 0) if status.ofl[name] else None for name in OFL_RULES
    }
    return Adjusted(adjusted.mmb, adjusted.ofl, buffer)


def buffer_range(status: Assessment, retrospective: Retrospective, rule: OflRule) -> tuple[float, float]:
    """The least and the greatest buffer that rho calls for, over the numbers of peels that are judged."""
    buffers = [
        adjusted_for(status, rho).buffer[rule] or 0.0 for rho in judged_rhos(retrospective.rho_by_peels).values()
    ]
    return min(buffers), max(buffers)


def higher_mortality(fit: Fit) -> float:
    parameter = mortality_parameter(fit)
    now = fit.estimates.get(parameter, fit.model.options.natural_mortality)
    _, highest = bounds_of(fit, parameter)
    return min(MORTALITY_RAISED_BY * now, highest)


def _trial(
    fit: Fit, changed: Fit, rule: HarvestRule | None, peels: int, progress: Progress | None
) -> SourceTrial | None:
    if not changed.converged:
        return None
    by_peel = peel_errors(changed, rule, peels, progress)
    errors = [error for error in by_peel if error is not None]
    if not errors:
        return None
    bmsy_change = assess(changed, rule).bmsy / assess(fit, rule).bmsy - 1
    return SourceTrial(*PeelErrors.of(errors), running_rhos(by_peel), bmsy_change)


def errors_by_source(
    fit: Fit, rule: HarvestRule | None = None, *, peels: int = 10, progress: Progress | None = None
) -> dict[str, SourceTrial | None]:
    """With each likelihood term at a tenth of its weight, and then with a higher M. None where that fit fails."""
    require_count("peels", peels, 1, most_peels(fit, rule_for(fit, rule)))
    model = fit.model
    terms = [row.term for row in model.indices if model.weight(row)]
    terms += [row.term for row in model.compositions if model.weight(row)]
    if any(model.weight(group) for group in model.tags):
        terms.append("TAG")
    by_source: dict[str, SourceTrial | None] = {}
    for source, source_progress in tracked_parts([*dict.fromkeys(terms), NATURAL_MORTALITY], progress):
        if source == NATURAL_MORTALITY:
            other = fixed_at(fit, mortality_parameter(fit), higher_mortality(fit))
        else:
            other = refit(fit, None, **{weight_setting(source): LIGHTER * model.options.weight(source)})
        by_source[source] = _trial(fit, other, rule, peels, source_progress)
    return by_source


def telling_sources(
    retrospective: Retrospective, by_source: Mapping[str, SourceTrial | None]
) -> dict[str, SourceTrial]:
    """Those that shrink both rho and the errors behind it, smallest errors first."""
    now = PeelErrors.of(retrospective.errors.values())
    telling = {}
    for source, errors in by_source.items():
        if errors is None:
            continue
        shrinks_rho = abs(errors.rho) <= (1 - _TELLING_FALL_OF_RHO) * abs(now.rho)
        shrinks_errors = errors.mean_absolute_error <= (1 - _TELLING_FALL_OF_ERROR) * now.mean_absolute_error
        if shrinks_rho and shrinks_errors:
            telling[source] = errors
    smallest_first = sorted(telling, key=lambda source: telling[source].mean_absolute_error)
    return {source: telling[source] for source in smallest_first}
