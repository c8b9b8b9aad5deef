"""The closed loop of the model in view, as a run and as a result that Decision and the report can look up."""

from dataclasses import replace
from functools import partial
from typing import Any

from app.review.page.page import Page
from app.review.page.results import Result
from app.services.cache import content_key
from app.services.jobs import Task
from app.services.processes import on_every_core
from app.services.services import fit_key
from nsrkc_core.progress import Progress
from nsrkc_core.projection.closed_loop import Study, closed_loop, default_truths
from nsrkc_core.projection.outlook import Outlook

USUAL_OUTLOOK = Outlook().model_dump(include={"first_abc", "recruitment_multiplier", "cap_at_ghl"})


def outlook_settings(page: Page) -> dict[str, Any]:
    return {"years": page.display.projection_years, **page.display.model_dump(include=set(USUAL_OUTLOOK))}


def loop_task(page: Page) -> Task:
    fit = page.live.fit
    rule = page.live.scenario.harvest
    chosen_truth = page.result_in(page.display.loop_truth)
    truth_results = [chosen_truth] if chosen_truth else []
    settings = {**outlook_settings(page), "replicates": page.display.loop_replicates}
    truth_keys = [(result.name, fit_key(result.fit.model)) for result in truth_results]
    key = content_key("loop", fit_key(fit.model), rule, settings, truth_keys)

    def work(progress: Progress) -> Study:
        truths = default_truths(fit) | {f"model {result.short_label}": result.fit for result in truth_results}
        so_far = partial(page.services.cache.set, f"{key}-so-far")
        with on_every_core() as workers:
            return closed_loop(fit, rule, truths=truths, workers=workers, progress=progress, so_far=so_far, **settings)

    return Task("Closed loop", key, work, lane="every_core")


def finished_study(page: Page) -> Study | None:
    return page.services.cache.get(loop_task(page).key) if page.live.fit.converged else None


def _before_the_decision(page: Page, result: Result) -> list[Result]:
    """The chosen model with its own buffers, at which a closed loop is usually run before the Team chooses one."""
    chosen = page.view.decision.chosen
    if chosen is None:
        return []
    scenario = chosen.scenario.with_formula(result.scenario.harvest.ofl_formula)
    return [replace(result, scenario=scenario, fit=page.services.fit(scenario))]


def page_with_study(page: Page, result: Result) -> Page | None:
    """The page of a scenario on view that differs from `result` in its buffers at most, and has been run."""
    wanted = result.scenario.without_buffers()
    for candidate in (result, page.live, *page.compared, *_before_the_decision(page, result)):
        if candidate.scenario.without_buffers() == wanted:
            its_page = page.about(candidate)
            if finished_study(its_page):
                return its_page
    return None
