"""From one scenario to another, one difference at a time."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from app.review.bridge_forms import form_steps
from app.review.differences import setting_changes
from app.review.results import Result
from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.schema import TABLES
from nsrkc_core.diagnostics.runs import Run, summarise
from nsrkc_core.errors import InputError
from nsrkc_core.estimation.fitting import estimate
from nsrkc_core.estimation.result import Fit
from nsrkc_core.harvest.rule import HarvestRule
from nsrkc_core.harvest.stock import fitted_stock
from nsrkc_core.model.gmacs.observations import with_gmacs_detail
from nsrkc_core.model.model import Model
from nsrkc_core.model.options import ModelOptions
from nsrkc_core.progress import Progress, tracked


class BridgeStep(NamedTuple):
    label: str
    run: Run


@dataclass(frozen=True)
class _Stage:
    """Settings are unvalidated here, because a stage on the way may be impossible."""

    data: Dataset
    options: dict[str, Any]
    harvest: dict[str, Any]
    stock: dict[str, Any] = field(default_factory=dict)


def _across_forms(stage: _Stage) -> list[tuple[str, _Stage]]:
    """From the stage's form to the other. The way back undoes the same steps in reverse."""
    steps = form_steps(has_detail=stage.data.gmacs is not None)
    stages = [
        replace(
            stage,
            data=with_gmacs_detail(stage.data) if step.uses_detail else stage.data,
            options={**stage.options, **step.options},
            stock=step.stock,
        )
        for step in steps
    ]
    labels = [step.label for step in steps[1:]]
    if stage.options["form"] == "admb":
        return list(zip(labels, stages[1:], strict=True))
    return [(f"Undone. {label}", own) for label, own in zip(labels[::-1], stages[-2::-1], strict=True)]


def _stages(start: Result, end: Result) -> Iterator[tuple[str, _Stage]]:
    stage = _Stage(start.fit.model.data, dict(start.scenario.options), dict(start.scenario.harvest))
    for name, spec in TABLES.items():
        if stage.data[name] != (table := end.fit.model.data[name]):
            stage = replace(stage, data=stage.data.with_tables([table]))
            yield f"Data: {spec.title}", stage
    if stage.data.gmacs != end.fit.model.data.gmacs:
        stage = replace(stage, data=stage.data.with_tables([], gmacs=end.fit.model.data.gmacs))
        if start.fit.model.is_gmacs:
            yield "Data: GMACS's seasons, survey times and sample sizes", stage
    # Only the assessment's own form has every setting, so the settings change while the stage has that form.
    if start.fit.model.is_gmacs and not end.fit.model.is_gmacs:
        yield from (steps := _across_forms(stage))
        stage = steps[-1][1]
    for change in (change for change in setting_changes(start.scenario, end.scenario) if change.name != "form"):
        group, name = change.group, change.name
        if group == "fixed":
            fixed = {key: value for key, value in dict(stage.options["fixed"]).items() if key != name}
            fixed |= {key: value for key, value in end.scenario.options.fixed if key == name}
            stage = replace(stage, options={**stage.options, "fixed": fixed})
        elif group in ("options", "harvest"):
            for owner in ("options", "harvest"):  # handling mortality is in both
                if name in (values := getattr(stage, owner)):
                    value = getattr(getattr(end.scenario, owner), name)
                    stage = replace(stage, **{owner: {**values, name: value}})  # type: ignore[arg-type]
        yield f"{change.label}: {change.before} → {change.after}", stage
    if end.fit.model.is_gmacs and not start.fit.model.is_gmacs:
        yield from _across_forms(stage)


def bridge(start: Result, end: Result, progress: Progress | None = None) -> list[BridgeStep]:
    """Data first, then the model's settings, then the harvest rule. A step that cannot stand alone joins the next."""
    if start.fit.held or end.fit.held:
        raise InputError("a bridge refits each step, so neither end can have held estimates")
    steps = [BridgeStep("", summarise(start.fit, start.scenario.harvest))]
    fit, waiting = start.fit, []
    for label, stage in tracked(list(_stages(start, end)), progress):
        waiting.append(label)
        try:
            model = Model(stage.data, ModelOptions(**stage.options), drop_unknown_fixed=True)
            if (model.data.digest, model.options) != (fit.model.data.digest, fit.model.options):
                fit = Fit(model, estimate(model, standard_errors=False))
            run = summarise(fit, HarvestRule(**stage.harvest), fitted_stock(fit)._replace(**stage.stock))
            steps.append(BridgeStep("; ".join(waiting), run))
            waiting = []
        except InputError:
            continue
    return steps
