"""From one scenario to another, one difference at a time."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any, NamedTuple

from app.review.findings.bridge_forms import form_steps
from app.review.naming.differences import setting_changes
from app.review.page.results import Result
from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.differences import gmacs_sampling
from nsrkc_core.dataset.gmacs.configuration import Configuration
from nsrkc_core.dataset.gmacs.detail import GmacsDetail
from nsrkc_core.dataset.gmacs.wording import NOT_THERE, configuration_differences
from nsrkc_core.dataset.schema import TABLES
from nsrkc_core.dataset.sharing import LENGTHS, pooled_sources, same_but_for_rounding, with_shells_pooled
from nsrkc_core.dataset.table import Table
from nsrkc_core.diagnostics.runs import Run, summarise
from nsrkc_core.errors import InputError
from nsrkc_core.estimation.fitting import estimate
from nsrkc_core.estimation.result import Fit
from nsrkc_core.harvest.rule import HarvestRule
from nsrkc_core.harvest.stock import fitted_stock
from nsrkc_core.model.gmacs.observations import with_gmacs_detail
from nsrkc_core.model.model import Model
from nsrkc_core.model.options import ASSUMED_MORTALITY, GMACS_MORTALITY, ModelOptions
from nsrkc_core.progress import Progress, tracked

_ONLY_GMACS = ModelOptions().lacking()
# The settings that change a GMACS configuration, left alone.
_AS_CONFIGURED = {name: own for name, own in _ONLY_GMACS.items() if name not in ("pool_shells", "fit_discards")}
_SHELLS = "Shell conditions"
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


def _detail_as_tables(data: Dataset) -> Dataset:
    blocks = [("cpue_catchability", year) for year in data.gmacs.cpue_blocks] if data.gmacs else []
    others = [row for row in data["periods"].rows if row[0] != "cpue_catchability"]
    return with_gmacs_detail(data).with_tables([Table("periods", (*blocks, *others))])


def _across_forms(stage: _Stage, gmacs: ModelOptions) -> list[tuple[str, _Stage]]:
    """From the stage's form to the other. The way back undoes the same steps in reverse."""
    steps = form_steps(has_detail=stage.data.gmacs is not None, fits_discards=gmacs.fits_discards)
    stages = [
        replace(
            stage,
            data=_detail_as_tables(stage.data) if step.uses_detail else stage.data,
            options={**stage.options, **_ONLY_GMACS, **step.options},
            stock=step.stock,
        )
        for step in steps
    ]
    labels = [step.label for step in steps[1:]]
    if stage.options["form"] == "admb":
        return list(zip(labels, stages[1:], strict=True))
    return [(f"Undone. {label}", own) for label, own in zip(labels[::-1], stages[-2::-1], strict=True)]


def _configured(stage: _Stage, configuration: Configuration | None, **detail: Any) -> _Stage:
    """The stage with this configuration as its data's own, so that no option need change it."""
    if configuration is None and stage.data.gmacs is None:
        return stage
    own = (stage.data.gmacs or _NO_DETAIL).replace(configuration=configuration, unfollowed=(), **detail)
    freed = [GMACS_MORTALITY] * bool(configuration and configuration.mortality.base.estimated)
    assumed = {"natural_mortality": ASSUMED_MORTALITY} if freed else {}
    options = {**stage.options, **_AS_CONFIGURED, "freed": freed, **assumed}
    options["weight_wcpue"] = (options["weight_wcpue"] or 1) * bool(configuration and configuration.fits_winter_cpue)
    return replace(stage, data=stage.data.with_tables([], gmacs=own), options=options)


def _times(detail: GmacsDetail | None) -> object:
    return detail and (detail.seasons, detail.survey_times, detail.cpue_blocks, detail.input_sizes)


