"""Both rules in closed loop with the assessment: running the study, and showing it as it grows."""

import os
import threading
from collections.abc import Iterator
from functools import partial

from joblib import parallel_config

from app.charts import theme
from app.charts.theme import amounts_axis, axis, figure, line
from app.review import tasks
from app.review.actions import Action
from app.review.fields import DisplayChoice
from app.review.page import Page
from app.review.projection_words import failure_sentence, replicates_caution, truth_sentence
from app.services.cache import content_key
from app.services.jobs import Task
from app.services.services import fit_key
from app.tabs.ofl.projection import outlook_settings, with_outlook
from app.ui.blocks import Block, Button, Cell, Chart, Note, Number, Table
from app.ui.controls import Box, Control, Menu
from app.ui.names import RULE_NAMES
from app.ui.units import Units, percent
from nsrkc_core.diagnostics.runs import require_converged
from nsrkc_core.errors import InputError
from nsrkc_core.harvest.rule import OFL_RULES
from nsrkc_core.progress import Progress
from nsrkc_core.projection.closed_loop import LOOP_LIMITS, Study, closed_loop, default_truths
from nsrkc_core.projection.performance import Measure

KIND = "closed_loop"
MOST_PROCESSES = 4
_TURN_SECONDS = 60
_IDLE_SECONDS = 30  # each process holds over 200 MB
_ONE_AT_A_TIME = threading.Lock()  # a study takes every core, and joblib's processes are shared
_RISKS = {
    "overfishing": "Years over the true independent OFL (%)",
    "overfished": "Years overfished (%)",
    "final_ratio": "Final MMB (% of the true B_MSY)",
}


class _ExtraTruth(DisplayChoice):
    def control_on(self, page: Page) -> Control:
        return Menu(self.control.label, {None: "no other model", **page.view.model_names()})


LOOP_FIELDS = (
    DisplayChoice("loop_replicates", Box("Replicates")),
    _ExtraTruth("loop_truth", Menu("Also suppose that the stock follows", {})),
    DisplayChoice("loop_risk", Menu("Risk", _RISKS)),
)


def _wait_for_turn(progress: Progress) -> None:
    """Long enough for a cancelled run to wind down."""
    for _ in range(_TURN_SECONDS):
        if _ONE_AT_A_TIME.acquire(timeout=1):
            return
        progress(0)  # where this run can be cancelled too
    raise InputError("the server is busy with another closed loop: try again in a few minutes")


def _task(page: Page) -> Task:
    fit, rule, cache = page.live.fit, page.live.scenario.harvest, page.services.cache
    pins = [page.result_of(pin) for pin in page.view.pins if pin.slot == page.display.loop_truth and pin.scenario]
    settings = {**outlook_settings(page), "replicates": page.display.loop_replicates}
    key = content_key(KIND, fit_key(fit.model), rule, settings, [(pin.name, fit_key(pin.fit.model)) for pin in pins])

    def work(progress: Progress) -> Study:
        _wait_for_turn(progress)
        try:
            truths = default_truths(fit) | {f"Pin {pin.short_label}": pin.fit for pin in pins}
            workers = min(max(os.cpu_count() or 1, 2), MOST_PROCESSES)  # with one, joblib would use this process
            so_far = partial(cache.set, f"{key}-so-far")
            with parallel_config("loky", idle_worker_timeout=_IDLE_SECONDS):
                return closed_loop(
                    fit, rule, truths=truths, workers=workers, progress=progress, so_far=so_far, **settings
                )
        finally:
            _ONE_AT_A_TIME.release()

    return Task("Closed loop", key, work)


class RunClosedLoop(Action):
    name = "run_closed_loop"

    def apply(self, page: Page) -> None:
        require_converged(page.live.fit)
        tasks.start(page, KIND, _task(page), streams=True)


def finished_study(page: Page) -> Study | None:
    return page.services.cache.get(_task(page).key) if page.live.fit.converged else None


