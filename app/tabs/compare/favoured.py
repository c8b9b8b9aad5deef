"""The scorecard's headline: which model fit, rho and forecast skill each favour, and whether they agree."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

from app.review.findings.comparable import incomparable
from app.review.findings.verdict import standard_retrospective
from app.review.page.page import Page
from app.review.page.results import Result
from app.review.page.running import gave_way
from app.ui.blocks import Number, Statement
from nsrkc_core.dataset.gmacs.wording import capital
from nsrkc_core.diagnostics.retrospective import Retrospective, most_peels, outside_guideline
from nsrkc_core.errors import InputError, listed, with_and

LITTLE_SKILL = 0.95  # a MASE from here up is little or no better than last year's value
_CLOSE_AIC, _CLOSE_RHO, _CLOSE_MASE = 2, 0.03, 0.03
_MOST_NAMED = 3
_CPUE = "CPUE"


class Scores(NamedTuple):
    """A converged model's. `aic` is None unless it can be set against the baseline's, and so is `comparable_mase`."""

    result: Result
    aic: float | None
    is_waiting: bool = False
    rho: float | None = None
    pattern: str = ""  # the rho that is outside the guideline, in words
    mase: float | None = None
    comparable_mase: float | None = None

    @property
    def name(self) -> str:
        return self.result.short_label


def _cpue_forecast_targets(retrospective: Retrospective) -> list[float]:
    forecasts = (forecast for forecast in retrospective.forecasts if forecast.series == _CPUE)
    return [number for forecast in forecasts for number in (forecast.year, forecast.observed, forecast.previous)]


def _forecast_the_same_cpue(retrospective: Retrospective, other: Retrospective) -> bool:
    targets, others = _cpue_forecast_targets(retrospective), _cpue_forecast_targets(other)
    return len(targets) == len(others) and all(map(math.isclose, targets, others))


def _can_be_peeled(result: Result) -> bool:
    return result.fit.converged and most_peels(result.fit, result.scenario.harvest) >= 1


def _pattern(retrospective: Retrospective) -> str:
    """The rho of all the peels can be within the guideline while that of fewer is not."""
    outside = outside_guideline(retrospective.rho_by_peels)
    if not outside:
        return ""
    if max(retrospective.rho_by_peels) in outside:
        return f"rho {_two_decimals(retrospective.mohns_rho)}"
    peels = max(outside, key=lambda count: abs(outside[count]))
    return f"rho {_two_decimals(outside[peels])} over the latest {peels} peels"


def scores_of(page: Page, result: Result) -> Scores:
    """It waits for the baseline's retrospective too, since that says whether the skill can be compared."""
    is_comparable = not incomparable([page.baseline, result])
    scores = Scores(result, result.fit.aic if is_comparable else None)
    try:
        retrospective = standard_retrospective(page, result)
        baselines = standard_retrospective(page, page.baseline) if _can_be_peeled(page.baseline) else None
    except InputError:
        return scores
    if retrospective is None or (baselines is None and _can_be_peeled(page.baseline)):
        return scores._replace(is_waiting=True)
    mase = retrospective.mase.get(_CPUE)
    return scores._replace(
        rho=retrospective.mohns_rho,
        pattern=_pattern(retrospective),
        mase=mase,
        comparable_mase=mase if baselines and _forecast_the_same_cpue(retrospective, baselines) else None,
    )


def _best(models: Sequence[Scores], score: Callable[[Scores], float | None], close: float) -> list[Scores]:
    """The lowest, and then those about as low. Empty unless two models have this score."""
    scored = [(value, model) for model in models if (value := score(model)) is not None]
    if len(scored) < 2:
        return []
    scored.sort(key=lambda pair: pair[0])
    lowest, _ = scored[0]
    return [model for value, model in scored if value - lowest < close]


def _two_decimals(value: float | None) -> str:
    return Number(value, ".2f").text


def _faults(model: Scores) -> list[str]:
    faults = []
    if model.result.plausibility.grade == "doubtful":
        faults.append(f"it is doubtful ({model.result.plausibility.few_words})")
    if model.pattern:
        faults.append(f"it has a retrospective pattern ({model.pattern})")
    if model.mase is not None and model.mase >= LITTLE_SKILL:
        faults.append(f"it forecasts CPUE little or no better than last year's value (relative error {model.mase:.2f})")
    return faults