def _lengths_by_source(before: Table, after: Table, is_pooled: bool) -> Iterator[tuple[str, Table]]:
    """Pooling rounds, and a source that differs only by that gets no label."""

    def of(table: Table, sources: Collection[str]) -> Table:
        return Table(LENGTHS, tuple(row for row in table.rows if row[0] in sources))

    sources = sorted({row[0] for row in (*before.rows, *after.rows)})
    changed = [source for source in sources if of(before, [source]) != of(after, [source])]
    for done, source in enumerate(changed, 1):
        rows = (*of(before, changed[done:]).rows, *of(after, {*sources} - {*changed[done:]}).rows)
        table = Table(LENGTHS, tuple(sorted(rows, key=lambda row: row[:2]))) if changed[done:] else after
        only_rounding = is_pooled and same_but_for_rounding(of(before, [source]), of(after, [source]))
        which = f", {source.replace('_', ' ')}" * (len(changed) > 1)
        yield f"Data: {TABLES[LENGTHS].title}{which}" * (not only_rounding), table


def _data_stages(stage: _Stage, start: Result, end: Result) -> Iterator[tuple[str, _Stage]]:
    """They keep the start's configuration and weights."""
    wanted = end.fit.model.data
    if newly_pooled := pooled_sources(wanted) - pooled_sources(stage.data):
        stage = replace(stage, data=with_shells_pooled(stage.data, newly_pooled))
        yield f"{_SHELLS}: pooled", stage
    pooled = pooled_sources(stage.data)
    like_for_like = with_shells_pooled(wanted, pooled) if pooled else wanted
    for name, spec in TABLES.items():
        if name == LENGTHS:
            for label, table in _lengths_by_source(stage.data[name], like_for_like[name], bool(pooled)):
                yield label, (stage := replace(stage, data=stage.data.with_tables([table])))
        elif stage.data[name] != like_for_like[name]:
            yield f"Data: {spec.title}", (stage := replace(stage, data=stage.data.with_tables([like_for_like[name]])))
    if pooled - pooled_sources(wanted):
        by_shell = (wanted.gmacs or _NO_DETAIL).model_dump(include={"pooled_sources", "repeated_discards"})
        apart = (stage.data.gmacs or _NO_DETAIL).replace(**by_shell)
        stage = replace(stage, data=stage.data.with_tables([wanted[LENGTHS]], gmacs=apart))
        yield f"{_SHELLS}: new and old apart", stage
    own, label = stage.data.gmacs or _NO_DETAIL, "Data: GMACS's seasons, survey times and sample sizes"
    differs = gmacs_sampling(stage.data) != gmacs_sampling(wanted)
    if differs and start.configuration:
        kept = {"configuration": own.configuration, "weights_lb": own.weights_lb, "unfollowed": ()}
        detail = (wanted.gmacs or _NO_DETAIL).replace(**kept) if wanted.gmacs or own.configuration else None
        yield (
            label * (not newly_pooled or _times(own) != _times(detail)),
            replace(stage, data=stage.data.with_tables([], gmacs=detail)),
        )
    elif not start.configuration:
        detail = wanted.gmacs.replace(configuration=None, unfollowed=()) if wanted.gmacs else None
        yield "", replace(stage, data=stage.data.with_tables([], gmacs=detail))


def _configuration_stages(stage: _Stage, end: Result) -> Iterator[tuple[str, _Stage]]:
    """One for each topic, named after its first few differences."""
    assert end.configuration is not None
    own = Model(stage.data, ModelOptions(**stage.options), drop_unknown_fixed=True).configuration
    assert own is not None
    weights = (end.fit.model.data.gmacs or _NO_DETAIL).weights_lb
    if weights != (stage.data.gmacs or _NO_DETAIL).weights_lb:
        yield "Weights at length", (stage := _configured(stage, own, weights_lb=weights))
    for topic, found in groupby(configuration_differences(own, end.configuration), lambda change: change.topic):
        own = own.replace(**{topic: getattr(end.configuration, topic)})
        if topic == "maturity":
            stage = replace(stage, harvest={**stage.harvest, "maturity_mm": end.scenario.harvest.maturity_mm})
        first, *rest = sorted(found, key=lambda change: change.after == NOT_THERE)
        more = f", and {len(rest)} more" if rest else ""
        is_booked = first.label.startswith(_SHELLS) and not rest  # with the lengths: here it is only a constant
        yield (
            f"{first.label}: {first.before} → {first.after}{more}" * (not is_booked),
            (stage := _configured(stage, own)),
        )
    by_hand = {name: getattr(end.scenario.options, name) for name in _AS_CONFIGURED}
    yield "", replace(stage, data=end.fit.model.data, options={**stage.options, **by_hand})


