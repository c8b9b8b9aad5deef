"""The long runs, each cached by what it depends on. A viewer starts those in TASKS, and the rest are checks."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any

from app.review.findings.bridge import bridge
from app.review.findings.last_decision import last_decision
from app.review.page.actions import Action
from app.review.page.page import Page
from app.review.page.results import Result
from app.review.page.running import is_running, running_note, start
from app.review.page.sent_files import MALFORMED
from app.services.cache import content_key
from app.services.jobs import Task
from app.services.processes import on_every_core
from app.services.services import fit_key
from app.state.view import Scenario
from app.ui.blocks import Button, Note
from nsrkc_core.diagnostics.influence import influence
from nsrkc_core.diagnostics.jitter import jitter
from nsrkc_core.diagnostics.pattern import errors_by_source
from nsrkc_core.diagnostics.posterior import sample_posterior
from nsrkc_core.diagnostics.profile import mortality_parameter, profile
from nsrkc_core.diagnostics.retrospective import retrospective
from nsrkc_core.errors import InputError
from nsrkc_core.projection.simulation import SimulationTest, simulation_test


@lru_cache(maxsize=64)
def _run_inputs(result: Result) -> tuple[Any, ...]:
    """No run depends on the buffers, so changing one keeps the cached results."""
    rule = result.scenario.harvest.with_buffers_of(Scenario().harvest)
    return fit_key(result.fit.model), result.fit.held, rule.model_dump_json()


def _refits(result: Result, label: str, diagnostic: Callable[..., Any], **arguments: Any) -> Task:
    fit, rule = result.fit, result.scenario.harvest
    key = content_key(label, _run_inputs(result), arguments)
    slow = arguments.get("search", False)
    return Task(label, key, lambda progress: diagnostic(fit, rule, progress=progress, **arguments), slow)


def retrospective_task(result: Result, peels: int, search: bool = False) -> Task:
    return _refits(result, "Retrospective", retrospective, peels=peels, search=search)


def sources_task(result: Result, peels: int) -> Task:
    """The trials are of MMB and B_MSY alone, so a change to the rest of the harvest rule keeps the result."""
    of_mmb = result.scenario.harvest.model_dump(include={"maturity_mm", "bmsy_first_year", "bmsy_last_year"})
    scenario = result.scenario.replace(harvest=Scenario().harvest.replace(**of_mmb))
    task = _refits(replace(result, scenario=scenario), "Source of the pattern", errors_by_source, peels=peels)
    return task._replace(slow=True)


def _simulation(page: Page) -> Task:
    def on_all_cores(*model: Any, **arguments: Any) -> SimulationTest:
        with on_every_core() as workers:
            return simulation_test(*model, workers=workers, **arguments)

    return _refits(page.live, "Simulation test", on_all_cores, peels=page.display.peels)._replace(lane="every_core")


def influence_task(page: Page, search: bool = False) -> Task:
    return _refits(page.live, "Influence", influence, whole_surveys=page.display.whole_surveys, search=search)


def profiled_parameter(page: Page) -> str:
    name = page.display.profile_parameter
    return name if name in page.live.fit.estimates else mortality_parameter(page.live.fit)


def profile_task(page: Page, search: bool = False) -> Task:
    display = page.display
    span = {"low": display.profile_low, "high": display.profile_high, "points": display.profile_points}
    return _refits(page.live, "Likelihood profile", profile, parameter=profiled_parameter(page), search=search, **span)


def _mcmc(page: Page) -> Task:
    fit = page.live.fit
    seed = page.display.seed
    key = content_key("MCMC", fit_key(fit.model), fit.held, seed)
    return Task("MCMC", key, lambda progress: sample_posterior(fit, seed=seed, progress=progress))


def bridge_start(page: Page) -> Result:
    """The baseline. If that is the last accepted model, the bridge starts from it as it was decided on."""
    last = last_decision(page)
    if last and last.result and last.is_listed_as(page, page.view.baseline):
        return last.result
    return page.baseline


def bridge_end(page: Page) -> Result:
    """The chosen model, or else the one in view."""
    return page.result_in(page.display.bridge_to) or page.live


def _bridge(page: Page) -> Task:
    start = bridge_start(page)
    end = bridge_end(page)
    key = content_key("bridge", *((_run_inputs(result), result.scenario.harvest) for result in (start, end)))
    return Task("Bridge", key, lambda progress: bridge(start, end, progress))


def jitter_task(page: Page, result: Result) -> Task:
    return _refits(result, "Jitter", jitter, starts=page.display.starts, seed=page.display.seed)


TASKS: dict[str, Callable[[Page], Task]] = {
    "jitter": lambda page: jitter_task(page, page.live),
    "influence": influence_task,
    "mcmc": _mcmc,
    "bridge": _bridge,
    "simulation": _simulation,
}


def cached_result(page: Page, kind: str) -> Any:
    return page.services.cache.get(TASKS[kind](page).key)


def result_or_invitation(page: Page, kind: str, invitation: str, start_unasked: bool = False) -> Any:
    """The cached result, or a Note that offers to run it."""
    task = TASKS[kind](page)
    watch = page.session.jobs.get(kind)
    result = page.services.cache.get(task.key)
    if result is None and start_unasked and (watch is None or watch.key != task.key):
        start(page, kind, task)
        result = page.services.cache.get(task.key)
    if result is not None:
        return result
    if is_running(page, kind, task.key):
        return running_note(page, kind)
    return Note(invitation, buttons=[Button("Run", StartRun(kind=kind), primary=True)])


class StartRun(Action):
    name = "run"
    kind: str

    def apply(self, page: Page) -> None:
        if self.kind not in TASKS:
            raise InputError(MALFORMED)
        if cached_result(page, self.kind) is None:
            start(page, self.kind, TASKS[self.kind](page))