def _trade_off(study: Study, page: Page) -> Chart:
    risk, units, traces = page.display.loop_risk, page.units, []
    for number, (name, result) in enumerate(study.truths.items()):
        colour = theme.SERIES_COLOURS[(0, 2, 4, 3)[number]]
        x, y = ([result.rules[rule].measures[key] for rule in OFL_RULES] for key in (risk, "catch"))
        traces.append(
            line(
                [100 * (own.value or 0) for own in x],
                [units.biomass(own.value) for own in y],
                theme.safe(name, 40),
                colour,
                1.5,
                mode="lines+markers",
                marker={
                    "symbol": ["circle", "diamond-open"],
                    "size": 18 - 3 * number,
                    "line": {"width": 2.5, "color": colour},
                },
                error_x={"array": [100 * (own.error or 0) for own in x], "color": colour, "thickness": 1},
                error_y={"array": [units.biomass(own.error or 0) for own in y], "color": colour, "thickness": 1},
                text=list(RULE_NAMES.values()),
                cliponaxis=False,
            )
        )
    reach = [
        at + side * bar
        for own in traces
        for at, bar in zip(own["x"], own["error_x"]["array"], strict=True)
        for side in (-1, 1)
    ]
    room = 0.03 * (max(reach) - min(reach) or 1)
    x_axis = axis(_RISKS[risk].replace("B_MSY", "B<sub>MSY</sub>"), range=[min(reach) - room, max(reach) + room])
    plot = figure(traces, x_axis, amounts_axis(f"Mean catch ({units.label})"), 320)
    independent, dependent = (percent(page.live.scenario.harvest.buffer(rule)) for rule in OFL_RULES)
    caption = (
        f"● is the length-independent rule with a {independent} buffer, and ◇ the length-dependent one with "
        f"{dependent}. Bars are one Monte Carlo error."
    )
    return Chart("closed-loop", "Catch against risk, for each truth", caption, plot, wide=True)


def _measures(study: Study, units: Units) -> Table:
    def cells(name: str, measure: Measure) -> list[Cell]:
        if name.startswith("catch"):
            return [units.cell(value) for value in measure]
        return [Number(value, ".2f" if name == "final_ratio" else ".1%") for value in measure]

    labels = {
        "catch": f"Mean catch ({units.label})",
        "catch_change": f"Its change from year to year ({units.label})",
        "final_ratio": "Final MMB / true B_MSY",
        "overfished": "Years under the true MSST",
        "overfishing": "Years over the true length-independent OFL",
        "closed": "Years closed",
        "mmb_error": "Median error in MMB",
        "ofl_error": "Median error in the OFL",
    }
    rows: list[list[Cell]] = []
    for truth, result in study.truths.items():
        independent, dependent = result.rules.values()
        rows.append([f"{truth} ({result.replicates} replicates)", *[None] * 4])
        rows += [
            [label, *cells(name, independent.measures[name]), *cells(name, dependent.measures[name])]
            for name, label in labels.items()
        ]
        rows.append(["Failed refits", Number(independent.failed, ",d"), None, Number(dependent.failed, ",d"), None])
        rows.append(
            ["Buffer at which both rules end with the same MMB", None, None, *cells("buffer", result.matching_buffer)]
        )
    groups = [("", 1), *((name, 2) for name in RULE_NAMES.values())]
    columns = ["Truth and measure", *["Value", "± MC error"] * 2]
    strong = range(0, len(rows), len(labels) + 3)
    title = f"Each rule against each truth, {study.years[0]}-{study.years[-1]}"
    return Table(
        "closed-loop-measures",
        title,
        "An error of 20% means that the assessment's value is 20% above the true one.",
        columns,
        rows,
        True,
        groups,
        strong,
    )


def _invitation(page: Page, key: str, study: Study | None) -> Note:
    ticket = page.session.jobs.get(KIND)
    if ticket and ticket.running and ticket.key == key:
        return Note(
            "Running: these results are provisional, and sharpen as it goes." if study else "Starting…", "concern"
        )
    text = (
        "Each simulated year, this model is refitted to new data and sets the catch. The truth may be this fit, one M "
        "for all crab, or large crab that are alive but unseen. A run takes a minute or more."
    )
    buttons = [Button("Run", RunClosedLoop(), primary=True)]
    return (
        Note("This run stopped early, so its results are provisional.", "concern", buttons=buttons)
        if study
        else Note(text, buttons=buttons)
    )


def _study_blocks(study: Study, page: Page) -> Iterator[Block]:
    yield _trade_off(study, page)
    failed = any(result.failed for result in study.truths.values())
    if caution := replicates_caution(study):
        yield Note(caution, "concern")
    for name, result in study.truths.items():
        yield Note(truth_sentence(name, result))
    yield Note(f"{failure_sentence(study)} {LOOP_LIMITS}", "concern" if failed else "")
    yield _measures(study, page.units)


def loop_blocks(page: Page) -> Iterator[Block]:
    require_converged(page.live.fit)
    if (study := finished_study(page)) is None:
        key = _task(page).key
        yield _invitation(page, key, study := page.services.cache.get(f"{key}-so-far"))
    if study:
        yield from with_outlook(page, _study_blocks(study, page))