def _as_it_came(stage: _Stage, start: Result, end: Result) -> Iterator[tuple[str, _Stage]]:
    """What was changed by hand in a GMACS model is taken back before its form is left."""
    if by_hand := [own for own in setting_changes(start.scenario, end.scenario) if own.group == "configuration"]:
        stage = replace(stage, options={**stage.options, **_AS_CONFIGURED})
        yield "; ".join(f"{own.label} {own.before} → {own.after}" for own in by_hand), stage
    if stage.options["pool_shells"]:
        yield f"{_SHELLS}: new and old apart", replace(stage, options={**stage.options, "pool_shells": False})


def _setting_stages(stage: _Stage, start: Result, end: Result) -> Iterator[tuple[str, _Stage]]:
    for change in (change for change in setting_changes(start.scenario, end.scenario) if change.name != "form"):
        group, name, before = change.group, change.name, stage
        if group == "fixed":
            fixed = {key: value for key, value in dict(stage.options["fixed"]).items() if key != name}
            fixed |= {key: value for key, value in end.scenario.options.fixed if key == name}
            stage = replace(stage, options={**stage.options, "fixed": fixed})
        elif group in ("options", "harvest") and (stage.options["form"] == "gmacs" or name not in _ONLY_GMACS):
            for owner in ("options", "harvest"):  # handling mortality is in both
                if name in (values := getattr(stage, owner)):
                    value = getattr(getattr(end.scenario, owner), name)
                    stage = replace(stage, **{owner: {**values, name: value}})  # type: ignore[arg-type]
        if stage != before:
            yield f"{change.label}: {change.before} → {change.after}", stage


def _stages(start: Result, end: Result) -> list[tuple[str, _Stage]]:
    """Between the forms, the settings change while the stage has the assessment's own, but for those that it lacks.

    A stage without a label changes no number, and only prepares the next.
    """
    stages = [("", _Stage(start.fit.model.data, dict(start.scenario.options), dict(start.scenario.harvest)))]
    stages += _data_stages(stages[-1][1], start, end)
    if start.configuration and end.configuration:
        stages += _configuration_stages(stages[-1][1], end)
    elif start.configuration:
        stages += _as_it_came(stages[-1][1], start, end)
        stages += _across_forms(stages[-1][1], start.scenario.options)
    stages += _setting_stages(stages[-1][1], start, end)
    if end.configuration and not start.configuration:
        stages += _across_forms(stages[-1][1], end.scenario.options)
        stages += _configuration_stages(stages[-1][1], end)
        stages += (own for own in _setting_stages(stages[-1][1], start, end) if own[1].options["pool_shells"])
    return [(label, stage) for label, stage in stages if label]


def bridge(start: Result, end: Result, progress: Progress | None = None) -> list[BridgeStep]:
    """Data first, then the model, then the harvest rule. A step that cannot stand alone joins the next."""
    if start.fit.held or end.fit.held:
        raise InputError("a bridge refits each step, so neither end can have held estimates")
    steps = [BridgeStep("", summarise(start.fit, start.scenario.harvest))]
    fit, waiting = start.fit, []
    for label, stage in tracked(_stages(start, end), progress):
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
