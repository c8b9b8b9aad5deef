"""From one scenario to another, one difference at a time."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any, NamedTuple

from app.review.findings.bridge_data import SHELLS_APART, data_steps
from app.review.findings.bridge_forms import form_steps
from app.review.naming.differences import model_changes, scenario_changes
from app.review.page.results import Result
from app.state.view import Scenario
from nsrkc_core.changes.configuration import SHELL_CONDITIONS, configuration_changes
from nsrkc_core.changes.record import Aspect, ModelChange, Subject, main_changes
from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.gmacs.configuration import Configuration
from nsrkc_core.dataset.gmacs.detail import GmacsDetail
from nsrkc_core.dataset.table import Table
from nsrkc_core.diagnostics.runs import Run, summarise
from nsrkc_core.errors import InputError
from nsrkc_core.estimation.fitting import estimate
from nsrkc_core.estimation.result import Fit
from nsrkc_core.harvest.rule import FORMULA_DEFAULTS, HarvestRule
from nsrkc_core.harvest.stock import fitted_stock
from nsrkc_core.model.gmacs.observations import with_gmacs_detail
from nsrkc_core.model.model import Model
from nsrkc_core.model.options import ASSUMED_MORTALITY, GMACS_MORTALITY, ModelOptions
from nsrkc_core.progress import Progress, tracked

_ONLY_GMACS = ModelOptions(form="admb").lacking()
# The settings that change a GMACS configuration, left alone.
_AS_CONFIGURED = {name: value for name, value in _ONLY_GMACS.items() if name not in ("pool_shells", "fit_discards")}
_SAME_OFL = 1e-3  # a relative difference
_NO_DETAIL = GmacsDetail.empty()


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


class _Labelled(NamedTuple):
    """A stage without a label changes no number, and only prepares the next."""

    label: str
    stage: _Stage


def _detail_as_tables(data: Dataset) -> Dataset:
    blocks = [("cpue_catchability", year) for year in data.gmacs.cpue_blocks] if data.gmacs else []
    others = [row for row in data["periods"].rows if row[0] != "cpue_catchability"]
    return with_gmacs_detail(data).with_tables([Table("periods", (*blocks, *others))])


def _across_forms(stage: _Stage, gmacs: Scenario) -> list[_Labelled]:
    """From the stage's form to the other. The way back undoes the same steps in reverse."""
    steps = form_steps(
        has_detail=stage.data.gmacs is not None,
        fits_discards=gmacs.options.fits_discards,
        by_councils_formula=gmacs.harvest.ofl_formula == "council",
    )
    harvest = stage.harvest | gmacs.harvest.model_dump(include=set(FORMULA_DEFAULTS))
    stages = [
        replace(
            stage,
            data=_detail_as_tables(stage.data) if step.uses_detail else stage.data,
            options={**stage.options, **_ONLY_GMACS, **step.options},
            harvest=harvest,
            stock=step.stock,
        )
        for step in steps
    ]
    labels = [step.label for step in steps[1:]]
    if stage.options["form"] == "admb":
        return [_Labelled(label, after) for label, after in zip(labels, stages[1:], strict=True)]
    undone = [_Labelled(f"Undone. {label}", before) for label, before in zip(labels, stages[:-1], strict=True)]
    return undone[::-1]


def _configured(stage: _Stage, configuration: Configuration, **detail_changes: Any) -> _Stage:
    """The stage with this configuration as its data's own, so that no option need change it.

    Whether M is estimated and the winter CPUE fitted are options too, and must agree with the configuration.
    """
    detail = (stage.data.gmacs or _NO_DETAIL).replace(configuration=configuration, unfollowed=(), **detail_changes)
    options = {**stage.options, **_AS_CONFIGURED}
    if configuration.mortality.base.estimated:
        options |= {"freed": [GMACS_MORTALITY], "natural_mortality": ASSUMED_MORTALITY}
    options["weight_wcpue"] = (options["weight_wcpue"] or 1) if configuration.fits_winter_cpue else 0
    return replace(stage, data=stage.data.with_tables([], gmacs=detail), options=options)


def _data_stages(stage: _Stage, start: Result, end: Result) -> Iterator[_Labelled]:
    for label, data in data_steps(stage.data, end.fit.model.data, start.configuration is not None):
        yield _Labelled(label, replace(stage, data=data))


def _step_label(changes: Sequence[ModelChange]) -> str:
    """After the weightiest of them."""
    if all(change.subject == SHELL_CONDITIONS for change in changes):
        return ""  # this changes only a constant of the likelihood, and pooling the lengths was a step already
    if all(change.is_of_the_search for change in changes):
        return ""  # these seldom move the OFL, and if they do it shows in a last step
    first, *others = main_changes(changes) or changes
    return f"{first}, and {len(others)} more" if others else str(first)


def _configuration_stages(stage: _Stage, end: Result) -> Iterator[_Labelled]:
    """One for each field of the configuration that differs."""
    assert end.configuration is not None
    configuration = Model(stage.data, ModelOptions(**stage.options), drop_unknown_fixed=True).configuration
    assert configuration is not None
    weights = (end.fit.model.data.gmacs or _NO_DETAIL).weights_lb
    if weights != (stage.data.gmacs or _NO_DETAIL).weights_lb:
        stage = _configured(stage, configuration, weights_lb=weights)
        yield _Labelled("Weights at length", stage)
    changes = configuration_changes(configuration, end.configuration)
    for name, of_field in groupby(changes, lambda change: change.subject.field):
        configuration = configuration.replace(**{name: getattr(end.configuration, name)})
        if name == "maturity":
            stage = replace(stage, harvest={**stage.harvest, "maturity_mm": end.scenario.harvest.maturity_mm})
        stage = _configured(stage, configuration)
        yield _Labelled(_step_label(list(of_field)), stage)
    by_hand = {name: getattr(end.scenario.options, name) for name in _AS_CONFIGURED}
    yield _Labelled("", replace(stage, data=end.fit.model.data, options={**stage.options, **by_hand}))