def _runners_up(best: list[Scores]) -> str:
    return f"; about the same for {listed([model.name for model in best[1:]], _MOST_NAMED)}" if best[1:] else ""


def _leaders(by_aic: list[Scores], by_rho: list[Scores], by_skill: list[Scores]) -> list[str]:
    """A sentence for each model that leads by some measure, with what counts against it."""
    leads: dict[Scores, list[str]] = defaultdict(list)
    if by_aic:
        as_low = f" (within {_CLOSE_AIC} of {with_and(model.name for model in by_aic[1:])})" if by_aic[1:] else ""
        leads[by_aic[0]].append(f"the lowest AIC{as_low}")
    if by_rho:
        leads[by_rho[0]].append(f"the smallest rho ({_two_decimals(by_rho[0].rho)}{_runners_up(by_rho)})")
    if by_skill:
        error = f"relative error {_two_decimals(by_skill[0].mase)}"
        leads[by_skill[0]].append(f"the best forecasts of CPUE ({error}{_runners_up(by_skill)})")
    sentences = []
    for model, merits in leads.items():
        but = f", but {with_and(_faults(model))}" if _faults(model) else ""
        sentences.append(f"{model.name} has {with_and(merits)}{but}.")
    return sentences


def _left_out(models: Sequence[Scores]) -> list[str]:
    """Says whose AIC does not count, and which models are implausible."""
    by_aic = _best(models, lambda model: model.aic, _CLOSE_AIC)
    implausible, without_aic = [], []
    for model in models:
        if model.result.plausibility.is_implausible:
            implausible.append(f"{model.name} (the lowest AIC of all)" if [model] == by_aic[:1] else model.name)
        elif model.aic is None:
            without_aic.append(model.name)
    sentences = []
    if without_aic:
        sentences.append(f"AIC cannot be compared for {listed(without_aic, _MOST_NAMED)}.")
    if implausible:
        sentences.append(f"Left out as implausible: {with_and(implausible)}.")
    return sentences


def _agreement(best_by_measure: dict[str, list[Scores]]) -> tuple[str, bool]:
    """The headline, and whether it names a model that nothing here counts against."""
    measures = with_and(best_by_measure)
    if not best_by_measure:
        return "No two of these models can be ranked", False
    if len(best_by_measure) == 1:
        return f"Only {measures} can be compared", False
    first, *others = best_by_measure.values()
    favoured = [model for model in first if all(model in best for best in others)]
    if not favoured:
        return f"{measures} favour different models", False
    is_clear = not any(map(_faults, favoured))
    if len(favoured) > 1:
        return f"{measures} do not separate {with_and(model.name for model in favoured)}", is_clear
    return f"{measures} agree on {favoured[0].name}", is_clear


def favoured_statement(page: Page) -> Statement | None:
    """None unless two models have converged. An implausible model is never favoured."""
    models = [scores_of(page, result) for result in page.compared if result.fit.converged]
    if len(models) < 2:
        return None
    candidates = [model for model in models if not model.result.plausibility.is_implausible]
    by_aic = _best(candidates, lambda model: model.aic, _CLOSE_AIC)
    if any(model.is_waiting for model in models):
        waiting = "have not been checked" if gave_way(page) else "are still being checked"
        return Statement(f"Rho and forecast skill {waiting}", " ".join([*_leaders(by_aic, [], []), *_left_out(models)]))
    by_rho = _best(candidates, lambda model: None if model.rho is None else abs(model.rho), _CLOSE_RHO)
    by_skill = _best(candidates, lambda model: model.comparable_mase, _CLOSE_MASE)
    measures = {"fit": by_aic, "rho": by_rho, "forecast skill": by_skill}
    headline, is_clear = _agreement({measure: best for measure, best in measures.items() if best})
    detail = " ".join([*_leaders(by_aic, by_rho, by_skill), *_left_out(models)])
    return Statement(capital(headline), detail, "" if is_clear else "concern")