def _as_it_came(stage: _Stage, start: Result, end: Result) -> Iterator[_Labelled]:
    """What was changed by hand in a GMACS model is taken back before its form is left."""
    changes = main_changes(model_changes(start.definition, end.definition))
    undone = replace(stage, options={**stage.options, **_AS_CONFIGURED})
    if undone != stage:
        labels = [str(change) for change in changes if change.subject.home == "configuration"]
        yield _Labelled("; ".join(labels), undone)
    if undone.options["pool_shells"]:
        yield _Labelled(SHELLS_APART, replace(undone, options={**undone.options, "pool_shells": False}))


def _with_setting(stage: _Stage, subject: Subject, end: Scenario) -> _Stage:
    """The stage with that one setting as it is at the end, if its form has the setting."""
    name = subject.field
    if subject.home == "fixed":
        fixed = {parameter: value for parameter, value in dict(stage.options["fixed"]).items() if parameter != name}
        fixed |= {parameter: value for parameter, value in end.options.fixed if parameter == name}
        return replace(stage, options={**stage.options, "fixed": fixed})
    form_lacks_it = stage.options["form"] != "gmacs" and (name in _ONLY_GMACS or name in FORMULA_DEFAULTS)
    if subject.home not in ("options", "harvest") or form_lacks_it:
        return stage
    if name in stage.options:
        stage = replace(stage, options={**stage.options, name: getattr(end.options, name)})
    if name in stage.harvest:  # handling mortality is in both
        stage = replace(stage, harvest={**stage.harvest, name: getattr(end.harvest, name)})
    return stage


def _setting_stages(stage: _Stage, start: Result, end: Result) -> Iterator[_Labelled]:
    """The form has steps of its own, and a buffer moves no OFL."""
    for change in scenario_changes(start.definition, end.definition):
        if change.aspect in (Aspect.FORM, Aspect.BUFFER):
            continue
        changed = _with_setting(stage, change.subject, end.scenario)
        if changed != stage:
            stage = changed
            yield _Labelled(str(change), stage)


def _stages(start: Result, end: Result) -> list[_Labelled]:
    """The data come first. What follows depends on the form at each end:

    older to older:  the settings
    GMACS to GMACS:  the configuration, and then the settings
    GMACS to older:  the changes by hand undone, the form, and then the settings
    older to GMACS:  the settings, the form, the configuration, and then pooled shells, which only GMACS has
    """
    first = _Stage(start.fit.model.data, dict(start.scenario.options), dict(start.scenario.harvest))
    path = [_Labelled("", first)]
    path += _data_stages(path[-1].stage, start, end)
    if start.configuration and end.configuration:
        path += _configuration_stages(path[-1].stage, end)
    elif start.configuration:
        path += _as_it_came(path[-1].stage, start, end)
        path += _across_forms(path[-1].stage, start.scenario)
    path += _setting_stages(path[-1].stage, start, end)
    if end.configuration and not start.configuration:
        path += _across_forms(path[-1].stage, end.scenario)
        path += _configuration_stages(path[-1].stage, end)
        path += [step for step in _setting_stages(path[-1].stage, start, end) if step.stage.options["pool_shells"]]
    return [step for step in path if step.label]


def on_the_data_of(start: Result, end: Result) -> Fit:
    """The first model refitted to the other's data, as after a bridge's steps of data. Raises InputError."""
    data = start.fit.model.data
    if steps := list(data_steps(data, end.fit.model.data, start.configuration is not None)):
        _, data = steps[-1]
    model = Model(
        data, start.scenario.options.replace(last_year=end.scenario.options.last_year), drop_unknown_fixed=True
    )
    return Fit(model, estimate(model, standard_errors=False))


def _has_the_same_ofl(run: Run, other: Run) -> bool:
    """A fit that failed has no OFL to differ."""
    if not (run.converged and other.converged):
        return True
    return all(math.isclose(ofl, other.ofl[rule], rel_tol=_SAME_OFL) for rule, ofl in run.ofl.items())


def bridge(start: Result, end: Result, progress: Progress | None = None) -> list[BridgeStep]:
    """Data first, then the model, then the harvest rule. A step that cannot stand alone joins the next."""
    if start.fit.held or end.fit.held:
        raise InputError("a bridge refits each step, so neither end can have held estimates")
    steps = [BridgeStep("", summarise(start.fit, start.scenario.harvest))]
    fit = start.fit
    waiting_labels = []
    for label, stage in tracked(_stages(start, end), progress):
        waiting_labels.append(label)
        try:
            model = Model(stage.data, ModelOptions(**stage.options), drop_unknown_fixed=True)
            if (model.data.digest, model.options) != (fit.model.data.digest, fit.model.options):
                fit = Fit(model, estimate(model, standard_errors=False))
            run = summarise(fit, HarvestRule(**stage.harvest), fitted_stock(fit)._replace(**stage.stock))
        except InputError:
            continue
        steps.append(BridgeStep("; ".join(waiting_labels), run))
        waiting_labels = []
    last = summarise(end.fit, end.scenario.harvest)
    if waiting_labels or not _has_the_same_ofl(steps[-1].run, last):
        steps.append(BridgeStep("; ".join(waiting_labels) or "Starting values and bounds", last))
    return steps
